"""Compiled code: the cheapest levels and workloads for each AP alone, with a lower bound.

A piece is one level of one link, over a range of workloads on which cost and delay are convex quadratics. An AP picks
one piece and one whole workload in each slot (its links, then its unmet demand), so that the workloads add up and the
delay keeps its limit. Given a price ν on units and a price σ on delay, each piece has a closed-form best workload. That
gives a Lagrangian bound whose effort does not grow with the demand; branching on pieces closes what it leaves.

"""

import math

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import helper, kernel

# Columns of the tables that come in.
MIN_DELAY, DEVIATION, LOAD_IMPACT, UNIT_PRICE, FIRST_RAMP, END_RAMP = range(6)
RAMP_START, RAMP_WIDTH, RAMP_CHARGE = range(1, 4)
LEVEL_PRICE, EXPOSURE, LEAST, MOST = range(4)
FIRST_LINK, END_LINK, UNITS, MAX_UNMET, UNMET_PENALTY, ALLOWANCE, MAX_LINKS = range(7)
DELAY_PENALTY, UNCERTAINTY, BETA, BETA_CUT, TOLERANCE, NODE_LIMIT = range(6)

# Columns of a piece. COST and DELAY each start three coefficients: constant, linear, quadratic.
_SLOT, _LEVEL, _LOW, _HIGH, _COST, _DELAY, _PIECE_WIDTH = 0, 1, 2, 3, 4, 7, 10
# A pick holds, for each slot, the row of its piece, its workload, and its value at the prices.
_ROW, _LOAD, _VALUE, _IDLE_ROW, _PICK_WIDTH = range(5)
# Scratch picks: too few and too many units, the latest, and their mix; mixes over and under the delay limit.
_FEW, _MANY, _LATEST, _MIX, _OVER, _UNDER, _PICKS = range(7)
# The state of one AP's search, and what the last call to `_balance_units` found.
_BEST, _FOUND, _NODES, _NU, _SIGMA, _MIX_COST, _MIX_DELAY, _SPLIT, _THRESHOLD = range(9)
_KEY_NU, _KEY_SIGMA = range(9, 11)  # the prices of the last exact search's weakest leaf
_UNLIMITED = 11  # the bound with the delay ignored
_MOST_LINKS, _LINK_PRICE, _STATE_WIDTH = range(12, 15)  # the limit on links in use, if it can bind, and its price

_STACK_DEPTH = 128
_MAX_INTERVALS = 256
_MAX_STEPS = 100


@helper
def _at(pieces: Floats, row: int, column: int, load: float) -> float:
    return pieces[row, column] + load * (pieces[row, column + 1] + load * pieces[row, column + 2])


@helper
def _best_load(pieces: Floats, row: int, nu: float, sigma: float) -> tuple[float, float]:
    """The piece's best workload at these prices, and its value there."""
    linear = pieces[row, _COST + 1] + sigma * pieces[row, _DELAY + 1] - nu
    quadratic = pieces[row, _COST + 2] + sigma * pieces[row, _DELAY + 2]
    load = pieces[row, _LOW]
    if linear + quadratic * (2 * load + 1) < 0:
        load = pieces[row, _HIGH]
        if linear + quadratic * (2 * load - 1) > 0:
            load = np.floor(0.5 - linear / (2 * quadratic))
    return load, pieces[row, _COST] + sigma * pieces[row, _DELAY] + load * (linear + load * quadratic)


@helper
def _keep_best_links(pieces: Floats, count: int, most: float, pick: Floats) -> float:
    """Idle the links that gain least until `most` are in use. Returns the last one's gain: the price of a link."""
    used, price = 0, 0.0
    for slot in range(len(pick) - 1):
        used += pick[slot, _LOAD] > 0
        pick[slot, _IDLE_ROW] = -1
    for row in range(count if used > most else 0):
        if pieces[row, _HIGH] == 0:
            pick[int(pieces[row, _SLOT]), _IDLE_ROW] = row
    while used > most:
        weakest, price = 0, math.inf
        for slot in range(len(pick) - 1):
            if pick[slot, _LOAD] > 0 and pick[slot, _IDLE_ROW] >= 0 and -pick[slot, _VALUE] < price:
                weakest, price = slot, -pick[slot, _VALUE]
        pick[weakest, _ROW], pick[weakest, _LOAD], pick[weakest, _VALUE] = pick[weakest, _IDLE_ROW], 0.0, 0.0
        used -= 1
    return price


