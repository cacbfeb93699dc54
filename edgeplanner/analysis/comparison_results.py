"""What a comparison of schemes or plans found, so far or in the end."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from edgeplanner.analysis.comparison_outcome import SchemeOutcome
from edgeplanner.analysis.comparison_verdict import verdict
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.arrays import Floats
from edgeplanner.domain.units import Units, with_unit

__all__ = ["NO_UNITS", "Comparison", "SchemeOutcome", "Table"]

Table = tuple[list[str], list[list[Any]]]

NO_UNITS = Units()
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
        return verdict(self.schemes, self.options, self.done)

    def table(self, units: Units = NO_UNITS) -> Table:
        costs = (with_unit(name, units.cost_label) for name in (*_STATISTICS.values(), "Worst case"))
        header = ["Scheme", *costs, with_unit("Payment", units.currency), "Breaches (%)", "Scenarios"]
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

    def scenario_table(self, units: Units = NO_UNITS) -> Table:
        """A row for each scenario, with each scheme's cost and whether it broke a limit."""
        header, columns = ["Scenario"], []
        schemes = [scheme for scheme in self.schemes.values() if len(scheme.costs)]
        count = max((len(scheme.costs) for scheme in schemes), default=0)
        for scheme in schemes:
            missing = [None] * (count - len(scheme.costs))
            header += [with_unit(f"{scheme.label}: cost", units.cost_label), f"{scheme.label}: breach"]
            columns += [scheme.costs.tolist() + missing, scheme.breached.astype(int).tolist() + missing]
        return header, [[number, *cells] for number, cells in enumerate(zip(*columns, strict=True), 1)]

    def to_dict(self) -> dict[str, Any]:
        schemes = {name: scheme.to_dict() for name, scheme in self.schemes.items()}
        return {**asdict(self.options), "verdict": self.verdict, "schemes": schemes}
