"""The `fast` method from start to end: find a good β, get a plan there, prove it, and work harder on what is left."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.optimize.decomposition.memory import Memory
from edgeplanner.optimize.decomposition.plans import Planner
from edgeplanner.optimize.decomposition.pool import Pool
from edgeplanner.optimize.decomposition.relaxation import Relaxation, Relaxed
from edgeplanner.optimize.decomposition.shared_rows import SharedRows
from edgeplanner.optimize.decomposition.spike_cost import SpikeCost, beta_range
from edgeplanner.optimize.decomposition.tree import Node, Tree
from edgeplanner.optimize.formulations.restricted import model_size
from edgeplanner.optimize.record import Record

_MAX_BETA_STEPS = 25
# Effort is counted in nodes and never in seconds, so that the same input gives the same plan on any machine.
_FIRST_NODES = 100
_NODE_GROWTH = 3
_ATTEMPTS = 15
# The exact finish is quick when few choices survive, and the tree is quicker when many do.
_FIRST_FINISH_SIZE = 150


class Search:
    def __init__(self, record: Record, memory: Memory | None = None) -> None:
        problem = record.problem
        self._record, self._problem = record, problem
        self._memory = memory and memory.moved_to(problem)
        pool = Pool(problem, SharedRows(problem)) if self._memory is None else self._memory.pool
        self._relaxation = Relaxation(pool, record)
        self._planner = Planner(self._relaxation, record)
        self._start: Relaxed | None = None
        self._step = 0.0
        self._intervals: tuple[Node, ...] = ()

    def run(self, *, patient: bool = True) -> None:
        """Work until the record is settled. Without patience, one round of extra effort and any plan will do."""
        record = self._record
        if self._memory is not None and self._memory.plan is not None:
            record.offer(*self._memory.plan)
            everything = Node(*beta_range(self._problem.data), self._relaxation.rows.whole, self._memory.prices)
            record.raise_bound(self._memory.informed(everything).bound)
            if record.settled:
                return
        self._start, self._step = self._find_beta()
        tree = Tree(self._relaxation, record, self._first_nodes(self._start, self._step), self._planner.consider)
        self._planner.consider(self._start)
        tree.grow(math.inf, branch=False)
        self._intervals = tree.intervals()
        if not record.settled:
            self._strengthen(tree)
        for attempt in range(_ATTEMPTS):
            if record.settled or (not patient and attempt and record.plan is not None):
                return
            self._work_harder(tree, _NODE_GROWTH**attempt)

    def remember(self) -> Memory | None:
        if self._start is None or self._start.mix is None:
            return self._memory
        priced = self._start.priced
        return Memory(
            self._relaxation.pool, self._record.plan, priced.spike.beta, self._step, priced.prices, self._intervals
        )

    def _strengthen(self, tree: Tree) -> None:
        lowest = self._planner.lowest or self._start
        assert lowest is not None
        stronger = self._relaxation.add_covers(lowest)
        if stronger is not lowest:
            self._planner.start_again(stronger)
        tree.regroup(stronger.priced.prices)
        tree.grow(math.inf, branch=False)

    def _work_harder(self, tree: Tree, effort: int) -> None:
        record, nodes = self._record, effort * _FIRST_NODES
        self._finish(tree, nodes, effort * _FIRST_FINISH_SIZE)
        tree.grow(nodes, branch=True)
        if not record.settled:
            self._planner.plan_widely(effort)
            tree.grow(nodes, branch=True)

    def _finish(self, tree: Tree, nodes: int, size_limit: int) -> None:
        target = self._record.target
        choices, betas = tree.survivors()
        if model_size(self._problem.data, choices) <= size_limit:
            # Plans outside the survivors cost at least the target that chose them.
            tree.raise_unfinished(min(target, self._planner.finish(choices, betas, nodes)))

    def _find_beta(self) -> tuple[Relaxed, float]:
        """A pattern search for the β with the lowest relaxation, and its last step. It may miss; the tree does not."""
        low, high = beta_range(self._problem.data)
        if self._memory is None:
            beta, prices, step = high / 6, np.zeros(len(self._relaxation.rows)), high / 12
        else:
            beta, prices, step = self._memory.beta, self._memory.prices, max(self._memory.beta_step, high / 200)
        beta = min(max(beta, low), high)
        best = self._relax_at(beta, prices, self._problem.ceiling)
        direction, gained, tried = 1, False, {beta: best.value}
        for _ in range(_MAX_BETA_STEPS if best.mix is not None else 0):
            rise = 0.0
            for sign in (direction, -direction):
                beta = min(max(best.priced.spike.beta + sign * step, low), high)
                if beta not in tried:
                    relaxed = self._relax_at(beta, best.priced.prices, best.value)
                    tried[beta] = min(relaxed.value, relaxed.priced.estimate)
                    if relaxed.value < best.value:
                        # Two gains the same way suggest that there is far to go.
                        step *= 2 if gained and sign == direction else 1
                        best, direction, gained = relaxed, sign, True
                        break
                rise = max(rise, tried[beta] - best.value)
            else:
                if rise <= max(self._record.gap, 5e-4) * best.value:
                    break
                step, gained = step / 2, False
        return best, step

    def _relax_at(self, beta: float, prices: Floats, target: float) -> Relaxed:
        return self._relaxation.solve(SpikeCost.exact(beta), self._relaxation.rows.whole, prices, target, prove=False)

    def _first_nodes(self, best: Relaxed, step: float) -> list[Node]:
        """Narrow intervals near the best β, and wider ones further away, where a rough bound will do."""
        low, high = beta_range(self._problem.data)
        beta, reaches = best.priced.spike.beta, step * (2.0 ** np.arange(12) - 0.5)
        edges = np.unique(np.clip([low, high, *(beta - reaches), *(beta + reaches)], low, high))
        spans = list(pairwise(edges.tolist())) or [(low, high)]
        whole, prices = self._relaxation.rows.whole, best.priced.prices
        nodes = [Node(start, end, whole, prices) for start, end in spans]
        if self._memory is not None and self._memory.intervals:
            return [self._memory.informed(node) for node in nodes]
        # Charging no link gives a first bound for every β at once, and rules out the high ones.
        calm = self._relaxation.price_once(SpikeCost(0.0, math.inf), whole, prices, thorough=False).bound
        gamma, budget_price = self._problem.data.uncertainty_budget, float(prices[self._relaxation.rows.ens])
        return [replace(node, bound=calm + gamma * node.low, budget_price=budget_price) for node in nodes]
