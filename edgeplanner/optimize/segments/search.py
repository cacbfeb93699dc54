"""Run the tree, and give the heuristics their share of the work."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from functools import cache

import numpy as np

from edgeplanner.domain.case import Case, Link, Parameters, Site
from edgeplanner.domain.methods import DEFAULT_GAP
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.incumbent import Incumbent
from edgeplanner.optimize.problem import Problem
from edgeplanner.optimize.segments.branching import Branching
from edgeplanner.optimize.segments.heuristics import Heuristics
from edgeplanner.optimize.segments.layout import Layout
from edgeplanner.optimize.segments.relaxation import Box, Relaxation, Solution
from edgeplanner.optimize.segments.tree import Start, Tree
from edgeplanner.optimize.segments.warm_state import SegmentWarmState

# Work is that of `Relaxation`, of which a second holds thirty to sixty million. Settling stops short of its aim after
# so much work, if it has proven the gap beside it.
_SETTLING_LIMITS = ((100e6, DEFAULT_GAP), (500e6, 0.01), (2000e6, 1.0))
_IMPATIENT_WORK = 40e6
# Each heuristic's share of all the work. A run that finds no better plan counts several times over.
_FOLLOWING_SHARE, _DIVING_SHARE, _NEIGHBOURHOOD_SHARE = 0.15, 0.5, 0.15
_FRUITLESS = 3
# A solution is a guide to good steps only once the range of β hides less than this share of its cost.
_NARROW = 0.003


class SegmentSearch:
    """`state` is what `warm_state` returned before an edit. Anything else, or one of another network, is ignored."""

    def __init__(self, incumbent: Incumbent, state: object = None) -> None:
        self._incumbent = incumbent
        self._state = state if isinstance(state, SegmentWarmState) and state.fits(incumbent.problem) else None
        self._layout = Layout(incumbent.problem)
        self._relaxation = Relaxation(self._layout, incumbent)
        self._branching = Branching(self._relaxation)
        self._heuristics = Heuristics(self._relaxation, incumbent, self._branching)
        self._spent: Counter[str] = Counter()

    def run(self, patient: bool = True) -> None:
        """Until the incumbent is proven. An impatient search stops sooner, once it has a plan."""
        incumbent, relaxation = self._incumbent, self._relaxation
        self._resume()
        if incumbent.plan is None:  # on a large case this gives a plan long before the root is solved
            self._heuristics.route(np.zeros(len(self._layout.step_item)))
        root = Start(Box(*self._layout.widest_bounds()), relaxation.blank)
        tree = self._tree = Tree(
            relaxation, self._branching, root, lambda: incumbent.target, incumbent.gap, self._look_for_plans
        )
        while not (incumbent.proven or tree.finished or self._effort_is_spent(patient)):
            tree.step()
            incumbent.raise_bound(tree.bound)

    def warm_state(self) -> SegmentWarmState:
        incumbent = self._incumbent
        plan = incumbent.plan or (self._state.plan if self._state else None)
        return SegmentWarmState(incumbent.problem, plan, incumbent.bound if incumbent.plan else 0.0)

    def _resume(self) -> None:
        if self._state is None or self._state.plan is None:
            return
        self._incumbent.offer(*self._state.plan)
        self._incumbent.raise_bound(self._state.bound_for(self._incumbent.problem))
        if not self._incumbent.proven:
            self._heuristics.route(self._layout.steps_of(self._state.plan[0]))

    def _effort_is_spent(self, patient: bool) -> bool:
        incumbent, work = self._incumbent, self._relaxation.work
        if incumbent.plan is None:
            return False
        if not patient:
            return work > _IMPATIENT_WORK
        return incumbent.bounded_effort and any(work > most and incumbent.within(gap) for most, gap in _SETTLING_LIMITS)

    def _look_for_plans(self, solution: Solution, start: Start) -> None:
        heuristics = self._heuristics
        if self._branching.levels_are_whole(solution.point):
            heuristics.round_workloads(solution, start)
            heuristics.route(solution.point[self._layout.steps].round())
            return
        self._run_within(_FOLLOWING_SHARE, heuristics.follow_workloads, solution, start)
        if self._incumbent.plan is None:
            self._run_within(_DIVING_SHARE, heuristics.dive, solution, start)
        elif solution.beta_slack < _NARROW * solution.bound:
            self._run_within(_NEIGHBOURHOOD_SHARE, heuristics.search_neighbourhood, solution, start)

    def _run_within(
        self, share: float, heuristic: Callable[[Solution, Start], None], solution: Solution, start: Start
    ) -> None:
        """If it has had less than its share of all the work so far."""
        before, cost = self._relaxation.work, self._incumbent.cost
        if self._spent[heuristic.__name__] < share * before:
            heuristic(solution, start)
            fruitless = self._incumbent.cost == cost < math.inf
            self._spent[heuristic.__name__] += (self._relaxation.work - before) * (_FRUITLESS if fruitless else 1)


@cache
def load_kernels() -> None:
    """Compile the kernels, or read them from disk, by solving a case of one link."""
    sites = (Site("A", "", "ap", 0, 0, demand=1), Site("E", "", "en", 0, 0, capacity=1))
    case = Case(sites, (Link("A", "E", 1, 1, 0.1, (1,), (0.5,)),), Parameters(1, 1, 1, 1))
    SegmentSearch(Incumbent(Problem.of(case.arrays), 0.1, Clock())).run()
