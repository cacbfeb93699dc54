"""Plans from dives, and from small MILPs on the choices that the relaxation points to. The exact finish is one too.

Pyomo is imported with the first MILP, because many solves need none and take less time than the import.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from edgeplanner.optimize.decomposition.branching import branches
from edgeplanner.optimize.decomposition.relaxation import Relaxation, RelaxedSolution
from edgeplanner.optimize.decomposition.rounding import Rounding
from edgeplanner.optimize.formulations.restricted_size import model_size
from edgeplanner.optimize.incumbent import Incumbent
from edgeplanner.optimize.problem import Choices

if TYPE_CHECKING:
    from edgeplanner.optimize.formulations.restricted import RestrictedModel
    from edgeplanner.optimize.milp import MilpOutcome

_PLAN_NODES = 20
_DIVE_STEPS = 200
_WIDER_ROWS = 1000
_NARROWINGS = 4
_MAX_TIGHTENINGS = 30
# A plan this share of the gap above the relaxation leaves the rest of the gap for the proof.
_GOOD_ENOUGH = 0.5
_GOOD_ENOUGH_DIVE = 0.9  # a MILP seldom beats a dive that came this close
_OPTIONS = {"mip_heuristic_run_feasibility_jump": False, "mip_detect_symmetry": False, "mip_allow_restart": False}


class Heuristics:
    def __init__(self, relaxation: Relaxation, incumbent: Incumbent) -> None:
        self._relaxation, self._incumbent, self._problem = relaxation, incumbent, incumbent.problem
        self.lowest: RelaxedSolution | None = None
        self._latest: RelaxedSolution | None = None
        self._seen, self._next_dive = 0, 8

    def consider(self, relaxed: RelaxedSolution) -> None:
        """Look for a plan near the LP's solution: hard if it is the lowest yet, and otherwise only now and then."""
        if relaxed.fractional is None:
            return
        view = Rounding(self._problem, relaxed.fractional)
        self._incumbent.offer(*view.rounded())
        self._latest, self._seen = relaxed, self._seen + 1
        if self.lowest is None or relaxed.value < self.lowest.value * (1 - 0.25 * self._incumbent.gap - 1e-4):
            self.lowest = relaxed
            self._dive(relaxed)
            if not self._satisfied_with(relaxed, _GOOD_ENOUGH_DIVE):
                self._improve(relaxed, view.neighbourhood(0.05, free_all=False), _PLAN_NODES)
        elif self._seen >= self._next_dive:
            self._next_dive = self._seen + 8 + self._seen // 3
            self._dive(relaxed)

    def start_again(self, relaxed: RelaxedSolution) -> None:
        """The rows have changed, so earlier solutions no longer compare."""
        self.lowest = self._latest = None
        self.consider(relaxed)

    def plan_widely(self, effort: int) -> None:
        """Free every AP, with the best plan's choices, the latest solution's, and others of a low reduced cost."""
        problem, incumbent, relaxed = self._problem, self._incumbent, self._latest
        if relaxed is None or relaxed.fractional is None or self._satisfied_with(relaxed):
            return
        priced, lacking = relaxed.priced, min(incumbent.cost - relaxed.value, 0.1 * abs(relaxed.value))
        room = priced.estimate - priced.bound + lacking * min(1.0, effort / problem.data.ap_count)
        near = Rounding(problem, relaxed.fractional).neighbourhood(0.04, free_all=True)
        if incumbent.plan is not None:
            near |= problem.only(*incumbent.plan)
        # Counting nodes does not limit a MILP's root, which takes seconds on a large one.
        most_rows = model_size(problem.data, near) + effort * _WIDER_ROWS
        wider = (near | self._relaxation.pricer.surviving(priced, room / 4**step) for step in range(_NARROWINGS))
        choices = next((each for each in wider if model_size(problem.data, each) <= most_rows), near)
        self._improve(relaxed, choices, effort * _PLAN_NODES)

    def _satisfied_with(self, relaxed: RelaxedSolution, share: float = _GOOD_ENOUGH) -> bool:
        incumbent = self._incumbent
        return (
            incumbent.plan is not None and incumbent.cost - share * (incumbent.cost - incumbent.target) <= relaxed.value
        )

    def _dive(self, relaxed: RelaxedSolution) -> None:
        """Follow the branches nearest to the solution until it is a plan, or can no longer beat the best one."""
        relaxation, incumbent = self._relaxation, self._incumbent
        for _ in range(_DIVE_STEPS):
            if relaxed.fractional is None or self._satisfied_with(relaxed):
                return
            spike, prices, options = relaxed.priced.spike, relaxed.priced.prices, list[RelaxedSolution]()
            for region in branches(relaxation, relaxed):
                target = min(incumbent.cost, self._problem.ceiling, *(option.value for option in options))
                options.append(relaxation.solve(spike, region, prices, target, prove=False))
                if options[-1].value <= relaxed.value * (1 + 0.1 * incumbent.gap):
                    break
            if not options:
                return
            relaxed = min(options, key=lambda option: option.value)
            if relaxed.fractional is not None:
                incumbent.offer(*Rounding(self._problem, relaxed.fractional).rounded())

    def _improve(self, relaxed: RelaxedSolution, choices: Choices, nodes: int) -> None:
        beta = relaxed.priced.spike.beta
        restricted = self._model(choices, (beta, beta))
        self._run(restricted, 0.2 * self._incumbent.gap, nodes, lambda: self._satisfied_with(relaxed))

    def finish(self, choices: Choices, beta_range: tuple[float, float], nodes: int) -> float:
        """A lower bound on the plans within these choices and this range: their optimum, if the nodes suffice."""
        incumbent = self._incumbent
        restricted = self._model(choices, beta_range)
        bound = -math.inf

        def raise_bound(found: float) -> None:
            nonlocal bound
            bound = max(bound, found)

        for _ in range(_MAX_TIGHTENINGS):
            outcome = self._run(restricted, 0.0, nodes, lambda: bound >= incumbent.target, raise_bound)
            raise_bound(outcome.bound)
            if bound >= incumbent.target or outcome.objective is None or not restricted.tighten():
                break
        return bound

    def _model(self, choices: Choices, beta_range: tuple[float, float]) -> RestrictedModel:
        from edgeplanner.optimize.formulations.restricted import RestrictedModel

        return RestrictedModel(self._problem, choices, beta_range, self._incumbent.clock)

    def _run(
        self,
        restricted: RestrictedModel,
        gap: float,
        nodes: int,
        done: Callable[[], bool],
        on_bound: Callable[[float], None] | None = None,
    ) -> MilpOutcome:
        from edgeplanner.optimize.milp import MilpOutcome, solve_milp, tolerances_for

        incumbent = self._incumbent
        if restricted.contradictory:
            return MilpOutcome(None, math.inf)

        def should_stop() -> bool:
            incumbent.heartbeat()
            return done()

        has_start = incumbent.plan is not None and restricted.set_start(*incumbent.plan)
        return solve_milp(
            restricted.model,
            gap=gap,
            time_limit=incumbent.clock.remaining,
            use_start=has_start,
            on_solution=lambda: incumbent.offer(*restricted.read_plan()),
            on_bound=on_bound,
            should_stop=should_stop,
            options={**_OPTIONS, "mip_max_nodes": nodes, **tolerances_for(incumbent.gap)},
            confirm_infeasible=on_bound is not None,
        )
