"""Minimum-cost flow in whole units with convex arc costs, by successive shortest paths with capacity scaling.

An arc costs `linear·x + quadratic·x²`. Its reduced cost is its marginal cost + potential[tail] − potential[head].
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import allocating_helper, helper, kernel

# Keeps an arc where it is when a move would gain no more than rounding noise.
_TIE = 1e-11


class Graph(NamedTuple):
    """The arcs that touch node n, in either direction, are `touching[first[n]:first[n + 1]]`."""

    tail: Ints
    head: Ints
    first: Ints
    touching: Ints
    supply: Ints


@helper
def cheapest_amount(linear: float, quadratic: float, low: int, high: int) -> int:
    """The whole x in [low, high] that minimises linear·x + quadratic·x²."""
    if linear + quadratic * (2 * low + 1) >= 0:
        return low
    if linear + quadratic * (2 * high - 1) <= 0:
        return high
    return math.floor(0.5 - linear / (2 * quadratic))


@kernel
def most_units(linear: Floats, quadratic: Floats, high: Ints, allowance: float) -> int:
    """A bound on the units that parallel arcs can carry at a total cost within `allowance`.

    For any τ > 0, τ·units ≤ allowance + Σ max (τx − cost(x)). Bisection finds the τ for which that is tight.
    """
    most, lower, upper = 0, 0.0, 1.0
    for arc in range(len(high)):
        most += high[arc]
        upper = max(upper, 1 + linear[arc] + 2 * quadratic[arc] * high[arc])
    for _ in range(40):
        tau, units, cost = (lower + upper) / 2, 0, 0.0
        for arc in range(len(high)):
            amount = cheapest_amount(linear[arc] - tau, quadratic[arc], np.int64(0), high[arc])
            units += amount
            cost += (linear[arc] + quadratic[arc] * amount) * amount
        most = math.floor(min(float(most), units + (allowance - cost) / tau + 1e-6))
        lower, upper = (tau, upper) if cost <= allowance else (lower, tau)
    return most


@kernel
def balance(
    graph: Graph, linear: Floats, quadratic: Floats, low: Ints, high: Ints, flow: Ints, potential: Floats
) -> bool:
    """Turn any `flow` and `potential` into optimal ones, in place, or return False. A close start is quicker."""
    nodes = len(graph.supply)
    excess = np.empty(nodes, np.int64)
    for node in range(nodes):
        excess[node] = graph.supply[node]
    for arc in range(len(flow)):
        flow[arc] = min(max(flow[arc], low[arc]), high[arc])
        excess[graph.tail[arc]] -= flow[arc]
        excess[graph.head[arc]] += flow[arc]
    _settle_arcs(graph, linear, quadratic, low, high, flow, potential, excess)

    step = np.int64(1)
    for node in range(nodes):
        while 16 * step <= excess[node]:
            step *= 4
    distance, via = np.empty(nodes, np.float64), np.empty(nodes, np.int64)
    while True:
        for node in range(nodes - 1):
            _pass_to_neighbours(graph, linear, quadratic, low, high, flow, potential, excess, node, step)
        for source in range(nodes):
            while excess[source] >= step:
                target = _nearest_deficit(
                    graph, linear, quadratic, low, high, flow, potential, excess, source, step, distance, via
                )
                if target < 0:
                    if step == 1:
                        return False
                    break
                _push(graph, quadratic, low, high, flow, excess, source, target, step, via)
        if step == 1:
            return True
        step //= 4
        _settle_arcs(graph, linear, quadratic, low, high, flow, potential, excess)


@helper
def _settle_arcs(
    graph: Graph, linear: Floats, quadratic: Floats, low: Ints, high: Ints, flow: Ints, potential: Floats, excess: Ints
) -> None:
    """Move each arc to its cheapest amount at these potentials, so that no reduced cost is negative."""
    for arc in range(len(flow)):
        tail, head = graph.tail[arc], graph.head[arc]
        reduced = linear[arc] + potential[tail] - potential[head]
        noise = _TIE * (abs(potential[tail]) + abs(potential[head]))
        fewest = cheapest_amount(reduced + noise, quadratic[arc], low[arc], high[arc])
        if fewest > flow[arc]:
            change = fewest - flow[arc]
        else:
            change = min(cheapest_amount(reduced - noise, quadratic[arc], low[arc], high[arc]) - flow[arc], 0)
        flow[arc] += change
        excess[tail] -= change
        excess[head] += change


@helper
def _pass_to_neighbours(
    graph: Graph,
    linear: Floats,
    quadratic: Floats,
    low: Ints,
    high: Ints,
    flow: Ints,
    potential: Floats,
    excess: Ints,
    node: int,
    step: int,
) -> None:
    """Balance one node over its own cheapest arcs. Done in order towards the sink, this leaves few paths to find."""
    while abs(excess[node]) >= step:
        outward = 1 if excess[node] > 0 else -1
        best, best_sign, lowest = -1, 0, np.inf
        for position in range(graph.first[node], graph.first[node + 1]):
            arc = graph.touching[position]
            sign = outward if graph.tail[arc] == node else -outward
            if low[arc] <= flow[arc] + sign * step <= high[arc]:
                marginal = linear[arc] + quadratic[arc] * (2 * flow[arc] + sign * step)
                reduced = sign * (marginal + potential[graph.tail[arc]] - potential[graph.head[arc]])
                if reduced < lowest:
                    best, best_sign, lowest = arc, sign, reduced
        if best < 0:
            return
        room = high[best] - flow[best] if best_sign > 0 else flow[best] - low[best]
        change = best_sign * (step if quadratic[best] > 0 else min(room, abs(excess[node])))
        potential[node] -= outward * max(lowest, 0.0)
        flow[best] += change
        excess[graph.tail[best]] -= change
        excess[graph.head[best]] += change


@allocating_helper
def _nearest_deficit(
    graph: Graph,
    linear: Floats,
    quadratic: Floats,
    low: Ints,
    high: Ints,
    flow: Ints,
    potential: Floats,
    excess: Ints,
    source: int,
    step: int,
    distance: Floats,
    via: Ints,
) -> int:
    """Dijkstra's search for a node that lacks `step` units, or -1. Leaves the path in `via` and updates potentials."""
    for node in range(len(distance)):
        distance[node] = np.inf
    distance[source] = 0.0
    heap = [(0.0, source)]
    target, reach = -1, np.inf
    while heap:
        here, node = heapq.heappop(heap)
        if here >= reach:
            break
        if here > distance[node]:
            continue
        for position in range(graph.first[node], graph.first[node + 1]):
            arc = graph.touching[position]
            if graph.tail[arc] == node:
                if flow[arc] + step > high[arc]:
                    continue
                other, marginal = graph.head[arc], linear[arc] + quadratic[arc] * (2 * flow[arc] + step)
            else:
                if flow[arc] - step < low[arc]:
                    continue
                other, marginal = graph.tail[arc], -linear[arc] - quadratic[arc] * (2 * flow[arc] - step)
            there = here + max(marginal + potential[node] - potential[other], 0.0)
            if there < reach and there < distance[other]:
                distance[other], via[other] = there, arc
                if excess[other] <= -step:
                    target, reach = other, there
                else:
                    heapq.heappush(heap, (there, other))
    if target >= 0:
        for node in range(len(distance)):
            if distance[node] < reach:
                potential[node] += distance[node] - reach
    return target


@helper
def _push(
    graph: Graph,
    quadratic: Floats,
    low: Ints,
    high: Ints,
    flow: Ints,
    excess: Ints,
    source: int,
    target: int,
    step: int,
    via: Ints,
) -> None:
    """Send one step along the path, or all that fits if no arc on it gets dearer with load."""
    amount = min(excess[source], -excess[target])
    node = target
    while node != source:
        arc = via[node]
        room = high[arc] - flow[arc] if graph.head[arc] == node else flow[arc] - low[arc]
        amount = min(amount, step if quadratic[arc] > 0 else room)
        node = graph.tail[arc] + graph.head[arc] - node
    node = target
    while node != source:
        arc = via[node]
        flow[arc] += amount if graph.head[arc] == node else -amount
        node = graph.tail[arc] + graph.head[arc] - node
    excess[source] -= amount
    excess[target] += amount
