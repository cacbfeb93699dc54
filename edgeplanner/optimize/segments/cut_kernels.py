"""Find the rows of the model that an LP solution breaks. Each is as tight as the node's bounds allow.

A layer that its step h leaves in place adds (1 − h)(d̂X − β)⁺ to the worst case. The products (1 − h)·y, for each
stream y in X, and (1 − h)·β are replaced by their convex envelopes. Those are exact when h is 0 or 1.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import allocating_helper, helper, kernel
from edgeplanner.optimize.segments.layout import NONE, Network

# Breaks ties at h = 0 in favour of the row that stays highest as h grows.
_NUDGE = 1e-9
_TINY = 1e-9


class Cuts(NamedTuple):
    """Rows `Σ value·column ≤ limit`, and the one being put together in `dense`. Made once and written over."""

    start: Ints
    column: Ints
    value: Floats
    limit: Floats
    dense: Floats
    touched: Ints
    counts: Ints  # of rows, and of touched columns

    @classmethod
    def for_network(cls, net: Network, column_count: int) -> Cuts:
        links, layers = len(net.link_en), len(net.thickness)
        members = np.diff(net.first_member[net.first_stream])
        rows = 2 * links + layers + len(net.allowance)
        layers_of_streams = int(np.diff(net.first_layer)[net.stream_item].sum())
        entries = 7 * links + 3 * layers + int(members @ np.diff(net.first_layer)) + layers_of_streams
        ints = (np.zeros(size, np.int64) for size in (rows + 1, entries, column_count, 2))
        start, column, touched, counts = ints
        return cls(start, column, np.zeros(entries), np.zeros(rows), np.zeros(column_count), touched, counts)


@kernel
def separate(net: Network, point: Floats, low: Floats, high: Floats, tolerance: float, cuts: Cuts):
    """Fill `cuts`, leaving out rows that add under `tolerance` unit-ms to the total delay.

    Returns the delay that the point leaves out, how many limits it breaks, and the delay it would gain with β fixed.
    """
    cuts.counts[:] = 0
    streams = _stream_ranges(net, point, low, high)
    missing, broken = _link_cuts(net, point, high, tolerance, cuts)
    beta_slack = 0.0
    if tolerance < np.inf:
        missing_spikes, beta_slack = _spike_cuts(net, point, low, high, streams, tolerance, cuts)
        missing += missing_spikes
    broken += _delay_cuts(net, point, low, high, streams, cuts)
    return missing, broken, beta_slack


@allocating_helper
def _stream_ranges(net, point, low, high):
    """Each stream's workload, and the least and most that it can be."""
    streams = np.empty((len(net.stream_ap), 3))
    for ap in range(len(net.allowance)):
        spare_low, spare_high = net.max_served[ap] - high[net.unmet + ap], net.max_served[ap] - low[net.unmet + ap]
        for link in range(net.first_link[ap], net.first_link[ap + 1]):
            spare_low -= high[link]
            spare_high -= low[link]
        for position in range(net.first_ap_stream[ap], net.first_ap_stream[ap + 1]):
            stream = net.ap_streams[position]
            load = least = most = 0.0
            for member in range(net.first_member[stream], net.first_member[stream + 1]):
                link = net.member_link[member]
                load += point[link]
                least += low[link]
                most += high[link]
            streams[stream, 0] = load
            streams[stream, 1] = max(least, most + spare_low)
            streams[stream, 2] = min(most, least + spare_high)
    return streams


@helper
def _link_cuts(net, point, high, tolerance, cuts):
    """Secants of d̂ux², and x ≤ high·switch. With a switch, a secant's constant is paid only while the link is used."""
    missing, broken = 0.0, 0
    for link in range(len(net.link_en)):
        load, switch = point[link], net.link_switch[link]
        if load <= _TINY:
            continue
        used = 1.0 if switch == NONE else point[switch]
        if switch != NONE and load > high[link] * used + 1e-6:
            _add(cuts, link, 1.0)
            _add(cuts, switch, -high[link])
            _finish(cuts, 0.0)
            broken += 1
        shortfall = _secant(net, point, high, link) - point[net.squares + link]
        if shortfall > tolerance:
            missing += shortfall
            _add(cuts, net.squares + link, -1.0)
            _finish(cuts, -_add_secant(net, point, high, link, cuts))
    return missing, broken


