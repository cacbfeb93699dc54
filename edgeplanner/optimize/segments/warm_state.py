"""What one solve leaves for the next, after an edit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edgeplanner.domain.arrays import Ints
from edgeplanner.optimize.problem import Problem

_SHAPE = ("link_ap", "link_en", "crossing_link", "crossing_segment")
# No plan gets cheaper, and none becomes possible, when one of the first rises or one of the second falls.
_DEARER_WHEN_HIGHER = (
    "uncertainty_budget", "delay_penalty", "unmet_penalty", "min_served", "min_delay", "load_impact", "deviation",
    "price", "exposure",
)  # fmt: skip
_DEARER_WHEN_LOWER = ("budget", "max_delay_ms", "max_links", "capacity", "segment_capacity", "max_load", "allowed")


@dataclass(frozen=True, eq=False)
class SegmentWarmState:
    problem: Problem
    plan: tuple[Ints, Ints] | None
    bound: float

    def fits(self, problem: Problem) -> bool:
        old, new = self.problem.data, problem.data
        same_sizes = (old.price.shape, old.ap_count, old.en_count) == (new.price.shape, new.ap_count, new.en_count)
        return same_sizes and all(np.array_equal(getattr(old, name), getattr(new, name)) for name in _SHAPE)

    def bound_for(self, problem: Problem) -> float:
        """The old bound if the edit has only made things harder, and otherwise none."""
        old, new = self.problem.data, problem.data
        holds = (
            (self.problem.money_unit, self.problem.overflow_price) == (problem.money_unit, problem.overflow_price)
            and np.array_equal(old.demand, new.demand)
            and all(np.all(getattr(new, name) >= getattr(old, name)) for name in _DEARER_WHEN_HIGHER)
            and all(np.all(getattr(new, name) <= getattr(old, name)) for name in _DEARER_WHEN_LOWER)
        )
        return self.bound if holds else 0.0
