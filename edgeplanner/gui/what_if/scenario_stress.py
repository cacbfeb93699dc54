"""The job behind the two cost distributions of a scenario comparison. It runs in a child process."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from edgeplanner.analysis.comparison import common_aim, stress_test
from edgeplanner.analysis.comparison_results import Comparison, SchemeOutcome
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.case import Case
from edgeplanner.domain.plan import Plan


def stress_each(
    plans: Sequence[tuple[Case, Plan]], options: StressOptions, report: Callable[[object], None]
) -> list[SchemeOutcome]:
    """Each plan under its own scenario's inputs, with the same seed. Reports the share that is done."""
    outcomes: list[SchemeOutcome] = []

    def show_progress(partial: Comparison) -> None:
        report((len(outcomes) + partial.progress) / len(plans))

    for case, plan in plans:
        aim = common_aim(case, (each for _, each in plans))
        outcomes.extend(stress_test(case, {"plan": plan}, options, aim=aim, on_progress=show_progress).schemes.values())
    return outcomes
