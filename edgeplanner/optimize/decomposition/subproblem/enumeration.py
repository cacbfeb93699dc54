"""Compiled code: column enumeration. Where few of an AP's columns can still be in a better plan, list them all.

The tree below that node then has no need to price the AP again.
"""

import math

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import helper
from edgeplanner.optimize.decomposition.subproblem.lagrangian import bound_node, pick_best, shrink
from edgeplanner.optimize.decomposition.subproblem.pieces import (
    ALLOWANCE,
    BEST,
    COST,
    DELAY,
    DEVIATION,
    EXPOSURE,
    FEW,
    HIGH,
    LATEST,
    LEAST,
    LEVEL,
    LINK_PRICE,
    LOAD,
    LOW,
    MAX_LINKS,
    MIX,
    MOST,
    NU,
    ROW,
    SIGMA,
    SLOT,
    STATE_WIDTH,
    UNCERTAINTY,
    UNITS,
    VALUE,
    can_add_up,
    cost_and_delay,
    make_pieces,
    true_delay,
    value_at,
)  # fmt: skip
from edgeplanner.optimize.decomposition.subproblem.search import Scratch

_STEPS_PER_COLUMN = 40
# Columns of the depth-first search's table, which has a row for each slot that has a choice.
_FIRST_ROW, _LEAST_LEFT, _MOST_LEFT, _SPENT = range(4)


@helper
def total_exposure(levels: Floats) -> float:
    """The most of Γ that the AP's links can take up. If Γ covers this, the worst case is that every link spikes."""
    total = 0.0
    for link in range(len(levels)):
        most = 0.0
        for level in range(levels.shape[1]):
            if levels[link, level, MOST] >= max(levels[link, level, LEAST], 1.0):
                most = max(most, levels[link, level, EXPOSURE])
        total += most
    return total


@helper
def narrow(
    links: Floats, levels: Floats, ramps: Floats, ap: Floats, terms: Floats, best: float, cutoff: float, nu: float,
    scratch: Scratch, picks: Floats, spare: Ints, ranges: Ints,
) -> tuple[int, float]:  # fmt: skip
    """Reduced-cost fixing: cut the AP's ranges down to ones that hold each of its columns within the cutoff.

    Returns the number of pieces left on the stack, and the reduced cost that a column may have.
    """
    pieces, state = scratch.stack[0], scratch.state
    for item in range(STATE_WIDTH):
        state[item] = 0.0
    count, _ = make_pieces(links, levels, ramps, ap, terms, 0.0, math.inf, math.inf, state, pieces)
    # Spreading Γ over the links in proportion is one possible set of spikes, so it never overstates the delay.
    share = min(1.0, terms[UNCERTAINTY] / (total_exposure(levels) + 1e-12))
    for row in range(count - 1):
        link = int(pieces[row, SLOT])
        pieces[row, DELAY + 1] += share * levels[link, int(pieces[row, LEVEL]), EXPOSURE] * links[link, DEVIATION]
    if not can_add_up(pieces, count, ap[UNITS], ap[MAX_LINKS], picks[LATEST]):
        return 0, -1.0
    state[BEST], state[NU] = best, nu
    bound = bound_node(pieces, count, links, levels, ap, terms, ap[ALLOWANCE], picks, state, spare)[0]
    slack = cutoff - bound + 1e-9 * (1 + abs(cutoff))
    count = shrink(pieces, count, state[SIGMA], slack, picks[LATEST], state)
    for link in range(len(links)):
        for level in range(levels.shape[1]):
            ranges[link, level, 0], ranges[link, level, 1] = int(ap[UNITS]) + 1, -1
    for row in range(count):
        link, level = int(pieces[row, SLOT]), int(pieces[row, LEVEL])
        if link < len(links):
            ranges[link, level, 0] = min(ranges[link, level, 0], int(pieces[row, LOW]))
            ranges[link, level, 1] = max(ranges[link, level, 1], int(pieces[row, HIGH]))
    return count, slack


