"""What a sweep varies and solves. A definition checks itself, so that a mistake is refused before any solving."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_GAP, DEFAULT_METHOD, METHODS
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.quantities import Quantity
from edgeplanner.domain.settings import ladder_of, setting_quantity
from edgeplanner.domain.units import parse_amount

MAX_POINTS = 10_000
UNLIMITED = math.inf
_LONGEST_LIST = 6

Point = tuple[float, ...]


@dataclass(frozen=True)
class Axis:
    """A setting and its values, which are kept in rising order and once each."""

    name: str
    values: tuple[float, ...]

    def __post_init__(self) -> None:
        quantity = setting_quantity(self.name)
        try:
            values = sorted({quantity.check(value) for value in self.values})
        except InputError as error:
            raise InputError(f"{quantity.name}: {error.problem}") from None
        if not values:
            raise InputError(f"{quantity.name}: There are no values to try. Enter some, such as 0, 10, 20.")
        object.__setattr__(self, "name", quantity.name)
        object.__setattr__(self, "values", tuple(values))

    @classmethod
    def parse(cls, name: str, text: str) -> Axis:
        """Values separated by commas, each a number or a range FROM:TO:STEP."""
        return cls(name, tuple(value for part in text.split(",") if part.strip() for value in _parse_part(name, part)))

    @property
    def quantity(self) -> Quantity:
        return setting_quantity(self.name)

    @property
    def text(self) -> str:
        """What `parse` reads back: a range for many values in equal steps, and otherwise a list."""
        listed = ", ".join(map(format_value, self.values))
        if len(self.values) <= _LONGEST_LIST:
            return listed
        first, *_, last = self.values
        ranged = ":".join(map(format_value, (first, last, (last - first) / (len(self.values) - 1))))
        return ranged if tuple(_parse_part(self.name, ranged)) == self.values else listed


@dataclass(frozen=True)
class SweepDefinition:
    """Each method is solved at each point of the axes, with the `held` settings applied throughout.

    With `stress`, each plan is also stress-tested, for its mean actual cost. In a project, `aim` is where its
    storms fall. With `settle`, each point's robust plan is the settled one.
    """

    axes: tuple[Axis, ...]
    methods: tuple[str, ...] = (DEFAULT_METHOD,)
    held: tuple[tuple[str, float], ...] = ()
    stress: StressOptions | None = None
    gap: float = DEFAULT_GAP
    time_limit: float | None = None
    seed: int = 0
    settle: bool = False
    aim: Plan | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "methods", tuple(dict.fromkeys(self.methods)))
        self._check_axes()
        if unknown := [method for method in self.methods if method not in METHODS]:
            raise InputError(f"There is no method {unknown[0]!r}. Choose from {', '.join(METHODS)}.")
        if not self.methods:
            raise InputError("A sweep needs a scheme. Choose at least one.")
        if not 0 <= self.gap < 1:
            raise InputError(f"The gap cannot be {self.gap:g}. Enter a share from 0 to below 1, such as 0.002.")
        if self.time_limit is not None and not self.time_limit > 0:
            raise InputError(f"The time limit cannot be {self.time_limit:g}. Enter a number of seconds above 0.")
        if self.seed < 0:
            raise InputError(f"The seed cannot be {self.seed}. Enter a whole number, 0 or more.")

    def _check_axes(self) -> None:
        if len(self.axes) not in (1, 2):
            raise InputError(f"A sweep varies one or two settings, and this one has {len(self.axes)}.")
        if len(set(self.names)) < len(self.names):
            raise InputError(f"{self.names[0]} is varied twice. Choose two different settings.")
        if self.stress and not self.stress.load_effect and "load_impact" in self.names:
            raise InputError("Case 1 holds the load effect at 0. Use Case 2 to vary it.")
        if (count := math.prod(len(axis.values) for axis in self.axes)) > MAX_POINTS:
            raise InputError(
                f"A sweep has at most {MAX_POINTS:,} points, and this one has {count:,}. Use fewer values."
            )

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(axis.name for axis in self.axes)

    @property
    def points(self) -> list[Point]:
        return list(itertools.product(*(axis.values for axis in self.axes)))

    @property
    def unlimited_points(self) -> list[Point]:
        """The end of each budget curve, where money is no limit. Its plan's payment is where the curve saturates."""
        if "budget" not in self.names or not any(METHODS[method].robust for method in self.methods):
            return []
        return list(itertools.product(*((UNLIMITED,) if axis.name == "budget" else axis.values for axis in self.axes)))

    def with_axes(self, axes: tuple[Axis, ...]) -> SweepDefinition:
        """Each given axis takes the place of the one with its name, or is added."""
        given = SweepDefinition(axes).axes if axes else ()
        return replace(self, axes=tuple({axis.name: axis for axis in (*self.axes, *given)}.values()))

    def without_budget_limit(self, point: Point) -> Point:
        return tuple(UNLIMITED if name == "budget" else value for name, value in zip(self.names, point, strict=True))

    def case_at(self, case: Case, point: Point) -> Case:
        """The case at a point. Raises InputError where the settings make no valid case."""
        settings = self._settings_at(point)
        if settings.get("budget") != UNLIMITED:
            return case.with_settings(**settings)
        case = case.with_settings(**settings | {"budget": 0})
        everything = math.ceil(case.arrays.price.max(axis=1).sum())
        return case.with_settings(budget=min(everything, setting_quantity("budget").maximum))

    def network_at(self, case: Case, point: Point) -> Case:
        """The case at a point, but with the budget, prices and impacts that it had."""
        settings = self._settings_at(point)
        kept = (name for name in settings if name not in ("budget", "cost_scale") and not ladder_of(name))
        return case.with_settings(**{name: settings[name] for name in kept})

    def _settings_at(self, point: Point) -> dict[str, float]:
        case_1 = {"load_impact": 0.0} if self.stress and not self.stress.load_effect else {}
        return dict(self.held) | dict(zip(self.names, point, strict=True)) | case_1

    def describe(self, point: Point) -> str:
        return describe_settings(zip(self.names, point, strict=True))


