"""Finding plans. `solve` is the one way in. The solvers load on first use, so importing this is cheap."""

from __future__ import annotations

import math
from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_GAP, DEFAULT_METHOD, DEFAULT_SDDU_SCENARIOS, METHODS
from edgeplanner.optimize.limits import check_model_size, check_solvable_size
from edgeplanner.optimize.warm_start import WarmStart

if TYPE_CHECKING:
    from edgeplanner.domain.case import Case
    from edgeplanner.domain.plan import Plan
    from edgeplanner.domain.result import Progress, Result

__all__ = ["WarmStart", "solve", "warm_up"]


def solve(
    case: Case,
    method: str = DEFAULT_METHOD,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    solver: str = "highs",
    warm_start: WarmStart | None = None,
    seed: int = 0,
    sddu_scenarios: int = DEFAULT_SDDU_SCENARIOS,
    distribution: str = "uniform",
    settle: bool = False,
    within: Plan | None = None,
) -> Result:
    """Find a plan within the relative `gap` of the best, or the reasons why there is none.

    At `time_limit` seconds the best plan so far is returned with its true gap. `solver` runs the MILP methods.
    `seed` is for `rand` and `sddu`; `sddu_scenarios` and `distribution` are for `sddu`.

    With `settle`, the plan depends on the case alone: the solve ignores `warm_start` and aims at a gap of 0.01% with
    bounded effort, while `gap` still decides the status. With `within`, nothing costs more than in that plan.
    """
    if isinstance(case, str | PathLike):
        raise InputError(f"This is a name, not a case. Write solve(load_case({str(case)!r})).")
    _check_request(method, gap, time_limit, solver)
    check_solvable_size(case)
    if within is not None:
        case = case.within(within)
    if settle:
        if method != DEFAULT_METHOD:
            raise InputError(f"Only the method {DEFAULT_METHOD} can settle a plan. Leave out the method {method}.")
        from edgeplanner.optimize.settling import solve_settled

        return solve_settled(case, gap, time_limit, on_progress)
    if METHODS[method].robust:
        if method != DEFAULT_METHOD:
            check_model_size(case)
        from edgeplanner.optimize.robust import solve_robust

        return solve_robust(case, method, gap, time_limit, on_progress, solver, warm_start or WarmStart())

    from edgeplanner.optimize.schemes import solve_scheme

    return solve_scheme(
        case,
        method,
        gap=gap,
        time_limit=time_limit,
        on_progress=on_progress,
        solver=solver,
        seed=seed,
        scenarios=sddu_scenarios,
        distribution=distribution,
    )


def warm_up() -> None:
    """Import the solvers and load their compiled code, which the very first run has to compile."""
    from edgeplanner.optimize import robust
    from edgeplanner.optimize.schemes import sddu

    robust.load_kernels()
    sddu.load_kernels()


def _check_request(method: str, gap: float, time_limit: float | None, solver: str) -> None:
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. Choose from {', '.join(METHODS)}.")
    if not 0 <= gap < 1:
        raise InputError(f"The gap cannot be {gap:g}. Enter a number from 0 to below 1; 0.002 is 0.2%.")
    if time_limit is not None and (math.isnan(time_limit) or time_limit < 0):
        raise InputError(f"The time limit cannot be {time_limit:g}. Enter a number of seconds, 0 or more.")
    if solver != "highs":
        from edgeplanner.optimize.other_solvers import find_solver

        find_solver(solver)
        if method == DEFAULT_METHOD:
            raise InputError(f"The method {method} runs on HiGHS only. To use {solver}, choose e-rddu or rddu.")
