"""The one set of random scenarios of a project, so that a plan's actual cost reads the same wherever it is shown.

The options fix the random numbers, and are saved with the project. The aim fixes which links a storm falls on.
"""

from __future__ import annotations

from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.case import Case, LinkKey
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.domain.project import Project, Scenario

_RECORD = "storms"
_TRAFFIC = ("demand", "capacity", "link_ap", "link_en", "min_delay", "max_load", "segment_capacity")


class BasePlan(NamedTuple):
    case: Case
    plan: Plan


def storm_options(project: Project) -> StressOptions:
    """What the user last chose. Until then, or if the record is damaged, the usual options with the base's seed."""
    try:
        return StressOptions(**project.analyses[_RECORD])
    except (KeyError, TypeError, InputError):
        return StressOptions(seed=project.scenarios[0].options.seed)


def with_storm_options(project: Project, options: StressOptions) -> Project:
    return project.with_analysis(_RECORD, asdict(options))


def base_plan(project: Project, scenario: Scenario) -> BasePlan | None:
    """What this scenario's storms take from the base. The base itself takes nothing, as it has its own plan."""
    base = project.scenarios[0]
    result = base.result if base.key != scenario.key else None
    return BasePlan(result.case, result.plan) if result and result.plan is not None else None


def storm_aim(case: Case, base: BasePlan | None, plan: Plan | None) -> Plan:
    """The workload that storms aim at, for a scenario with this case and plan.

    It is the base plan's, so that another budget, price or limit meets the very same storms. Where the traffic
    itself differs, as with a site down, the scenario's own busy links join in. Otherwise it would escape the storms.
    """
    plans = [plan] if base is None else [base.plan] if same_traffic(base.case, case) else [base.plan, plan]
    heaviest: dict[LinkKey, int] = {}
    for row in (row for each in plans if each for row in each.rows):
        if row.workload and row.key in case.link_index:
            heaviest[row.key] = max(row.workload, heaviest.get(row.key, 0))
    return Plan(tuple(PlanRow(*key, 0, workload) for key, workload in sorted(heaviest.items())))


def same_traffic(first: Case, second: Case) -> bool:
    """Whether the same demand has the same ways to go."""
    if first.sites is second.sites and first.links is second.links and first.segments is second.segments:
        return True
    return all(np.array_equal(getattr(first.arrays, name), getattr(second.arrays, name)) for name in _TRAFFIC)