@helper
def _pick(pieces: Floats, count: int, nu: float, sigma: float, pick: Floats, state: Floats) -> tuple[float, float]:
    """Give each slot its best piece at these prices. Returns the units and the value in all."""
    for slot in range(len(pick)):
        pick[slot, _VALUE] = math.inf
    for row in range(count):
        load, value = _best_load(pieces, row, nu, sigma)
        slot = int(pieces[row, _SLOT])
        if value < pick[slot, _VALUE]:
            pick[slot, _ROW], pick[slot, _LOAD], pick[slot, _VALUE] = row, load, value
    if state[_MOST_LINKS] < math.inf:
        state[_LINK_PRICE] = _keep_best_links(pieces, count, state[_MOST_LINKS], pick)
    units = total = 0.0
    for slot in range(len(pick)):
        units += pick[slot, _LOAD]
        total += pick[slot, _VALUE]
    return units, total


@helper
def _copy(source: Floats, target: Floats, rows: int) -> None:
    for row in range(rows):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@helper
def _can_add_up(pieces: Floats, count: int, units: float, most_links: float, scratch: Floats) -> bool:
    """Whether some workloads within the pieces add up to `units`, on no more than `most_links` links."""
    least = most = 0.0
    row, slots, optional = 0, len(scratch), 0
    for slot in range(slots):
        low, high = math.inf, -math.inf
        while row < count and pieces[row, _SLOT] == slot:
            low, high = min(low, pieces[row, _LOW]), max(high, pieces[row, _HIGH])
            row += 1
        least, most = least + low, most + high
        if slot < slots - 1 and low > 0:
            most_links -= 1
        elif slot < slots - 1 and high > 0:
            scratch[optional, _LOAD] = high
            optional += 1
    while optional > most_links >= 0:
        smallest = 0
        for index in range(optional):
            if scratch[index, _LOAD] < scratch[smallest, _LOAD]:
                smallest = index
        optional -= 1
        most -= scratch[smallest, _LOAD]
        scratch[smallest, _LOAD] = scratch[optional, _LOAD]
    return most_links >= 0 and least <= units <= most


@helper
def _balance_units(
    pieces: Floats, count: int, units: float, sigma: float, accuracy: float, picks: Floats, state: Floats
) -> float:
    """Find the price ν at which the workloads add up, and return the bound on cost + σ·delay that it gives."""
    nu, bound = state[_NU], -math.inf
    step = 0.05 * abs(nu) + 1 / (units + 1)
    few = many = -1.0
    few_value = many_value = 0.0
    chord = math.inf
    for _ in range(_MAX_STEPS):
        total, value = _pick(pieces, count, nu, sigma, picks[_LATEST], state)
        if value + nu * units > bound:
            bound, state[_NU] = value + nu * units, nu
        if bound >= chord - accuracy:
            break
        if total <= units:
            few, few_value = total, value + nu * total
            _copy(picks[_LATEST], picks[_FEW], picks.shape[1])
        if total >= units:
            many, many_value = total, value + nu * total
            _copy(picks[_LATEST], picks[_MANY], picks.shape[1])
        if total == units:
            break
        if few < 0 or many < 0:
            nu += step if many < 0 else -step
            step *= 4
        else:
            nu = (many_value - few_value) / (many - few)
            chord = few_value + nu * (units - few)
    if state[_MOST_LINKS] < math.inf and _links_in_either(picks[_FEW], picks[_MANY]) > state[_MOST_LINKS]:
        _mix_other_links(pieces, (units - few) / (many - few), picks, state)
    else:
        _mix(pieces, count, units - few, sigma, picks, state)
    return bound


