"""One LP in HiGHS that serves every node: it takes the node's bounds, adds the rows it breaks, and solves again."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import highspy
import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.optimize.incumbent import Incumbent
from edgeplanner.optimize.segments.cut_buffer import Cuts
from edgeplanner.optimize.segments.cut_kernels import separate
from edgeplanner.optimize.segments.envelopes import State
from edgeplanner.optimize.segments.gomory import gomory_cuts, promising_places
from edgeplanner.optimize.segments.layout import Layout, fractional
from edgeplanner.optimize.segments.propagation import propagate
from edgeplanner.optimize.segments.rows import Rows, standing_rows

_Status = highspy.HighsModelStatus
_MOST_ROUNDS, _PATIENT_ROUNDS = 200, 12
_REAL_PROGRESS = 1e-5
# A row that has been slack at this many checkpoints running is dropped. It comes back if it is broken again.
_IDLE_CHECKPOINTS = 2
# One row must be worth this share of the precision asked for.
_ROW_SHARE = 0.1
_ITERATIONS_BETWEEN_HEARTBEATS = 500
_ITERATIONS_PER_START = 10
_QUICK = {"simplex_scale_strategy": 0, "dual_simplex_cost_perturbation_multiplier": 0.0}
_CAREFUL = {"simplex_scale_strategy": 2, "dual_simplex_cost_perturbation_multiplier": 1.0}
_DEVEX = 1
# Rounds tail off when one closes less than this share of the way to the cutoff. An exacting precision never does.
_TAIL, _EXACTING = 0.05, 2e-5
_CURVE_SHARE = 0.3  # about how much of their violation the curved rows add to the bound
_BETA_SHARE = 0.2  # missing rows do not matter while they hide under this share of what the range of β does
_LEAST_SPIKE = 0.15


class Box(NamedTuple):
    """Bounds on the decisions."""

    low: Floats
    high: Floats

    def copy(self) -> Box:
        return Box(self.low.copy(), self.high.copy())

    def narrowed(self, where: Any, low: Any, high: Any) -> Box:
        box = self.copy()
        box.low[where], box.high[where] = np.maximum(box.low[where], low), np.minimum(box.high[where], high)
        return box


class Checkpoint(NamedTuple):
    """The rows and the basis of a solved LP. They hold for every box inside the one that was solved."""

    rows: Rows
    basis: Any


class Solution(NamedTuple):
    """No plan in the box costs less than `bound`. False, with no point, at the cutoff or if HiGHS failed."""

    bound: float
    point: Floats = np.zeros(0)
    beta_slack: float = 0.0  # what the point would cost more if β had no range

    def __bool__(self) -> bool:
        return len(self.point) > 0


class Relaxation:
    def __init__(self, layout: Layout, incumbent: Incumbent) -> None:
        self.layout, self._incumbent = layout, incumbent
        self.work = 0  # simplex iterations times the LP's size: close to time, and the same on every machine
        self.runs = self.iterations = 0
        cost, self._constant = layout.costs()
        self._cost, self._units = cost * layout.column_units, layout.column_units[: layout.decision_count]
        self._cuts = Cuts.for_network(layout.network, layout.column_count)
        net = layout.network
        sizes = (len(net.stream_ap), len(net.min_delay), len(net.min_delay), (3, len(net.thickness)))
        self._scratch = [np.zeros(size) for size in sizes]
        self._decisions = np.arange(layout.decision_count, dtype=np.int32)
        self._feasibility = 1e-9 if incumbent.gap < 1e-5 else 1e-7
        self._highs = highspy.Highs()
        self._set_options({"output_flag": False, "presolve": "off", "simplex_dual_edge_weight_strategy": _DEVEX})
        self._set_options({f"{side}_feasibility_tolerance": self._feasibility for side in ("primal", "dual")} | _QUICK)
        self.blank = Checkpoint(standing_rows(layout), None)
        self._loaded: Checkpoint | None = None
        self.restore(self.blank)

    def restore(self, checkpoint: Checkpoint) -> None:
        if checkpoint is self._loaded:
            return
        rows, count = checkpoint.rows, self.layout.column_count
        self._highs.passModel(
            count, len(rows.upper), len(rows.value), int(highspy.MatrixFormat.kRowwise), 1, self._constant,
            self._cost, np.zeros(count), np.full(count, np.inf), rows.lower, rows.upper,
            rows.starts, rows.column, rows.value, np.zeros(count, np.int32),
        )  # fmt: skip
        self._rows, self._loaded, self._basis = [rows], checkpoint, checkpoint.basis
        self._idle = np.zeros(len(rows.upper), np.int64)

    def checkpoint(self) -> Checkpoint:
        """Of the last solve, which must have had a point."""
        self._drop_idle_rows()
        self._loaded = Checkpoint(self._rows[0], self._highs.getBasis())
        return self._loaded

    def _drop_idle_rows(self) -> None:
        rows = Rows.joined(*self._rows)
        slack = rows.upper - np.array(self._answer.row_value) > 1e-6
        self._idle = np.where(slack, np.append(self._idle, np.zeros(len(slack) - len(self._idle), np.int64)) + 1, 0)
        stale = self._idle >= _IDLE_CHECKPOINTS
        stale[: len(self.blank.rows.upper)] = False
        if stale.any():
            self._highs.deleteRows(int(stale.sum()), np.flatnonzero(stale).astype(np.int32))
            rows, self._idle = rows.where(~stale), self._idle[~stale]
        self._rows = [rows]

    def solve(self, box: Box, cutoff: float, precision: float, *, curved: bool = True) -> Solution:
        """Narrows the box in place. Rows are added until those still broken are worth under `precision`, as a share
        of the bound. The curved rows of `envelopes` raise the bound much, and take more rounds."""
        layout, rho = self.layout, self.layout.data.delay_penalty
        if not propagate(layout.network, *box):
            return Solution(math.inf)
        self._set_bounds(box)
        solution = Solution(0.0)
        for round_ in range(_MOST_ROUNDS):
            before, bound = self.iterations, self._run(cutoff)
            if not -math.inf < bound < cutoff:
                return Solution(max(bound, solution.bound))
            state = State(self._read_point(box), *box, *self._scratch)
            allowed = precision * bound
            tolerance = max(_ROW_SHARE * allowed / rho, 2 * self._feasibility * layout.unit) if rho else math.inf
            spikes = self._spikes() if curved and rho else np.zeros(len(layout.network.thickness))
            broken, missing, by_curves, by_beta = separate(layout.network, state, spikes, tolerance, self._cuts)
            progress = bound - solution.bound
            solution = Solution(bound, state.point, rho * by_beta)
            left_out = rho * (missing + _CURVE_SHARE * by_curves)
            has_plan = self._incumbent.plan is not None
            tailing_off = round_ > 1 and has_plan and precision > _EXACTING and progress < _TAIL * (cutoff - bound)
            # More rows are wasted on a box that will be split anyway.
            will_split = tailing_off or left_out <= _BETA_SHARE * solution.beta_slack
            enough = not broken if left_out <= allowed else will_split and (not broken or (curved and has_plan))
            stalled = round_ > 0 and self.iterations == before
            # While steps are fractional, the delay rows can go on being broken by less and less.
            stalled |= round_ >= _PATIENT_ROUNDS and progress <= allowed and self._has_fractional_steps(state.point)
            if enough or stalled or round_ == _MOST_ROUNDS - 1:
                break
            if round_ and progress > _REAL_PROGRESS * bound:  # on a level bound, dropped rows would return for ever
                self._drop_idle_rows()
            self._add_rows(Rows.of_cuts(self._cuts).in_units(layout))
        return solution

    def add_gomory_cuts(self, solution: Solution, box: Box) -> bool:
        """From the last solve, which gave this solution. If there were any, solve again."""
        layout, highs, rows = self.layout, self._highs, Rows.joined(*self._rows)
        basic = highs.getBasicVariables()[1]
        places = promising_places(layout, basic, solution.point)
        tableau = (highs.getBasisInverseRow(place)[1] * layout.column_units[basic[place]] for place in places)
        cuts = gomory_cuts(layout, rows, tableau, solution.point, *box)
        self.work += len(places) * (layout.column_count + len(rows.upper))
        if cuts:
            self._drop_idle_rows()
            self._add_rows(cuts)
        return cuts is not None

    def charge(self, work: int) -> None:
        """Count what is done outside the LP as work too."""
        self._incumbent.heartbeat()
        self._incumbent.clock.check()
        self.work += work

    def reduced_costs(self) -> Floats:
        return np.array(self._answer.col_dual[: self.layout.decision_count]) / self._units

    def probe(self, checkpoint: Checkpoint, box: Box, cutoff: float, iterations: int) -> float:
        """An estimate of the box's bound, from a few iterations on the checkpoint's rows."""
        if not propagate(self.layout.network, *box):
            return math.inf
        self.restore(checkpoint)
        self._set_bounds(box)
        status = self._iterate(cutoff, iterations)
        self._basis, self._loaded = checkpoint.basis, checkpoint
        return math.inf if status == _Status.kInfeasible else self._highs.getObjectiveValue()

    def _has_fractional_steps(self, point: Floats) -> bool:
        return len(fractional(point, self.layout.steps)) > 0

    def _read_point(self, box: Box) -> Floats:
        self._answer = self._highs.getSolution()
        point = np.array(self._answer.col_value) * self.layout.column_units
        decisions = point[: self.layout.decision_count]
        np.minimum(np.maximum(decisions, box.low), box.high, out=decisions)
        return point

    def _spikes(self) -> Floats:
        """How far each layer spikes in the LP's own worst case. One that does not may well do so next round."""
        layout, thickness = self.layout, self.layout.network.thickness
        unused = np.array(self._answer.col_dual[layout.excess]) / (layout.data.delay_penalty * layout.unit)
        return np.maximum(thickness - unused, _LEAST_SPIKE * thickness)

    def _set_options(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def _set_bounds(self, box: Box) -> None:
        self._loaded = None
        self._highs.changeColsBounds(len(self._units), self._decisions, box.low / self._units, box.high / self._units)
        if self._basis is not None:
            self._highs.setBasis(self._basis)
            self._basis = None

    def _add_rows(self, rows: Rows) -> None:
        count, size = len(rows.upper), len(rows.value)
        self._highs.addRows(count, rows.lower, rows.upper, size, rows.starts, rows.column, rows.value)
        self._rows.append(rows)

    def _run(self, cutoff: float) -> float:
        """The LP's value, or one past the cutoff. −∞ if HiGHS can make nothing of it, even from scratch."""
        status = self._iterate_to_end(cutoff)
        if status not in (_Status.kOptimal, _Status.kInfeasible, _Status.kObjectiveBound):
            self._highs.clearSolver()
            self._set_options(_CAREFUL)
            status = self._iterate_to_end(math.inf)
        if status == _Status.kOptimal:
            return self._highs.getObjectiveValue()
        return {_Status.kInfeasible: math.inf, _Status.kObjectiveBound: cutoff}.get(status, -math.inf)

    def _iterate_to_end(self, cutoff: float) -> Any:
        size = self.layout.column_count + self._highs.getNumRow()
        for _ in range(2 + 10 * size // _ITERATIONS_BETWEEN_HEARTBEATS):
            if (status := self._iterate(cutoff, _ITERATIONS_BETWEEN_HEARTBEATS)) != _Status.kIterationLimit:
                break
        return status

    def _iterate(self, cutoff: float, iterations: int) -> Any:
        highs = self._highs
        self._incumbent.heartbeat()
        self._incumbent.clock.check()
        highs.setOptionValue("objective_bound", cutoff)
        highs.setOptionValue("simplex_iteration_limit", iterations)
        highs.run()
        done = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
        self.work += (_ITERATIONS_PER_START + done) * (self.layout.column_count + highs.getNumRow())
        self.runs += 1
        self.iterations += done
        return highs.getModelStatus()
