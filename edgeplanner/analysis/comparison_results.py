"""What a comparison of schemes or plans found, so far or in the end."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from edgeplanner.analysis.comparison_verdict import verdict
from edgeplanner.analysis.statistics import Summary, summarise
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.arrays import Flags, Floats
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.plan import Plan

Table = tuple[list[str], list[list[Any]]]

_STATISTICS = {
    "mean": "Mean",
    "mean_low": "95% CI from",
    "mean_high": "95% CI to",
    "p95": "95th percentile",
    "p99": "99th percentile",
    "cvar": "CVaR 95%",
    "maximum": "Worst seen",
}


@dataclass(frozen=True, eq=False)
class SchemeOutcome:
    """One scheme's plan and its actual costs. A breached scenario stays in `costs`, priced with the limits lifted."""

    name: str
    label: str
    status: str = "waiting"  # then "given", or the status of the solve
    plan: Plan | None = None
    gap: float | None = None
    reasons: tuple[str, ...] = ()
    payment: float | None = None
    worst_case: float | None = None  # the plan's cost under the robust model
    broken_limits: tuple[str, ...] = ()  # in that worst case
    costs: Floats = field(default_factory=lambda: np.zeros(0), repr=False)
    breached: Flags = field(default_factory=lambda: np.zeros(0, bool), repr=False)
    routing_gap: float = 0.0  # no scenario's cost is further than this share above its optimum

    @cached_property
    def summary(self) -> Summary | None:
        return summarise(self.costs, self.breached) if len(self.costs) else None

    def to_dict(self) -> dict[str, Any]:
        statistics = asdict(self.summary) if self.summary else dict.fromkeys(item.name for item in fields(Summary))
        names = ("label", "status", "gap", "payment", "worst_case", "routing_gap")
        lists = {"broken_limits": list(self.broken_limits), "reasons": list(self.reasons)}
        return {**{name: getattr(self, name) for name in names}, **statistics, **lists}


@dataclass(frozen=True, eq=False)
class Comparison:
    """`schemes` holds every scheme from the start, and their costs fill in. `activity` says what is running."""

    options: StressOptions
    schemes: dict[str, SchemeOutcome]
    activity: str = ""

    @property
    def done(self) -> bool:
        return not self.activity

    @property
    def progress(self) -> float:
        """From 0 to 1. A scheme's solve counts for half of it, and its scenarios for the other half."""
        parts = [
            (scheme.status != "waiting") * (1 + (len(scheme.costs) / self.options.scenarios if scheme.plan else 1)) / 2
            for scheme in self.schemes.values()
        ]
        return sum(parts) / len(parts)

    def samples(self) -> dict[str, Floats]:
        return {scheme.label: scheme.costs for scheme in self.schemes.values() if len(scheme.costs)}

    @property
    def verdict(self) -> str:
        """One sentence on whether hardening pays: the robust plan, or else the first, against no hardening."""
        planned = [scheme for scheme in self.schemes.values() if scheme.plan is not None]
        if not planned:
            return "No scheme found a plan, so there is nothing to compare." if self.done else ""
        unhardened = [self.schemes[name] for name in ("nh", "ro-nh") if name in self.schemes]
        if any(scheme.status == "infeasible" and METHODS[scheme.name].robust for scheme in self.schemes.values()):
            return "No plan keeps the limits in the worst case, so hardening cannot be judged."
        # The first plan is the one to judge even if it buys nothing, unless a given plan that hardens follows it.
        first = 0 if any(scheme.status == "given" and scheme.plan and scheme.plan.hardened for scheme in planned) else 1
        unhardened += [scheme for scheme in planned[first:] if scheme.plan and not scheme.plan.hardened]
        baseline = next((scheme for scheme in unhardened if scheme.plan is not None), None)
        others = [scheme for scheme in self.schemes.values() if scheme not in unhardened]
        others.sort(key=lambda scheme: not (scheme.name in METHODS and METHODS[scheme.name].robust))
        judged = next((scheme for scheme in others if scheme.plan is not None or scheme.status == "waiting"), None)
        if others and judged is None:
            return "No scheme that hardens has a plan here, so hardening cannot be judged."
        if judged is None or baseline is None:
            return "To see whether hardening pays, compare a plan that hardens with no hardening." if self.done else ""
        return verdict(judged, baseline, self.options)

    def table(self) -> Table:
        header = ["Scheme", *_STATISTICS.values(), "Worst case", "Payment", "Breaches (%)", "Scenarios"]
        header += ["Limits broken in the worst case", "Status", "Gap (%)"]
        rows = []
        for scheme in self.schemes.values():
            summary, planned = scheme.summary, scheme.plan is not None
            rows.append([
                scheme.label,
                *(summary and getattr(summary, name) for name in _STATISTICS),
                scheme.worst_case,
                scheme.payment,
                summary and 100 * summary.breach_share,
                len(scheme.costs),
                len(scheme.broken_limits) if planned else None,
                scheme.status,
                None if scheme.gap is None else 100 * scheme.gap,
            ])  # fmt: skip
        return header, rows

    def scenario_table(self) -> Table:
        """A row for each scenario, with each scheme's cost and whether it broke a limit."""
        header, columns = ["Scenario"], []
        schemes = [scheme for scheme in self.schemes.values() if len(scheme.costs)]
        count = max((len(scheme.costs) for scheme in schemes), default=0)
        for scheme in schemes:
            missing = [None] * (count - len(scheme.costs))
            header += [f"{scheme.label}: cost", f"{scheme.label}: breach"]
            columns += [scheme.costs.tolist() + missing, scheme.breached.astype(int).tolist() + missing]
        return header, [[number, *cells] for number, cells in enumerate(zip(*columns, strict=True), 1)]

    def to_dict(self) -> dict[str, Any]:
        schemes = {name: scheme.to_dict() for name, scheme in self.schemes.items()}
        return {**asdict(self.options), "verdict": self.verdict, "schemes": schemes}
