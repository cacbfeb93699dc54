"""The two-stage stochastic model: one set of levels, and a workload for each sampled scenario.

In scenario n every link has the delay d = d̄ + ξₙ (d̂ (κ + u x) + Σ over its segments of d̂ κ). The severity ξₙ is
one number for the whole network.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from edgeplanner.domain.arrays import CaseArrays, Floats, Ints
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.routing import link_spikes
from edgeplanner.optimize.routing.router import Router, Routing

_NORMAL = NormalDist(0.5, 0.2)
_EXPONENTIAL_SCALE = 0.25
# Sets these random numbers apart from the stresses' and from those of `rand`.
_STREAM = 2


def draw_severities(count: int, distribution: str, seed: int) -> Floats:
    """Independent draws from a distribution that is truncated to [0, 1], mildest first."""
    uniform = np.sort(np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,))).random(count))
    if distribution == "normal":
        low, high = _NORMAL.cdf(0), _NORMAL.cdf(1)
        return np.array([_NORMAL.inv_cdf(low + share * (high - low)) for share in uniform])
    if distribution == "exponential":
        return -_EXPONENTIAL_SCALE * np.log1p(uniform * math.expm1(-1 / _EXPONENTIAL_SCALE))
    return uniform


@dataclass(frozen=True, eq=False)
class Recourse:
    """Levels with their best workload in each scenario. The mean cost is infinite if a limit breaks in any."""

    levels: Ints
    routings: tuple[Routing, ...]
    mean_cost: float


class StochasticModel:
    def __init__(self, data: CaseArrays, severity: Floats, clock: Clock, exact: bool) -> None:
        data = data.per_period()
        self.data, self.severity, self.clock, self._exact = data, severity, clock, exact
        self.items = np.arange(data.item_count)
        self.spike = data.deviation[:, None] * data.exposure
        self.crowding = data.link_deviation * data.load_impact
        extra = data.price - data.price[self.items, data.base_level][:, None]
        is_open = data.allowed & (data.payment(data.base_level) + extra <= data.spendable)
        is_open[self.items, data.base_level] = True
        self.level_price = np.where(is_open, data.price, np.inf)
        # For the bound, which leaves the segments' levels out: each link's spike if its segments were at their best.
        strongest = np.where(is_open, self.spike, np.inf).min(axis=1)[data.link_count :]
        self.least_link_spike = self.spike[: data.link_count] + data.sum_over_path(strongest)[:, None]
        self._routers: dict[int, Router] = {}

    def recourse(self, levels: Ints) -> Recourse:
        data, spike, routings = self.data, link_spikes(self.data, self.spike[self.items, levels]), []
        for number, severity in enumerate(self.severity):
            self.clock.check()
            delays = data.min_delay + severity * spike, severity * self.crowding
            if number not in self._routers:
                self._routers[number] = Router(data, *delays)
            routings.append(self._routers[number].route(*delays, self.clock, exact=self._exact))
        used = data.item_loads(np.sum([routing.workload for routing in routings], axis=0)) > 0
        levels = np.where(used, levels, data.base_level)
        payment = data.payment(levels)
        feasible = payment <= data.spendable and all(routing.keeps_limits for routing in routings)
        mean_cost = payment + float(np.mean([routing.cost for routing in routings]))
        return Recourse(levels, tuple(routings), mean_cost if feasible else math.inf)

    def level_costs(self, recourse: Recourse) -> Floats:
        """What each item would cost at each level if the workloads stayed, with tight delay limits priced in."""
        data, weight = self.data, np.zeros(self.data.link_count)
        for severity, routing in zip(self.severity, recourse.routings, strict=True):
            weight += severity * routing.workload * (data.delay_penalty + routing.delay_price[data.link_ap])
        return self.level_price + self.spike * data.item_loads(weight)[:, None] / len(self.severity)

    def affordable_levels(self, costs: Floats) -> Ints:
        """Levels with low `costs` within the budget: buy the step that gains most for its price, while one fits."""
        data, levels = self.data, self.data.base_level.copy()
        if data.payment(cheapest := costs.argmin(axis=1)) <= data.spendable:
            return cheapest
        items = np.flatnonzero(cheapest != levels)
        left = data.spendable - data.payment(levels)
        while len(items):
            self.clock.check()
            gain = costs[items, levels[items]][:, None] - costs[items]
            step = data.price[items] - data.price[items, levels[items]][:, None]
            merit = np.where((gain > 0) & (step <= left), gain / np.maximum(step, 1e-12 * data.budget or 1e-100), 0)
            row, level = np.unravel_index(merit.argmax(), merit.shape)
            if merit[row, level] == 0:
                break
            levels[items[row]] = level
            left -= step[row, level]
        return levels

    def typical_workload(self, recourse: Recourse) -> Ints:
        """The workload of the scenario that is nearest the mean."""
        return recourse.routings[int(np.abs(self.severity - self.severity.mean()).argmin())].workload
