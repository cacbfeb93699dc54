"""Plans from small trees: each has one β, and only the choices near a solution of the LP."""

from __future__ import annotations

import math

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.optimize.decomposition.fine.branching import Brancher
from edgeplanner.optimize.decomposition.fine.cuts import add_broken_cuts
from edgeplanner.optimize.decomposition.fine.districts import District, district_around
from edgeplanner.optimize.decomposition.fine.nodes import Node, NodeSolver
from edgeplanner.optimize.decomposition.fine.solutions import KIND, ON_COUNT, SHARE, WEIGHT
from edgeplanner.optimize.decomposition.fine.tables import LEVEL, LINK, LOAD
from edgeplanner.optimize.decomposition.fine.tree import OpenNodes
from edgeplanner.optimize.decomposition.spike_cost import best_beta
from edgeplanner.optimize.incumbent import Incumbent

# The share of all work that they may take. It shrinks while they find nothing.
_FIRST_SHARE, _LEAST_SHARE = 0.5, 0.1
_LARGE_APS = 120  # past this, a case is planned a district at a time
_CORE_SLACK = 0.01  # of a typical AP's cost
_NODES, _NODES_PER_AP = 40, 1  # of a small tree
# A plunge goes on while its node is within this share of the way from the best bound to the target.
_PLUNGE_REACH = 0.3
_FREE_DIVE_STEPS = 25  # after these, a dive fixes the levels that are whole
_ROUNDED_ONE_IN = 6  # of the fractional choices, at each step of a dive
_STEEPEST_STEP = 1e-4  # a step that raises the LP's value by a larger share is taken back
_DISTRICT_CUT_ROUNDS = 4


