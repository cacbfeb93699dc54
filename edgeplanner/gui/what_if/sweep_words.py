"""A sweep and its rows in words for the window."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from edgeplanner.analysis.sweep_definition import describe_settings
from edgeplanner.analysis.sweep_results import Sweep, SweepRow
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.settings import setting_quantity
from edgeplanner.domain.wording import counted
from edgeplanner.gui.widgets.text import format_number

_HEADINGS = {
    "method": "Scheme", "status": "Status", "cost": "Worst-case cost", "payment": "Payment", "gap": "Gap (%)",
    "links_hardened": "Links hardened", "limits_broken": "Limits broken", "mean": "Mean actual cost",
    "p95": "95th percentile", "breach_share": "Breaches (%)", "saturation_budget": "Saturates at", "reasons": "Why",
}  # fmt: skip


def row_title(sweep: Sweep, row: SweepRow) -> str:
    scheme = f", {METHODS[row.method].label}" if len(sweep.definition.methods) > 1 else ""
    return f"Sweep point {sweep.definition.describe(row.point)}{scheme}"


def describe_row(sweep: Sweep, row: SweepRow) -> str:
    if row.plan is None:
        return " ".join([f"{row_title(sweep, row)}: {row.status.replace('_', ' ')}.", *row.reasons])
    broken = f", {counted(row.limits_broken, 'limit')} broken" if row.limits_broken else ""
    numbers = f"worst-case cost {format_number(row.cost)}, payment {format_number(row.payment)}"
    return f"{row_title(sweep, row)}: {numbers}, {counted(len(row.plan.hardened), 'link')} hardened{broken}."


def caption(sweep: Sweep) -> str:
    definition = sweep.definition
    case_2 = ("load_impact", 0) not in definition.held
    stress = replace(definition.stress, load_effect=case_2).description if definition.stress else ""
    return " · ".join(filter(None, (sweep.case.name, describe_settings(definition.held), stress)))


def readable_table(sweep: Sweep) -> tuple[list[str], list[list[Any]]]:
    header, rows = sweep.table()
    method = header.index("method")
    shares = [header.index(name) for name in ("gap", "breach_share") if name in header]
    for row in rows:
        row[method] = METHODS[str(row[method])].label
        for column in shares:
            row[column] = 100 * share if isinstance(share := row[column], float) else None
    return [_HEADINGS.get(name) or setting_quantity(name).label for name in header], rows
