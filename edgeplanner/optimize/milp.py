"""Run a Pyomo model on HiGHS, with live plans and bounds, or on another solver that Pyomo finds."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from edgeplanner.optimize.clock import LATE_THREAD, Clock, OutOfTime
from edgeplanner.optimize.highs_loading import load_into_highs
from edgeplanner.optimize.pyomo_names import Objective, value

DEFAULT_SOLVER = "highs"
_GRACE_SECONDS = 0.25
_INFEASIBLE = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible)


@dataclass(frozen=True)
class MilpOutcome:
    """`objective` is None without a solution. `bound` is +inf if the model is infeasible, and −inf if unknown."""

    objective: float | None = None
    bound: float = -math.inf

    @property
    def infeasible(self) -> bool:
        return self.bound == math.inf


def solve_milp(
    model: Any,
    *,
    gap: float,
    time_limit: float | None,
    solver: str = DEFAULT_SOLVER,
    use_start: bool = False,
    on_solution: Callable[[], None] | None = None,
    on_bound: Callable[[float], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    options: Mapping[str, Any] | None = None,
    confirm_infeasible: bool = True,
) -> MilpOutcome:
    """Minimise, and leave the best solution in the model's variables.

    `on_solution` runs for each better solution, which is in the variables by then. `use_start` passes the values that
    the integer variables hold. `options` are HiGHS's. Other solvers report only at their end, and
    HiGHS then proves, from their solution, whatever cannot be taken on their word.
    """
    clock = Clock(time_limit)
    found = None
    try:
        if solver != DEFAULT_SOLVER:
            from edgeplanner.optimize.other_solvers import solve_elsewhere

            found, bound = solve_elsewhere(model, solver, gap, clock)
            if on_solution and found is not None:
                on_solution()
            if bound is not None:
                return MilpOutcome(found, bound)
            use_start, confirm_infeasible = found is not None, True
        run = _HighsRun(model, clock, on_solution, on_bound, should_stop)
    except OutOfTime:
        return MilpOutcome(found)
    settings = {"mip_rel_gap": gap, "mip_abs_gap": 0.0, **(options or {})}
    outcome = run.solve(settings, use_start)
    if outcome.infeasible and confirm_infeasible:
        # HiGHS's presolve has called feasible big-M models infeasible (its issue 3296).
        outcome = run.solve({**settings, "presolve": "off"}, use_start)
    if outcome.objective is None and found is not None:
        # HiGHS ran out of time, or the two disagree, and then nothing is proven.
        return MilpOutcome(found, -math.inf if outcome.infeasible else min(outcome.bound, found))
    return outcome


def tolerances_for(gap: float) -> dict[str, float]:
    """HiGHS's usual tolerance shaves more off an objective than a gap near 0 allows."""
    return {"mip_feasibility_tolerance": 1e-8} if gap < 1e-5 else {}


class _HighsRun:
    """Pyomo loads the model; HiGHS is then driven directly, as Pyomo has no callbacks and captures standard output."""

    def __init__(
        self,
        model: Any,
        clock: Clock,
        on_solution: Callable[[], None] | None,
        on_bound: Callable[[float], None] | None,
        should_stop: Callable[[], bool] | None,
    ) -> None:
        self._highs, self._variables = load_into_highs(model, clock)
        self._model, self._clock = model, clock
        self._on_solution, self._on_bound, self._should_stop = on_solution, on_bound, should_stop
        self._raised: BaseException | None = None
        self._streamed, self._abandoned, self._listening = MilpOutcome(), False, threading.Lock()

    def solve(self, options: Mapping[str, Any], use_start: bool) -> MilpOutcome:
        highs = self._highs
        if not self._variables:
            constant = float(value(next(self._model.component_data_objects(Objective, active=True))))
            return MilpOutcome(constant, constant)
        for name, setting in {**options, "time_limit": self._clock.remaining}.items():
            highs.setOptionValue(name, setting)
        if use_start:
            start = {k: v.value for k, v in enumerate(self._variables) if v.is_integer() and v.value is not None}
            highs.setSolution(len(start), np.array(list(start), np.int32), np.array(list(start.values()), np.float64))
        highs.cbMipImprovingSolution.subscribe(self._shielded(self._improved))
        highs.cbMipInterrupt.subscribe(self._shielded(self._polled))
        finished = self._run_in_time()
        if self._raised is not None:
            raise self._raised
        return self._outcome() if finished else self._streamed

    def _run_in_time(self) -> bool:
        """HiGHS can overrun its time limit by many seconds. Then it is left to stop by itself, unheard."""
        if math.isfinite(self._clock.remaining):
            worker = threading.Thread(target=self._highs.run, name=LATE_THREAD)
            worker.start()
            try:
                worker.join(min(self._clock.remaining + _GRACE_SECONDS, threading.TIMEOUT_MAX))
            finally:
                with self._listening:
                    self._abandoned = worker.is_alive()
        else:
            self._highs.run()
        if not self._abandoned:
            self._highs.clearCallbacks()
        return not self._abandoned

    def _outcome(self) -> MilpOutcome:
        info, status = self._highs.getInfo(), self._highs.getModelStatus()
        if status in _INFEASIBLE:
            return MilpOutcome(None, math.inf)
        if info.mip_node_count >= 0:
            outcome = MilpOutcome(None, info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else -math.inf)
        else:
            solved = status == highspy.HighsModelStatus.kOptimal
            outcome = MilpOutcome(None, info.objective_function_value if solved else -math.inf)
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible.value:
            return outcome
        self._load(self._highs.getSolution().col_value)
        return replace(outcome, objective=info.objective_function_value)

    def _load(self, values: Any) -> None:
        for variable, number in zip(self._variables, values, strict=True):
            variable.set_value(float(number), skip_validation=True)
        if self._on_solution:
            self._on_solution()

    def _shielded(self, callback: Callable[[Any], None]) -> Callable[[Any], None]:
        """An exception, or Ctrl+C, must not unwind through HiGHS: interrupt it, and raise afterwards."""

        def shielded(event: Any) -> None:
            try:
                with self._listening:
                    if self._raised is None and not self._abandoned:
                        callback(event)
            except BaseException as error:
                self._raised = error
            if (self._raised is not None or self._abandoned) and callback == self._polled:
                event.data_in.user_interrupt = True

        return shielded

    def _improved(self, event: Any) -> None:
        self._streamed = replace(self._streamed, objective=event.data_out.objective_function_value)
        self._load(event.data_out.mip_solution)

    def _polled(self, event: Any) -> None:
        bound = event.data_out.mip_dual_bound
        if math.isfinite(bound):
            self._streamed = replace(self._streamed, bound=bound)
            if self._on_bound:
                self._on_bound(bound)
        event.data_in.user_interrupt = bool(self._should_stop and self._should_stop())
