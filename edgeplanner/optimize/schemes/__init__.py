"""The schemes that the robust plan is compared with. The solvers load on first use.

`baselines` has `nh`, `ro-nh` and `rand`, which are the router or the robust solver on a simpler case.
`sddu` searches the levels of the stochastic model. `sddu_model` prices a choice of levels by routing each scenario,
`sddu_bound` and `sddu_kernels` give a Lagrangian bound that also suggests levels, and `sddu_milp` closes the gap over
the choices that the bound has not ruled out.
"""

from __future__ import annotations

from collections.abc import Callable
from numbers import Integral
from typing import TYPE_CHECKING

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DISTRIBUTIONS

if TYPE_CHECKING:
    from edgeplanner.domain.case import Case
    from edgeplanner.domain.result import Progress, Result

MAX_SDDU_SCENARIOS = 1000
# Unlike the robust model, `sddu` may never reach its gap, so it always has a time limit.
SDDU_SECONDS = 30.0


def solve_scheme(
    case: Case,
    method: str,
    *,
    gap: float,
    time_limit: float | None,
    on_progress: Callable[[Progress], None] | None,
    solver: str,
    seed: int,
    scenarios: int,
    distribution: str,
) -> Result:
    """Solve `nh`, `ro-nh`, `rand` or `sddu`. The result's bound and gap speak of the scheme's own objective."""
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"The seed cannot be {seed}. Enter a whole number, 0 or more.")
    if method == "sddu":
        check_sampling(scenarios, distribution)
        from edgeplanner.optimize.schemes.sddu import solve_sddu

        seconds = SDDU_SECONDS if time_limit is None else time_limit
        return solve_sddu(case, gap, seconds, on_progress, solver, seed, scenarios, distribution)

    from edgeplanner.optimize.schemes import baselines

    if method == "ro-nh":
        return baselines.solve_robust_unhardened(case, gap, time_limit, on_progress)
    result = baselines.solve_unhardened(case, gap, time_limit)
    return baselines.harden_at_random(result, seed) if method == "rand" else result


def check_sampling(scenarios: int, distribution: str) -> None:
    if not isinstance(scenarios, Integral) or not 1 <= int(scenarios) <= MAX_SDDU_SCENARIOS:
        fix = f"Enter a whole number from 1 to {MAX_SDDU_SCENARIOS:,}."
        raise InputError(f"sddu cannot plan with {scenarios} scenarios. {fix}")
    if distribution not in DISTRIBUTIONS:
        raise InputError(f"There is no distribution {distribution!r}. Choose from {', '.join(DISTRIBUTIONS)}.")
