"""The one set of random scenarios of a project, so that a plan's actual cost reads the same wherever it is shown.

The options fix the random numbers, and are saved with the project. The aim fixes which links a storm falls on.
"""

from __future__ import annotations

from dataclasses import asdict

from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.case import Case, LinkKey
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.domain.project import Project, Scenario

_RECORD = "storms"


def storm_options(project: Project) -> StressOptions:
    """What the user last chose. Until then, or if the record is damaged, the usual options with the base's seed."""
    try:
        return StressOptions(**project.analyses[_RECORD])
    except (KeyError, TypeError, InputError):
        return StressOptions(seed=project.scenarios[0].options.seed)


def with_storm_options(project: Project, options: StressOptions) -> Project:
    return project.with_analysis(_RECORD, asdict(options))


def base_plan(project: Project, scenario: Scenario) -> Plan | None:
    """The plan that this scenario's storms take from the base. The base itself takes none, as it has its own."""
    base = project.scenarios[0]
    return base.result.plan if base.result and base.key != scenario.key else None


def storm_aim(case: Case, *plans: Plan | None) -> Plan:
    """The heaviest workload that any of the plans puts on each link. Give it `base_plan` and the scenario's plan.

    So storms fall where the base plan is busy in every scenario, and no plan escapes them by moving its workload.
    """
    heaviest: dict[LinkKey, int] = {}
    for row in (row for plan in plans if plan for row in plan.rows):
        if row.workload and row.key in case.link_index:
            heaviest[row.key] = max(row.workload, heaviest.get(row.key, 0))
    return Plan(tuple(PlanRow(*key, 0, workload) for key, workload in sorted(heaviest.items())))
