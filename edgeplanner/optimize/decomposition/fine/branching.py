"""Reliability branching: split where the bounds of both parts are expected to rise most.

The expectation is a pseudocost: the mean rise that the same split has given elsewhere in the tree. A split that has
not been tried yet is tried, by solving both parts (strong branching).
"""

from __future__ import annotations

import math
from collections import defaultdict

from edgeplanner.optimize.decomposition.fine.nodes import Node, NodeSolver
from edgeplanner.optimize.decomposition.fine.solutions import KIND, ON_COUNT, ON_LEVEL, SHARE, STAKE, SUBJECT, THRESHOLD

_TRIALS = 4  # of strong branching, at each node
_RELIABLE = 1  # the trials after which a pseudocost is trusted
# What a node's value lacks of the target counts as at most this share of it, as the first plans can be far off.
_MOST_LACKING = 5e-4
# These two are shares of what it lacks. β is split first while its interval costs the bound more than the one.
_BETA_SHARE = 0.6
_LEAST_GAIN = 0.01
_FEW_LEVELS = 2

_TRIED = 4  # the place in a history of its number of trials
Split = list[float]  # a row of the table in `solutions`


class Brancher:
    def __init__(self, solver: NodeSolver) -> None:
        self._solver = solver
        # The rises below and above, the fractions that they were for, and the number of trials.
        self._history: dict[tuple[float, ...], list[float]] = defaultdict(lambda: [0.0] * 5)

    def children(self, node: Node, target: float, trials: int = _TRIALS) -> list[Node]:
        """Both parts of the best split, solved. There are none if there is nothing to split."""
        lacking = min(target - node.value, _MOST_LACKING * abs(node.value))
        if node.low < node.high and (not len(node.splits) or node.beta_error > _BETA_SHARE * lacking):
            return self._split_beta(node, target)
        floor = _LEAST_GAIN * max(lacking, 1e-9)
        ranked = sorted(((self._expected(split, floor, lacking), split) for split in _candidates(node)), reverse=True)
        best_score, best_split, best_parts = -1.0, None, []
        for score, split in ranked:
            parts = []
            if trials and len(ranked) > 1 and self._history[self._key(split)][_TRIED] < _RELIABLE:
                trials -= 1
                parts = self.solved_parts(node, split, target)
                score = math.prod(max(floor, self._rise(node, part, target)) for part in parts)
                if all(part.bound >= target for part in parts):
                    return parts
            elif best_split and not trials and self._history[self._key(split)][_TRIED] < _RELIABLE:
                continue
            if score > best_score:
                best_score, best_split, best_parts = score, split, parts
        return best_parts or (self.solved_parts(node, best_split, target) if best_split else [])

    def solved_parts(self, node: Node, split: Split, target: float) -> list[Node]:
        parts = [self._solver.solve(self.part(node, split, above), target) for above in (False, True)]
        below, above = (self._rise(node, part, target) for part in parts)
        # The second history is of all such splits, and stands in for one that is still untried.
        for key in (self._key(split), (split[KIND], split[STAKE] > 1)):
            history = self._history[key]
            for index, amount in enumerate((below, above, split[SHARE], 1 - split[SHARE], 1)):
                history[index] += amount
        return parts

    def part(self, node: Node, split: Split, above: bool) -> Node:
        """The child on one side of the split, not yet solved."""
        kind, subject, threshold, part = split[KIND], int(split[SUBJECT]), int(split[THRESHOLD]), node.child()
        if kind == ON_COUNT:
            rows = self._solver.rows
            row = rows.ens + 1 + subject + rows.counts * above
            part.limits = node.limits.copy()
            part.limits[row] = (-(threshold + 1) if above else threshold) / rows.units[row]
        elif kind == ON_LEVEL:
            part.ranges[subject, slice(threshold + 1) if above else slice(threshold + 1, None), 1] = -1
        elif above:
            part.ranges[subject, :, 0] = part.ranges[subject, :, 0].clip(min=threshold + 1)
        else:
            part.ranges[subject, :, 1] = part.ranges[subject, :, 1].clip(max=threshold)
        return part

    def _split_beta(self, node: Node, target: float) -> list[Node]:
        lower, upper, middle = node.child(), node.child(), (node.low + node.high) / 2
        lower.high, upper.low = middle, middle
        if node.high - node.low < 1e-8 * node.high:
            lower.high, upper.low = node.low, node.high
        return [self._solver.solve(part, target) for part in (lower, upper)]

    def _expected(self, split: Split, floor: float, lacking: float) -> float:
        history = self._history[self._key(split)]
        if not history[_TRIED]:
            history = self._history[split[KIND], split[STAKE] > 1]
        share = split[SHARE]
        if not history[_TRIED]:
            return lacking * lacking * share * (1 - share) * (100 if split[KIND] == ON_COUNT else 1)
        below, above = history[0] / history[2] * share, history[1] / history[3] * (1 - share)
        return min(max(below, floor), 1.5 * lacking) * min(max(above, floor), 1.5 * lacking)

    @staticmethod
    def _key(split: Split) -> tuple[float, ...]:
        return split[KIND], split[SUBJECT], split[THRESHOLD] if split[KIND] == ON_LEVEL else split[STAKE] > 1

    @staticmethod
    def _rise(node: Node, part: Node, target: float) -> float:
        most = min(1.5 * (target - node.value), 0.003 * abs(node.value))
        return max(0.0, min((part.bound if part.value == math.inf else part.value) - node.value, most))


def _candidates(node: Node) -> list[Split]:
    """Where hardly any level is fractional, it is the budget that cuts one in two. Closing that link would only pass
    the fraction on to a link of about the same price, so only a count will do."""
    kinds = node.splits[:, KIND]
    counts_only = (kinds == ON_COUNT).any() and (kinds == ON_LEVEL).sum() <= _FEW_LEVELS
    return (node.splits[kinds == ON_COUNT] if counts_only else node.splits).tolist()
