"""What a solve returns, and what it reports on the way."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from edgeplanner.domain.case import Case
from edgeplanner.domain.evaluation import Evaluation, evaluate
from edgeplanner.domain.plan import Plan

Status = Literal["optimal", "feasible", "infeasible", "no_plan"]


def relative_gap(cost: float, lower_bound: float) -> float:
    return max(0.0, 1 - lower_bound / cost) if cost > 0 else 0.0


class SiteChange(NamedTuple):
    site: str
    field: str
    value: float


@dataclass(frozen=True)
class Repair:
    """Edits that together give an infeasible case a plan. `sites` are the ones to mark on the map."""

    summary: str
    sites: tuple[str, ...] = ()
    budget: float | None = None
    site_changes: tuple[SiteChange, ...] = ()

    def apply(self, case: Case) -> Case:
        changes: dict[str, dict] = {}
        for site, field, value in self.site_changes:
            changes.setdefault(site, {})[field] = value
        sites = tuple(replace(site, **changes[site.id]) if site.id in changes else site for site in case.sites)
        parameters = case.parameters if self.budget is None else replace(case.parameters, budget=self.budget)
        return replace(case, sites=sites, parameters=parameters)


@dataclass(frozen=True)
class Progress:
    """The state of a running solve. `cost` and `plan` are the best so far, and None until there is a plan."""

    seconds: float
    cost: float | None
    lower_bound: float | None
    plan: Plan | None

    @property
    def gap(self) -> float | None:
        return None if self.cost is None or self.lower_bound is None else relative_gap(self.cost, self.lower_bound)


@dataclass(frozen=True)
class Result:
    """A result remembers its case, so a stale one is always recognisable.

    `cost` is the plan's worst-case cost, priced without the solver. A baseline scheme minimises something else:
    that value is its `objective`, and its `lower_bound`, `gap` and `status` speak of that.
    """

    case: Case
    method: str
    status: Status
    plan: Plan | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    objective: float | None = None
    reasons: tuple[str, ...] = ()
    repair: Repair | None = None
    requested_gap: float = 0.002
    seed: int = 0

    @cached_property
    def evaluation(self) -> Evaluation | None:
        return None if self.plan is None else evaluate(self.case, self.plan)

    @property
    def cost(self) -> float | None:
        return None if self.evaluation is None else self.evaluation.cost

    @property
    def payment(self) -> float | None:
        return None if self.evaluation is None else self.evaluation.payment

    @property
    def gap(self) -> float | None:
        minimised = self.cost if self.objective is None else self.objective
        return None if minimised is None or self.lower_bound is None else relative_gap(minimised, self.lower_bound)
