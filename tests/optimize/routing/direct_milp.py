"""One scenario's workload as a plain Pyomo MILP, from the model's definition. It shares nothing with the router."""

import math

import numpy as np
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.core import Binary, ConcreteModel, ConstraintList, NonNegativeIntegers, NonNegativeReals, Objective, Var

from edgeplanner import Case


def direct_cost(case: Case, delay, crowding, gap=0.0):
    """The least cost when x units on link k each see delay[k] + crowding[k]·x, or infinity."""
    model = ConcreteModel()
    links = range(len(case.links))
    model.x, model.square = Var(links, domain=NonNegativeIntegers), Var(links, domain=NonNegativeReals)
    model.unmet, model.rows = Var(range(len(case.aps)), domain=NonNegativeReals), ConstraintList()
    model.used = Var(links, domain=Binary)
    cost = 0
    for i, ap in enumerate(case.aps):
        own = [k for k in links if case.links[k].ap == ap.id]
        model.unmet[i].setub(ap.max_unmet_share * ap.demand + 1e-9)
        model.rows.add(sum(model.x[k] for k in own) + model.unmet[i] == ap.demand)
        total = sum(float(delay[k]) * model.x[k] + float(crowding[k]) * model.square[k] for k in own)
        model.rows.add(total + 0 * model.unmet[i] <= ap.max_delay_ms * ap.demand)
        cost += case.parameters.delay_penalty * total + ap.unmet_penalty * model.unmet[i]
        if ap.max_links and own:
            model.rows.add(sum(model.used[k] for k in own) <= ap.max_links)
        for k in own:
            if ap.max_links:
                model.rows.add(model.x[k] <= int(ap.demand) * model.used[k])
            model.x[k].setub(int(ap.demand) * case.links[k].in_service)
            for point in range(int(ap.demand) if crowding[k] else 0):
                model.rows.add(model.square[k] >= (2 * point + 1) * model.x[k] - point * (point + 1))
    for en in case.ens:
        if hosted := [model.x[k] for k in links if case.links[k].en == en.id]:
            model.rows.add(sum(hosted) <= en.capacity)
    for segment in case.segments:
        across = [model.x[k] for k in links if segment.id in case.links[k].path]
        if across and (segment.capacity is not None or not segment.in_service):
            model.rows.add(sum(across) <= (segment.capacity if segment.in_service else 0))
    model.cost = Objective(expr=cost)
    found = Highs().solve(model, rel_gap=gap, load_solutions=False, raise_exception_on_nonoptimal_result=False)
    return math.inf if found.incumbent_objective is None else found.incumbent_objective


def checked_cost(case, delay, crowding, workload):
    """A workload's cost, after asserting that it keeps every limit."""
    assert workload.dtype.kind == "i" and (workload >= 0).all()
    cost = 0.0
    for ap in case.aps:
        own = np.array([link.ap == ap.id for link in case.links], bool)
        total, unmet = ((delay + crowding * workload) * workload)[own].sum(), ap.demand - workload[own].sum()
        assert 0 <= unmet <= ap.max_unmet_share * ap.demand + 1e-6
        assert total <= (ap.max_delay_ms + 1e-6) * ap.demand
        assert np.count_nonzero(workload[own]) <= (ap.max_links or math.inf)
        cost += case.parameters.delay_penalty * total + ap.unmet_penalty * unmet
    for en in case.ens:
        assert sum(load for link, load in zip(case.links, workload, strict=True) if link.en == en.id) <= en.capacity
    for segment in case.segments:
        across = workload[[segment.id in link.path for link in case.links]].sum()
        assert segment.capacity is None or across <= segment.capacity
    assert all(link.in_service or not load for link, load in zip(case.links, workload, strict=True))
    return cost
