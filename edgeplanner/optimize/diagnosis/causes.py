"""The causes of an infeasible case, each in an operator's words and with its repair."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS, Floats, Ints
from edgeplanner.domain.case import Case, Site
from edgeplanner.domain.result import Repair, SegmentChange, SiteChange
from edgeplanner.domain.wording import counted, listed
from edgeplanner.optimize.diagnosis.link_limits import least_link_limits, limited_aps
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
            way = " over segments in service" if case.segments else ""
            reasons.append(
                f"{ap.label} has no link in service to an edge node in service{way}, so none of its "
                f"{case.units.workload(ap.demand, 6)} can be served. Give it a link, or let its demand go unmet."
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
            links = f" and max_links at {ap.max_links}" if limited_aps(case.arrays)[index] else ""
            reasons.append(
                f"{ap.label} cannot get its worst-case delay below {limit:g} ms, even with the strongest hardening "
                f"allowed{links}, and its delay limit is {ap.max_delay_ms:g} ms."
            )
            changes.append(SiteChange(ap.id, "max_delay_ms", limit))
    return _site_cause(case, reasons, changes, "delay limit", " ms")


def too_few_links(case: Case, minima: Minima) -> Cause | None:
    raised = least_link_limits(case, minima)
    if not raised:
        return None
    aps = [(case.aps[index], limit) for index, limit in raised.items()]
    needs = [f"{ap.label} needs {limit} and may use {ap.max_links}" for ap, limit in aps]
    reason = (
        "The limit on links in use (max_links) is too low to keep the other limits, and without it there is a plan. "
        f"To spread the workload enough, {_listing(needs, 'access points need more')}."
    )
    changes = [SiteChange(ap.id, "max_links", limit) for ap, limit in aps]
    return Cause([reason], _site_repair(case, changes, "link limit", ""))


def capacity_shortage(case: Case, minima: Minima) -> Cause | None:
    data, pricing = case.arrays, minima.extra_capacity(case).pricing
    ens = _overfull(case.ens, pricing.en_load, data.capacity)
    segments = _overfull(case.segments, pricing.item_load[data.link_count :], data.segment_capacity)
    if not ens and not segments:
        return None
    reasons, additions = [], []
    if ens:
        reasons += _en_reasons(case, ens)
        place = ens[0][0].label if len(ens) == 1 else f"{len(ens)} edge nodes"
        additions.append(f"{case.units.workload(sum(extra for _, extra in ens))} of capacity at {place}")
    if segments:
        names = [f"{case.item_label(each.id)} ({each.id})" for each, _ in segments]
        needs = [
            f"{name} would carry {case.units.workload(int(each.capacity) + extra)} and holds {int(each.capacity):,}"
            for name, (each, extra) in zip(names, segments, strict=True)
        ]
        reasons.append(
            "Segment capacity is short, and no other route keeps the limits. With the least added, "
            f"{_listing(needs, 'segments are overfull')}."
        )
        place = names[0] if len(segments) == 1 else f"{len(segments)} segments"
        additions.append(f"{case.units.workload(sum(extra for _, extra in segments))} of capacity on {place}")
    sites = [en.id for en, _ in ens] + [end for each, _ in segments for end in (each.start, each.end)]
    repair = Repair(
        f"Add {' and '.join(additions)}",
        tuple(dict.fromkeys(sites)),
        site_changes=tuple(SiteChange(en.id, "capacity", int(en.capacity) + extra) for en, extra in ens),
        segment_changes=tuple(
            SegmentChange(each.id, "capacity", int(each.capacity) + extra) for each, extra in segments
        ),
    )
    return Cause(reasons, repair)


def budget_shortage(case: Case, minima: Minima) -> Cause | None:
    least, data = minima.payment(case), case.arrays
    if least.pricing.payment <= data.spendable:
        return None
    budget = _round_up(least.pricing.payment, 5 - math.floor(math.log10(least.pricing.payment)))
    paid = data.price_at(least.pricing.item_level) > 0
    links, segments = paid[: data.link_count], paid[data.link_count :]
    helped = links | ((data.sum_over_path(segments.astype(np.float64)) > 0) & (least.pricing.link_workload > 0))
    aps = [case.aps[index] for index in np.unique(data.link_ap[helped])]
    bought = listed(
        [counted(int(kind.sum()), noun) for kind, noun in ((links, "link"), (segments, "segment")) if kind.any()]
    )
    if aps:
        bought += f" {'for' if segments.any() else 'of'} {_listing([ap.label for ap in aps], 'access points')}"
    need = "The pinned levels" if data.payment(data.base_level) >= least.pricing.payment else "The delay limits"
    enough = amount = case.units.money(budget, 6)
    if least.bound < least.value * (1 - 2e-4):
        amount = f"{case.units.money(max(least.bound, data.budget))} ({enough} is enough)"
    reason = (
        f"{need} need a budget of at least {amount}, and the budget is {case.units.money(data.budget, 6)}. "
        f"That hardens {bought}."
    )
    return Cause([reason], Repair(f"Raise the budget to {enough}", tuple(ap.id for ap in aps), budget=budget))


def _overfull(parts: Sequence[Any], loads: Floats | Ints, capacities: Ints) -> list[tuple[Any, int]]:
    over = np.flatnonzero(loads > capacities).tolist()
    return [(parts[index], int(loads[index] - capacities[index])) for index in over]


def _en_reasons(case: Case, grown: list[tuple[Site, int]]) -> list[str]:
    total = sum(extra for _, extra in grown)
    where = _listing([f"{extra:,} at {en.label}" for en, extra in grown], "edge nodes")
    short, aps, ens = _bottleneck(case)
    reasons = []
    if short:
        everyone = len(aps) == np.count_nonzero(case.arrays.min_served)
        who = "the access points" if everyone else _listing([ap.label for ap in aps], "access points")
        held = sum(int(en.capacity) for en in ens)
        reasons.append(
            f"Capacity is short by {case.units.workload(short)}: {who} must have {case.units.workload(held + short)} "
            f"served, and the edge nodes within reach hold {held:,}."
        )
    if total == short:
        return [*reasons, f"The smallest repair adds {where}."]
    obstacles = ["are too slow to reach"]
    obstacles += ["lie beyond a full segment"] * any(each.capacity is not None for each in case.segments)
    obstacles += ["would take more links than max_links allows"] * bool(limited_aps(case.arrays).any())
    limits = "delay limits" if len(obstacles) == 1 else "limits"
    reasons.append(
        f"Capacity near enough to keep the {limits} is short by {case.units.workload(total)}, "
        f"as the edge nodes with room {' or '.join(obstacles)}. Add {where}."
    )
    return reasons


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
    if len(changes) > _NAMED + 1:
        most = max(change.value for change in changes[_NAMED:])
        reasons[_NAMED:] = [f"{len(changes) - _NAMED} more access points need a higher {limit}, up to {most:g}{unit}."]
    return Cause(reasons, _site_repair(case, changes, limit, unit))


def _site_repair(case: Case, changes: list[SiteChange], limit: str, unit: str) -> Repair:
    sites = tuple(change.site for change in changes)
    if len(changes) == 1:
        summary = f"Raise the {limit} of {case.site_by_id[sites[0]].label} to {changes[0].value:g}{unit}"
    else:
        summary = f"Raise the {limit}s of {len(changes)} access points"
    return Repair(summary, sites, site_changes=tuple(changes))


def _listing(names: Sequence[str], things: str) -> str:
    return listed(names, _NAMED, things)


def _round_up(value: float, decimals: int) -> float:
    nearest = round(float(value), decimals)
    return nearest if nearest >= value * (1 - 1e-13) else round(nearest + 10.0**-decimals, decimals)