def format_value(value: float) -> str:
    return f"{value:.12g}"


def describe_settings(settings: Iterable[tuple[str, float]]) -> str:
    """Such as "B = 50, Ψ = 2"."""
    named = ((setting_quantity(name), value) for name, value in settings)
    return ", ".join(f"{quantity.symbol or quantity.label} = {format_value(value)}" for quantity, value in named)


def _value_range(first: float, last: float, step: float) -> list[float]:
    count = math.floor((last - first) / step + 1e-9) + 1
    # Rounded against the step, so that -0.3 + 3 × 0.1 is 0.
    digits = 10 - math.floor(math.log10(step))
    return [float(format_value(round(first + index * step, digits))) for index in range(count)]


def _parse_part(name: str, part: str) -> list[float]:
    try:
        numbers = [
            parse_amount(word) if word.strip().endswith(("k", "K", "M", "G", "bn")) else float(word)
            for word in part.split(":")
        ]
    except (ValueError, InputError):
        numbers = []
    if len(numbers) == 1:
        return numbers
    if len(numbers) != 3 or not all(map(math.isfinite, numbers)) or numbers[2] <= 0 or numbers[1] < numbers[0]:
        fix = "Separate numbers with commas, as in 0, 2.5, 10, or write a rising range FROM:TO:STEP, as in 0:100:10."
        raise InputError(f"{name}: {part.strip()!r} is not a number or a range. {fix}")
    first, last, step = numbers
    if (last - first) / step >= MAX_POINTS:
        raise InputError(f"{name}: {part.strip()} has more than {MAX_POINTS:,} values. Use a larger step.")
    return _value_range(first, last, step)
