"""The Lagrangian relaxation of a few convex limits on a minimum-cost flow, by column generation.

A column is a whole flow. The master mixes columns so that the limits hold on average, and its duals price the limits
for the next flow. The bound comes from the flows alone, so rounding in the master can cost time but never validity.
The master has a row for each limit and one for convexity: so few that calling an LP solver would cost far more.
"""

from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import allocating_helper, helper, kernel
from edgeplanner.optimize.routing.flow_kernels import Graph, balance

_NOISE = 1e-10


class Limits(NamedTuple):
    """Limit k is Σ linear·x + quadratic·x² ≤ most[k], over the entries from first[k] to first[k + 1]."""

    first: Ints
    arc: Ints
    linear: Floats
    quadratic: Floats
    most: Floats


@kernel
def relax(
    graph: Graph,
    linear: Floats,
    quadratic: Floats,
    limits: Limits,
    low: Ints,
    high: Ints,
    flow: Ints,
    potential: Floats,
    prices: Floats,
    price_scale: float,
    tolerance: float,
    best_cost: float,
    best_flow: Ints,
    mix: Floats,
) -> tuple[float, float]:
    """Return a bound for flows within `low` and `high`, and the best cost known after it.

    `flow`, `potential` and `prices` are a start and are updated. A cheaper flow that keeps the limits is written to
    `best_flow`. Unless the bound comes within `tolerance` of the best cost, `mix` gets the master's fractional flow.
    """
    arcs, count = len(flow), len(prices)
    last = 2 * count + 40 + 25 * count
    # Columns k and count + k are the slack and the excess of limit k. Their costs box in its price, for stability.
    columns, costs = np.zeros((last, count + 1), np.float64), np.empty(last, np.float64)
    flows = np.empty((last, arcs), np.int64)
    inverse, basis = np.zeros((count + 1, count + 1), np.float64), np.empty(count + 1, np.int64)
    width, duals = np.empty(count, np.float64), np.empty(count + 1, np.float64)
    over = np.empty(count, np.float64)
    for k in range(count):
        columns[k, k], columns[count + k, k] = 1.0, -1.0
        width[k] = 0.05 * (price_scale + prices[k])
        costs[k], costs[count + k] = -max(prices[k] - width[k], 0.0), prices[k] + width[k]

    bound = -np.inf
    for column in range(2 * count, last):
        cost = _priced_flow(graph, linear, quadratic, limits, low, high, flow, potential, prices, over)
        if cost == np.inf:
            return np.inf, best_cost
        best_cost = _keep_if_better(flow, cost, over, best_flow, best_cost)
        costs[column], columns[column, count] = cost, 1.0
        for arc in range(arcs):
            flows[column, arc] = flow[arc]
        value = cost
        for k in range(count):
            columns[column, k] = over[k]
            value += prices[k] * over[k]
        bound = max(bound, value)
        if bound >= best_cost * (1 - tolerance):
            return bound, best_cost

        if column == 2 * count:
            _start_basis(columns, column, inverse, basis)
        elif not _widen_box(costs, width, inverse, basis) and value >= duals[count] * (1 - 0.01 * tolerance):
            break
        _optimise_master(columns, costs, column + 1, inverse, basis, duals)
        for k in range(count):
            prices[k] = max(-duals[k], 0.0)

    for arc in range(arcs):
        mix[arc] = 0.0
        for row in range(count + 1):
            if basis[row] >= 2 * count:
                mix[arc] += inverse[row, count] * flows[basis[row], arc]
        flow[arc] = int(mix[arc] + 0.5)
    if _is_balanced(graph, flow):
        best_cost = _keep_if_better(flow, _measure(linear, quadratic, limits, flow, over), over, best_flow, best_cost)

    # Look nearby: raise the price of each broken limit, by more each time, until a flow keeps them all.
    for k in range(count):
        duals[k], width[k] = prices[k], 0.002 * (price_scale + prices[k])
    for _ in range(10 + 5 * count):
        cost = _priced_flow(graph, linear, quadratic, limits, low, high, flow, potential, duals, over)
        best_cost = _keep_if_better(flow, cost, over, best_flow, best_cost)
        if cost >= best_cost:
            break
        for k in range(count):
            if over[k] > 0:
                duals[k] += width[k]
                width[k] *= 1.5
    return bound, best_cost