@helper
def list_columns(
    links: Floats, levels: Floats, ap: Floats, terms: Floats, count: int, slack: float, cutoff: float,
    scratch: Scratch, picks: Floats, listed: Ints,
) -> int:  # fmt: skip
    """After `narrow`, write each column within the cutoff to `listed` (column × link × level and workload).

    Returns how many there are, or −1 if they are too many to hold or to find.
    """
    pieces, state = scratch.stack[0], scratch.state
    cheapest, current, table = picks[LATEST], picks[MIX], picks[FEW]
    nu, sigma = state[NU], state[SIGMA]
    pick_best(pieces, count, nu, sigma, cheapest, state)
    depths, left = _lay_out_search(pieces, count, ap[UNITS], current, table)
    found = depth = 0
    row, load = int(table[0, _FIRST_ROW]), -1.0
    slot = int(pieces[row, SLOT])
    for _ in range(_STEPS_PER_COLUMN * len(listed)):
        load = max(load + 1, pieces[row, LOW], left - table[depth, _MOST_LEFT])
        if load > min(pieces[row, HIGH], left - table[depth, _LEAST_LEFT]):
            row, load = row + 1, -1.0
            if row == count or pieces[row, SLOT] != slot:
                depth -= 1
                if depth < 0:
                    return found
                slot = int(pieces[int(table[depth, _FIRST_ROW]), SLOT])
                row, load = int(current[slot, ROW]), current[slot, LOAD]
                left += load
            continue
        spent = value_at(pieces, row, COST, load) + sigma * value_at(pieces, row, DELAY, load) - nu * load
        spent += table[depth, _SPENT] - cheapest[slot, VALUE]
        if slot < len(links):
            spent += state[LINK_PRICE] * (min(load, 1.0) - min(cheapest[slot, LOAD], 1.0))
        if spent > slack:
            continue
        current[slot, ROW], current[slot, LOAD] = row, load
        if depth + 1 < depths:
            depth, left = depth + 1, left - load
            table[depth, _SPENT], row, load = spent, int(table[depth, _FIRST_ROW]), -1.0
            slot = int(pieces[row, SLOT])
        elif _is_column(pieces, current, links, levels, ap, terms, cutoff, state):
            if found == len(listed):
                return -1
            for link in range(len(links)):
                listed[found, link, 0] = int(pieces[int(current[link, ROW]), LEVEL])
                listed[found, link, 1] = int(current[link, LOAD])
            found += 1
    return -1


@helper
def _lay_out_search(pieces: Floats, count: int, units: float, current: Floats, table: Floats) -> tuple[int, float]:
    """Fix the slots that have one choice. Returns the number of the others, and the units left for them."""
    depths = row = 0
    for slot in range(len(current)):
        first, low, high = row, math.inf, -math.inf
        while row < count and pieces[row, SLOT] == slot:
            low, high, row = min(low, pieces[row, LOW]), max(high, pieces[row, HIGH]), row + 1
        if row == first + 1 and low == high and slot < len(current) - 1:
            current[slot, ROW], current[slot, LOAD], units = first, low, units - low
        else:
            table[depths, _FIRST_ROW], table[depths, _LEAST_LEFT], table[depths, _MOST_LEFT] = first, low, high
            depths += 1
    least = most = table[0, _SPENT] = 0.0
    for depth in range(depths - 1, -1, -1):
        low, high = table[depth, _LEAST_LEFT], table[depth, _MOST_LEFT]
        table[depth, _LEAST_LEFT], table[depth, _MOST_LEFT] = least, most
        least, most = least + low, most + high
    return depths, units


@helper
def _is_column(
    pieces: Floats, pick: Floats, links: Floats, levels: Floats, ap: Floats, terms: Floats, cutoff: float, state: Floats
) -> bool:
    used = 0
    for link in range(len(links)):
        used += pick[link, LOAD] > 0
    return (
        used <= ap[MAX_LINKS]
        and cost_and_delay(pieces, pick)[0] <= cutoff + 1e-9 * (1 + abs(cutoff))
        and true_delay(pieces, pick, links, levels, terms[UNCERTAINTY], state) <= ap[ALLOWANCE]
    )
