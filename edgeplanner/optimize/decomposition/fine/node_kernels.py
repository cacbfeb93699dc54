"""Compiled code: column generation at one node of the tree, and what it hands down to its children."""

import math
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import allocating_helper, helper, kernel
from edgeplanner.optimize.decomposition.fine.simplex import OPTIMAL, maximise
from edgeplanner.optimize.decomposition.fine.tables import (
    Columns,
    Model,
    add_to_lp,
    copy_entries,
    empty_columns,
    inherit,
    set_prices,
    value_columns,
    write_entries,
)  # fmt: skip
from edgeplanner.optimize.decomposition.subproblem import pieces as at
from edgeplanner.optimize.decomposition.subproblem.enumeration import list_columns, narrow, total_exposure
from edgeplanner.optimize.decomposition.subproblem.search import Scratch, make_scratch, price_ap

# What `solve_node` is told and what it answers, in one array. VALUE is that of the LP, or infinity if it has none.
BETA_LOW, BETA_HIGH, BOUND, TARGET, PRECISION, MOST_ROUNDS, MOST_LISTED, VALUE, WORK, REPORT_WIDTH = range(10)
# An AP's entry in `listing` is this once the node's columns are all that it can use. Until then it is the slack at
# which they were last too many to list.
LISTED = -1.0

_QUICK_NODES = 30
_THOROUGH_NODES = 20_000
_COLUMNS_KEPT = 10
_USED = 1e-7
# Effort, in units of about a nanosecond.
_WORK_PER_AMOUNT, _WORK_PER_LINK = 3, 200


class _Round(NamedTuple):
    """The last round of pricing. The first three are by AP."""

    known: Floats  # the cheapest column before it
    costs: Floats  # and after it
    bounds: Floats
    found: Ints  # the level and workload of each link, for the APs that improved
    ramps: Floats
    terms: Floats
    scratch: Scratch


@helper
def _narrow_beta(model: Model, ranges: Ints, report: Floats) -> bool:
    """A plan's best β is 0 or a link's weight, so the interval shrinks to such values. Says whether it holds any."""
    low, high = report[BETA_LOW], report[BETA_HIGH]
    if low == high:
        return True
    least, most = (0.0, 0.0) if low == 0 else (math.inf, -math.inf)
    for link in range(len(ranges)):
        weight = model.delay_penalty * model.links[link, at.DEVIATION]
        for level in range(ranges.shape[1] if weight > 0 else 0):
            if ranges[link, level, 1] > 0 and model.levels[link, level, at.EXPOSURE] > 0:
                first = max(ranges[link, level, 0], np.ceil(low / weight * (1 - 1e-13)))
                last = min(ranges[link, level, 1], np.floor(high / weight * (1 + 1e-13)))
                if first <= last:
                    least, most = min(least, first * weight), max(most, last * weight)
    report[BETA_LOW], report[BETA_HIGH] = least, most
    return least <= most


@helper
def _price(model: Model, last: _Round, ap: int, nodes: int, tolerance: float) -> float:
    """Price one AP, and return the effort."""
    terms, first, end = last.terms, int(model.aps[ap, at.FIRST_LINK]), int(model.aps[ap, at.END_LINK])
    terms[at.NODE_LIMIT], terms[at.TOLERANCE] = nodes, tolerance
    # A Γ that covers every link that is still open spares the search for the worst case's threshold.
    if total_exposure(model.levels[first:end]) <= model.uncertainty_budget:
        terms[at.UNCERTAINTY] = max(model.uncertainty_budget, end - first)
    last.costs[ap], bound = price_ap(
        model.links, model.levels, last.ramps, model.aps[ap], terms, last.costs[ap], model.unit_values[ap],
        last.scratch, last.found,
    )  # fmt: skip
    terms[at.UNCERTAINTY], last.bounds[ap] = model.uncertainty_budget, min(max(last.bounds[ap], bound), last.costs[ap])
    if last.costs[ap] < math.inf and last.scratch.state[at.SIGMA] == 0 and last.scratch.state[at.NODES] == 1:
        model.unit_values[ap] = last.scratch.state[at.NU]
    return _WORK_PER_LINK * (end - first + 4) * (1 + last.scratch.state[at.NODES])


@helper
def _total(values: Floats) -> float:
    total = 0.0
    for value in values:
        total += value
    return total


@helper
def _deepen(model: Model, last: _Round, tolerance: float, slack: float) -> float:
    """Search long for the APs whose bounds are well below their best columns, leaving at most `slack` between them."""
    unsure, work = 0, 0.0
    for ap in range(len(last.costs)):
        unsure += last.bounds[ap] < last.costs[ap] - 1.01 * tolerance
    tolerance = max(tolerance, slack / max(unsure, 1))
    for ap in range(len(last.costs)):
        if last.bounds[ap] < last.costs[ap] - 1.01 * tolerance:
            work += _price(model, last, ap, _THOROUGH_NODES, tolerance)
    return work


