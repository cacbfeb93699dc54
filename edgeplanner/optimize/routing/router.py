"""The cheapest workload, in whole units and under all limits, once the delays are known."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS, CaseArrays, Floats, Ints
from edgeplanner.domain.result import relative_gap
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.routing.limited_flow import LimitedFlow
from edgeplanner.optimize.routing.link_choice import LinkChoice
from edgeplanner.optimize.routing.network import (
    Limit,
    Network,
    build_graph,
    build_network,
    delay_allowance,
    never_served_cost,
    overloaded_segments,
)


@dataclass(frozen=True, eq=False)
class Routing:
    """If no workload keeps the limits, this is the cheapest one with the delay limits lifted, or the unmet ones too.

    Capacities and `max_links` always hold.
    """

    workload: Ints
    cost: float  # of delay and unmet demand, without the hardening payment
    bound: float  # the cost itself, unless a delay limit, a segment's capacity or `max_links` binds
    keeps_limits: bool
    en_price: Floats  # what a unit of capacity is worth
    ap_price: Floats  # what it costs to serve one more unit
    delay_price: Floats  # what a unit·ms of an AP's delay limit is worth

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)


class Router:
    """Routes many scenarios of one case. Each starts from the same flow, so no answer depends on an earlier one.

    In a scenario, each of the x units on a link sees `delay + crowding·x`, where `delay` includes the spikes of its
    segments. Pass typical values to start from. Under `max_links`, the links of a `planned` workload are tried first.
    """

    def __init__(self, data: CaseArrays, delay: Floats, crowding: Floats, planned: Ints | None = None) -> None:
        self._data, self._graph, self._choice = data, build_graph(data), LinkChoice(data, planned)
        self._overloaded = partial(overloaded_segments, data)
        network = build_network(data, self._graph, delay, crowding, data.max_load)
        start = network.cheapest(network.empty_state())
        self._start = start or network.empty_state()
        fitted = start and self._choice.cheapest(network, start, self._overloaded, Clock(), exact=False).flow
        self._demand_fits = fitted is not None
        if fitted is not None:
            self._fitted_choice = LinkChoice(data, fitted[: data.link_count])
            self._choice = self._fitted_choice if planned is None else self._choice

    def route(self, delay: Floats, crowding: Floats, clock: Clock | None = None, *, exact: bool = True) -> Routing:
        network, clock = build_network(self._data, self._graph, delay, crowding, self._data.max_load), clock or Clock()
        if not self._demand_fits:
            high = network.high.copy()
            high[network.unmet] = self._data.max_served
            network = replace(network, high=high)
        cheapest = network.cheapest(self._start)
        assert cheapest is not None
        if self._demand_fits:
            broken = partial(self._broken_limits, delay, crowding)
            best = self._choice.cheapest(network, cheapest, broken, clock, exact=exact)
            if best.flow is not None:
                return self._routing(network, best, keeps_limits=True)
        choice = self._fitted_choice if self._demand_fits else self._choice
        lifted = choice.cheapest(network, cheapest, self._overloaded, clock, exact=exact)
        return self._routing(network, lifted, keeps_limits=False)

    def _broken_limits(self, delay: Floats, crowding: Floats, flow: Ints) -> list[Limit]:
        data = self._data
        workload = flow[: data.link_count]
        total = data.sum_by_ap((delay + crowding * workload) * workload)
        limits = self._overloaded(flow)
        for ap in np.flatnonzero(total > (data.max_delay_ms + DELAY_TOLERANCE_MS) * data.demand).tolist():
            links = np.flatnonzero(data.link_ap == ap)
            limits.append(Limit(ap, links, delay[links], crowding[links], delay_allowance(data, ap)))
        return limits

    def _routing(self, network: Network, best: LimitedFlow, keeps_limits: bool) -> Routing:
        assert best.flow is not None
        data, cost = self._data, network.cost(best.flow)
        delay_price = np.zeros(data.ap_count)
        for limit, price in zip(best.limits, best.prices, strict=True):
            if limit.ap is not None:
                delay_price[limit.ap] = price
        value, fixed = best.potential[-1] - best.potential[:-1], never_served_cost(data)
        return Routing(
            workload=best.flow[: data.link_count],
            cost=fixed + cost,
            bound=fixed + min(best.bound, cost),
            keeps_limits=keeps_limits,
            en_price=np.maximum(value[data.ap_count :], 0),
            ap_price=value[: data.ap_count],
            delay_price=delay_price,
        )