@helper
def _mix(pieces: Floats, count: int, missing: float, sigma: float, picks: Floats, state: Floats) -> None:
    """Move slots from the pick with too few units to the one with too many, until they add up.

    At most one slot is left between its two picks. The state gets the cost and delay with that slot on the chord.
    """
    few, many, mix = picks[_FEW], picks[_MANY], picks[_MIX]
    state[_MIX_COST] = state[_MIX_DELAY] = 0.0
    state[_SPLIT] = -1
    for slot in range(len(mix)):
        rise = many[slot, _LOAD] - few[slot, _LOAD]
        moved = max(0.0, min(rise, missing))
        missing -= moved
        share = moved / rise if moved > 0 else 0.0
        few_row, many_row = int(few[slot, _ROW]), int(many[slot, _ROW])
        for total, column in ((_MIX_COST, _COST), (_MIX_DELAY, _DELAY)):
            state[total] += (1 - share) * _at(pieces, few_row, column, few[slot, _LOAD])
            state[total] += share * _at(pieces, many_row, column, many[slot, _LOAD])
        load = few[slot, _LOAD] + moved
        mix[slot, _ROW], mix[slot, _LOAD] = many_row if share == 1 else few_row, load
        if 0 < share < 1:
            state[_SPLIT], mix[slot, _ROW], least = slot, -1, math.inf
            for row in range(count):
                if pieces[row, _SLOT] == slot and pieces[row, _LOW] <= load <= pieces[row, _HIGH]:
                    value = _at(pieces, row, _COST, load) + sigma * _at(pieces, row, _DELAY, load)
                    if value < least:
                        mix[slot, _ROW], least = row, value


@helper
def _links_in_either(one: Floats, other: Floats) -> int:
    used = 0
    for slot in range(len(one) - 1):
        used += one[slot, _LOAD] + other[slot, _LOAD] > 0
    return used


@helper
def _mix_other_links(pieces: Floats, share: float, picks: Floats, state: Floats) -> None:
    """As `_mix`, where the two picks together use too many links: no column lies between them, so one link is split."""
    few, many = picks[_FEW], picks[_MANY]
    (few_cost, few_delay), (many_cost, many_delay) = _totals(pieces, few), _totals(pieces, many)
    state[_MIX_COST] = few_cost + share * (many_cost - few_cost)
    state[_MIX_DELAY] = few_delay + share * (many_delay - few_delay)
    split, widest = 0, 0.0
    for slot in range(len(few) - 1):
        if few[slot, _LOAD] * many[slot, _LOAD] == 0 and few[slot, _LOAD] + many[slot, _LOAD] > widest:
            split, widest = slot, few[slot, _LOAD] + many[slot, _LOAD]
    _copy(few, picks[_MIX], len(few))
    state[_SPLIT], picks[_MIX, split, _ROW] = split, -1


@helper
def _totals(pieces: Floats, pick: Floats) -> tuple[float, float]:
    cost = delay = 0.0
    for slot in range(len(pick)):
        row = int(pick[slot, _ROW])
        if row < 0:
            return math.inf, math.inf
        cost += _at(pieces, row, _COST, pick[slot, _LOAD])
        delay += _at(pieces, row, _DELAY, pick[slot, _LOAD])
    return cost, delay


@helper
def _true_delay(pieces: Floats, pick: Floats, links: Floats, levels: Floats, budget: float, state: Floats) -> float:
    """The pick's exact worst-case delay. The weight at which Γ runs out goes to the state."""
    delay = 0.0
    for slot in range(len(links)):
        load = pick[slot, _LOAD]
        pick[slot, _VALUE] = links[slot, DEVIATION] * load
        delay += load * (links[slot, MIN_DELAY] + pick[slot, _VALUE] * links[slot, LOAD_IMPACT])
    while budget > 0:
        heaviest, weight = 0, 0.0
        for slot in range(len(links)):
            if pick[slot, _VALUE] > weight:
                heaviest, weight = slot, pick[slot, _VALUE]
        state[_THRESHOLD] = weight
        if weight == 0:
            break
        spike = min(budget, levels[heaviest, int(pieces[int(pick[heaviest, _ROW]), _LEVEL]), EXPOSURE])
        delay, budget, pick[heaviest, _VALUE] = delay + spike * weight, budget - spike, 0.0
    return delay


