"""Bounds in the form that outlives an edit: a line under the cost of every plan, over an interval of β."""

from __future__ import annotations

from typing import NamedTuple


class Proof(NamedTuple):
    """At one β, every plan has cost + budget_price · (payment − budget) ≥ bound."""

    bound: float = 0.0
    without_delay_limits: float = 0.0  # the same, if an AP's links need keep its limit only one at a time
    budget_price: float = 0.0

    def raised(self, amount: float) -> Proof:
        return Proof(self.bound + amount, self.without_delay_limits + amount, self.budget_price)

    def times(self, factor: float) -> Proof:
        return Proof(self.bound * factor, self.without_delay_limits * factor, self.budget_price * factor)

    def plus(self, other: Proof) -> Proof:
        return Proof(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


class Floor(NamedTuple):
    """Both proofs are of one estimate that is linear in β, so the line between them holds too."""

    low: float
    high: float
    at_low: Proof = Proof()
    at_high: Proof = Proof()

    @classmethod
    def calm(cls, low: float, high: float, without_spikes: Proof, uncertainty_budget: float) -> Floor:
        """Charging no link gives a floor for every β at once, and rules out the high ones."""
        return cls(low, high, *(without_spikes.raised(uncertainty_budget * beta) for beta in (low, high)))

    @property
    def bound(self) -> float:
        return min(self.at_low.bound, self.at_high.bound)

    def higher(self, other: Floor) -> Floor:
        return other if other.bound > self.bound else self

    def part(self, low: float, high: float) -> Floor:
        return Floor(low, high, self._at(low), self._at(high))

    def _at(self, beta: float) -> Proof:
        if beta <= self.low or beta >= self.high:
            return self.at_low if beta <= self.low else self.at_high
        share = (beta - self.low) / (self.high - self.low)
        return self.at_low.times(1 - share).plus(self.at_high.times(share))
