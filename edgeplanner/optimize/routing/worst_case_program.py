"""Routing against the worst case as a MILP. Its LP gives the bound, and a small MILP near that gives whole units."""

from __future__ import annotations

import math

import numpy as np

from edgeplanner.domain.arrays import CaseArrays, Floats, Ints
from edgeplanner.domain.evaluation import price
from edgeplanner.optimize.routing.network import never_served_cost, price_scale
from edgeplanner.optimize.routing.program import WHOLE, Program
from edgeplanner.optimize.routing.rerouting import Rerouting, can_run
from edgeplanner.optimize.routing.routing_rows import RoutingRows

_NODES = 200
# Whether any workload exists matters more than the last digits of its cost.
_NODES_FOR_A_FIRST_WORKLOAD = 5000


class WorstCaseProgram:
    """Improves `found`. `near` is a workload that the answer should resemble."""

    def __init__(self, data: CaseArrays, levels: Ints, near: Ints, found: Rerouting) -> None:
        self._data, self._levels, self._near, self._found = data, levels, near, found
        self._unit = price_scale(data)
        self._program = Program((data.payment(levels) / data.purchase_life + never_served_cost(data)) / self._unit)
        self._rows = RoutingRows(self._program, data, levels, near)
        self._program.set_costs(self._rows.unmet, data.unmet_penalty / self._unit)
        if data.delay_penalty:
            self._program.set_costs(*self._rows.worst_delay(np.arange(len(self._rows.links))))

    def solve(self, aim: float, tolerated: float) -> None:
        """Branch on the whole model only if rounding finds nothing, or leaves a gap over `tolerated`."""
        found = self._found
        relaxed = self._relax()
        if relaxed is not None and found.gap > aim:
            self._round(relaxed, aim)
        if found.gap > max(aim, tolerated):
            found.raise_bound(self._branch(aim, _NODES if found.pricing else _NODES_FOR_A_FIRST_WORKLOAD))
        if found.pricing is None:
            found.slow_aps = tuple(sorted(self._rows.watched))

    def _relax(self) -> Floats | None:
        while True:
            values, bound = self._program.solve_relaxed()
            self._found.raise_bound(bound * self._unit)
            if values is None or not self._rows.refine(values):
                return None if values is None else self._rows.read(values)

    def _round(self, relaxed: Floats, aim: float) -> None:
        """Round each workload up or down. If that uses too many links, choose among those of the LP and `near`."""
        data, rows = self._data, self._rows
        low, high = np.floor(relaxed + WHOLE), np.ceil(relaxed - WHOLE)
        if (data.sum_by_ap(high > 0) > data.max_links).any():
            low, high = 0 * low, np.where(high + self._near > 0, data.max_load, 0)
        self._program.set_bounds(rows.workloads, low[rows.links], high[rows.links])
        self._branch(aim, _NODES)
        self._program.set_bounds(rows.workloads, 0, rows.high)

    def _branch(self, aim: float, nodes: int) -> float:
        """Returns the bound within the present bounds on the workloads."""
        best_bound = -math.inf
        while True:
            values, bound = self._program.solve_whole(0.5 * aim, nodes)
            best_bound = max(best_bound, bound * self._unit)
            if values is None:
                return best_bound
            pricing = price(self._data, self._levels, np.rint(self._rows.read(values)).astype(np.int64))
            if can_run(self._data, pricing):
                self._found.offer(pricing)
                if pricing.cost * (1 - aim) <= best_bound:
                    return best_bound
            if not self._rows.refine(values):
                return best_bound
