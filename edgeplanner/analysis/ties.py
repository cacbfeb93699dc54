"""Ties: choices that could go another way for all but the same cost."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from edgeplanner.analysis.purchase_list import TIE_SHARE
from edgeplanner.domain.case import Case, ItemKey
from edgeplanner.domain.changes import compare_plans
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.evaluation import evaluate
from edgeplanner.domain.patch import Values
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Progress, Result
from edgeplanner.optimize import WarmStart, solve

_LEAST_SECONDS = 3.0
_TIMES_THE_FIRST_SOLVE = 5


class Replanner:
    """Plans a solved case again with other rules for a few items. Each solve starts from the same warm state."""

    def __init__(self, result: Result, on_progress: Callable[[Progress], None] | None = None) -> None:
        self.case, self._on_progress = result.case, on_progress
        self.seconds = max(_LEAST_SECONDS, _TIMES_THE_FIRST_SOLVE * result.seconds)
        self._warm_start: WarmStart | None = None

    def solve(
        self, rules: Mapping[ItemKey, Values], gap: float, on_progress: Callable[[Progress], None] | None = None
    ) -> Result:
        options: dict[str, Any] = {"gap": gap, "time_limit": self.seconds}
        if self._warm_start is None:
            self._warm_start = WarmStart()
            solve(self.case, **options, on_progress=self._on_progress, warm_start=self._warm_start)
        case = with_rules(self.case, rules)
        listener = on_progress or self._on_progress
        return solve(case, **options, on_progress=listener, warm_start=copy.copy(self._warm_start))


def with_rules(case: Case, rules: Mapping[ItemKey, Values]) -> Case:
    items: list[Any] = [replace(item, **rules[item.key]) if item.key in rules else item for item in case.items]
    return replace(case, links=tuple(items[: len(case.links)]), segments=tuple(items[len(case.links) :]))


class _Decided(Exception):
    """Ends a solve as soon as it is known on which side of a cost the best plan lies."""

    def __init__(self, plan: Plan | None) -> None:
        self.plan = plan


def tied_changes(
    before: Plan, after: Result, *, on_progress: Callable[[frozenset[ItemKey]], None] | None = None
) -> frozenset[ItemKey]:
    """The items whose level differs only by a tie: under `after`'s inputs, keeping the old level costs within 0.01%.

    `on_progress` gets the ties found so far, and may raise to end the search.
    """
    if after.plan is None or after.cost is None:
        return frozenset()
    case, most = after.case, after.cost * (1 + TIE_SHARE)
    old = {change.key: change.before for change in compare_plans(before, after.plan)}
    old = {key: level for key, level in old.items() if _may_have(case, key, level)}
    ties: set[ItemKey] = set()

    def report(_: object = None) -> None:
        if on_progress:
            on_progress(frozenset(ties))

    def decide(progress: Progress) -> None:
        report()
        if progress.cost is not None and progress.cost <= most:
            raise _Decided(progress.plan)
        if progress.lower_bound is not None and progress.lower_bound > most:
            raise _Decided(None)

    if _is_within(case, before, most):
        return frozenset(old)
    planner = Replanner(after, report)
    for key, level in old.items():
        if key in ties:
            continue
        try:
            result = planner.solve({key: {"pinned_level": level}}, TIE_SHARE / 2, decide)
            plan = result.plan if result.cost is not None and result.cost <= most else None
        except _Decided as decided:
            plan = decided.plan
        if plan is not None:  # it shows a tie for every old level that it has
            levels = plan.levels
            ties.update(each for each, its_level in old.items() if levels.get(each, 0) == its_level)
        report()
    return frozenset(ties)


def _may_have(case: Case, key: ItemKey, level: int) -> bool:
    return key in case.item_index and level <= case.level_count and case.arrays.allowed[case.item_index[key], level]


def _is_within(case: Case, plan: Plan, most: float) -> bool:
    try:
        evaluation = evaluate(case, plan)
    except InputError:  # it is a plan for another network
        return False
    return not evaluation.breaches and evaluation.cost <= most
