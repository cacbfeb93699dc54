"""Why a plan costs what it does: its parts, its sites, its worst case and what each hardened link saves."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from edgeplanner.analysis.comparison_results import Table
from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS
from edgeplanner.domain.case import Case, LinkKey
from edgeplanner.domain.evaluation import Pricing, price, worst_spikes
from edgeplanner.domain.plan import Plan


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


class SpikedLink(NamedTuple):
    key: LinkKey
    level: int
    workload: int
    spike: float  # g: the share of the link's largest spike
    added_ms: float
    cost: float


class LinkSaving(NamedTuple):
    """What would change if this link alone were left as it was, with the same workload."""

    key: LinkKey
    level: int
    workload: int
    payment: float
    delay_saved: float  # in the worst-case cost
    net_saving: float
    needed_by: tuple[str, ...]  # the AP, if it would then break its delay limit


@dataclass(frozen=True, eq=False)
class Explanation:
    """Each table's rows are in the order of the tuple that it shows."""

    cost: float
    breakdown: tuple[CostPart, ...]
    aps: tuple[ApDelay, ...]
    ens: tuple[EnLoad, ...]
    spiked: tuple[SpikedLink, ...]
    savings: tuple[LinkSaving, ...]

    def breakdown_table(self) -> Table:
        return ["Part", "Cost", "Share (%)"], [[part.name, part.cost, 100 * part.share] for part in self.breakdown]

    def ap_table(self) -> Table:
        header = ["Access point", "Demand", "Unmet", "Nominal (ms)", "Worst (ms)", "Limit (ms)", "Headroom (ms)"]
        return header, [[*ap[1:], ap.limit_ms - ap.worst_ms] for ap in self.aps]

    def en_table(self) -> Table:
        rows = [[*en[1:], 100 * en.load / en.capacity if en.capacity else None] for en in self.ens]
        return ["Edge node", "Load", "Capacity", "Used (%)"], rows

    def spike_table(self) -> Table:
        rows = [[*hit.key, hit.level, hit.workload, 100 * hit.spike, hit.added_ms, hit.cost] for hit in self.spiked]
        return ["AP", "EN", "Level", "Workload", "Spike (%)", "Added delay (ms)", "Cost"], rows

    def saving_table(self) -> Table:
        header = [
            "AP",
            "EN",
            "Level",
            "Workload",
            "Payment",
            "Delay cost saved",
            "Net saving",
            "Needed for a delay limit",
        ]
        return header, [[*link.key, *link[1:-1], "yes" if link.needed_by else "no"] for link in self.savings]


def explain(case: Case, plan: Plan) -> Explanation:
    """Take a plan's worst-case cost apart. No solver is used."""
    data = case.arrays
    pricing = price(data, *plan.to_arrays(case))
    figures = np.column_stack(
        [data.demand, pricing.ap_unmet, pricing.ap_nominal_delay_ms, pricing.ap_worst_delay_ms, data.max_delay_ms]
    )
    return Explanation(
        cost=pricing.cost,
        breakdown=_breakdown(pricing),
        aps=tuple(ApDelay(ap.id, ap.label, *row) for ap, row in zip(case.aps, figures.tolist(), strict=True)),
        ens=tuple(
            EnLoad(en.id, en.label, int(pricing.en_load[j]), int(data.capacity[j])) for j, en in enumerate(case.ens)
        ),
        spiked=_spiked_links(case, pricing),
        savings=_savings(case, pricing),
    )


def _breakdown(pricing: Pricing) -> tuple[CostPart, ...]:
    parts = {
        "Hardening": pricing.payment,
        "Unmet demand": pricing.unmet_cost,
        "Delay from distance": pricing.distance_cost,
        "Delay from load": pricing.load_cost,
        "Delay from spikes": pricing.spike_cost,
    }
    return tuple(CostPart(name, cost, cost / pricing.cost if pricing.cost else 0.0) for name, cost in parts.items())


def _spiked_links(case: Case, pricing: Pricing) -> tuple[SpikedLink, ...]:
    data, hits = case.arrays, []
    for k in np.flatnonzero(pricing.link_spike > 1e-12):
        level, workload, spike = int(pricing.link_level[k]), int(pricing.link_workload[k]), float(pricing.link_spike[k])
        added = spike * float(data.deviation[k])
        hits.append(SpikedLink(case.links[k].key, level, workload, spike, added, data.delay_penalty * added * workload))
    return tuple(sorted(hits, key=lambda hit: -hit.cost))


def _savings(case: Case, pricing: Pricing) -> tuple[LinkSaving, ...]:
    """A link that was hardened before the plan is measured against no hardening."""
    data, levels = case.arrays, pricing.link_level
    listed = np.flatnonzero((levels > 0) | (pricing.link_workload > 0))
    weight, exposure = (data.deviation * pricing.link_workload)[listed], data.exposure_at(levels)[listed]
    savings = []
    for k in np.flatnonzero(levels).tolist():
        link, ap, level = case.links[k], data.link_ap[k], int(levels[k])
        before = link.existing_level if link.existing_level != level else 0
        without = np.where(listed == k, data.exposure[k, before], exposure)
        spike_cost = data.delay_penalty * float(weight @ worst_spikes(weight, without, data.uncertainty_budget))
        saved, payment = max(spike_cost - pricing.spike_cost, 0.0), float(data.price[k, level])

        own = data.link_ap[listed] == ap
        own_spikes = weight[own] @ worst_spikes(weight[own], without[own], data.uncertainty_budget)
        worst_ms = pricing.ap_nominal_delay_ms[ap] + own_spikes / (data.demand[ap] or 1)
        needed = pricing.ap_worst_delay_ms[ap] <= data.max_delay_ms[ap] + DELAY_TOLERANCE_MS < worst_ms
        workload = int(pricing.link_workload[k])
        savings.append(
            LinkSaving(link.key, level, workload, payment, saved, saved - payment, (link.ap,) if needed else ())
        )
    return tuple(sorted(savings, key=lambda saving: -saving.net_saving))
