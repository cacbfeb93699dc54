"""The pages of an explanation: each is a sentence, a table, bars, and the places on the map that its rows stand for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from edgeplanner.analysis.comparison_results import Table
from edgeplanner.analysis.explanation import Explanation
from edgeplanner.analysis.outages import OutageRanking
from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS
from edgeplanner.domain.case import LinkKey
from edgeplanner.domain.wording import counted
from edgeplanner.gui.plots.bars import Bars
from edgeplanner.gui.widgets.text import format_number, format_percent

Place = str | LinkKey  # a site's id, or a link


@dataclass(frozen=True)
class Page:
    sentence: str
    table: Table
    bars: Bars
    places: Sequence[Place] = ()  # one for each row and bar, or none
    empty: str = ""
    wrapped: Sequence[int] = ()  # the columns whose text may take several lines
    hidden: Sequence[int] = ()  # those that make room for them, and are only exported


def cost_page(explanation: Explanation) -> Page:
    parts = explanation.breakdown
    largest = max(parts, key=lambda part: part.cost)
    sentence = f"The worst-case cost is {format_number(explanation.cost, 5)}."
    if largest.cost:
        sentence += f" Its largest part is {largest.name.lower()}, at {format_percent(largest.share)}."
    names = [part.name.removeprefix("Delay from ").removesuffix(" demand").capitalize() for part in parts]
    bars = Bars(names, "Part of the cost", "Cost", ("Worst-case cost", [part.cost for part in parts]))
    return Page(sentence, explanation.breakdown_table(), bars)


def delay_page(explanation: Explanation) -> Page:
    aps, sentence = explanation.aps, ""
    if aps:
        over = sum(ap.worst_ms > ap.limit_ms + DELAY_TOLERANCE_MS for ap in aps)
        tight = min(aps, key=lambda ap: ap.limit_ms - ap.worst_ms)
        passing = f"{over} of {counted(len(aps), 'AP')} can pass {'its' if over == 1 else 'their'} limit. Worst"
        lead = passing if over else "Every AP keeps its limit. Closest"
        sentence = f"{lead} is {tight.label}: {format_number(tight.worst_ms)} of {format_number(tight.limit_ms)} ms."
    bars = Bars(
        [ap.site for ap in aps],
        "Access points",
        "Delay (ms)",
        ("Worst", [ap.worst_ms for ap in aps]),
        ("Nominal", [ap.nominal_ms for ap in aps]),
        ("Limit", [ap.limit_ms for ap in aps]),
        labels=[ap.label for ap in aps],
        rank=[ap.limit_ms - ap.worst_ms for ap in aps],
        foremost="with the least headroom",
    )
    return Page(sentence, explanation.ap_table(), bars, bars.names, "The case has no access points.")


def load_page(explanation: Explanation) -> Page:
    ens = explanation.ens
    load, capacity = sum(en.load for en in ens), sum(en.capacity for en in ens)
    full = sum(0 < en.capacity <= en.load for en in ens)
    sentence = (
        f"The plan uses {load:,} of {capacity:,} units of capacity, and fills {full} of {counted(len(ens), 'EN')}."
    )
    bars = Bars(
        [en.site for en in ens],
        "Edge nodes",
        "Workload (units)",
        ("Load", [en.load for en in ens]),
        ticks=("Capacity", [en.capacity for en in ens]),
        labels=[en.label for en in ens],
        rank=[-en.load / (en.capacity or 1) for en in ens],
        foremost="fullest",
    )
    return Page(sentence, explanation.en_table(), bars, bars.names, "The case has no edge nodes.")


def spike_page(explanation: Explanation) -> Page:
    hits = explanation.spiked
    added = format_number(sum(hit.cost for hit in hits))
    sentence = f"The worst case hits {counted(len(hits), 'link')}, marked on the map, and adds {added} to the cost."
    keys = [hit.key for hit in hits]
    table = _with_names(explanation, explanation.spike_table())
    series = ("Cost of the spike", [hit.cost for hit in hits])
    bars = Bars(_link_names(keys), "Links, costliest first", "Cost", series, labels=_link_labels(table))
    return Page(sentence if hits else "", table, bars, keys, "The worst case hits no link.")


def saving_page(explanation: Explanation) -> Page:
    links = explanation.savings
    sentence = "Each saving is against leaving that one link as it was."
    if needed := sum(bool(link.needed_by) for link in links):
        sentence += f" A delay limit depends on {needed} of the {len(links)}."
    keys = [link.key for link in links]
    table = _with_names(explanation, explanation.saving_table())
    bars = Bars(
        _link_names(keys),
        "Hardened links, best first",
        "Cost",
        ("Delay cost saved", [link.delay_saved for link in links]),
        ticks=("Payment", [link.payment for link in links]),
        labels=_link_labels(table),
    )
    return Page(sentence if links else "", table, bars, keys, "The plan hardens no link.")


def outage_page(ranking: OutageRanking) -> Page:
    losses = ranking.outages
    broken = sum(loss.cost is None for loss in losses)
    scope = f"{len(losses):,}" if ranking.done else f"the first {len(losses):,} of {ranking.total:,}"
    sentence = f"Of {scope} single losses, {broken or 'none'} would break a limit."
    if ranking.total == 1:
        sentence = f"The only single loss would break {'a' if broken else 'no'} limit."
    if ranking.done and (worst := next((loss for loss in losses if loss.increase), None)):
        which = "It" if ranking.total == 1 else f"The costliest{' of the rest' * bool(broken)}"
        sentence += f" {which} adds {format_number(worst.increase)}: {worst.label}."
    places: list[Place] = [loss.sites[0] if loss.kind == "en" else (loss.sites[0], loss.sites[1]) for loss in losses]
    # With no cost to compare with, because the plan breaks a limit as it is, the whole cost is all there is to show.
    whole = ranking.base_cost is None
    heights = [loss.cost if whole else loss.increase for loss in losses]
    series = ("Cost after re-routing" if whole else "Increase after re-routing", heights)
    names = ["–".join(loss.sites) for loss in losses]
    labels = [loss.label for loss in losses]
    bars = Bars(names, "ENs and links, worst loss first", "Cost", series, alarm="Breaks a limit", labels=labels)
    page = Page(sentence if losses else "", ranking.table(), bars, places, "There is nothing to lose.")
    if not broken:
        return page
    header = page.table[0]
    return replace(page, wrapped=(0, len(header) - 1), hidden=(header.index("Kind"),))


def _with_names(explanation: Explanation, links: Table) -> Table:
    """A table of links, with its sites named as they are on the other pages."""
    label = {ap.site: ap.label for ap in explanation.aps} | {en.site: en.label for en in explanation.ens}
    header, rows = links
    return ["Access point", "Edge node", *header[2:]], [[label[ap], label[en], *rest] for ap, en, *rest in rows]


def _link_labels(named: Table) -> list[str]:
    return [f"{ap} – {en}" for ap, en, *_ in named[1]]


def _link_names(keys: Sequence[LinkKey]) -> list[str]:
    return ["–".join(key) for key in keys]
