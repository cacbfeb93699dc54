"""The cheapest whole flow under side limits. Few of them bind, so each joins only once a flow has broken it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.domain.result import relative_gap
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.routing.branching import Search
from edgeplanner.optimize.routing.network import FlowState, Limit, Network

GUARANTEED_GAP = 1e-3
# A few nodes nearly always close the gap. Only where many limits bind at once does the search stop at the guarantee.
_EXACT_GAP, _EXACT_NODES = 1e-7, 12
_FURTHER_NODES = 300

BrokenLimits = Callable[[Ints], Sequence[Limit]]


class LimitedFlow(NamedTuple):
    flow: Ints | None  # None if no flow was found that keeps the limits
    bound: float  # infinite if there is none
    limits: tuple[Limit, ...]  # those that had to join
    prices: Floats  # of those limits in the relaxation
    potential: Floats  # at those prices


def cheapest_within_limits(
    network: Network,
    cheapest: FlowState,
    broken_limits: BrokenLimits,
    clock: Clock,
    *,
    exact: bool = True,
) -> LimitedFlow:
    """Start from the network's `cheapest` flow. Without `exact`, stop as soon as the gap is the guaranteed one."""
    best = LimitedFlow(cheapest.flow, network.cost(cheapest.flow), (), np.zeros(0), cheapest.potential)
    while best.flow is not None and (broken := broken_limits(best.flow)):
        limits = (*best.limits, *broken)
        search = Search(network, limits, cheapest)
        if exact:
            search.explore(_EXACT_NODES, _EXACT_GAP, clock)
        search.explore(_FURTHER_NODES, GUARANTEED_GAP, clock)
        flow, bound = search.flow, search.bound
        if not _is_proven(network, flow, bound):
            from edgeplanner.optimize.routing.flow_milp import solve_flow_milp

            near = search.root_state.flow if flow is None else flow
            flow, bound = solve_flow_milp(network, limits, near, GUARANTEED_GAP, clock)
        best = LimitedFlow(flow, bound, limits, search.root_prices, search.root_state.potential)
    return best


def _is_proven(network: Network, flow: Ints | None, bound: float) -> bool:
    return bound == math.inf if flow is None else relative_gap(network.cost(flow), bound) <= GUARANTEED_GAP
