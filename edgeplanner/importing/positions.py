"""Checks of the sites' positions as a whole: which way round they are, and whether they are on the globe."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from edgeplanner.domain.wording import counted
from edgeplanner.importing.findings import Findings
from edgeplanner.importing.land import share_on_land
from edgeplanner.importing.places import Place

_CLEARLY_MORE_ON_LAND = 0.3


def orient(places: Sequence[Place], swap: bool | None, is_stated: bool, name: str, findings: Findings) -> None:
    """Swap when impossible latitudes and the map agree on it. When only the map hints at it, ask.

    Bare pairs of numbers state no order, so for those the map decides.
    """
    if swap is None:
        lats, lons = np.array([(place.lat, place.lon) for place in places]).T
        impossible = int(np.count_nonzero((np.abs(lats) > 90) & (np.abs(lats) <= 180) & (np.abs(lons) <= 90)))
        gain = share_on_land(lons, lats) - share_on_land(lats, lons)
        swap = impossible > int(np.count_nonzero(np.abs(lons) > 90)) and (gain > 0 or impossible > len(lats) / 2)
        if not is_stated:
            is_clear = swap or abs(gain) >= _CLEARLY_MORE_ON_LAND or bool(np.any(np.abs(lons) > 90))
            swap = swap or gain >= _CLEARLY_MORE_ON_LAND
            order = "latitude first, which fits the map" if swap else "longitude first, as in GeoJSON"
            (findings.notes if is_clear else findings.warnings).append(
                f"{name} gives positions as bare pairs, which were read with the {order}. "
                f"If the map looks wrong, turn them round (--swap {'no' if swap else 'yes'})."
            )
        elif swap:
            findings.warnings.append(
                f"Latitude and longitude are swapped in {name}: the latitude of {counted(impossible, 'row')} is beyond "
                "90°. They were swapped back (--swap no leaves them)."
            )
        elif gain >= _CLEARLY_MORE_ON_LAND:
            findings.warnings.append(
                f"Latitude and longitude may be swapped in {name}: many sites are at sea or in Antarctica, and would "
                "be on land the other way round. Look at the map, and swap them if so (--swap yes)."
            )
    elif swap:
        findings.notes.append(f"Latitude and longitude in {name} were swapped, as asked.")
    if swap:
        for place in places:
            place.lat, place.lon = place.lon, place.lat


def on_the_globe(places: Sequence[Place], findings: Findings) -> list[Place]:
    kept = []
    for place in places:
        if abs(place.lat) <= 90 and abs(place.lon) <= 180:
            kept.append(place)
            continue
        is_swapped = abs(place.lat) <= 180 and abs(place.lon) <= 90
        fix = "Its latitude and longitude look swapped." if is_swapped else "Give degrees (WGS 84), not metres."
        problem = f"is not on the globe. {fix}"
        findings.skip_one(place.file, place.row, f"It {problem}", f"{place.lat:g}, {place.lon:g} {problem}")
    return kept