@helper
def _secant_point(net, point, high, link):
    switch = net.link_switch[link]
    used = 1.0 if switch == NONE else max(point[switch], _TINY)
    return max(0.0, min(np.floor(point[link] / used), high[link] - 1)), used


@helper
def _secant(net, point, high, link):
    k, used = _secant_point(net, point, high, link)
    return net.congestion[link] * ((2 * k + 1) * point[link] - k * (k + 1) * used)


@helper
def _add_secant(net, point, high, link, cuts):
    """Returns the secant's constant."""
    k, _ = _secant_point(net, point, high, link)
    _add(cuts, link, net.congestion[link] * (2 * k + 1))
    if net.link_switch[link] == NONE:
        return -net.congestion[link] * k * (k + 1)
    _add(cuts, net.link_switch[link], -net.congestion[link] * k * (k + 1))
    return 0.0


@helper
def _spike_cuts(net, point, low, high, streams, tolerance, cuts):
    """excess ≥ d̂ Σ (1 − h)y − (1 − h)β, for each layer."""
    beta, beta_low, beta_high = point[net.beta], low[net.beta], high[net.beta]
    missing = beta_slack = 0.0
    for item in range(len(net.deviation)):
        first, last, deviation = net.first_stream[item], net.first_stream[item + 1], net.deviation[item]
        load = 0.0
        for stream in range(first, last):
            load += streams[stream, 0]
        if deviation * load <= beta_low:
            continue
        for layer in range(net.first_layer[item], net.first_layer[item + 1]):
            step = net.layer_step[layer]
            if step != NONE and high[step] == 0:
                step = NONE
            h = 0.0 if step == NONE else point[step]
            if h > 1 - _TINY:
                continue
            exposed = load
            if step != NONE:
                exposed = 0.0
                for stream in range(first, last):
                    exposed += _envelope(net, point, low, high, streams, stream, h)[0]
            as_a_whole = step == NONE or load - net.item_limit[item] * h > exposed + 1e-7
            if as_a_whole:
                exposed = load - net.item_limit[item] * h
            excess, thickness = point[net.excess + layer], net.thickness[layer]
            by_high_end = beta_high * (1 - h) < beta - beta_low * h
            needed = deviation * exposed - min(beta_high * (1 - h), beta - beta_low * h)
            beta_slack += thickness * max(0.0, deviation * exposed - beta * (1 - h) - max(excess, needed))
            if thickness * (needed - excess) <= tolerance:
                continue
            missing += thickness * (needed - excess)
            constant = 0.0
            for stream in range(first, last):
                if as_a_whole:
                    _add_stream(net, stream, deviation, cuts)
                else:
                    constant += _add_envelope(net, point, low, high, streams, stream, step, deviation, cuts)
            if as_a_whole:
                _add(cuts, step, -deviation * net.item_limit[item])
            if by_high_end:
                _add(cuts, step, beta_high)
                constant -= beta_high
            else:
                _add(cuts, net.beta, -1.0)
                _add(cuts, step, beta_low)
            _add(cuts, net.excess + layer, -1.0)
            _finish(cuts, -constant)
    return missing, beta_slack


