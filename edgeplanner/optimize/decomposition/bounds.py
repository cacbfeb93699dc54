"""Bounds in the form that outlives an edit: a line under the cost of every plan, over an interval of β."""

from __future__ import annotations

from typing import NamedTuple


class DualBound(NamedTuple):
    """At one β, every plan has cost + budget_price · (payment − budget) ≥ bound."""

    bound: float = 0.0
    without_delay_limits: float = 0.0  # the same, if an AP's links need keep its limit only one at a time
    budget_price: float = 0.0

    def raised(self, amount: float) -> DualBound:
        return DualBound(self.bound + amount, self.without_delay_limits + amount, self.budget_price)

    def times(self, factor: float) -> DualBound:
        return DualBound(self.bound * factor, self.without_delay_limits * factor, self.budget_price * factor)

    def plus(self, other: DualBound) -> DualBound:
        return DualBound(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


class BoundLine(NamedTuple):
    """Both proofs are of one estimate that is linear in β, so the line between them holds too."""

    low: float
    high: float
    at_low: DualBound = DualBound()
    at_high: DualBound = DualBound()

    @classmethod
    def without_spikes(cls, low: float, high: float, spikeless: DualBound, uncertainty_budget: float) -> BoundLine:
        """Charging no link gives a line for every β at once, and rules out the high ones."""
        return cls(low, high, *(spikeless.raised(uncertainty_budget * beta) for beta in (low, high)))

    @property
    def bound(self) -> float:
        return min(self.at_low.bound, self.at_high.bound)

    def higher(self, other: BoundLine) -> BoundLine:
        return other if other.bound > self.bound else self

    def part(self, low: float, high: float) -> BoundLine:
        return BoundLine(low, high, self._at(low), self._at(high))

    def _at(self, beta: float) -> DualBound:
        if beta <= self.low or beta >= self.high:
            return self.at_low if beta <= self.low else self.at_high
        share = (beta - self.low) / (self.high - self.low)
        return self.at_low.times(1 - share).plus(self.at_high.times(share))