@allocating_helper
def _generate_columns(
    model: Model, columns: Columns, count: int, listing: Floats, prices: Floats, last: _Round, report: Floats,
    values: Floats, weights: Floats,
) -> tuple[int, float]:  # fmt: skip
    """Solve the LP and price in turn, until the bound reaches the target or is near enough to the LP's value.

    Returns the number of columns, and the last round's bound.
    """
    lp, aps, target, precision = columns.lp, len(model.aps), report[TARGET], report[PRECISION]
    constant = model.constant + model.uncertainty_budget * report[BETA_LOW]
    tolerance, level, reach, bound = max(0.3 * precision / aps, 1e-9), report[BOUND], 0.0, -math.inf
    for rounds in range(int(report[MOST_ROUNDS])):
        solved, value = False, math.inf
        if lp.first_of.min() >= 0 and (rounds > 0 or level > 0):
            # Stopping the LP not far above the best level yet keeps its prices from swinging while columns are few.
            reach = max(reach, 0.02 * abs(level), 10 * precision)
            cutoff = min(level + reach, target + max(0.5 * (target - level), 3 * precision))
            status, value, pivots = maximise(lp, count, prices, cutoff - constant, weights)
            solved, value = status == OPTIMAL, value + constant
            report[WORK] += _WORK_PER_AMOUNT * (pivots + 8) * (lp.starts[count] + len(prices) ** 2 / 20)
        value_columns(lp, count, prices, values, last.known)
        offset = constant
        for row in range(len(prices)):
            offset -= prices[row] * lp.limits[row]
        for ap in range(aps):
            last.costs[ap] = last.bounds[ap] = last.known[ap]
            if listing[ap] != LISTED:
                set_prices(model, ap, prices, columns.binding, last.ramps)
                last.bounds[ap] = -math.inf
                report[WORK] += _price(model, last, ap, _QUICK_NODES, tolerance)
        # The estimate is what the bound would be if no AP had a better column than the one found.
        estimate = offset + _total(last.costs)
        wanted = max(precision, min(0.1 * (target - value), 0.002 * abs(value))) if value < target else 0.0
        bound = offset + _total(last.bounds)
        if (estimate >= target or (solved and value - estimate <= wanted)) and bound < min(
            target, estimate - wanted / 2
        ):
            slack = 0.7 * (estimate - target) if target <= estimate < math.inf else wanted / 2
            report[WORK] += _deepen(model, last, tolerance, slack)
            estimate, bound = offset + _total(last.costs), offset + _total(last.bounds)
        report[BOUND], report[VALUE] = max(report[BOUND], bound), value if solved and estimate < math.inf else math.inf
        if bound >= target or estimate == math.inf:
            break
        reach *= 2 if estimate > level + 0.5 * reach else 1
        level, before = max(level, estimate), count
        for ap in range(aps):
            if last.costs[ap] < last.known[ap]:
                first, end = int(model.aps[ap, at.FIRST_LINK]), int(model.aps[ap, at.END_LINK])
                start = columns.first_entry[count]
                columns.first_entry[count + 1] = write_entries(ap, first, last.found[first:end], columns.entries, start)
                add_to_lp(model, columns, count, last.terms)
                values[count], weights[count] = last.costs[ap], 0.0
                count += 1
        if (solved and value - estimate <= wanted) or (count == before and (solved or estimate >= target)):
            break
    return count, bound


@helper
def _dearest_kept(columns: Columns, ap: int, values: Floats, cutoff: float) -> float:
    """The value up to which the AP has `_COLUMNS_KEPT` columns, or the cutoff if it has fewer below that."""
    while True:
        below, dearest, column = 0, -math.inf, columns.lp.first_of[ap]
        while column >= 0:
            if values[column] <= cutoff:
                below, dearest = below + 1, max(dearest, values[column])
            column = columns.lp.next_of[column]
        if below <= _COLUMNS_KEPT:
            return cutoff
        cutoff = np.nextafter(dearest, -math.inf)


