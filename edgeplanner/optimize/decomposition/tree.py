"""The proof: a best-first tree over intervals of β and, where that is not enough, over counts, levels and loads."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

from edgeplanner.domain.arrays import Floats
from edgeplanner.optimize.decomposition.bounds import BoundLine
from edgeplanner.optimize.decomposition.branching import branches
from edgeplanner.optimize.decomposition.linking_rows import Region
from edgeplanner.optimize.decomposition.relaxation import Relaxation, RelaxedSolution
from edgeplanner.optimize.decomposition.spike_cost import SpikeCost
from edgeplanner.optimize.incumbent import Incumbent
from edgeplanner.optimize.problem import Choices

# Branch on the plan only once the interval's own error is less than this share of what its bound lacks.
_INTERVAL_SHARE = 0.5
_NARROWEST = 1e-9


@dataclass(frozen=True, eq=False)
class Node:
    """Stands for the plans in the region whose best β is in the line's interval."""

    line: BoundLine
    region: Region
    prices: Floats
    known_bound: float = 0.0  # from elsewhere than the line
    centre: RelaxedSolution | None = None  # set once splitting the interval no longer helps
    examined_for: float = math.inf  # the target then; the bound is rough where that was far off

    @property
    def bound(self) -> float:
        return max(self.known_bound, self.line.bound)


class Tree:
    """`on_centre` hears of each relaxation that may hold a better plan."""

    def __init__(
        self,
        relaxation: Relaxation,
        incumbent: Incumbent,
        nodes: Iterable[Node],
        on_centre: Callable[[RelaxedSolution], None],
    ) -> None:
        self._relaxation, self._incumbent, self._on_centre = relaxation, incumbent, on_centre
        self._order = itertools.count()
        self._open: list[tuple[float, int, Node]] = []
        self._waiting: list[Node] = []
        self._closed_bound = math.inf
        self._closed_intervals: list[Node] = []
        for node in nodes:
            self._push(node)
        self._publish_bound()

    def grow(self, node_limit: float, *, branch: bool) -> None:
        """Work until the proof is done or the limit is used. Without `branch`, only intervals are split."""
        self.raise_unfinished(0.0)
        while self._open and node_limit > 0 and not self._incumbent.proven:
            node = heapq.heappop(self._open)[2]
            if node.bound >= self._incumbent.target:
                self._push(node)
            elif node.centre is None:
                node_limit -= 1
                self._examine(node)
            elif not (branch and self._branch(node, node.centre)):
                self._waiting.append(node)
            self._publish_bound()

    def intervals(self) -> list[Node]:
        """Before any branching: every interval, in order."""
        return sorted(self._closed_intervals + self._unfinished(), key=lambda node: node.line.low)

    def regroup(self, prices: Floats) -> None:
        """Before any branching, join neighbouring intervals and give them the current rows.

        Otherwise each narrow interval would grow a copy of the same branches.
        """
        joined: list[Node] = []
        for node in sorted(self._unfinished(), key=lambda node: node.line.low):
            low, bound = node.line.low, node.bound
            if joined and joined[-1].line.high == low:
                neighbour = joined.pop()
                low, bound = neighbour.line.low, min(neighbour.bound, bound)
            joined.append(Node(BoundLine(low, node.line.high), self._relaxation.rows.whole, prices, bound))
        self._open, self._waiting = [], joined
        self.raise_unfinished(0.0)

    def survivors(self) -> tuple[Choices, tuple[float, float]]:
        """Choices and a range of β that hold every plan that costs less than the target."""
        nodes, relaxation, target = self._unfinished(), self._relaxation, self._incumbent.target
        rounds = (
            relaxation.price_once(spike, node.region, node.prices)
            for node in nodes
            for spike in SpikeCost.ends(node.line.low, node.line.high)
        )
        choices = reduce(or_, (relaxation.pricer.surviving(priced, target - priced.bound) for priced in rounds))
        return choices, (min(node.line.low for node in nodes), max(node.line.high for node in nodes))

    def raise_unfinished(self, bound: float) -> None:
        """Take a bound that holds for every unfinished node."""
        nodes, self._open, self._waiting = self._unfinished(), [], []
        for node in nodes:
            self._push(replace(node, known_bound=max(node.known_bound, bound)))
        self._publish_bound()

    def _unfinished(self) -> list[Node]:
        return [node for _, _, node in self._open] + self._waiting

    def _push(self, node: Node) -> None:
        if node.bound >= self._incumbent.target:
            self._closed_bound = min(self._closed_bound, node.bound)
            if node.region is self._relaxation.rows.whole:
                self._closed_intervals.append(node)
        else:
            heapq.heappush(self._open, (node.bound, -next(self._order), node))

    def _publish_bound(self) -> None:
        lowest = min((node.bound for node in self._waiting), default=math.inf)
        self._incumbent.raise_bound(min(self._closed_bound, lowest, self._open[0][0] if self._open else math.inf))

    def _examine(self, node: Node) -> None:
        relaxation, incumbent = self._relaxation, self._incumbent
        low, high, examined_for = node.line.low, node.line.high, incumbent.target
        spikes = SpikeCost.ends(low, high)
        ends = [relaxation.solve(spike, node.region, node.prices, incumbent.target, prove=True) for spike in spikes]
        lowest = min(ends, key=lambda end: end.dual_bound.bound)
        line = node.line.higher(BoundLine(low, high, ends[0].dual_bound, ends[-1].dual_bound))
        node = replace(node, line=line, prices=lowest.priced.prices, examined_for=examined_for)
        if node.bound >= incumbent.target:
            self._push(node)
            return
        middle, hopeless = SpikeCost.exact((low + high) / 2), min(incumbent.cost, incumbent.problem.ceiling)
        centre = relaxation.solve(middle, node.region, node.prices, hopeless, prove=False)
        node = replace(node, prices=centre.priced.prices)
        if centre.value < incumbent.target:
            self._on_centre(centre)
        reachable = min(incumbent.target, *(end.value for end in ends))
        tolerable = max(_INTERVAL_SHARE * (incumbent.target - reachable), relaxation.accuracy * reachable)
        error = centre.value - reachable
        if lowest.priced.estimate >= incumbent.target:
            # Pricing gave up short of its estimate. Splitting for ever would keep the exact finish from its turn.
            error = centre.priced.estimate - lowest.priced.estimate
            tolerable = _INTERVAL_SHARE * (incumbent.target - node.bound)
        if node.bound >= incumbent.target or error <= tolerable or not self._split(node):
            self._push(replace(node, centre=centre))

    def _split(self, node: Node) -> bool:
        low, high = node.line.low, node.line.high
        if high - low <= _NARROWEST * (1 + high):
            return False
        middle = (low + high) / 2
        for half in (node.line.part(low, middle), node.line.part(middle, high)):
            self._push(replace(node, line=half, known_bound=node.bound, centre=None))
        return True

    def _branch(self, node: Node, centre: RelaxedSolution) -> bool:
        regions = branches(self._relaxation, centre)
        for region in regions:
            self._push(replace(node, region=region, centre=None))
        if not regions and node.examined_for > self._incumbent.target:
            self._push(replace(node, centre=None))
            return True
        return bool(regions) or self._split(node)
