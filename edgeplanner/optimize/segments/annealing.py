"""Simulated annealing, from a rounded LP solution to a plan.

A move takes or gives back a step, changes β, or shifts workload within one AP. If a shift overfills an EN, other APs
move on in a chain. Limits may be broken on the way, at a fine that rises for as long as they are.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import helper, kernel
from edgeplanner.optimize.segments.layout import NONE, Layout, Network

_LONGEST_CHAIN = 4
_COOLING = 0.05  # the last temperature, as a share of the first
_FINE_RISES, _FINE_FALLS = 1.3, 0.98
_BETA_STRIDE = 0.03
_MOVES_PER_STEP = 4
_EFFORT_OF_A_DRAW = 5


class Routes(NamedTuple):
    """What annealing needs beside the network. Limits are numbered by EN, by item, by AP, and last the budget."""

    first_item: Ints  # by link
    items: Ints
    link_en: Ints
    owner: Ints  # the AP of each column of workload or unmet units
    most: Floats  # by such column
    unit_cost: Floats  # by such column
    step_layer: Ints
    step_item: Ints
    limit: Floats
    delay_penalty: float


class Walk(NamedTuple):
    """Where annealing stands."""

    amount: Floats  # by column, up to the last step
    exposure: Floats  # by item
    used: Floats  # of each limit
    fine: Floats  # for each unit beyond a limit
    totals: Floats  # β, the cost, the number of broken limits, and the operations so far
    chain: Ints  # the source, target and size of each shift in the move being tried
    scratch: Floats
    seed: Ints


_BETA, _COST, _BROKEN, _EFFORT = range(4)


class Annealing:
    def __init__(self, layout: Layout) -> None:
        data, self._layout = layout.data, layout
        by_link = np.argsort(layout.crossing_link, kind="stable")
        segment_limits = np.append(np.full(data.link_count, np.inf), data.segment_capacity)
        self._routes = Routes(
            first_item=np.searchsorted(layout.crossing_link[by_link], np.arange(data.link_count + 1)),
            items=layout.crossed_item[by_link],
            link_en=data.link_en.astype(np.int64),
            owner=np.append(data.link_ap, np.arange(data.ap_count)).astype(np.int64),
            most=layout.widest_bounds()[1][: layout.unmet.stop],
            unit_cost=layout.costs()[0][: layout.unmet.stop],
            step_layer=np.flatnonzero(layout.network.layer_step != NONE),
            step_item=layout.step_item,
            limit=np.concatenate(
                (data.capacity, segment_limits, layout.network.allowance, [layout.network.free_budget])
            ),
            delay_penalty=float(data.delay_penalty),
        )
        self._seed = np.ones(1, np.int64)

    def run(self, point: Floats, temperature: float, effort: float) -> tuple[Ints, Ints] | None:
        """The levels and workloads of the best plan that was met within so many operations."""
        layout, net, routes = self._layout, self._layout.network, self._routes
        items = len(net.deviation)
        layer_item = np.repeat(np.arange(items), np.diff(net.first_layer))
        walk = Walk(
            amount=np.zeros(layout.steps.stop),
            exposure=np.bincount(layer_item, net.thickness, items).astype(np.float64),
            used=np.zeros(len(routes.limit)),
            fine=np.full(len(routes.limit), float(temperature)),
            totals=np.array([point[layout.beta], 0.0, 0.0, 0.0]),
            chain=np.zeros((_LONGEST_CHAIN, 3), np.int64),
            scratch=np.zeros(items),
            seed=self._seed,
        )
        steps = layout.steps_of(layout.levels_of(point[layout.steps]))
        best = np.append(self._rounded(point), steps)
        if not anneal(net, routes, walk, best, float(temperature), float(effort)):
            return None
        return layout.levels_of(best[layout.steps]), best[layout.workloads].astype(np.int64)

    def _rounded(self, point: Floats) -> Floats:
        """Each AP keeps as many of its busiest links as it may, and its amounts still add up."""
        layout, owner = self._layout, self._routes.owner
        amount, net = point[: len(owner)].copy(), layout.network
        for ap in np.unique(owner[layout.switched_links]).tolist():
            loads = amount[net.first_link[ap] : net.first_link[ap + 1]]
            order = np.argsort(-loads, kind="stable")
            loads[order[0]] += loads[order[net.max_links[ap] :]].sum()
            loads[order[net.max_links[ap] :]] = 0.0
        by_ap = np.argsort(owner, kind="stable")
        amount[by_ap] = np.diff(np.cumsum(amount[by_ap]).round(), prepend=0)
        return amount


@kernel
def anneal(net: Network, routes: Routes, walk: Walk, best: Floats, first: float, effort: float) -> bool:
    """Starts from `best` at the `first` temperature, and leaves its result there. False if it met no plan."""
    for column in range(len(routes.owner)):
        _change(net, routes, walk, column, best[column])
    for step in range(len(routes.step_item)):
        _change_step(net, routes, walk, step, best[len(routes.owner) + step])
    for ap in range(len(net.allowance)):
        _update_delay(net, routes, walk, ap)
    least = np.inf
    while walk.totals[_EFFORT] < effort:
        temperature = first * _COOLING ** (walk.totals[_EFFORT] / effort)
        for move in range(len(routes.owner)):
            if walk.totals[_BROKEN] == 0 and walk.totals[_COST] < least - 1e-9:
                least = walk.totals[_COST]
                for column in range(len(best)):
                    best[column] = walk.amount[column]
            if walk.totals[_EFFORT] > effort:
                break
            walk.totals[_EFFORT] += _EFFORT_OF_A_DRAW
            allowed = -temperature * np.log(_random(walk))
            if move % _MOVES_PER_STEP == 0 and len(routes.step_item):
                _try_step(net, routes, walk, allowed)
            else:
                _try_move(net, routes, walk, allowed)
        _try_beta(net, routes, walk, -temperature * np.log(_random(walk)))
        for limit in range(len(walk.fine)):
            broken = walk.used[limit] > routes.limit[limit]
            fine = walk.fine[limit] * (_FINE_RISES if broken else _FINE_FALLS)
            walk.fine[limit] = min(max(fine, 0.1 * first), 1e6 * first)
    return least < np.inf


@helper
def _try_move(net: Network, routes: Routes, walk: Walk, allowed: float) -> None:
    """Keep it if cost and fines rise by less than `allowed`."""
    source, size, rise, length = _pick(walk, len(routes.owner)), 1.0, 0.0, 0
    if walk.amount[source] == 0:
        return
    if _random(walk) < 0.3:
        size = np.ceil(walk.amount[source] ** _random(walk))
    while length < _LONGEST_CHAIN:
        ap = routes.owner[source]
        target = net.first_link[ap] + _pick(walk, net.first_link[ap + 1] - net.first_link[ap] + 1)
        if target == net.first_link[ap + 1]:
            target = net.unmet + ap
        elif walk.amount[target] == 0 and net.link_switch[target] != NONE:
            in_use = 0
            for link in range(net.first_link[ap], net.first_link[ap + 1]):
                in_use += walk.amount[link] > 0
            if in_use >= net.max_links[ap]:
                size = walk.amount[source] if source < net.unmet else np.inf
        if target == source or walk.amount[target] + size > routes.most[target]:
            break
        rise += _change(net, routes, walk, source, -size) + _change(net, routes, walk, target, size)
        walk.chain[length, 0], walk.chain[length, 1], walk.chain[length, 2] = source, target, size
        length += 1
        en = routes.link_en[min(target, net.unmet - 1)]
        if target >= net.unmet or rise < allowed or walk.used[en] <= routes.limit[en]:
            break
        source = _loaded_link(net, walk, en)
        size = min(walk.amount[source], walk.used[en] - routes.limit[en])

    # An AP's delay takes longest to work out, so that waits until the move has a chance.
    relief, first_ap = 0.0, len(walk.used) - 1 - len(net.allowance)
    for shift in range(length):
        limit = first_ap + routes.owner[walk.chain[shift, 0]]
        relief += walk.fine[limit] * max(walk.used[limit] - routes.limit[limit], 0.0)
    has_chance = rise - relief < allowed
    for shift in range(length * has_chance):
        rise += _update_delay(net, routes, walk, routes.owner[walk.chain[shift, 0]])
    if rise >= allowed:
        for shift in range(length):
            _change(net, routes, walk, walk.chain[shift, 0], float(walk.chain[shift, 2]))
            _change(net, routes, walk, walk.chain[shift, 1], -float(walk.chain[shift, 2]))
        for shift in range(length * has_chance):
            _update_delay(net, routes, walk, routes.owner[walk.chain[shift, 0]])


@helper
def _try_step(net: Network, routes: Routes, walk: Walk, allowed: float) -> None:
    """Only an item's last step can be given back, and only its next one taken."""
    step = _pick(walk, len(routes.step_item))
    item, column = routes.step_item[step], len(routes.owner) + step
    size = 1 - 2 * walk.amount[column]
    neighbour = step - int(size)
    in_ladder = 0 <= neighbour < len(routes.step_item) and routes.step_item[neighbour] == item
    if in_ladder and walk.amount[column - int(size)] == walk.amount[column]:
        return
    rise, streams = (
        _change_step(net, routes, walk, step, size),
        range(net.first_stream[item], net.first_stream[item + 1]),
    )
    has_chance = rise < allowed or (size > 0 and walk.totals[_BROKEN] > 0)
    if has_chance:
        for stream in streams:
            rise += _update_delay(net, routes, walk, net.stream_ap[stream])
    if rise >= allowed:
        _change_step(net, routes, walk, step, -size)
        if has_chance:
            for stream in streams:
                _update_delay(net, routes, walk, net.stream_ap[stream])