@allocating_helper
def _delay_cuts(net, point, low, high, streams, cuts):
    """An AP's delay under the spikes that are worst for it at this point must be within its limit."""
    weights, layer_stream = np.empty(len(net.thickness)), np.empty(len(net.thickness), np.int64)
    layers = np.empty(len(net.thickness), np.int64)
    broken = 0
    for ap in range(len(net.allowance)):
        delay, everything, count = 0.0, 0.0, 0
        for link in range(net.first_link[ap], net.first_link[ap + 1]):
            delay += net.min_delay[link] * point[link] + _secant(net, point, high, link)
        for position in range(net.first_ap_stream[ap], net.first_ap_stream[ap + 1]):
            stream = net.ap_streams[position]
            item = net.stream_item[stream]
            if streams[stream, 0] <= _TINY:
                continue
            for layer in range(net.first_layer[item], net.first_layer[item + 1]):
                step = net.layer_step[layer]
                exposed = streams[stream, 0]
                if step != NONE:
                    exposed = _envelope(net, point, low, high, streams, stream, point[step])[0]
                if exposed > _TINY:
                    weights[count], layers[count], layer_stream[count] = net.deviation[item] * exposed, layer, stream
                    everything += weights[count] * net.thickness[layer]
                    count += 1
        limit = net.allowance[ap] + 2e-7 * max(net.max_served[ap], 1.0)
        if delay + everything <= limit:
            continue
        constant, left = 0.0, net.uncertainty_budget
        for link in range(net.first_link[ap], net.first_link[ap + 1]):
            _add(cuts, link, net.min_delay[link])
            constant += _add_secant(net, point, high, link, cuts)
        while left > 0 and count > 0:
            heaviest = 0
            for other in range(1, count):
                if weights[other] > weights[heaviest]:
                    heaviest = other
            layer, stream = layers[heaviest], layer_stream[heaviest]
            spike, step = min(left, net.thickness[layer]), net.layer_step[layer]
            delay += spike * weights[heaviest]
            factor = spike * net.deviation[net.stream_item[stream]]
            if step == NONE or high[step] == 0:
                _add_stream(net, stream, factor, cuts)
            else:
                constant += _add_envelope(net, point, low, high, streams, stream, step, factor, cuts)
            left -= spike
            count -= 1
            weights[heaviest], layers[heaviest] = weights[count], layers[count]
            layer_stream[heaviest] = layer_stream[count]
        _finish(cuts, net.allowance[ap] - constant)
        if delay > limit:
            broken += 1
        else:
            cuts.counts[0] -= 1
    return broken


@helper
def _envelope(net, point, low, high, streams, stream, h):
    """The best lower estimate of (1 − h)·y, and its kind: 0 by y's least, 1 by y's most, 2 link by link."""
    load, least, most = streams[stream, 0], streams[stream, 1], streams[stream, 2]
    h += _NUDGE
    value, kind = least * (1 - h), 0
    if load - most * h >= value:
        value, kind = load - most * h, 1
    if net.first_member[stream + 1] - net.first_member[stream] > 1 and load > _TINY:
        apart = 0.0
        for member in range(net.first_member[stream], net.first_member[stream + 1]):
            link = net.member_link[member]
            apart += max(low[link] * (1 - h), point[link] - high[link] * h)
        if apart > value + 1e-7:
            value, kind = apart, 2
    return value, kind


@helper
def _add_envelope(net, point, low, high, streams, stream, step, factor, cuts):
    """Add `factor` times the estimate of `_envelope` to the row, and return its constant."""
    h = point[step]
    kind = _envelope(net, point, low, high, streams, stream, h)[1]
    least = 0.0
    if kind == 0:
        least = streams[stream, 1]
    elif kind == 1:
        _add_stream(net, stream, factor, cuts)
        _add(cuts, step, -factor * streams[stream, 2])
    else:
        for member in range(net.first_member[stream], net.first_member[stream + 1]):
            link = net.member_link[member]
            if point[link] - high[link] * h > low[link] * (1 - h):
                _add(cuts, link, factor)
                _add(cuts, step, -factor * high[link])
            else:
                least += low[link]
    _add(cuts, step, -factor * least)
    return factor * least


@helper
def _add_stream(net, stream, factor, cuts):
    for member in range(net.first_member[stream], net.first_member[stream + 1]):
        _add(cuts, net.member_link[member], factor)


@helper
def _add(cuts, column, value):
    if column == NONE or value == 0:
        return
    if cuts.dense[column] == 0:
        cuts.touched[cuts.counts[1]] = column
        cuts.counts[1] += 1
    cuts.dense[column] += value
    if cuts.dense[column] == 0:
        cuts.dense[column] = 1e-300  # still marks the column as touched


@helper
def _finish(cuts, limit):
    row = cuts.counts[0]
    end = cuts.start[row]
    for position in range(cuts.counts[1]):
        column = cuts.touched[position]
        if abs(cuts.dense[column]) > 1e-12:
            cuts.column[end], cuts.value[end] = column, cuts.dense[column]
            end += 1
        cuts.dense[column] = 0.0
    cuts.start[row + 1], cuts.limit[row] = end, limit
    cuts.counts[0], cuts.counts[1] = row + 1, 0
