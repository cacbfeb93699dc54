"""Routing against the worst case as a MILP. Its LP gives the bound, and a dive from there gives whole units."""

from __future__ import annotations

import math

import numpy as np

from edgeplanner.domain.arrays import CaseArrays, Floats, Ints
from edgeplanner.domain.evaluation import price
from edgeplanner.optimize.routing.network import limited_aps, never_served_cost, price_scale
from edgeplanner.optimize.routing.program import WHOLE, Program
from edgeplanner.optimize.routing.rerouting import Rerouting, can_run
from edgeplanner.optimize.routing.routing_rows import RoutingRows

_NODES = 30
# Whether any workload exists matters more than the last digits of its cost.
_NODES_FOR_A_FIRST_WORKLOAD = 2000
_ROUNDED_AT_ONCE, _NEXT_TO_NOTHING = 0.2, 3e-5
# At such a gap, more secants are not worth another MILP.
_ROUGH = 5e-4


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
        """Branch only if the dive finds nothing, or leaves a gap over `tolerated`."""
        found, rows = self._found, self._rows
        relaxed, bound = self._relax()
        found.raise_bound(bound)
        if relaxed is not None and found.gap > aim:
            self._dive(relaxed, bound)
            if found.gap > max(aim, tolerated) and limited_aps(self._data).any():
                # First choose among the links that the LP or `near` uses.
                self._program.set_bounds(rows.workloads, 0, rows.high * (relaxed + self._near > WHOLE)[rows.links])
                self._branch(max(aim, tolerated), _NODES)
            self._program.set_bounds(rows.workloads, 0, rows.high)
        if found.gap > max(aim, tolerated):
            found.raise_bound(
                self._branch(max(aim, tolerated / 4), _NODES if found.pricing else _NODES_FOR_A_FIRST_WORKLOAD)
            )
        if found.pricing is None:
            found.slow_aps = tuple(sorted(rows.watched))

    def _relax(self) -> tuple[Floats | None, float]:
        while True:
            values, bound = self._program.solve_relaxed()
            if values is None or not self._rows.refine(values):
                return None if values is None else self._rows.read(values), bound * self._unit

    def _dive(self, workloads: Floats, cost: float) -> None:
        """Tighten bounds and solve the LP again, until the workloads are whole and on few enough links.

        Each step takes the first tightening that costs next to nothing, or else the cheapest.
        """
        rows = self._rows
        low, high = np.zeros(self._data.link_count), self._data.max_load.astype(float)
        while options := self._tightenings(workloads, low, high):
            tried = []
            for new_low, new_high in options:
                self._program.set_bounds(rows.workloads, new_low[rows.links], new_high[rows.links])
                relaxed, new_cost = self._relax()
                if relaxed is not None:
                    tried.append((new_cost, relaxed, new_low, new_high))
                    if new_cost <= cost * (1 + _NEXT_TO_NOTHING):
                        break
            if not tried:
                return
            cost, workloads, low, high = min(tried, key=lambda step: step[0])
        self._offer(workloads)

    def _tightenings(self, workloads: Floats, low: Floats, high: Floats) -> list[tuple[Floats, Floats]]:
        """New bounds to try, the most promising first."""
        data, used = self._data, workloads > WHOLE
        crowded = np.flatnonzero(data.sum_by_ap(used) > data.max_links)
        if len(crowded):
            own = data.link_ap == crowded[0]
            links = np.flatnonzero(own & used)
            lightest = links[np.lexsort((workloads[links], self._near[links] > 0))]
            return [(low, np.where((own & ~used) | (np.arange(len(own)) == link), 0, high)) for link in lightest]
        nearest = np.rint(workloads)
        miss = np.abs(workloads - nearest)
        split = np.flatnonzero(miss > WHOLE)
        if not len(split):
            return []
        split = split[np.argsort(miss[split], kind="stable")]
        other_way = nearest + np.sign(workloads - nearest)
        options = []
        for links, target in (
            (split[: math.ceil(_ROUNDED_AT_ONCE * len(split))], nearest),
            (split[:1], nearest),
            (split[:1], other_way),
        ):
            new_low, new_high, up = low.copy(), high.copy(), target[links] > workloads[links]
            new_low[links[up]], new_high[links[~up]] = target[links[up]], target[links[~up]]
            options.append((new_low, new_high))
        return options

    def _offer(self, workloads: Floats) -> bool:
        """Whether the workloads keep the limits once they are priced exactly."""
        pricing = price(self._data, self._levels, np.rint(workloads).astype(np.int64))
        if runs := can_run(self._data, pricing):
            self._found.offer(pricing)
        return runs

    def _branch(self, aim: float, nodes: int) -> float:
        """Returns the bound within the present bounds on the workloads."""
        best_bound = -math.inf
        while True:
            values, bound = self._program.solve_whole(0.5 * aim, nodes)
            best_bound = max(best_bound, bound * self._unit)
            if values is None:
                return best_bound
            if self._offer(self._rows.read(values)):
                assert self._found.pricing is not None
                if aim >= _ROUGH or self._found.pricing.cost * (1 - aim) <= best_bound:
                    return best_bound
            if not self._rows.refine(values):
                return best_bound
