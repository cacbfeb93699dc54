"""The job behind the two cost distributions of a scenario comparison. It runs in a child process."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from edgeplanner.analysis.comparison import stress_test
from edgeplanner.analysis.comparison_results import Comparison, SchemeOutcome
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.case import Case, LinkKey
from edgeplanner.domain.plan import Plan, PlanRow


def stress_each(
    plans: Sequence[tuple[Case, Plan]], options: StressOptions, report: Callable[[object], None]
) -> list[SchemeOutcome]:
    """Each plan under its own scenario's inputs, with the same seed. Reports the share that is done.

    A storm aims at the workloads of all the plans together, so that it favours none of them.
    """
    workload: Counter[LinkKey] = Counter()
    for _, plan in plans:
        workload.update({row.key: row.workload for row in plan.rows})
    outcomes: list[SchemeOutcome] = []

    def show_progress(partial: Comparison) -> None:
        report((len(outcomes) + partial.progress) / len(plans))

    for case, plan in plans:
        aim = Plan(tuple(PlanRow(*key, 0, units) for key, units in workload.items() if key in case.link_index))
        outcomes.extend(stress_test(case, {"plan": plan}, options, aim=aim, on_progress=show_progress).schemes.values())
    return outcomes
