"""Compiled code: the Lagrangian bound on one AP's cost, within a set of pieces.

The workloads must add up, and the delay must keep its limit. With a price ν on units and a price σ on delay in place of
those two rows, each piece has a best workload in closed form, so the effort does not grow with the demand.
"""

import math

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import helper
from edgeplanner.optimize.decomposition.subproblem.pieces import (
    ALLOWANCE,
    BEST,
    COST,
    DELAY,
    FEW,
    FOUND,
    HIGH,
    IDLE_ROW,
    LATEST,
    LEVEL,
    LINK_PRICE,
    LOAD,
    LOW,
    MANY,
    MIX,
    MIX_COST,
    MIX_DELAY,
    MOST_LINKS,
    NU,
    OVER,
    PIECE_WIDTH,
    ROW,
    SIGMA,
    SLOT,
    SPLIT,
    TOLERANCE,
    UNCERTAINTY,
    UNDER,
    UNITS,
    VALUE,
    best_load,
    copy_rows,
    cost_and_delay,
    true_delay,
    value_at,
)  # fmt: skip

_MAX_STEPS = 100


@helper
def _keep_best_links(pieces: Floats, count: int, most: float, pick: Floats) -> float:
    """Idle the links that gain least until `most` are in use. Returns the last one's gain: the price of a link."""
    used, price = 0, 0.0
    for slot in range(len(pick) - 1):
        used += pick[slot, LOAD] > 0
        pick[slot, IDLE_ROW] = -1
    for row in range(count if used > most else 0):
        if pieces[row, HIGH] == 0:
            pick[int(pieces[row, SLOT]), IDLE_ROW] = row
    while used > most:
        weakest, price = 0, math.inf
        for slot in range(len(pick) - 1):
            if pick[slot, LOAD] > 0 and pick[slot, IDLE_ROW] >= 0 and -pick[slot, VALUE] < price:
                weakest, price = slot, -pick[slot, VALUE]
        pick[weakest, ROW], pick[weakest, LOAD], pick[weakest, VALUE] = pick[weakest, IDLE_ROW], 0.0, 0.0
        used -= 1
    return price


@helper
def pick_best(pieces: Floats, count: int, nu: float, sigma: float, pick: Floats, state: Floats) -> tuple[float, float]:
    """Give each slot its best piece at these prices. Returns the units and the value in all."""
    for slot in range(len(pick)):
        pick[slot, VALUE] = math.inf
    for row in range(count):
        load, value = best_load(pieces, row, nu, sigma)
        slot = int(pieces[row, SLOT])
        if value < pick[slot, VALUE]:
            pick[slot, ROW], pick[slot, LOAD], pick[slot, VALUE] = row, load, value
    if state[MOST_LINKS] < math.inf:
        state[LINK_PRICE] = _keep_best_links(pieces, count, state[MOST_LINKS], pick)
    units = total = 0.0
    for slot in range(len(pick)):
        units += pick[slot, LOAD]
        total += pick[slot, VALUE]
    return units, total


@helper
def balance_units(
    pieces: Floats, count: int, units: float, sigma: float, accuracy: float, picks: Floats, state: Floats
) -> float:
    """Find the price ν at which the workloads add up, and return the bound on cost + σ·delay that it gives."""
    nu, bound = state[NU], -math.inf
    step = 0.05 * abs(nu) + 1 / (units + 1)
    few = many = -1.0
    few_value = many_value = 0.0
    chord = math.inf
    for _ in range(_MAX_STEPS):
        total, value = pick_best(pieces, count, nu, sigma, picks[LATEST], state)
        if value + nu * units > bound:
            bound, state[NU] = value + nu * units, nu
        if bound >= chord - accuracy:
            break
        if total <= units:
            few, few_value = total, value + nu * total
            copy_rows(picks[LATEST], picks[FEW], picks.shape[1])
        if total >= units:
            many, many_value = total, value + nu * total
            copy_rows(picks[LATEST], picks[MANY], picks.shape[1])
        if total == units:
            break
        if few < 0 or many < 0:
            nu += step if many < 0 else -step
            step *= 4
        else:
            nu = (many_value - few_value) / (many - few)
            chord = few_value + nu * (units - few)
    if state[MOST_LINKS] < math.inf and _links_in_either(picks[FEW], picks[MANY]) > state[MOST_LINKS]:
        _mix_other_links(pieces, (units - few) / (many - few), picks, state)
    else:
        _mix(pieces, count, units - few, sigma, picks, state)
    return bound


