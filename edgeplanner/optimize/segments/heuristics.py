"""Turn LP solutions into plans."""

from __future__ import annotations

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.optimize.incumbent import Incumbent
from edgeplanner.optimize.segments.branching import either_side, fractional
from edgeplanner.optimize.segments.relaxation import Box, Relaxation, Solution
from edgeplanner.optimize.segments.tree import Start

_DIVE_BATCH = 8
_ROUND_UP_FROM = 0.3
_DIVE_PRECISION = 2e-4
_ROUTING_PRECISION = 1e-5


class Heuristics:
    def __init__(self, relaxation: Relaxation, incumbent: Incumbent) -> None:
        self._relaxation, self._incumbent, self._layout = relaxation, incumbent, relaxation.layout
        self._whole = Box(*self._layout.widest_bounds())
        self._routed: set[bytes] = set()

    @property
    def _cutoff(self) -> float:
        return min(self._incumbent.cost * (1 - 0.01 * self._incumbent.gap), self._incumbent.problem.ceiling)

    def dive(self, solution: Solution, start: Start) -> None:
        """Hold β, and round the steps a few at a time, the clearest first."""
        layout, relaxation, point = self._layout, self._relaxation, solution.point
        assert point is not None
        relaxation.restore(start.checkpoint)
        box, cutoff = start.box.narrowed(layout.beta, point[layout.beta], point[layout.beta]), 1.003 * self._cutoff
        point = relaxation.solve(box, cutoff, _DIVE_PRECISION).point
        while point is not None and len(undecided := fractional(point, layout.steps)):
            checkpoint, values = relaxation.checkpoint(), point[undecided]
            order = np.argsort(-values, kind="stable")[: 1 + len(undecided) // _DIVE_BATCH]
            order = order[: max(1, np.count_nonzero(values[order] > 0.5))]
            chosen, whole = undecided[order], (values[order] > _ROUND_UP_FROM).astype(float)
            for trial in (box.narrowed(chosen, whole, whole), box.narrowed(chosen[0], 1 - whole[0], 1 - whole[0])):
                relaxation.restore(checkpoint)
                if (point := relaxation.solve(trial, cutoff, _DIVE_PRECISION).point) is not None:
                    box = trial
                    break
        if point is not None:
            self.route(point[layout.steps].round())

    def route(self, steps: Floats) -> None:
        """Find good workloads for these steps, with every other bound at its widest."""
        key = np.packbits(steps > 0.5).tobytes()
        if key in self._routed:
            return
        self._routed.add(key)
        relaxation, box = self._relaxation, self._whole.narrowed(self._layout.steps, steps, steps)
        relaxation.restore(relaxation.blank)
        solution = relaxation.solve(box, self._cutoff, _ROUTING_PRECISION)
        if solution.point is not None:
            self.round_workloads(solution, Start(box, relaxation.checkpoint()))

    def round_workloads(self, solution: Solution, start: Start) -> None:
        """For a solution whose steps are whole. One switch or workload at a time goes to the cheaper side."""
        layout, relaxation, point = self._layout, self._relaxation, solution.point
        assert point is not None
        steps = point[layout.steps].round()
        box, checkpoint = start.box.narrowed(layout.steps, steps, steps), start.checkpoint
        while len(left := fractional(point, layout.switches)) or len(left := fractional(point, layout.workloads)):
            column = left[np.abs(point[left] - point[left].round()).argmin()]
            fine, cutoff, rounded = solution.bound * (1 + 10 * _ROUTING_PRECISION), self._cutoff, None
            for branch in sorted(either_side(column, point), key=lambda branch: branch.distance):
                relaxation.restore(checkpoint)
                trial = relaxation.solve(narrower := branch.applied(box), cutoff, _ROUTING_PRECISION)
                if trial.point is not None:
                    cutoff, rounded = trial.bound, (trial, trial.point, narrower, relaxation.checkpoint())
                    if trial.bound <= fine:
                        break
            if rounded is None:
                return
            solution, point, box, checkpoint = rounded
        self._incumbent.offer(layout.levels_of(steps), point[layout.workloads].round().astype(np.int64))
