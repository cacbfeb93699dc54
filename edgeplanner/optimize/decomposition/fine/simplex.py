"""Compiled code: a dual simplex for the master LP, which a tree solves thousands of times a second.

The LP takes a convex combination of each AP's columns, subject to A z ≤ b. Its dual is to maximise, over prices y ≥ 0,

    L(y) = Σ over APs of min over its columns of (cost + a·y)  −  b·y

The convexity rows are generalised upper bounds (GUB), and stay out of the basis: each AP has a *key* column, which is
its cheapest at y, and any other basic column stands in the basis as its difference from the key. Every y is dual
feasible, so a solve can start from any prices, and no basis has to be stored.
"""

import math
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import allocating_helper, helper

# A place in the basis holds a column, or one of these: the slack of a row whose price is 0, or the artificial variable
# of a row that starts with a price. An artificial variable has to end at 0.
_SLACK, _ARTIFICIAL = -1, -2
_FEASIBLE = 1e-8
_TIE = 1e-9
_LEAST_PIVOT = 1e-7
OPTIMAL, CUT_OFF, STALLED = range(3)


class Lp(NamedTuple):
    """Columns in compressed form. Those of one AP are a linked list, from `first_of` through `next_of` to −1."""

    starts: Ints
    rows: Ints
    amounts: Floats
    costs: Floats
    owners: Ints
    first_of: Ints
    next_of: Ints
    limits: Floats


class _Basis(NamedTuple):
    inverse: Floats  # transposed; row r counts only if `pivoted[r]`, and is a row of the identity otherwise
    pivoted: Ints
    holds: Ints  # by place: a column, _SLACK or _ARTIFICIAL
    row_at: Ints  # by place: the row of a slack or an artificial variable
    place_of: Ints  # by column, or −1
    keys: Ints
    others: Ints  # by AP: how many of its columns are basic beside the key
    residual: Floats  # b less what the keys use
    entering: Floats  # the entering variable in terms of the basis


@helper
def _dot(lp: Lp, column: int, vector: Floats) -> float:
    total = 0.0
    for entry in range(lp.starts[column], lp.starts[column + 1]):
        total += lp.amounts[entry] * vector[lp.rows[entry]]
    return total


@helper
def _add_column(lp: Lp, column: int, factor: float, vector: Floats) -> None:
    for entry in range(lp.starts[column], lp.starts[column + 1]):
        vector[lp.rows[entry]] += factor * lp.amounts[entry]


@helper
def _add_solved_row(basis: _Basis, row: int, factor: float, vector: Floats) -> None:
    """vector += factor · B⁻¹ e_row."""
    if basis.pivoted[row]:
        for place in range(len(vector)):
            vector[place] += factor * basis.inverse[row, place]
    else:
        vector[row] += factor


@helper
def _express(lp: Lp, basis: _Basis, column: int, row: int) -> None:
    """Put a column's difference from its key in terms of the basis, or a row's slack if the column is negative."""
    for place in range(len(basis.entering)):
        basis.entering[place] = 0.0
    if column < 0:
        _add_solved_row(basis, row, 1.0, basis.entering)
        return
    for each, sign in ((column, 1.0), (basis.keys[lp.owners[column]], -1.0)):
        for entry in range(lp.starts[each], lp.starts[each + 1]):
            _add_solved_row(basis, lp.rows[entry], sign * lp.amounts[entry], basis.entering)


@helper
def _pivot(lp: Lp, basis: _Basis, place: int, column: int, row: int) -> None:
    """The variable last expressed takes this place."""
    inverse, entering, size = basis.inverse, basis.entering, len(basis.entering)
    if not basis.pivoted[place]:
        for other in range(size):
            inverse[place, other] = 0.0
        inverse[place, place], basis.pivoted[place] = 1.0, 1
    for each in range(size):
        if basis.pivoted[each] and abs(inverse[each, place]) > 1e-14:
            factor = inverse[each, place] / entering[place]
            for other in range(size):
                inverse[each, other] -= factor * entering[other]
            inverse[each, place] = factor
    basis.holds[place], basis.row_at[place] = column, row
    if column >= 0:
        basis.place_of[column] = place
        basis.others[lp.owners[column]] += 1


