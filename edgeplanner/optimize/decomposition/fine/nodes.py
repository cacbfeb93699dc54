"""The nodes of the tree, and the way to the compiled code that bounds one."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from edgeplanner.domain.arrays import Floats
from edgeplanner.optimize.decomposition.fine import node_kernels as kernels
from edgeplanner.optimize.decomposition.fine.solutions import read_solution
from edgeplanner.optimize.decomposition.fine.tables import Model
from edgeplanner.optimize.decomposition.linking_rows import LinkingRows
from edgeplanner.optimize.decomposition.pricing import Pricer
from edgeplanner.optimize.decomposition.spike_cost import NO_SPIKES, beta_range
from edgeplanner.optimize.incumbent import Incumbent

_NODE_WORK = 100_000  # spent in Python
_MOST_ROUNDS = 200
_MOST_LISTED = 12  # columns of one AP
_NO_ROWS = np.zeros((0, 5))


@dataclass(eq=False, slots=True)
class Node:
    """Stands for the plans within `ranges` and `limits` whose best β is from `low` to `high`."""

    low: float
    high: float
    ranges: NDArray[np.int32]  # links × levels × the least and most workload
    limits: Floats  # of the linking rows before the cuts, in the LP's scale
    prices: Floats
    columns: NDArray[np.int32]  # entries, as `solve_node` gives them
    listing: Floats
    bound: float
    depth: int = 0
    # Set by solving it. A node whose LP has no solution has a value of infinity and no splits.
    value: float = math.inf
    solution: Floats = field(default_factory=lambda: _NO_ROWS)
    splits: Floats = field(default_factory=lambda: _NO_ROWS)
    beta: float = 0.0  # the best for the LP's solution
    beta_error: float = 0.0  # what the width of the interval takes off that solution's cost
    cut_count: int = 0

    @property
    def size(self) -> int:
        """In bytes, roughly."""
        return self.ranges.nbytes + self.columns.nbytes + self.solution.nbytes + 2000

    def child(self) -> Node:
        return Node(
            self.low,
            self.high,
            self.ranges.copy(),
            self.limits,
            self.prices,
            self.columns,
            self.listing.copy(),
            self.bound,
            self.depth + 1,
        )


class NodeSolver:
    """Offers each plan that it meets to the incumbent. `work` measures its effort, in units of about a nanosecond."""

    def __init__(self, incumbent: Incumbent) -> None:
        problem = incumbent.problem
        data, rows = problem.data, LinkingRows(problem)
        self._incumbent, self.rows, self.work, self.solved = incumbent, rows, 0.0, 0
        # The clock is not checked inside a call.
        self._rounds_per_call = min(max(150_000 // data.link_count, 4), 25)
        self._whole_limits = rows.whole.limits / rows.units
        self._counts = np.array(rows.useful_counts, np.int64)
        self.cut_limits = np.zeros(0)
        pricer = Pricer(problem, rows, incumbent.clock)
        self._model = Model(
            pricer.links, pricer.levels, pricer.aps, np.zeros(data.ap_count), data.link_en, data.base_level,
            data.unmet_penalty, np.ascontiguousarray(rows.by_level), rows.by_unmet, rows.units, np.zeros((0, 5)),
            np.zeros(data.link_count + 1, np.int64), data.en_count, float(pricer.constant(NO_SPIKES)),
            float(data.delay_penalty), float(data.uncertainty_budget),
        )  # fmt: skip
        self.fields = tuple(self._model)

    def root(self) -> Node:
        problem = self._incumbent.problem
        ranges = np.stack([problem.choices.low, problem.choices.high], axis=2).astype(np.int32)
        no_columns, no_prices = np.zeros((0, 4), np.int32), np.zeros(len(self.rows))
        return Node(
            *beta_range(problem.data),
            ranges,
            self._whole_limits,
            no_prices,
            no_columns,
            np.full(problem.data.ap_count, np.inf),
            0.0,
        )

    def add_cuts(self, ramps: Floats, limits: Floats) -> None:
        """`ramps` has a link, start, width, height and the number of its cut among these. A cut holds at every node."""
        ramps = ramps + np.array([0, 0, 0, 0, len(self.rows) + len(self.cut_limits)])
        ramps = np.concatenate([self._model.cut_ramps, ramps])
        ramps = ramps[np.argsort(ramps[:, 0], kind="stable")]
        first = np.searchsorted(ramps[:, 0], np.arange(len(self._model.first_cut_ramp)))
        self._model = self._model._replace(cut_ramps=ramps, first_cut_ramp=first)
        self.fields, self.cut_limits = tuple(self._model), np.concatenate([self.cut_limits, limits])

    def solve(self, node: Node, target: float) -> Node:
        """Work out the node's bound, stopping once it reaches the target. Its ranges keep only plans below that."""
        self.solved += 1
        for _ in range(_MOST_ROUNDS // self._rounds_per_call):
            self._generate_columns(node, target)
            if node.value < math.inf or node.bound >= target:
                break
        node.splits, node.beta_error = _NO_ROWS, 0.0
        if node.bound >= target:
            node.value = node.bound
        elif node.value < math.inf:
            node.splits, levels, workloads, node.beta_error, node.beta = read_solution(
                self.fields, node.solution, self._counts, node.low, node.high
            )
            if not len(node.splits):
                self._incumbent.offer(levels, workloads)
        return node

    def _generate_columns(self, node: Node, target: float) -> None:
        incumbent, ens = self._incumbent, self.rows.ens
        incumbent.clock.check()
        incumbent.heartbeat()
        limits = np.concatenate([node.limits, self.cut_limits])
        prices = np.zeros(len(limits))
        prices[: len(node.prices)] = node.prices
        binding = node.limits[ens:] != self._whole_limits[ens:]
        binding[0] = True
        precision = max(0.05 * incumbent.gap, 2e-8) * max(min(node.bound, incumbent.cost), 1.0)
        most_listed = _MOST_LISTED if target < incumbent.problem.ceiling else 0
        report = np.array(
            [node.low, node.high, node.bound, target, precision, self._rounds_per_call, most_listed, 0, 0]
        )
        node.columns, node.solution = kernels.solve_node(
            self.fields, node.ranges, node.listing, limits, binding.nonzero()[0], prices, node.columns, report
        )
        node.low, node.high, node.bound, *_, node.value, work = report.tolist()
        node.prices, node.cut_count = prices, len(self.cut_limits)
        self.work += work + _NODE_WORK
