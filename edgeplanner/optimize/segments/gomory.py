"""Gomory's mixed-integer cuts.

The LP can take half a step by pretending to route one way with the step and another way without, while it pays only
for the mean of the two. Each AP hides a little so, and branching would have to try every combination of them. These
cuts close such gaps side by side.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import helper, kernel
from edgeplanner.optimize.segments.layout import Layout
from edgeplanner.optimize.segments.rows import Rows

_LEAST_FRACTION = 0.01
# A cut asks for a sum of at least 1. It is eased by the first, and loses the terms that cannot reach the second.
_SAFETY, _SMALL_TERM = 1e-7, 1e-3
_NOISE = 1e-11
_MOST_TRIES = 100
_MOST_TERMS = 60  # denser cuts slow the LP by more than they raise its bound
# Beyond these, the LP's tolerances would blur a cut.
_LARGEST_FACTOR, _WIDEST_RATIO = 5e3, 1e6


def promising_places(layout: Layout, basic: Ints, point: Floats) -> list[int]:
    """Where the basis holds a fractional decision: steps and switches first, and the most fractional first."""
    places = np.flatnonzero((basic >= 0) & (basic < layout.beta))
    values = point[basic[places]]
    distance = np.abs(values - values.round())
    order = np.lexsort((-distance, basic[places] < layout.steps.start))
    return places[order[distance[order] > _LEAST_FRACTION][:_MOST_TRIES]].tolist()


def gomory_cuts(
    layout: Layout, rows: Rows, tableau: Iterable[Floats], point: Floats, low: Floats, high: Floats
) -> Rows | None:
    """At most one for each set of weights on the rows. Both `rows` and the cuts are as HiGHS sees them."""
    units, derived = layout.column_units, layout.derived_limits
    rows = rows._replace(value=rows.value / units[rows.column])
    low, high = np.append(low, np.zeros(len(derived))), np.append(high, derived)
    cuts = []
    for weights in tableau:
        cut = np.zeros(layout.column_count)
        limit = _derive(rows, weights, point, low, high, layout.beta, cut)
        if limit == np.inf or len(column := np.flatnonzero(cut)) > _MOST_TERMS:
            continue
        value = cut[column] * units[column]
        sizes = np.abs(value)
        if len(sizes) and (size := sizes.max()) < min(_LARGEST_FACTOR, _WIDEST_RATIO * sizes.min()):
            cuts.append((column, value / size, limit / size))
    if not cuts:
        return None
    columns, values, limits = zip(*cuts, strict=True)
    row = np.repeat(np.arange(len(cuts)), [len(column) for column in columns])
    return Rows.of(row, np.concatenate(columns), np.concatenate(values), np.array(limits))


@kernel
def _derive(
    rows: Rows, weights: Floats, point: Floats, low: Floats, high: Floats, whole_count: int, cut: Floats
) -> float:
    """Write `Σ cut·column ≤ limit` and return the limit, or infinity if there is no cut. `cut` starts at 0.

    It comes from the weighted sum of the rows, and holds within the bounds for any weights, so an error in the LP
    cannot make it wrong. The first `whole_count` columns are whole numbers.
    """
    total = _add_rows(rows, weights, cut)
    for column in range(len(cut)):
        total -= cut[column] * _nearer(point[column], low[column], high[column])
    fraction = total - np.floor(total)
    if not _LEAST_FRACTION < fraction < 1 - _LEAST_FRACTION:
        return np.inf
    limit = _SAFETY - 1
    for column in range(len(cut)):
        if cut[column] != 0:
            origin = _nearer(point[column], low[column], high[column])
            sign = 1.0 if origin == low[column] else -1.0
            factor = sign * cut[column]
            if column < whole_count:
                factor -= np.ceil(factor - fraction)
            cut[column] = -sign * _rounded(factor, fraction)
            limit += cut[column] * origin
    for row in range(len(weights)):
        weights[row] = _rounded(weights[row], fraction) if rows.lower[row] < rows.upper[row] else 0.0
    limit += _add_rows(rows, weights, cut)
    reached = 0.0
    for column in range(len(cut)):
        if abs(cut[column]) * (high[column] - low[column]) < _SMALL_TERM:
            limit -= cut[column] * (low[column] if cut[column] > 0 else high[column])
            cut[column] = 0.0
        reached += cut[column] * point[column]
    return limit if reached > limit + 0.5 else np.inf


@helper
def _add_rows(rows: Rows, weights: Floats, total: Floats) -> float:
    """Add the weighted rows to `total`, and return their weighted limits."""
    start, limit = 0, 0.0
    for row in range(len(weights)):
        if abs(weights[row]) > _NOISE:
            limit += weights[row] * rows.upper[row]
            for entry in range(start, start + rows.lengths[row]):
                total[rows.column[entry]] += weights[row] * rows.value[entry]
        else:
            weights[row] = 0.0
        start += rows.lengths[row]
    return limit


@helper
def _nearer(value: float, low: float, high: float) -> float:
    return high if high - value < value - low else low


@helper
def _rounded(factor: float, fraction: float) -> float:
    return max(factor / fraction, -factor / (1 - fraction))
