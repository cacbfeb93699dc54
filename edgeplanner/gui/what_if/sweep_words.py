"""A sweep and its rows in words for the window."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from edgeplanner.analysis.sweep_definition import describe_settings
from edgeplanner.analysis.sweep_results import Sweep, SweepRow
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.settings import setting_quantity
from edgeplanner.domain.units import Units, with_unit
from edgeplanner.domain.wording import counted

_HEADINGS = {
    "method": "Scheme", "status": "Status", "cost": "Worst-case cost", "payment": "Spent", "gap": "Gap (%)",
    "links_hardened": "Hardened", "limits_broken": "Limits broken", "mean": "Mean actual cost",
    "p95": "95th percentile", "breach_share": "Breaches (%)", "saturation_budget": "Saturates at", "reasons": "Why",
}  # fmt: skip


def row_title(sweep: Sweep, row: SweepRow) -> str:
    scheme = f", {METHODS[row.method].label}" if len(sweep.definition.methods) > 1 else ""
    return f"Sweep point {sweep.definition.describe(row.point)}{scheme}"


def describe_row(sweep: Sweep, row: SweepRow) -> str:
    if row.plan is None:
        return " ".join([f"{row_title(sweep, row)}: {row.status.replace('_', ' ')}.", *row.reasons])
    broken = f", {counted(row.limits_broken, 'limit')} broken" if row.limits_broken else ""
    units = sweep.case.units
    numbers = f"worst-case cost {units.cost(row.cost, 5)}, {units.money(row.payment)} spent"
    return f"{row_title(sweep, row)}: {numbers}, {row.links_hardened:,} hardened{broken}."


def caption(sweep: Sweep) -> str:
    definition = sweep.definition
    case_2 = ("load_impact", 0) not in definition.held
    stress = replace(definition.stress, load_effect=case_2).description if definition.stress else ""
    settled = "" if definition.settle else "plans not settled"
    return " · ".join(filter(None, (sweep.case.name, describe_settings(definition.held), stress, settled)))


def readable_table(sweep: Sweep, units: Units) -> tuple[list[str], list[list[Any]]]:
    header, rows = sweep.table()
    method = header.index("method")
    shares = [header.index(name) for name in ("gap", "breach_share") if name in header]
    for row in rows:
        row[method] = METHODS[str(row[method])].label
        for column in shares:
            row[column] = 100 * share if isinstance(share := row[column], float) else None
    return [_heading(name, units) for name in header], rows


def _heading(name: str, units: Units) -> str:
    if name not in _HEADINGS:
        return with_unit(setting_quantity(name).label, units.of(name))
    if name in ("payment", "saturation_budget"):
        return with_unit(_HEADINGS[name], units.currency)
    return with_unit(_HEADINGS[name], units.cost_label if name in ("cost", "mean", "p95") else "")
