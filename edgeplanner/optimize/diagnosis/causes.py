"""The four causes of an infeasible case, each in an operator's words and with its repair."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS
from edgeplanner.domain.case import Case, Site
from edgeplanner.domain.result import Repair, SiteChange
from edgeplanner.domain.wording import counted, listed
from edgeplanner.optimize.diagnosis.minima import Minima, unlimited_capacity

_NAMED = 5


class Cause(NamedTuple):
    reasons: list[str]
    repair: Repair


def unserved_aps(case: Case, _: Minima) -> Cause | None:
    """APs that cannot serve enough even from unlimited ENs: they have no link, or too little for a whole unit."""
    data = unlimited_capacity(case)
    servable = np.minimum(data.max_served, data.sum_by_ap(data.max_load))
    reasons, changes = [], []
    for index in np.flatnonzero(data.min_served > servable):
        ap = case.aps[index]
        share = min(1.0, _round_up(1 - servable[index] / ap.demand, 4))
        if servable[index] == data.max_served[index]:
            reasons.append(
                f"{ap.label} has a demand of {ap.demand:g}, and workload goes in whole units, so more stays unmet "
                "than its limit allows. Round the demand, or raise its unmet share limit."
            )
        else:
            reasons.append(
                f"{ap.label} has no link in service to an edge node in service, so none of its {ap.demand:g} units "
                "can be served. Give it a link, or let its demand go unmet."
            )
        changes.append(SiteChange(ap.id, "max_unmet_share", share))
    return _site_cause(case, reasons, changes, "unmet share limit", "")


def delay_floors(case: Case, minima: Minima) -> Cause | None:
    reasons, changes = [], []
    for index in minima.hopeless_aps(case):
        ap = case.aps[index]
        least = minima.delay(case, ap.id).value / ap.demand
        if least > ap.max_delay_ms + 0.1 * DELAY_TOLERANCE_MS:
            limit = _round_up(least, 2)
            reasons.append(
                f"{ap.label} cannot get its worst-case delay below {limit:g} ms, even with the strongest hardening "
                f"allowed, and its delay limit is {ap.max_delay_ms:g} ms."
            )
            changes.append(SiteChange(ap.id, "max_delay_ms", limit))
    return _site_cause(case, reasons, changes, "delay limit", " ms")


def capacity_shortage(case: Case, minima: Minima) -> Cause | None:
    least = minima.extra_capacity(case)
    extra = np.maximum(least.pricing.en_load - case.arrays.capacity, 0)
    if not extra.any():
        return None
    grown = [(case.ens[j], int(extra[j])) for j in np.flatnonzero(extra)]
    total = int(extra.sum())
    where = _listing([f"{units:,} at {en.label}" for en, units in grown], "edge nodes")
    short, aps, ens = _bottleneck(case)
    reasons = []
    if short:
        everyone = len(aps) == np.count_nonzero(case.arrays.min_served)
        who = "the access points" if everyone else _listing([ap.label for ap in aps], "access points")
        held = sum(int(en.capacity) for en in ens)
        reasons.append(
            f"Capacity is short by {counted(short, 'unit')}: {who} must have {counted(held + short, 'unit')} "
            f"served, and the edge nodes within reach hold {held:,}."
        )
    if total == short:
        reasons.append(f"The smallest repair adds {where}.")
    else:
        reasons.append(
            f"Capacity near enough to keep the delay limits is short by {counted(total, 'unit')}, as the edge "
            f"nodes with room are too slow to reach. Add {where}."
        )
    place = grown[0][0].label if len(grown) == 1 else f"{len(grown)} edge nodes"
    changes = tuple(SiteChange(en.id, "capacity", math.floor(en.capacity) + units) for en, units in grown)
    sites = tuple(en.id for en, _ in grown)
    return Cause(reasons, Repair(f"Add {counted(total, 'unit')} of capacity at {place}", sites, site_changes=changes))


def budget_shortage(case: Case, minima: Minima) -> Cause | None:
    least, data = minima.payment(case), case.arrays
    if least.pricing.payment <= data.spendable:
        return None
    budget = _round_up(least.pricing.payment, 5 - math.floor(math.log10(least.pricing.payment)))
    paid = np.flatnonzero(data.price[np.arange(data.link_count), least.pricing.link_level] > 0)
    aps = [case.aps[index] for index in np.unique(data.link_ap[paid])]
    pinned = data.payment(data.base_level)
    need = "The pinned levels" if pinned >= least.pricing.payment else "The delay limits"
    proven = least.bound >= least.value * (1 - 2e-4)
    amount = f"{budget:,g}" if proven else f"{max(least.bound, data.budget):,.4g} ({budget:,g} is enough)"
    reason = (
        f"{need} need a budget of at least {amount}, and the budget is {data.budget:,g}. That hardens "
        f"{counted(len(paid), 'link')} of {_listing([ap.label for ap in aps], 'access points')}."
    )
    return Cause([reason], Repair(f"Raise the budget to {budget:,g}", tuple(ap.id for ap in aps), budget=budget))


def _bottleneck(case: Case) -> tuple[int, list[Site], list[Site]]:
    """By maximum flow: the units that find no capacity at any delay, their APs, and the ENs that those reach."""
    data, source, sink = unlimited_capacity(case), ("source",), ("sink",)
    flow = nx.DiGraph()
    flow.add_nodes_from((source, sink))
    flow.add_edges_from(
        (source, ap.id, {"capacity": int(units)}) for ap, units in zip(case.aps, data.min_served, strict=True)
    )
    flow.add_edges_from(case.links[k].key for k in np.flatnonzero(data.max_load))
    flow.add_edges_from((en.id, sink, {"capacity": int(en.capacity)}) for en in case.ens if en.in_service)
    # Cutting the reversed network gives the smallest set of APs that is short.
    served, (_, starved) = nx.minimum_cut(flow.reverse(copy=False), sink, source)
    aps, ens = ([site for site in sites if site.id in starved] for sites in (case.aps, case.ens))
    return int(data.min_served.sum()) - served, aps, ens


def _site_cause(case: Case, reasons: list[str], changes: list[SiteChange], limit: str, unit: str) -> Cause | None:
    if not changes:
        return None
    sites = tuple(change.site for change in changes)
    if len(changes) == 1:
        summary = f"Raise the {limit} of {case.site_by_id[sites[0]].label} to {changes[0].value:g}{unit}"
    else:
        summary = f"Raise the {limit}s of {len(changes)} access points"
    if len(changes) > _NAMED + 1:
        most = max(change.value for change in changes[_NAMED:])
        reasons[_NAMED:] = [f"{len(changes) - _NAMED} more access points need a higher {limit}, up to {most:g}{unit}."]
    return Cause(reasons, Repair(summary, sites, site_changes=tuple(changes)))


def _listing(names: Sequence[str], things: str) -> str:
    return listed(names, _NAMED, things)


def _round_up(value: float, decimals: int) -> float:
    nearest = round(float(value), decimals)
    return nearest if nearest >= value * (1 - 1e-13) else round(nearest + 10.0**-decimals, decimals)
