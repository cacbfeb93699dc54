"""A report's tables, with raw values, for the page and the workbook alike."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from edgeplanner.analysis.comparison_results import Comparison
from edgeplanner.analysis.explanation import Explanation
from edgeplanner.domain.case import PARAMETER_FIELDS, Case
from edgeplanner.domain.project import Project
from edgeplanner.domain.result import Result
from edgeplanner.domain.settings import setting_quantity, setting_values
from edgeplanner.reports.numbers import NO_VALUE, format_number, format_percent
from edgeplanner.reports.outlines import summarise_changes

_SIGNIFICANT_DIGITS = 3
_MAX_DECIMALS = 9


class Column(NamedTuple):
    heading: str
    kind: Literal["text", "number", "share", "bar"] = "number"  # a bar is a share that the page also draws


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
            values = [] if column.kind == "text" else [row[index] for row in self.rows if row[index]]
            whole = all(float(value).is_integer() for value in values)
            places = 0 if whole else _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(max(map(abs, values))))
            found.append(0 if whole or places < -2 else min(max(places, 1), _MAX_DECIMALS))
        return found


def _text(heading: str) -> Column:
    return Column(heading, "text")


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _strain(used: float, limit: float) -> float:
    return used / limit if limit else math.inf if used else 0.0


def hardened_links(case: Case, explanation: Explanation) -> Table:
    savings = sorted(explanation.savings, key=lambda link: (-link.level, -link.delay_saved))
    sites = case.site_by_id
    columns = (
        _text("Hardening"), _text("Access point"), _text("Edge node"), Column("Workload"), Column("Payment"),
        Column("Delay cost saved"), *([_text("Needed for")] if any(link.needed_by for link in savings) else []),
    )  # fmt: skip
    rows = [
        (
            case.level_name(link.level), *(sites[end].label for end in link.key), link.workload, link.payment,
            link.delay_saved, "delay limit" if link.needed_by else "",
        )[: len(columns)]
        for link in savings
    ]  # fmt: skip
    return Table(columns, rows, [link.level for link in savings])


def unhardened_links(result: Result) -> Table:
    case = result.case
    used = [row for row in (result.plan.rows if result.plan else ()) if not row.level]
    rows = [
        (*(case.site_by_id[end].label for end in row.key), row.workload, link.min_delay_ms, link.max_deviation_ms)
        for row in sorted(used, key=lambda row: -row.workload)
        for link in [case.links[case.link_index[row.key]]]
    ]
    numbers = map(Column, ("Workload", "Minimum delay, ms", "Largest spike, ms"))
    return Table((_text("Access point"), _text("Edge node"), *numbers), rows)


def cost_parts(explanation: Explanation) -> Table:
    return Table((_text("Part"), Column("Cost"), Column("Share", "bar")), list(explanation.breakdown))


def access_points(explanation: Explanation) -> Table:
    rows = [(*ap[1:], _share(ap.worst_ms, ap.limit_ms)) for ap in explanation.aps]
    numbers = map(Column, ("Demand", "Unmet", "Nominal, ms", "Worst, ms", "Limit, ms"))
    columns = (_text("Access point"), *numbers, Column("Limit used", "bar"))
    return Table(columns, sorted(rows, key=lambda row: -(row[-1] or 0)))


def edge_nodes(explanation: Explanation) -> Table:
    rows = [(*en[1:], _share(en.load, en.capacity)) for en in explanation.ens]
    columns = (_text("Edge node"), Column("Load"), Column("Capacity"), Column("Capacity used", "bar"))
    return Table(columns, sorted(rows, key=lambda row: -(row[-1] or 0)))


def tightest_limits(result: Result, explanation: Explanation) -> Table:
    """For each kind of limit, the place that comes closest to it."""
    case = result.case
    allowed_unmet = {ap.id: ap.max_unmet_share * ap.demand for ap in case.aps}
    kinds: dict[tuple[str, str], list[tuple[str, float, float]]] = {
        ("Budget", ""): [("The whole plan", result.payment or 0.0, case.parameters.budget)],
        ("Worst-case delay", " ms"): [(ap.label, ap.worst_ms, ap.limit_ms) for ap in explanation.aps],
        ("Capacity", " units"): [(en.label, en.load, en.capacity) for en in explanation.ens],
        ("Unmet demand", " units"): [(ap.label, ap.unmet, allowed_unmet[ap.site]) for ap in explanation.aps],
    }
    rows = []
    for (name, unit), places in kinds.items():
        if places:
            label, used, limit = max(places, key=lambda place: _strain(*place[1:]))
            reading = f"{format_number(used, 3)} of {format_number(limit, 3)}{unit}"
            rows.append((name, label, reading, _share(used, limit)) if used else (name, NO_VALUE, "none", 0.0))
    return Table((_text("Limit"), _text("Closest"), _text("Reaches"), Column("Limit used", "bar")), rows)


def schemes(comparison: Comparison, own_method: str) -> Table:
    rows: list[tuple[Any, ...]] = []
    for scheme in comparison.schemes.values():
        name, summary = scheme_label(scheme.name, scheme.label, own_method), scheme.summary
        if summary is None:
            rows.append((f"{name} (no plan)", *[None] * 7))
        else:
            margin = None if summary.mean_high is None else summary.mean_high - summary.mean
            costs = summary.mean, margin, summary.p95, summary.cvar, scheme.worst_case
            rows.append((name, scheme.payment, *costs, summary.breach_share))
    headings = ("Payment", "Mean cost", "± (95%)", "95th percentile", "Mean of worst 5%", "Worst case")
    return Table((_text("Scheme"), *map(Column, headings), Column("Break a limit", "share")), rows)


def scheme_label(name: str, label: str, own_method: str) -> str:
    return "This plan" if name == own_method else label


def scenarios(project: Project) -> Table:
    """Stored results only. A scenario that is not solved is listed as such."""
    rows = []
    for scenario in project.scenarios:
        changes = summarise_changes(project.base, scenario.case)
        result = scenario.result if scenario.solved else None
        figures = (result.cost, result.payment, len(result.plan.hardened)) if result and result.plan else (None,) * 3
        status = result.status.replace("_", " ") if result else "not solved"
        rows.append((scenario.name, "; ".join(changes) or NO_VALUE, *figures, status))
    numbers = map(Column, ("Worst-case cost", "Payment", "Links hardened"))
    return Table((_text("Scenario"), _text("Changes from the base"), *numbers, _text("Status")), rows)


def parameters(case: Case) -> Table:
    rows = []
    for name in (*PARAMETER_FIELDS, "max_delay_ms", "max_unmet_share", "unmet_penalty", "load_impact"):
        quantity = setting_quantity(name)
        if values := setting_values(case, name):
            rows.append((f"{quantity.label} ({quantity.symbol})", f"{_span(values)} {quantity.unit}", quantity.help))
    return Table((_text("Parameter"), _text("Value"), _text("Meaning")), rows)


def levels(case: Case) -> Table:
    numbers = list(range(1, case.level_count + 1)) if case.links else []
    rows = [
        (
            case.level_name(level),
            _span([case.parameters.cost_scale * link.costs[level - 1] for link in case.links]),
            _span(setting_values(case, f"impact_{level}"), format_percent),
        )
        for level in numbers
    ]
    return Table((_text("Level"), _text("Price for one link"), _text("Share of a spike removed")), rows, numbers)


def _span(values: list[float], in_words: Callable[[float], str] = format_number) -> str:
    return " to ".join(dict.fromkeys(map(in_words, (min(values), max(values)))))
