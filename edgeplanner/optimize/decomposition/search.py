"""The `fast` method from start to end: find a good β, get a plan there, prove it, and work harder on what is left."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.optimize.decomposition.floors import Floor
from edgeplanner.optimize.decomposition.memory import Interval, Memory
from edgeplanner.optimize.decomposition.plans import Planner
from edgeplanner.optimize.decomposition.pool import Pool
from edgeplanner.optimize.decomposition.relaxation import Relaxation, Relaxed
from edgeplanner.optimize.decomposition.shared_rows import SharedRows
from edgeplanner.optimize.decomposition.spike_cost import NO_SPIKES, SpikeCost, best_beta, beta_range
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
# Each edit may split intervals and none joins them, so a long run of edits starts afresh now and then.
_MOST_INTERVALS_KEPT = 32
# The last plan stands if it is within this share of the gap of the relaxation at its own β.
_STILL_GOOD = 0.5


class Search:
    def __init__(self, record: Record, memory: Memory | None = None) -> None:
        problem = record.problem
        self._record, self._problem = record, problem
        self._memory = memory and memory.moved_to(problem, record.clock)
        pool = Pool(problem, SharedRows(problem)) if self._memory is None else self._memory.pool
        self._relaxation = Relaxation(pool, record)
        self._planner = Planner(self._relaxation, record)
        self._start: Relaxed | None = None
        self._step, self._finish_nodes = 0.0, _FIRST_NODES
        self._intervals: tuple[Interval, ...] = ()

    def run(self, *, patient: bool = True) -> None:
        """Work until the record is settled. Without patience, one round of extra effort and any plan will do."""
        record = self._record
        if self._memory is not None and self._memory.plan is not None:
            record.offer(*self._memory.plan)
            record.raise_bound(self._memory.bound)
            if record.settled:
                return
        self._start, self._step = self._first_relaxation()
        plan_stands = record.plan is not None and self._start.priced.estimate >= self._still_good()
        if not plan_stands:
            self._start, self._step = self._find_beta(self._start, self._step)
        nodes = self._first_nodes(self._start, self._step, plan_stands=plan_stands)
        tree = Tree(self._relaxation, record, nodes, self._planner.consider)
        self._planner.consider(self._start)
        tree.grow(math.inf, branch=False)
        self._intervals = tuple(Interval(node.floor, node.prices) for node in tree.intervals())
        if not record.settled:
            self._strengthen(tree)
        for attempt in range(_ATTEMPTS):
            if record.settled or (not patient and attempt and record.plan is not None):
                return
            self._work_harder(tree, _NODE_GROWTH**attempt)

    def remember(self) -> Memory | None:
        if self._start is None or (self._start.mix is None and self._record.plan is None):
            return self._memory
        priced = self._start.priced
        return Memory(
            self._relaxation.pool, self._record.plan, priced.spike.beta, self._step, priced.prices, self._intervals
        )

    def _strengthen(self, tree: Tree) -> None:
        lowest = self._planner.lowest or self._start
        assert lowest is not None
        if lowest.mix is None and self._record.plan is not None:
            lowest = self._relax_at(lowest.priced.spike.beta, lowest.priced.prices, self._problem.ceiling)
            self._planner.consider(lowest)
        stronger = self._relaxation.add_covers(lowest)
        if stronger is not lowest:
            self._planner.start_again(stronger)
        tree.regroup(stronger.priced.prices)
        tree.grow(math.inf, branch=False)

    def _work_harder(self, tree: Tree, effort: int) -> None:
        record, nodes = self._record, effort * _FIRST_NODES
        self._finish(tree, effort * _FIRST_FINISH_SIZE)
        tree.grow(nodes, branch=True)
        if not record.settled:
            self._planner.plan_widely(effort)
            tree.grow(nodes, branch=True)

    def _finish(self, tree: Tree, size_limit: int) -> None:
        target = self._record.target
        choices, betas = tree.survivors()
        if model_size(self._problem.data, choices) <= size_limit:
            nodes, self._finish_nodes = self._finish_nodes, self._finish_nodes * _NODE_GROWTH
            # Plans outside the survivors cost at least the target that chose them.
            tree.raise_unfinished(min(target, self._planner.finish(choices, betas, nodes)))

    def _still_good(self) -> float:
        record = self._record
        return self._problem.ceiling if record.plan is None else record.cost * (1 - _STILL_GOOD * record.gap)

    def _first_relaxation(self) -> tuple[Relaxed, float]:
        """At a guess of β, with a step to search from there. It ends early if it shows the last plan to be good."""
        data, memory, plan = self._problem.data, self._memory, self._record.plan
        low, high = beta_range(data)
        if memory is None:
            beta, prices, step = high / 6, np.zeros(len(self._relaxation.rows)), high / 12
        else:
            beta = memory.beta if plan is None else best_beta(data, *plan)
            prices, step = memory.prices, max(memory.beta_step, high / 200)
        return self._relax_at(min(max(beta, low), high), prices, self._still_good()), step

    def _find_beta(self, best: Relaxed, step: float) -> tuple[Relaxed, float]:
        """A pattern search for the β with the lowest relaxation, and its last step. It may miss; the tree does not."""
        low, high = beta_range(self._problem.data)
        direction, gained, tried = 1, False, {best.priced.spike.beta: best.value}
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

    def _first_nodes(self, start: Relaxed, step: float, *, plan_stands: bool) -> list[Node]:
        """The last solve's intervals if its plan is still good, or else new ones, each with the best floor to hand."""
        relaxation, memory, prices = self._relaxation, self._memory, start.priced.prices
        if memory is not None and plan_stands and 0 < len(memory.intervals) <= _MOST_INTERVALS_KEPT:
            intervals = list(memory.intervals)
        else:
            floor_on = Floor if memory is None else memory.floor_on
            intervals = [Interval(floor_on(*span), prices) for span in self._spans(start.priced.spike.beta, step)]
        whole, gamma = relaxation.rows.whole, self._problem.data.uncertainty_budget
        floors = [interval.floor for interval in intervals]
        if floors[-1].bound < self._record.target:  # the round is worth its time only while the high β are open
            calm = relaxation.pricer.proof(relaxation.price_once(NO_SPIKES, whole, prices, thorough=False))
            floors = [floor.higher(Floor.calm(floor.low, floor.high, calm, gamma)) for floor in floors]
        return [Node(floor, whole, interval.prices) for floor, interval in zip(floors, intervals, strict=True)]

    def _spans(self, beta: float, step: float) -> list[tuple[float, float]]:
        """Narrow intervals near the best β, and wider ones further away, where a rough bound will do."""
        low, high = beta_range(self._problem.data)
        reaches = step * (2.0 ** np.arange(12) - 0.5)
        edges = np.unique(np.clip([low, high, *(beta - reaches), *(beta + reaches)], low, high))
        return list(pairwise(edges.tolist())) or [(low, high)]
