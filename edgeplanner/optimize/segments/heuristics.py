"""Turn LP solutions into plans."""

from __future__ import annotations

import math
from itertools import cycle

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.optimize.incumbent import Incumbent
from edgeplanner.optimize.segments.annealing import Annealing
from edgeplanner.optimize.segments.branching import Branching, either_side
from edgeplanner.optimize.segments.layout import fractional
from edgeplanner.optimize.segments.relaxation import Box, Checkpoint, Relaxation, Solution
from edgeplanner.optimize.segments.tree import Start, Tree

# Precisions are shares of the cost. Steps are compared roughly, and only the best are routed finely.
_DIVE_PRECISION, _ROUGH_PRECISION, _FINE_PRECISION = 1e-3, 2e-4, 1e-5
_DIVE_BATCHES = 8
# Steps this much dearer than the best plan may still lead to a better one, as the workload and the steps settle.
_NEAR = 0.003
_SURE = 0.99  # the LP's value of a step that it has as good as taken
_AGREE = 0.1  # how far the LP's value of a step may be from the best plan's, for the two to agree
_NEIGHBOURHOOD_NODES = 15
_BETA_MARGIN = 0.05
# The share of the cost that rounding in batches may lose, if it rounds one workload of every AP.
_ROUNDING_LOSS = 1e-3
# Annealing's first temperatures, as shares of one AP's cost. The lowest is for a solution that only needs rounding.
_TEMPERATURES = (0.003, 0.03, 0.01, 0.06)
_EFFORT_PER_LINK, _MOST_EFFORT = 2500, 20e6
_WORK_PER_EFFORT, _PRICING_WORK = 0.4, 5

Solved = tuple[Solution, Start]