class Heuristics:
    def __init__(self, incumbent: Incumbent, solver: NodeSolver, brancher: Brancher) -> None:
        self._incumbent, self._solver, self._brancher = incumbent, solver, brancher
        self._work, self._share, self._calls = 0.0, _FIRST_SHARE, 0
        self._large = incumbent.problem.data.ap_count > _LARGE_APS
        self._random = np.random.default_rng(0)

    def consider(self, node: Node) -> None:
        """Look for a plan near the node's solution, if the heuristics have not had their share of the work."""
        incumbent, solver = self._incumbent, self._solver
        districts_pay = self._large and self._share == _FIRST_SHARE
        if self._work > self._share * solver.work and not districts_pay:
            return
        work, cost = solver.work, incumbent.cost
        if self._large and (incumbent.plan is None or not self._calls):
            self._dive(node)
        elif self._large:
            self._replan_districts(node)
        else:
            start = self._shared_with_incumbent(node) if self._calls % 2 and incumbent.plan else self._core(node)
            _plunge(incumbent, solver, self._brancher, start)
        self._calls, self._work = self._calls + 1, self._work + solver.work - work
        self._share = _FIRST_SHARE if incumbent.cost < cost else max(_LEAST_SHARE, 0.7 * self._share)

    def _core(self, near: Node) -> Node:
        """The node's columns of low reduced cost, with one of three slacks in turn."""
        incumbent, node = self._incumbent, near.child()
        node.low = node.high = near.beta
        if self._solver.solve(node, incumbent.target).value < incumbent.target:
            slack = _CORE_SLACK * 2 ** (self._calls // 2 % 3) * node.value / incumbent.problem.data.ap_count
            node.listing[node.listing > 0] = math.inf
            self._solver.solve(node, min(incumbent.target, node.value + slack))
        return node

    def _shared_with_incumbent(self, near: Node) -> Node:
        """RINS: fix the levels of each AP on which the node's solution and the best plan agree."""
        incumbent, node = self._incumbent, self._solver.root()
        data = incumbent.problem.data
        assert incumbent.plan is not None
        self._fix_levels(node, ~self._disagreeing(near, incumbent.plan[0]), incumbent.plan[0])
        node.low = node.high = near.beta if self._calls % 4 == 3 else best_beta(data, *incumbent.plan)
        node.prices, node.columns, node.bound = near.prices, near.columns, min(near.bound, incumbent.bound)
        return self._solver.solve(node, incumbent.target)

    def _shares(self, node: Node) -> Floats:
        """How much of the node's solution has each link at each level."""
        data, entries = self._incumbent.problem.data, node.solution[node.solution[:, LOAD] > 0]
        shares = np.zeros(data.price.shape)
        np.add.at(shares, (entries[:, LINK].astype(np.int64), entries[:, LEVEL].astype(np.int64)), entries[:, WEIGHT])
        shares[np.arange(data.link_count), data.base_level] += 1 - shares.sum(axis=1)
        return shares

    def _disagreeing(self, node: Node, levels: Ints) -> Flags:
        """The APs on which the node's solution does not have just these levels."""
        agreement = self._shares(node)[np.arange(len(levels)), levels]
        return self._incumbent.problem.data.sum_by_ap(agreement < 1 - 1e-6) > 0

    def _fix_levels(self, node: Node, aps: Flags, levels: Ints) -> None:
        others = np.arange(node.ranges.shape[1]) != levels[:, None]
        node.ranges[aps[self._incumbent.problem.data.link_ap, None] & others, 1] = -1

    def _dive(self, near: Node) -> None:
        """A first plan for a large case: keep the levels that are whole, and round the others several at a time."""
        solver, brancher, target = self._solver, self._brancher, self._incumbent.target
        node = near.child()
        node.low = node.high = near.beta
        solver.solve(node, target)
        while len(splits := node.splits[node.splits[:, KIND] != ON_COUNT]):
            splits = splits[np.lexsort((-abs(splits[:, SHARE] - 0.5), splits[:, KIND]))].tolist()
            levels, frozen = self._shares(node).argmax(axis=1), node.child()
            if node.depth > near.depth + _FREE_DIVE_STEPS:
                self._fix_levels(frozen, ~self._disagreeing(node, levels), levels)
            rounded = frozen
            for split in splits[: 1 + len(splits) // _ROUNDED_ONE_IN]:
                rounded = brancher.part(rounded, split, above=split[SHARE] > 0.5)
            rounded.depth = node.depth + 1
            if solver.solve(rounded, target).value > node.value * (1 + _STEEPEST_STEP):
                parts = (solver.solve(brancher.part(node, splits[0], above), target) for above in (False, True))
                rounded = min(parts, key=lambda part: part.value)
            node = rounded

    def _replan_districts(self, near: Node) -> None:
        """One district around each place where the best plan differs from the node's solution."""
        incumbent, data = self._incumbent, self._incumbent.problem.data
        assert incumbent.plan is not None
        waiting = self._disagreeing(near, incumbent.plan[0])
        in_solution = np.bincount(near.solution[:, LINK].astype(np.int64), minlength=data.link_count) > 0
        for seed_ap in self._random.permutation(np.flatnonzero(waiting)):
            if waiting[seed_ap] and incumbent.target > near.bound:
                traders = self._random.permutation(np.flatnonzero(self._disagreeing(near, incumbent.plan[0])))
                in_use = in_solution | (incumbent.plan[1] > 0)
                waiting &= ~district_around(data, seed_ap, in_use, traders[:0])
                self._solver.work += _replan(District(incumbent, district_around(data, seed_ap, in_use, traders)))


def _replan(district: District) -> float:
    """Returns the work that it took."""
    solver = NodeSolver(district)
    node = solver.root()
    node.low = node.high = district.beta
    for _ in range(_DISTRICT_CUT_ROUNDS):
        solver.solve(node, district.target)
        if not (len(node.splits) and add_broken_cuts(solver, district.problem.data, node)):
            break
    _plunge(district, solver, Brancher(solver), node)
    return solver.work


def _plunge(incumbent: Incumbent, solver: NodeSolver, brancher: Brancher, start: Node) -> None:
    """A tree of limited size, which follows the better child for as long as it is promising."""
    nodes, limit = OpenNodes(incumbent), solver.solved + _NODES + _NODES_PER_AP * incumbent.problem.data.ap_count
    nodes.add(start)
    while nodes and solver.solved < limit:
        node = nodes.take()
        while node.bound < incumbent.target and len(node.splits) and solver.solved < limit + 4 * _NODES:
            node, other = sorted(brancher.children(node, incumbent.target, trials=0), key=lambda part: part.value)
            nodes.add(other)
            if incumbent.plan and node.value > nodes.bound + _PLUNGE_REACH * (incumbent.target - nodes.bound):
                nodes.add(node)
                break