@helper
def _set_key(lp: Lp, basis: _Basis, column: int) -> None:
    _add_column(lp, basis.keys[lp.owners[column]], 1.0, basis.residual)
    _add_column(lp, column, -1.0, basis.residual)
    basis.keys[lp.owners[column]] = column


@helper
def _swap_with_key(lp: Lp, basis: _Basis, place: int) -> None:
    """The column in this place becomes its AP's key, and the old key takes the place, from where it can leave."""
    column = basis.holds[place]
    owner = lp.owners[column]
    for row in range(len(basis.holds)):
        basis.inverse[row, place] = -basis.inverse[row, place]
    other = lp.first_of[owner]
    while other >= 0:
        if other != column and basis.place_of[other] >= 0:
            for row in range(len(basis.holds)):
                basis.inverse[row, place] -= basis.inverse[row, basis.place_of[other]]
        other = lp.next_of[other]
    basis.holds[place], basis.place_of[basis.keys[owner]], basis.place_of[column] = basis.keys[owner], place, -1
    _set_key(lp, basis, column)


@helper
def _crash(lp: Lp, basis: _Basis, count: int, prices: Floats, values: Floats) -> float:
    """A first basis: the cheapest columns are keys, and columns that tie with them replace artificial variables."""
    bound, artificial = 0.0, 0
    for row in range(len(prices)):
        basis.holds[row], basis.row_at[row] = _ARTIFICIAL if prices[row] > 0 else _SLACK, row
        basis.residual[row] = lp.limits[row]
        bound -= prices[row] * lp.limits[row]
        artificial += prices[row] > 0
    for column in range(count):
        values[column] = lp.costs[column] + _dot(lp, column, prices)
        key = basis.keys[lp.owners[column]]
        if key < 0 or values[column] < values[key] - _TIE:
            basis.keys[lp.owners[column]] = column
    for key in basis.keys:
        bound += values[key]
        _add_column(lp, key, -1.0, basis.residual)
    for column in range(count):
        key = basis.keys[lp.owners[column]]
        if artificial and column != key and values[column] < values[key] + 10 * _TIE:
            _express(lp, basis, column, 0)
            best, size = -1, 1e-3
            for place in range(len(prices)):
                if basis.holds[place] == _ARTIFICIAL and abs(basis.entering[place]) > size:
                    best, size = place, abs(basis.entering[place])
            if best >= 0:
                _pivot(lp, basis, best, column, 0)
                artificial -= 1
    return bound


@helper
def _choose_leaving(lp: Lp, basis: _Basis, solution: Floats, norms: Floats, weights: Floats) -> int:
    """Work out the basic solution, and return the place that is most infeasible by dual steepest edge, or −1."""
    size = len(solution)
    for place in range(size):
        solution[place] = 0.0 if basis.pivoted[place] else basis.residual[place]
        norms[place] = 1e-12 if basis.pivoted[place] else 1.0
    for row in range(size):
        if basis.pivoted[row]:
            residual = basis.residual[row]
            for place in range(size):
                solution[place] += residual * basis.inverse[row, place]
                norms[place] += basis.inverse[row, place] ** 2
    for key in basis.keys:
        weights[key] = 1.0
    for place in range(size):
        if basis.holds[place] >= 0:
            weights[basis.keys[lp.owners[basis.holds[place]]]] -= solution[place]
    leaving, worst, key_leaves = -1, 0.0, False
    for place in range(size):
        column = basis.holds[place]
        short = abs(solution[place]) if column == _ARTIFICIAL else -solution[place]
        key_short = -weights[basis.keys[lp.owners[column]]] if column >= 0 else 0.0
        most = max(short, key_short)
        if most > _FEASIBLE and most * most > worst * norms[place]:
            leaving, worst, key_leaves = place, most * most / norms[place], key_short > short
    if key_leaves:
        solution[leaving] = weights[basis.keys[lp.owners[basis.holds[leaving]]]]
        _swap_with_key(lp, basis, leaving)
    return leaving


