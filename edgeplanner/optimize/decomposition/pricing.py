"""Price every AP alone. That gives new columns and a valid lower bound on the whole problem."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.decomposition import pricing_kernels as kernels
from edgeplanner.optimize.decomposition.spike_cost import SpikeCost
from edgeplanner.optimize.problem import Choices, Problem

_NODES_PER_AP = 5000
_APS_BETWEEN_CLOCK_CHECKS = 16


@dataclass(frozen=True, eq=False)
class Priced:
    """`prices` holds one for each EN's capacity, then the budget's."""

    prices: Floats
    bound: float
    ap_bounds: Floats
    improved: Ints  # the APs with a new column
    levels: Ints
    workloads: Ints


class Pricer:
    def __init__(self, problem: Problem, clock: Clock, *, thorough: bool = False) -> None:
        data = problem.data
        self._problem, self._clock = problem, clock
        self.node_limit = _NODES_PER_AP * (20 if thorough else 1)
        self._links = np.column_stack([data.min_delay, data.deviation, data.load_impact, np.zeros(data.link_count)])
        self._levels = np.zeros((*data.price.shape, 4))
        self._levels[:, :, kernels.EXPOSURE] = data.exposure
        first, max_unmet = problem.first_link, data.max_served - data.min_served
        self._aps = np.column_stack(
            [first[:-1], first[1:], data.max_served, max_unmet, data.unmet_penalty, problem.delay_allowance]
        )
        self.limits = np.append(data.capacity, problem.free_budget)
        self._constant = problem.fixed_payment + float(data.unmet_penalty @ (data.demand - data.max_served))

    def constant(self, spike: SpikeCost) -> float:
        """The part of the cost that no column carries."""
        return self._constant + self._problem.data.uncertainty_budget * spike.beta

    def price(self, spike: SpikeCost, choices: Choices, prices: Floats, known_costs: Floats, slack: float) -> Priced:
        """`known_costs` are those of each AP's best column so far. The bound may be `slack` below the exact one."""
        data = self._problem.data
        terms = self._prepare(spike, choices, prices, slack / max(data.ap_count, 1))
        costs, bounds = known_costs.copy(), np.empty(data.ap_count)
        columns = np.zeros((data.link_count, 2), np.int64)
        for first in range(0, data.ap_count, _APS_BETWEEN_CLOCK_CHECKS):
            self._clock.check()
            part = slice(first, first + _APS_BETWEEN_CLOCK_CHECKS)
            kernels.price_aps(self._links, self._levels, self._aps[part], terms, costs[part], bounds[part], columns)
        bound = self.constant(spike) + float(bounds.sum() - prices @ self.limits)
        improved = np.flatnonzero(costs < known_costs)
        return Priced(prices, bound, bounds, improved, columns[:, 0], columns[:, 1])

    def surviving(self, spike: SpikeCost, choices: Choices, priced: Priced, room: float) -> Choices:
        """The choices that a plan may use and still cost no more than the bound plus `room`."""
        terms = self._prepare(spike, choices, priced.prices, 1e-6)
        ranges = np.empty((*choices.low.shape, 2), np.int64)
        kernels.surviving_ranges(self._links, self._levels, self._aps, terms, priced.ap_bounds + room, ranges)
        return Choices(ranges[:, :, 0], ranges[:, :, 1])

    def _prepare(self, spike: SpikeCost, choices: Choices, prices: Floats, tolerance: float) -> Floats:
        data = self._problem.data
        self._links[:, kernels.UNIT_PRICE] = prices[data.link_en]
        self._levels[:, :, kernels.LEVEL_PRICE] = (1 + prices[-1]) * self._problem.extra_price
        self._levels[:, :, kernels.LEAST], self._levels[:, :, kernels.MOST] = choices.low, choices.high
        return np.array(
            [data.delay_penalty, data.uncertainty_budget, spike.beta, spike.cut, tolerance, self.node_limit]
        )


def load_kernels() -> None:
    """Compile the kernels, or load them from the cache, by pricing no APs."""
    links, levels, aps, none = np.zeros((2, 4)), np.zeros((2, 2, 4)), np.zeros((0, 6)), np.zeros(0)
    kernels.price_aps(links, levels, aps, np.zeros(6), none, none, np.zeros((2, 2), np.int64))
    kernels.surviving_ranges(links, levels, aps, np.zeros(6), none, np.zeros((2, 2, 2), np.int64))
