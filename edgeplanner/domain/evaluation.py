"""The exact worst-case price of a plan and the limits that it breaks, from the model's definition, with no solver."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS, CaseArrays, Floats, Ints
from edgeplanner.domain.case import Case
from edgeplanner.domain.elements import Item, Segment, item_words
from edgeplanner.domain.plan import Plan

BreachKind = Literal["budget", "capacity", "unmet", "delay", "link", "segment", "max_links"]


@dataclass(frozen=True)
class Breach:
    kind: BreachKind
    sites: tuple[str, ...]  # for a segment, its two ends
    message: str


@dataclass(frozen=True, eq=False)
class Pricing:
    """The parts of the worst-case cost. Arrays follow `case.items`, `links`, `aps` or `ens`, as their names say."""

    payment: float  # the money spent, which the budget limits
    hardening_cost: float  # one period's share of it, which the cost counts
    unmet_cost: float
    distance_cost: float  # ρ Σ d̄ x
    load_cost: float  # ρ Σ d̂ u x²
    spike_cost: float  # ρ max Σ d̂ g x, over links and segments
    item_level: Ints
    item_load: Ints
    item_spike: Floats  # g in the worst case of the total cost
    link_workload: Ints
    ap_unmet: Floats
    ap_nominal_delay_ms: Floats  # with load, without spikes
    ap_worst_delay_ms: Floats  # each AP under its own worst case
    en_load: Floats

    @property
    def cost(self) -> float:
        return self.hardening_cost + self.unmet_cost + self.distance_cost + self.load_cost + self.spike_cost

    @property
    def notional_cost(self) -> float:
        """The part that nobody is paid: what delay and unmet demand are taken to cost."""
        return self.unmet_cost + self.distance_cost + self.load_cost + self.spike_cost

    @property
    def link_level(self) -> Ints:
        return self.item_level[: len(self.link_workload)]

    @property
    def link_spike(self) -> Floats:
        return self.item_spike[: len(self.link_workload)]


@dataclass(frozen=True, eq=False)
class Evaluation(Pricing):
    breaches: tuple[Breach, ...]


def evaluate(case: Case, plan: Plan) -> Evaluation:
    """Price a plan under the robust model and list the limits that it breaks."""
    pricing = price(case.arrays, *plan.to_arrays(case))
    return Evaluation(**vars(pricing), breaches=tuple(_describe_breaches(case, pricing)))


def price(data: CaseArrays, levels: Ints, workloads: Ints) -> Pricing:
    loads, payment = data.item_loads(workloads), data.payment(levels)
    exposure, weight = data.exposure_at(levels), data.deviation * loads
    distance, load = data.min_delay * workloads, weight[: data.link_count] * data.load_impact * workloads
    spike = worst_spikes(weight, exposure, data.uncertainty_budget)
    unmet = data.demand - data.sum_by_ap(workloads)
    divisor = np.where(data.demand > 0, data.demand, 1.0)
    return Pricing(
        payment=payment,
        hardening_cost=payment / data.purchase_life,
        unmet_cost=float(data.unmet_penalty @ unmet),
        distance_cost=data.delay_penalty * float(distance.sum()),
        load_cost=data.delay_penalty * float(load.sum()),
        spike_cost=data.delay_penalty * float((weight * spike).sum()),
        item_level=levels,
        item_load=loads,
        item_spike=spike,
        link_workload=workloads,
        ap_unmet=unmet,
        ap_nominal_delay_ms=data.sum_by_ap(distance + load) / divisor,
        ap_worst_delay_ms=_worst_by_ap(data, exposure, workloads, distance + load) / divisor,
        en_load=data.sum_by_en(workloads),
    )


def _worst_by_ap(data: CaseArrays, exposure: Floats, workloads: Ints, certain: Floats) -> Floats:
    """Each AP's unit-milliseconds in its own worst case, where a segment weighs as that AP's workload across it."""
    ap, weight = data.link_ap, data.link_deviation * workloads
    if data.segment_count:
        pair_ap, pair_segment, pair_of = data.ap_segments
        items = data.link_count + pair_segment
        across = np.bincount(pair_of, workloads[data.crossing_link], len(items))
        ap, weight = np.concatenate([ap, pair_ap]), np.concatenate([weight, data.deviation[items] * across])
        exposure = np.concatenate([exposure[: data.link_count], exposure[items]])
        certain = np.concatenate([certain, np.zeros(len(items))])
    spikes = worst_spikes(weight, exposure, data.uncertainty_budget, ap)
    return np.bincount(ap, certain + weight * spikes, data.ap_count).astype(np.float64)


def worst_spikes(weight: Floats, exposure: Floats, uncertainty_budget: float, group: Ints | None = None) -> Floats:
    """The g that maximises Σ weight·g: spend Γ from the heaviest item down. Each group has a whole Γ of its own."""
    spikes = np.zeros(len(weight))
    used = np.flatnonzero(weight > 0)
    groups = np.zeros(len(used), np.int64) if group is None else group[used]
    ranking = np.lexsort((-weight[used], groups))
    order, groups = used[ranking], groups[ranking]
    spent = np.cumsum(exposure[order]) - exposure[order]
    spent -= spent[np.searchsorted(groups, groups)]
    spikes[order] = np.clip(uncertainty_budget - spent, 0, exposure[order])
    return spikes


def worst_link_spikes(data: CaseArrays, exposure: Floats) -> Floats:
    """The most milliseconds that spikes can add to each link: its own and those of its segments, within Γ."""
    items = np.concatenate([np.arange(data.link_count), data.link_count + data.crossing_segment])
    links = np.concatenate([np.arange(data.link_count), data.crossing_link])
    spikes = worst_spikes(data.deviation[items], exposure[items], data.uncertainty_budget, links)
    return np.bincount(links, data.deviation[items] * spikes, data.link_count).astype(np.float64)


def keeps_limits(data: CaseArrays, pricing: Pricing) -> bool:
    return pricing.payment <= data.spendable and not any(len(where) for where in _broken(data, pricing).values())


def _broken(data: CaseArrays, pricing: Pricing) -> dict[str, Ints]:
    served = data.sum_by_ap(pricing.link_workload)
    masks = {
        "capacity": pricing.en_load > data.capacity,
        "short": served < data.min_served,
        "excess": served > data.max_served,
        "delay": pricing.ap_worst_delay_ms > data.max_delay_ms + DELAY_TOLERANCE_MS,
        "level": ~data.allowed[np.arange(data.item_count), pricing.item_level],
        "segment": pricing.item_load[data.link_count :] > data.segment_capacity,
        "max_links": data.sum_by_ap(pricing.link_workload > 0) > data.max_links,
        "down": (data.max_load == 0) & (pricing.link_workload > 0),
    }
    return {name: np.flatnonzero(mask) for name, mask in masks.items()}


def _describe_breaches(case: Case, pricing: Pricing) -> list[Breach]:
    data, units = case.arrays, case.units.workload_label
    broken = _broken(data, pricing)
    found = []
    if pricing.payment > data.spendable:
        found.append(Breach("budget", (), f"The payment of {pricing.payment:g} is over the budget of {data.budget:g}."))
    for j in broken["capacity"]:
        en = case.ens[j]
        message = f"{en.label} hosts {pricing.en_load[j]:g} {units}, over its capacity of {data.capacity[j]}."
        found.append(Breach("capacity", (en.id,), message))
    for i in broken["short"]:
        ap = case.aps[i]
        allowed = ap.max_unmet_share * ap.demand
        message = f"{ap.label} has {pricing.ap_unmet[i]:g} {units} unmet, over its limit of {allowed:g}."
        found.append(Breach("unmet", (ap.id,), message))
    for i in broken["excess"]:
        ap = case.aps[i]
        found.append(Breach("unmet", (ap.id,), f"{ap.label} sends {-pricing.ap_unmet[i]:g} {units} more than it has."))
    for i in broken["delay"]:
        ap = case.aps[i]
        worst = pricing.ap_worst_delay_ms[i]
        digits = next((digits for digits in range(2, 7) if round(worst, digits) > ap.max_delay_ms), 7)
        message = f"{ap.label} can reach {worst:.{digits}f} ms, over its limit of {ap.max_delay_ms:g} ms."
        found.append(Breach("delay", (ap.id,), message))
    for k in broken["level"]:
        item = case.items[k]
        found.append(_item_breach(item, f"may not be at level {pricing.item_level[k]}"))
    for s in broken["segment"]:
        load, capacity = pricing.item_load[data.link_count + s], data.segment_capacity[s]
        found.append(_item_breach(case.segments[s], f"carries {load} {units}, over its capacity of {capacity}"))
    for i in broken["max_links"]:
        ap, used = case.aps[i], int(((data.link_ap == i) & (pricing.link_workload > 0)).sum())
        found.append(Breach("max_links", (ap.id,), f"{ap.label} uses {used} links, over its limit of {ap.max_links}."))
    for k in broken["down"]:
        found.append(_item_breach(case.links[k], "has workload but can carry none"))
    return found


def _item_breach(item: Item, fault: str) -> Breach:
    message = f"The {item_words(item.key)} {fault}."
    if isinstance(item, Segment):
        return Breach("segment", (item.start, item.end), message)
    return Breach("link", item.key, message)
