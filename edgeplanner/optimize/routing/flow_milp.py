"""The cheapest whole flow under limits as a MILP, for the rare case that the quicker searches do not close."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from edgeplanner.domain.arrays import CaseArrays, Ints
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.routing.network import Limit, Network
from edgeplanner.optimize.routing.program import Program, SquareColumns, link_switches

# Choosing links can be as hard as bin packing, so that search must be able to give up.
_LINK_CHOICE_NODES = 500


def solve_flow_milp(
    network: Network, limits: Sequence[Limit], near: Ints, gap: float, clock: Clock, links_of: CaseArrays | None = None
) -> tuple[Ints | None, float]:
    """A flow within `gap` of the best, or None, and a bound. `near` is a guess at the answer.

    With `links_of`, the flow also keeps that case's `max_links`.
    """
    program, graph, scale = Program(), network.graph, network.price_scale
    flow = program.columns(len(near), network.linear / scale, high=network.high, whole=True)
    program.rows(len(graph.supply), (graph.tail, flow, 1), (graph.head, flow, -1), low=graph.supply, high=graph.supply)
    switch = np.full(len(flow), program.one)
    if links_of is not None:
        arcs = np.flatnonzero(network.high[: network.unmet.start])
        switch[arcs] = link_switches(
            program, flow[arcs], network.high[arcs], graph.tail[arcs], links_of.max_links, arcs % links_of.link_count
        )

    curved = network.quadratic > 0
    for limit in limits:
        curved[limit.arcs] |= limit.quadratic > 0
    curved &= network.high > 0
    squares = SquareColumns(program, flow[curved], network.high[curved], near[curved], switch[curved])
    program.set_costs(squares.columns, network.quadratic[curved] * squares.scale / scale)
    for limit in limits:
        bent = curved[limit.arcs]
        square = (np.cumsum(curved) - 1)[limit.arcs[bent]]
        load_effect = 0, squares.columns[square], limit.quadratic[bent] * squares.scale[square]
        program.rows(1, (0, flow[limit.arcs], limit.linear), load_effect, high=limit.most)

    while True:
        values, bound = program.solve_whole(gap, None if links_of is None else _LINK_CHOICE_NODES, clock)
        if values is None:
            return None, bound * scale
        whole = np.rint(values[flow]).astype(np.int64)
        if (links_of is not None and all(_keeps(limit, whole) for limit in limits)) or not squares.refine(values):
            return whole, bound * scale


def _keeps(limit: Limit, flow: Ints) -> bool:
    amounts = flow[limit.arcs]
    return bool((limit.linear + limit.quadratic * amounts) @ amounts <= limit.most)
