"""Where the kernels write their rows, and the scratch arrays that they work in. Made once for each solve."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import helper
from edgeplanner.optimize.segments.layout import NONE, Network


class Cuts(NamedTuple):
    """Rows `Σ value·column ≤ limit`. The one being put together is in `dense`, at the columns listed in `touched`."""

    start: Ints
    column: Ints
    value: Floats
    limit: Floats
    dense: Floats
    touched: Ints
    counts: Ints  # of rows, and of touched columns

    @classmethod
    def for_network(cls, net: Network, column_count: int) -> Cuts:
        """With room for every row at once: two for each link, one for each layer and one for each AP."""
        links, layers = len(net.min_delay), len(net.thickness)
        rows = 2 * links + layers + len(net.allowance)
        widths = 2 * np.diff(net.first_link)[net.stream_ap] + 1
        entries = 7 * links + 3 * layers + int(widths @ np.diff(net.first_layer)[net.stream_item])
        start, column, touched, counts = (np.zeros(size, np.int64) for size in (rows + 1, entries, column_count, 2))
        return cls(start, column, np.zeros(entries), np.zeros(rows), np.zeros(column_count), touched, counts)


@helper
def add_term(cuts: Cuts, column: int, value: float) -> None:
    if column == NONE or value == 0:
        return
    if cuts.dense[column] == 0:
        cuts.touched[cuts.counts[1]] = column
        cuts.counts[1] += 1
    cuts.dense[column] += value
    if cuts.dense[column] == 0:
        cuts.dense[column] = 1e-300  # still marks the column as touched


@helper
def row_value(cuts: Cuts, point: Floats) -> float:
    total = 0.0
    for position in range(cuts.counts[1]):
        total += cuts.dense[cuts.touched[position]] * point[cuts.touched[position]]
    return total


@helper
def keep_row(cuts: Cuts, limit: float) -> None:
    row = cuts.counts[0]
    end = cuts.start[row]
    for position in range(cuts.counts[1]):
        column = cuts.touched[position]
        if abs(cuts.dense[column]) > 1e-12:
            cuts.column[end], cuts.value[end] = column, cuts.dense[column]
            end += 1
        cuts.dense[column] = 0.0
    cuts.start[row + 1], cuts.limit[row] = end, limit
    cuts.counts[0], cuts.counts[1] = row + 1, 0


@helper
def drop_row(cuts: Cuts) -> None:
    for position in range(cuts.counts[1]):
        cuts.dense[cuts.touched[position]] = 0.0
    cuts.counts[1] = 0
