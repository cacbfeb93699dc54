"""Which links each AP uses under `max_links`: a local search over flows, and a Lagrangian bound.

Arc `link + copy·link_count` belongs to `link`, and an AP's unmet demand is its last arc.
"""

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.optimize.compiling import allocating_helper, helper, kernel
from edgeplanner.optimize.routing.flow_kernels import Graph, balance, cheapest_amount

_PASSES = 4
_BISECTIONS = 16
_NOISE = 1e-9


@kernel
def choose_links(
    graph: Graph,
    linear: Floats,
    quadratic: Floats,
    high: Ints,
    max_links: Ints,
    usable: Flags,
    flow: Ints,
    potential: Floats,
) -> bool:
    """Narrow `usable` down to `max_links` and improve it, in place, with its flow. False if the demand stops fitting.

    `max_links` is 0 for an AP with no limit. Each AP in turn tries the links that are best at the ENs' prices.
    """
    links = len(usable)
    cost = _flow_on(graph, linear, quadratic, high, usable, flow, potential)
    narrowed = True
    while narrowed:
        narrowed = False
        for ap in range(len(max_links)):
            if cost < np.inf and max_links[ap] and _keep_heaviest(graph, flow, usable, ap, max_links[ap], False):
                cost, narrowed = _flow_on(graph, linear, quadratic, high, usable, flow, potential), True
    if cost == np.inf:
        return False
    for ap in range(len(max_links)):
        if max_links[ap]:
            _keep_heaviest(graph, flow, usable, ap, max_links[ap], True)

    for _ in range(_PASSES):
        before = cost
        for ap in range(len(max_links)):
            picked = np.empty(max_links[ap], np.int64)
            if not len(picked) or not _may_gain(graph, linear, quadratic, high, usable, flow, potential, ap, picked):
                continue
            # First the new links in place of all the AP's own, then one of them in place of its lightest.
            for kept in range(0, len(picked), max(len(picked) - 1, 1)):
                trial, trial_flow, trial_potential = usable.copy(), flow.copy(), potential.copy()
                _keep_heaviest(graph, flow, trial, ap, kept, True)
                free = len(picked) - kept
                for link in picked:
                    if free and link >= 0 and not (kept and usable[link]):
                        trial[link], free = True, free - 1
                trial_cost = _flow_on(graph, linear, quadratic, high, trial, trial_flow, trial_potential)
                if trial_cost < cost * (1 - _NOISE):
                    cost = trial_cost
                    for link in range(links):
                        usable[link] = trial[link]
                    for arc in range(len(flow)):
                        flow[arc] = trial_flow[arc]
                    for node in range(len(potential)):
                        potential[node] = trial_potential[node]
                    break
        if cost == before:
            break
    return True


@kernel
def link_choice_bound(
    graph: Graph, linear: Floats, quadratic: Floats, high: Ints, max_links: Ints, links: int, potential: Floats
) -> float:
    """With capacity paid for at these potentials, each AP chooses alone. `max_links` is at most an AP's links."""
    bound, aps = 0.0, len(max_links)
    for ap in range(aps):
        bound += _best_links(graph, linear, quadratic, high, links, potential, ap, np.empty(max_links[ap], np.int64))
    for en in range(aps, len(potential) - 1):
        bound -= _price(potential, en) * high[len(high) - (len(potential) - 1) + en]
    return bound


@helper
def _price(potential: Floats, node: int) -> float:
    return max(potential[len(potential) - 1] - potential[node], 0.0)


@allocating_helper
def _flow_on(
    graph: Graph, linear: Floats, quadratic: Floats, high: Ints, usable: Flags, flow: Ints, potential: Floats
) -> float:
    """The cost of the cheapest flow on the usable links, or infinity."""
    most = high.copy()
    for first in range(0, len(high) - (len(potential) - 1), len(usable)):
        for link in range(len(usable)):
            most[first + link] *= usable[link]
    if not balance(graph, linear, quadratic, np.zeros(len(high), np.int64), most, flow, potential):
        return np.inf
    cost = 0.0
    for arc in range(len(flow)):
        cost += (linear[arc] + quadratic[arc] * flow[arc]) * flow[arc]
    return cost