@helper
def _change_step(net: Network, routes: Routes, walk: Walk, step: int, size: float) -> float:
    """Returns the rise in cost and in the budget's fine."""
    item, layer, budget = routes.step_item[step], routes.step_layer[step], len(walk.used) - 1
    excess = max(net.deviation[item] * walk.used[len(net.capacity) + item] - walk.totals[_BETA], 0.0)
    cost = size * (net.step_price[layer] - routes.delay_penalty * net.thickness[layer] * excess)
    walk.amount[len(routes.owner) + step] += size
    walk.exposure[item] -= size * net.thickness[layer]
    walk.totals[_COST] += cost
    return cost + _use(routes, walk, budget, walk.used[budget] + size * net.step_price[layer])


@helper
def _try_beta(net: Network, routes: Routes, walk: Walk, allowed: float) -> None:
    old = walk.totals[_BETA]
    new = old * (1 + _BETA_STRIDE * (_random(walk) - _random(walk)))
    rise = net.uncertainty_budget * (new - old)
    for item in range(len(net.deviation)):
        spike = net.deviation[item] * walk.used[len(net.capacity) + item]
        rise += walk.exposure[item] * (max(spike - new, 0.0) - max(spike - old, 0.0))
    if routes.delay_penalty * rise < allowed:
        walk.totals[_BETA] = new
        walk.totals[_COST] += routes.delay_penalty * rise