@helper
def _next_breakpoint(lp: Lp, basis: _Basis, owner: int, values: Floats, rates: Floats) -> tuple[float, int]:
    """The step at which another column of the AP becomes cheaper than its key. Of near ties, the steepest wins."""
    key, column = basis.keys[owner], lp.first_of[owner]
    step, rival = math.inf, -1
    while column >= 0:
        gain = rates[key] - rates[column]
        if gain > _LEAST_PIVOT and basis.place_of[column] < 0:
            lead = values[column] - values[key] + _TIE
            if lead < step * gain:
                step, rival = lead / gain, column
        column = lp.next_of[column]
    return step, rival


@allocating_helper
def maximise(lp: Lp, count: int, prices: Floats, cutoff: float, weights: Floats) -> tuple[int, float, int]:
    """Raise L from the given prices, which are updated, until it is greatest or reaches the cutoff.

    Returns how it ended, L, and the number of pivots. `weights` gets the columns' weights if the end is OPTIMAL.
    """
    size, aps = len(prices), len(lp.first_of)
    basis = _Basis(
        np.zeros((size, size)), np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64),
        np.full(count, -1), np.full(aps, -1), np.zeros(aps, np.int64), np.zeros(size), np.zeros(size),
    )  # fmt: skip
    values, rates, steps, rivals = np.zeros(count), np.zeros(count), np.zeros(aps), np.zeros(aps, np.int64)
    solution, norms, direction = np.zeros(size), np.zeros(size), np.zeros(size)
    bound = _crash(lp, basis, count, prices, values)
    for pivots in range(200 + 30 * size):
        if bound >= cutoff:
            return CUT_OFF, bound, pivots
        leaving = _choose_leaving(lp, basis, solution, norms, weights)
        if leaving < 0:
            _read_weights(lp, basis, count, solution, weights)
            return OPTIMAL, bound, pivots
        if basis.holds[leaving] >= 0:
            basis.place_of[basis.holds[leaving]] = -1
            basis.others[lp.owners[basis.holds[leaving]]] -= 1
        sign, slope = -1.0 if solution[leaving] > 0 else 1.0, abs(solution[leaving])
        wall, wall_row = math.inf, -1  # where the first price falls to 0
        for row in range(size):
            direction[row] = sign * (basis.inverse[row, leaving] if basis.pivoted[row] else 1.0 * (row == leaving))
            if direction[row] < -_LEAST_PIVOT and (prices[row] + _TIE) / -direction[row] < wall:
                wall, wall_row = (prices[row] + _TIE) / -direction[row], row
        for column in range(count):
            rates[column] = _dot(lp, column, direction)
        for owner in range(aps):
            steps[owner], rivals[owner] = _next_breakpoint(lp, basis, owner, values, rates)

        # The long-step ratio test: an AP with no other basic column just changes its key, while L still rises.
        step = 0.0
        while True:
            owner = int(np.argmin(steps))
            column, key = rivals[owner] if steps[owner] < wall else _SLACK, basis.keys[owner]
            if column >= 0:
                reach = max(step, (values[column] - values[key]) / (rates[key] - rates[column]))
            else:
                reach = max(step, prices[wall_row] / -direction[wall_row]) if wall_row >= 0 else math.inf
            if bound + slope * (reach - step) >= cutoff:
                step, bound = step + (cutoff - bound) / slope, cutoff
                break
            step, bound = reach, bound + slope * (reach - step)
            if column < 0 or basis.others[owner] or slope <= rates[key] - rates[column] + _FEASIBLE:
                _express(lp, basis, column, wall_row)
                _pivot(lp, basis, leaving, column, wall_row)
                break
            slope -= rates[key] - rates[column]
            _set_key(lp, basis, column)
            steps[owner], rivals[owner] = _next_breakpoint(lp, basis, owner, values, rates)

        for column in range(count):
            values[column] += step * rates[column]
        for row in range(size):
            prices[row] += step * direction[row]
            if prices[row] < 1e-12:
                prices[row] = 0.0
    return STALLED, bound, 200 + 30 * size


@helper
def _read_weights(lp: Lp, basis: _Basis, count: int, solution: Floats, weights: Floats) -> None:
    for column in range(count):
        if basis.place_of[column] >= 0:
            weights[column] = solution[basis.place_of[column]]
        elif basis.keys[lp.owners[column]] != column:
            weights[column] = 0.0
