"""Routing against the worst case, with the hardening levels fixed.

The worst case of the spikes costs ρ · min over θ of Γθ + Σ κ (d̂x − θ)⁺. For one threshold θ that is a convex flow, so
a search over θ finds the workload. Whether the limits can be kept does not depend on θ, and is decided exactly.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS, CaseArrays, Floats, Ints
from edgeplanner.domain.evaluation import Pricing, price, worst_spikes
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.routing.limited_flow import LimitedFlow, cheapest_within_limits
from edgeplanner.optimize.routing.network import FlowState, Limit, Network, build_graph, build_network, delay_allowance
from edgeplanner.optimize.routing.router import Router

# A link's units below the threshold, the one unit that crosses it, and those above.
_STRETCHES = 3
_GOLDEN = (math.sqrt(5) - 1) / 2
_SEARCH_STEPS = 12
_REFINEMENTS = 3


@dataclass(frozen=True)
class UnmetLimit:
    """These APs together cannot place so many units that they must serve."""

    aps: tuple[int, ...]
    units: int


@dataclass(frozen=True)
class DelayLimit:
    """These APs cannot keep their delay limits: each on its own, or else only `together`."""

    aps: tuple[int, ...]
    together: bool


def route_for_worst_case(data: CaseArrays, levels: Ints) -> Pricing | UnmetLimit | DelayLimit:
    """The price of the best workload found that keeps every limit, or the limit that no workload keeps."""
    return _WorstCase(data, levels).route()


class _WorstCase:
    def __init__(self, data: CaseArrays, levels: Ints) -> None:
        self._data, self._levels, self._exposure = data, levels, data.exposure_at(levels)
        self._graph = build_graph(data, _STRETCHES)
        self._crowding = np.tile(data.deviation * data.load_impact, _STRETCHES)
        self._state = self._network(0.0).empty_state()

    def route(self) -> Pricing | UnmetLimit | DelayLimit:
        if self._network(0.0).cheapest(self._state) is None:
            return _shortfall(self._data)
        threshold, best = self._best_threshold(), None
        for _ in range(_REFINEMENTS):
            found = self._within_limits(threshold)
            if found.flow is None:
                return self._slow_aps(threshold, sorted({limit.ap for limit in found.limits}))
            pricing = price(self._data, self._levels, self._workload(found.flow))
            if best is not None and pricing.cost >= best.cost:
                break
            best, threshold = pricing, self._threshold_of(pricing)
        assert best is not None
        return best

    def _best_threshold(self) -> float:
        """A golden-section search, with the delay limits left out."""
        costs: dict[float, float] = {}

        def cost_at(threshold: float) -> float:
            if threshold not in costs:
                network = self._network(threshold)
                spikes = self._data.delay_penalty * self._data.uncertainty_budget * threshold
                costs[threshold] = spikes + network.cost(self._cheapest(network).flow)
            return costs[threshold]

        low, high = 0.0, float((self._data.deviation * self._data.max_load).max(initial=0))
        left, right = high * (1 - _GOLDEN), high * _GOLDEN
        for _ in range(_SEARCH_STEPS):
            if cost_at(left) <= cost_at(right):
                high, right, left = right, left, low + (right - low) * (1 - _GOLDEN)
            else:
                low, left, right = left, right, left + (high - left) * _GOLDEN
        return min([0.0, *costs], key=cost_at)

    def _threshold_of(self, pricing: Pricing) -> float:
        """The weight of the heaviest link that the worst case leaves short of its full spike."""
        spared = pricing.link_spike < self._exposure
        return float((self._data.deviation * pricing.link_workload)[spared].max(initial=0))

    def _network(self, threshold: float) -> Network:
        data = self._data
        below = self._units_below(threshold)
        crossing = np.minimum(data.max_load - below, 1)
        spike = [np.zeros(len(below)), np.clip(data.deviation * (below + 1) - threshold, 0, None), data.deviation]
        delay = self._calm_delay(threshold) + np.concatenate([self._exposure * part for part in spike])
        most = np.concatenate([below, crossing, data.max_load - below - crossing])
        return build_network(data, self._graph, delay, self._crowding, most)

    def _units_below(self, threshold: float) -> Ints:
        deviation, most = self._data.deviation, self._data.max_load
        fit = np.divide(threshold, deviation, out=most.astype(float), where=deviation * most > threshold)
        return fit.astype(np.int64)

    def _calm_delay(self, threshold: float) -> Floats:
        """Each stretch's delay without spikes, counting the load on the stretches before it."""
        below = self._units_below(threshold)
        before = np.concatenate([np.zeros_like(below), below, below + 1])
        return np.tile(self._data.min_delay, _STRETCHES) + 2 * self._crowding * before

    def _cheapest(self, network: Network) -> FlowState:
        state = network.cheapest(self._state)
        assert state is not None
        self._state = state
        return state

    def _workload(self, flow: Ints) -> Ints:
        return flow[: _STRETCHES * self._data.link_count].reshape(_STRETCHES, -1).sum(axis=0)

    def _within_limits(self, threshold: float, only: int | None = None) -> LimitedFlow:
        network, broken = self._network(threshold), partial(self._broken_limits, self._calm_delay(threshold), only)
        return cheapest_within_limits(network, self._cheapest(network), broken, Clock())

    def _broken_limits(self, calm_delay: Floats, only: int | None, flow: Ints) -> list[Limit]:
        """For each AP that is too slow, its limit under the spikes that are worst for this workload."""
        data, workload = self._data, self._workload(flow)
        slow = price(data, self._levels, workload).ap_worst_delay_ms > data.max_delay_ms + DELAY_TOLERANCE_MS
        limits = []
        for ap in np.flatnonzero(slow).tolist():
            if only in (None, ap):
                links = np.flatnonzero(data.link_ap == ap)
                # Γ that is left over goes to the nearest idle links, so that the limit also holds for a detour.
                weight = data.deviation[links] * workload[links]
                weight += np.where(weight, 0, 1e-12 / (1 + data.min_delay[links]))
                spike = data.deviation[links] * worst_spikes(weight, self._exposure[links], data.uncertainty_budget)
                arcs = np.concatenate([links + stretch * data.link_count for stretch in range(_STRETCHES)])
                delay = calm_delay[arcs] + np.tile(spike, _STRETCHES)
                limits.append(Limit(ap, arcs, delay, self._crowding[arcs], delay_allowance(data, ap)))
        return limits

    def _slow_aps(self, threshold: float, suspects: list[int]) -> DelayLimit:
        alone = [ap for ap in suspects if len(suspects) == 1 or self._within_limits(threshold, ap).flow is None]
        return DelayLimit(tuple(alone or suspects), together=not alone)


def _shortfall(data: CaseArrays) -> UnmetLimit:
    """Route only the units that must be served, at a cost of 1 for each that is not."""
    required = replace(
        data,
        delay_penalty=0.0,
        unmet_penalty=np.ones(data.ap_count),
        demand=data.min_served.astype(float),
        max_served=np.minimum(data.min_served, data.max_served),
        min_served=np.zeros_like(data.min_served),
    )
    no_delay = np.zeros(data.link_count)
    routing = Router(required, no_delay, no_delay).route(no_delay, no_delay)
    short = data.min_served > data.sum_by_ap(routing.workload)
    competing = (routing.ap_price > 0.5) & (data.min_served > 0)
    return UnmetLimit(tuple(np.flatnonzero(short | competing).tolist()), round(routing.cost))