@helper
def _shrink(pieces: Floats, count: int, sigma: float, slack: float, pick: Floats, state: Floats) -> int:
    """Drop the workloads whose reduced cost is over the slack. Returns how many pieces are left."""
    nu, kept = state[_NU], 0
    _pick(pieces, count, nu, sigma, pick, state)
    for row in range(count):
        load, value = _best_load(pieces, row, nu, sigma)
        slot = int(pieces[row, _SLOT])
        room = slack + pick[slot, _VALUE] - value
        if slot < len(pick) - 1:
            room += state[_LINK_PRICE] * (min(pick[slot, _LOAD], 1.0) - min(load, 1.0))
        if room < 0:
            continue
        quadratic = pieces[row, _COST + 2] + sigma * pieces[row, _DELAY + 2]
        slope = pieces[row, _COST + 1] + sigma * pieces[row, _DELAY + 1] - nu + 2 * quadratic * load
        root = math.sqrt(slope * slope + 4 * quadratic * room)
        for column in range(_PIECE_WIDTH):
            pieces[kept, column] = pieces[row, column]
        # Each reach is the root of a quadratic, in the form that does not cancel.
        up = 2 * room / (root + slope) if slope > 0 else (root - slope) / (2 * quadratic) if quadratic else math.inf
        down = 2 * room / (root - slope) if slope < 0 else (root + slope) / (2 * quadratic) if quadratic else math.inf
        pieces[kept, _HIGH] = min(pieces[kept, _HIGH], load + np.floor(up + 1e-6))
        pieces[kept, _LOW] = max(pieces[kept, _LOW], load - np.floor(down + 1e-6))
        kept += 1
    return kept


@helper
def _make_pieces(
    links: Floats, levels: Floats, ramps: Floats, ap: Floats, terms: Floats, theta: float, start: float, end: float,
    state: Floats, pieces: Floats,
) -> tuple[int, float]:  # fmt: skip
    """Returns the number of pieces, and a cost that no pick reaches.

    A link's spike counts in the cost as κ(ρd̂x − β) past the β cut. In the delay it counts as yκ(d̂x − θ), where y is 0
    while d̂x is up to `start`, and 1 past `end`. Any y between those under-estimates the true term for every θ. The y
    taken makes the piece level at the key prices, so that the estimate is a tangent and errs only in second order.
    """
    count, ceiling = 0, 1 + max(0.0, ap[UNMET_PENALTY]) * ap[MAX_UNMET]
    rho, sigma = terms[DELAY_PENALTY], state[_KEY_SIGMA]
    state[_MOST_LINKS], state[_LINK_PRICE] = ap[MAX_LINKS] if ap[MAX_LINKS] < len(links) else math.inf, 0.0
    for slot in range(len(links)):
        deviation, curve = links[slot, DEVIATION], links[slot, DEVIATION] * links[slot, LOAD_IMPACT]
        cost_turn = np.floor(terms[BETA_CUT] / (rho * deviation)) if rho * deviation > 0 else math.inf
        first_turn = np.floor(start / deviation) if deviation > 0 else math.inf
        last_turn = np.floor(end / deviation) if deviation > 0 else math.inf
        dearest = 0.0
        for level in range(levels.shape[1]):
            low, exposure = levels[slot, level, LEAST], levels[slot, level, EXPOSURE]
            while low <= levels[slot, level, MOST]:
                in_cost, in_delay = exposure * (low > cost_turn), exposure * (low > first_turn)
                # Where links are counted, an idle link is a piece of its own.
                high = 0.0 if low == 0 and ap[MAX_LINKS] < len(links) else levels[slot, level, MOST]
                for turn in (cost_turn, first_turn, last_turn):
                    if exposure > 0 and low <= turn:
                        high = min(high, turn)
                unit_cost = links[slot, UNIT_PRICE] + rho * (links[slot, MIN_DELAY] + in_cost * deviation)
                fixed_cost = levels[slot, level, LEVEL_PRICE] - in_cost * terms[BETA]
                for ramp in range(int(links[slot, FIRST_RAMP]), int(links[slot, END_RAMP])):
                    foot, width, charge = ramps[ramp, RAMP_START], ramps[ramp, RAMP_WIDTH], ramps[ramp, RAMP_CHARGE]
                    if low <= foot:
                        high = min(high, foot)
                    elif low <= foot + width:
                        high = min(high, foot + width)
                        fixed_cost, unit_cost = fixed_cost - charge * foot / width, unit_cost + charge / width
                    else:
                        fixed_cost += charge
                if in_delay > 0 and low <= last_turn:
                    slope = (
                        unit_cost + sigma * links[slot, MIN_DELAY] + (rho + sigma) * curve * (start + end) / deviation
                    )
                    in_delay = min(exposure, max(0.0, (state[_KEY_NU] - slope) / (sigma * deviation + 1e-12)))
                piece = pieces[count]
                piece[_SLOT], piece[_LEVEL], piece[_LOW], piece[_HIGH] = slot, level, low, high
                piece[_COST], piece[_COST + 1], piece[_COST + 2] = fixed_cost, unit_cost, rho * curve
                piece[_DELAY] = -in_delay * theta
                piece[_DELAY + 1], piece[_DELAY + 2] = links[slot, MIN_DELAY] + in_delay * deviation, curve
                dearest = max(dearest, _at(pieces, count, _COST, high))
                count, low = count + 1, high + 1
        ceiling += dearest
    for column in range(_PIECE_WIDTH):
        pieces[count, column] = 0.0
    pieces[count, _SLOT], pieces[count, _HIGH] = len(links), ap[MAX_UNMET]
    pieces[count, _COST + 1] = ap[UNMET_PENALTY]
    return count + 1, 1.01 * ceiling + 2 * terms[TOLERANCE]


