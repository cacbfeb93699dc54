"""Compiled code: branch and bound on an AP's pieces, which closes what the Lagrangian bound leaves."""

import math
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import allocating_helper, helper, kernel
from edgeplanner.optimize.decomposition.subproblem.lagrangian import (
    balance_units,
    bound_node,
    shrink,
)  # fmt: skip
from edgeplanner.optimize.decomposition.subproblem.pieces import (
    ALLOWANCE,
    BEST,
    DEVIATION,
    END_LINK,
    FIRST_LINK,
    FOUND,
    HIGH,
    KEY_NU,
    KEY_SIGMA,
    LATEST,
    LEVEL,
    LOW,
    MOST_LINKS,
    NODE_LIMIT,
    NODES,
    NU,
    PICK_WIDTH,
    PICKS,
    PIECE_WIDTH,
    SIGMA,
    SLOT,
    STATE_WIDTH,
    THRESHOLD,
    TOLERANCE,
    UNCERTAINTY,
    UNITS,
    UNLIMITED,
    can_add_up,
    make_pieces,
    most_pieces,
    restrict,
)  # fmt: skip

_STACK_DEPTH = 128
_MAX_INTERVALS = 256


class Scratch(NamedTuple):
    """Working memory for one AP at a time."""

    stack: Floats
    nodes: Floats
    intervals: Floats
    picks: Floats
    state: Floats


@allocating_helper
def make_scratch(links: Floats, levels: Floats, aps: Floats) -> Scratch:
    slots = 1
    for index in range(len(aps)):
        slots = max(slots, int(aps[index, END_LINK] - aps[index, FIRST_LINK]) + 1)
    return Scratch(
        np.empty((_STACK_DEPTH, most_pieces(links, levels, aps), PIECE_WIDTH)), np.empty((_STACK_DEPTH, 2)),
        np.empty((_MAX_INTERVALS, 3)), np.empty(PICKS * slots * PICK_WIDTH), np.zeros(STATE_WIDTH),
    )  # fmt: skip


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
    count, ceiling = make_pieces(links, levels, ramps, ap, terms, theta, start, end, state, stack[0])
    state[BEST] = min(state[BEST], ceiling)
    nodes[0, 0], nodes[0, 1] = count, -math.inf
    depth, lowest, giving_up = 1, math.inf, False
    while depth > 0:
        depth -= 1
        pieces, count, bound = stack[depth], int(nodes[depth, 0]), nodes[depth, 1]
        if not can_add_up(pieces, count, ap[UNITS], state[MOST_LINKS], picks[LATEST]):
            continue
        slot, level, cut = -1, -1.0, 0.0
        if bound < state[BEST] - terms[TOLERANCE] and not giving_up:
            state[NODES] += 1
            own_bound, false_best, slot, level, cut = bound_node(
                pieces, count, links, levels, ap, terms, limit, picks, state, column
            )
            bound = max(bound, own_bound)
            # A cheap column that only this relaxation allows means that no search here can prove anything.
            giving_up = false_best < state[BEST] - terms[TOLERANCE] or state[NODES] > terms[NODE_LIMIT]
        if slot < 0 or giving_up or bound >= state[BEST] - terms[TOLERANCE] or depth + 2 >= _STACK_DEPTH:
            if bound < lowest and start == end:
                state[KEY_NU], state[KEY_SIGMA] = state[NU], state[SIGMA]
            lowest = min(lowest, bound)
            continue
        count = shrink(pieces, count, state[SIGMA], state[BEST] - own_bound, picks[LATEST], state)
        nodes[depth + 1, 0] = restrict(pieces, count, slot, level, cut, True, stack[depth + 1])
        nodes[depth, 0] = restrict(pieces, count, slot, level, cut, False, pieces)
        nodes[depth, 1] = nodes[depth + 1, 1] = bound
        depth += 2
    return min(lowest, state[BEST])