@helper
def _keep_heaviest(graph: Graph, flow: Ints, usable: Flags, ap: int, most: int, always: bool) -> bool:
    """If the AP uses more than `most` links, or `always`, close its idle links and the lightest past that number."""
    links, link_arcs, closed = len(usable), len(flow) - (len(graph.supply) - 1), False
    while True:
        used, lightest, least = 0, -1, 0
        for position in range(graph.first[ap], graph.first[ap + 1] - 1):
            link, load = graph.touching[position], 0
            if link >= links or not usable[link]:
                continue
            for arc in range(link, link_arcs, links):
                load += flow[arc]
            if load:
                used += 1
                if lightest < 0 or load < least:
                    lightest, least = link, load
            elif closed or always:
                usable[link] = False
        if used <= most:
            return closed
        usable[lightest], closed = False, True


@allocating_helper
def _may_gain(
    graph: Graph,
    linear: Floats,
    quadratic: Floats,
    high: Ints,
    usable: Flags,
    flow: Ints,
    potential: Floats,
    ap: int,
    picked: Ints,
) -> bool:
    """Pick the AP's best links, and say whether they are new and might cost less than its present flow."""
    present = 0.0
    for position in range(graph.first[ap], graph.first[ap + 1]):
        arc = graph.touching[position]
        present += (linear[arc] + _price(potential, graph.head[arc]) + quadratic[arc] * flow[arc]) * flow[arc]
    if _best_links(graph, linear, quadratic, high, len(usable), potential, ap, picked) >= present * (1 - _NOISE):
        return False
    new = False
    for link in picked:
        new = new or (link >= 0 and not usable[link])
    return new


@allocating_helper
def _best_links(
    graph: Graph, linear: Floats, quadratic: Floats, high: Ints, links: int, potential: Floats, ap: int, picked: Ints
) -> float:
    """A bound on one AP's cost over `len(picked)` links. Those that attain it go to `picked`, with −1 for none.

    When a served unit earns τ, the best links are those that gain most. Bisection finds the τ that places the demand.
    """
    count, link_arcs = len(picked), len(high) - (len(potential) - 1)
    unmet, demand = link_arcs + ap, graph.supply[ap]
    gains, amounts = np.empty(count + 1, np.float64), np.empty(count + 1, np.int64)
    best = np.empty(count + 1, np.int64)
    lower, upper, bound = 0.0, 0.0, 0.0
    for position in range(graph.first[ap], graph.first[ap + 1] - 1):
        arc = graph.touching[position]
        upper = max(upper, 1.01 * (linear[arc] + _price(potential, graph.head[arc]) + 2 * quadratic[arc] * high[arc]))
    upper += _NOISE
    for step in range(_BISECTIONS):
        tau = (lower + upper) / 2 if step else upper
        for place in range(count):
            gains[place], amounts[place], best[place] = 0.0, 0, -1
        for position in range(graph.first[ap], graph.first[ap + 1] - 1):
            link = graph.touching[position]
            if link >= links:
                break
            earned, gain, load = tau - _price(potential, graph.head[link]), 0.0, 0
            for arc in range(link, link_arcs, links):
                amount = cheapest_amount(linear[arc] - earned, quadratic[arc], np.int64(0), high[arc])
                gain, load = gain + (earned - linear[arc] - quadratic[arc] * amount) * amount, load + amount
            place = count
            while place and gains[place - 1] < gain:
                gains[place], amounts[place], best[place] = gains[place - 1], amounts[place - 1], best[place - 1]
                place -= 1
            gains[place], amounts[place], best[place] = gain, load, link
        placed = high[unmet] if tau > linear[unmet] else 0
        value = tau * demand + (linear[unmet] - tau) * placed
        for place in range(count):
            value, placed = value - gains[place], placed + amounts[place]
        bound = max(bound, value)
        if placed >= demand or not step:
            upper = tau
            for place in range(count):
                picked[place] = best[place]
        else:
            lower = tau
    return bound
