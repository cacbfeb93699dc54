"""The cheapest whole flow in which no AP uses more than its `max_links`.

That is NP-hard, so only a case with few choices is solved exactly. Any other gets a local search and a true bound.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from edgeplanner.domain.arrays import CaseArrays, Flags, Ints
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.routing.limited_flow import BrokenLimits, LimitedFlow, cheapest_within_limits
from edgeplanner.optimize.routing.link_choice_kernels import choose_links, link_choice_bound
from edgeplanner.optimize.routing.network import FlowState, Limit, Network, limited_aps

_MOST_ENUMERATED = 64
_REPRICINGS = 4
_MILP_GAP = 0.02


class LinkChoice:
    """The search starts from the links that the `planned` workload uses."""

    def __init__(self, data: CaseArrays, planned: Ints | None = None) -> None:
        self._data, self._limited = data, limited_aps(data)
        self._has_limits = bool(self._limited.any())
        if self._has_limits:
            self._live = data.max_load > 0
            self._free = ~self._limited[data.link_ap]
            self._planned = self._live if planned is None else self._live & (planned > 0) | self._free
            self._link_counts = data.sum_by_ap(self._live).astype(np.int64)

    def cheapest(
        self, network: Network, start: FlowState, broken_limits: BrokenLimits, clock: Clock, *, exact: bool = True
    ) -> LimitedFlow:
        """As `cheapest_within_limits`, and within `max_links` too."""
        relaxed = cheapest_within_limits(network, start, broken_limits, clock, exact=exact)
        if not self._has_limits or relaxed.flow is None or self._fits(self._used(network, relaxed.flow)):
            return relaxed

        best, best_cost, bounds = None, math.inf, [math.inf]
        enumerated = self._choice_count() <= _MOST_ENUMERATED
        for usable, state in self._all_choices(start) if enumerated else self._search(network, start, broken_limits):
            clock.check()
            narrowed = self._narrowed(network, usable)
            if (cheapest := narrowed.cheapest(state)) is None or network.cost(cheapest.flow) >= best_cost:
                continue
            found = cheapest_within_limits(narrowed, cheapest, broken_limits, clock, exact=exact)
            bounds.append(found.bound)
            if found.flow is not None and network.cost(found.flow) < best_cost:
                best, best_cost = found, network.cost(found.flow)
                if not enumerated and not found.limits:
                    break
        if enumerated:
            return (best or relaxed._replace(flow=None))._replace(bound=min(bounds))
        if best is None:
            return self._by_milp(network, relaxed, broken_limits, clock)
        return best._replace(bound=max(relaxed.bound, *(self._bound(network, each) for each in (relaxed, best))))

    def _used(self, network: Network, flow: Ints) -> Flags:
        return flow[: network.unmet.start].reshape(-1, self._data.link_count).max(axis=0) > 0

    def _fits(self, usable: Flags) -> bool:
        return bool((self._data.sum_by_ap(usable) <= self._data.max_links).all())

    def _narrowed(self, network: Network, usable: Flags) -> Network:
        high = network.high.copy()
        high[: network.unmet.start] *= np.tile(usable, network.unmet.start // len(usable))
        return replace(network, high=high)

    def _choice_count(self) -> int:
        counts = self._link_counts[self._limited].tolist(), self._data.max_links[self._limited].tolist()
        return math.prod(map(math.comb, *counts))

    def _all_choices(self, start: FlowState) -> Iterator[tuple[Flags, FlowState]]:
        data = self._data
        by_ap = (
            combinations(np.flatnonzero(self._live & (data.link_ap == ap)), data.max_links[ap])
            for ap in np.flatnonzero(self._limited)
        )
        for choice in product(*by_ap):
            usable = self._free.copy()
            usable[np.concatenate(choice)] = True
            yield usable, start

    def _search(self, network: Network, start: FlowState, broken: BrokenLimits) -> Iterator[tuple[Flags, FlowState]]:
        """The local search knows no side limits. So each limit that its flow breaks is priced in, ever higher."""
        usable = self._planned
        for attempt in range(_REPRICINGS):
            if (found := self._improved(network, usable, start)) is None:
                break
            yield found
            usable, start = found
            if not (limits := broken(start.flow)):
                break
            linear, quadratic, weight = (
                network.linear.copy(),
                network.quadratic.copy(),
                4**attempt * network.price_scale,
            )
            for limit in limits:
                linear[limit.arcs] += weight * limit.linear * (1 if limit.segment is None else 4)
                quadratic[limit.arcs] += weight * limit.quadratic
            network = replace(network, linear=linear, quadratic=quadratic)
        if self._fits(self._planned & self._live):
            yield self._planned, start

    def _improved(self, network: Network, usable: Flags, start: FlowState) -> tuple[Flags, FlowState] | None:
        """Start from these links. If the demand does not fit, open more, and at last let it go unmet on the way."""
        data = self._data
        spare = (data.sum_by_ap(usable & self._live) < data.max_links)[data.link_ap]
        most = np.where(self._limited, data.max_links, 0)
        for opened, elastic in ((usable, False), (usable | spare, False), (usable | spare, True), (self._live, True)):
            chosen, state, searched = opened | self._free, start.copied(), _elastic(network) if elastic else network
            if choose_links(network.graph, searched.linear, searched.quadratic, searched.high, most, chosen, *state):
                fitted = self._narrowed(network, chosen).cheapest(state) if elastic else state
                if fitted is not None:
                    return chosen, fitted
        return None

    def _bound(self, network: Network, at: LimitedFlow) -> float:
        most = np.minimum(self._data.max_links, self._link_counts)
        arcs = network.graph, network.linear, network.quadratic, network.high
        return link_choice_bound(*arcs, most, self._data.link_count, at.potential)

    def _by_milp(self, network: Network, relaxed: LimitedFlow, broken: BrokenLimits, clock: Clock) -> LimitedFlow:
        from edgeplanner.optimize.routing.flow_milp import solve_flow_milp

        assert relaxed.flow is not None
        limits: list[Limit] = list(relaxed.limits)
        likely = self._narrowed(network, self._used(network, relaxed.flow) | self._planned)
        searched = network if self._planned.all() else likely  # far smaller, and usually enough
        while True:
            flow, bound = solve_flow_milp(searched, limits, relaxed.flow, _MILP_GAP, clock, self._data)
            if flow is None and searched is not network:
                searched = network
            elif flow is None or not (more := broken(flow)):
                bound = bound if searched is network else 0.0
                return LimitedFlow(
                    flow, max(bound, relaxed.bound), (*limits,), np.zeros(len(limits)), relaxed.potential
                )
            else:
                limits += more


def _elastic(network: Network) -> Network:
    """Any demand may go unmet, but at a price that rises so steeply that a search spreads it thin or avoids it."""
    high, quadratic, unmet = network.high.copy(), network.quadratic.copy(), network.unmet
    quadratic[unmet] = (network.linear.max() + network.price_scale) / (high[unmet] + 1)
    high[unmet] = network.graph.supply[: unmet.stop - unmet.start]
    return replace(network, high=high, quadratic=quadratic)
