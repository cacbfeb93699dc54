"""Which limit is at fault when no workload keeps them all, and the workload that is left once it gives way."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from edgeplanner.domain.arrays import NO_LIMIT, CaseArrays, Ints
from edgeplanner.domain.evaluation import Pricing
from edgeplanner.optimize.routing.network import limited_aps
from edgeplanner.optimize.routing.rerouting import Rerouting
from edgeplanner.optimize.routing.router import Router, Routing
from edgeplanner.optimize.routing.worst_case import route_for_worst_case

_NO_DELAY_LIMIT_MS = 1e18
_LIFTINGS = 3


@dataclass(frozen=True)
class BrokenLimit:
    """`aps` cannot keep their limits: each on its own, or else only `together`.

    "unmet" means that they cannot place so many `units` that they must serve, perhaps for full `segments`.
    "unknown" means that the search gave up with neither a workload nor a proof.
    """

    kind: Literal["unmet", "delay", "max_links", "unknown"]
    aps: tuple[int, ...]
    together: bool = False
    units: int = 0
    segments: tuple[int, ...] = ()


def find_broken_limit(data: CaseArrays, levels: Ints, failed: Rerouting) -> BrokenLimit:
    any_links = replace(data, max_links=np.full(data.ap_count, NO_LIMIT))
    if shortfall := _shortfall(any_links):
        return shortfall
    if failed.bound < math.inf:
        return BrokenLimit("unknown", ())
    if limited_aps(data).any():
        failed = route_for_worst_case(any_links, levels, aim=1)
        if failed.pricing is not None:
            suspects = np.flatnonzero(data.sum_by_ap(failed.pricing.link_workload > 0) > data.max_links).tolist()
            alone = [ap for ap in suspects if _fails_alone(data, levels, ap)]
            return BrokenLimit("max_links", tuple(alone or suspects), together=not alone)
    suspects = list(failed.slow_aps)
    alone = [ap for ap in suspects if len(suspects) == 1 or _fails_alone(any_links, levels, ap)]
    return BrokenLimit("delay", tuple(alone or suspects), together=not alone)


def route_past_limit(data: CaseArrays, levels: Ints, near: Ints, broken: BrokenLimit) -> Pricing:
    """Lift the limits that are at fault, and no others if that is enough. Capacities and `max_links` always hold."""
    for _ in range(_LIFTINGS):
        data = _lifted(data, broken)
        found = route_for_worst_case(data, levels, near)
        if found.pricing is not None:
            return found.pricing
        broken = find_broken_limit(data, levels, found)
    everyone = tuple(range(data.ap_count))
    data = _lifted(_lifted(data, BrokenLimit("delay", everyone)), BrokenLimit("unmet", everyone))
    pricing = route_for_worst_case(data, levels, near).pricing
    assert pricing is not None
    return pricing


def _lifted(data: CaseArrays, broken: BrokenLimit) -> CaseArrays:
    lifted = np.isin(np.arange(data.ap_count), broken.aps)
    no_delay_limit = np.where(lifted, _NO_DELAY_LIMIT_MS, data.max_delay_ms)
    if broken.kind == "delay":
        return replace(data, max_delay_ms=no_delay_limit)
    # With its delay limit still on, an AP that may shed demand would shed it to look quick.
    return replace(data, min_served=np.where(lifted, 0, data.min_served), max_delay_ms=no_delay_limit)


def _fails_alone(data: CaseArrays, levels: Ints, ap: int) -> bool:
    """Even with all capacity to itself."""
    own = data.link_ap == ap
    must_serve = np.where(np.arange(data.ap_count) == ap, data.min_served, 0)
    alone = replace(data, max_load=data.max_load * own, min_served=must_serve, delay_penalty=0.0)
    return route_for_worst_case(alone, levels, aim=1).pricing is None


def _shortfall(data: CaseArrays) -> BrokenLimit | None:
    """Route only the units that must be served, at a cost of 1 for each that is not."""
    routing = _route_required(data)
    short = data.min_served > data.sum_by_ap(routing.workload)
    if not short.any():
        return None
    aps = short | ((routing.ap_price > 0.5) & (data.min_served > 0))
    full = data.item_loads(routing.workload)[data.link_count :] >= data.segment_capacity
    link, segment = data.crossing_link, data.crossing_segment
    # A full segment is at fault where it stands between one of these APs and an EN that has room.
    has_room = data.sum_by_en(routing.workload) < data.capacity
    in_the_way = full[segment] & aps[data.link_ap[link]] & has_room[data.link_en[link]] & (data.max_load[link] > 0)
    segments = tuple(np.unique(segment[in_the_way]).tolist())
    return BrokenLimit("unmet", tuple(np.flatnonzero(aps).tolist()), units=round(routing.cost), segments=segments)


def _route_required(data: CaseArrays) -> Routing:
    required = replace(
        data,
        delay_penalty=0.0,
        unmet_penalty=np.ones(data.ap_count),
        demand=data.min_served.astype(float),
        max_served=np.minimum(data.min_served, data.max_served),
        min_served=np.zeros_like(data.min_served),
    )
    no_delay = np.zeros(data.link_count)
    return Router(required, no_delay, no_delay).route(no_delay, no_delay)
