"""Squares of whole numbers in a MILP, as linear rows.

The secant of x² through k and k + 1 lies under the square of every whole number, and meets it at those two. So rows
y ≥ secant, one for each k, make y = x² exact for whole x, and any subset of them is a relaxation.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any


def secant(point: Any) -> tuple[Any, Any]:
    """The slope and the intercept of the line through x² at `point` and at `point` + 1, or arrays of them."""
    return 2 * point + 1, -point * (point + 1)


@dataclass
class _Square:
    square: Any
    amount: Any
    switch: Any
    points: range
    secants: set[int] = field(default_factory=set)


class Squares:
    """With only some secants a model is a relaxation, so its bound is valid. It is exact once `refine` adds none."""

    def __init__(self, rows: Any) -> None:
        self._rows = rows
        self._squares: list[_Square] = []

    def add(self, square: Any, amount: Any, low: int, high: int, near: int, switch: Any = 1) -> None:
        """Hold square ≥ amount², most closely around `near`. With a binary `switch` off, amount must be 0."""
        entry = _Square(square, amount, switch, range(low, high))
        self._squares.append(entry)
        near = min(max(near, low), high)
        offsets = [0, *(round(1.6**power) for power in range(2 * (high - low).bit_length()))]
        for point in {near + offset for offset in offsets} | {near - 1 - offset for offset in offsets} | {low}:
            if low <= point <= high:
                self._add_secant(entry, point)

    def refine(self) -> bool:
        """Add secants wherever the solution in the variables has none, and say whether there was such a place."""
        refined = False
        for entry in self._squares:
            amount = round(entry.amount.value or 0)
            if amount and entry.secants.isdisjoint((amount - 1, amount)):
                refined = True
                for point in range(max(amount - 2, 0), amount + 2):
                    self._add_secant(entry, point)
        return refined

    def complete(self) -> None:
        for entry in self._squares:
            for point in entry.points:
                self._add_secant(entry, point)

    def _add_secant(self, entry: _Square, point: int) -> None:
        if point not in entry.secants:
            entry.secants.add(point)
            slope, intercept = secant(point)
            self._rows.add(entry.square >= slope * entry.amount + intercept * entry.switch)
