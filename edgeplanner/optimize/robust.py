"""Solve the robust model by one of its three methods, and turn the record into a result."""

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
from edgeplanner.optimize.milp import solve_milp, tolerances_for
from edgeplanner.optimize.problem import Problem
from edgeplanner.optimize.record import EXACT_GAP, Record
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
    record = Record(Problem.of(case.arrays), gap, clock, on_progress and _Reporter(case, on_progress))
    with suppress(OutOfTime):
        if not record.settle_if_trivial():
            if method == DEFAULT_METHOD:
                _run_fast(record, warm_start)
            else:
                run_published(record, method, solver)
    if record.infeasible:
        load_kernels()
        reasons, repair = diagnose(case, clock, record.beat)
        return Result(
            case, method, "infeasible", seconds=clock.elapsed, reasons=reasons, repair=repair, requested_gap=gap
        )
    return result_of(case, method, record, gap)


def result_of(case: Case, method: str, record: Record, gap: float) -> Result:
    plan, bound = _plan_of(case, record), record.bound * record.problem.money_unit
    if plan is None:
        reason = "The solve stopped before it had a plan, or a proof that there is none. Allow more time."
        return Result(case, method, "no_plan", None, bound, record.clock.elapsed, reasons=(reason,), requested_gap=gap)
    cost = evaluate(case, plan).cost
    bound = cost if record.bound >= record.cost * (1 - EXACT_GAP) else min(bound, cost)
    status: Status = "optimal" if record.settled else "feasible"
    return Result(case, method, status, plan, bound, record.clock.elapsed, requested_gap=gap)


def _run_fast(record: Record, warm_start: WarmStart) -> None:
    search = Search(record, warm_start._memory)
    try:
        search.run()
    finally:
        warm_start._memory = search.remember()


def run_published(record: Record, formulation: str, solver: str) -> None:
    published = PublishedModel(record.problem, formulation, record.clock)

    def should_stop() -> bool:
        record.beat()
        return record.settled

    outcome = solve_milp(
        published.model,
        gap=0.999 * (record.gap - EXACT_GAP),
        time_limit=record.clock.remaining,
        solver=solver,
        on_solution=lambda: record.offer(*published.read_plan()),
        on_bound=record.raise_bound,
        should_stop=should_stop,
        options=tolerances_for(record.gap),
    )
    record.raise_bound(outcome.bound)


def _plan_of(case: Case, record: Record) -> Plan | None:
    return None if record.plan is None else Plan.from_arrays(case, *map(record.problem.in_case_order, record.plan))


class _Reporter:
    """Turns the record into progress, converting each plan once."""

    def __init__(self, case: Case, on_progress: Callable[[Progress], None]) -> None:
        self._case, self._on_progress = case, on_progress
        self._source: object = None
        self._plan: Plan | None = None

    def __call__(self, record: Record) -> None:
        if record.plan is not self._source:
            self._source, self._plan = record.plan, _plan_of(self._case, record)
        unit = record.problem.money_unit
        cost = None if self._plan is None else record.cost * unit
        bound = min(record.bound, record.cost) * unit if record.bound > 0 and not record.infeasible else None
        self._on_progress(Progress(record.clock.elapsed, cost, bound, self._plan))
