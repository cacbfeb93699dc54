"""Routing against the worst case as a flow, for a case with no segments.

The worst case of the spikes costs ρ · min over θ of Γθ + Σ κ (d̂x − θ)⁺. For one threshold θ that is a convex flow.
With whole units the cost is not convex in θ. But one flow's potentials bound the cost at every θ, so the search goes
to the θ whose bound is lowest until none can do better. Whether the limits can be kept does not depend on θ.
"""

from __future__ import annotations

import copy
import math
from dataclasses import replace

import numpy as np

from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS, CaseArrays, Flags, Floats, Ints
from edgeplanner.domain.evaluation import Pricing, price, worst_spikes
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.routing.branching import least_unmet
from edgeplanner.optimize.routing.limited_flow import LimitedFlow, cheapest_within_limits
from edgeplanner.optimize.routing.link_choice import LinkChoice
from edgeplanner.optimize.routing.network import (
    FlowState,
    Limit,
    build_graph,
    build_network,
    delay_allowance,
    never_served_cost,
)
from edgeplanner.optimize.routing.rerouting import Rerouting
from edgeplanner.optimize.routing.threshold_kernels import link_bounds

# A link is three arcs: its units below the threshold, the one unit that crosses it, and those above.
_STRETCHES = 3
_GRID = 16_384
_MOST_FLOWS = 40
_MOST_FLOWS_UNDER_LIMITS = 4


