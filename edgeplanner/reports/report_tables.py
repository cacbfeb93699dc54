"""A report's tables, with raw values, for the page and the workbook alike."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from edgeplanner.analysis.assumption_results import Assumptions, Sensitivity
from edgeplanner.analysis.comparison_results import Comparison
from edgeplanner.analysis.explanation import Explanation
from edgeplanner.analysis.outages import OutageRanking
from edgeplanner.analysis.purchase_list import PurchaseList
from edgeplanner.analysis.spending import Spending, item_name
from edgeplanner.domain.assumed import origin_counts
from edgeplanner.domain.case import PARAMETER_FIELDS, Case
from edgeplanner.domain.numbers import NO_VALUE, format_number, format_percent
from edgeplanner.domain.project import Project
from edgeplanner.domain.result import Result
from edgeplanner.domain.settings import priced_items, setting_quantity, setting_values
from edgeplanner.domain.units import with_unit
from edgeplanner.replay.results import Replay
from edgeplanner.replay.wording import ap_rows
from edgeplanner.reports.headline import plan_numbers
from edgeplanner.reports.outlines import summarise_changes

_SIGNIFICANT_DIGITS = 3
_MAX_DECIMALS = 9


class Column(NamedTuple):
    heading: str
    kind: Literal["text", "word", "number", "share", "bar"] = "number"  # a word never wraps; a bar is a drawn share

    @property
    def is_text(self) -> bool:
        return self.kind in ("text", "word")


@dataclass(frozen=True)
class Table:
    columns: tuple[Column, ...]
    rows: list[tuple[Any, ...]]
    levels: list[int] = field(default_factory=list)  # each row's level, whose colour goes beside its first cell

    @cached_property
    def decimals(self) -> list[int]:
        """One number of decimals for each column, so that its digits line up in any unit of money."""
        found = []
        for index, column in enumerate(self.columns):
            values = [] if column.is_text else [row[index] for row in self.rows if row[index]]
            whole = all(float(value).is_integer() for value in values)
            places = 0 if whole else _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(max(map(abs, values))))
            found.append(0 if whole or places < -2 else min(max(places, 1), _MAX_DECIMALS))
        return found


def _text(heading: str) -> Column:
    return Column(heading, "text")


def _word(heading: str) -> Column:
    return Column(heading, "word")


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _strain(used: float, limit: float) -> float:
    return used / limit if limit else math.inf if used else 0.0


def purchases(found: PurchaseList) -> Table:
    case, units = found.result.case, found.result.case.units
    columns = (
        _word("Level"), _text("Purchase"), Column(with_unit("Price", units.currency)),
        Column(with_unit("Lost without it", units.cost_label)), _word("Verdict"), _text("In its place"),
    )  # fmt: skip
    rows = [
        (case.level_name(p.level), item_name(case, p.key), p.price, p.loss, verdict, found.instead_words(p))
        for p in found.purchases
        for verdict in [p.verdict + " (pinned)" * (case.item(p.key).pinned_level is not None)]
    ]
    shown = 3 if not found.valued else 6 if any(row[-1] for row in rows) else 5
    return Table(columns[:shown], [row[:shown] for row in rows], [each.level for each in found.purchases])


def changes(spending: Spending) -> Table:
    """What a cut drops or lowers."""
    changed = [row for row in spending.rows if row.change != "kept"]
    money = Column(with_unit("Money", spending.units.currency))
    rows = [(row.level_name_before, row.name, row.level_name_after, row.price_change) for row in changed]
    return Table(
        (_word("Approved"), _text("Purchase"), _word("Now"), money), rows, [row.level_before for row in changed]
    )


def routing(result: Result) -> Table:
    case = result.case
    used = [row for row in (result.plan.rows if result.plan else ()) if row.workload]
    rows = [
        (case.level_name(row.level), case.item_label(row.key), row.workload, link.min_delay_ms, link.max_deviation_ms)
        for row in used
        for link in [case.links[case.link_index[row.key]]]
    ]
    numbers = map(Column, (with_unit("Workload", case.units.workload_unit), "Minimum delay (ms)", "Own spike (ms)"))
    return Table((_word("Level"), _text("Link"), *numbers), rows, [row.level for row in used])


def cost_parts(explanation: Explanation) -> Table:
    (part, kind, cost, _), rows = explanation.breakdown_table()
    columns = (_text(part), _word(kind), Column(cost), Column("Share", "bar"))
    return Table(columns, [(*row[:3], each.share) for row, each in zip(rows, explanation.breakdown, strict=True)])


def access_points(explanation: Explanation) -> Table:
    rows = [(*ap[1:], _share(ap.worst_ms, ap.limit_ms)) for ap in explanation.aps]
    name, *numbers, _ = explanation.ap_table()[0]
    columns = (_text(name), *map(Column, numbers), Column("Limit used", "bar"))
    return Table(columns, sorted(rows, key=lambda row: -(row[-1] or 0)))


def edge_nodes(explanation: Explanation) -> Table:
    rows = [(*en[1:], _share(en.load, en.capacity)) for en in explanation.ens]
    name, *numbers, _ = explanation.en_table()[0]
    columns = (_text(name), *map(Column, numbers), Column("Capacity used", "bar"))
    return Table(columns, sorted(rows, key=lambda row: -(row[-1] or 0)))


def outages(ranking: OutageRanking) -> Table:
    (lost, _, workload, _, increase, limit), _ = ranking.table()
    rows = [(each.label, each.workload, each.increase, each.broken_limit) for each in ranking.outages]
    shown = 4 if any(row[-1] for row in rows) else 3
    return Table((_text(lost), Column(workload), Column(increase), _text(limit))[:shown], [row[:shown] for row in rows])


def replayed_aps(replay: Replay) -> Table:
    columns = (
        _text("Access point"), Column("Windows"), Column("Promise (ms)"), Column("Promise held", "share"),
        Column("Limit (ms)"), Column("Over the limit", "share"), Column("With nothing bought", "share"),
    )  # fmt: skip
    return Table(columns, [(replay.case.site_by_id[row[0]].label, *row[2:8]) for row in ap_rows(replay)])


def assumptions(case: Case, found: Assumptions | None) -> Table:
    """The assumed kinds of number, those that matter most first."""
    kinds = found.rows if found else tuple(map(Sensitivity, origin_counts(case)))
    rows = [row.cells for row in kinds if row.origins.assumed]
    shown = len(Sensitivity.HEADER) if found and found.base else 2
    return Table(tuple(map(_text, Sensitivity.HEADER[:shown])), [tuple(row[:shown]) for row in rows])


def tightest_limits(result: Result, explanation: Explanation) -> Table:
    """For each kind of limit, the place that comes closest to it."""
    case, unit = result.case, f" {result.case.units.workload_label}"
    loads = explanation.pricing.item_load[len(case.links) :]
    spans = zip(case.segments, loads.tolist(), strict=True)
    allowed_unmet = {ap.id: ap.max_unmet_share * ap.demand for ap in case.aps}
    kinds: dict[tuple[str, str], list[tuple[str, float, float]]] = {
        ("Budget", f" {case.units.currency}".rstrip()): [
            ("The whole plan", result.payment or 0.0, case.parameters.budget)
        ],
        ("Worst-case delay", " ms"): [(ap.label, ap.worst_ms, ap.limit_ms) for ap in explanation.aps],
        ("Capacity", unit): [(en.label, en.load, en.capacity) for en in explanation.ens],
        ("Segment capacity", unit): [(each.label, load, each.capacity) for each, load in spans if each.capacity],
        ("Unmet demand", unit): [(ap.label, ap.unmet, allowed_unmet[ap.site]) for ap in explanation.aps],
    }
    rows = []
    for (name, suffix), places in kinds.items():
        if places:
            label, used, limit = max(places, key=lambda place: _strain(*place[1:]))
            reading = f"{format_number(used)} of {format_number(limit)}{suffix}"
            rows.append((name, label, reading, _share(used, limit)) if used else (name, NO_VALUE, "none", 0.0))
    return Table((_text("Limit"), _text("Closest"), _text("Reaches"), Column("Limit used", "bar")), rows)


def schemes(comparison: Comparison, own_method: str, case: Case) -> Table:
    rows: list[tuple[Any, ...]] = []
    for scheme in comparison.schemes.values():
        name, summary = scheme_label(scheme.name, scheme.label, own_method), scheme.summary
        if summary is None:
            rows.append((f"{name} (no plan)", *[None] * 7))
        else:
            margin = None if summary.mean_high is None else summary.mean_high - summary.mean
            costs = summary.mean, margin, summary.p95, summary.cvar, scheme.worst_case
            rows.append((name, scheme.payment, *costs, summary.breach_share))
    headings: tuple[str, ...] = (with_unit("Spent", case.units.currency), with_unit("Mean cost", case.units.cost_label))
    headings += ("± (95%)", "95th percentile", "Mean of worst 5%", "Worst case")
    return Table((_text("Scheme"), *map(Column, headings), Column("Break a limit", "share")), rows)


def scheme_label(name: str, label: str, own_method: str) -> str:
    return "This plan" if name == own_method else label


def scenarios(project: Project) -> Table:
    """Stored results only. A scenario that is not solved is listed as such."""
    rows = []
    for scenario in project.scenarios:
        changed = summarise_changes(project.base, scenario.case)
        result = scenario.result if scenario.solved else None
        numbers = plan_numbers(result, None, project.base.units)
        figures = [numbers[name] for name in ("spent", "worst_delay_ms", "unserved", "cost")]
        status = "not solved" if result is None else "settled" if result.settled else result.status.replace("_", " ")
        rows.append((scenario.name, "; ".join(changed) or NO_VALUE, *(each.value for each in figures), status))
    headings = (Column(each.label) for each in figures)
    return Table((_text("Scenario"), _text("Changes from the base"), *headings, _word("Status")), rows)


def parameters(case: Case) -> Table:
    rows = []
    for name in (*PARAMETER_FIELDS, "max_delay_ms", "max_unmet_share", "max_links", "unmet_penalty", "load_impact"):
        quantity = setting_quantity(name)
        if values := setting_values(case, name):
            value = f"{_span(values)} {case.units.of(name)}"
            rows.append((with_unit(quantity.label, quantity.symbol), value, quantity.help))
    return Table((_word("Parameter"), _word("Value"), _text("Meaning")), rows)


def levels(case: Case) -> Table:
    items = priced_items(case)
    numbers = list(range(1, case.level_count + 1)) if items else []
    rows = [
        (
            case.level_name(level),
            _span([case.parameters.cost_scale * item.costs[level - 1] for item in items], case.units.money),
            _span(setting_values(case, f"impact_{level}"), format_percent),
        )
        for level in numbers
    ]
    return Table((_word("Level"), _text("Price of one purchase"), _text("Share of a spike removed")), rows, numbers)


def _span(values: list[float], in_words: Callable[[float], str] = format_number) -> str:
    return " to ".join(dict.fromkeys(map(in_words, (min(values), max(values)))))
