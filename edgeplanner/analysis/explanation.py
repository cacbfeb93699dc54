"""Why a plan costs what it does: its parts, its sites, its worst case and what each hardened item saves."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from edgeplanner.analysis.comparison_results import Table
from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS
from edgeplanner.domain.case import Case, ItemKey
from edgeplanner.domain.evaluation import Pricing, price
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.units import with_unit


class CostPart(NamedTuple):
    name: str
    cost: float
    share: float


class ApDelay(NamedTuple):
    site: str
    label: str
    demand: float
    unmet: float
    nominal_ms: float
    worst_ms: float
    limit_ms: float


class EnLoad(NamedTuple):
    site: str
    label: str
    load: int
    capacity: int


class SpikedItem(NamedTuple):
    key: ItemKey
    level: int
    workload: int
    spike: float  # g: the share of the item's largest spike
    added_ms: float
    cost: float


class ItemSaving(NamedTuple):
    """What would change if this item alone were left as it was, with the same workload."""

    key: ItemKey
    level: int
    workload: int
    payment: float
    delay_saved: float  # in the worst-case cost
    net_saving: float
    needed_by: tuple[str, ...]  # the APs that would then break their delay limits


@dataclass(frozen=True, eq=False)
class Explanation:
    """Each table's rows are in the order of the tuple that it shows."""

    case: Case
    pricing: Pricing
    breakdown: tuple[CostPart, ...]
    aps: tuple[ApDelay, ...]
    ens: tuple[EnLoad, ...]
    spiked: tuple[SpikedItem, ...]

    @property
    def cost(self) -> float:
        return self.pricing.cost

    @cached_property
    def savings(self) -> tuple[ItemSaving, ...]:
        """An item that was hardened before the plan is measured against no hardening."""
        savings = (_saving(self.case, self.pricing, k) for k in np.flatnonzero(self.pricing.item_level).tolist())
        return tuple(sorted(savings, key=lambda saving: -saving.net_saving))

    def breakdown_table(self) -> Table:
        rows = [
            [part.name, "notional" if at else "money spent", part.cost, 100 * part.share]
            for at, part in enumerate(self.breakdown)
        ]
        return ["Part", "Kind", self._cost("Cost"), "Share (%)"], rows

    def ap_table(self) -> Table:
        demand = [self._workload("Demand"), self._workload("Unmet")]
        header = ["Access point", *demand, "Nominal (ms)", "Worst (ms)", "Limit (ms)", "Headroom (ms)"]
        return header, [[*ap[1:], ap.limit_ms - ap.worst_ms] for ap in self.aps]

    def en_table(self) -> Table:
        rows = [[*en[1:], 100 * en.load / en.capacity if en.capacity else None] for en in self.ens]
        return ["Edge node", self._workload("Load"), self._workload("Capacity"), "Used (%)"], rows

    def spike_table(self) -> Table:
        rows = [
            [self.case.item_label(hit.key), hit.level, hit.workload, 100 * hit.spike, hit.added_ms, hit.cost]
            for hit in self.spiked
        ]
        item = "Link or segment" if self.case.segments else "Link"
        return [item, "Level", self._workload("Workload"), "Spike (%)", "Added delay (ms)", self._cost("Cost")], rows

    def _cost(self, title: str) -> str:
        return with_unit(title, self.case.units.cost_label)

    def _workload(self, title: str) -> str:
        return with_unit(title, self.case.units.workload_unit)


def explain(case: Case, plan: Plan) -> Explanation:
    """Take a plan's worst-case cost apart. No solver is used."""
    data = case.arrays
    pricing = price(data, *plan.to_arrays(case))
    figures = np.column_stack(
        [data.demand, pricing.ap_unmet, pricing.ap_nominal_delay_ms, pricing.ap_worst_delay_ms, data.max_delay_ms]
    )
    return Explanation(
        case,
        pricing,
        breakdown=_breakdown(pricing),
        aps=tuple(ApDelay(ap.id, ap.label, *row) for ap, row in zip(case.aps, figures.tolist(), strict=True)),
        ens=tuple(
            EnLoad(en.id, en.label, int(pricing.en_load[j]), int(data.capacity[j])) for j, en in enumerate(case.ens)
        ),
        spiked=_spiked_items(case, pricing),
    )


def _breakdown(pricing: Pricing) -> tuple[CostPart, ...]:
    parts = {
        "Hardening": pricing.hardening_cost,
        "Unmet demand": pricing.unmet_cost,
        "Delay from distance": pricing.distance_cost,
        "Delay from load": pricing.load_cost,
        "Delay from spikes": pricing.spike_cost,
    }
    return tuple(CostPart(name, cost, cost / pricing.cost if pricing.cost else 0.0) for name, cost in parts.items())


def _spiked_items(case: Case, pricing: Pricing) -> tuple[SpikedItem, ...]:
    data, hits = case.arrays, []
    for k in np.flatnonzero(pricing.item_spike > 1e-12):
        level, workload, spike = int(pricing.item_level[k]), int(pricing.item_load[k]), float(pricing.item_spike[k])
        added = spike * float(data.deviation[k])
        hits.append(SpikedItem(case.items[k].key, level, workload, spike, added, data.delay_penalty * added * workload))
    return tuple(sorted(hits, key=lambda hit: -hit.cost))


def _saving(case: Case, pricing: Pricing, index: int) -> ItemSaving:
    data, item, levels = case.arrays, case.items[index], pricing.item_level.copy()
    level = int(levels[index])
    levels[index] = item.existing_level if item.existing_level != level else 0
    without = price(data, levels, pricing.link_workload)
    limit = data.max_delay_ms + DELAY_TOLERANCE_MS
    needed = np.flatnonzero((pricing.ap_worst_delay_ms <= limit) & (without.ap_worst_delay_ms > limit))
    saved, payment = max(without.spike_cost - pricing.spike_cost, 0.0), float(data.price[index, level])
    net, workload = saved - payment / data.purchase_life, int(pricing.item_load[index])
    return ItemSaving(item.key, level, workload, payment, saved, net, tuple(case.aps[i].id for i in needed))
