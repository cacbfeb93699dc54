"""What a solve returns, and what it reports on the way."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

from edgeplanner.domain.assumed import assumption_notice
from edgeplanner.domain.case import Case
from edgeplanner.domain.evaluation import Evaluation, evaluate
from edgeplanner.domain.numbers import format_percent
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result_views import html_summary, plan_records, service_lines

Status = Literal["optimal", "feasible", "infeasible", "no_plan"]


def relative_gap(cost: float, lower_bound: float) -> float:
    return max(0.0, 1 - lower_bound / cost) if cost > 0 else 0.0


class SiteChange(NamedTuple):
    site: str
    field: str
    value: float


class SegmentChange(NamedTuple):
    segment: str
    field: str
    value: float


@dataclass(frozen=True)
class Repair:
    """Edits that together give an infeasible case a plan. `sites` are the ones to mark on the map."""

    summary: str
    sites: tuple[str, ...] = ()
    budget: float | None = None
    site_changes: tuple[SiteChange, ...] = ()
    segment_changes: tuple[SegmentChange, ...] = ()

    def apply(self, case: Case) -> Case:
        sites, segments = _changed(case.sites, self.site_changes), _changed(case.segments, self.segment_changes)
        parameters = case.parameters if self.budget is None else replace(case.parameters, budget=self.budget)
        return replace(case, sites=sites, segments=segments, parameters=parameters)


def _changed(parts: Iterable[Any], changes: Iterable[tuple[str, str, float]]) -> tuple:
    values: dict[str, dict] = {}
    for key, field, value in changes:
        values.setdefault(key, {})[field] = value
    return tuple(replace(part, **values[part.id]) if part.id in values else part for part in parts)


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
    A `settled` plan depends on the inputs alone: not on earlier edits, the order of rows or the machine's speed.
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
    settled: bool = False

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

    def records(self, table: Literal["links", "segments", "aps", "ens"] = "links") -> list[dict[str, Any]]:
        """A table of the plan as `pandas.DataFrame` takes it. Idle, unhardened links and segments are left out."""
        return [] if self.evaluation is None else plan_records(self.case, self.evaluation, table)

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        gap = "" if self.gap is None else f", proven within {format_percent(self.gap)} of the best"
        lines = {"Status": f"{self.status}{gap}{', settled' * self.settled}", "Why": " ".join(self.reasons)}
        if self.evaluation is not None:
            lines |= service_lines(self.case, self.evaluation)
            lines["Limits broken"] = " ".join(breach.message for breach in self.evaluation.breaches[:5])
        return html_summary(self.case.name or "Result", lines | {"Note": assumption_notice(self.case)})
