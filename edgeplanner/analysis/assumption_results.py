"""What varying the assumptions showed, as values, words and a table. Nothing here solves."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, ClassVar

from edgeplanner.domain.assumed import OriginCount
from edgeplanner.domain.numbers import format_number, format_percent
from edgeplanner.domain.result import Status
from edgeplanner.domain.units import Units
from edgeplanner.domain.wording import listed

_MOST_NAMED = 3
# A kind whose weight is below this changes neither the saving nor the purchases by more than a tenth.
_NOTICEABLE = 0.1


@dataclass(frozen=True)
class Outcome:
    """The best plan with one assumed kind multiplied by `factor`. `changed` counts the items with another level."""

    factor: float
    status: Status
    cost: float | None = None
    unhardened_cost: float | None = None
    needs_hardening: bool = False  # no plan keeps the limits with nothing bought
    payment: float | None = None
    purchases: int | None = None
    changed: int | None = None

    @property
    def saving(self) -> float | None:
        """The share of the cost with nothing bought that the plan saves."""
        return None if self.cost is None or not self.unhardened_cost else 1 - self.cost / self.unhardened_cost

    @property
    def saving_words(self) -> str:
        if self.cost is None:
            return "no plan" if self.status == "infeasible" else "not solved"
        return "essential" if self.needs_hardening else format_percent(self.saving)


@dataclass(frozen=True)
class Sensitivity:
    HEADER: ClassVar = ("Numbers", "Where from", "Multiplied by", "The saving is then", "Purchases that change")

    origins: OriginCount
    low: Outcome | None = None
    high: Outcome | None = None

    @property
    def field(self) -> str:
        return self.origins.field

    @property
    def can_vary(self) -> bool:
        return bool(self.origins.assumed and self.origins.kind.factors)

    @property
    def outcomes(self) -> tuple[Outcome, ...]:
        return (self.low, self.high) if self.low and self.high else ()

    @property
    def cells(self) -> list[str]:
        """Under `HEADER`, with the low end of the range before the high one."""
        factors = self.origins.kind.factors or () if self.can_vary else ()
        ends = (
            [f"{factor:g}" for factor in factors],
            [outcome.saving_words for outcome in self.outcomes],
            [format_number(outcome.changed) for outcome in self.outcomes],
        )
        return [self.origins.kind.label(), self.origins.words, *(" / ".join(pair) for pair in ends)]

    def weight(self, base: Outcome | None) -> float:
        """The largest change of the saving plus that of the purchases, each as a share of today's and at most 1.

        Where an end of the range has no plan, or alters whether the limits need hardening, both count in full.
        """
        return max((_distance(base, outcome) for outcome in self.outcomes), default=0.0) if base else 0.0


@dataclass(frozen=True)
class Assumptions:
    """A row for each kind of number in the case, those that matter most first. `base` is the case as it is."""

    units: Units
    rows: tuple[Sensitivity, ...]
    base: Outcome | None = None

    @property
    def untried(self) -> list[Sensitivity]:
        return [row for row in self.rows if row.can_vary and not row.outcomes]

    @property
    def done(self) -> bool:
        return not self.untried

    @property
    def share_done(self) -> float:
        return 1 - len(self.untried) / max(sum(row.can_vary for row in self.rows), 1)

    @property
    def most_important(self) -> list[Sensitivity]:
        return [row for row in self.rows if row.weight(self.base) >= _NOTICEABLE][:_MOST_NAMED]

    @property
    def summary(self) -> str:
        if not any(row.origins.assumed for row in self.rows):
            return "No number here is marked as assumed."
        outcomes = [outcome for row in self.rows for outcome in row.outcomes]
        if not outcomes or self.base is None:
            return "This answer rests on assumed numbers."
        scope = "assumptions" if self.done else "assumptions tried so far"
        names = [row.origins.kind.words for row in self.most_important]
        if not names:
            return f"None of the {scope} changes the saving or the purchases by more than a tenth over its range."
        words = (
            f"Of the {scope}, the {listed(names)} matter{'s' * (len(names) == 1 and not names[0].endswith('s'))} most."
        )
        if savings := [outcome.saving for outcome in (*outcomes, self.base) if outcome.saving is not None]:
            words += f" Varied one at a time, they put the saving between {_span(savings)}."
        if failing := [
            row.origins.kind.words for row in self.rows if any(o.status == "infeasible" for o in row.outcomes)
        ]:
            words += f" At one end of the range of the {listed(failing)}, no plan keeps the limits."
        return words

    def with_row(self, new: Sensitivity) -> Assumptions:
        rows = (new if row.field == new.field else row for row in self.rows)
        return replace(
            self, rows=tuple(sorted(rows, key=lambda row: (not row.origins.assumed, -row.weight(self.base))))
        )

    def table(self) -> tuple[list[str], list[list[object]]]:
        """For a file: a row for each kind and factor."""
        names = ("factor", "status", "cost", "unhardened_cost", "saving", "payment", "purchases", "changed")
        rows: list[list[object]] = [
            [row.field, row.origins.words, *(getattr(outcome, name, None) for name in names), self.units.cost_label]
            for row in self.rows
            for outcome in row.outcomes or (None,)
        ]
        return ["field", "origin", *names, "cost_unit"], rows

    def to_dict(self) -> dict[str, Any]:
        def record(outcome: Outcome | None) -> dict[str, Any] | None:
            return {**vars(outcome), "saving": outcome.saving} if outcome else None

        kinds = [
            {"field": row.field, "origins": row.origins.counts, "low": record(row.low), "high": record(row.high)}
            for row in self.rows
        ]
        return {"summary": self.summary, "base": record(self.base), "kinds": kinds}


def _distance(base: Outcome, other: Outcome) -> float:
    if other.status == "infeasible":
        return 2.0
    if other.cost is None:
        return 0.0
    saving = float(base.needs_hardening != other.needs_hardening)
    if base.saving is not None and other.saving is not None:
        # A saving of next to nothing would make every change of it look large.
        saving = min(abs(other.saving - base.saving) / max(abs(base.saving), 0.01), 1.0)
    return saving + min((other.changed or 0) / max(base.purchases or 0, other.purchases or 0, 1), 1.0)


def _span(shares: list[float]) -> str:
    return f"{format_percent(min(shares))} and {format_percent(max(shares))}"
