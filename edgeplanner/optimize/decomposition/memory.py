"""What one solve leaves for the next, after an edit."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.decomposition.pool import Pool
from edgeplanner.optimize.decomposition.tree import Node
from edgeplanner.optimize.problem import Problem

# An edit that only raises the first, and only lowers the second, makes no plan cheaper and allows no new one.
_COSTS = (
    "uncertainty_budget",
    "delay_penalty",
    "min_served",
    "min_delay",
    "deviation",
    "load_impact",
    "price",
    "exposure",
)
_ALLOWANCES = ("max_delay_ms", "capacity", "max_load", "allowed")
_FIXED = ("demand", "unmet_penalty", "base_level")


@dataclass(frozen=True, eq=False)
class Memory:
    """Columns and the plan are checked again before use, and any prices give a valid bound."""

    pool: Pool
    plan: tuple[Ints, Ints] | None
    beta: float
    beta_step: float
    prices: Floats
    intervals: tuple[Node, ...]  # of β, with their bounds from before any branching

    def moved_to(self, problem: Problem) -> Memory | None:
        """The same for an edited problem, or None if its links differ."""
        old, new = self.pool.problem.data, problem.data
        if (old.ap_count, old.en_count, old.price.shape) != (new.ap_count, new.en_count, new.price.shape):
            return None
        if not (np.array_equal(old.link_ap, new.link_ap) and np.array_equal(old.link_en, new.link_en)):
            return None
        # β and the capacity prices are delay costs, so they move with ρ.
        factor = new.delay_penalty / old.delay_penalty if old.delay_penalty > 0 else 0.0
        prices = np.concatenate([self.prices[: new.en_count] * factor, self.prices[new.en_count :]])
        intervals = tuple(self._carry(node, problem) for node in self.intervals) if self._only_dearer(problem) else ()
        pool = self.pool.moved_to(problem)
        return Memory(pool, self.plan, self.beta * factor, self.beta_step * factor, prices, intervals)

    def informed(self, node: Node) -> Node:
        """The node with the bound that the remembered intervals give it."""
        if not self.intervals or node.low < self.intervals[0].low or node.high > self.intervals[-1].high:
            return node
        point = node.low == node.high
        touched = [old for old in self.intervals if point or (old.low < node.high and old.high > node.low)]
        return replace(
            node, bound=min(old.bound for old in touched), budget_price=max(old.budget_price for old in touched)
        )

    def _only_dearer(self, problem: Problem) -> bool:
        before = self.pool.problem
        old, new = before.data, problem.data
        return (
            before.money_unit == problem.money_unit
            and all(np.all(getattr(new, name) >= getattr(old, name)) for name in _COSTS)
            and all(np.all(getattr(new, name) <= getattr(old, name)) for name in _ALLOWANCES)
            and all(np.array_equal(getattr(new, name), getattr(old, name)) for name in _FIXED)
            # More budget is paid for below, but it must not open a level that the old one ruled out.
            and (new.budget <= old.budget or before.extra_price.max() <= before.free_budget)
        )

    def _carry(self, node: Node, problem: Problem) -> Node:
        """A bound is linear in Γ and in the budget, whose rates are β and the budget's price."""
        old, new = self.pool.problem.data, problem.data
        gained = (new.uncertainty_budget - old.uncertainty_budget) * node.low
        return replace(node, bound=node.bound + gained - node.budget_price * max(0.0, new.spendable - old.spendable))
