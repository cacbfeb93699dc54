"""The rows of a sweep, finished or not, as a table and as curves."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from edgeplanner.analysis.sweep_definition import UNLIMITED, Point, SweepDefinition, describe_settings
from edgeplanner.domain.case import Case
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Status

Cell = str | int | float | None

_UNUSUAL_STATUSES = {
    "feasible": "stopped early",
    "infeasible": "infeasible",
    "no_plan": "with no plan in time",
    "invalid": "invalid",
}

_PLAN_COLUMNS = ("method", "status", "cost", "payment", "gap", "links_hardened", "limits_broken")
_STRESS_COLUMNS = ("mean", "p95", "breach_share")


@dataclass(frozen=True)
class SweepRow:
    """One method at one point. `cost` is the worst-case cost; `mean` and `p95` are of the actual cost under stress.

    The status is `invalid` where the point's settings make no case, such as an impact above 1. A row holds no timing,
    so that it is the same wherever it was solved.
    """

    point: Point
    method: str
    status: Status | Literal["invalid"]
    plan: Plan | None = None
    cost: float | None = None
    payment: float | None = None
    gap: float | None = None
    limits_broken: int | None = None
    mean: float | None = None
    p95: float | None = None
    breach_share: float | None = None
    reasons: tuple[str, ...] = ()

    @property
    def links_hardened(self) -> int | None:
        """Segments count too."""
        return None if self.plan is None else len(self.plan.levels)


@dataclass(frozen=True)
class Saturation:
    """With `budget` to spend the cost is `cost`, and no budget lowers it by more than the share `margin`."""

    budget: float
    cost: float
    margin: float


@dataclass(frozen=True)
class Curve:
    """One method's rows along the first axis, at one value of the second."""

    method: str
    second_value: float | None
    label: str
    rows: tuple[SweepRow, ...]
    saturation: Saturation | None


@dataclass(frozen=True)
class Sweep:
    """The finished rows in the order of the points and methods, whatever order they came in."""

    case: Case
    definition: SweepDefinition
    rows: tuple[SweepRow, ...] = ()
    unlimited_rows: tuple[SweepRow, ...] = ()

    def with_rows(self, new: Iterable[SweepRow]) -> Sweep:
        rank = self.definition.methods.index
        every = sorted((*self.rows, *self.unlimited_rows, *new), key=lambda row: (row.point, rank(row.method)))
        return replace(
            self,
            rows=tuple(row for row in every if UNLIMITED not in row.point),
            unlimited_rows=tuple(row for row in every if UNLIMITED in row.point),
        )

    @property
    def expected_rows(self) -> int:
        return len(self.definition.points) * len(self.definition.methods)

    @property
    def summary(self) -> str:
        """How many rows there are, how many have no plan, and where the budget stops helping."""
        counts = Counter[str](row.status for row in self.rows)
        unusual = "".join(
            f", {counts[status]:,} {words}" for status, words in _UNUSUAL_STATUSES.items() if counts[status]
        )
        sentences = [f"{len(self.rows):,} of {self.expected_rows:,} rows{unusual}."]
        if budgets := [saturation.budget for saturation in self._saturations.values()]:
            low, high = (self.case.units.money(float(f"{budget:.4g}")) for budget in (min(budgets), max(budgets)))
            point = low if low == high else f"{low} to {high}, depending on the curve,"
            margin = math.ceil(1e4 * max(saturation.margin for saturation in self._saturations.values()) - 1e-6) / 100
            sentences.append(f"Past a budget of {point} more money buys nothing, to within a proven {margin:g}%.")
        return " ".join(sentences)

    def case_of(self, row: SweepRow) -> Case:
        """The case that a row's plan is for. Raises InputError for an invalid row."""
        return self.definition.case_at(self.case, row.point)

    def saturation(self, row: SweepRow) -> Saturation | None:
        """Where the budget curve through this row stops falling. Only a robust method's curve has such a point."""
        return self._saturations.get((self.definition.without_budget_limit(row.point), row.method))

    @cached_property
    def _saturations(self) -> dict[tuple[Point, str], Saturation]:
        plans: dict[tuple[Point, str], list[tuple[float, float]]] = defaultdict(list)
        for row in (*self.rows, *self.unlimited_rows):
            if row.cost is not None and row.payment is not None:
                plans[self.definition.without_budget_limit(row.point), row.method].append((row.payment, row.cost))
        found = {}
        for row in self.unlimited_rows:
            if row.status == "optimal" and row.cost is not None and row.gap is not None:
                curve, bound = plans[row.point, row.method], row.cost * (1 - row.gap)
                # Plans within the gap of each other can differ widely in payment. The thriftiest marks the point.
                cheapest = min(cost for _, cost in curve)
                payment, cost = min(plan for plan in curve if plan[1] * (1 - self.definition.gap) <= cheapest)
                found[row.point, row.method] = Saturation(payment, cost, max(0.0, 1 - bound / cost) if cost else 0.0)
        return found

    def curves(self) -> list[Curve]:
        """Every curve of the sweep, also those with no rows yet."""
        first, *second = self.definition.axes
        methods = self.definition.methods
        grouped: dict[tuple[str, Point], list[SweepRow]] = {}
        for row in self.rows:
            grouped.setdefault((row.method, row.point[1:]), []).append(row)
        curves = []
        for method in methods:
            for rest in [(value,) for value in second[0].values] if second else [()]:
                rows = tuple(grouped.get((method, rest), ()))
                words = [METHODS[method].label] if len(methods) > 1 or not rest else []
                words += [describe_settings([(second[0].name, value)]) for value in rest]
                saturation = self.saturation(rows[0]) if rows and first.name == "budget" else None
                curves.append(Curve(method, rest[0] if rest else None, ", ".join(words), rows, saturation))
        return curves

    def table(self) -> tuple[list[str], list[list[Cell]]]:
        """The header and rows of the CSV file."""
        definition = self.definition
        held = {name: value for name, value in definition.held if name not in definition.names}
        columns = _PLAN_COLUMNS + (_STRESS_COLUMNS if definition.stress else ())
        saturates = bool(definition.unlimited_points)
        header = [*definition.names, *held, *columns, *["saturation_budget"] * saturates, "reasons"]
        rows = []
        for row in self.rows:
            cells: list[Cell] = [*row.point, *held.values(), *(getattr(row, column) for column in columns)]
            if saturates:
                saturation = self.saturation(row)
                cells.append(saturation.budget if saturation else None)
            rows.append([*cells, " ".join(row.reasons)])
        return header, rows
