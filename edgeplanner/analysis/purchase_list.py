"""A plan's purchases with their worth, as values, words and tables. Nothing here solves."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from edgeplanner.analysis.spending import ITEM_HEADER, TOTAL, Spending, item_cells, item_name, item_record
from edgeplanner.domain.case import ItemKey
from edgeplanner.domain.changes import LevelChange, compare_plans
from edgeplanner.domain.numbers import format_percent
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Result
from edgeplanner.domain.wording import counted, listed

# Two plans whose costs differ by no more than this share are a tie. It is the gap that a settled plan aims at.
TIE_SHARE = 1e-4

Verdict = Literal["essential", "firm", "tie", "open"]
VERDICTS: dict[Verdict, str] = {
    "essential": "No plan keeps the limits and pins without it.",
    "firm": "Every plan without it is proven to cost more.",
    "tie": "A plan without it costs the same, to within 0.01%.",
    "open": "Neither was shown in the time allowed.",
}
_MOST_NAMED = 3


@dataclass(frozen=True)
class Purchase:
    """Without it the best cost rises by `loss_low` to `loss_high`, both proven. An essential one has neither.

    `alternative` is the best plan known without it, and costs `loss` more than the plan with it.
    """

    key: ItemKey
    level: int
    price: float
    verdict: Verdict = "open"
    loss_low: float | None = 0.0
    loss_high: float | None = None
    loss: float | None = None
    alternative: Plan | None = field(default=None, repr=False)

    @property
    def rank(self) -> tuple[bool, bool, float, float]:
        """The most valuable sorts first."""
        worth = self.loss_low if self.loss is None or self.verdict == "open" else self.loss
        return self.verdict != "essential", self.verdict == "open", -(worth or 0.0), -self.price


@dataclass(frozen=True)
class PurchaseList:
    """`spending` compares the plan with another. For a cut-only plan, `afresh` is the plan without that restriction."""

    result: Result
    purchases: tuple[Purchase, ...]
    spending: Spending | None = None
    afresh: Result | None = None
    valued: int = 0

    @property
    def done(self) -> bool:
        return self.valued == len(self.purchases)

    @property
    def restriction_cost(self) -> float | None:
        """How much more the cut-only plan costs than planning afresh."""
        if self.afresh is None or self.afresh.cost is None or self.result.cost is None:
            return None
        return max(self.result.cost - self.afresh.cost, 0.0)

    @property
    def summary(self) -> str:
        if self.result.plan is None:
            return "There is no plan, so there is nothing to buy."
        if not self.purchases:
            return "The plan buys nothing."
        total = f"{counted(len(self.purchases), 'purchase')} for {self.result.case.units.money(self.result.payment)}"
        counts = {verdict: sum(each.verdict == verdict for each in self.purchases) for verdict in VERDICTS}
        parts = [counted(n, verdict) if verdict == "tie" else f"{n:,} {verdict}" for verdict, n in counts.items() if n]
        return f"{total}: {listed(parts)}." if self.valued else f"{total}."

    @property
    def restriction_summary(self) -> str:
        """What only cutting costs against planning afresh, or nothing for a plan that is not restricted."""
        afresh, extra, units = self.afresh, self.restriction_cost, self.result.case.units
        if afresh is None or afresh.plan is None or afresh.cost is None:
            return ""
        data, levels = self.result.case.arrays, afresh.plan.to_arrays(afresh.case)[0]
        beyond = counted(int((~data.allowed[range(data.item_count), levels]).sum()), "purchase")
        if extra is None:
            return (
                f"No plan keeps the limits by cuts alone. Planning afresh does, with {beyond} that were not approved."
            )
        if extra <= TIE_SHARE * afresh.cost:
            return "Planning afresh would cost the same, to within 0.01%."
        share = format_percent(extra / (afresh.cost + extra))
        return (
            f"Planning afresh would cost {units.cost(extra, 3)} ({share}) less, with {beyond} beyond the approved plan."
        )

    def instead(self, purchase: Purchase) -> list[LevelChange]:
        """How the best plan without this purchase differs otherwise."""
        if purchase.alternative is None or self.result.plan is None:
            return []
        return [
            change for change in compare_plans(self.result.plan, purchase.alternative) if change.key != purchase.key
        ]

    def instead_words(self, purchase: Purchase) -> str:
        """For a tie, what its alternative buys in its place."""
        if purchase.verdict != "tie":
            return ""
        case, changes = self.result.case, self.instead(purchase)
        bought = [f"{item_name(case, c.key)} ({case.level_name(c.after)})" for c in changes if c.after > c.before]
        given_up = sum(change.after < change.before for change in changes)
        rest = f", with less on {counted(given_up, 'other')}" if given_up else ""
        return f"{listed(bought, _MOST_NAMED)}{rest}" if bought else f"Nothing{rest}"

    def table(self) -> tuple[list[str], list[list[object]]]:
        """The last row has the total."""
        case = self.result.case
        units = {"currency": case.units.currency, "period": case.units.period}
        units = {name: unit for name, unit in units.items() if unit}
        header = [*ITEM_HEADER, "level", "level_name", "price", "verdict", "loss_low", "loss_high", "instead", *units]
        rows: list[list[object]] = [
            [
                *item_cells(each.key, case.item_label(each.key)),
                *(each.level, case.level_name(each.level), each.price, each.verdict),
                *(None if loss is None else float(f"{loss:.6g}") for loss in (each.loss_low, each.loss_high)),
                *(self.instead_words(each), *units.values()),
            ]
            for each in self.purchases
        ]
        rows.append([None, None, None, TOTAL, None, None, self.result.payment, *[None] * 4, *units.values()])
        return header, rows

    def to_dict(self) -> dict[str, Any]:
        result = self.result
        record: dict[str, Any] = {
            name: getattr(result, name) for name in ("status", "settled", "cost", "lower_bound", "gap", "payment")
        }
        record |= {"reasons": list(result.reasons), "purchases": list(map(self._record, self.purchases))}
        if self.spending:
            names = ("name", "change", "level_before", "level_after", "price_before", "price_after", "price_change")
            changed = (row for row in self.spending.rows if row.change != "kept")
            record["payment_before"] = self.spending.before
            record["changes"] = [item_record(row.key) | {name: getattr(row, name) for name in names} for row in changed]
        if self.afresh:
            record["afresh"] = {"status": self.afresh.status, "cost": self.afresh.cost, "payment": self.afresh.payment}
            record["restriction_cost"] = self.restriction_cost
        return record

    def _record(self, purchase: Purchase) -> dict[str, Any]:
        names = ("level", "price", "verdict", "loss_low", "loss_high")
        record = {**item_record(purchase.key), "name": self.result.case.item_label(purchase.key)}
        record |= {name: getattr(purchase, name) for name in names}
        if purchase.verdict != "tie":
            return record
        changes = self.instead(purchase)
        return record | {
            "instead": [item_record(c.key) | {"level_before": c.before, "level": c.after} for c in changes]
        }
