"""Find the rows of the model that an LP solution breaks. Each holds throughout the box, and is as tight as it allows.

A layer that its step h leaves in place adds (1 − h)(d̂X − β)⁺ to the worst case, where X is the sum of its streams.
"""

from __future__ import annotations

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.optimize.compiling import helper, kernel
from edgeplanner.optimize.segments.cut_buffer import Cuts, add_term, drop_row, keep_row, row_value
from edgeplanner.optimize.segments.envelopes import TINY, State, add_estimate, choose_swings, estimate, is_fractional
from edgeplanner.optimize.segments.layout import NONE, Network

# On top of `Problem.delay_allowance`, and still well inside what the exact pricing accepts.
_DELAY_SLACK_MS = 2e-7


@kernel
def separate(
    net: Network, state: State, spikes: Floats, tolerance: float, cuts: Cuts
) -> tuple[int, float, float, float]:
    """Fill `cuts`, leaving out rows worth under `tolerance` unit-ms. `spikes` are the layers' duals, or all 0.

    Returns how many limits the point breaks, and three amounts of delay that it leaves out: by missing rows, by
    missing curved rows on top of those, and by the range of β.
    """
    cuts.counts[0] = 0
    for stream in range(len(net.stream_ap)):
        state.stream_load[stream] = 0.0
        for member in range(net.first_member[stream], net.first_member[stream + 1]):
            state.stream_load[stream] += state.point[net.member_link[member]]
    choose_swings(net, state, spikes)
    broken, by_squares = _link_cuts(net, state, tolerance, cuts)
    by_spikes, by_curves, by_beta = _spike_cuts(net, state, spikes, tolerance, cuts)
    return broken + _delay_cuts(net, state, cuts), by_squares + by_spikes, by_curves, by_beta


@helper
def _link_cuts(net: Network, state: State, tolerance: float, cuts: Cuts) -> tuple[int, float]:
    """x ≤ most·switch, and secants of d̂ux²."""
    point, broken, missing = state.point, 0, 0.0
    for link in range(len(net.min_delay)):
        switch = net.link_switch[link]
        if switch != NONE and point[link] > state.high[link] * (point[switch] + 1e-7):
            add_term(cuts, link, 1.0)
            add_term(cuts, switch, -state.high[link])
            keep_row(cuts, 0.0)
            broken += 1
        constant = _add_secant(net, state, link, cuts)
        add_term(cuts, net.squares + link, -1.0)
        shortfall = row_value(cuts, point) + constant
        if shortfall > tolerance:
            missing += shortfall
            keep_row(cuts, -constant)
        else:
            drop_row(cuts)
    return broken, missing


@helper
def _add_secant(net: Network, state: State, link: int, cuts: Cuts) -> float:
    """Returns its constant. With a switch there is none: that part is paid in proportion to the switch."""
    switch, congestion = net.link_switch[link], net.congestion[link]
    used = 1.0 if switch == NONE else max(state.point[switch], TINY)
    k = max(0.0, min(np.floor(state.point[link] / used), state.high[link] - 1))
    add_term(cuts, link, congestion * (2 * k + 1))
    add_term(cuts, switch, -congestion * k * (k + 1))
    return -congestion * k * (k + 1) if switch == NONE else 0.0


