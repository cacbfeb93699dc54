"""Compiled code: one AP's choices as pieces, and the layout of the tables that the pricing kernels work on.

A piece is one level of one link, over a range of workloads on which cost and delay are convex quadratics. An AP has a
slot for each link and one for its unmet demand. A pick gives each slot one piece and one whole workload.
"""

import math

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.optimize.compiling import helper

# Columns of the tables that come in.
MIN_DELAY, DEVIATION, LOAD_IMPACT, UNIT_PRICE, FIRST_RAMP, END_RAMP = range(6)
RAMP_START, RAMP_WIDTH, RAMP_CHARGE = range(1, 4)
LEVEL_PRICE, EXPOSURE, LEAST, MOST = range(4)
FIRST_LINK, END_LINK, UNITS, MAX_UNMET, UNMET_PENALTY, ALLOWANCE, MAX_LINKS = range(7)
DELAY_PENALTY, UNCERTAINTY, BETA, BETA_CUT, TOLERANCE, NODE_LIMIT = range(6)

# Columns of a piece. COST and DELAY each start three coefficients: constant, linear, quadratic.
SLOT, LEVEL, LOW, HIGH, COST, DELAY, PIECE_WIDTH = 0, 1, 2, 3, 4, 7, 10
# A pick holds, for each slot, the row of its piece, its workload, and its value at the prices.
ROW, LOAD, VALUE, IDLE_ROW, PICK_WIDTH = range(5)
# Scratch picks: too few and too many units, the latest, and their mix; mixes over and under the delay limit.
FEW, MANY, LATEST, MIX, OVER, UNDER, PICKS = range(7)
# The state of one AP's search, and what the last call to `balance_units` found.
BEST, FOUND, NODES, NU, SIGMA, MIX_COST, MIX_DELAY, SPLIT, THRESHOLD = range(9)
KEY_NU, KEY_SIGMA = range(9, 11)  # the prices of the last exact search's weakest leaf
UNLIMITED = 11  # the bound with the delay ignored
MOST_LINKS, LINK_PRICE, STATE_WIDTH = range(12, 15)  # the limit on links in use, if it can bind, and its price


@helper
def value_at(pieces: Floats, row: int, column: int, load: float) -> float:
    return pieces[row, column] + load * (pieces[row, column + 1] + load * pieces[row, column + 2])


@helper
def best_load(pieces: Floats, row: int, nu: float, sigma: float) -> tuple[float, float]:
    """The piece's best workload at these prices, and its value there."""
    linear = pieces[row, COST + 1] + sigma * pieces[row, DELAY + 1] - nu
    quadratic = pieces[row, COST + 2] + sigma * pieces[row, DELAY + 2]
    load = pieces[row, LOW]
    if linear + quadratic * (2 * load + 1) < 0:
        load = pieces[row, HIGH]
        if linear + quadratic * (2 * load - 1) > 0:
            load = np.floor(0.5 - linear / (2 * quadratic))
    return load, pieces[row, COST] + sigma * pieces[row, DELAY] + load * (linear + load * quadratic)


@helper
def copy_rows(source: Floats, target: Floats, rows: int) -> None:
    for row in range(rows):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@helper
def cost_and_delay(pieces: Floats, pick: Floats) -> tuple[float, float]:
    cost = delay = 0.0
    for slot in range(len(pick)):
        row = int(pick[slot, ROW])
        if row < 0:
            return math.inf, math.inf
        cost += value_at(pieces, row, COST, pick[slot, LOAD])
        delay += value_at(pieces, row, DELAY, pick[slot, LOAD])
    return cost, delay


@helper
def true_delay(pieces: Floats, pick: Floats, links: Floats, levels: Floats, budget: float, state: Floats) -> float:
    """The pick's exact worst-case delay. The weight at which Γ runs out goes to the state."""
    delay = 0.0
    for slot in range(len(links)):
        load = pick[slot, LOAD]
        pick[slot, VALUE] = links[slot, DEVIATION] * load
        delay += load * (links[slot, MIN_DELAY] + pick[slot, VALUE] * links[slot, LOAD_IMPACT])
    while budget > 0:
        heaviest, weight = 0, 0.0
        for slot in range(len(links)):
            if pick[slot, VALUE] > weight:
                heaviest, weight = slot, pick[slot, VALUE]
        state[THRESHOLD] = weight
        if weight == 0:
            break
        spike = min(budget, levels[heaviest, int(pieces[int(pick[heaviest, ROW]), LEVEL]), EXPOSURE])
        delay, budget, pick[heaviest, VALUE] = delay + spike * weight, budget - spike, 0.0
    return delay


