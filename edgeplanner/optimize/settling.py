"""A settled plan: one that depends on the case alone.

Many plans lie within any gap, and which one a solver meets first depends on where it starts, on the order of its input
and on when it stops. So settling starts cold, puts the case in a canonical order, and counts effort in work.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from edgeplanner.domain.case import Case
from edgeplanner.domain.elements import AP_FIELDS, EN_FIELDS
from edgeplanner.domain.methods import DEFAULT_METHOD
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Progress, Result
from edgeplanner.optimize.robust import solve_robust
from edgeplanner.optimize.warm_start import WarmStart

SETTLED_GAP = 1e-4


def solve_settled(
    case: Case, gap: float, time_limit: float | None, on_progress: Callable[[Progress], None] | None
) -> Result:
    """`gap` decides the status and nothing else, so that everyone who settles this case gets the same plan."""
    result = solve_robust(
        canonical(case), DEFAULT_METHOD, gap, time_limit, on_progress, "highs", WarmStart(), settle_to=SETTLED_GAP
    )
    plan = result.plan and Plan.from_arrays(case, *result.plan.to_arrays(case))
    return replace(result, case=case, plan=plan)


def canonical(case: Case) -> Case:
    """The same case, sorted by its numbers. An id decides only between things that are alike in all of these."""
    delays: dict[str, list[float]] = defaultdict(list)
    for link in case.links:
        for end in link.key:
            delays[end].append(link.min_delay_ms + math.pi * link.max_deviation_ms)  # π keeps the two apart
    fields = {"ap": AP_FIELDS, "en": EN_FIELDS, "junction": ()}
    sites = sorted(
        case.sites,
        key=lambda site: (
            site.role, sorted(delays[site.id]), [getattr(site, name) for name in fields[site.role]],
            site.lat, site.lon, site.id,
        ),
    )  # fmt: skip
    place = {site.id: index for index, site in enumerate(sites)}
    segments = sorted(
        case.segments,
        key=lambda segment: (
            segment.max_deviation_ms, segment.costs, segment.impacts, segment.capacity or 0,
            sorted((place[segment.start], place[segment.end])), segment.id,
        ),
    )  # fmt: skip
    links = sorted(case.links, key=lambda link: (place[link.ap], place[link.en]))
    return replace(case, sites=tuple(sites), links=tuple(links), segments=tuple(segments))