class Heuristics:
    def __init__(self, relaxation: Relaxation, incumbent: Incumbent, branching: Branching) -> None:
        self._relaxation, self._incumbent, self._layout = relaxation, incumbent, relaxation.layout
        self._branching = branching
        self._whole = Box(*self._layout.widest_bounds())
        self._routing = relaxation.blank  # its rows hold for any steps, since the other bounds stay at their widest
        self._annealing, self._temperatures = Annealing(self._layout), cycle(_TEMPERATURES)
        self._patience = 1.0
        self._routed: set[bytes] = set()

    def _cutoff(self) -> float:
        return min(self._incumbent.cost * (1 - 0.01 * self._incumbent.gap), self._incumbent.problem.ceiling)

    def follow_workloads(self, solution: Solution, _: Start) -> None:
        """Take the steps that pay at the solution's workloads, and those that the LP is sure of."""
        point = solution.point
        self.route(self._steps_for(point, point[self._layout.steps] > _SURE))

    def anneal(self, solution: Solution, _: Start) -> None:
        """Best where limits are tight, and a solution is far from any plan that keeps them. A fruitless run makes the
        next one longer."""
        cost = self._incumbent.cost
        self._anneal(solution, next(self._temperatures), self._patience)
        if self._incumbent.cost == cost:
            self._patience = min(self._patience * (2 if cost < math.inf else 4), _MOST_EFFORT)

    def _anneal(self, solution: Solution, temperature: float, patience: float = 1) -> bool:
        """Whether it met any plan. It cannot buy units beyond a capacity."""
        data = self._layout.data
        if self._layout.overflows:
            return False
        effort = min(patience * _EFFORT_PER_LINK * data.link_count, _MOST_EFFORT)
        self._relaxation.charge(int(_WORK_PER_EFFORT * effort))
        if plan := self._annealing.run(solution.point, temperature * solution.bound / data.ap_count, effort):
            self._incumbent.offer(*plan)
        return plan is not None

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

    def overbuy(self, solution: Solution, _: Start) -> None:
        """For tight delay limits: spend the whole budget, route, and give back what the plan can do without."""
        layout, data, point = self._layout, self._layout.data, solution.point
        spike = (data.deviation * data.item_loads(point[layout.workloads]))[layout.step_item] * layout.step_thickness
        value = spike / np.maximum(layout.step_price, 1e-12)
        steps = self._take_in_order(np.lexsort((-value, -point[layout.steps].round(2))))
        box = self._whole.narrowed(layout.steps, steps, steps)
        routed = self._reroute(box, self._routing, math.inf)
        if routed and (workloads := self._whole_workloads(*routed, math.inf)) is not None:
            self.trim(layout.levels_of(steps), workloads)

    def trim(self, levels: Ints, workloads: Ints) -> None:
        """Offer a plan without the steps that do not pay and that no limit needs, the dearest first."""
        layout, problem = self._layout, self._incumbent.problem
        carries = layout.data.item_loads(workloads) > 0
        steps = layout.steps_of(levels) * carries[layout.step_item]
        cost, is_last = problem.cost(layout.levels_of(steps), workloads), np.diff(layout.step_item, append=-1) != 0
        taken = np.flatnonzero(steps)
        for step in taken[np.argsort(-layout.step_price[taken], kind="stable")].tolist():
            if is_last[step] or not steps[step + 1]:
                self._relaxation.charge(_PRICING_WORK * layout.column_count)
                steps[step] = 0.0
                if (lower := problem.cost(layout.levels_of(steps), workloads)) < cost:
                    cost = lower
                else:
                    steps[step] = 1.0
        self._incumbent.offer(layout.levels_of(steps), workloads)
        self.route(steps)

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
        best: Solved | None = None
        while (key := np.packbits(steps > 0.5).tobytes()) not in self._routed:
            self._routed.add(key)
            box = self._whole.narrowed(self._layout.steps, steps, steps)
            cutoff = min((1 + _NEAR) * self._cutoff(), best[0].bound if best else math.inf)
            if not (routed := self._reroute(box, self._routing, cutoff, _ROUGH_PRECISION)):
                break
            best, self._routing = routed, routed[1].checkpoint
            steps = self._steps_for(routed[0].point, steps < 0)
        if best and best[0].bound < self._cutoff() and (best := self._reroute(*best[1], self._cutoff())):
            self.round_workloads(*best)

    def round_workloads(self, solution: Solution, start: Start) -> None:
        """Make a plan of a solution whose steps are whole. Where annealing meets none, the LP may still find one."""
        if len(fractional(solution.point, self._layout.workloads)) and self._anneal(solution, _TEMPERATURES[0]):
            return
        if (workloads := self._whole_workloads(solution, start, self._cutoff())) is not None:
            self._incumbent.offer(self._layout.levels_of(solution.point[self._layout.steps]), workloads)

    def _whole_workloads(self, solution: Solution, start: Start, cutoff: float) -> Ints | None:
        """Switches go first, then workloads: many at once while that is cheap."""
        layout, point = self._layout, solution.point
        steps = point[layout.steps].round()
        start, batch = Start(start.box.narrowed(layout.steps, steps, steps), start.checkpoint), layout.data.ap_count
        while len(left := fractional(point, layout.switches)) or len(left := fractional(point, layout.workloads)):
            left = left[np.argsort(np.abs(point[left] - point[left].round()), kind="stable")]
            batch = min(batch, len(left) // 2)
            if batch > 1:
                rounded = self._round_together(left[:batch], solution, start, cutoff)
                batch = 2 * batch if rounded else batch // 2
            elif rounded := self._round_one(left[0], solution, start, cutoff):
                batch = 2
            else:
                return None
            solution, start = rounded or (solution, start)
            point = solution.point
        return point[layout.workloads].round().astype(np.int64)

    def _round_together(self, chosen: Ints, solution: Solution, start: Start, cutoff: float) -> Solved | None:
        values = solution.point[chosen]
        whole, up = values.round(), values.round() > values
        box = start.box.narrowed(chosen, np.where(up, whole, -np.inf), np.where(up, np.inf, whole))
        cheap = solution.bound * (1 + _ROUNDING_LOSS * len(chosen) / self._layout.data.ap_count)
        return self._reroute(box, start.checkpoint, min(math.nextafter(cheap, math.inf), cutoff))

    def _round_one(self, column: int, solution: Solution, start: Start, cutoff: float) -> Solved | None:
        """To the nearer side if that is cheap, and otherwise to the cheaper side."""
        rounded = None
        for branch in sorted(either_side(column, solution.point), key=lambda branch: branch.distance):
            if trial := self._reroute(branch.applied(start.box), start.checkpoint, cutoff):
                cutoff, rounded = trial[0].bound, trial
                if cutoff <= solution.bound * (1 + 10 * _FINE_PRECISION):
                    break
        return rounded

    def _reroute(
        self, box: Box, checkpoint: Checkpoint, cutoff: float, precision: float = _FINE_PRECISION
    ) -> Solved | None:
        self._relaxation.restore(checkpoint)
        solution = self._relaxation.solve(box, cutoff, precision, curved=False)
        return (solution, Start(box, self._relaxation.checkpoint())) if solution else None

    def _steps_for(self, point: Floats, wanted: Flags) -> Floats:
        """The wanted steps, then those that save more than they cost, best value first, while the budget lasts."""
        layout, data, price = self._layout, self._layout.data, self._layout.step_price
        excess = data.deviation * data.item_loads(point[layout.workloads]) - point[layout.beta]
        saving = np.where(wanted, np.inf, data.delay_penalty * layout.step_thickness * excess[layout.step_item])
        worthwhile = np.flatnonzero(saving > price)
        return self._take_in_order(worthwhile[np.argsort(price[worthwhile] / saving[worthwhile], kind="stable")])

    def _take_in_order(self, order: Ints) -> Floats:
        layout, price = self._layout, self._layout.step_price
        steps, left, is_first = np.zeros(len(price)), layout.network.free_budget, np.diff(layout.step_item, prepend=-1)
        for step in order.tolist() * 2:  # twice, for a step that is better value than the one it needs
            if not steps[step] and (is_first[step] or steps[step - 1]) and price[step] <= left:
                steps[step], left = 1.0, left - price[step]
        return steps
