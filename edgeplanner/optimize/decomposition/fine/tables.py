"""Compiled code: a node's columns, as the tree hands them down and as the LP holds them, and the prices for more."""

import math
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import allocating_helper, helper
from edgeplanner.optimize.decomposition.fine.simplex import Lp
from edgeplanner.optimize.decomposition.subproblem import pieces as at

# A table of entries has a row for each link that a column loads, and one with no load for a column that loads none.
# OPENS is the AP's number in a column's first entry, and −1 in the rest.
OPENS, LINK, LEVEL, LOAD = range(4)
# A cut scores a link's workload by ramps, each of which climbs from 0 to its height.
RAMP_LINK, RAMP_START, RAMP_WIDTH, RAMP_HEIGHT, RAMP_ROW = range(5)


class Model(NamedTuple):
    """What every node shares. The first three are the pricing kernels' tables, and are overwritten at each round."""

    links: Floats
    levels: Floats
    aps: Floats
    unit_values: Floats  # each AP's last ν, which is a good guess of its next
    link_en: Ints
    base_level: Ints
    unmet_penalty: Floats
    by_level: Floats  # these three as in LinkingRows
    by_unmet: Floats
    units: Floats
    cut_ramps: Floats  # in link order
    first_cut_ramp: Ints
    ens: int
    constant: float
    delay_penalty: float
    uncertainty_budget: float


class Columns(NamedTuple):
    """Column k has the entries from `first_entry[k]` up to `first_entry[k + 1]`, and is column k of the LP."""

    entries: Ints
    first_entry: Ints
    lp: Lp
    binding: Ints  # the budget's row, and the rows of the counts that the tree has limited; from the end of the ENs'


@allocating_helper
def empty_columns(model: Model, inherited: Ints, rounds: int, limits: Floats, binding: Ints) -> Columns:
    """With room for the inherited columns, and for so many rounds of one for each AP."""
    aps, first_ramp = len(model.aps), model.first_cut_ramp
    columns, entries = len(inherited) + rounds * aps, len(inherited) + rounds * (len(model.links) + aps)
    amounts = entries + columns * len(binding) + rounds * len(model.cut_ramps)
    for index in range(len(inherited)):
        amounts += first_ramp[inherited[index, LINK] + 1] - first_ramp[inherited[index, LINK]]
    lp = Lp(
        np.empty(columns + 1, np.uint32), np.empty(amounts, np.uint32), np.empty(amounts), np.empty(columns),
        np.empty(columns, np.int64), np.empty(aps, np.int64), np.empty(columns, np.int64), limits,
    )  # fmt: skip
    first_entry = np.empty(columns + 1, np.int64)
    lp.starts[0] = first_entry[0] = 0
    for ap in range(aps):
        lp.first_of[ap] = -1
    return Columns(np.empty((entries, 4), np.int32), first_entry, lp, binding)


@helper
def write_entries(ap: int, first_link: int, found: Ints, entries: Ints, start: int) -> int:
    """Write a column from the level and workload of each of its AP's links. Returns where its entries end."""
    end = start
    entries[start, LINK] = entries[start, LEVEL] = entries[start, LOAD] = 0
    for link in range(len(found)):
        if found[link, 1] > 0:
            entries[end, OPENS], entries[end, LINK] = -1, first_link + link
            entries[end, LEVEL], entries[end, LOAD] = found[link, 0], found[link, 1]
            end += 1
    entries[start, OPENS] = ap
    return max(end, start + 1)


@helper
def copy_entries(source: Ints, first: int, end: int, target: Ints, start: int) -> int:
    for index in range(end - first):
        for field in range(4):
            target[start + index, field] = source[first + index, field]
    return start + end - first


@helper
def add_to_lp(model: Model, columns: Columns, column: int, terms: Floats) -> None:
    """Work out the cost and the coefficients of a column whose entries are in place."""
    entries, lp, first, last = columns.entries, columns.lp, columns.first_entry[column], columns.first_entry[column + 1]
    owner, cost, end = entries[first, OPENS], 0.0, np.int64(lp.starts[column])
    unmet = model.aps[owner, at.UNITS]
    for index in range(first, last if entries[first, LOAD] else first):
        link, level, load = entries[index, LINK], entries[index, LEVEL], entries[index, LOAD]
        deviation, unmet = model.links[link, at.DEVIATION], unmet - load
        delay = load * (model.links[link, at.MIN_DELAY] + deviation * model.links[link, at.LOAD_IMPACT] * load)
        cost += model.delay_penalty * delay + model.by_level[link, level, 0]
        weight = model.delay_penalty * deviation
        if weight > 0 and load > terms[at.BETA_CUT] / weight:
            cost += model.levels[link, level, at.EXPOSURE] * (weight * load - terms[at.BETA])
        lp.rows[end], lp.amounts[end] = model.link_en[link], load / model.units[model.link_en[link]]
        end += 1
        for ramp in range(model.first_cut_ramp[link], model.first_cut_ramp[link + 1]):
            past = load - model.cut_ramps[ramp, RAMP_START]
            if past > 0:
                lp.rows[end] = int(model.cut_ramps[ramp, RAMP_ROW])
                lp.amounts[end] = (
                    min(past / model.cut_ramps[ramp, RAMP_WIDTH], 1.0) * model.cut_ramps[ramp, RAMP_HEIGHT]
                )
                end += 1
    for row in columns.binding:
        amount = unmet * model.by_unmet[row]
        for index in range(first, last if entries[first, LOAD] else first):
            amount += model.by_level[entries[index, LINK], entries[index, LEVEL], row]
        if amount != 0:
            lp.rows[end], lp.amounts[end] = model.ens + row, amount / model.units[model.ens + row]
            end += 1
    lp.starts[column + 1], lp.costs[column] = end, cost + unmet * model.unmet_penalty[owner]
    lp.owners[column], lp.next_of[column], lp.first_of[owner] = owner, lp.first_of[owner], column


