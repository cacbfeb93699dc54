"""The jobs of the solver process. Results go back without their case, which the window has already."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

from edgeplanner import model_files, optimize
from edgeplanner.domain.case import Case
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.project import SolveOptions, without_hardening
from edgeplanner.domain.result import Progress, Result

Report = Callable[[object], None]

_REPORT_SECONDS = 0.05
_UNHARDENED_SECONDS = 60.0
_REPAIRED_GAP, _REPAIRED_SECONDS = 0.02, 5.0  # a repaired case is as tight as can be, and so slow to prove
_NO_CASE = Case((), ())

_last_unhardened: dict[tuple[Case, float], Result] = {}


@cache
def _warm_start(purpose: str) -> optimize.WarmStart:
    """One memory for the user's edits and one for their unhardened twins, kept as long as the process lives."""
    return optimize.WarmStart()


def solve_case(case: Case, options: SolveOptions, report: Report) -> Result:
    result = optimize.solve(case, **options.arguments, on_progress=_thinned(report), warm_start=_warm_start("plan"))
    return replace(result, case=_NO_CASE)


def solve_unhardened(case: Case, options: SolveOptions, report: Report, *, settle: bool = False) -> Result:
    """The robust optimum with nothing spent. An edit to the budget does not change it, so the last one is kept."""
    twin = without_hardening(case)
    known = _last_unhardened.get((twin, options.gap))
    if known and (known.settled or not settle):
        return known
    result = optimize.solve(
        twin,
        gap=options.gap,
        time_limit=options.time_limit or _UNHARDENED_SECONDS,
        on_progress=(lambda _: report(None)) if settle else _thinned(report),
        warm_start=None if settle else _warm_start("unhardened"),
        settle=settle,
    )
    result = replace(result, case=_NO_CASE, repair=None)
    if result.status in ("optimal", "infeasible"):
        _last_unhardened.clear()
        _last_unhardened[twin, options.gap] = result
    return result


def settle_case(case: Case, options: SolveOptions, report: Report) -> tuple[Result, Result]:
    """The settled plan and its zero-budget twin, so that the saving too depends on the inputs alone."""
    result = optimize.solve(case, **options.arguments, on_progress=_thinned(report), settle=True)
    return replace(result, case=_NO_CASE), solve_unhardened(case, options, report, settle=True)


def solve_repaired(case: Case, options: SolveOptions, report: Report) -> Result:
    """A quick look at what a repair leads to. It leaves the warm start ready for when the repair is applied."""
    return solve_case(case, replace(options, gap=_REPAIRED_GAP, time_limit=_REPAIRED_SECONDS), report)


def export_model(case: Case, path: Path, method: str, report: Report) -> Path:
    model_files.export_model(case, path, method)
    return path


def _thinned(report: Report) -> Callable[[Progress], None]:
    """Pass on every better plan, so that a cancel keeps it, and other news only now and then."""
    last_plan: Plan | None = None
    last_time = 0.0

    def forward(progress: Progress) -> None:
        nonlocal last_plan, last_time
        if progress.plan is not last_plan or time.monotonic() - last_time >= _REPORT_SECONDS:
            last_plan, last_time = progress.plan, time.monotonic()
            report(progress)

    return forward