@helper
def _change(net: Network, routes: Routes, walk: Walk, column: int, size: float) -> float:
    """Returns the rise in cost and fines, but for the AP's delay limit."""
    delay, fines, beta = 0.0, 0.0, walk.totals[_BETA]
    if column < net.unmet:
        delay = net.congestion[column] * size * (2 * walk.amount[column] + size)
        fines = _use(routes, walk, routes.link_en[column], walk.used[routes.link_en[column]] + size)
        for position in range(routes.first_item[column], routes.first_item[column + 1]):
            item = routes.items[position]
            load, deviation = walk.used[len(net.capacity) + item], net.deviation[item]
            delay += walk.exposure[item] * (max(deviation * (load + size), beta) - max(deviation * load, beta))
            fines += _use(routes, walk, len(net.capacity) + item, load + size)
        walk.totals[_EFFORT] += 1 + routes.first_item[column + 1] - routes.first_item[column]
    walk.amount[column] += size
    cost = routes.unit_cost[column] * size + routes.delay_penalty * delay
    walk.totals[_COST] += cost
    return cost + fines


@helper
def _update_delay(net: Network, routes: Routes, walk: Walk, ap: int) -> float:
    """Work out the AP's own worst case, or a higher figure that is within its limit. Returns the rise in its fine."""
    delay, at_worst, spikes = 0.0, 0.0, walk.scratch
    for link in range(net.first_link[ap], net.first_link[ap + 1]):
        delay += walk.amount[link] * (net.min_delay[link] + net.congestion[link] * walk.amount[link])
    first, count = net.first_ap_stream[ap], net.first_ap_stream[ap + 1] - net.first_ap_stream[ap]
    for index in range(count):
        stream, load = net.ap_streams[first + index], 0.0
        for member in range(net.first_member[stream], net.first_member[stream + 1]):
            load += walk.amount[net.member_link[member]]
        spikes[index] = net.deviation[net.stream_item[stream]] * load
        at_worst += spikes[index] * walk.exposure[net.stream_item[stream]]
    left = net.uncertainty_budget
    walk.totals[_EFFORT] += routes.first_item[net.first_link[ap + 1]] - routes.first_item[net.first_link[ap]]
    if delay + at_worst <= net.allowance[ap]:
        delay, left = delay + at_worst, 0.0
    while left > 0 and count > 0:
        heaviest = 0
        walk.totals[_EFFORT] += count / 4
        for index in range(count):
            if spikes[index] > spikes[heaviest]:
                heaviest = index
        if spikes[heaviest] == 0:
            break
        share = min(left, walk.exposure[net.stream_item[net.ap_streams[first + heaviest]]])
        delay, left, spikes[heaviest] = delay + share * spikes[heaviest], left - share, 0.0
    return _use(routes, walk, len(walk.used) - 1 - len(net.allowance) + ap, delay)


@helper
def _use(routes: Routes, walk: Walk, limit: int, amount: float) -> float:
    """Returns the rise in the limit's fine."""
    before, most = walk.used[limit], routes.limit[limit]
    walk.used[limit] = amount
    if before <= most and amount <= most:
        return 0.0
    walk.totals[_BROKEN] += int(amount > most) - int(before > most)
    return walk.fine[limit] * (max(amount, most) - max(before, most))


@helper
def _loaded_link(net: Network, walk: Walk, en: int) -> int:
    """At random. The EN must have one."""
    first, count = net.first_en_link[en], net.first_en_link[en + 1] - net.first_en_link[en]
    while True:
        link = net.en_links[first + _pick(walk, count)]
        if walk.amount[link] > 0:
            return link


@helper
def _pick(walk: Walk, count: int) -> int:
    return int(_random(walk) * count)


@helper
def _random(walk: Walk) -> float:
    """Between 0 and 1, by Lehmer's generator: the same on every machine, and shared with no other solve."""
    walk.seed[0] = walk.seed[0] * 48271 % 2147483647
    return walk.seed[0] / 2147483647
