"""Solve the robust model by one of its three methods, and turn the incumbent into a result.

Each solver is imported where it is used: Pyomo and Numba take longer to load than most cases take to solve.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from edgeplanner.domain.case import Case
from edgeplanner.domain.evaluation import evaluate
from edgeplanner.domain.methods import DEFAULT_GAP, DEFAULT_METHOD
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Progress, Result, Status
from edgeplanner.optimize.clock import Clock, OutOfTime
from edgeplanner.optimize.incumbent import EXACT_GAP, Incumbent
from edgeplanner.optimize.problem import Problem
from edgeplanner.optimize.warm_start import WarmStart

# Below this gap a proof needs a large tree, and the compiled one takes over. Its LP is dense, which limits its size.
_FINE_GAP = 1e-3
_MOST_FINE_LINKS, _MOST_FINE_ENS = 30_000, 400


def solve_robust(
    case: Case,
    method: str,
    gap: float,
    time_limit: float | None,
    on_progress: Callable[[Progress], None] | None,
    solver: str,
    warm_start: WarmStart,
    *,
    settle_to: float | None = None,
) -> Result:
    """`settle_to` is a gap to aim at with bounded effort. The result is then settled, unless it was cut short."""
    search_class = _load_search(case, gap if settle_to is None else settle_to) if method == DEFAULT_METHOD else None
    clock, settled = Clock(time_limit), False
    incumbent = Incumbent(Problem.of(case.arrays), gap, clock, on_progress and _Reporter(case, on_progress))
    if settle_to is not None:
        incumbent.gap, incumbent.required_gap, incumbent.bounded_effort = settle_to, DEFAULT_GAP, True
    with suppress(OutOfTime):
        if incumbent.solve_if_trivial():
            pass
        elif search_class is None:
            run_published(incumbent, method, solver)
        else:
            _run_search(search_class(incumbent, warm_start._state), warm_start)
        # A step that meets the time limit may return what it has without raising.
        settled = settle_to is not None and (clock.remaining > 0 or incumbent.infeasible)
    if incumbent.infeasible:
        from edgeplanner.optimize.diagnosis import diagnose

        _load_search(case, DEFAULT_GAP)
        reasons, repair = diagnose(case, clock, incumbent.heartbeat)
        return Result(
            case, method, "infeasible", seconds=clock.elapsed, reasons=reasons, repair=repair, requested_gap=gap,
            settled=settled,
        )  # fmt: skip
    return result_of(case, method, incumbent, gap, settled=settled)


def result_of(case: Case, method: str, incumbent: Incumbent, gap: float, *, settled: bool = False) -> Result:
    plan, bound = _plan_of(case, incumbent), incumbent.bound * incumbent.problem.money_unit
    seconds = incumbent.clock.elapsed
    if plan is None:
        advice = "Loosen the limits, or solve without settling, which keeps looking." if settled else "Allow more time."
        reason = f"The solve stopped before it had a plan, or a proof that there is none. {advice}"
        return Result(case, method, "no_plan", None, bound, seconds, reasons=(reason,), requested_gap=gap)
    cost = evaluate(case, plan).cost
    bound = cost if incumbent.bound >= incumbent.cost * (1 - EXACT_GAP) else min(bound, cost)
    status: Status = "optimal" if incumbent.within(gap) else "feasible"
    return Result(case, method, status, plan, bound, seconds, requested_gap=gap, settled=settled)


def load_default_search() -> None:
    """Load all that a solve to the default gap may need, in a case with no segments."""
    from edgeplanner.optimize import diagnosis, milp  # noqa: F401
    from edgeplanner.optimize.decomposition import pricing, search  # noqa: F401
    from edgeplanner.optimize.formulations import restricted  # noqa: F401

    pricing.load_kernels()


def load_kernels() -> None:
    """Load every solver that the method `fast` may need, so that no later solve waits for one."""
    from edgeplanner.optimize import segments
    from edgeplanner.optimize.decomposition.fine import search as fine

    load_default_search()
    fine.load_kernels()
    segments.load_kernels()


def _load_search(case: Case, gap: float) -> Any:
    """The class that solves this kind of case, with its kernels compiled before the clock starts."""
    if case.arrays.segment_count:
        from edgeplanner.optimize import segments

        segments.load_kernels()
        return segments.SegmentSearch
    if gap < _FINE_GAP and case.arrays.link_count <= _MOST_FINE_LINKS and case.arrays.en_count <= _MOST_FINE_ENS:
        from edgeplanner.optimize.decomposition.fine import search as fine

        fine.load_kernels()
        return fine.FineSearch
    from edgeplanner.optimize.decomposition import pricing, search

    pricing.load_kernels()
    return search.Search


def _run_search(search: Any, warm_start: WarmStart) -> None:
    try:
        search.run()
    finally:
        warm_start._state = search.warm_state()


def run_published(incumbent: Incumbent, formulation: str, solver: str) -> None:
    from edgeplanner.optimize.formulations.published import PublishedModel
    from edgeplanner.optimize.milp import solve_milp, tolerances_for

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
    if incumbent.plan is None:
        return None
    return Plan.from_arrays(case, *map(incumbent.problem.in_case_order, incumbent.plan))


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
        has_bound = incumbent.bound > 0 and not incumbent.infeasible
        bound = min(incumbent.bound, incumbent.cost) * unit if has_bound else None
        self._on_progress(Progress(incumbent.clock.elapsed, cost, bound, self._plan))
