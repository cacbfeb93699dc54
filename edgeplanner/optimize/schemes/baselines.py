"""The schemes that do not weigh hardening: `nh`, `ro-nh` and `rand`. Pinned and existing levels still hold."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from edgeplanner import optimize
from edgeplanner.domain.case import Case
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Progress, Result
from edgeplanner.optimize import routing
from edgeplanner.optimize.clock import Clock, OutOfTime
from edgeplanner.optimize.routing.router import Router

# Sets these random numbers apart from the stresses' and from those of `sddu`.
_STREAM = 1


def solve_unhardened(case: Case, gap: float, time_limit: float | None) -> Result:
    """Plan against d = d̄."""
    routing.load_kernels()
    data, clock = case.arrays.per_period(), Clock(time_limit)
    payment, no_crowding = data.payment(data.base_level), np.zeros(data.link_count)
    with suppress(OutOfTime):
        best = Router(data, data.min_delay, no_crowding).route(data.min_delay, no_crowding, clock)
        if best.keeps_limits and best.gap <= gap and payment <= data.spendable:
            plan, bound = Plan.from_arrays(case, data.base_level, best.workload), payment + best.bound
            return Result(case, "nh", "optimal", plan, bound, clock.elapsed, payment + best.cost, requested_gap=gap)
    # The robust solver proves any gap, and says why there is no plan.
    remaining = None if time_limit is None else clock.remaining
    result = optimize.solve(planning_case(case, "nh"), gap=gap, time_limit=remaining)
    return replace(result, case=case, method="nh", objective=result.cost, seconds=clock.elapsed)


def solve_robust_unhardened(
    case: Case, gap: float, time_limit: float | None, on_progress: Callable[[Progress], None] | None
) -> Result:
    """Plan against d = d̄ + d̂ g: the robust model with no load effect and nothing to harden."""
    result = optimize.solve(planning_case(case, "ro-nh"), gap=gap, time_limit=time_limit, on_progress=on_progress)
    return replace(result, case=case, method="ro-nh", objective=result.cost)


def harden_at_random(unhardened: Result, seed: int) -> Result:
    """Keep the workload of `nh`, and give items in a random order a random level that the budget still covers."""
    result = replace(unhardened, method="rand", seed=seed)
    if result.plan is None or result.objective is None or result.lower_bound is None:
        return result
    case, data = result.case, result.case.arrays
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
    levels, items = data.base_level.copy(), np.arange(data.item_count)
    offered = data.allowed.copy()
    offered[items, levels] = False
    spent = fixed = data.payment(levels)
    for item, draw in zip(random.permutation(items), random.random(len(items)), strict=True):
        affordable = np.flatnonzero(offered[item] & (spent + data.price[item] <= data.spendable))
        if len(affordable):
            levels[item] = affordable[int(draw * len(affordable))]
            spent += float(data.price[item, levels[item]])
    plan = Plan.from_arrays(case, levels, result.plan.to_arrays(case)[1])
    extra = (spent - fixed) / data.purchase_life
    return replace(result, plan=plan, objective=result.objective + extra, lower_bound=result.lower_bound + extra)


def planning_case(case: Case, method: str) -> Case:
    """The case on which the robust model becomes this scheme's own."""
    calm: dict[str, Any] = {} if method == "ro-nh" else {"max_deviation_ms": 0.0}
    no_load: dict[str, Any] = {"load_impact": 0.0} if method == "ro-nh" else calm
    links = (replace(link, forbid_hardening=link.pinned_level is None, **no_load) for link in case.links)
    segments = (replace(each, forbid_hardening=each.pinned_level is None, **calm) for each in case.segments)
    return replace(case, links=tuple(links), segments=tuple(segments))
