"""One measured solve."""

from __future__ import annotations

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from edgeplanner.benchmark.probe import peak_megabytes, timed
from edgeplanner.domain.case import Case
from edgeplanner.domain.methods import DEFAULT_METHOD
from edgeplanner.domain.result import Progress, Result

SCIP = "scip"
_NEAR = 1.01

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Request:
    gap: float
    time_limit: float
    settle: bool = False


@dataclass(frozen=True)
class Run:
    method: str
    status: str
    cost: float | None
    bound: float | None
    gap: float | None
    seconds: float
    peak_megabytes: float
    seconds_to_near: float | None = None  # until a plan within 1% of the final bound
    rows: int | None = None
    columns: int | None = None


def in_fresh_process(function: Callable[..., Outcome], *arguments: Any) -> Outcome:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def measure(case: Case, method: str, request: Request) -> Run:
    """Times cover the whole solve from a loaded case, model building included, but not imports."""
    from edgeplanner import optimize

    optimize.warm_up()
    gap, cap, settle = request.gap, request.time_limit, request.settle and method == DEFAULT_METHOD
    plans: list[tuple[float, float]] = []

    def note(progress: Progress) -> None:
        if progress.cost is not None:
            plans.append((progress.seconds, progress.cost))

    def solve() -> Result:
        plans.clear()
        if method == SCIP:
            return _solve_quadratic(case, gap, cap)
        return optimize.solve(replace(case), method, gap=gap, time_limit=cap, on_progress=note, settle=settle)

    result, seconds = timed(solve)
    near = next((when for when, cost in plans if cost <= _NEAR * (result.lower_bound or 0)), None)
    run = Run(method, result.status, result.cost, result.lower_bound, result.gap, seconds, peak_megabytes(), near)
    if method not in ("e-rddu", "rddu", SCIP):
        return run
    from edgeplanner.optimize.model_export import build_model

    model = build_model(case, "quadratic" if method == SCIP else method)
    return replace(run, rows=model.nconstraints(), columns=model.nvariables())


def _solve_quadratic(case: Case, gap: float, cap: float | None) -> Result:
    from edgeplanner.optimize.clock import Clock, OutOfTime
    from edgeplanner.optimize.incumbent import Incumbent
    from edgeplanner.optimize.problem import Problem
    from edgeplanner.optimize.robust import result_of, run_published

    incumbent = Incumbent(Problem.of(case.arrays), gap, Clock(cap))
    with suppress(OutOfTime):
        run_published(incumbent, "quadratic", SCIP)
    return Result(case, SCIP, "infeasible") if incumbent.infeasible else result_of(case, SCIP, incumbent, gap)
