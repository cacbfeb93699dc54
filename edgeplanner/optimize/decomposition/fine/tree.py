"""The open nodes of a branch and bound, best bound first."""

from __future__ import annotations

import heapq
import itertools
import math

from edgeplanner.optimize.decomposition.fine.nodes import Node
from edgeplanner.optimize.incumbent import Incumbent

# Past this the search goes depth first, which keeps few nodes open.
_MOST_BYTES = 250_000_000


class OpenNodes:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._heap: list[tuple[float, int, Node]] = []
        self._stack: list[Node] = []
        self._heap_bytes = 0
        self._order = itertools.count()
        self._closed_bound = math.inf

    def __bool__(self) -> bool:
        return bool(self._stack or (self._heap and self._heap[0][0] < self._incumbent.target))

    @property
    def bound(self) -> float:
        """Holds for every node that was ever added, but for one that is taken out at the moment."""
        waiting = (node.bound for node in self._stack)
        return min(self._closed_bound, self._heap[0][0] if self._heap else math.inf, *waiting)

    def add(self, node: Node) -> None:
        if node.bound >= self._incumbent.target:
            self.close(node)
        elif self._heap_bytes > _MOST_BYTES or self._stack:
            self._stack.append(node)
        else:
            self._heap_bytes += node.size
            heapq.heappush(self._heap, (node.bound, -next(self._order), node))

    def close(self, node: Node) -> None:
        """Reduced-cost fixing has dropped plans that cost the target or more, so nothing above it is proven."""
        self._closed_bound = min(self._closed_bound, node.bound, self._incumbent.target)

    def take(self) -> Node:
        if self._stack:
            return self._stack.pop()
        node = heapq.heappop(self._heap)[2]
        self._heap_bytes -= node.size
        return node
