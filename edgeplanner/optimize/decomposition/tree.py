"""The proof: a best-first tree over intervals of β and, where that is not enough, over levels and workloads."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

from edgeplanner.domain.arrays import Floats
from edgeplanner.optimize.decomposition.relaxation import Relaxation, Relaxed
from edgeplanner.optimize.decomposition.rounding import MixView
from edgeplanner.optimize.decomposition.spike_cost import SpikeCost
from edgeplanner.optimize.problem import Choices
from edgeplanner.optimize.record import Record

# Branch on a link only once the interval's own error is less than this share of what its bound lacks.
_INTERVAL_SHARE = 0.4
_NARROWEST = 1e-9


@dataclass(frozen=True, eq=False)
class Node:
    """Stands for the plans within `choices` whose best β is from `low` to `high`."""

    low: float
    high: float
    choices: Choices
    prices: Floats
    bound: float = 0.0
    centre: Relaxed | None = None  # set once splitting the interval no longer helps


class Tree:
    def __init__(self, relaxation: Relaxation, record: Record, nodes: Iterable[Node], accuracy: float) -> None:
        self._relaxation, self._record, self._accuracy = relaxation, record, accuracy
        self._order = itertools.count()
        self._open: list[tuple[float, int, Node]] = []
        self._waiting: list[Node] = []
        self._closed_bound = math.inf
        self.closed: list[Node] = []
        for node in nodes:
            self._push(node)

    def grow(self, node_limit: float, *, branch: bool, on_centre: Callable[[Relaxed], None]) -> None:
        """Work until the proof is done or the limit is used. Without `branch`, only intervals are split."""
        waiting, self._waiting = self._waiting, []
        for node in waiting:
            self._push(node)
        while self._open and node_limit > 0 and not self._record.settled:
            node = heapq.heappop(self._open)[2]
            if node.bound >= self._record.target:
                self._close(node)
            elif node.centre is None:
                node_limit -= 1
                self._examine(node, on_centre)
            elif not (branch and self._branch(node, node.centre)):
                self._waiting.append(node)
            self._publish_bound()

    def survivors(self) -> tuple[Choices, tuple[float, float]]:
        """Choices and a range of β that hold every plan that costs less than the target."""
        nodes, pricer, target = self._unfinished(), self._relaxation.pricer, self._record.target
        kept = []
        for node in nodes:
            for spike in SpikeCost.ends(node.low, node.high):
                priced = self._relaxation.price_once(spike, node.choices, node.prices, self._accuracy)
                kept.append(pricer.surviving(spike, node.choices, priced, target - priced.bound))
        return reduce(or_, kept), (min(node.low for node in nodes), max(node.high for node in nodes))

    def raise_unfinished(self, bound: float) -> None:
        """Take a bound that holds for every unfinished node."""
        nodes, self._open, self._waiting = self._unfinished(), [], []
        for node in nodes:
            self._push(replace(node, bound=max(node.bound, bound)))
        self._publish_bound()

    def _unfinished(self) -> list[Node]:
        return [node for _, _, node in self._open] + self._waiting

    def _push(self, node: Node) -> None:
        if node.bound >= self._record.target:
            self._close(node)
        else:
            heapq.heappush(self._open, (node.bound, -next(self._order), node))

    def _close(self, node: Node) -> None:
        self._closed_bound = min(self._closed_bound, node.bound)
        if node.choices is self._record.problem.choices:
            self.closed.append(replace(node, centre=None))

    def _publish_bound(self) -> None:
        lowest = min((node.bound for node in self._waiting), default=math.inf)
        self._record.raise_bound(min(self._closed_bound, lowest, self._open[0][0] if self._open else math.inf))

    def _relax(self, node: Node, spike: SpikeCost, prices: Floats, *, give_up: bool = False) -> Relaxed:
        target = self._record.target
        return self._relaxation.solve(
            spike, node.choices, prices, accuracy=self._accuracy, target=target, give_up=give_up
        )

    def _examine(self, node: Node, on_centre: Callable[[Relaxed], None]) -> None:
        ends = [self._relax(node, spike, node.prices, give_up=True) for spike in SpikeCost.ends(node.low, node.high)]
        lowest = min(ends, key=lambda end: end.bound)
        node = replace(node, bound=max(node.bound, lowest.bound), prices=lowest.priced.prices)
        if node.bound >= self._record.target:
            self._close(node)
            return
        centre = self._relax(node, SpikeCost.exact((node.low + node.high) / 2), node.prices)
        node = replace(node, prices=centre.priced.prices)
        if node.low == node.high:
            node = replace(node, bound=max(node.bound, centre.bound))
        if centre.mix is not None and centre.bound < self._record.target:
            self._record.offer(*MixView(self._record.problem, centre.mix).rounded())
            on_centre(centre)
        interval_error = min(centre.bound, centre.value) - min(end.value for end in ends)
        lacking = self._record.target - min(end.value for end in ends)
        narrow = centre.bound < self._record.target and interval_error <= _INTERVAL_SHARE * lacking
        if node.bound >= self._record.target or narrow or not self._split(node):
            self._push(replace(node, centre=centre))

    def _split(self, node: Node) -> bool:
        if node.high - node.low <= _NARROWEST * (1 + node.high):
            return False
        middle = (node.low + node.high) / 2
        self._push(replace(node, high=middle, centre=None))
        self._push(replace(node, low=middle, centre=None))
        return True

    def _branch(self, node: Node, centre: Relaxed) -> bool:
        branches = () if centre.mix is None else MixView(self._record.problem, centre.mix).branches(node.choices)
        for choices in branches:
            self._push(replace(node, choices=choices, centre=None))
        return bool(branches) or self._split(node)
