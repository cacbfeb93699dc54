"""Solve the robust model by one of its three methods, and turn the incumbent into a result."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from edgeplanner.domain.case import Case
from edgeplanner.domain.evaluation import evaluate
from edgeplanner.domain.methods import DEFAULT_METHOD
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Progress, Result, Status
from edgeplanner.optimize.clock import Clock, OutOfTime
from edgeplanner.optimize.decomposition.pricing import load_kernels
from edgeplanner.optimize.decomposition.search import Search
from edgeplanner.optimize.diagnosis import diagnose
from edgeplanner.optimize.formulations.published import PublishedModel
from edgeplanner.optimize.incumbent import EXACT_GAP, Incumbent
from edgeplanner.optimize.milp import solve_milp, tolerances_for
from edgeplanner.optimize.problem import Problem
from edgeplanner.optimize.warm_start import WarmStart

__all__ = ["load_kernels", "solve_robust"]


def solve_robust(
    case: Case,
    method: str,
    gap: float,
    time_limit: float | None,
    on_progress: Callable[[Progress], None] | None,
    solver: str,
    warm_start: WarmStart,
) -> Result:
    if method == DEFAULT_METHOD:
        load_kernels()
    clock = Clock(time_limit)
    incumbent = Incumbent(Problem.of(case.arrays), gap, clock, on_progress and _Reporter(case, on_progress))
    with suppress(OutOfTime):
        if not incumbent.solve_if_trivial():
            if method == DEFAULT_METHOD:
                _run_fast(incumbent, warm_start)
            else:
                run_published(incumbent, method, solver)
    if incumbent.infeasible:
        load_kernels()
        reasons, repair = diagnose(case, clock, incumbent.heartbeat)
        return Result(
            case, method, "infeasible", seconds=clock.elapsed, reasons=reasons, repair=repair, requested_gap=gap
        )
    return result_of(case, method, incumbent, gap)


def result_of(case: Case, method: str, incumbent: Incumbent, gap: float) -> Result:
    plan, bound = _plan_of(case, incumbent), incumbent.bound * incumbent.problem.money_unit
    if plan is None:
        reason = "The solve stopped before it had a plan, or a proof that there is none. Allow more time."
        return Result(
            case, method, "no_plan", None, bound, incumbent.clock.elapsed, reasons=(reason,), requested_gap=gap
        )
    cost = evaluate(case, plan).cost
    bound = cost if incumbent.bound >= incumbent.cost * (1 - EXACT_GAP) else min(bound, cost)
    status: Status = "optimal" if incumbent.proven else "feasible"
    return Result(case, method, status, plan, bound, incumbent.clock.elapsed, requested_gap=gap)


def _run_fast(incumbent: Incumbent, warm_start: WarmStart) -> None:
    search = Search(incumbent, warm_start._state)
    try:
        search.run()
    finally:
        warm_start._state = search.warm_state()


def run_published(incumbent: Incumbent, formulation: str, solver: str) -> None:
    published = PublishedModel(incumbent.problem, formulation, incumbent.clock)

    def should_stop() -> bool:
        incumbent.heartbeat()
        return incumbent.proven

    outcome = solve_milp(
        published.model,
        gap=0.999 * (incumbent.gap - EXACT_GAP),
        time_limit=incumbent.clock.remaining,
        solver=solver,
        on_solution=lambda: incumbent.offer(*published.read_plan()),
        on_bound=incumbent.raise_bound,
        should_stop=should_stop,
        options=tolerances_for(incumbent.gap),
    )
    incumbent.raise_bound(outcome.bound)


def _plan_of(case: Case, incumbent: Incumbent) -> Plan | None:
    return (
        None
        if incumbent.plan is None
        else Plan.from_arrays(case, *map(incumbent.problem.in_case_order, incumbent.plan))
    )


class _Reporter:
    """Turns the incumbent into progress, converting each plan once."""

    def __init__(self, case: Case, on_progress: Callable[[Progress], None]) -> None:
        self._case, self._on_progress = case, on_progress
        self._source: object = None
        self._plan: Plan | None = None

    def __call__(self, incumbent: Incumbent) -> None:
        if incumbent.plan is not self._source:
            self._source, self._plan = incumbent.plan, _plan_of(self._case, incumbent)
        unit = incumbent.problem.money_unit
        cost = None if self._plan is None else incumbent.cost * unit
        bound = (
            min(incumbent.bound, incumbent.cost) * unit if incumbent.bound > 0 and not incumbent.infeasible else None
        )
        self._on_progress(Progress(incumbent.clock.elapsed, cost, bound, self._plan))
