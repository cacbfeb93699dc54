"""Narrow a node's bounds to what its limits leave possible."""

from __future__ import annotations

from edgeplanner.domain.arrays import Floats
from edgeplanner.optimize.compiling import helper, kernel
from edgeplanner.optimize.segments.layout import NONE, Network

# A full EN closes links, which moves workload onto other ENs.
_PASSES = 3


@kernel
def propagate(net: Network, low: Floats, high: Floats) -> bool:
    """Changes the bounds in place. False if they hold no plan."""
    if not _narrow_steps(net, low, high):
        return False
    for _ in range(_PASSES):
        _narrow_by_capacity(net, low, high)
        for ap in range(len(net.allowance)):
            _narrow_switches(net, ap, low, high)
            _narrow_workloads(net, ap, low, high)
    crossed = False
    for column in range(len(low)):
        crossed |= low[column] > high[column]
    return not crossed


@helper
def _narrow_steps(net: Network, low: Floats, high: Floats) -> bool:
    """A step needs the ones below it, and the money for them all."""
    left = net.free_budget
    for item in range(len(net.deviation)):
        taken = 0.0
        for layer in range(net.first_layer[item + 1] - 1, net.first_layer[item] - 1, -1):
            step = net.layer_step[layer]
            if step != NONE:
                taken = low[step] = max(taken, low[step])
                left -= taken * net.step_price[layer]
    for item in range(len(net.deviation)):
        possible, price = 1.0, 0.0
        for layer in range(net.first_layer[item], net.first_layer[item + 1]):
            step = net.layer_step[layer]
            if step != NONE and low[step] == 0:
                price += net.step_price[layer]
                possible = min(possible, high[step]) if price <= left else 0.0
                high[step] = possible
    return left >= 0


@helper
def _narrow_by_capacity(net: Network, low: Floats, high: Floats) -> None:
    for en in range(len(net.capacity)):
        room, positions = net.capacity[en], range(net.first_en_link[en], net.first_en_link[en + 1])
        for position in positions:
            room -= low[net.en_links[position]]
        for position in positions:
            link = net.en_links[position]
            high[link] = min(high[link], low[link] + room)


@helper
def _narrow_switches(net: Network, ap: int, low: Floats, high: Floats) -> None:
    """A switch is on exactly when its link carries workload."""
    used, left_over = 0.0, net.max_served[ap] - high[net.unmet + ap]
    for link in range(net.first_link[ap], net.first_link[ap + 1]):
        switch = net.link_switch[link]
        if switch != NONE:
            low[link], low[switch] = max(low[link], low[switch]), max(low[switch], min(low[link], 1.0))
            used += low[switch]
            left_over -= low[switch] * high[link]
    for link in range(net.first_link[ap], net.first_link[ap + 1]):
        switch = net.link_switch[link]
        if switch == NONE:
            continue
        # The last link that the AP may add has to carry what the others cannot.
        too_small = low[switch] == 0 and used + 1 == net.max_links[ap] and high[link] < left_over
        if too_small or high[link] == 0 or high[switch] == 0 or used - low[switch] >= net.max_links[ap]:
            high[link] = high[switch] = 0.0


@helper
def _narrow_workloads(net: Network, ap: int, low: Floats, high: Floats) -> None:
    """The workloads and the unmet units add up to the demand."""
    unmet = net.unmet + ap
    above, below = net.max_served[ap] - low[unmet], high[unmet] - net.max_served[ap]
    for link in range(net.first_link[ap], net.first_link[ap + 1]):
        above -= low[link]
        below += high[link]
    for link in range(net.first_link[ap], net.first_link[ap + 1]):
        low[link], high[link] = max(low[link], high[link] - below), min(high[link], low[link] + above)
    low[unmet], high[unmet] = max(low[unmet], high[unmet] - below), min(high[unmet], low[unmet] + above)
