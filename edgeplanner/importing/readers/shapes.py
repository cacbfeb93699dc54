"""One point to stand for a footprint, a line or a set of points."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from math import dist
from statistics import fmean

from edgeplanner.files.cells import format_number

Outline = Sequence[tuple[float, float]]  # lon, lat
_LONGEST_LINE_DEGREES = 0.05


def position_cells(outlines: Sequence[Outline]) -> dict[str, str]:
    """The `lat` and `lon` cells for the centre of the largest outline, or none if there is no outline."""
    centres = [_area_and_centre(outline) for outline in outlines if outline]
    if not centres:
        return {}
    area, lon, lat = max(centres, key=lambda centre: centre[0])
    if not area and all(dist(outline[0], outline[-1]) > _LONGEST_LINE_DEGREES for outline in outlines if outline):
        return {"lat": "a long line", "lon": "a long line"}  # a cable route, which the list of left-out rows then shows
    return {"lat": format_number(lat), "lon": format_number(lon)}


def _area_and_centre(outline: Outline) -> tuple[float, float, float]:
    lon, lat = outline[0]
    if len(outline) == 1:
        return 0.0, lon, lat
    # Offsets from the first corner keep a building's tiny area exact, and cross the date line the short way.
    points = [((x - lon + 180) % 360 - 180 if abs(x - lon) > 180 else x - lon, y - lat) for x, y in outline]
    edges = [(xa * yb - xb * ya, xa + xb, ya + yb) for (xa, ya), (xb, yb) in pairwise(points)]
    area = sum(cross for cross, _, _ in edges) if points[0] == points[-1] else 0.0
    if abs(area) > 1e-14:
        east, north = (sum(edge[0] * edge[axis] for edge in edges) / (3 * area) for axis in (1, 2))
    else:
        east, north = (fmean(point[axis] for point in points) for axis in (0, 1))
    if abs(lon) <= 180 < abs(lon + east):
        east -= 360 if lon > 0 else -360
    return abs(area), round(lon + east, 7), round(lat + north, 7)
