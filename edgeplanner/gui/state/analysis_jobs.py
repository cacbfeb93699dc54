"""What the panels run in their child processes."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from typing import Any

from edgeplanner import optimize
from edgeplanner.analysis.comparison import compare, stress_against_no_hardening
from edgeplanner.analysis.comparison_results import Comparison
from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.storms import BasePlan, storm_aim
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.analysis.sweep import solve_points
from edgeplanner.analysis.sweep_definition import SweepDefinition
from edgeplanner.domain.case import Case
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Result

Report = Callable[[Any], None]


def stress_plan(case: Case, plan: Plan, options: StressOptions, aim: Plan, *, report: Report) -> Comparison:
    return stress_against_no_hardening(case, plan, options, aim=aim, executor=Executor(), on_progress=report)


def compare_schemes(
    case: Case, arguments: dict[str, Any], solved: Result | None, base: BasePlan | None, *, report: Report
) -> Comparison:
    """Without a finished plan to stand in, the robust one is settled here, as the window would settle it."""
    options = arguments["options"]
    solved = solved or optimize.solve(
        case if options.load_effect else case.with_settings(load_impact=0),
        gap=arguments["gap"], time_limit=arguments["time_limit"], settle=True, on_progress=lambda _: report(None),
    )  # fmt: skip
    aim = storm_aim(case, base, solved.plan) if solved.plan else None
    return compare(case, **arguments, solved=[solved], aim=aim, executor=Executor(), on_progress=report)


def run_sweep(case: Case, definition: SweepDefinition, *, report: Report) -> None:
    with closing(solve_points(case, definition, Executor())) as points:
        for rows in points:
            report(rows)
