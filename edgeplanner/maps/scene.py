"""What the map page is told to show, as plain data. resources/map/app.js reads it.

A state is a dictionary. Each function here gives some of its keys, and the page takes any subset as a change.
Users' text is only ever a value in a list, never a key.
"""

from __future__ import annotations

import base64
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgeplanner.domain.case import Case, ItemKey, LinkKey
from edgeplanner.domain.changes import compare_plans
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.evaluation import price
from edgeplanner.domain.plan import Plan
from edgeplanner.maps.caveat import sample_caveat
from edgeplanner.maps.network_data import network_data
from edgeplanner.maps.overlay import Overlay
from edgeplanner.maps.palette import change_colours, level_colours, surface_colours

State = dict[str, Any]

_POINT_ROLES = {"": 0, "ap": 1, "en": 2, "both": 3, "junction": 4}
_POINT_LEFT_OUT = 5


def empty_state(theme: str = "light") -> State:
    return {
        **theme_state(theme, 0),
        "network": None,
        "plan": None,
        "overlay": None,
        "points": None,
        "stale": False,
        "selection": parts_data(),
        "marked": [],
        "spiked": [],
        "unused": False,
        "grouped": True,
        "filter": "all",  # or "hardened" or "risk"
        "notice": "",
        "caveat": "",
        "editing": False,
        "areaTool": False,
        "area": None,
        "tiles": None,
        "streetsOffered": False,
        "still": False,  # a picture: no buttons
        "embedded": False,  # inside a longer page
        "pixelRatio": None,  # canvas pixels to a page pixel, where the screen's own would be too few
    }


def case_state(case: Case, plan: Plan | None = None, theme: str = "light") -> State:
    """The whole state of a page that shows one plan."""
    return {
        **empty_state(theme),
        **theme_state(theme, case.level_count),
        "network": network_data(case, [row.key for row in plan.rows] if plan else ()),
        "plan": None if plan is None else plan_data(plan, case),
        "caveat": sample_caveat(case),
    }


def theme_state(theme: str, level_count: int) -> State:
    return {
        "theme": {"name": theme, "surface": surface_colours(theme), "changes": change_colours(theme)},
        "levelColours": level_colours(level_count, theme),
    }


def parts_data(sites: Iterable[str] = (), links: Iterable[LinkKey] = (), segments: Iterable[str] = ()) -> State:
    return {"sites": sorted(sites), "links": sorted(links), "segments": sorted(segments)}


def plan_data(plan: Plan, case: Case | None = None) -> State:
    """With the case that the plan is for, the APs' worst delays are included."""
    return {"rows": plan.rows, "segments": plan.segments, "delays": [] if case is None else _worst_delays(case, plan)}


def _worst_delays(case: Case, plan: Plan) -> list[tuple[str, float]]:
    try:
        delays = price(case.arrays, *plan.to_arrays(case)).ap_worst_delay_ms
    except InputError:
        return []  # the plan is for another network, and what is left of it can still be drawn
    return list(zip((ap.id for ap in case.aps), delays.round(3).tolist(), strict=True))


def difference_data(before: Plan, plan: Plan, case: Case, *, colour_by_change: bool) -> State:
    changes = [(change.key, change.kind, change.before) for change in compare_plans(before, plan)]
    return {**plan_data(plan, case), "changes": changes, "colourByChange": colour_by_change}


def overlay_state(overlay: Overlay) -> State:
    """The network, the plan and the overlay's own figures. Paths from before a cut are in `overlay.case_before`."""
    case, plan, before, delays = overlay.case, overlay.plan, overlay.plan_before, overlay.link_delays_ms
    needed = [row.key for each in (plan, before) if each for row in each.rows]
    lost = parts_data(overlay.lost_sites, overlay.lost_links, overlay.lost_segments)
    moved = plan is not None and before is not None
    drawn = plan or before  # where no workload can be routed, the plan that fails
    return {
        "network": network_data(case, [*needed, *overlay.lost_links]),
        "plan": None if drawn is None else plan_data(drawn),
        "overlay": {
            "title": overlay.title,
            "delayLabel": overlay.delay_label,
            "beforeLabel": overlay.before_label,
            "lost": lost,
            "aps": [(ap, *map(_figure, reading)) for ap, reading in overlay.aps.items()],
            "workloadsBefore": _workloads(overlay.case_before or case, before) if before and moved else None,
            "linkDelays": None if delays is None else [(key, _figure(delay)) for key, delay in delays.items()],
        },
    }


def _figure(value: float | None) -> float | None:
    return None if value is None or not math.isfinite(value) else float(value)


def _workloads(case: Case, plan: Plan) -> list[tuple[ItemKey, int]]:
    loads: Counter[ItemKey] = Counter()
    for row in plan.rows:
        if row.key in case.link_index:
            loads[row.key] += row.workload
            loads.update(dict.fromkeys(case.links[case.link_index[row.key]].path, row.workload))
    return list(loads.items())


def points_data(
    lats: ArrayLike,
    lons: ArrayLike,
    roles: Sequence[str] | None = None,
    labels: Sequence[str] | None = None,
    included: ArrayLike | None = None,
) -> State:
    """Bare points, packed as bytes: 100,000 of them as JSON numbers would hold up the window."""
    north, east = np.asarray(lats, np.float64), np.asarray(lons, np.float64)
    kinds = np.zeros(len(north), np.uint8)
    if roles is not None:
        kinds[:] = [_POINT_ROLES[role] for role in roles]
    if included is not None:
        kinds[~np.asarray(included, bool)] = _POINT_LEFT_OUT
    on_earth = (np.abs(north) <= 90) & (np.abs(east) <= 180)
    if labels is not None:
        labels = list(labels) if on_earth.all() else [labels[index] for index in np.flatnonzero(on_earth).tolist()]
    columns = {"lats": north[on_earth].astype("<f4"), "lons": east[on_earth].astype("<f4"), "kinds": kinds[on_earth]}
    return {**{name: base64.b64encode(column.tobytes()).decode() for name, column in columns.items()}, "labels": labels}
