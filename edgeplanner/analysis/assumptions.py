"""Which assumptions matter: each assumed kind of number is varied over its range, and the case is planned again."""

from __future__ import annotations

import copy
import math
import time
from collections.abc import Callable
from dataclasses import replace

from edgeplanner.analysis.assumption_results import Assumptions, Outcome, Sensitivity
from edgeplanner.analysis.purchase_list import TIE_SHARE
from edgeplanner.domain.assumed import Kind, origin_counts, with_assumption_scaled
from edgeplanner.domain.case import Case
from edgeplanner.domain.changes import compare_plans
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.evaluation import evaluate
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.project import without_hardening
from edgeplanner.domain.result import Progress, Result
from edgeplanner.optimize import WarmStart, solve

OnAssumptions = Callable[[Assumptions], None]

_LEAST_SECONDS = 2.0
_TIMES_THE_FIRST_SOLVE = 2


def vary_assumptions(
    case: Case, *, time_limit: float | None = None, on_progress: OnAssumptions | None = None
) -> Assumptions:
    """Say where each kind of number came from, and how the saving and the purchases change if an assumed one is off.

    After `time_limit` seconds the kinds that are left stay untried. `on_progress` gets the answer as it fills in, and
    may raise to end the work.
    """
    return vary_result(solve(case, settle=True), time_limit=time_limit, on_progress=on_progress)


def vary_result(
    result: Result, *, time_limit: float | None = None, on_progress: OnAssumptions | None = None
) -> Assumptions:
    """The same for a plan that a robust method has found already."""
    case = result.case
    found = Assumptions(case.units, tuple(map(Sensitivity, origin_counts(case))))
    if result.plan is None or not found.untried:
        return found

    def report(_: object = None) -> None:
        if on_progress:
            on_progress(found)

    deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
    trial = _Trial(result, result.plan, report)
    found = replace(found, base=trial.outcome(result, 1.0))
    for row in found.untried:
        if time.monotonic() > deadline:
            break
        kind = row.origins.kind
        low, high = (trial.run(case, kind, factor) for factor in kind.factors or ())
        found = found.with_row(replace(row, low=low, high=high))
        report()
    return found


class _Trial:
    """Solves one variation after another. Each starts from the warm state of the case as it is."""

    def __init__(self, result: Result, plan: Plan, on_progress: Callable[[Progress], None]) -> None:
        self._plan, self._on_progress = plan, on_progress
        self._seconds = max(_LEAST_SECONDS, _TIMES_THE_FIRST_SOLVE * result.seconds)
        self._unhardened: dict[Case, Result] = {}
        self._warm_start = WarmStart()
        self._solve(result.case, self._warm_start)

    def run(self, case: Case, kind: Kind, factor: float) -> Outcome:
        try:
            varied = with_assumption_scaled(case, kind, factor)
            return self.outcome(self._solve(varied, copy.copy(self._warm_start)), factor)
        except InputError:  # past the range of the quantity, or of the solver
            return Outcome(factor, "no_plan")

    def outcome(self, result: Result, factor: float) -> Outcome:
        case, plan, cost = result.case, result.plan, result.cost
        if plan is None or cost is None:
            return Outcome(factor, result.status)
        # Of two plans that tie, today's counts, or a purchase would seem to change for no reason.
        today = evaluate(case, self._plan)
        if not today.breaches and today.cost <= cost * (1 + TIE_SHARE):
            plan, cost = self._plan, today.cost
        twin = without_hardening(case)
        if twin not in self._unhardened:
            self._unhardened[twin] = self._solve(twin, None)
        unhardened = self._unhardened[twin]
        levels = plan.to_arrays(case)[0]
        return Outcome(
            factor,
            result.status,
            cost=cost,
            unhardened_cost=unhardened.cost,
            needs_hardening=unhardened.status == "infeasible",
            payment=case.arrays.payment(levels),
            purchases=int((levels != case.arrays.existing_level).sum()),
            changed=len(compare_plans(self._plan, plan)),
        )

    def _solve(self, case: Case, warm_start: WarmStart | None) -> Result:
        return solve(
            case, gap=TIE_SHARE, time_limit=self._seconds, on_progress=self._on_progress, warm_start=warm_start
        )