@helper
def can_add_up(pieces: Floats, count: int, units: float, most_links: float, scratch: Floats) -> bool:
    """Whether some workloads within the pieces add up to `units`, on no more than `most_links` links."""
    least = most = 0.0
    row, slots, optional = 0, len(scratch), 0
    for slot in range(slots):
        low, high = math.inf, -math.inf
        while row < count and pieces[row, SLOT] == slot:
            low, high = min(low, pieces[row, LOW]), max(high, pieces[row, HIGH])
            row += 1
        least, most = least + low, most + high
        if slot < slots - 1 and low > 0:
            most_links -= 1
        elif slot < slots - 1 and high > 0:
            scratch[optional, LOAD] = high
            optional += 1
    while optional > most_links >= 0:
        smallest = 0
        for index in range(optional):
            if scratch[index, LOAD] < scratch[smallest, LOAD]:
                smallest = index
        optional -= 1
        most -= scratch[smallest, LOAD]
        scratch[smallest, LOAD] = scratch[optional, LOAD]
    return most_links >= 0 and least <= units <= most


@helper
def make_pieces(
    links: Floats, levels: Floats, ramps: Floats, ap: Floats, terms: Floats, theta: float, start: float, end: float,
    state: Floats, pieces: Floats,
) -> tuple[int, float]:  # fmt: skip
    """Returns the number of pieces, and a cost that no pick reaches.

    A link's spike counts in the cost as κ(ρd̂x − β) past the β cut. In the delay it counts as yκ(d̂x − θ), where y is 0
    while d̂x is up to `start`, and 1 past `end`. Any y between those under-estimates the true term for every θ. The y
    taken makes the piece level at the key prices, so that the estimate is a tangent and errs only in second order.
    """
    count, ceiling = 0, 1 + max(0.0, ap[UNMET_PENALTY]) * ap[MAX_UNMET]
    rho, sigma = terms[DELAY_PENALTY], state[KEY_SIGMA]
    state[MOST_LINKS], state[LINK_PRICE] = ap[MAX_LINKS] if ap[MAX_LINKS] < len(links) else math.inf, 0.0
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
                    in_delay = min(exposure, max(0.0, (state[KEY_NU] - slope) / (sigma * deviation + 1e-12)))
                piece = pieces[count]
                piece[SLOT], piece[LEVEL], piece[LOW], piece[HIGH] = slot, level, low, high
                piece[COST], piece[COST + 1], piece[COST + 2] = fixed_cost, unit_cost, rho * curve
                piece[DELAY] = -in_delay * theta
                piece[DELAY + 1], piece[DELAY + 2] = links[slot, MIN_DELAY] + in_delay * deviation, curve
                dearest = max(dearest, value_at(pieces, count, COST, high))
                count, low = count + 1, high + 1
        ceiling += dearest
    for column in range(PIECE_WIDTH):
        pieces[count, column] = 0.0
    pieces[count, SLOT], pieces[count, HIGH] = len(links), ap[MAX_UNMET]
    pieces[count, COST + 1] = ap[UNMET_PENALTY]
    return count + 1, 1.01 * ceiling + 2 * terms[TOLERANCE]


@helper
def most_pieces(links: Floats, levels: Floats, aps: Floats) -> int:
    """Zero, three thresholds, and both ends of each ramp, may cut a level's range."""
    most = 0
    for index in range(len(aps)):
        cuts = 0
        for link in range(int(aps[index, FIRST_LINK]), int(aps[index, END_LINK])):
            cuts += 5 + 2 * int(links[link, END_RAMP] - links[link, FIRST_RAMP])
        most = max(most, cuts)
    return most * levels.shape[1] + 1


@helper
def restrict(pieces: Floats, count: int, slot: int, level: float, cut: float, side: bool, child: Floats) -> int:
    """One side of a branch on a slot: that level or the others if a level is given, else workloads by the cut."""
    kept = 0
    for row in range(count):
        for column in range(PIECE_WIDTH):
            child[kept, column] = pieces[row, column]
        if pieces[row, SLOT] == slot:
            if level >= 0 and (pieces[row, LEVEL] == level) != side:
                continue
            if level < 0 and side:
                child[kept, HIGH] = min(child[kept, HIGH], cut)
            elif level < 0:
                child[kept, LOW] = max(child[kept, LOW], cut + 1)
        kept += child[kept, LOW] <= child[kept, HIGH]
    return kept
