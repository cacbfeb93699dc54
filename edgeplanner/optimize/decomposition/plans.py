"""Plans, and the exact finish, from small Pyomo MILPs on the choices that the relaxation points to."""

from __future__ import annotations

import math
from collections.abc import Callable

from edgeplanner.optimize.decomposition.relaxation import Relaxation, Relaxed
from edgeplanner.optimize.decomposition.rounding import MixView
from edgeplanner.optimize.formulations.restricted import RestrictedModel
from edgeplanner.optimize.milp import MilpOutcome, solve_milp
from edgeplanner.optimize.problem import Choices
from edgeplanner.optimize.record import Record

# Effort is counted in nodes and never in seconds, so that the same input gives the same plan on any machine.
_PLAN_NODES = 100
_MAX_TIGHTENINGS = 30
# A plan this share of the gap above the relaxation leaves the rest of the gap for the proof.
_GOOD_ENOUGH = 0.5
_OPTIONS = {"mip_heuristic_run_feasibility_jump": False, "mip_detect_symmetry": False, "mip_allow_restart": False}


class Planner:
    def __init__(self, relaxation: Relaxation, record: Record) -> None:
        self._relaxation, self._record, self._problem = relaxation, record, record.problem

    def satisfied_with(self, relaxed: Relaxed) -> bool:
        return self._record.cost * (1 - _GOOD_ENOUGH * self._record.gap) <= relaxed.value

    def plan_near(self, relaxed: Relaxed) -> None:
        """Settle the few APs that the mix leaves in doubt, and leave the others as they are."""
        if relaxed.mix is None:
            return
        view = MixView(self._problem, relaxed.mix)
        self._record.offer(*view.rounded())
        if not self.satisfied_with(relaxed):
            self._improve(relaxed, view.neighbourhood(0.05, free_all=False))

    def plan_widely(self, relaxed: Relaxed, width: float) -> None:
        """Free every AP, with the best plan's choices and all whose reduced cost is within `width` of an AP's cost."""
        if relaxed.mix is None:
            return
        problem, record = self._problem, self._record
        room = min(width * relaxed.value / problem.data.ap_count, record.cost - relaxed.bound)
        choices = MixView(problem, relaxed.mix).neighbourhood(0.04, free_all=True)
        choices |= self._relaxation.pricer.surviving(relaxed.spike, problem.choices, relaxed.priced, room)
        if record.plan is not None:
            choices |= problem.only(*record.plan)
        self._improve(relaxed, choices)

    def _improve(self, relaxed: Relaxed, choices: Choices) -> None:
        beta = relaxed.spike.beta
        restricted = RestrictedModel(self._problem, choices, (beta, beta), self._record.clock)
        self._run(restricted, 0.2 * self._record.gap, _PLAN_NODES, lambda: self.satisfied_with(relaxed))

    def finish(self, choices: Choices, beta_range: tuple[float, float], nodes: int) -> float:
        """A lower bound on the plans within these choices and this range: their optimum, if the nodes suffice."""
        record = self._record
        restricted = RestrictedModel(self._problem, choices, beta_range, record.clock)
        bound = -math.inf

        def raise_bound(found: float) -> None:
            nonlocal bound
            bound = max(bound, found)

        for _ in range(_MAX_TIGHTENINGS):
            outcome = self._run(restricted, 0.0, nodes, lambda: bound >= record.target, raise_bound)
            raise_bound(outcome.bound)
            if bound >= record.target or outcome.objective is None or not restricted.tighten():
                break
        return bound

    def _run(
        self,
        restricted: RestrictedModel,
        gap: float,
        nodes: int,
        done: Callable[[], bool],
        on_bound: Callable[[float], None] | None = None,
    ) -> MilpOutcome:
        record = self._record
        if restricted.contradictory:
            return MilpOutcome(None, math.inf)

        def should_stop() -> bool:
            record.beat()
            return done()

        has_start = record.plan is not None and restricted.set_start(*record.plan)
        return solve_milp(
            restricted.model,
            gap=gap,
            time_limit=record.clock.remaining,
            use_start=has_start,
            on_solution=lambda: record.offer(*restricted.read_plan()),
            on_bound=on_bound,
            should_stop=should_stop,
            options={**_OPTIONS, "mip_max_nodes": nodes},
            confirm_infeasible=on_bound is not None,
        )
