"""The `fast` method from start to end: find a good β, get a plan there, prove it, and work harder on what is left."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.optimize.decomposition.bounds import BoundLine
from edgeplanner.optimize.decomposition.column_pool import ColumnPool
from edgeplanner.optimize.decomposition.heuristics import Heuristics
from edgeplanner.optimize.decomposition.linking_rows import LinkingRows
from edgeplanner.optimize.decomposition.relaxation import Relaxation, RelaxedSolution
from edgeplanner.optimize.decomposition.spike_cost import NO_SPIKES, SpikeCost, best_beta, beta_range
from edgeplanner.optimize.decomposition.tree import Node, Tree
from edgeplanner.optimize.decomposition.warm_state import Interval, WarmState
from edgeplanner.optimize.formulations.restricted_size import model_size
from edgeplanner.optimize.incumbent import Incumbent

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
    def __init__(self, incumbent: Incumbent, state: object = None) -> None:
        problem = incumbent.problem
        self._incumbent, self._problem = incumbent, problem
        self._state = state.moved_to(problem, incumbent.clock) if isinstance(state, WarmState) else None
        pool = ColumnPool(problem, LinkingRows(problem)) if self._state is None else self._state.pool
        self._relaxation = Relaxation(pool, incumbent)
        self._heuristics = Heuristics(self._relaxation, incumbent)
        self._start: RelaxedSolution | None = None
        self._step, self._finish_nodes = 0.0, _FIRST_NODES
        self._intervals: tuple[Interval, ...] = ()

    def run(self, *, patient: bool = True) -> None:
        """Work until the incumbent is settled. Without patience, one round of extra effort and any plan will do."""
        incumbent = self._incumbent
        if self._state is not None and self._state.plan is not None:
            incumbent.offer(*self._state.plan)
            incumbent.raise_bound(self._state.bound)
            if incumbent.proven:
                return
        self._start, self._step = self._first_relaxation()
        plan_is_good = incumbent.plan is not None and self._start.priced.estimate >= self._still_good()
        if not plan_is_good:
            self._start, self._step = self._find_beta(self._start, self._step)
        nodes = self._first_nodes(self._start, self._step, plan_is_good=plan_is_good)
        tree = Tree(self._relaxation, incumbent, nodes, self._heuristics.consider)
        self._heuristics.consider(self._start)
        tree.grow(math.inf, branch=False)
        self._intervals = tuple(Interval(node.line, node.prices) for node in tree.intervals())
        if not incumbent.proven:
            self._strengthen(tree)
        for attempt in range(_ATTEMPTS):
            if incumbent.proven or (not patient and attempt and incumbent.plan is not None):
                return
            if incumbent.bounded_effort and attempt > 1 and incumbent.within(incumbent.required_gap):
                return
            self._work_harder(tree, _NODE_GROWTH**attempt)

    def warm_state(self) -> WarmState | None:
        if self._start is None or (self._start.fractional is None and self._incumbent.plan is None):
            return self._state
        priced = self._start.priced
        return WarmState(
            self._relaxation.pool, self._incumbent.plan, priced.spike.beta, self._step, priced.prices, self._intervals
        )

    def _strengthen(self, tree: Tree) -> None:
        lowest = self._heuristics.lowest or self._start
        assert lowest is not None
        if lowest.fractional is None and self._incumbent.plan is not None:
            lowest = self._relax_at(lowest.priced.spike.beta, lowest.priced.prices, self._problem.ceiling)
            self._heuristics.consider(lowest)
        stronger = self._relaxation.add_covers(lowest)
        if stronger is not lowest:
            self._heuristics.start_again(stronger)
        tree.regroup(stronger.priced.prices)
        tree.grow(math.inf, branch=False)

    def _work_harder(self, tree: Tree, effort: int) -> None:
        incumbent, nodes = self._incumbent, effort * _FIRST_NODES
        self._finish(tree, effort * _FIRST_FINISH_SIZE)
        tree.grow(nodes, branch=True)
        if not incumbent.proven:
            self._heuristics.plan_widely(effort)
            tree.grow(nodes, branch=True)

    def _finish(self, tree: Tree, size_limit: int) -> None:
        target = self._incumbent.target
        choices, betas = tree.survivors()
        if model_size(self._problem.data, choices) <= size_limit:
            nodes, self._finish_nodes = self._finish_nodes, self._finish_nodes * _NODE_GROWTH
            # Plans outside the survivors cost at least the target that chose them.
            tree.raise_unfinished(min(target, self._heuristics.finish(choices, betas, nodes)))

    def _still_good(self) -> float:
        incumbent = self._incumbent
        return self._problem.ceiling if incumbent.plan is None else incumbent.cost * (1 - _STILL_GOOD * incumbent.gap)

    def _first_relaxation(self) -> tuple[RelaxedSolution, float]:
        """At a guess of β, with a step to search from there. It ends early if it shows the last plan to be good."""
        data, state, plan = self._problem.data, self._state, self._incumbent.plan
        low, high = beta_range(data)
        if state is None:
            beta, prices, step = high / 6, np.zeros(len(self._relaxation.rows)), high / 12
        else:
            beta = state.beta if plan is None else best_beta(data, *plan)
            prices, step = state.prices, max(state.beta_step, high / 200)
        return self._relax_at(min(max(beta, low), high), prices, self._still_good()), step

    def _find_beta(self, best: RelaxedSolution, step: float) -> tuple[RelaxedSolution, float]:
        """A pattern search for the β with the lowest relaxation, and its last step. It may miss; the tree does not."""
        low, high = beta_range(self._problem.data)
        direction, gained, tried = 1, False, {best.priced.spike.beta: best.value}
        for _ in range(_MAX_BETA_STEPS if best.fractional is not None else 0):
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
                if rise <= max(self._incumbent.gap, 5e-4) * best.value:
                    break
                step, gained = step / 2, False
        return best, step

    def _relax_at(self, beta: float, prices: Floats, target: float) -> RelaxedSolution:
        return self._relaxation.solve(SpikeCost.exact(beta), self._relaxation.rows.whole, prices, target, prove=False)

    def _first_nodes(self, start: RelaxedSolution, step: float, *, plan_is_good: bool) -> list[Node]:
        """The last solve's intervals if its plan is still good, or else new ones, each with the best line to hand."""
        relaxation, state, prices = self._relaxation, self._state, start.priced.prices
        if state is not None and plan_is_good and 0 < len(state.intervals) <= _MOST_INTERVALS_KEPT:
            intervals = list(state.intervals)
        else:
            bound_on = BoundLine if state is None else state.bound_on
            intervals = [Interval(bound_on(*span), prices) for span in self._spans(start.priced.spike.beta, step)]
        whole, gamma = relaxation.rows.whole, self._problem.data.uncertainty_budget
        lines = [interval.line for interval in intervals]
        if lines[-1].bound < self._incumbent.target:  # the round is worth its time only while the high β are open
            spikeless = relaxation.pricer.dual_bound(relaxation.price_once(NO_SPIKES, whole, prices, thorough=False))
            lines = [line.higher(BoundLine.without_spikes(line.low, line.high, spikeless, gamma)) for line in lines]
        return [Node(line, whole, interval.prices) for line, interval in zip(lines, intervals, strict=True)]

    def _spans(self, beta: float, step: float) -> list[tuple[float, float]]:
        """Narrow intervals near the best β, and wider ones further away, where a rough bound will do."""
        low, high = beta_range(self._problem.data)
        reaches = step * (2.0 ** np.arange(12) - 0.5)
        edges = np.unique(np.clip([low, high, *(beta - reaches), *(beta + reaches)], low, high))
        return list(pairwise(edges.tolist())) or [(low, high)]
