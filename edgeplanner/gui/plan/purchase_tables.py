"""A purchase list and a change of plan as rows for the screen."""

from __future__ import annotations

from typing import NamedTuple

from edgeplanner.analysis.purchase_list import Purchase, PurchaseList
from edgeplanner.analysis.spending import Spending, item_name
from edgeplanner.domain.case import ItemKey
from edgeplanner.domain.units import with_unit
from edgeplanner.gui.widgets.rows_model import Worded
from edgeplanner.gui.widgets.text import format_number


class Rows(NamedTuple):
    header: list[str]
    rows: list[list[object]]
    keys: list[ItemKey]
    levels: dict[tuple[int, int], int]  # by row and column, for the cells that show a level's colour


def purchase_rows(found: PurchaseList) -> Rows:
    case, units = found.result.case, found.result.case.units
    money = [with_unit("Price", units.currency), with_unit("Lost without it", units.cost_label)]
    rows: list[list[object]] = [
        [
            item_name(case, each.key),
            case.level_name(each.level),
            each.price,
            _loss(each) if case.item(each.key).pinned_level is None else Worded(float("inf"), "pinned"),
            each.verdict.capitalize() if found.done or each.verdict != "open" else "",
            found.instead_words(each),
        ]
        for each in found.purchases
    ]
    levels = {(row, 1): each.level for row, each in enumerate(found.purchases)}
    return Rows(
        ["Purchase", "Level", *money, "Verdict", "In its place"], rows, [p.key for p in found.purchases], levels
    )


def change_rows(spending: Spending) -> Rows:
    money = [with_unit(title, spending.units.currency) for title in ("Approved", "Now", "Difference")]
    rows: list[list[object]] = [
        [
            *(row.name, row.change.capitalize(), row.level_name_before, row.level_name_after),
            *(row.price_before, row.price_after, row.price_change or None),
        ]
        for row in spending.rows
    ]
    levels = {(at, 2): row.level_before for at, row in enumerate(spending.rows)}
    levels |= {(at, 3): row.level_after for at, row in enumerate(spending.rows)}
    header = ["Purchase", "Change", "Approved level", "Level now", *money]
    return Rows(header, rows, [row.key for row in spending.rows], levels)


def _loss(purchase: Purchase) -> object:
    if purchase.verdict == "essential":
        return Worded(float("inf"), "no plan")
    if purchase.verdict == "firm" and purchase.loss is None:
        return Worded(purchase.loss_low, f"at least {format_number(purchase.loss_low, 3)}")
    if purchase.verdict == "open" and purchase.loss is not None:
        return Worded(purchase.loss, f"at most {format_number(purchase.loss_high, 3)}")
    return purchase.loss
