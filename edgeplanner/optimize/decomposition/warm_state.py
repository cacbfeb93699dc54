"""What one solve leaves for the next, after an edit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.decomposition.bound_transfer import delay_factor, least_ratio, transfer_bounds
from edgeplanner.optimize.decomposition.bounds import BoundLine, DualBound
from edgeplanner.optimize.decomposition.column_pool import ColumnPool
from edgeplanner.optimize.decomposition.spike_cost import beta_range
from edgeplanner.optimize.problem import Problem


class Interval(NamedTuple):
    line: BoundLine
    prices: Floats


@dataclass(frozen=True, eq=False)
class WarmState:
    """Columns and the plan are checked again before use, and any prices give a valid bound."""

    pool: ColumnPool
    plan: tuple[Ints, Ints] | None
    beta: float
    beta_step: float
    prices: Floats
    intervals: tuple[Interval, ...]  # from before any branching. They cover the range of β, or there are none

    @property
    def bound(self) -> float:
        return min((interval.line.bound for interval in self.intervals), default=0.0)

    def moved_to(self, problem: Problem, clock: Clock) -> WarmState | None:
        """The same for an edited problem, or None if its links differ."""
        before = self.pool.problem
        old, new = before.data, problem.data
        if (old.ap_count, old.en_count, old.price.shape) != (new.ap_count, new.en_count, new.price.shape):
            return None
        if not (np.array_equal(old.link_ap, new.link_ap) and np.array_equal(old.link_en, new.link_en)):
            return None
        factor, pool = delay_factor(before, problem), self.pool.moved_to(problem)
        price_ratio = least_ratio(new.price, old.price)

        def moved(prices: Floats) -> Floats:
            """A budget that binds sets what a level costs in all, which is its price times 1 + the budget's."""
            scaled, budget_price = prices * factor, prices[new.en_count]
            if budget_price > 0 and price_ratio > 0:
                scaled[new.en_count] = max(0.0, (1 + budget_price) * factor / price_ratio - 1)
            return scaled

        prices, lines = moved(self.prices), [interval.line for interval in self.intervals]
        carried = transfer_bounds(lines, before, problem, pool.rows, prices, clock) if lines else None
        carried = carried or [BoundLine(line.low * factor, line.high * factor) for line in lines]
        intervals = [Interval(line, moved(old.prices)) for line, old in zip(carried, self.intervals, strict=True)]
        fitted = _fitted(intervals, *beta_range(new))
        return WarmState(pool, self.plan, self.beta * factor, self.beta_step * factor, prices, fitted)

    def bound_on(self, low: float, high: float) -> BoundLine:
        """A level line under the remembered ones, for an interval that need not be one of theirs."""
        ends = [end for part in _fitted(self.intervals, low, high) for end in (part.line.at_low, part.line.at_high)]
        if not ends or len({end.budget_price for end in ends}) > 1:
            return BoundLine(low, high)
        lowest = DualBound(*map(min, zip(*ends, strict=True)))
        return BoundLine(low, high, lowest, lowest)


def _fitted(intervals: Sequence[Interval], low: float, high: float) -> tuple[Interval, ...]:
    """The intervals cut to exactly this range, or none if they do not cover it."""
    if not intervals:
        return ()
    first, last = intervals[0].line, intervals[-1].line
    if low < first.low or (high > last.high and not math.isclose(high, last.high, rel_tol=1e-12)):
        return ()
    kept = [interval for interval in intervals if interval.line.high > low and interval.line.low < high]
    kept = kept or [next((interval for interval in intervals if interval.line.high >= low), intervals[-1])]
    edges = [low, *(interval.line.low for interval in kept[1:]), high]
    return tuple(
        Interval(line.part(start, end), prices)
        for (line, prices), start, end in zip(kept, edges, edges[1:], strict=False)
    )
