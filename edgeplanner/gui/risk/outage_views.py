"""Outages as the page's tables and the map show them."""

from __future__ import annotations

from pathlib import Path

from edgeplanner.analysis.comparison_results import Table
from edgeplanner.analysis.outage_failure import Failure
from edgeplanner.analysis.outage_losses import cut_segments
from edgeplanner.analysis.outage_protection import Protection
from edgeplanner.analysis.outages import OutageRanking
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.units import with_unit
from edgeplanner.files.csv_export import write_csv
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.rows_model import Worded
from edgeplanner.gui.widgets.text import format_number
from edgeplanner.gui.widgets.theme import current_theme
from edgeplanner.maps.overlay import ApReading, Overlay

# Sorts after every figure.
_AFTER_ALL = float("inf")


class BriefTable(DataTable):
    """Shows the few columns that fit beside another table, and exports them all."""

    whole: Table = ([], [])

    def export_csv(self, path: Path) -> None:
        header, rows = self.whole
        write_csv(path, header, [rows[row] for row in self.rows_model.order])


def show_ranking(table: BriefTable, ranking: OutageRanking | None) -> None:
    if ranking is None:
        table.set_rows([], [])
        return
    table.whole, losses, bad = ranking.table(), ranking.outages, current_theme().bad
    # With no cost to compare with, because the plan breaks a limit as it is, the whole cost is all there is to show.
    whole = ranking.base_cost is None
    header = ["If this fails", with_unit("Cost" if whole else "Adds", ranking.units.cost_label)]
    rows = [
        [
            loss.label,
            Worded(_AFTER_ALL, _breach(loss.broken_limit))
            if loss.broken_limit
            else loss.cost
            if whole
            else loss.increase,
        ]
        for loss in losses
    ]
    colours = {(row, 0): bad for row, loss in enumerate(losses) if loss.broken_limit}
    table.set_rows(header, rows, [loss.loss for loss in losses], colours)
    table.wrap_columns((0,))


def _breach(broken_limit: str) -> str:
    words = {"Delay": "Too slow", "Unmet demand": "Unserved", "Links": "Too few links"}
    cause = broken_limit.partition(":")[0]
    return words.get(cause, cause)


def show_aps(table: BriefTable, failure: Failure | None) -> None:
    if failure is None:
        table.set_rows([], [])
        return
    table.whole, bad = failure.table(), current_theme().bad
    unmet = with_unit("Unmet", failure.case.units.workload_label)
    rows = [
        [
            ap.name or ap.id,
            _change(ap.delay_before_ms, ap.delay_after_ms, 3),
            ap.max_delay_ms,
            _change(ap.unmet_before, ap.unmet_after, 4),
        ]
        for ap in failure.aps
    ]
    colours = {(row, 0): bad for row, ap in enumerate(failure.aps) if ap.broken}
    table.set_rows(["AP", "Delay before → after (ms)", "Limit", unmet], rows, [ap.id for ap in failure.aps], colours)
    table.wrap_columns((0,))


def _change(before: float | None, after: float | None, digits: int) -> Worded:
    """Sorts by the value after."""
    old, new = ("cut off" if value is None else format_number(value, digits) for value in (before, after))
    return Worded(_AFTER_ALL if after is None else after, new if old == new else f"{old} → {new}")


def show_protection(table: BriefTable, protection: Protection) -> None:
    table.whole, units, bad = protection.table(), protection.units, current_theme().bad
    rows = [
        [each.label, f"Add {units.workload(each.added)} to its {format_number(each.capacity)}"]
        for each in protection.additions
    ]
    colours = {(len(rows) + row, 0): bad for row in range(len(protection.unmendable))}
    rows += [[loss.label, f"No capacity mends its loss. {loss.broken_limit}"] for loss in protection.unmendable]
    table.set_rows(["Where", "Capacity"], rows, colours=colours)
    table.wrap_columns((0, 1))


def failure_overlay(failure: Failure, before: Plan | None) -> Overlay:
    lost = failure.lost
    return Overlay(
        f"If {failure.label} {'fails' if len(lost) == 1 else 'fail'}",
        failure.case,
        failure.plan,
        aps={
            ap.id: ApReading(ap.delay_after_ms, ap.delay_before_ms, ap.unmet_after, ap.unmet_before)
            for ap in failure.aps
        },
        lost_sites=[loss.id for loss in lost if loss.kind == "en"],
        lost_links=[(loss.ids[0], loss.ids[1]) for loss in lost if loss.kind == "link"],
        lost_segments=sorted(cut_segments(failure.case, lost)),
        plan_before=before,
    )