@allocating_helper
def _hand_down(
    model: Model, columns: Columns, count: int, ranges: Ints, listing: Floats, last: _Round, report: Floats,
    slack: float, values: Floats, weights: Floats,
) -> Ints:  # fmt: skip
    """The columns for the node's children. A column whose reduced cost is over the slack is in no better plan."""
    most, widest = int(report[MOST_LISTED]), 0
    for ap in range(len(model.aps)):
        widest = max(widest, int(model.aps[ap, at.END_LINK] - model.aps[ap, at.FIRST_LINK]))
    listed = np.empty((4 * most, widest, 2), np.int64)
    kept, size = np.empty((columns.first_entry[count] + 4 * most * (len(ranges) + len(listing)), 4), np.int32), 0
    for ap in range(len(model.aps)):
        first, end = int(model.aps[ap, at.FIRST_LINK]), int(model.aps[ap, at.END_LINK])
        cutoff, found = last.bounds[ap] + slack, -1
        if listing[ap] != LISTED and slack < 0.7 * listing[ap] and most:
            links, levels, own = model.links[first:end], model.levels[first:end], model.aps[ap]
            picks = np.empty((at.PICKS, end - first + 1, at.PICK_WIDTH))
            pieces, room = narrow(
                links, levels, last.ramps, own, last.terms, last.costs[ap], cutoff, model.unit_values[ap],
                last.scratch, picks, last.found[first:end], ranges[first:end],
            )  # fmt: skip
            if room >= 0:
                # An AP at its delay limit is slow to price, so a longer list pays.
                length = 4 * most if last.scratch.state[at.SIGMA] > 0 else most
                found = list_columns(
                    links, levels, own, last.terms, pieces, room, cutoff, last.scratch, picks, listed[:length]
                )
            listing[ap] = LISTED if found >= 0 else slack
            report[WORK] += _WORK_PER_LINK * (end - first + most)
        for column in range(found):
            size = write_entries(ap, first, listed[column, : end - first], kept, size)
        if listing[ap] != LISTED:
            cutoff = _dearest_kept(columns, ap, values, cutoff)
        column = columns.lp.first_of[ap] if found < 0 else -1
        while column >= 0:
            if values[column] <= cutoff + 1e-9 or weights[column] > _USED:
                size = copy_entries(
                    columns.entries, columns.first_entry[column], columns.first_entry[column + 1], kept, size
                )
            column = columns.lp.next_of[column]
    return kept[:size].copy()


@allocating_helper
def _solution(columns: Columns, count: int, weights: Floats) -> Floats:
    """The entries of the columns in use, each followed by its column's weight."""
    solution, size = np.empty((columns.first_entry[count], 5)), 0
    for column in range(count):
        for entry in range(
            columns.first_entry[column], columns.first_entry[column + 1] if weights[column] > _USED else 0
        ):
            for field in range(4):
                solution[size, field] = columns.entries[entry, field]
            solution[size, 4], size = weights[column], size + 1
    return solution[:size].copy()


@kernel
def solve_node(
    fields: tuple, ranges: Ints, listing: Floats, limits: Floats, binding: Ints, prices: Floats, inherited: Ints,
    report: Floats,
) -> tuple[Ints, Floats]:  # fmt: skip
    """Bound the plans within the ranges and limits whose best β is in the report's interval.

    Their spikes are estimated from below as Γ·low + Σ κ (weight − low), over the links that weigh more than `high`.
    `fields` are a Model's. `ranges`, `listing` and `prices` are updated. Returns the columns to hand down, and the LP's
    solution.
    """
    model, aps = Model(*fields), len(listing)
    report[VALUE], report[WORK] = math.inf, 0
    if not _narrow_beta(model, ranges, report):
        report[BOUND] = math.inf
        return np.empty((0, 4), np.int32), np.empty((0, 5))
    terms = np.zeros(6)
    terms[at.DELAY_PENALTY], terms[at.UNCERTAINTY] = model.delay_penalty, model.uncertainty_budget
    terms[at.BETA], terms[at.BETA_CUT] = report[BETA_LOW], report[BETA_HIGH] * (1 + 1e-12)
    for link in range(len(ranges)):  # so that the scratch memory is large enough at any prices
        model.links[link, at.FIRST_RAMP] = model.first_cut_ramp[link]
        model.links[link, at.END_RAMP] = model.first_cut_ramp[link + 1]
    last = _Round(
        np.empty(aps), np.empty(aps), np.empty(aps), np.empty((len(ranges), 2), np.int64),
        np.empty((len(model.cut_ramps), 4)), terms, make_scratch(model.links, model.levels, model.aps),
    )  # fmt: skip
    columns = empty_columns(model, inherited, int(report[MOST_ROUNDS]), limits, binding)
    values, weights = np.empty(len(columns.lp.costs)), np.empty(len(columns.lp.costs))
    count = inherit(model, columns, inherited, ranges, terms)
    count, bound = _generate_columns(model, columns, count, listing, prices, last, report, values, weights)
    if report[BOUND] >= report[TARGET]:
        return np.empty((0, 4), np.int32), np.empty((0, 5))
    for column in range(count if report[VALUE] == math.inf else 0):
        weights[column] = 0.0
    kept = _hand_down(model, columns, count, ranges, listing, last, report, report[TARGET] - bound, values, weights)
    return kept, _solution(columns, count, weights)
