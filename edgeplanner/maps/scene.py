"""What the map page is told to show, as plain data. resources/map/app.js reads it.

A state is a dictionary. Each function here gives some of its keys, and the page takes any subset as a change.
Users' text is only ever a value in a list, never a key.
"""

from __future__ import annotations

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgeplanner.domain.case import Case, Link, LinkKey
from edgeplanner.domain.changes import compare_plans
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.evaluation import price
from edgeplanner.domain.plan import Plan
from edgeplanner.maps.caveat import sample_caveat
from edgeplanner.maps.palette import change_colours, level_colours, surface_colours

State = dict[str, Any]

# Past this many, the page gets only the links of the plan, and does not offer to show the unused ones.
MAX_DRAWN_LINKS = 20_000

_POINT_ROLES = {"": 0, "ap": 1, "en": 2, "both": 3}
_POINT_LEFT_OUT = 4


def empty_state(theme: str = "light") -> State:
    return {
        **theme_state(theme, 0),
        "network": None,
        "plan": None,
        "points": None,
        "stale": False,
        "selection": {"sites": [], "links": []},
        "marked": [],
        "spiked": [],
        "unused": False,
        "notice": "",
        "caveat": "",
        "editing": False,
        "areaTool": False,
        "area": None,
        "tiles": None,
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


def network_data(case: Case, needed: Sequence[LinkKey] = (), former: Case | None = None) -> State:
    """The sites and links. Those of the `needed` links that only `former` has are included, marked as removed."""
    complete = len(case.links) <= MAX_DRAWN_LINKS
    kept = case.links if complete else _find_links(case, needed)
    links = [(link, "" if link.in_service else "out of service") for link in kept]
    sites = {site.id: (site, "" if site.in_service else "out of service") for site in case.sites}
    if former is not None:
        for link in _find_links(former, [key for key in needed if key not in case.link_index]):
            links.append((link, "removed"))
            for end in link.key:
                sites.setdefault(end, (former.site_by_id[end], "removed"))
    position = {site_id: index for index, site_id in enumerate(sites)}
    return {
        "sites": [
            (
                site.id, site.name, site.role, site.lat, site.lon, status,
                site.demand if site.role == "ap" else site.capacity, site.max_delay_ms,
            )
            for site, status in sites.values()
        ],
        "links": [
            (
                position[link.ap], position[link.en], link.min_delay_ms, link.max_deviation_ms, link.delay_source,
                status, link.existing_level, _rule(case, link),
            )
            for link, status in links
        ],
        "levelNames": [case.level_name(level) for level in range(case.level_count + 1)],
        "complete": complete,
    }  # fmt: skip


def _find_links(case: Case, keys: Sequence[LinkKey]) -> list[Link]:
    return [case.links[case.link_index[key]] for key in dict.fromkeys(keys) if key in case.link_index]


def _rule(case: Case, link: Link) -> str:
    if link.pinned_level is not None:
        return f"pinned: {case.level_name(link.pinned_level)}"
    return "hardening is forbidden" if link.forbid_hardening else ""


def plan_data(plan: Plan, case: Case | None = None) -> State:
    """With the case that the plan is for, the APs' worst delays are included."""
    return {"rows": plan.rows, "delays": [] if case is None else _worst_delays(case, plan)}


def _worst_delays(case: Case, plan: Plan) -> list[tuple[str, float]]:
    try:
        delays = price(case.arrays, *plan.to_arrays(case)).ap_worst_delay_ms
    except InputError:
        return []  # the plan is for another network, and what is left of it can still be drawn
    return list(zip((ap.id for ap in case.aps), delays.round(3).tolist(), strict=True))


def difference_data(before: Plan, plan: Plan, case: Case, *, colour_by_change: bool) -> State:
    changes = [(change.ap, change.en, change.kind, change.before) for change in compare_plans(before, plan)]
    return {**plan_data(plan, case), "changes": changes, "colourByChange": colour_by_change}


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
