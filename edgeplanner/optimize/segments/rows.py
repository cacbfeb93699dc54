"""Sparse rows, and those that every node's LP has."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.optimize.segments.cut_buffer import Cuts
from edgeplanner.optimize.segments.layout import Layout, columns


class Rows(NamedTuple):
    """`lower ≤ Σ value·column ≤ upper`, one row after another."""

    lower: Floats
    upper: Floats
    lengths: NDArray[np.int32]
    column: NDArray[np.int32]
    value: Floats

    @classmethod
    def of(cls, row: Ints, column: Ints, value: Floats | float, upper: Floats | Ints, *, exact: bool = False) -> Rows:
        order, upper = np.argsort(row, kind="stable"), np.asarray(upper, np.float64)
        lengths = np.bincount(row, minlength=len(upper)).astype(np.int32)
        values = np.broadcast_to(np.asarray(value, np.float64), row.shape)[order]
        lower = upper if exact else np.full(len(upper), -np.inf)
        return cls(lower, upper, lengths, column[order].astype(np.int32), values)

    @classmethod
    def of_cuts(cls, cuts: Cuts) -> Rows:
        count = cuts.counts[0]
        lengths, size = np.diff(cuts.start[: count + 1]).astype(np.int32), cuts.start[count]
        column = cuts.column[:size].astype(np.int32)
        return cls(np.full(count, -np.inf), cuts.limit[:count].copy(), lengths, column, cuts.value[:size].copy())

    @classmethod
    def joined(cls, *parts: Rows) -> Rows:
        return cls(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))

    @property
    def starts(self) -> NDArray[np.int32]:
        return np.cumsum(self.lengths, dtype=np.int32) - self.lengths

    def in_units(self, layout: Layout) -> Rows:
        """Rows about workload or delay, as HiGHS sees them."""
        if layout.unit == 1:
            return self
        value = self.value * layout.column_units[self.column] / layout.unit
        return self._replace(lower=self.lower / layout.unit, upper=self.upper / layout.unit, value=value)

    def where(self, kept: Flags) -> Rows:
        entries = np.repeat(kept, self.lengths)
        return Rows(self.lower[kept], self.upper[kept], self.lengths[kept], self.column[entries], self.value[entries])


def standing_rows(layout: Layout) -> Rows:
    flow = Rows.joined(_demand(layout), _capacity(layout)).in_units(layout)
    return Rows.joined(flow, _budget(layout), _step_order(layout), _link_count(layout))


def _demand(layout: Layout) -> Rows:
    data = layout.data
    row = np.concatenate((data.link_ap, np.arange(data.ap_count)))
    return Rows.of(row, np.arange(layout.unmet.stop), 1.0, data.max_served, exact=True)


def _capacity(layout: Layout) -> Rows:
    """Of the ENs, then of the segments. One that cannot fill up has no row."""
    data = layout.data
    row = np.concatenate((data.link_en, data.en_count + data.crossing_segment))
    column = np.concatenate((columns(layout.workloads), data.crossing_link))
    capacity = np.concatenate((data.capacity, data.segment_capacity))
    can_fill = np.bincount(row, data.max_load[column], len(capacity)) > capacity
    overflow = columns(layout.overflow)
    value = np.concatenate((np.ones(len(row)), -np.ones(len(overflow))))
    row, column = np.concatenate((row, overflow - layout.overflow.start)), np.concatenate((column, overflow))
    return Rows.of(row, column, value, capacity).where(can_fill)


def _budget(layout: Layout) -> Rows:
    price, budget = layout.step_price, layout.network.free_budget
    steps = np.flatnonzero(price <= budget)
    size = price[steps].max() if len(steps) else 1.0
    rows = Rows.of(0 * steps, layout.steps.start + steps, price[steps] / size, np.array([budget / size]))
    return rows.where(np.array([price[steps].sum() > budget]))


def _step_order(layout: Layout) -> Rows:
    """A step is taken no more than the one below it. Where returns diminish, the LP needs no row to keep to that."""
    price, removed = layout.step_price, layout.step_thickness
    tempting = removed[1:] * price[:-1] > 0.99 * removed[:-1] * price[1:]
    above = layout.steps.start + 1 + np.flatnonzero((np.diff(layout.step_item) == 0) & tempting)
    row, value = np.tile(np.arange(len(above)), 2), np.repeat((1.0, -1.0), len(above))
    return Rows.of(row, np.concatenate((above, above - 1)), value, np.zeros(len(above)))


def _link_count(layout: Layout) -> Rows:
    aps, row = np.unique(layout.data.link_ap[layout.switched_links], return_inverse=True)
    return Rows.of(row, columns(layout.switches), 1.0, layout.data.max_links[aps])
