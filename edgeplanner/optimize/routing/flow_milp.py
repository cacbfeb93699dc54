"""The cheapest whole flow under limits as a MILP, for the rare search that branching does not close."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, ConstraintList, NonNegativeIntegers, NonNegativeReals, Objective, Var

from edgeplanner.domain.arrays import Ints
from edgeplanner.optimize.clock import Clock, OutOfTime
from edgeplanner.optimize.milp import solve_milp
from edgeplanner.optimize.routing.network import Limit, Network
from edgeplanner.optimize.routing.squares import Squares


def solve_flow_milp(
    network: Network, limits: Sequence[Limit], near: Ints, gap: float, clock: Clock
) -> tuple[Ints | None, float]:
    """A flow within `gap` of the best and a bound, or None and infinity. `near` is a guess at the answer."""
    model, squares = _build(network, limits, near)
    while True:
        outcome = solve_milp(model, gap=gap, time_limit=clock.remaining, options={"mip_feasibility_tolerance": 1e-8})
        clock.check()
        if outcome.infeasible:
            return None, math.inf
        if outcome.objective is None:
            raise OutOfTime
        if not squares.refine():
            flow = np.array([round(model.flow[arc].value or 0) for arc in range(len(near))], np.int64)
            return flow, outcome.bound * network.price_scale


def _build(network: Network, limits: Sequence[Limit], near: Ints) -> tuple[Any, Squares]:
    graph, arcs = network.graph, range(len(near))
    model = ConcreteModel()
    model.flow = Var(arcs, domain=NonNegativeIntegers, bounds=lambda _, arc: (0, int(network.high[arc])))
    model.square = Var(arcs, domain=NonNegativeReals)
    model.rows = ConstraintList()
    squares = Squares(model.rows)
    curved = network.quadratic > 0
    for limit in limits:
        curved[limit.arcs] |= limit.quadratic > 0
    for arc in np.flatnonzero(curved).tolist():
        squares.add(model.square[arc], model.flow[arc], 0, int(network.high[arc]), int(near[arc]))

    def total(chosen: Sequence[int], linear: Sequence[float], quadratic: Sequence[float]) -> Any:
        return sum(a * model.flow[k] + b * model.square[k] for k, a, b in zip(chosen, linear, quadratic, strict=True))

    for node, supply in enumerate(graph.supply.tolist()):
        touching = graph.touching[graph.first[node] : graph.first[node + 1]].tolist()
        model.rows.add(sum(model.flow[k] if graph.tail[k] == node else -model.flow[k] for k in touching) == supply)
    for limit in limits:
        model.rows.add(total(limit.arcs.tolist(), limit.linear.tolist(), limit.quadratic.tolist()) <= limit.most)
    costs = (network.linear / network.price_scale).tolist(), (network.quadratic / network.price_scale).tolist()
    model.cost = Objective(expr=total(arcs, *costs))
    return model, squares
