"""A HiGHS model that is built from arrays and grows between solves. Pyomo would take longer than these solves do."""

from __future__ import annotations

import math
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.clock import Clock, OutOfTime
from edgeplanner.optimize.secants import secant

# A row's number among those being added, a column, and a coefficient. The three are broadcast together.
Terms = tuple[ArrayLike, ArrayLike, ArrayLike]

WHOLE = 1e-6
_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
# On models this small, these cost more time than they save.
_SPARED_HEURISTICS = ("feasibility_jump", "rins", "root_reduced_cost")
_SECANT_SPACING = 2.5


class Solution(NamedTuple):
    values: Floats | None
    bound: float  # infinite if there is no solution


class Program:
    """Minimises. Columns are marked as whole when they are added, but are held to that only in `solve_whole`."""

    def __init__(self, offset: float = 0.0) -> None:
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
        self._highs.setOptionValue("mip_abs_gap", 0.0)
        self._highs.setOptionValue("mip_pscost_minreliable", 0)  # no strong branching
        self._highs.setOptionValue("mip_allow_restart", False)
        for name in _SPARED_HEURISTICS:
            self._highs.setOptionValue(f"mip_heuristic_run_{name}", False)
        self._highs.changeObjectiveOffset(offset)
        self._whole = np.zeros(0, np.int32)
        self.one = int(self.columns(1, low=1, high=1)[0])

    def columns(
        self, count: int, cost: ArrayLike = 0, low: ArrayLike = 0, high: ArrayLike = math.inf, *, whole: bool = False
    ) -> Ints:
        added, none = self._highs.getNumCol() + np.arange(count), np.zeros(0, np.int32)
        self._highs.addCols(count, *_spread(count, cost, low, high), 0, none, none, np.zeros(0))
        if whole:
            self._whole = np.append(self._whole, added).astype(np.int32)
        return added

    def rows(self, count: int, *terms: Terms, low: ArrayLike = -math.inf, high: ArrayLike = math.inf) -> None:
        """Add low ≤ Σ terms ≤ high. No column may appear twice in a row."""
        parts = [np.broadcast_arrays(*map(np.atleast_1d, each)) for each in terms]
        row, column, value = (np.concatenate(part) for part in zip(*parts, strict=True))
        order = np.argsort(row, kind="stable")
        first = np.searchsorted(row[order], np.arange(count)).astype(np.int32)
        entries = column[order].astype(np.int32), value[order].astype(np.float64)
        self._highs.addRows(count, *_spread(count, low, high), len(order), first, *entries)

    def set_bounds(self, columns: Ints, low: ArrayLike, high: ArrayLike) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *_spread(len(columns), low, high))

    def set_costs(self, columns: Ints, cost: ArrayLike) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), *_spread(len(columns), cost))

    def solve_relaxed(self) -> Solution:
        """The LP, from the last basis."""
        self._highs.run()
        if self._highs.getModelStatus() in _INFEASIBLE:
            return Solution(None, math.inf)
        if self._highs.getModelStatus() != _Status.kOptimal:
            return Solution(None, -math.inf)
        return Solution(np.array(self._highs.getSolution().col_value), self._highs.getObjectiveValue())

    def reduced_costs(self, columns: Ints) -> Floats:
        return np.array(self._highs.getSolution().col_dual)[columns]

    def solve_whole(self, gap: float, nodes: int | None = None, clock: Clock | None = None) -> Solution:
        """The MILP. Its effort is counted in nodes, so that the answer does not depend on the machine's speed."""
        if not len(self._whole):
            return self.solve_relaxed()
        highs = self._highs
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("mip_max_nodes", nodes or highspy.kHighsIInf)
        highs.setOptionValue("time_limit", clock.remaining if clock else math.inf)
        self._set_kind(highspy.HighsVarType.kInteger)
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible.value
        values = np.array(highs.getSolution().col_value) if found else None
        solution = Solution(None, math.inf) if status in _INFEASIBLE else Solution(values, info.mip_dual_bound)
        self._set_kind(highspy.HighsVarType.kContinuous)
        if status == _Status.kTimeLimit:
            raise OutOfTime
        return solution

    def _set_kind(self, kind: highspy.HighsVarType) -> None:
        self._highs.changeColsIntegrality(
            len(self._whole), self._whole, np.full(len(self._whole), kind.value, np.uint8)
        )


class SquareColumns:
    """Columns y with `scale`·y ≥ x², by the secant rows that solutions turn out to need. The scale keeps y near x.

    Where `switch` is a binary column and not the constant one, the rows are the tighter perspective form.
    """

    def __init__(self, program: Program, amounts: Ints, high: Ints, near: Ints, switch: Ints | None = None) -> None:
        self._program, self._amounts = program, amounts
        self._switch = np.full(len(amounts), program.one) if switch is None else switch
        self.scale, self.columns = np.maximum(high, 1), program.columns(len(amounts))
        self._stride, self._known = int(self.scale.max(initial=1)), np.zeros(0, np.int64)
        reach = _SECANT_SPACING ** np.arange(math.ceil(math.log(self._stride, _SECANT_SPACING)))
        steps = np.append(0, reach.astype(np.int64))
        self._add(np.arange(len(amounts))[:, None], near[:, None] + np.concatenate([steps, -1 - steps]))

    def refine(self, values: Floats) -> bool:
        """Add secants wherever this solution lies under them, and say whether there was such a place."""
        amount, switch = values[self._amounts], values[self._switch]
        point = np.clip(amount / np.maximum(switch, WHOLE) + WHOLE, 0, self.scale - 1).astype(np.int64)
        slope, intercept = secant(point)
        under = np.flatnonzero((slope * amount + intercept * switch) / self.scale > values[self.columns] + 1e-8)
        return self._add(under[:, None], point[under, None] + np.arange(-1, 2))

    def _add(self, which: Ints, points: Ints) -> bool:
        keys = np.setdiff1d(which * self._stride + np.clip(points, 0, self.scale[which] - 1), self._known)
        if not len(keys):
            return False
        self._known = np.append(self._known, keys)
        which, point = np.divmod(keys, self._stride)
        (slope, intercept), row, scale = secant(point), np.arange(len(keys)), self.scale[which]
        terms = (row, self._amounts[which], -slope / scale), (row, self._switch[which], -intercept / scale)
        self._program.rows(len(keys), (row, self.columns[which], 1), *terms, low=0)
        return True


def link_switches(program: Program, amounts: Ints, high: Ints, ap: Ints, max_links: Ints, link: Ints) -> Ints:
    """x ≤ high·t for each amount on a link, and Σ t ≤ max_links for each AP that has more links than that.

    Returns each amount's column t, which at any other AP is the constant one.
    """
    _, first, link = np.unique(link, return_index=True, return_inverse=True)
    link_ap, switch = ap[first], np.full(len(first), program.one)
    limited = (np.bincount(link_ap, minlength=len(max_links)) > max_links)[link_ap]
    switch[limited] = program.columns(int(limited.sum()), high=1, whole=True)
    aps, row = np.unique(link_ap[limited], return_inverse=True)
    program.rows(len(aps), (row, switch[limited], 1), high=max_links[aps])
    tied = np.flatnonzero(limited[link])
    row = np.arange(len(tied))
    program.rows(len(tied), (row, amounts[tied], 1), (row, switch[link[tied]], -high[tied]), high=0)
    return switch[link]


def _spread(count: int, *values: ArrayLike) -> list[Floats]:
    return [np.full(count, each, np.float64) for each in values]
