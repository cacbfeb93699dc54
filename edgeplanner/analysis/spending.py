"""What two plans spend, item by item: the list that finance needs when an approved plan changes."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from edgeplanner.domain.case import Case, ItemKey, Segment
from edgeplanner.domain.elements import key_order
from edgeplanner.domain.units import Units
from edgeplanner.domain.wording import listed

Change = Literal["dropped", "lowered", "raised", "added", "built", "kept"]
CHANGES: tuple[Change, ...] = ("dropped", "lowered", "raised", "added", "built", "kept")
ITEM_HEADER = ("ap", "en", "segment", "name")
TOTAL = "Total"


class SpendingRow(NamedTuple):
    """Prices are new spending. `already_built` is what the level that the item has by now once cost."""

    key: ItemKey
    name: str
    change: Change  # "built": the level is the same, and has become an existing one
    level_before: int
    level_after: int
    level_name_before: str
    level_name_after: str
    price_before: float
    price_after: float
    already_built: float

    @property
    def price_change(self) -> float:
        return self.price_after - self.price_before


@dataclass(frozen=True)
class Spending:
    """A row for each link and segment that has a level in either plan, so the totals are the plans' payments."""

    rows: tuple[SpendingRow, ...]
    units: Units

    @property
    def before(self) -> float:
        return sum(row.price_before for row in self.rows)

    @property
    def after(self) -> float:
        return sum(row.price_after for row in self.rows)

    @property
    def summary(self) -> str:
        counts = ((sum(row.change == change for row in self.rows), change) for change in CHANGES)
        parts = [f"{count:,} {change}" for count, change in counts if count]
        money = f"Spending goes from {self.units.money(self.before)} to {self.units.money(self.after)}"
        return f"{money}: {listed(parts)}." if parts else "Neither plan buys anything."

    def table(self, ties: Collection[ItemKey] | None = None) -> tuple[list[str], list[list[object]]]:
        """For finance. The last row has the totals."""
        built = ["already_built"] * any(row.already_built for row in self.rows)
        levels = ["change", "level_before", "level_after", "level_name_before", "level_name_after"]
        money = ["price_before", "price_after", "price_change", *built]
        rows: list[list[object]] = [
            [*item_cells(row.key, row.name), *(getattr(row, name) for name in levels + money)] for row in self.rows
        ]
        totals = (sum(getattr(row, name) for row in self.rows) for name in money)
        rows.append([None, None, None, TOTAL, *[None] * len(levels), *totals])
        header = [*ITEM_HEADER, *levels, *money]
        if self.units.currency:
            header, rows = [*header, "currency"], [[*row, self.units.currency] for row in rows]
        if ties is not None:
            marks = [*(row.key in ties or None for row in self.rows), None]
            header, rows = [*header, "only_a_tie"], [[*row, mark] for row, mark in zip(rows, marks, strict=True)]
        return header, rows


def compare_spending(
    before: Case, levels_before: Mapping[ItemKey, int], after: Case, levels_after: Mapping[ItemKey, int]
) -> Spending:
    """The levels are `Plan.levels`. Each plan is priced under its own case."""
    rows = []
    for key in {*levels_before, *levels_after}:
        (was, paid), (now, pays) = _bought(before, key, levels_before), _bought(after, key, levels_after)
        case = after if key in after.item_index else before
        if key not in case.item_index:
            continue
        item = case.item(key)
        built = case.parameters.cost_scale * item.costs[item.existing_level - 1] if item.existing_level else 0.0
        names = before.level_name(was), after.level_name(now)
        change = _change(was, now, is_built=bool(paid) and now == item.existing_level)
        rows.append(SpendingRow(key, case.item_label(key), change, was, now, *names, paid, pays, built))
    rows.sort(key=lambda row: (CHANGES.index(row.change), -abs(row.price_change), -row.price_after, key_order(row.key)))
    return Spending(tuple(rows), after.units)


def item_cells(key: ItemKey, name: str) -> tuple[str | None, ...]:
    """The cells under `ITEM_HEADER`."""
    return (None, None, key, name) if isinstance(key, str) else (*key, None, name)


def item_record(key: ItemKey) -> dict[str, str]:
    """For JSON."""
    return {"segment": key} if isinstance(key, str) else {"ap": key[0], "en": key[1]}


def item_name(case: Case, key: ItemKey) -> str:
    """Where links and segments are both bought, a name says which it is."""
    both = isinstance(case.item(key), Segment) and not all(link.forbid_hardening for link in case.links)
    return f"{case.item_label(key)} (segment)" if both else case.item_label(key)


def _bought(case: Case, key: ItemKey, levels: Mapping[ItemKey, int]) -> tuple[int, float]:
    if key not in case.item_index:
        return 0, 0.0
    level = min(levels.get(key, case.item(key).existing_level), case.level_count)
    return level, float(case.arrays.price[case.item_index[key], level])


def _change(was: int, now: int, is_built: bool) -> Change:
    if was == now:
        return "built" if is_built else "kept"
    return "added" if not was else "dropped" if not now else "raised" if now > was else "lowered"
