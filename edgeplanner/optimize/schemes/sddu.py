"""Solve the stochastic model: a Lagrangian bound, levels rounded from it and improved, and a MILP to finish."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from edgeplanner import optimize
from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Progress, Result, Status
from edgeplanner.optimize import routing
from edgeplanner.optimize.clock import Clock, OutOfTime
from edgeplanner.optimize.incumbent import EXACT_GAP
from edgeplanner.optimize.routing.limited_flow import GUARANTEED_GAP
from edgeplanner.optimize.schemes.sddu_bound import LagrangianBound
from edgeplanner.optimize.schemes.sddu_model import Recourse, StochasticModel, draw_severities

MAX_WORKLOADS = 5_000_000
_ASCENT_STEPS = (400, 1500, 5000)
_ALTERNATIONS = 4
_SINGLE_CHANGES = 40
# Past this many workload variables the MILP's own bound takes minutes to reach the Lagrangian one.
_MILP_WORKLOADS = 8000


def solve_sddu(
    case: Case,
    gap: float,
    time_limit: float,
    on_progress: Callable[[Progress], None] | None,
    solver: str,
    seed: int,
    scenarios: int,
    distribution: str,
) -> Result:
    if scenarios * len(case.links) > MAX_WORKLOADS:
        most = MAX_WORKLOADS // len(case.links)
        raise InputError(f"sddu takes at most {most:,} scenarios for a case with this many links. Choose fewer.")
    load_kernels()
    clock = Clock(time_limit)
    model = StochasticModel(case.arrays, draw_severities(scenarios, distribution, seed), clock, gap < GUARANTEED_GAP)
    search = _Search(case, model, gap, on_progress)
    with suppress(OutOfTime):
        search.run(solver)
    return replace(search.result(), seconds=clock.elapsed, requested_gap=gap, seed=seed)


@cache
def load_kernels() -> None:
    routing.load_kernels()
    model = StochasticModel(generate_case(1, 1).arrays, np.ones(1), Clock(), exact=False)
    LagrangianBound(model, model.recourse(model.data.base_level))


class _Search:
    def __init__(
        self, case: Case, model: StochasticModel, gap: float, on_progress: Callable[[Progress], None] | None
    ) -> None:
        self._case, self._model, self._gap, self._on_progress = case, model, max(gap, EXACT_GAP), on_progress
        self._levels, self._cost, self._bound = model.data.base_level, math.inf, 0.0
        self._plan: Plan | None = None
        self._infeasible: Result | None = None
        self._recourse: Recourse | None = None
        self._tried: set[bytes] = set()

    @property
    def _target(self) -> float:
        return self._cost * (1 - self._gap * (1 - 1e-6))

    @property
    def _proven(self) -> bool:
        return self._bound >= self._target

    def run(self, solver: str) -> None:
        model = self._model
        start = self._alternate(model.data.base_level)
        assert start is not None
        if not model.data.link_count and self._plan is not None:
            self._raise_bound(self._cost)
            return
        relaxation = LagrangianBound(model, start)
        for steps in _ASCENT_STEPS:
            try:
                # The first ascent runs in full even if the gap is met: it is cheap, and points to better levels.
                relaxation.ascend(steps, math.inf if steps == _ASCENT_STEPS[0] else self._target)
            finally:
                self._raise_bound(relaxation.best.bound)
            self._alternate(model.affordable_levels(np.where(np.isinf(model.level_price), np.inf, -relaxation.votes)))
            self._alternate(model.affordable_levels(relaxation.best.values))
            if self._plan is None and not self._survive_worst_scenario():
                return
            self._change_single_items(relaxation.best.values)
            if self._proven:
                return
        self._finish_with_milp(relaxation, solver)

    def _offer(self, levels: Ints) -> Recourse | None:
        """Route every scenario for these levels, unless that was done before, and keep them if they are the best."""
        if (key := levels.astype(np.int8).tobytes()) in self._tried:
            return None
        self._tried.add(key)
        recourse = self._model.recourse(levels)
        if recourse.mean_cost < self._cost:
            self._levels, self._cost, self._recourse = recourse.levels, recourse.mean_cost, recourse
            self._plan = Plan.from_arrays(self._case, recourse.levels, self._model.typical_workload(recourse))
            self._report()
        return recourse

    def _alternate(self, levels: Ints) -> Recourse | None:
        """Find the best workloads for the levels, then the best levels for those workloads, a few times over."""
        last = None
        for _ in range(_ALTERNATIONS):
            if (recourse := self._offer(levels)) is None:
                break
            last, levels = recourse, self._model.affordable_levels(self._model.level_costs(recourse))
        return last

    def _change_single_items(self, values: Floats) -> None:
        """Try the changes that the relaxation likes best. One that breaks the budget takes another item's money."""
        data, items = self._model.data, self._model.items
        if data.segment_count and self._recourse:  # the relaxation has no opinion of the segments
            values = np.vstack([values[: data.link_count], self._model.level_costs(self._recourse)[data.link_count :]])
        regret = values - values[items, self._levels][:, None]
        regret[items, self._levels] = np.inf
        for position in np.argsort(regret, axis=None, kind="stable")[:_SINGLE_CHANGES]:
            item, level = np.unravel_index(position, regret.shape)
            if self._proven or regret[item, level] > self._cost - self._bound:
                return
            levels = self._levels.copy()
            levels[item] = level
            if (over := data.payment(levels) - data.spendable) > 0:
                frees = data.price[items, levels][:, None] - data.price >= over
                frees[item] = False
                loss = np.where(frees, values - values[items, levels][:, None], np.inf)
                donor, lower = np.unravel_index(loss.argmin(), loss.shape)
                if np.isinf(loss[donor, lower]):
                    continue
                levels[donor] = lower
            self._offer(levels)

    def _survive_worst_scenario(self) -> bool:
        """Levels that keep the limits in the severest scenario keep them in all, so the robust solver can decide."""
        case, severity = self._case, float(self._model.severity.max())
        links = tuple(replace(link, max_deviation_ms=severity * link.max_deviation_ms) for link in case.links)
        segments = tuple(replace(each, max_deviation_ms=severity * each.max_deviation_ms) for each in case.segments)
        severest = replace(case, links=links, segments=segments).with_settings(uncertainty_budget=len(case.items))
        result = optimize.solve(severest, gap=0.05, time_limit=self._model.clock.remaining)
        if result.plan is not None:
            self._alternate(result.plan.to_arrays(case)[0])
        elif result.status == "infeasible":
            cause = (
                f"No plan keeps the limits in the severest scenario, where ξ is {severity:.2f} on every link at once."
            )
            self._infeasible = replace(result, case=case, method="sddu", reasons=(cause, *result.reasons))
        return self._plan is not None

    def _finish_with_milp(self, relaxation: LagrangianBound, solver: str) -> None:
        from edgeplanner.optimize.milp import solve_milp
        from edgeplanner.optimize.schemes.sddu_milp import StochasticMilp, find_survivors

        cutoff = self._target
        survivors = find_survivors(self._model, relaxation.best, cutoff)
        if np.count_nonzero(survivors.most) > _MILP_WORKLOADS:
            return
        milp = StochasticMilp(self._model, survivors)

        def raise_bound(bound: float) -> None:
            # A plan that the MILP leaves out costs at least the cutoff.
            self._raise_bound(min(bound * milp.money_unit, cutoff))

        def take_solution() -> None:
            with suppress(OutOfTime):
                self._offer(milp.levels())

        while True:
            outcome = solve_milp(
                milp.model, gap=0.9 * (self._gap - EXACT_GAP), time_limit=self._model.clock.remaining, solver=solver,
                on_solution=take_solution, on_bound=raise_bound, should_stop=lambda: self._proven,
            )  # fmt: skip
            raise_bound(outcome.bound)
            self._model.clock.check()
            if self._proven or outcome.objective is None or not milp.squares.refine():
                return

    def _raise_bound(self, bound: float) -> None:
        if bound > self._bound:
            self._bound = bound
            self._report()

    def _report(self) -> None:
        if self._on_progress and self._plan is not None:
            bound = min(self._bound, self._cost) or None
            self._on_progress(Progress(self._model.clock.elapsed, self._cost, bound, self._plan))

    def result(self) -> Result:
        if self._infeasible is not None:
            return self._infeasible
        if self._plan is None:
            reason = "The time limit came before a plan or a proof that there is none. Allow more time."
            return Result(self._case, "sddu", "no_plan", reasons=(reason,))
        status: Status = "optimal" if self._proven else "feasible"
        bound = self._cost if self._bound >= self._cost * (1 - EXACT_GAP) else self._bound
        return Result(self._case, "sddu", status, self._plan, bound, objective=self._cost)