@helper
def _mix(pieces: Floats, count: int, missing: float, sigma: float, picks: Floats, state: Floats) -> None:
    """Move slots from the pick with too few units to the one with too many, until they add up.

    At most one slot is left between its two picks. The state gets the cost and delay with that slot on the chord.
    """
    few, many, mix = picks[FEW], picks[MANY], picks[MIX]
    state[MIX_COST] = state[MIX_DELAY] = 0.0
    state[SPLIT] = -1
    for slot in range(len(mix)):
        rise = many[slot, LOAD] - few[slot, LOAD]
        moved = max(0.0, min(rise, missing))
        missing -= moved
        share = moved / rise if moved > 0 else 0.0
        few_row, many_row = int(few[slot, ROW]), int(many[slot, ROW])
        for total, column in ((MIX_COST, COST), (MIX_DELAY, DELAY)):
            state[total] += (1 - share) * value_at(pieces, few_row, column, few[slot, LOAD])
            state[total] += share * value_at(pieces, many_row, column, many[slot, LOAD])
        load = few[slot, LOAD] + moved
        mix[slot, ROW], mix[slot, LOAD] = many_row if share == 1 else few_row, load
        if 0 < share < 1:
            state[SPLIT], mix[slot, ROW], least = slot, -1, math.inf
            for row in range(count):
                if pieces[row, SLOT] == slot and pieces[row, LOW] <= load <= pieces[row, HIGH]:
                    value = value_at(pieces, row, COST, load) + sigma * value_at(pieces, row, DELAY, load)
                    if value < least:
                        mix[slot, ROW], least = row, value


@helper
def _links_in_either(one: Floats, other: Floats) -> int:
    used = 0
    for slot in range(len(one) - 1):
        used += one[slot, LOAD] + other[slot, LOAD] > 0
    return used


@helper
def _mix_other_links(pieces: Floats, share: float, picks: Floats, state: Floats) -> None:
    """As `_mix`, where the two picks together use too many links: no column lies between them, so one link is split."""
    few, many = picks[FEW], picks[MANY]
    (few_cost, few_delay), (many_cost, many_delay) = cost_and_delay(pieces, few), cost_and_delay(pieces, many)
    state[MIX_COST] = few_cost + share * (many_cost - few_cost)
    state[MIX_DELAY] = few_delay + share * (many_delay - few_delay)
    split, widest = 0, 0.0
    for slot in range(len(few) - 1):
        if few[slot, LOAD] * many[slot, LOAD] == 0 and few[slot, LOAD] + many[slot, LOAD] > widest:
            split, widest = slot, few[slot, LOAD] + many[slot, LOAD]
    copy_rows(few, picks[MIX], len(few))
    state[SPLIT], picks[MIX, split, ROW] = split, -1


@helper
def shrink(pieces: Floats, count: int, sigma: float, slack: float, pick: Floats, state: Floats) -> int:
    """Drop the workloads whose reduced cost is over the slack. Returns how many pieces are left."""
    nu, kept = state[NU], 0
    pick_best(pieces, count, nu, sigma, pick, state)
    for row in range(count):
        load, value = best_load(pieces, row, nu, sigma)
        slot = int(pieces[row, SLOT])
        room = slack + pick[slot, VALUE] - value
        if slot < len(pick) - 1:
            room += state[LINK_PRICE] * (min(pick[slot, LOAD], 1.0) - min(load, 1.0))
        if room < 0:
            continue
        quadratic = pieces[row, COST + 2] + sigma * pieces[row, DELAY + 2]
        slope = pieces[row, COST + 1] + sigma * pieces[row, DELAY + 1] - nu + 2 * quadratic * load
        root = math.sqrt(slope * slope + 4 * quadratic * room)
        for column in range(PIECE_WIDTH):
            pieces[kept, column] = pieces[row, column]
        # Each reach is the root of a quadratic, in the form that does not cancel.
        up = 2 * room / (root + slope) if slope > 0 else (root - slope) / (2 * quadratic) if quadratic else math.inf
        down = 2 * room / (root - slope) if slope < 0 else (root + slope) / (2 * quadratic) if quadratic else math.inf
        pieces[kept, HIGH] = min(pieces[kept, HIGH], load + np.floor(up + 1e-6))
        pieces[kept, LOW] = max(pieces[kept, LOW], load - np.floor(down + 1e-6))
        kept += 1
    return kept