@helper
def _widest_difference(pieces: Floats, one: Floats, other: Floats) -> int:
    """The slot on which two picks differ most in delay, with unmet demand first and a change of level next."""
    widest, most = -1, 0.0
    for slot in range(len(one)):
        row, other_row = int(one[slot, _ROW]), int(other[slot, _ROW])
        if min(row, other_row) < 0 or (row == other_row and one[slot, _LOAD] == other[slot, _LOAD]):
            continue
        width = 1e-9 + abs(
            _at(pieces, row, _DELAY, one[slot, _LOAD]) - _at(pieces, other_row, _DELAY, other[slot, _LOAD])
        )
        if pieces[row, _LEVEL] != pieces[other_row, _LEVEL]:
            width *= 1e3
        if slot == len(one) - 1:
            return slot
        if width > most:
            widest, most = slot, width
    return widest


@helper
def _restrict(pieces: Floats, count: int, slot: int, level: float, cut: float, side: bool, child: Floats) -> int:
    """One side of a branch on a slot: that level or the others if a level is given, else workloads by the cut."""
    kept = 0
    for row in range(count):
        for column in range(_PIECE_WIDTH):
            child[kept, column] = pieces[row, column]
        if pieces[row, _SLOT] == slot:
            if level >= 0 and (pieces[row, _LEVEL] == level) != side:
                continue
            if level < 0 and side:
                child[kept, _HIGH] = min(child[kept, _HIGH], cut)
            elif level < 0:
                child[kept, _LOW] = max(child[kept, _LOW], cut + 1)
        kept += child[kept, _LOW] <= child[kept, _HIGH]
    return kept


