"""The method `fast` for a fine gap, from start to end."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from edgeplanner.domain.arrays import CaseArrays
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.decomposition import pricing
from edgeplanner.optimize.decomposition.column_pool import ColumnPool
from edgeplanner.optimize.decomposition.fine.branching import Brancher
from edgeplanner.optimize.decomposition.fine.cuts import add_broken_cuts
from edgeplanner.optimize.decomposition.fine.heuristics import Heuristics
from edgeplanner.optimize.decomposition.fine.nodes import Node, NodeSolver
from edgeplanner.optimize.decomposition.fine.tree import OpenNodes
from edgeplanner.optimize.decomposition.search import Search
from edgeplanner.optimize.decomposition.spike_cost import best_beta
from edgeplanner.optimize.decomposition.warm_state import WarmState
from edgeplanner.optimize.incumbent import Incumbent
from edgeplanner.optimize.problem import Problem

# Cuts and plans are sought where the interval of β takes less than this share off the LP's value.
_NARROW = 1e-3
_LEAST_CUT_ROUNDS, _MOST_CUT_ROUNDS = 15, 80  # between these, one for each EN
# The work after which a solve with bounded effort stops: some 20 seconds.
_MOST_WORK = 15e9


class FineSearch:
    """Of the `state` from before an edit, it takes the plan and the bound."""

    def __init__(self, incumbent: Incumbent, state: object = None) -> None:
        self._incumbent, self._solver = incumbent, NodeSolver(incumbent)
        self._state = state.moved_to(incumbent.problem, incumbent.clock) if isinstance(state, WarmState) else None
        self._brancher = Brancher(self._solver)
        self._heuristics = Heuristics(incumbent, self._solver, self._brancher)
        self._open = OpenNodes(incumbent)
        self._cut_rounds_left = min(max(incumbent.problem.data.en_count, _LEAST_CUT_ROUNDS), _MOST_CUT_ROUNDS)

    def run(self) -> None:
        incumbent, solver = self._incumbent, self._solver
        if self._state is not None and self._state.plan is not None:
            incumbent.offer(*self._state.plan)
            incumbent.raise_bound(self._state.bound)
        if not incumbent.proven:
            self._open.add(solver.solve(solver.root(), incumbent.target))
        while self._open and not incumbent.proven and not self._out_of_effort():
            self._work_on(self._open.take())
            incumbent.raise_bound(self._open.bound)
        if solver.solved:
            incumbent.raise_bound(self._open.bound)
        if not incumbent.within(incumbent.required_gap):
            # Pricing gave up on some node, or the effort ran out early. The coarse search has MILPs for such cases.
            incumbent.gap = incumbent.required_gap
            Search(incumbent).run()

    def warm_state(self) -> WarmState | None:
        problem, plan, rows = self._incumbent.problem, self._incumbent.plan, self._solver.rows
        if plan is None:
            return self._state
        if self._state is not None:
            return replace(self._state, plan=plan)
        pool = ColumnPool(problem, rows)
        pool.add(np.arange(problem.data.ap_count), np.column_stack(plan))
        return WarmState(pool, plan, best_beta(problem.data, *plan), 0.0, np.zeros(len(rows)), ())

    def _out_of_effort(self) -> bool:
        return self._solver.work > _MOST_WORK and (self._incumbent.bounded_effort or self._incumbent.plan is None)

    def _work_on(self, node: Node) -> None:
        incumbent, solver = self._incumbent, self._solver
        if node.beta_error < _NARROW * node.value < math.inf:
            if self._cut_rounds_left:
                self._cut_rounds_left -= 1
                if node.cut_count < len(solver.cut_limits) or add_broken_cuts(solver, incumbent.problem.data, node):
                    self._open.add(solver.solve(node, incumbent.target))
                    return
            self._heuristics.consider(node)
        children = self._brancher.children(node, incumbent.target) if node.bound < incumbent.target else []
        for child in children:
            self._open.add(child)
        if not children:
            self._open.close(node)


def load_kernels() -> None:
    """Compile the kernels, or load them from the cache, by solving a case of one link."""
    from edgeplanner.domain.elements import Link, Parameters, Site

    pricing.load_kernels()
    sites = Site("A", "", "ap", 0, 0, demand=1), Site("E", "", "en", 0, 0, capacity=1)
    data = CaseArrays.build(sites, [Link("A", "E", 1, 1, 0, (1,), (0.5,))], (), Parameters(), 1, None)
    solver = NodeSolver(Incumbent(Problem.of(data), 0, Clock()))
    solver.solve(solver.root(), 1e6)
