"""The cheapest workload, in whole units and under all limits, once the delays are known."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS, CaseArrays, Floats, Ints
from edgeplanner.domain.result import relative_gap
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.routing.limited_flow import LimitedFlow, cheapest_within_limits
from edgeplanner.optimize.routing.network import Limit, Network, build_graph, build_network, delay_allowance


@dataclass(frozen=True, eq=False)
class Routing:
    """If no workload keeps the limits, this is the cheapest one with the delay limits lifted, or the unmet ones too."""

    workload: Ints
    cost: float  # of delay and unmet demand, without the hardening payment
    bound: float  # the cost itself, unless a delay limit binds
    keeps_limits: bool
    en_price: Floats  # what a unit of capacity is worth
    ap_price: Floats  # what it costs to serve one more unit
    delay_price: Floats  # what a unit·ms of an AP's delay limit is worth

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound)


class Router:
    """Routes many scenarios of one case. Each starts from the same flow, so no answer depends on an earlier one.

    In a scenario, each of the x units on a link sees `delay + crowding·x`. Pass typical values to start from.
    """

    def __init__(self, data: CaseArrays, delay: Floats, crowding: Floats) -> None:
        self._data, self._graph = data, build_graph(data)
        network = build_network(data, self._graph, delay, crowding, data.max_load)
        start = network.cheapest(network.empty_state())
        self._demand_fits = start is not None
        self._start = start or network.empty_state()

    def route(self, delay: Floats, crowding: Floats, clock: Clock | None = None, *, exact: bool = True) -> Routing:
        network = build_network(self._data, self._graph, delay, crowding, self._data.max_load)
        if not self._demand_fits:
            high = network.high.copy()
            high[network.unmet] = self._data.max_served
            network = replace(network, high=high)
        cheapest = network.cheapest(self._start)
        assert cheapest is not None
        unlimited = LimitedFlow(cheapest.flow, network.cost(cheapest.flow), (), np.zeros(0), cheapest.potential)
        if self._demand_fits:
            broken = partial(self._broken_limits, delay, crowding)
            best = cheapest_within_limits(network, cheapest, broken, clock or Clock(), exact=exact)
            if best.flow is not None:
                return self._routing(network, best, keeps_limits=True)
        return self._routing(network, unlimited, keeps_limits=False)

    def _broken_limits(self, delay: Floats, crowding: Floats, flow: Ints) -> list[Limit]:
        data = self._data
        workload = flow[: data.link_count]
        total = data.sum_by_ap((delay + crowding * workload) * workload)
        limits = []
        for ap in np.flatnonzero(total > (data.max_delay_ms + DELAY_TOLERANCE_MS) * data.demand).tolist():
            links = np.flatnonzero(data.link_ap == ap)
            limits.append(Limit(ap, links, delay[links], crowding[links], delay_allowance(data, ap)))
        return limits

    def _routing(self, network: Network, best: LimitedFlow, keeps_limits: bool) -> Routing:
        assert best.flow is not None
        data, cost = self._data, network.cost(best.flow)
        never_served = float(data.unmet_penalty @ (data.demand - data.max_served))
        delay_price = np.zeros(data.ap_count)
        delay_price[[limit.ap for limit in best.limits]] = best.prices
        value = best.potential[-1] - best.potential[:-1]
        return Routing(
            workload=best.flow[: data.link_count],
            cost=never_served + cost,
            bound=never_served + min(best.bound, cost),
            keeps_limits=keeps_limits,
            en_price=np.maximum(value[data.ap_count :], 0),
            ap_price=value[: data.ap_count],
            delay_price=delay_price,
        )
