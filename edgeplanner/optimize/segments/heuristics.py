"""Turn LP solutions into plans."""

from __future__ import annotations

import math

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats
from edgeplanner.optimize.incumbent import Incumbent
from edgeplanner.optimize.segments.branching import Branching, either_side, fractional
from edgeplanner.optimize.segments.relaxation import Box, Relaxation, Solution
from edgeplanner.optimize.segments.tree import Start, Tree

_DIVE_BATCHES = 8
_DIVE_PRECISION = 1e-3
_ROUTING_PRECISION = 1e-5
# Steps this much dearer than the best plan may still lead to a better one, as the workload and the steps settle.
_NEAR = 0.003
_NEIGHBOURHOOD_NODES = 15
_BETA_MARGIN = 0.05
_SURE = 0.99
_AGREE = 0.1


class Heuristics:
    def __init__(self, relaxation: Relaxation, incumbent: Incumbent, branching: Branching) -> None:
        self._relaxation, self._incumbent, self._layout = relaxation, incumbent, relaxation.layout
        self._branching = branching
        self._whole = Box(*self._layout.widest_bounds())
        self._routing = relaxation.blank  # its rows hold for any steps, since the other bounds stay at their widest
        self._routed: set[bytes] = set()

    def _cutoff(self) -> float:
        return min(self._incumbent.cost * (1 - 0.01 * self._incumbent.gap), self._incumbent.problem.ceiling)

    def follow_workloads(self, solution: Solution, _: Start) -> None:
        """Take the steps that pay at the solution's workloads, and those that the LP is sure of."""
        point = solution.point
        self.route(self._steps_for(point, point[self._layout.steps] > _SURE))

    def dive(self, solution: Solution, start: Start) -> None:
        """Hold β, and round the steps a few at a time, the clearest first. Slower, but it sees the delay limits."""
        layout, relaxation, point = self._layout, self._relaxation, solution.point
        box, checkpoint = start.box.narrowed(layout.beta, point[layout.beta], point[layout.beta]), start.checkpoint
        while len(undecided := fractional(point, layout.steps)):
            order = undecided[np.argsort(-point[undecided], kind="stable")][: 1 + len(undecided) // _DIVE_BATCHES]
            chosen = order[: max(1, np.count_nonzero(point[order] > 0.5))]
            whole = (point[chosen] > 0.3).astype(float)
            for trial in (box.narrowed(chosen, whole, whole), box.narrowed(chosen[0], 1 - whole[0], 1 - whole[0])):
                relaxation.restore(checkpoint)
                if found := relaxation.solve(trial, (1 + _NEAR) * self._cutoff(), _DIVE_PRECISION, curved=False):
                    point, box, checkpoint = found.point, trial, relaxation.checkpoint()
                    break
            else:
                return
        self.route(point[layout.steps].round())

    def search_neighbourhood(self, solution: Solution, _: Start) -> None:
        """Keep the steps on which the solution and the best plan agree, and give the rest a small tree (RINS)."""
        layout, plan = self._layout, self._incumbent.plan
        if plan is None:
            return
        steps, beta = layout.steps_of(plan[0]), solution.point[layout.beta]
        agreed = np.flatnonzero(np.abs(solution.point[layout.steps] - steps) < _AGREE)
        box = self._whole.narrowed(layout.steps.start + agreed, steps[agreed], steps[agreed])
        box = box.narrowed(layout.beta, (1 - _BETA_MARGIN) * beta, (1 + _BETA_MARGIN) * beta)
        tree = Tree(
            self._relaxation,
            self._branching,
            Start(box, self._routing),
            self._cutoff,
            self._incumbent.gap,
            self.follow_workloads,
            quick=True,
        )
        while not tree.finished and tree.nodes < _NEIGHBOURHOOD_NODES:
            tree.step()

    def route(self, steps: Floats) -> None:
        """Find the best workloads for the steps, then the steps for those workloads, and so on while that helps."""
        relaxation, best = self._relaxation, None
        while (key := np.packbits(steps > 0.5).tobytes()) not in self._routed:
            self._routed.add(key)
            box = self._whole.narrowed(self._layout.steps, steps, steps)
            relaxation.restore(self._routing)
            cutoff = min((1 + _NEAR) * self._cutoff(), best[0].bound if best else math.inf)
            if not (solution := relaxation.solve(box, cutoff, _ROUTING_PRECISION, curved=False)):
                break
            self._routing = relaxation.checkpoint()
            best, steps = (solution, Start(box, self._routing)), self._steps_for(solution.point, steps < 0)
        if best and best[0].bound < self._cutoff():
            self.round_workloads(*best)

    def round_workloads(self, solution: Solution, start: Start) -> None:
        """For a solution whose steps are whole. One switch or workload at a time goes to the cheaper side."""
        layout, relaxation, point = self._layout, self._relaxation, solution.point
        steps = point[layout.steps].round()
        box, checkpoint = start.box.narrowed(layout.steps, steps, steps), start.checkpoint
        while len(left := fractional(point, layout.switches)) or len(left := fractional(point, layout.workloads)):
            column = left[np.abs(point[left] - point[left].round()).argmin()]
            fine, cutoff, rounded = solution.bound * (1 + 10 * _ROUTING_PRECISION), self._cutoff(), None
            for branch in sorted(either_side(column, point), key=lambda branch: branch.distance):
                relaxation.restore(checkpoint)
                if trial := relaxation.solve(narrower := branch.applied(box), cutoff, _ROUTING_PRECISION, curved=False):
                    cutoff, rounded = trial.bound, (trial, narrower, relaxation.checkpoint())
                    if trial.bound <= fine:
                        break
            if rounded is None:
                return
            solution, box, checkpoint = rounded
            point = solution.point
        self._incumbent.offer(layout.levels_of(steps), point[layout.workloads].round().astype(np.int64))

    def _steps_for(self, point: Floats, wanted: Flags) -> Floats:
        """The wanted steps, then those that save more than they cost, best value first, while the budget lasts."""
        layout, data, price = self._layout, self._layout.data, self._layout.step_price
        excess = data.deviation * data.item_loads(point[layout.workloads]) - point[layout.beta]
        saving = np.where(wanted, np.inf, data.delay_penalty * layout.step_thickness * excess[layout.step_item])
        worthwhile = np.flatnonzero(saving > price)
        order = worthwhile[np.argsort(price[worthwhile] / saving[worthwhile], kind="stable")].tolist()
        steps, left, is_first = np.zeros(len(price)), layout.network.free_budget, np.diff(layout.step_item, prepend=-1)
        for step in order * 2:  # twice, for a step that is better value than the one it needs
            if not steps[step] and (is_first[step] or steps[step - 1]) and price[step] <= left:
                steps[step], left = 1.0, left - price[step]
        return steps