@helper
def _widest_difference(pieces: Floats, one: Floats, other: Floats) -> int:
    """The slot on which two picks differ most in delay, with unmet demand first and a change of level next."""
    widest, most = -1, 0.0
    for slot in range(len(one)):
        row, other_row = int(one[slot, ROW]), int(other[slot, ROW])
        if min(row, other_row) < 0 or (row == other_row and one[slot, LOAD] == other[slot, LOAD]):
            continue
        width = 1e-9 + abs(
            value_at(pieces, row, DELAY, one[slot, LOAD]) - value_at(pieces, other_row, DELAY, other[slot, LOAD])
        )
        if pieces[row, LEVEL] != pieces[other_row, LEVEL]:
            width *= 1e3
        if slot == len(one) - 1:
            return slot
        if width > most:
            widest, most = slot, width
    return widest


@helper
def _branch_between(pieces: Floats, one: Floats, other: Floats, slot: int) -> tuple[float, float]:
    """The level (or −1) and the workload cut that part two picks on a slot."""
    row, other_row = int(one[slot, ROW]), int(other[slot, ROW])
    if pieces[row, LEVEL] != pieces[other_row, LEVEL]:
        return pieces[other_row, LEVEL], 0.0
    if row != other_row:
        return -1.0, pieces[min(row, other_row), HIGH]
    return -1.0, np.floor((one[slot, LOAD] + other[slot, LOAD] - 0.5) / 2)


@helper
def bound_node(
    pieces: Floats, count: int, links: Floats, levels: Floats, ap: Floats, terms: Floats, limit: float,
    picks: Floats, state: Floats, column: Ints,
) -> tuple[float, float, int, float, float]:  # fmt: skip
    """Find the price σ at which the delay meets the limit. Each mix on the way is tried as the AP's best column.

    Returns the bound; the least cost of a mix that keeps this limit but not the true one; and the slot, level and
    cut to branch on.
    """
    tolerance = terms[TOLERANCE]
    sigma, best_nu, best_sigma = state[SIGMA] if limit < math.inf else 0.0, state[NU], 0.0
    bound, chord, false_best = -math.inf, math.inf, math.inf
    over_cost = over_delay = under_cost = under_delay = math.nan
    slot, level, cut, split_loss = -1, -1.0, 0.0, 0.0
    for _ in range(_MAX_STEPS):
        value = balance_units(pieces, count, ap[UNITS], sigma, 0.05 * tolerance, picks, state)
        value -= sigma * limit if sigma > 0 else 0.0
        cost, delay = cost_and_delay(pieces, picks[MIX])
        if cost < state[BEST] - 1e-3 * tolerance:
            if true_delay(pieces, picks[MIX], links, levels, terms[UNCERTAINTY], state) <= ap[ALLOWANCE]:
                state[BEST], state[FOUND] = cost, 1
                for link in range(len(links)):
                    column[link, 0] = int(pieces[int(picks[MIX, link, ROW]), LEVEL])
                    column[link, 1] = int(picks[MIX, link, LOAD])
            elif delay <= limit:
                false_best = min(false_best, cost)
        if value > bound:
            bound, best_nu, best_sigma = value, state[NU], sigma
        split = int(state[SPLIT])
        loss = math.inf if cost == math.inf else cost - state[MIX_COST] + sigma * (delay - state[MIX_DELAY])
        # A split with no loss may still be all that there is to branch on.
        if split >= 0 and (slot < 0 or (loss > 0 and value >= bound)):
            slot, split_loss = split, loss
            level, cut = _branch_between(pieces, picks[FEW], picks[MANY], slot)
        elif value >= bound:
            split_loss = 0.0
        if bound >= min(state[BEST] - tolerance, chord - 0.1 * tolerance):
            break
        if state[MIX_DELAY] > limit:
            over_cost, over_delay = state[MIX_COST], state[MIX_DELAY]
            copy_rows(picks[MIX], picks[OVER], picks.shape[1])
        elif sigma == 0:
            break
        else:
            under_cost, under_delay = state[MIX_COST], state[MIX_DELAY]
            copy_rows(picks[MIX], picks[UNDER], picks.shape[1])
        if math.isnan(under_cost):
            sigma = 3 * sigma + 3 / (ap[ALLOWANCE] + 1)
        elif math.isnan(over_cost):
            sigma = sigma / 3 if sigma * ap[ALLOWANCE] > 3 else 0.0
        else:
            sigma = max(0.0, (under_cost - over_cost) / (over_delay - under_delay))
            chord = under_cost + sigma * (under_delay - limit)
    state[NU], state[SIGMA] = best_nu, best_sigma
    if chord < math.inf and split_loss <= tolerance:
        widest = _widest_difference(pieces, picks[OVER], picks[UNDER])
        if widest >= 0:
            slot = widest
            level, cut = _branch_between(pieces, picks[OVER], picks[UNDER], slot)
    return bound, false_best, slot, level, cut
