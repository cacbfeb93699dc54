"""Whether an imported case has a plan, and what to change if it has none."""

from __future__ import annotations

from typing import Literal, NamedTuple

from edgeplanner.domain.arrays import Ints
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.evaluation import keeps_limits, price
from edgeplanner.domain.result import Repair
from edgeplanner.optimize import solve
from edgeplanner.optimize.limits import check_solvable_size

CHECK_SECONDS = 15.0
_ANY_PLAN_GAP = 0.5


class Advice(NamedTuple):
    verdict: Literal["feasible", "infeasible", "unknown"]
    reasons: tuple[str, ...] = ()
    repair: Repair | None = None
    too_large: bool = False


def advise(case: Case, workload: Ints, time_limit: float = CHECK_SECONDS) -> Advice:
    """`workload` is the routing that the defaults were sized for. If it keeps every limit, no solver is needed."""
    try:
        check_solvable_size(case)
    except InputError as error:
        return Advice("unknown", (f"As it is, the case cannot be solved. {error.problem}",), too_large=True)
    data = case.arrays
    if len(workload) == data.link_count and keeps_limits(
        data, price(data, data.base_level, workload * (data.max_load > 0))
    ):
        return Advice("feasible")
    result = solve(case, gap=_ANY_PLAN_GAP, time_limit=time_limit)
    if result.status == "infeasible":
        return Advice("infeasible", result.reasons, result.repair)
    if result.plan is None:
        return Advice("unknown", (f"A check of {time_limit:g} s found no plan, and did not rule one out.",))
    return Advice("feasible")