@helper
def _search_thresholds(
    links: Floats, levels: Floats, ramps: Floats, ap: Floats, terms: Floats,
    stack: Floats, nodes: Floats, picks: Floats, state: Floats, column: Ints, intervals: Floats,
) -> float:  # fmt: skip
    """The delay's worst case is min over θ of Γθ + Σκ(d̂x − θ)⁺. Search θ by intervals, best bound first.

    On an interval, the estimate of `make_pieces` is linear in θ, so a column that keeps the limit anywhere on it
    keeps the estimate at one of the two ends.
    """
    bound = _search(links, levels, ramps, ap, terms, 0.0, math.inf, math.inf, stack, nodes, picks, state, column)
    state[UNLIMITED] = bound
    if bound >= state[BEST] - terms[TOLERANCE] or terms[UNCERTAINTY] == 0:
        return bound
    guess = state[THRESHOLD]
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
        if bound >= state[BEST] - terms[TOLERANCE] or count == _MAX_INTERVALS or state[NODES] > terms[NODE_LIMIT]:
            return min(bound, state[BEST])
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
def price_ap(
    links: Floats, levels: Floats, ramps: Floats, ap: Floats, terms: Floats, cost: float, nu: float, scratch: Scratch,
    columns: Ints,
) -> tuple[float, float]:  # fmt: skip
    """The cost of the AP's best column, given the best known and a guess of ν, and a lower bound on all of them."""
    first, end, state = int(ap[FIRST_LINK]), int(ap[END_LINK]), scratch.state
    for item in range(STATE_WIDTH):
        state[item] = 0.0
    state[BEST], state[NU] = cost, nu
    picks = scratch.picks[: PICKS * (end - first + 1) * PICK_WIDTH].reshape((PICKS, end - first + 1, PICK_WIDTH))
    bound = _search_thresholds(
        links[first:end], levels[first:end], ramps, ap, terms, scratch.stack, scratch.nodes,
        picks, state, columns[first:end], scratch.intervals,
    )  # fmt: skip
    cost = state[BEST] if state[FOUND] else cost
    # With no column known, the search ran against a ceiling that every column is well below.
    return cost, math.inf if cost == math.inf and bound >= state[BEST] - terms[TOLERANCE] else bound


@kernel
def price_aps(
    links: Floats, levels: Floats, ramps: Floats, aps: Floats, terms: Floats, costs: Floats, bounds: Floats,
    unlimited: Floats, columns: Ints,
) -> None:  # fmt: skip
    """For each AP, look for a column cheaper than `costs`, which is updated along with `columns` (level, workload).

    `bounds` gets a lower bound on all of the AP's columns, or infinity if it has none. `unlimited` gets one that
    holds at any Γ, as it ignores the AP's delay limit unless Γ is 0.
    """
    scratch = make_scratch(links, levels, aps)
    for index in range(len(aps)):
        ap, cost = aps[index], costs[index]
        nu = cost / (ap[UNITS] + 1) if cost < math.inf else 0.0
        costs[index], bounds[index] = price_ap(links, levels, ramps, ap, terms, cost, nu, scratch, columns)
        unlimited[index] = scratch.state[UNLIMITED]


@kernel
def surviving_ranges(
    links: Floats, levels: Floats, ramps: Floats, aps: Floats, terms: Floats, cutoffs: Floats, ranges: Ints
) -> None:
    """For each link and level, a range of workloads that holds those of every column within its AP's cutoff."""
    state, pieces = np.zeros(STATE_WIDTH), np.empty((most_pieces(links, levels, aps), PIECE_WIDTH))
    for index in range(len(aps)):
        ap = aps[index]
        first, end = int(ap[FIRST_LINK]), int(ap[END_LINK])
        for link in range(first, end):
            for level in range(levels.shape[1]):
                ranges[link, level, 0], ranges[link, level, 1] = int(ap[UNITS]) + 1, -1
        picks = np.empty((PICKS, end - first + 1, PICK_WIDTH))
        count, _ = make_pieces(
            links[first:end], levels[first:end], ramps, ap, terms, 0.0, math.inf, math.inf, state, pieces
        )
        if not can_add_up(pieces, count, ap[UNITS], state[MOST_LINKS], picks[LATEST]):
            continue
        state[NU] = 0.0
        bound = balance_units(pieces, count, ap[UNITS], 0.0, terms[TOLERANCE], picks, state)
        for row in range(shrink(pieces, count, 0.0, cutoffs[index] - bound, picks[LATEST], state)):
            link, level = first + int(pieces[row, SLOT]), int(pieces[row, LEVEL])
            if link < end:
                ranges[link, level, 0] = min(ranges[link, level, 0], int(pieces[row, LOW]))
                ranges[link, level, 1] = max(ranges[link, level, 1], int(pieces[row, HIGH]))
