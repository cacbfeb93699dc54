"""Large neighbourhood search: plan a district of a large case again, with the rest of the best plan held as it is.

A district is some APs that share ENs, and a few from elsewhere with which they can trade budget.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from edgeplanner.domain.arrays import CaseArrays, Flags, Ints
from edgeplanner.domain.evaluation import price
from edgeplanner.optimize.decomposition.spike_cost import best_beta
from edgeplanner.optimize.incumbent import Incumbent
from edgeplanner.optimize.problem import Problem

_DISTRICT_APS = 40
_TRADING_APS = 15
_GAP_SHARE = 0.2
_BY_AP = ("demand", "min_served", "max_served", "unmet_penalty", "max_delay_ms", "max_links")
_BY_LINK = ("min_delay", "load_impact", "deviation", "price", "exposure", "allowed", "existing_level", "base_level")


def district_around(data: CaseArrays, seed_ap: int, in_use: Flags, traders: Ints) -> Flags:
    """The APs nearest to the seed through the links in use, and the first few traders."""
    inside = np.arange(data.ap_count) == seed_ap
    while (room := _DISTRICT_APS - int(inside.sum())) > 0:
        reached = data.sum_by_en(1.0 * inside[data.link_ap])
        pull = data.sum_by_ap(reached[data.link_en] * (0.1 + in_use)) * ~inside
        nearest = np.argsort(-pull, kind="stable")[: min(room, int(inside.sum()) + 4)]
        if not pull[nearest].any():
            break
        inside[nearest[pull[nearest] > 0]] = True
    inside[traders[:_TRADING_APS]] = True
    return inside


class District(Incumbent):
    """The incumbent of the district's own problem. Its cost is taken at the β of the whole case's best plan."""

    def __init__(self, whole: Incumbent, aps: Flags) -> None:
        assert whole.plan is not None
        data, (levels, workloads) = whole.problem.data, whole.plan
        self._whole, self._links, self._outside = whole, aps[data.link_ap], whole.plan
        own = _part_of(data, aps, levels, workloads)
        super().__init__(Problem(own, whole.problem.money_unit, np.arange(own.link_count)), whole.gap, whole.clock)
        self.plan, self.beta = (levels[self._links], workloads[self._links]), best_beta(data, levels, workloads)
        pricing, weight = price(own, *self.plan), own.delay_penalty * own.deviation * self.plan[1]
        spikes = own.uncertainty_budget * self.beta + own.exposure_at(self.plan[0]) @ np.maximum(weight - self.beta, 0)
        self.cost = pricing.cost - pricing.spike_cost + float(spikes)
        # Γβ is the whole case's, so the gap is taken as the district's share of the whole case's gap.
        self.gap *= _GAP_SHARE * whole.cost * aps.mean() / max(self.cost, 1e-9)

    def offer(self, levels: Ints, workloads: Ints) -> None:
        all_levels, all_workloads = (values.copy() for values in self._outside)
        all_levels[self._links], all_workloads[self._links] = levels, workloads
        before = self._whole.cost
        self._whole.offer(all_levels, all_workloads)
        self.cost -= before - self._whole.cost

    def heartbeat(self) -> None:
        self._whole.heartbeat()


def _part_of(data: CaseArrays, aps: Flags, levels: Ints, workloads: Ints) -> CaseArrays:
    """These APs, with the capacity and the budget that the plan's other APs leave."""
    links = aps[data.link_ap]
    ens, link_en = np.unique(data.link_en[links], return_inverse=True)
    capacity = (data.capacity - data.sum_by_en(workloads * ~links).astype(np.int64))[ens]
    return replace(
        data,
        **{name: getattr(data, name)[aps] for name in _BY_AP},
        **{name: getattr(data, name)[links] for name in _BY_LINK},
        link_ap=(np.cumsum(aps) - 1)[data.link_ap[links]],
        link_en=link_en,
        capacity=capacity,
        max_load=np.minimum(data.max_load[links], capacity[link_en]),
        budget=max(0.0, data.budget - float(data.price_at(levels)[~links].sum())),
    )
