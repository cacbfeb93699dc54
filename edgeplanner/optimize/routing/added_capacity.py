"""The least capacity to add, at ENs and on segments, so that each of several damaged networks can be routed.

This is Benders decomposition. The master chooses whole additions. A network that cannot be routed with them gives a
cut from its LP. Where only whole units or `max_links` stand in the way, its own rows join the master instead.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import NO_LIMIT, CaseArrays, Floats, Ints
from edgeplanner.domain.evaluation import Pricing
from edgeplanner.optimize.routing.program import WHOLE, Program
from edgeplanner.optimize.routing.routing_rows import RoutingRows
from edgeplanner.optimize.routing.worst_case import route_for_worst_case

# Past this effort the additions are completed one network at a time, and the bound says how far off that may be.
_ROUNDS = 200
_MASTER_NODES = 2000
_MASTER_LINKS = 2000
_SHORT = 1e-4


class Damaged(NamedTuple):
    """`data` has today's capacities, but a `max_load` that ignores them. `routed` keeps all limits except those."""

    data: CaseArrays
    routed: Pricing


class Additions(NamedTuple):
    units: Ints  # for each EN, then each segment
    bound: int  # no smaller total will do


def least_added_capacity(
    networks: Sequence[Damaged], levels: Ints, on_bound: Callable[[int], None] = lambda _: None
) -> Additions:
    needs = [_Need(network, levels) for network in networks]
    enough = np.max([need.enough for need in needs], axis=0)
    master = Program()
    # No load exceeds the whole demand, and what no network can use is never worth adding.
    most = np.where(_capacities(networks[0].data) < NO_LIMIT, networks[0].data.max_served.sum(), 0)
    added = master.columns(len(enough), 1, high=most, whole=True)
    units, bound, joined = np.zeros_like(enough), 0, dict[int, RoutingRows]()
    for _ in range(_ROUNDS):
        on_bound(bound)
        cuts = [cut for need in needs if (cut := need.cut(units))]
        for weights, least in cuts:
            master.rows(1, (0, added, weights), low=least)
        if not cuts:
            failing = next((k for k, need in enumerate(needs) if k not in joined and not need.is_met(units)), None)
            if failing is None:
                return Additions(units, bound)
            need = needs[failing]
            if (len(joined) + 1) * np.count_nonzero(need.data.max_load) > _MASTER_LINKS:
                break
            joined[failing] = RoutingRows(master, need.data, levels, need.near, added)
        values, proven = _solve(master, list(joined.values()))
        bound = max(bound, math.ceil(max(proven, 0) - _SHORT)) if proven < math.inf else bound
        if values is None:
            break
        units = np.rint(values[added]).astype(np.int64)
    for need in needs:
        on_bound(bound)
        units = need.completed(units)
    return Additions(min(units, enough, key=np.sum), bound)


def _solve(program: Program, blocks: Sequence[RoutingRows], nodes: int = _MASTER_NODES) -> tuple[Floats | None, float]:
    while True:
        values, bound = program.solve_whole(0.0, nodes)
        if values is None or not sum(block.refine(values) for block in blocks):
            return values, bound


def _capacities(data: CaseArrays) -> Ints:
    return np.concatenate([data.capacity, data.segment_capacity])


class _Need:
    """One damaged network, with an LP for the capacity that it still lacks."""

    def __init__(self, network: Damaged, levels: Ints) -> None:
        self.data, self._levels, routed = network.data, levels, network.routed
        self.near = routed.link_workload
        loads = np.concatenate([routed.en_load.astype(np.int64), routed.item_load[self.data.link_count :]])
        self.enough = np.maximum(loads - _capacities(self.data), 0)
        self._program = Program()
        self._added = self._program.columns(len(loads), 1, whole=True)
        self._rows = RoutingRows(self._program, self.data, levels, self.near, self._added)

    def cut(self, units: Ints) -> tuple[Floats, float] | None:
        """Weights and a least value for Σ weight·added, which these additions miss. None if the LP fits in them."""
        self._program.set_bounds(self._added, units, math.inf)
        while True:
            values, total = self._program.solve_relaxed()
            if values is None:
                return None
            if total - units.sum() > _SHORT:
                weights = np.clip(1 - self._program.reduced_costs(self._added), 0, 1)
                return weights, total - units.sum() + weights @ units - 10 * WHOLE
            if not self._rows.refine(values):
                return None

    def is_met(self, units: Ints) -> bool:
        if (units >= self.enough).all():
            return True
        data, capacity = self.data, _capacities(self.data) + units
        raised = replace(data, capacity=capacity[: data.en_count], segment_capacity=capacity[data.en_count :])
        return route_for_worst_case(raised, self._levels, self.near, aim=1).pricing is not None

    def completed(self, units: Ints) -> Ints:
        """These additions, and as few more as this network needs."""
        if self.is_met(units):
            return units
        self._program.set_bounds(self._added, units, math.inf)
        values, _ = _solve(self._program, [self._rows], nodes=50)
        return np.maximum(units, self.enough) if values is None else np.rint(values[self._added]).astype(np.int64)