@helper
def _bound_node(
    pieces: Floats, count: int, links: Floats, levels: Floats, ap: Floats, terms: Floats, limit: float,
    picks: Floats, state: Floats, column: Ints,
) -> tuple[float, float, int, float, float]:  # fmt: skip
    """Find the price σ at which the delay meets the limit. Each mix on the way is tried as the AP's best column.

    Returns the bound; the least cost of a mix that keeps this limit but not the true one; and the slot, level and
    cut to branch on.
    """
    tolerance = terms[TOLERANCE]
    sigma, best_nu, best_sigma = state[_SIGMA] if limit < math.inf else 0.0, state[_NU], 0.0
    bound, chord, false_best = -math.inf, math.inf, math.inf
    over_cost = over_delay = under_cost = under_delay = math.nan
    slot, level, cut, split_loss = -1, -1.0, 0.0, 0.0
    for _ in range(_MAX_STEPS):
        value = _balance_units(pieces, count, ap[UNITS], sigma, 0.05 * tolerance, picks, state)
        value -= sigma * limit if sigma > 0 else 0.0
        cost, delay = _totals(pieces, picks[_MIX])
        if cost < state[_BEST] - 1e-3 * tolerance:
            if _true_delay(pieces, picks[_MIX], links, levels, terms[UNCERTAINTY], state) <= ap[ALLOWANCE]:
                state[_BEST], state[_FOUND] = cost, 1
                for link in range(len(links)):
                    column[link, 0] = int(pieces[int(picks[_MIX, link, _ROW]), _LEVEL])
                    column[link, 1] = int(picks[_MIX, link, _LOAD])
            elif delay <= limit:
                false_best = min(false_best, cost)
        if value > bound:
            bound, best_nu, best_sigma = value, state[_NU], sigma
        split = int(state[_SPLIT])
        loss = math.inf if cost == math.inf else cost - state[_MIX_COST] + sigma * (delay - state[_MIX_DELAY])
        # A split with no loss may still be all that there is to branch on.
        if split >= 0 and (slot < 0 or (loss > 0 and value >= bound)):
            slot, split_loss = split, loss
            level, cut = _branch_between(pieces, picks[_FEW], picks[_MANY], slot)
        elif value >= bound:
            split_loss = 0.0
        if bound >= min(state[_BEST] - tolerance, chord - 0.1 * tolerance):
            break
        if state[_MIX_DELAY] > limit:
            over_cost, over_delay = state[_MIX_COST], state[_MIX_DELAY]
            _copy(picks[_MIX], picks[_OVER], picks.shape[1])
        elif sigma == 0:
            break
        else:
            under_cost, under_delay = state[_MIX_COST], state[_MIX_DELAY]
            _copy(picks[_MIX], picks[_UNDER], picks.shape[1])
        if math.isnan(under_cost):
            sigma = 3 * sigma + 3 / (ap[ALLOWANCE] + 1)
        elif math.isnan(over_cost):
            sigma = sigma / 3 if sigma * ap[ALLOWANCE] > 3 else 0.0
        else:
            sigma = max(0.0, (under_cost - over_cost) / (over_delay - under_delay))
            chord = under_cost + sigma * (under_delay - limit)
    state[_NU], state[_SIGMA] = best_nu, best_sigma
    if chord < math.inf and split_loss <= tolerance:
        widest = _widest_difference(pieces, picks[_OVER], picks[_UNDER])
        if widest >= 0:
            slot = widest
            level, cut = _branch_between(pieces, picks[_OVER], picks[_UNDER], slot)
    return bound, false_best, slot, level, cut


@helper
def _branch_between(pieces: Floats, one: Floats, other: Floats, slot: int) -> tuple[float, float]:
    """The level (or −1) and the workload cut that part two picks on a slot."""
    row, other_row = int(one[slot, _ROW]), int(other[slot, _ROW])
    if pieces[row, _LEVEL] != pieces[other_row, _LEVEL]:
        return pieces[other_row, _LEVEL], 0.0
    if row != other_row:
        return -1.0, pieces[min(row, other_row), _HIGH]
    return -1.0, np.floor((one[slot, _LOAD] + other[slot, _LOAD] - 0.5) / 2)


