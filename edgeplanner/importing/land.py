"""Whether points are on land, by the basemap's outlines. It tells which way round a list's coordinates are."""

from __future__ import annotations

import json
from functools import cache

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.resource_paths import resource_path

_COAST_DEGREES = 0.3  # the outlines are coarse, and many sites are in ports
_SAMPLE = 60


def share_on_land(lats: Floats, lons: Floats) -> float:
    """The share of an even sample of the points that is on land or by a coast. Antarctica does not count."""
    sample = np.stack([lats, lons], axis=1)[:: 1 + len(lats) // _SAMPLE].tolist()
    return sum(abs(lat) <= 90 and _on_land(lat, lon) for lat, lon in sample) / len(sample)


def _on_land(lat: float, lon: float) -> bool:
    x, y, dx, dy = _coast()
    east = (lon - x + 180) % 360 - 180
    if np.any((np.abs(east) < _COAST_DEGREES) & (np.abs(lat - y) < _COAST_DEGREES)):
        return True
    # A line due north from land crosses the coast an odd number of times.
    spans = (east >= 0) != (east >= dx)
    return bool(np.count_nonzero(y[spans] + dy[spans] * east[spans] / dx[spans] > lat) % 2)


@cache
def _coast() -> Floats:
    """The start and the step of each piece of coast, in degrees."""
    basemap = json.loads(resource_path("map", "basemap.json").read_text(encoding="utf-8"))
    pieces = []
    for line in basemap["land"]:
        steps = np.reshape(line, (-1, 2)) * basemap["scale"]
        pieces.append(np.hstack([steps.cumsum(axis=0)[:-1] + basemap["translate"], steps[1:]]))
    return np.ascontiguousarray(np.vstack(pieces).T)
