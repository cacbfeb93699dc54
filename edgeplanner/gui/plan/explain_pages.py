"""The pages of an explanation: each is a sentence, a table, bars, and the places on the map that its rows stand for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from edgeplanner.analysis.comparison_results import Table
from edgeplanner.analysis.explanation import Explanation
from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS
from edgeplanner.domain.case import ItemKey
from edgeplanner.domain.elements import key_text
from edgeplanner.domain.units import with_unit
from edgeplanner.domain.wording import counted
from edgeplanner.gui.plots.bars import Bars
from edgeplanner.gui.widgets.text import format_number, format_percent


@dataclass(frozen=True)
class Page:
    sentence: str
    table: Table
    bars: Bars
    places: Sequence[ItemKey] = ()  # a site's id or an item's key for each row and bar, or none
    empty: str = ""
    of_items: bool = False


def cost_page(explanation: Explanation) -> Page:
    parts = explanation.breakdown
    largest = max(parts, key=lambda part: part.cost)
    units, pricing = explanation.case.units, explanation.pricing
    sentence = (
        f"Of a worst-case cost of {units.cost(pricing.cost, 5)}, {units.cost(pricing.hardening_cost)} is money spent. "
        "The rest is the notional cost of delay and unmet demand."
    )
    if largest.cost:
        sentence += f" The largest part is {largest.name.lower()}, at {format_percent(largest.share)}."
    names = [part.name.removeprefix("Delay from ").removesuffix(" demand").capitalize() for part in parts]
    bars = Bars(names, "Part of the cost", _cost_title(explanation), ("Worst-case cost", [part.cost for part in parts]))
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
    unit = explanation.case.units.workload_label
    sentence = (
        f"The plan uses {load:,} of {capacity:,} {unit} of capacity, and fills {full} of {counted(len(ens), 'EN')}."
    )
    bars = Bars(
        [en.site for en in ens],
        "Edge nodes",
        with_unit("Workload", unit),
        ("Load", [en.load for en in ens]),
        ticks=("Capacity", [en.capacity for en in ens]),
        labels=[en.label for en in ens],
        rank=[-en.load / (en.capacity or 1) for en in ens],
        foremost="fullest",
    )
    return Page(sentence, explanation.en_table(), bars, bars.names, "The case has no edge nodes.")


def spike_page(explanation: Explanation) -> Page:
    hits, case = explanation.spiked, explanation.case
    keys = [hit.key for hit in hits]
    segments = sum(isinstance(key, str) for key in keys)
    counts = [counted(count, noun) for count, noun in ((len(keys) - segments, "link"), (segments, "segment")) if count]
    added = case.units.cost(sum(hit.cost for hit in hits))
    sentence = f"The worst case hits {' and '.join(counts)}, marked on the map, and adds {added} to the cost."
    series = ("Cost of the spike", [hit.cost for hit in hits])
    labels = list(map(case.item_label, keys))
    bars = Bars(list(map(key_text, keys)), "Costliest first", _cost_title(explanation), series, labels=labels)
    return Page(sentence if hits else "", explanation.spike_table(), bars, keys, "The worst case hits nothing.", True)


def _cost_title(explanation: Explanation) -> str:
    return with_unit("Cost", explanation.case.units.cost_label)