@helper
def _search(
    links: Floats, levels: Floats, ramps: Floats, ap: Floats, terms: Floats, theta: float, start: float, end: float,
    stack: Floats, nodes: Floats, picks: Floats, state: Floats, column: Ints,
) -> float:  # fmt: skip
    """A bound on the AP's cost with the worst case of its delay taken at θ, estimated for a range of θ.

    An infinite range ignores the delay.
    """
    ignoring = start == math.inf and terms[UNCERTAINTY] > 0
    limit = math.inf if ignoring else ap[ALLOWANCE] - terms[UNCERTAINTY] * theta
    count, ceiling = _make_pieces(links, levels, ramps, ap, terms, theta, start, end, state, stack[0])
    state[_BEST] = min(state[_BEST], ceiling)
    nodes[0, 0], nodes[0, 1] = count, -math.inf
    depth, lowest, giving_up = 1, math.inf, False
    while depth > 0:
        depth -= 1
        pieces, count, bound = stack[depth], int(nodes[depth, 0]), nodes[depth, 1]
        if not _can_add_up(pieces, count, ap[UNITS], state[_MOST_LINKS], picks[_LATEST]):
            continue
        slot, level, cut = -1, -1.0, 0.0
        if bound < state[_BEST] - terms[TOLERANCE] and not giving_up:
            state[_NODES] += 1
            own_bound, false_best, slot, level, cut = _bound_node(
                pieces, count, links, levels, ap, terms, limit, picks, state, column
            )
            bound = max(bound, own_bound)
            # A cheap column that only this relaxation allows means that no search here can prove anything.
            giving_up = false_best < state[_BEST] - terms[TOLERANCE] or state[_NODES] > terms[NODE_LIMIT]
        if slot < 0 or giving_up or bound >= state[_BEST] - terms[TOLERANCE] or depth + 2 >= _STACK_DEPTH:
            if bound < lowest and start == end:
                state[_KEY_NU], state[_KEY_SIGMA] = state[_NU], state[_SIGMA]
            lowest = min(lowest, bound)
            continue
        count = _shrink(pieces, count, state[_SIGMA], state[_BEST] - own_bound, picks[_LATEST], state)
        nodes[depth + 1, 0] = _restrict(pieces, count, slot, level, cut, True, stack[depth + 1])
        nodes[depth, 0] = _restrict(pieces, count, slot, level, cut, False, pieces)
        nodes[depth, 1] = nodes[depth + 1, 1] = bound
        depth += 2
    return min(lowest, state[_BEST])


@helper
def _price_ap(
    links: Floats, levels: Floats, ramps: Floats, ap: Floats, terms: Floats,
    stack: Floats, nodes: Floats, picks: Floats, state: Floats, column: Ints, intervals: Floats,
) -> float:  # fmt: skip
    """The delay's worst case is min over θ of Γθ + Σκ(d̂x − θ)⁺. Search θ by intervals, best bound first.

    On an interval, the estimate of `_make_pieces` is linear in θ, so a column that keeps the limit anywhere on it
    keeps the estimate at one of the two ends.
    """
    bound = _search(links, levels, ramps, ap, terms, 0.0, math.inf, math.inf, stack, nodes, picks, state, column)
    state[_UNLIMITED] = bound
    if bound >= state[_BEST] - terms[TOLERANCE] or terms[UNCERTAINTY] == 0:
        return bound
    guess = state[_THRESHOLD]
    at_zero = max(bound, _search(links, levels, ramps, ap, terms, 0.0, 0.0, 0.0, stack, nodes, picks, state, column))
    if terms[UNCERTAINTY] >= len(links):
        return at_zero
    if guess > 0:
        _search(links, levels, ramps, ap, terms, guess, guess, guess, stack, nodes, picks, state, column)
    top = 0.0
    for slot in range(len(links)):
        top = max(top, links[slot, DEVIATION] * ap[UNITS])
    intervals[0, 0], intervals[0, 1], intervals[0, 2] = 0.0, min(top, ap[ALLOWANCE] / terms[UNCERTAINTY]), bound
    count = 1
    while True:
        lowest = 0
        for index in range(count):
            if intervals[index, 2] < intervals[lowest, 2]:
                lowest = index
        low, high, bound = intervals[lowest, 0], intervals[lowest, 1], intervals[lowest, 2]
        if bound >= state[_BEST] - terms[TOLERANCE] or count == _MAX_INTERVALS or state[_NODES] > terms[NODE_LIMIT]:
            return min(bound, state[_BEST])
        middle = (low + high) / 2
        for index, start, end in ((lowest, low, middle), (count, middle, high)):
            centre, found = (start + end) / 2, math.inf
            _search(links, levels, ramps, ap, terms, centre, centre, centre, stack, nodes, picks, state, column)
            for theta in (start, end):
                found = min(
                    found,
                    _search(links, levels, ramps, ap, terms, theta, start, end, stack, nodes, picks, state, column),
                )
            intervals[index, 0], intervals[index, 1], intervals[index, 2] = start, end, max(bound, found)
        count += 1


