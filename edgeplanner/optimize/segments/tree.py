"""Branch and cut: take the open box with the lowest bound, solve its LP, and close it or split it."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from edgeplanner.optimize.segments.branching import Branch, Branching
from edgeplanner.optimize.segments.relaxation import Box, Checkpoint, Relaxation, Solution

# Going straight on to a child saves loading an LP. It is done while the child is this near the lowest bound, as a
# share of the way to the cutoff.
_PLUNGE = 0.2
# A node may leave out rows worth this share of its way to the cutoff, and at most this share of the cost.
_PRECISION, _LOOSEST_PRECISION = 0.1, 3e-4
_CHECKPOINT_BYTES = 300e6
# Gomory cuts pay at the first nodes, which hand them down, while a round closes this share of the way to the cutoff.
_GOMORY_NODES, _GOMORY_ROUNDS, _GOMORY_TAIL = 30, 3, 0.03


class Start(NamedTuple):
    """A box and the checkpoint that its LP starts from."""

    box: Box
    checkpoint: Checkpoint


class Node(NamedTuple):
    """Its box is that of `start`, narrowed by `branches`."""

    bound: float
    number: int
    start: Start
    branches: tuple[Branch, ...]


class Tree:
    """`on_solution` sees each node's LP solution, and may use the relaxation to make plans of it.

    A `quick` tree is a heuristic's: it goes depth first, and neither probes nor teaches the branching.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        branching: Branching,
        root: Start,
        cutoff: Callable[[], float],
        gap: float,
        on_solution: Callable[[Solution, Start], None],
        *,
        quick: bool = False,
    ) -> None:
        self._relaxation, self._branching, self._on_solution = relaxation, branching, on_solution
        self._cutoff, self._gap, self._quick = cutoff, gap, quick
        self._numbers = count()
        self._open = [Node(0.0, next(self._numbers), root, ())]
        self._next: Node | None = None
        self._closed_bound = math.inf
        self.nodes = 0

    @property
    def bound(self) -> float:
        waiting = self._open[:1] + ([self._next] if self._next else [])
        return min([self._closed_bound, *(node.bound for node in waiting)])

    @property
    def finished(self) -> bool:
        return self._next is None and (not self._open or self._open[0].bound >= self._cutoff())

    def step(self) -> None:
        node, self._next = self._next or heapq.heappop(self._open), None
        box = node.start.box.copy()
        for branch in node.branches:
            box = branch.applied(box)
        solution = self._solve(node, box) if node.bound < self._cutoff() else Solution(node.bound)
        bound = max(node.bound, solution.bound)
        if solution:
            self._narrow_by_reduced_costs(box, solution)
            start = Start(box, self._relaxation.checkpoint())
            self._on_solution(solution, start)
            cutoff = self._cutoff()
            if bound < cutoff and (
                branches := self._branching.choose(solution, *start, cutoff, probing=not self._quick)
            ):
                self._add_children(node, bound, start, branches)
                return
        self._closed_bound = min(self._closed_bound, bound)

    def _solve(self, node: Node, box: Box) -> Solution:
        relaxation, cutoff, gap = self._relaxation, self._cutoff(), self._gap
        self.nodes += 1
        relaxation.restore(node.start.checkpoint)
        precision = min(_PRECISION * max(1 - node.bound / cutoff, 0.1 * gap), _LOOSEST_PRECISION)
        solution = relaxation.solve(box, cutoff, precision)
        if node.branches and not self._quick:
            self._branching.learn(node.branches[-1], min(solution.bound, cutoff) - node.bound)
        if self.nodes <= _GOMORY_NODES and not self._quick:
            solution = self._cut(solution, box, cutoff, precision)
        if solution and self._branching.levels_are_whole(solution.point):
            solution = relaxation.solve(box, cutoff, min(precision, 0.01 * gap))
        return solution

    def _cut(self, solution: Solution, box: Box, cutoff: float, precision: float) -> Solution:
        for _ in range(_GOMORY_ROUNDS):
            if not (solution and self._relaxation.add_gomory_cuts(solution, box)):
                break
            before, solution = solution.bound, self._relaxation.solve(box, cutoff, precision)
            if solution.bound - before < _GOMORY_TAIL * (cutoff - before):
                break
        return solution

    def _narrow_by_reduced_costs(self, box: Box, solution: Solution) -> None:
        """Moving a decision off its bound costs at least its reduced cost, so it can only move so far."""
        cutoff = self._cutoff()
        reduced, room = self._relaxation.reduced_costs(), cutoff - solution.bound
        moved = np.flatnonzero((np.abs(reduced) * (box.high - box.low) > room) & (np.abs(reduced) > 1e-9))
        if len(moved):
            self._closed_bound = min(self._closed_bound, cutoff)
            reach = room / np.abs(reduced[moved])
            reach = np.where(moved == self._relaxation.layout.beta, reach, np.floor(reach + 1e-9))
            up, low, high = reduced[moved] > 0, box.low[moved], box.high[moved]
            box.low[moved], box.high[moved] = np.where(up, low, high - reach), np.where(up, low + reach, high)

    def _add_children(self, parent: Node, bound: float, start: Start, branches: list[Branch]) -> None:
        """Once memory is short they start from their parent's start, which takes more iterations and no more room."""
        size = sum(array.nbytes for array in (*start.box, *start.checkpoint.rows))
        start, before = (start, ()) if size * len(self._open) < _CHECKPOINT_BYTES else (parent.start, parent.branches)
        children = [Node(bound, next(self._numbers), start, (*before, branch)) for branch in branches]
        lowest = self._open[0].bound if self._open else bound
        if self._quick or bound <= lowest + _PLUNGE * (self._cutoff() - lowest):
            self._next = children.pop(0)
        for child in children:
            heapq.heappush(self._open, child)
