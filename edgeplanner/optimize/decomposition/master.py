"""The master LP: a mix of columns for each AP, within the capacities and the budget. It stays warm in HiGHS."""

from __future__ import annotations

import math
from typing import NamedTuple

import highspy
import numpy as np

from edgeplanner.domain.arrays import Flags, Floats
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.decomposition.column_pool import ColumnPool

_PRIMAL_SIMPLEX = 4
_USED = 1e-7
_PENALTY_GROWTH = 2.0


class MasterSolution(NamedTuple):
    value: float
    prices: Floats
    weights: Floats
    feasible: bool


class Master:
    """Every row may be broken at a penalty. That caps the prices, and a penalty grows for as long as it is paid."""

    def __init__(self, pool: ColumnPool, prices: Floats, clock: Clock) -> None:
        problem, limits = pool.problem, pool.rows.whole.limits
        data = problem.data
        self._clock, self._loaded, self._aps = clock, 0, data.ap_count
        self._row_unit, self._limits = pool.rows.units, limits
        rows = len(limits) + self._aps
        self._penalty = np.concatenate([2 * prices * self._row_unit + 5, np.full(self._aps, 1e3)])
        self._may_pay = np.zeros(rows, bool)
        if math.isfinite(problem.overflow_price):
            self._may_pay[: data.en_count] = True
            self._penalty[: data.en_count] = problem.overflow_price * self._row_unit[: data.en_count]

        highs = self._highs = highspy.Highs()
        for name, setting in (("output_flag", False), ("presolve", "off"), ("simplex_strategy", _PRIMAL_SIMPLEX)):
            highs.setOptionValue(name, setting)
        ones, index, nothing = np.ones(self._aps), np.arange(rows, dtype=np.int32), np.zeros(0, np.int32)
        lower = np.concatenate([np.full(len(limits), -np.inf), ones])
        highs.addRows(rows, lower, np.concatenate([limits / self._row_unit, ones]), 0, nothing, nothing, np.zeros(0))
        signs = np.concatenate([-np.ones(len(limits)), ones])
        highs.addCols(rows, self._penalty, np.zeros(rows), np.full(rows, np.inf), rows, index, index, signs)
        self._usable, self._without_column = np.zeros(0, bool), np.ones(self._aps, bool)

    def solve(self, pool: ColumnPool, costs: Floats, usable: Flags, limits: Floats) -> MasterSolution:
        highs, rows = self._highs, len(self._penalty)
        self._load(pool)
        for row in np.flatnonzero(limits != self._limits):
            highs.changeRowBounds(int(row), -np.inf, limits[row] / self._row_unit[row])
        self._limits = limits
        # An AP that could opt out would do so whenever prices are high, and each rise in its penalty takes a round.
        without_column = np.bincount(pool.owners[usable], minlength=self._aps) == 0
        self._open_columns(rows - self._aps, self._without_column, without_column)
        self._open_columns(rows, self._usable, usable)
        self._usable, self._without_column = usable.copy(), without_column
        all_costs = np.concatenate([self._penalty, costs])
        highs.changeColsCost(len(all_costs), np.arange(len(all_costs), dtype=np.int32), all_costs)
        self._run()
        solution = highs.getSolution()
        values = np.array(solution.col_value)
        broken = (values[:rows] > _USED) & ~self._may_pay
        prices = np.maximum(-np.array(solution.row_dual[: len(self._row_unit)]), 0) / self._row_unit
        prices[: pool.rows.ens] = np.minimum(prices[: pool.rows.ens], pool.problem.overflow_price)
        self._penalty[broken] *= _PENALTY_GROWTH
        return MasterSolution(float(all_costs @ values), prices, values[rows:], not broken.any())

    def drop_all_but(self, keep: Flags) -> Flags:
        """Remove columns, but none in the basis, which would cool the LP. Returns what was kept."""
        rows = len(self._penalty)
        basic = np.asarray(self._highs.getBasicVariables()[1]) - rows
        keep = keep.copy()
        keep[basic[basic >= 0]] = True
        dropped = np.flatnonzero(~keep[: self._loaded])
        self._highs.deleteCols(len(dropped), (rows + dropped).astype(np.int32))
        self._usable = self._usable[keep[: self._loaded]]
        self._loaded -= len(dropped)
        return keep

    def _open_columns(self, first: int, before: Flags, now: Flags) -> None:
        changed = np.flatnonzero(now != before)
        if len(changed):
            columns, upper = (first + changed).astype(np.int32), np.where(now[changed], np.inf, 0)
            self._highs.changeColsBounds(len(changed), columns, np.zeros(len(changed)), upper)

    def _run(self) -> None:
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + self._clock.remaining)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._clock.check()
            highs.clearSolver()
            highs.run()

    def _load(self, pool: ColumnPool) -> None:
        first, count = self._loaded, len(pool) - self._loaded
        if not count:
            return
        column, link, _, load = pool.entries_from(first)
        new = np.arange(first, len(pool))
        user, used_row = np.nonzero(pool.uses[first:])
        columns = np.concatenate([column, first + user, new])
        shared_rows = np.concatenate([pool.problem.data.link_en[link], pool.rows.ens + used_row])
        amounts = np.concatenate([load, pool.uses[first + user, used_row]])
        rows = np.concatenate([shared_rows, len(self._row_unit) + pool.owners[first:]])
        values = np.concatenate([amounts / self._row_unit[shared_rows], np.ones(count)])
        order = np.argsort(columns, kind="stable")
        starts = np.searchsorted(columns[order], new).astype(np.int32)
        zeros = np.zeros(count)
        self._highs.addCols(
            count, zeros, zeros, np.full(count, np.inf), len(order), starts, rows[order].astype(np.int32), values[order]
        )
        self._loaded, self._usable = len(pool), np.concatenate([self._usable, np.ones(count, bool)])
