"""The cheapest whole flow under limits, by branch and bound on their Lagrangian relaxation."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.routing.flow_kernels import most_units
from edgeplanner.optimize.routing.network import FlowState, Limit, Network, pack_limits
from edgeplanner.optimize.routing.relaxation_kernels import relax

_WHOLE = 1e-6


@dataclass(frozen=True, order=True)
class _Node:
    bound: float
    low: Ints = field(compare=False)
    high: Ints = field(compare=False)
    state: FlowState = field(compare=False)
    prices: Floats = field(compare=False)


class Search:
    """Takes the node with the lowest bound, and dives from it towards less delay."""

    def __init__(self, network: Network, limits: Sequence[Limit], start: FlowState) -> None:
        self._network, self._limits = network, pack_limits(limits)
        # No flow costs this much, so a bound that reaches it proves that none keeps the limits.
        self._ceiling = 2 * network.cost(network.high) + network.price_scale
        self._best_cost, self._best_flow = self._ceiling, np.zeros_like(network.high)
        self._mix = np.zeros(len(network.high))
        self._closed_bound = math.inf
        self._heap: list[_Node] = []
        self.root_state, self.root_prices = start.copied(), np.zeros(len(limits))
        low = least_unmet(network, limits)
        self._dive = _Node(0.0, low, network.high, start, self.root_prices) if (low <= network.high).all() else None

    @property
    def flow(self) -> Ints | None:
        return self._best_flow if self._best_cost < self._ceiling else None

    @property
    def bound(self) -> float:
        """No flow that keeps the limits costs less. Infinite if there is none."""
        waiting = [node.bound for node in (self._dive, *self._heap[:1]) if node]
        lowest = min(self._best_cost, self._closed_bound, *waiting)
        return lowest if lowest < 0.75 * self._ceiling else math.inf

    def explore(self, nodes: int, tolerance: float, clock: Clock) -> None:
        """Go on until the best flow is proven within `tolerance`, or for so many more nodes."""
        for _ in range(nodes):
            if self.bound >= self._best_cost * (1 - tolerance) or not (self._dive or self._heap):
                return
            clock.check()
            node, self._dive = self._dive or heapq.heappop(self._heap), None
            self._visit(node, tolerance)

    def _visit(self, node: _Node, tolerance: float) -> None:
        network, state, prices = self._network, node.state.copied(), node.prices.copy()
        bound, self._best_cost = relax(
            network.graph, network.linear, network.quadratic, self._limits, node.low, node.high, *state, prices,
            network.price_scale, tolerance, self._best_cost, self._best_flow, self._mix,
        )  # fmt: skip
        if node.prices is self.root_prices:
            self.root_state, self.root_prices = state, prices.copy()
        bound = max(bound, node.bound)
        fraction = np.abs(self._mix - np.rint(self._mix))
        if bound >= self._best_cost * (1 - tolerance) or fraction.max() < _WHOLE:
            self._closed_bound = min(self._closed_bound, bound)
            return
        arc = self._branching_arc(fraction, prices)
        high, low = node.high.copy(), node.low.copy()
        high[arc], low[arc] = math.floor(self._mix[arc]), math.ceil(self._mix[arc])
        fewer, more = _Node(bound, node.low, high, state, prices), _Node(bound, low, node.high, state, prices)
        self._dive, later = (more, fewer) if arc >= network.unmet.start else (fewer, more)
        heapq.heappush(self._heap, later)

    def _branching_arc(self, fraction: Floats, prices: Floats) -> int:
        """Unmet demand first, as a unit of it costs far more than a detour. Then the link that weighs most."""
        limits, unmet = self._limits, self._network.unmet
        if fraction[unmet].max() >= _WHOLE:
            return unmet.start + int(fraction[unmet].argmax())
        split = fraction[limits.arc]
        marginal = limits.linear + 2 * limits.quadratic * self._mix[limits.arc]
        weight = (split >= _WHOLE) * (split + 0.1) * np.repeat(prices, np.diff(limits.first)) * marginal
        return int(limits.arc[weight.argmax()] if weight.max() > 0 else fraction.argmax())


def least_unmet(network: Network, limits: Sequence[Limit]) -> Ints:
    """Lower bounds on the arcs: what an AP cannot serve within its limit even with all capacity to itself.

    The relaxation alone would shed a fraction of a unit at each such AP, and leave them all to be branched on.
    """
    low = np.zeros_like(network.high)
    for limit in limits:
        if limit.ap is None:
            continue
        served = most_units(limit.linear, limit.quadratic, network.high[limit.arcs], limit.most)
        arc = network.unmet.start + limit.ap
        low[arc] = max(low[arc], network.graph.supply[limit.ap] - served)
    return low
