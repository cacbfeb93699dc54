"""How one scheme or plan fares in a comparison."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from edgeplanner.analysis.statistics import Summary, summarise
from edgeplanner.domain.arrays import Flags, Floats
from edgeplanner.domain.plan import Plan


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