@allocating_helper
def _priced_flow(
    graph: Graph,
    linear: Floats,
    quadratic: Floats,
    limits: Limits,
    low: Ints,
    high: Ints,
    flow: Ints,
    potential: Floats,
    prices: Floats,
    over: Floats,
) -> float:
    """Find the cheapest flow with the limits priced in, and measure it."""
    arcs = len(flow)
    priced_linear, priced_quadratic = np.empty(arcs, np.float64), np.empty(arcs, np.float64)
    for arc in range(arcs):
        priced_linear[arc], priced_quadratic[arc] = linear[arc], quadratic[arc]
    for k in range(len(over)):
        for entry in range(limits.first[k], limits.first[k + 1]):
            priced_linear[limits.arc[entry]] += prices[k] * limits.linear[entry]
            priced_quadratic[limits.arc[entry]] += prices[k] * limits.quadratic[entry]
    if not balance(graph, priced_linear, priced_quadratic, low, high, flow, potential):
        return np.inf
    return _measure(linear, quadratic, limits, flow, over)


@helper
def _measure(linear: Floats, quadratic: Floats, limits: Limits, flow: Ints, over: Floats) -> float:
    """Return the flow's own cost, and set how far it is `over` each limit."""
    for k in range(len(over)):
        over[k] = -limits.most[k]
        for entry in range(limits.first[k], limits.first[k + 1]):
            amount = flow[limits.arc[entry]]
            over[k] += (limits.linear[entry] + limits.quadratic[entry] * amount) * amount
    cost = 0.0
    for arc in range(len(flow)):
        cost += (linear[arc] + quadratic[arc] * flow[arc]) * flow[arc]
    return cost


@helper
def _is_balanced(graph: Graph, flow: Ints) -> bool:
    for node in range(len(graph.supply)):
        excess = graph.supply[node]
        for position in range(graph.first[node], graph.first[node + 1]):
            arc = graph.touching[position]
            excess += flow[arc] if graph.head[arc] == node else -flow[arc]
        if excess != 0:
            return False
    return True


@helper
def _keep_if_better(flow: Ints, cost: float, over: Floats, best_flow: Ints, best_cost: float) -> float:
    if cost >= best_cost:
        return best_cost
    for k in range(len(over)):
        if over[k] > 0:
            return best_cost
    for arc in range(len(flow)):
        best_flow[arc] = flow[arc]
    return cost


@helper
def _start_basis(columns: Floats, column: int, inverse: Floats, basis: Ints) -> None:
    """The first flow with each limit's slack or excess. The inverse's last column holds the basic values."""
    count = len(basis) - 1
    for k in range(count):
        over = columns[column, k]
        basis[k], inverse[k, k] = (count + k, -1.0) if over > 0 else (k, 1.0)
        inverse[k, count] = abs(over)
    basis[count], inverse[count, count] = column, 1.0


@helper
def _widen_box(costs: Floats, width: Floats, inverse: Floats, basis: Ints) -> bool:
    """Move out each side of the box that holds a price back, and say whether any did."""
    count = len(width)
    widened = False
    for row in range(count + 1):
        column = basis[row]
        if column < 2 * count and costs[column] != 0 and inverse[row, count] > _NOISE:
            k = column if column < count else column - count
            width[k] *= 4
            costs[column] = min(costs[column] + width[k], 0.0) if column < count else costs[column] + width[k]
            widened = True
    return widened


@allocating_helper
def _optimise_master(columns: Floats, costs: Floats, known: int, inverse: Floats, basis: Ints, duals: Floats) -> None:
    """The revised simplex method on the first `known` columns."""
    size = len(basis)
    direction = np.empty(size, np.float64)
    for _ in range(20 * size):
        for k in range(size):
            duals[k] = 0.0
            for row in range(size):
                duals[k] += costs[basis[row]] * inverse[row, k]
        entering, steepest = -1, 0.0
        for column in range(known):
            reduced, magnitude = costs[column], abs(costs[column])
            for k in range(size):
                reduced -= duals[k] * columns[column, k]
                magnitude += abs(duals[k] * columns[column, k])
            if reduced < min(steepest, -0.1 * _NOISE * magnitude):
                entering, steepest = column, reduced
        if entering < 0:
            return
        leaving, ratio = -1, np.inf
        for row in range(size):
            direction[row] = 0.0
            for k in range(size):
                direction[row] += inverse[row, k] * columns[entering, k]
            if direction[row] > _NOISE and inverse[row, size - 1] < ratio * direction[row]:
                leaving, ratio = row, inverse[row, size - 1] / direction[row]
        if leaving < 0:
            return
        basis[leaving] = entering
        for k in range(size):
            scaled = inverse[leaving, k] / direction[leaving]
            for row in range(size):
                inverse[row, k] -= direction[row] * scaled
            inverse[leaving, k] = scaled
