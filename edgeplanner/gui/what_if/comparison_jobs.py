"""The slow parts of a comparison of two scenarios. They run in a child process."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from edgeplanner.analysis.comparison import stress_test
from edgeplanner.analysis.comparison_results import Comparison, SchemeOutcome
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.analysis.ties import tied_changes
from edgeplanner.domain.case import Case, ItemKey
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Result


def stress_each(
    plans: Sequence[tuple[Case, Plan, Plan]], options: StressOptions, report: Callable[[object], None]
) -> list[SchemeOutcome]:
    """Each is a scenario's case, its plan and the aim of its storms. Reports the share that is done."""
    outcomes: list[SchemeOutcome] = []

    def show_progress(partial: Comparison) -> None:
        report((len(outcomes) + partial.progress) / len(plans))

    for case, plan, aim in plans:
        outcomes.extend(stress_test(case, {"plan": plan}, options, aim=aim, on_progress=show_progress).schemes.values())
    return outcomes


def find_ties(before: Plan, after: Result, report: Callable[[object], None]) -> frozenset[ItemKey]:
    return tied_changes(before, after, on_progress=report)
