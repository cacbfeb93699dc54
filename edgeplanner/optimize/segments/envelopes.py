"""Linear estimates, from below, of the workload that a layer still meets: (1 − h)·y, for a step h and a stream y.

Each is exact when h is 0 or 1. In between, read the LP's solution as the mean of several plans. McCormick's rows let
that mean hide the product, by sending all of a link's workload when h = 1 and none when h = 0. But such a swing raises
the mean of x², which costs delay. The curved estimate makes the LP pay for it: for any numbers a and b,

    (x − a·t − b·(1 − t))² ≥ 0    gives    2(b − a)·x·t ≥ 2b·x − x² − a²·t − b²·(1 − t)

where t is h or 1 − h. `choose_swings` picks a and b as the LP would, if it could see every such row.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.optimize.compiling import helper
from edgeplanner.optimize.segments.cut_buffer import Cuts, add_term
from edgeplanner.optimize.segments.layout import NONE, Network

TINY = 1e-9
_NEARLY_WHOLE = 1e-3
# Swings within this share of each other count as one, or the rows would flicker between them.
_SAME_SWING = 0.05
_TIE = 0.01


class State(NamedTuple):
    """An LP solution in its box, and what the kernels work out about it."""

    point: Floats
    low: Floats
    high: Floats
    stream_load: Floats
    swing: Floats  # by link: the standard deviation of its workload that pays best
    blend: Floats  # by link: how much of the curved estimate to use where McCormick's allows just that swing
    scratch: Floats  # three rows, each as long as there are layers


@helper
def is_fractional(h: float) -> bool:
    return _NEARLY_WHOLE < h < 1 - _NEARLY_WHOLE


@helper
def estimate(net: Network, state: State, stream: int, h: float) -> tuple[float, float]:
    """McCormick's estimate, and how much of it to take from the stream's own links.

    The rest comes from the AP's other links: what they do not carry when h = 1, this stream does.
    """
    point, low, high, load = state.point, state.low, state.high, state.stream_load[stream]
    if load <= TINY:
        return 0.0, 1.0
    h = min(h + TINY, 1.0)  # at h = 0, prefer the row that stays highest as h grows
    ap, member, last = net.stream_ap[stream], net.first_member[stream], net.first_member[stream + 1]
    own, others, split = 0.0, load - (net.max_served[ap] - low[net.unmet + ap]) * h, False
    for link in range(net.first_link[ap], net.first_link[ap + 1]):
        if member < last and net.member_link[member] == link:
            own += max(low[link] * (1 - h), point[link] - high[link] * h)
            split |= low[link] + 0.5 < point[link] < high[link] - 0.5
            member += 1
        else:
            others += max(low[link] * h, point[link] - high[link] * (1 - h))
    if split and is_fractional(h) and abs(own - others) < _TIE * net.max_served[ap]:
        return 0.5 * (own + others), 0.5  # both sides of a split swing, so both can be made to pay
    return (own, 1.0) if own > others + 1e-12 else (others, 0.0)


@helper
def add_estimate(net: Network, state: State, stream: int, step: int, factor: float, curved: bool, cuts: Cuts) -> float:
    """Add `factor` times the estimate to the row, and return its constant."""
    if state.stream_load[stream] <= TINY:
        return 0.0
    own, h = estimate(net, state, stream, state.point[step])[1], min(state.point[step] + TINY, 1.0)
    ap, member, last = net.stream_ap[stream], net.first_member[stream], net.first_member[stream + 1]
    add_term(cuts, step, factor * (1 - own) * (state.low[net.unmet + ap] - net.max_served[ap]))
    constant = 0.0
    for link in range(net.first_link[ap], net.first_link[ap + 1]):
        inside = member < last and net.member_link[member] == link
        part = factor * (own if inside else 1 - own)
        by_load, by_square, by_t, fixed = _product(state, link, 1 - h if inside else h, curved and part > 0)
        add_term(cuts, link, part * by_load + inside * factor * (1 - own))
        add_term(cuts, step, -part * by_t if inside else part * by_t)
        if by_square:
            add_term(cuts, net.squares + link, part * by_square / net.congestion[link])
        constant += part * (fixed + by_t if inside else fixed)
        member += inside
    return constant


@helper
def _product(state: State, link: int, t: float, curved: bool) -> tuple[float, float, float, float]:
    """An estimate of x·t, as its factors of x, x², t and 1."""
    x, least, most = state.point[link], state.low[link], state.high[link]
    by_load, by_t, fixed = (1.0, most, -most) if x - most * (1 - t) > least * t else (0.0, least, 0.0)
    swing = state.swing[link]
    if not curved or swing < 0.5:
        return by_load, 0.0, by_t, fixed
    widest = _widest_swing(state, link, t)
    if widest < swing * (1 - _SAME_SWING):
        return by_load, 0.0, by_t, fixed
    blend = 1.0 if widest > swing * (1 + 1e-6) else state.blend[link]
    width = min(swing, widest) / np.sqrt(t * (1 - t))
    a, b, scale, rest = x - width * (1 - t), x + width * t, 0.5 * blend / width, 1 - blend
    return 2 * scale * b + rest * by_load, -scale, scale * (b * b - a * a) + rest * by_t, rest * fixed - scale * b * b


@helper
def _widest_swing(state: State, link: int, t: float) -> float:
    """The standard deviation at which the workload reaches a bound, and McCormick's estimate takes over."""
    x = state.point[link]
    return min((x - state.low[link]) * t, (state.high[link] - x) * (1 - t)) / np.sqrt(t * (1 - t))


@helper
def choose_swings(net: Network, state: State, spikes: Floats) -> None:
    """A swing σ costs d̂uσ², and saves in proportion to σ on each fractional layer. `spikes` are those layers' duals."""
    widest, pull = state.scratch[0], state.scratch[1]
    for ap in range(len(net.allowance)):
        for link in range(net.first_link[ap], net.first_link[ap + 1]):
            state.swing[link], count = 0.0, 0
            if net.congestion[link] == 0 or not state.low[link] + 0.5 < state.point[link] < state.high[link] - 0.5:
                continue
            for position in range(net.first_ap_stream[ap], net.first_ap_stream[ap + 1]):
                stream = net.ap_streams[position]
                item, inside = net.stream_item[stream], False
                for member in range(net.first_member[stream], net.first_member[stream + 1]):
                    inside |= net.member_link[member] == link
                for layer in range(net.first_layer[item], net.first_layer[item + 1]):
                    step = net.layer_step[layer]
                    if step == NONE or not is_fractional(state.point[step]):
                        continue
                    h = state.point[step]
                    own = estimate(net, state, stream, h)[1]
                    saving = (own if inside else 1 - own) * spikes[layer] * net.deviation[item] * np.sqrt(h * (1 - h))
                    if saving > 0:
                        widest[count] = _widest_swing(state, link, 1 - h if inside else h)
                        pull[count] = saving / (2 * net.congestion[link])
                        count += 1
            state.swing[link], state.blend[link] = _balance(widest, pull, count)


@helper
def _balance(widest: Floats, pull: Floats, count: int) -> tuple[float, float]:
    """The σ that equals the summed pull of the layers that allow more than σ, and the share of those at σ."""
    above, ceiling = 0.0, np.inf
    while True:
        top, group = 0.0, 0.0
        for layer in range(count):
            if widest[layer] < ceiling:
                top = max(top, widest[layer])
        if top <= above:
            return above, 0.0
        ceiling = top * (1 - _SAME_SWING)
        for layer in range(count):
            if ceiling <= widest[layer] <= top:
                group += pull[layer]
        if above + group >= top:
            return top, (top - above) / group
        above += group
