"""Run the tree, and give the heuristics their share of the work."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from edgeplanner.domain.case import Case, Link, Parameters, Site
from edgeplanner.domain.methods import DEFAULT_GAP
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.incumbent import Incumbent
from edgeplanner.optimize.problem import Problem
from edgeplanner.optimize.segments.annealing import Annealing
from edgeplanner.optimize.segments.branching import Branching
from edgeplanner.optimize.segments.gomory import gomory_cuts
from edgeplanner.optimize.segments.heuristics import Heuristics
from edgeplanner.optimize.segments.layout import Layout, fractional
from edgeplanner.optimize.segments.relaxation import Box, Relaxation, Solution
from edgeplanner.optimize.segments.rows import standing_rows
from edgeplanner.optimize.segments.thrift import ThriftyIncumbent
from edgeplanner.optimize.segments.tree import Start, Tree
from edgeplanner.optimize.segments.warm_state import SegmentWarmState

# Work is that of `Relaxation`, of which a second holds thirty to sixty million. Settling stops short of its aim after
# so much work, if it has proven the gap beside it.
_SETTLING_LIMITS = ((100e6, DEFAULT_GAP), (500e6, 0.01), (2000e6, 1.0))
_SETTLING_WORK_WITHOUT_PLAN = 700e6
_IMPATIENT_WORK = 40e6
_THRIFT_RATIO = 2  # while there is no plan, the side problem has this many times the work of the real one
# Each heuristic's share of all the work. A run that finds no better plan counts several times over.
_SHARE, _RESCUE_SHARE, _FAR_SHARE = 0.15, 0.25, 0.5
_FRUITLESS = 3
# Annealing runs when the best plan is more than the first above a node's bound, and for longer past the second.
_NEAR, _FAR = 0.005, 0.05
# Most proofs are done within so much work, and sooner without neighbourhood searches.
_QUICK_WORK = 150e6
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
        root = Start(Box(*self._layout.widest_bounds()), self._relaxation.blank)
        self._tree = Tree(
            self._relaxation, self._branching, root, lambda: incumbent.target, incumbent.gap, self._look_for_plans
        )

    def run(self, patient: bool = True) -> None:
        """Until the incumbent is proven. An impatient search stops sooner, once it has a plan."""
        incumbent = self._incumbent
        self._resume()
        if incumbent.plan is not None and not patient:  # a diagnosis may bring a plan that buys everything
            self._heuristics.trim(*incumbent.plan)
        if incumbent.problem.data.delay_penalty == 0:
            self._save_money(_IMPATIENT_WORK)
        while not (self._finished or self._effort_is_spent(patient)):
            self._step()
            if incumbent.plan is None and not self._finished:
                self._save_money(_THRIFT_RATIO * self._relaxation.work)

    @property
    def _finished(self) -> bool:
        return self._incumbent.proven or self._tree.finished

    def _step(self) -> None:
        if self._tree.nodes == 0 and self._incumbent.plan is None:
            # On a large case this gives a plan long before the root is solved.
            self._heuristics.route(np.zeros(len(self._layout.step_item)))
        self._tree.step()
        self._incumbent.raise_bound(self._tree.bound)

    @cached_property
    def _thrift(self) -> SegmentSearch | None:
        applies = ThriftyIncumbent.applies(self._incumbent, self._layout.step_price)
        return SegmentSearch(ThriftyIncumbent(self._incumbent, self._layout.step_price)) if applies else None

    def _save_money(self, work: float) -> None:
        """Search the side problem until it has had this much work in all, or has given what was wanted of it."""
        incumbent, before = self._incumbent, self._incumbent.cost
        while not incumbent.proven and (side := self._thrift) and not side._finished and side._relaxation.work < work:
            side._step()
            if incumbent.plan is not None and incumbent.problem.data.delay_penalty > 0:
                break
        if incumbent.plan is not None and incumbent.cost < before and not incumbent.proven:
            self._heuristics.trim(*incumbent.plan)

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
            return incumbent.bounded_effort and work > _SETTLING_WORK_WITHOUT_PLAN
        if not patient:
            return work > _IMPATIENT_WORK
        return incumbent.bounded_effort and any(work > most and incumbent.within(gap) for most, gap in _SETTLING_LIMITS)

    def _look_for_plans(self, solution: Solution, start: Start) -> None:
        heuristics, incumbent, point = self._heuristics, self._incumbent, solution.point
        if self._branching.levels_are_whole(point):
            if len(fractional(point, self._layout.workloads)):
                self._run_within(_SHARE, heuristics.round_workloads, solution, start)
            else:
                heuristics.round_workloads(solution, start)
            heuristics.route(point[self._layout.steps].round())
            return
        self._run_within(_SHARE, heuristics.follow_workloads, solution, start)
        hope = solution.bound + solution.beta_slack
        far = hope < (1 - _FAR) * incumbent.cost
        if hope < (1 - _NEAR) * incumbent.cost:
            share = _RESCUE_SHARE if incumbent.plan is None else _FAR_SHARE if far else _SHARE
            self._run_within(share, heuristics.anneal, solution, start)
        # These solve many LPs, so they are kept for where annealing has failed or does not apply.
        if far and (incumbent.plan is None or self._layout.overflows):
            for heuristic in (heuristics.overbuy, heuristics.dive):
                self._run_within(_RESCUE_SHARE, heuristic, solution, start)
        is_slow = self._relaxation.work > _QUICK_WORK or self._layout.overflows
        if is_slow and solution.beta_slack < _NARROW * solution.bound:
            self._run_within(_SHARE, heuristics.search_neighbourhood, solution, start)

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
    incumbent = Incumbent(Problem.of(case.arrays), 0.1, Clock())
    SegmentSearch(incumbent).run()
    # That needs no rounding and no Gomory cut.
    layout = Layout(incumbent.problem)
    point, rows = np.zeros(layout.column_count), standing_rows(layout)
    Annealing(layout).run(point, 0, 0)
    gomory_cuts(layout, rows, [np.zeros(len(rows.upper))], point, *layout.widest_bounds())
