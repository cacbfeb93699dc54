"""The exact worst-case price of a plan and the limits that it breaks, from the model's definition, with no solver."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS, CaseArrays, Floats, Ints
from edgeplanner.domain.case import Case
from edgeplanner.domain.plan import Plan

BreachKind = Literal["budget", "capacity", "unmet", "delay", "link"]


@dataclass(frozen=True)
class Breach:
    kind: BreachKind
    sites: tuple[str, ...]
    message: str


@dataclass(frozen=True, eq=False)
class Pricing:
    """The parts of the worst-case cost. Arrays follow `case.links`, `case.aps` or `case.ens`, as their names say."""

    payment: float
    unmet_cost: float
    distance_cost: float  # ρ Σ d̄ x
    load_cost: float  # ρ Σ d̂ u x²
    spike_cost: float  # ρ max Σ d̂ g x
    link_level: Ints
    link_workload: Ints
    link_spike: Floats  # g in the worst case of the total cost
    ap_unmet: Floats
    ap_nominal_delay_ms: Floats  # with load, without spikes
    ap_worst_delay_ms: Floats  # each AP under its own worst case
    en_load: Floats

    @property
    def cost(self) -> float:
        return self.payment + self.unmet_cost + self.distance_cost + self.load_cost + self.spike_cost


@dataclass(frozen=True, eq=False)
class Evaluation(Pricing):
    breaches: tuple[Breach, ...]


def evaluate(case: Case, plan: Plan) -> Evaluation:
    """Price a plan under the robust model and list the limits that it breaks."""
    pricing = price(case.arrays, *plan.to_arrays(case))
    return Evaluation(**vars(pricing), breaches=tuple(_describe_breaches(case, pricing)))


def price(data: CaseArrays, levels: Ints, workloads: Ints) -> Pricing:
    exposure, weight = data.exposure_at(levels), data.deviation * workloads
    distance, load = data.min_delay * workloads, weight * data.load_impact * workloads
    spike = worst_spikes(weight, exposure, data.uncertainty_budget)
    own_spike = worst_spikes(weight, exposure, data.uncertainty_budget, data.link_ap)
    unmet = data.demand - data.sum_by_ap(workloads)
    divisor = np.where(data.demand > 0, data.demand, 1.0)
    return Pricing(
        payment=data.payment(levels),
        unmet_cost=float(data.unmet_penalty @ unmet),
        distance_cost=data.delay_penalty * float(distance.sum()),
        load_cost=data.delay_penalty * float(load.sum()),
        spike_cost=data.delay_penalty * float((weight * spike).sum()),
        link_level=levels,
        link_workload=workloads,
        link_spike=spike,
        ap_unmet=unmet,
        ap_nominal_delay_ms=data.sum_by_ap(distance + load) / divisor,
        ap_worst_delay_ms=data.sum_by_ap(distance + load + weight * own_spike) / divisor,
        en_load=data.sum_by_en(workloads),
    )


def worst_spikes(weight: Floats, exposure: Floats, uncertainty_budget: float, group: Ints | None = None) -> Floats:
    """The g that maximises Σ weight·g: spend Γ from the heaviest link down. Each group has a whole Γ of its own."""
    spikes = np.zeros(len(weight))
    used = np.flatnonzero(weight > 0)
    groups = np.zeros(len(used), np.int64) if group is None else group[used]
    ranking = np.lexsort((-weight[used], groups))
    order, groups = used[ranking], groups[ranking]
    spent = np.cumsum(exposure[order]) - exposure[order]
    spent -= spent[np.searchsorted(groups, groups)]
    spikes[order] = np.clip(uncertainty_budget - spent, 0, exposure[order])
    return spikes


def keeps_limits(data: CaseArrays, pricing: Pricing) -> bool:
    return pricing.payment <= data.spendable and not any(len(where) for where in _broken(data, pricing).values())


def _broken(data: CaseArrays, pricing: Pricing) -> dict[str, Ints]:
    served = data.sum_by_ap(pricing.link_workload)
    masks = {
        "capacity": pricing.en_load > data.capacity,
        "short": served < data.min_served,
        "excess": served > data.max_served,
        "delay": pricing.ap_worst_delay_ms > data.max_delay_ms + DELAY_TOLERANCE_MS,
        "level": ~data.allowed[np.arange(data.link_count), pricing.link_level],
        "down": (data.max_load == 0) & (pricing.link_workload > 0),
    }
    return {name: np.flatnonzero(mask) for name, mask in masks.items()}


def _describe_breaches(case: Case, pricing: Pricing) -> list[Breach]:
    data = case.arrays
    broken = _broken(data, pricing)
    found = []
    if pricing.payment > data.spendable:
        found.append(Breach("budget", (), f"The payment of {pricing.payment:g} is over the budget of {data.budget:g}."))
    for j in broken["capacity"]:
        en = case.ens[j]
        message = f"{en.label} hosts {pricing.en_load[j]:g} units, over its capacity of {data.capacity[j]}."
        found.append(Breach("capacity", (en.id,), message))
    for i in broken["short"]:
        ap = case.aps[i]
        allowed = ap.max_unmet_share * ap.demand
        message = f"{ap.label} has {pricing.ap_unmet[i]:g} units unmet, over its limit of {allowed:g}."
        found.append(Breach("unmet", (ap.id,), message))
    for i in broken["excess"]:
        ap = case.aps[i]
        found.append(Breach("unmet", (ap.id,), f"{ap.label} sends {-pricing.ap_unmet[i]:g} units more than it has."))
    for i in broken["delay"]:
        ap = case.aps[i]
        worst = pricing.ap_worst_delay_ms[i]
        digits = next((digits for digits in range(2, 7) if round(worst, digits) > ap.max_delay_ms), 7)
        message = f"{ap.label} can reach {worst:.{digits}f} ms, over its limit of {ap.max_delay_ms:g} ms."
        found.append(Breach("delay", (ap.id,), message))
    for k in broken["level"]:
        link = case.links[k]
        message = f"The link {link.ap} – {link.en} may not be at level {pricing.link_level[k]}."
        found.append(Breach("link", link.key, message))
    for k in broken["down"]:
        link = case.links[k]
        found.append(Breach("link", link.key, f"The link {link.ap} – {link.en} has workload but can carry none."))
    return found