@helper
def _may_idle(model: Model, ranges: Ints, link: int) -> bool:
    return bool(ranges[link, model.base_level[link], 0] <= 0 <= ranges[link, model.base_level[link], 1])


@allocating_helper
def inherit(model: Model, columns: Columns, inherited: Ints, ranges: Ints, terms: Floats) -> int:
    """Take the parent's columns that lie within the ranges, and return their number. Pricing gets the ranges too."""
    busy = np.zeros(len(model.aps), np.int64)
    for ap in range(len(model.aps)):
        for link in range(int(model.aps[ap, at.FIRST_LINK]), int(model.aps[ap, at.END_LINK])):
            busy[ap] += not _may_idle(model, ranges, link)
            for level in range(ranges.shape[1]):
                model.levels[link, level, at.LEAST] = ranges[link, level, 0]
                model.levels[link, level, at.MOST] = ranges[link, level, 1]
    count = first = missing = 0
    for index in range(len(inherited)):
        link, level, load = inherited[index, LINK], inherited[index, LEVEL], inherited[index, LOAD]
        if inherited[index, OPENS] >= 0:
            first, missing = index, busy[inherited[index, OPENS]]
        if load > 0:
            inside = ranges[link, level, 0] <= load <= ranges[link, level, 1]
            missing += -int(not _may_idle(model, ranges, link)) if inside else len(ranges) + 1
        if missing == 0 and (index + 1 == len(inherited) or inherited[index + 1, OPENS] >= 0):
            start = columns.first_entry[count]
            columns.first_entry[count + 1] = copy_entries(inherited, first, index + 1, columns.entries, start)
            add_to_lp(model, columns, count, terms)
            count += 1
    return count


@helper
def value_columns(lp: Lp, count: int, prices: Floats, values: Floats, cheapest: Floats) -> None:
    """Each column's cost with what it pays for the rows, and the least of those for each AP."""
    for ap in range(len(cheapest)):
        cheapest[ap] = math.inf
    for column in range(count):
        value = lp.costs[column]
        for entry in range(lp.starts[column], lp.starts[column + 1]):
            value += lp.amounts[entry] * prices[lp.rows[entry]]
        values[column], cheapest[lp.owners[column]] = value, min(value, cheapest[lp.owners[column]])


@helper
def set_prices(model: Model, ap: int, prices: Floats, binding: Ints, ramps: Floats) -> None:
    """Write the rows' prices into the pricing kernels' tables, for one AP."""
    links, levels, first, end = (
        model.links,
        model.levels,
        int(model.aps[ap, at.FIRST_LINK]),
        int(model.aps[ap, at.END_LINK]),
    )
    for link in range(first, end):
        en, used = model.link_en[link], model.first_cut_ramp[link]
        links[link, at.UNIT_PRICE], links[link, at.FIRST_RAMP] = prices[en] / model.units[en], used
        for ramp in range(model.first_cut_ramp[link], model.first_cut_ramp[link + 1]):
            price = prices[int(model.cut_ramps[ramp, RAMP_ROW])]
            if price > 0:
                ramps[used, at.RAMP_START] = model.cut_ramps[ramp, RAMP_START]
                ramps[used, at.RAMP_WIDTH] = model.cut_ramps[ramp, RAMP_WIDTH]
                ramps[used, at.RAMP_CHARGE] = price * model.cut_ramps[ramp, RAMP_HEIGHT]
                used += 1
        links[link, at.END_RAMP] = used
        for level in range(levels.shape[1]):
            levels[link, level, at.LEVEL_PRICE] = model.by_level[link, level, 0]
    model.aps[ap, at.UNMET_PENALTY] = model.unmet_penalty[ap]
    for row in binding:
        price = prices[model.ens + row] / model.units[model.ens + row]
        model.aps[ap, at.UNMET_PENALTY] += price * model.by_unmet[row]
        for link in range(first, end if price > 0 else first):
            for level in range(levels.shape[1]):
                levels[link, level, at.LEVEL_PRICE] += price * model.by_level[link, level, row]
