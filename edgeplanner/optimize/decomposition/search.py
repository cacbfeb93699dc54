"""The `fast` method from start to end: find a good β, get a plan there, prove it, and try harder while a gap is left."""

from __future__ import annotations

import math
from itertools import count, pairwise

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.optimize.decomposition.memory import Memory
from edgeplanner.optimize.decomposition.plans import Planner
from edgeplanner.optimize.decomposition.pool import Pool
from edgeplanner.optimize.decomposition.relaxation import Relaxation, Relaxed
from edgeplanner.optimize.decomposition.spike_cost import SpikeCost, beta_range
from edgeplanner.optimize.decomposition.tree import Node, Tree
from edgeplanner.optimize.record import Record

_MAX_BETA_STEPS = 25
_FIRST_EFFORT = 50
_EFFORT_GROWTH = 4
_MOST_NODES = 2**30


class Search:
    def __init__(self, record: Record, memory: Memory | None = None) -> None:
        problem = record.problem
        self._record, self._problem = record, problem
        self._memory = memory if memory is not None and memory.fits(problem) else None
        pool = Pool(problem) if self._memory is None else self._memory.pool.moved_to(problem)
        self._relaxation = Relaxation(pool, record)
        self._planner = Planner(self._relaxation, record)
        self._accuracy = min(max(0.1 * record.gap, 2e-8), 1e-3)
        self._best: Relaxed | None = None

    def run(self, *, patient: bool = True) -> None:
        """Work until the record is settled. Without patience, one round of extra effort and any plan will do."""
        record = self._record
        if self._memory is not None and self._memory.plan is not None:
            record.offer(*self._memory.plan)
        best = self._best = self._find_beta()
        self._planner.plan_near(best)
        tree = Tree(self._relaxation, record, self._first_nodes(best), self._accuracy)
        tree.grow(math.inf, branch=False, on_centre=self._consider)
        for attempt in count():
            if record.settled or (not patient and attempt and record.plan is not None):
                return
            effort = min(_FIRST_EFFORT * _EFFORT_GROWTH**attempt, _MOST_NODES)
            self._try_harder(tree, attempt, effort)

    def _try_harder(self, tree: Tree, attempt: int, effort: int) -> None:
        record = self._record
        assert self._best is not None
        tree.grow(effort, branch=True, on_centre=self._consider)
        if not record.settled and attempt < 3:
            self._planner.plan_widely(self._best, 0.003 * 4**attempt)
            tree.grow(effort, branch=True, on_centre=self._consider)
        if not record.settled:
            target = record.target
            # Plans outside the survivors cost at least the target that chose them.
            tree.raise_unfinished(min(target, self._planner.finish(*tree.survivors(), effort)))

    def remember(self) -> Memory | None:
        if self._best is None or self._best.mix is None:
            return self._memory
        return Memory(self._relaxation.pool, self._best.spike.beta, self._best.priced.prices, self._record.plan)

    def _consider(self, centre: Relaxed) -> None:
        """The tree met a relaxation that may hold a better plan."""
        assert self._best is not None
        if centre.value < self._best.value * (1 - 0.25 * self._record.gap - 1e-4):
            self._best = centre
            self._planner.plan_near(centre)

    def _find_beta(self) -> Relaxed:
        """A pattern search for the β with the lowest relaxation. It may miss; the tree does not."""
        low, high = beta_range(self._problem.data)
        if self._memory is None:
            beta, prices, step = high / 6, np.zeros(self._problem.data.en_count + 1), high / 12
        else:
            beta, prices = self._memory.start_in(self._problem)
            step = 0.05 * beta + high / 200
        best = self._relax_at(min(max(beta, low), high), prices, self._problem.ceiling)
        direction, tried = 1, {best.spike.beta: best.bound}
        for _ in range(_MAX_BETA_STEPS if best.mix is not None else 0):
            rise = 0.0
            for sign in (direction, -direction):
                beta = min(max(best.spike.beta + sign * step, low), high)
                if beta not in tried:
                    relaxed = self._relax_at(beta, best.priced.prices, best.value)
                    tried[beta] = relaxed.bound
                    if relaxed.value < best.value:
                        best, direction = relaxed, sign
                        break
                rise = max(rise, tried[beta] - best.value)
            else:
                if rise <= max(self._record.gap, 5e-4) * best.value:
                    break
                step /= 2
        self._step = step
        return best

    def _relax_at(self, beta: float, prices: Floats, target: float) -> Relaxed:
        spike, choices = SpikeCost.exact(beta), self._problem.choices
        return self._relaxation.solve(spike, choices, prices, accuracy=self._accuracy, target=target)

    def _first_nodes(self, best: Relaxed) -> list[Node]:
        """Narrow intervals near the best β, and wider ones further away, where a rough bound will do."""
        low, high = beta_range(self._problem.data)
        reaches = self._step * (2.0 ** np.arange(12) - 0.5)
        edges = np.unique(np.clip([low, high, *(best.spike.beta - reaches), *(best.spike.beta + reaches)], low, high))
        spans = list(pairwise(edges.tolist())) or [(low, high)]
        return [Node(start, end, self._problem.choices, best.priced.prices) for start, end in spans]