@helper
def _spike_cuts(net: Network, state: State, spikes: Floats, tolerance: float, cuts: Cuts) -> tuple[float, float, float]:
    """excess ≥ d̂ Σ (1 − h)y − (1 − h)β, for each layer."""
    point = state.point
    beta, beta_low, beta_high = point[net.beta], state.low[net.beta], state.high[net.beta]
    missing = by_curves = by_beta = 0.0
    for item in range(len(net.deviation)):
        streams, deviation, load = range(net.first_stream[item], net.first_stream[item + 1]), net.deviation[item], 0.0
        for stream in streams:
            load += state.stream_load[stream]
        if deviation * load <= beta_low:
            continue
        for layer in range(net.first_layer[item], net.first_layer[item + 1]):
            step, thickness, excess = net.layer_step[layer], net.thickness[layer], point[net.excess + layer]
            h = 0.0 if step == NONE else point[step]
            if h > 1 - TINY:
                continue
            # One row over all the item's links is best where the layer must stay, or its capacity is what binds.
            as_a_whole, exposed = True, load - net.item_limit[item] * h
            if step != NONE and state.high[step] > 0:
                by_streams = 0.0
                for stream in streams:
                    by_streams += estimate(net, state, stream, h)[0]
                if by_streams > exposed - 1e-7:
                    as_a_whole, exposed = False, by_streams
            slope, offset = _line_under_excess(deviation, beta_high, exposed, 1 - h)
            low_slope, low_offset = _line_under_excess(deviation, beta_low, exposed, 1 - h)
            spared, low_spared = offset * (1 - h), low_offset * (1 - h) + beta - beta_low
            from_low = low_slope * exposed - low_spared >= slope * exposed - spared
            if from_low:
                slope, offset, spared = low_slope, low_offset, low_spared
            needed = slope * exposed - spared
            by_beta += thickness * max(0.0, deviation * exposed - beta * (1 - h) - max(excess, needed))
            shortfall, constant, curved = thickness * (needed - excess), 0.0, False

            if spikes[layer] > 0 and is_fractional(h):
                for stream in streams:
                    constant += add_estimate(net, state, stream, step, slope, True, cuts)
                curved_shortfall = thickness * (row_value(cuts, point) + constant - spared - excess)
                curved = curved_shortfall > max(shortfall, tolerance)
                if curved:
                    by_curves += curved_shortfall - max(shortfall, 0.0)
                else:
                    drop_row(cuts)
            if shortfall > tolerance:
                missing += shortfall
            elif not curved:
                continue
            if not curved:
                constant = 0.0
                for stream in streams:
                    if as_a_whole:
                        _add_stream(net, stream, slope, cuts)
                    else:
                        constant += add_estimate(net, state, stream, step, slope, False, cuts)
                add_term(cuts, step, -slope * net.item_limit[item] * as_a_whole)

            add_term(cuts, step, offset)
            constant -= offset
            if from_low:
                add_term(cuts, net.beta, -1.0)
                constant += beta_low
            add_term(cuts, net.excess + layer, -1.0)
            keep_row(cuts, -constant)
    return missing, by_curves, by_beta


@helper
def _line_under_excess(deviation: float, beta: float, exposed: float, share: float) -> tuple[float, float]:
    """`slope·X − offset ≤ (d̂X − β)⁺` for every whole X. Between the two around the kink, their secant is higher."""
    below = np.floor(beta / deviation)
    slope = deviation * (below + 1) - beta
    if below * share < exposed < (below + 1) * share and slope > 0.01 * deviation:
        return slope, slope * below
    return deviation, beta


@helper
def _delay_cuts(net: Network, state: State, cuts: Cuts) -> int:
    """An AP's delay, under the spikes that are worst for it at this point, must be within its limit.

    Where a link swings, the row holds its column for d̂ux², so that the delay pays for what the curved estimates save.
    """
    weights, layers, streams = state.scratch[0], state.scratch[1], state.scratch[2]
    broken = 0
    for ap in range(len(net.allowance)):
        constant, at_worst, count = 0.0, 0.0, 0
        for link in range(net.first_link[ap], net.first_link[ap + 1]):
            add_term(cuts, link, net.min_delay[link])
            if state.swing[link] >= 0.5:
                add_term(cuts, net.squares + link, 1.0)
            else:
                constant += _add_secant(net, state, link, cuts)
        for position in range(net.first_ap_stream[ap], net.first_ap_stream[ap + 1]):
            stream = net.ap_streams[position]
            item, load = net.stream_item[stream], state.stream_load[stream]
            for layer in range(net.first_layer[item], net.first_layer[item + 1] if load > TINY else 0):
                step = net.layer_step[layer]
                exposed = load if step == NONE else estimate(net, state, stream, state.point[step])[0]
                if exposed > TINY:
                    weights[count], layers[count], streams[count] = net.deviation[item] * exposed, layer, stream
                    at_worst += weights[count] * net.thickness[layer]
                    count += 1
        limit = net.allowance[ap] + _DELAY_SLACK_MS * max(net.max_served[ap], 1.0)
        left = net.uncertainty_budget if row_value(cuts, state.point) + constant + at_worst > limit else 0.0
        while left > 0 and count > 0:
            heaviest = 0
            for other in range(count):
                if weights[other] > weights[heaviest]:
                    heaviest = other
            layer, stream = int(layers[heaviest]), int(streams[heaviest])
            spike, step = min(left, net.thickness[layer]), net.layer_step[layer]
            factor = spike * net.deviation[net.stream_item[stream]]
            if step == NONE:
                _add_stream(net, stream, factor, cuts)
            else:
                constant += add_estimate(net, state, stream, step, factor, is_fractional(state.point[step]), cuts)
            left, count = left - spike, count - 1
            weights[heaviest], layers[heaviest], streams[heaviest] = weights[count], layers[count], streams[count]
        if row_value(cuts, state.point) + constant > limit:
            keep_row(cuts, net.allowance[ap] - constant)
            broken += 1
        else:
            drop_row(cuts)
    return broken


@helper
def _add_stream(net: Network, stream: int, factor: float, cuts: Cuts) -> None:
    for member in range(net.first_member[stream], net.first_member[stream + 1]):
        add_term(cuts, net.member_link[member], factor)