class ThresholdFlow:
    """Leaves `max_links` out, except in `choose_links`."""

    def __init__(self, data: CaseArrays, levels: Ints) -> None:
        self._data, self._levels, self._exposure = data, levels, data.exposure_at(levels)
        self._graph = build_graph(data, _STRETCHES)
        self._crowding = np.tile(data.deviation * data.load_impact, _STRETCHES)
        self._fixed_cost = data.payment(levels) / data.purchase_life + never_served_cost(data)
        self._rate = data.delay_penalty * data.uncertainty_budget  # what a unit of θ costs
        self._largest = float((data.deviation * data.max_load).max(initial=0)) or 1.0
        self._priced: Pricing | None = None
        self._move_to(self._largest)
        self._state = self._network.empty_state()
        self._grid = np.linspace(0, self._highest_threshold(), _GRID)
        self._bounds = np.zeros(_GRID)

    def _highest_threshold(self) -> float:
        """θ is never worth more than the spikes cost at θ = 0. Some room is left for failures."""
        calm = self._cheapest()
        if calm is None or not self._rate:
            return self._largest
        calm_cost = self._network.cost(calm.flow)
        self._move_to(0.0)
        spiking = self._cheapest()
        assert spiking is not None
        worth = max(self._network.cost(spiking.flow) - calm_cost, 0) / self._rate
        return min(1.5 * worth, self._largest) or self._largest

    def narrowed(self, usable: Flags) -> ThresholdFlow:
        """The same on these links alone. It starts from this threshold and flow, and these bounds still hold."""
        other = copy.copy(self)
        high = self._network.high.copy()
        high[: self._network.unmet.start] *= np.tile(usable, _STRETCHES)
        other._data = replace(self._data, max_load=self._data.max_load * usable)
        other._network = replace(self._network, high=high)
        return other

    def solve(self, found: Rerouting, aim: float) -> None:
        """Improve `found` until its gap is within `aim`, and stay at the best threshold."""
        # Side limits can leave a gap that no θ closes. The estimates are the bounds with that gap added.
        estimates, best, flows_left = self._bounds, (self.threshold, self._state), float(_MOST_FLOWS)
        while flows_left > 0:
            if (cheapest := self._cheapest()) is None:
                found.raise_bound(math.inf)
                return
            flow = cheapest_within_limits(self._network, cheapest, self._broken_limits, Clock())
            if flow.flow is None:
                found.slow_aps = tuple(sorted({limit.ap for limit in flow.limits if limit.ap is not None}))
                found.raise_bound(math.inf)
                return
            if found.offer(self._price(flow.flow)) or flows_left == _MOST_FLOWS:
                best = self.threshold, self._state
            if found.gap <= aim:
                break
            bounds, shortfall = self._bounds_from(flow)
            self._bounds, estimates = np.maximum(self._bounds, bounds), np.maximum(estimates, bounds + shortfall)
            # Between two points of the grid the cost falls no faster than Γθ.
            found.raise_bound(float(self._bounds.min()) - self._rate * self._grid[1])
            point = int(estimates.argmin())
            threshold = self._largest if point == _GRID - 1 else float(self._grid[point])
            if found.pricing is None or estimates[point] >= found.pricing.cost * (1 - aim / 2):
                break
            if threshold == self.threshold:
                break
            flows_left -= _MOST_FLOWS / _MOST_FLOWS_UNDER_LIMITS if flow.limits else 1
            self._move_to(threshold)
        if best[0] != self.threshold:
            self._move_to(best[0])
        self._state = best[1]

    def choose_links(self, near: Ints, threshold: float) -> Flags | float:
        """Links within `max_links` that keep the limits, starting from those of `near`. With none, a bound."""
        if threshold != self.threshold:
            self._move_to(threshold)
        cheapest = self._cheapest()
        assert cheapest is not None
        chosen = LinkChoice(self._data, near).cheapest(self._network, cheapest, self._broken_limits, Clock())
        if chosen.flow is None:
            return math.inf if chosen.bound == math.inf else 0.0
        has_limit = (self._data.sum_by_ap(self._data.max_load > 0) > self._data.max_links)[self._data.link_ap]
        return (self._price(chosen.flow).link_workload > 0) | ~has_limit

    def _bounds_from(self, flow: LimitedFlow) -> tuple[Floats, float]:
        """The Lagrangian at this flow's prices for each θ of the grid, and how far it is below the flow's own cost."""
        data, network, graph, links = self._data, self._network, self._graph, self._data.link_count
        linear = network.linear + flow.potential[graph.tail] - flow.potential[graph.head]
        quadratic, constant = network.quadratic.copy(), self._fixed_cost - float(flow.potential @ graph.supply)
        for limit, limit_price in zip(flow.limits, flow.prices, strict=True):
            linear[limit.arcs] += limit_price * limit.linear
            quadratic[limit.arcs] += limit_price * limit.quadratic
            constant -= limit_price * limit.most
        constant += float(np.minimum(linear[network.unmet.start :], 0) @ network.high[network.unmet.start :])
        if flow.limits:
            constant += float(np.maximum(linear, 0) @ least_unmet(network, flow.limits))
        arcs = linear[:links], quadratic[:links], data.max_load, data.deviation, data.delay_penalty * self._exposure
        bounds, shortfall = np.empty(_GRID), 0.0
        if flow.limits and flow.flow is not None:
            link_bounds(*arcs, self.threshold or 1.0, bounds[:3])
            shortfall = network.cost(flow.flow) + self._fixed_cost - constant - bounds[int(self.threshold > 0)]
        link_bounds(*arcs, self._grid[1], bounds)
        return bounds + constant + self._rate * self._grid, shortfall

    def _move_to(self, threshold: float) -> None:
        data, deviation = self._data, self._data.deviation
        most = data.max_load.astype(float)
        below = np.divide(threshold, deviation, out=most, where=deviation * most > threshold).astype(np.int64)
        crossing = np.minimum(data.max_load - below, 1)
        # Each stretch's delay without spikes counts the load on the stretches before it.
        before = np.concatenate([np.zeros_like(below), below, below + 1])
        self.threshold, self._calm_delay = threshold, np.tile(data.min_delay, _STRETCHES) + 2 * self._crowding * before
        spike = [np.zeros(len(below)), np.clip(deviation * (below + 1) - threshold, 0, None), deviation]
        delay = self._calm_delay + np.concatenate([self._exposure * part for part in spike])
        high = np.concatenate([below, crossing, data.max_load - below - crossing])
        self._network = build_network(data, self._graph, delay, self._crowding, high)

    def _cheapest(self) -> FlowState | None:
        state = self._network.cheapest(self._state)
        self._state = state or self._state
        return state

    def _price(self, flow: Ints) -> Pricing:
        workload = flow[: _STRETCHES * self._data.link_count].reshape(_STRETCHES, -1).sum(axis=0)
        if self._priced is None or not np.array_equal(workload, self._priced.link_workload):
            self._priced = price(self._data, self._levels, workload)
        return self._priced

    def _broken_limits(self, flow: Ints) -> list[Limit]:
        """For each AP that is too slow, its limit under the spikes that are worst for this workload."""
        data, pricing = self._data, self._price(flow)
        limits = []
        for ap in np.flatnonzero(pricing.ap_worst_delay_ms > data.max_delay_ms + DELAY_TOLERANCE_MS).tolist():
            links = np.flatnonzero(data.link_ap == ap)
            # Γ that is left over goes to the nearest idle links, so that the limit also holds for a detour.
            weight = data.deviation[links] * pricing.link_workload[links]
            weight += np.where(weight, 0, 1e-12 / (1 + data.min_delay[links]))
            spike = data.deviation[links] * worst_spikes(weight, self._exposure[links], data.uncertainty_budget)
            arcs = np.concatenate([links + stretch * data.link_count for stretch in range(_STRETCHES)])
            delay = self._calm_delay[arcs] + np.tile(spike, _STRETCHES)
            limits.append(Limit(ap, arcs, delay, self._crowding[arcs], delay_allowance(data, ap)))
        return limits
