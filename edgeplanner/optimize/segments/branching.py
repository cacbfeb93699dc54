"""Choose where to split a box, by pseudo-costs that start from strong branching."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.segments.layout import fractional
from edgeplanner.optimize.segments.relaxation import Box, Checkpoint, Relaxation, Solution

# A probe adds no rows, so it says less than a real branch does. It only stands in until there has been one.
_RELIABLE_TRIALS = 1
_PROBES = 4
_PROBE_ITERATIONS = 40
# β is split at once when its range hides this many times the gap that is left. Otherwise it competes by its score.
_URGENT_BETA_SLACK = 3.0
_BETA_WEIGHT = 0.2
DOWN, UP = 0, 1


class Branch(NamedTuple):
    column: int
    side: int
    limit: float  # the column's new upper bound going down, or its new lower bound going up
    distance: float  # from the parent's solution

    def applied(self, box: Box) -> Box:
        low, high = (-math.inf, self.limit) if self.side == DOWN else (self.limit, math.inf)
        return box.narrowed(self.column, low, high)


class Branching:
    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._layout = relaxation, relaxation.layout
        self._gains = np.zeros((2, self._layout.decision_count))
        self._trials = np.zeros((2, self._layout.decision_count))

    def learn(self, branch: Branch, gain: float) -> None:
        if branch.distance > 1e-4:
            self._gains[branch.side, branch.column] += max(gain, 0.0) / branch.distance
            self._trials[branch.side, branch.column] += 1

    def levels_are_whole(self, point: Floats) -> bool:
        return not len(fractional(point, self._layout.steps))

    def choose(
        self, solution: Solution, box: Box, checkpoint: Checkpoint, cutoff: float, *, probing: bool
    ) -> list[Branch]:
        """Two branches, the more promising first. None if the box holds a single plan."""
        layout, point = self._layout, solution.point
        candidates = fractional(point, slice(layout.unmet.start, layout.switches.stop))
        if not len(candidates):
            candidates = fractional(point, layout.workloads)
        if not len(candidates):
            return self._off_rejected_plan(point, box)
        room = cutoff - solution.bound
        if solution.beta_slack >= _URGENT_BETA_SLACK * min(room, 0.01 * solution.bound) > 0:
            return self._split_beta(point, box, solution.beta_slack)

        above = point[candidates] - np.floor(point[candidates])
        gains = self._rates(candidates) * np.stack((above, 1 - above))
        unsure = np.flatnonzero(self._trials[:, candidates].min(axis=0) < _RELIABLE_TRIALS)
        for index in unsure[np.argsort(-_score(gains, room)[unsure], kind="stable")][: _PROBES * probing]:
            for branch in either_side(candidates[index], point):
                bound = self._relaxation.probe(checkpoint, branch.applied(box), cutoff, _PROBE_ITERATIONS)
                gains[branch.side, index] = min(bound, cutoff) - solution.bound
                self.learn(branch, gains[branch.side, index])
        best = int(_score(gains, room).argmax())
        beta_gain = solution.beta_slack * (self._gains[:, layout.beta].sum() + 0.3)
        beta_gain /= self._trials[:, layout.beta].sum() + 1
        if _BETA_WEIGHT * _score(np.full(2, beta_gain), room) > _score(gains[:, best], room):
            return self._split_beta(point, box, solution.beta_slack)
        branches = either_side(candidates[best], point)
        return branches if gains[DOWN, best] < gains[UP, best] else branches[::-1]

    def _split_beta(self, point: Floats, box: Box, slack: float) -> list[Branch]:
        """At the solution's β, where both halves then estimate (1 − h)β exactly."""
        beta = self._layout.beta
        margin = 0.01 * (box.high[beta] - box.low[beta])
        limit = min(max(point[beta], box.low[beta] + margin), box.high[beta] - margin)
        return [Branch(beta, side, limit, slack) for side in (DOWN, UP)]

    def _off_rejected_plan(self, point: Floats, box: Box) -> list[Branch]:
        """The solution is whole within the LP's tolerance, but its exact price did not close the box."""
        whole = slice(0, self._layout.beta)
        undecided = np.flatnonzero(box.low[whole] < box.high[whole])
        if not len(undecided):
            return []
        values = point[undecided]
        is_step = undecided >= self._layout.steps.start
        column = undecided[np.lexsort((is_step * values, np.abs(values - values.round())))[-1]]
        below = min(math.floor(point[column]), box.high[column] - 1)
        return [Branch(column, DOWN, below, 0.0), Branch(column, UP, below + 1, 0.0)]

    def _rates(self, candidates: Ints) -> Floats:
        gains, trials = self._gains[:, candidates], self._trials[:, candidates]
        usual = (gains.sum() + 1e-3) / (trials.sum() + 1e-3)
        return np.where(trials > 0, gains / np.maximum(trials, 1), usual)


def either_side(column: int, point: Floats) -> list[Branch]:
    below = math.floor(point[column])
    above = point[column] - below
    return [Branch(column, DOWN, below, above), Branch(column, UP, below + 1, 1 - above)]


def _score(gains: Floats, room: float) -> Floats:
    gains = np.clip(gains, 1e-6 * room, room)
    return gains[DOWN] * gains[UP]