@helper
def _most_pieces(links: Floats, levels: Floats, aps: Floats) -> int:
    """Zero, three thresholds, and both ends of each ramp, may cut a level's range."""
    most = 0
    for index in range(len(aps)):
        cuts = 0
        for link in range(int(aps[index, FIRST_LINK]), int(aps[index, END_LINK])):
            cuts += 5 + 2 * int(links[link, END_RAMP] - links[link, FIRST_RAMP])
        most = max(most, cuts)
    return most * levels.shape[1] + 1


@kernel
def price_aps(
    links: Floats,
    levels: Floats,
    ramps: Floats,
    aps: Floats,
    terms: Floats,
    costs: Floats,
    bounds: Floats,
    unlimited: Floats,
    columns: Ints,
) -> None:
    """For each AP, look for a column cheaper than `costs`, which is updated along with `columns` (level, workload).

    `bounds` gets a lower bound on all of the AP's columns, or infinity if it has none. `unlimited` gets one that
    holds at any Γ, as it ignores the AP's delay limit unless Γ is 0.
    """
    stack = np.empty((_STACK_DEPTH, _most_pieces(links, levels, aps), _PIECE_WIDTH))
    nodes, intervals = np.empty((_STACK_DEPTH, 2)), np.empty((_MAX_INTERVALS, 3))
    state = np.zeros(_STATE_WIDTH)
    for index in range(len(aps)):
        ap = aps[index]
        first, end = int(ap[FIRST_LINK]), int(ap[END_LINK])
        picks = np.empty((_PICKS, end - first + 1, _PICK_WIDTH))
        column = columns[first:end]
        for item in range(_STATE_WIDTH):
            state[item] = 0.0
        state[_BEST] = costs[index]
        state[_NU] = costs[index] / (ap[UNITS] + 1) if costs[index] < math.inf else 0.0
        bound = _price_ap(
            links[first:end], levels[first:end], ramps, ap, terms, stack, nodes, picks, state, column, intervals
        )
        if state[_FOUND]:
            costs[index] = state[_BEST]
        # With no column known, the search ran against a ceiling that every column is well below.
        empty = costs[index] == math.inf and bound >= state[_BEST] - terms[TOLERANCE]
        bounds[index], unlimited[index] = math.inf if empty else bound, state[_UNLIMITED]


@kernel
def surviving_ranges(
    links: Floats, levels: Floats, ramps: Floats, aps: Floats, terms: Floats, cutoffs: Floats, ranges: Ints
) -> None:
    """For each link and level, a range of workloads that holds those of every column within its AP's cutoff."""
    state, pieces = np.zeros(_STATE_WIDTH), np.empty((_most_pieces(links, levels, aps), _PIECE_WIDTH))
    for index in range(len(aps)):
        ap = aps[index]
        first, end = int(ap[FIRST_LINK]), int(ap[END_LINK])
        for link in range(first, end):
            for level in range(levels.shape[1]):
                ranges[link, level, 0], ranges[link, level, 1] = int(ap[UNITS]) + 1, -1
        picks = np.empty((_PICKS, end - first + 1, _PICK_WIDTH))
        count, _ = _make_pieces(
            links[first:end], levels[first:end], ramps, ap, terms, 0.0, math.inf, math.inf, state, pieces
        )
        if not _can_add_up(pieces, count, ap[UNITS], state[_MOST_LINKS], picks[_LATEST]):
            continue
        state[_NU] = 0.0
        bound = _balance_units(pieces, count, ap[UNITS], 0.0, terms[TOLERANCE], picks, state)
        for row in range(_shrink(pieces, count, 0.0, cutoffs[index] - bound, picks[_LATEST], state)):
            link, level = first + int(pieces[row, _SLOT]), int(pieces[row, _LEVEL])
            if link < end:
                ranges[link, level, 0] = min(ranges[link, level, 0], int(pieces[row, _LOW]))
                ranges[link, level, 1] = max(ranges[link, level, 1], int(pieces[row, _HIGH]))
