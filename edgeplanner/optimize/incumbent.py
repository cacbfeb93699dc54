"""The incumbent of a running solve: its best plan so far, beside its best lower bound."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from edgeplanner.domain.arrays import Ints
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.problem import Problem

# A bound this close to the cost is the cost: the rest is the solvers' own tolerance.
EXACT_GAP = 1e-7
_HEARTBEAT_SECONDS = 0.1


class Incumbent:
    """Every plan is priced and checked here, without a solver, before it counts. Money is in the problem's units."""

    def __init__(
        self, problem: Problem, gap: float, clock: Clock, on_change: Callable[[Incumbent], None] | None = None
    ) -> None:
        self.problem, self.gap, self.clock = problem, max(gap, EXACT_GAP), clock
        self.required_gap = self.gap
        self.bounded_effort = False  # whether the solver may stop short of `gap`, once it is within `required_gap`
        self.plan: tuple[Ints, Ints] | None = None
        self.cost = math.inf
        self.bound = 0.0
        self.absolute_gap = 0.0
        self.good_enough = 0.0  # a plan that costs no more needs no proof
        self._on_change, self._reported = on_change, 0.0

    def offer(self, levels: Ints, workloads: Ints) -> None:
        """Keep the plan if it meets every limit and is the cheapest yet."""
        levels = levels.copy()
        idle = self.problem.data.item_loads(workloads) == 0
        levels[idle] = self.problem.data.base_level[idle]
        cost = self.problem.cost(levels, workloads)
        if cost < self.cost:
            self.plan, self.cost = (levels, workloads.copy()), cost
            self._changed()

    def raise_bound(self, bound: float) -> None:
        """Take a bound that holds for the whole problem."""
        bound = min(bound, self.cost)
        if bound > self.bound:
            self.bound = bound
            self.heartbeat()

    def solve_if_trivial(self) -> bool:
        """Answer a case that leaves a solver nothing to decide, or that plainly has no plan. Says whether it did."""
        problem, data = self.problem, self.problem.data
        if (
            problem.free_budget < 0
            or (data.min_served > np.minimum(data.max_served, data.sum_by_ap(data.max_load))).any()
        ):
            self.bound = math.inf
        elif not data.max_load.any():
            self.offer(data.base_level, np.zeros(data.link_count, np.int64))
            self.bound = self.cost
        return self.proven

    @property
    def target(self) -> float:
        """The bound that ends the solve: within the gap of the best plan, or beyond any plan."""
        return self._target_for(self.gap)

    @property
    def proven(self) -> bool:
        return self.bound >= self.target

    def within(self, gap: float) -> bool:
        return self.bound >= self._target_for(max(gap, EXACT_GAP))

    def _target_for(self, gap: float) -> float:
        if self.plan is None:
            return self.problem.ceiling
        if self.cost <= self.good_enough:
            return 0.0
        return self.cost - max(self.absolute_gap, self.cost * gap * (1 - 1e-6))

    @property
    def infeasible(self) -> bool:
        return self.plan is None and self.proven

    def heartbeat(self) -> None:
        """Report now and then even with nothing new, which also lets the listener stop the solve by raising."""
        if self.clock.elapsed > self._reported + _HEARTBEAT_SECONDS:
            self._changed()

    def _changed(self) -> None:
        self._reported = self.clock.elapsed
        if self._on_change:
            self._on_change(self)
