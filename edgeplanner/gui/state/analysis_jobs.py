"""What the panels run in their child processes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any

from edgeplanner.analysis.comparison import common_aim, compare, stress_against_no_hardening
from edgeplanner.analysis.comparison_results import Comparison
from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.explanation import Explanation, explain
from edgeplanner.analysis.outages import OutageRanking, rank_outages
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.analysis.sweep import solve_points
from edgeplanner.analysis.sweep_definition import SweepDefinition
from edgeplanner.domain.case import Case
from edgeplanner.domain.plan import Plan

Report = Callable[[Any], None]


def stress_plan(case: Case, plan: Plan, options: StressOptions, *, report: Report) -> Comparison:
    return stress_against_no_hardening(case, plan, options, executor=Executor(), on_progress=report)


def stress_among(
    case: Case, plan: Plan, peers: Sequence[Plan], options: StressOptions, *, report: Report
) -> Comparison:
    """The same, under a storm that is the same for all the peers."""
    aim = common_aim(case, peers or [plan])
    return stress_against_no_hardening(case, plan, options, aim=aim, executor=Executor(), on_progress=report)


def compare_schemes(case: Case, arguments: dict[str, Any], *, report: Report) -> Comparison:
    return compare(case, **arguments, executor=Executor(), on_progress=report)


def run_sweep(case: Case, definition: SweepDefinition, *, report: Report) -> None:
    with closing(solve_points(case, definition, Executor())) as points:
        for rows in points:
            report(rows)


def explain_plan(case: Case, plan: Plan, *, report: Report) -> Explanation:
    return explain(case, plan)


def rank_losses(case: Case, plan: Plan, *, report: Report) -> OutageRanking:
    return rank_outages(case, plan, executor=Executor(), on_progress=report)
