"""Solve a case over a range of settings."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import cast

from edgeplanner import optimize
from edgeplanner.analysis.comparison import compare
from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.analysis.sweep_definition import UNLIMITED, Axis, Point, SweepDefinition
from edgeplanner.analysis.sweep_results import Sweep, SweepRow
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_GAP, DEFAULT_METHOD, METHODS
from edgeplanner.domain.result import Status

# Low guesses at one solve. They only decide whether workers start before the first point has been timed.
_SECONDS_PER_LINK = 0.0001
_SLOW_SOLVE_SECONDS = 2.0
_SLOW_METHODS = ("sddu", "e-rddu", "rddu")


def sweep(
    case: Case,
    vary: Mapping[str, Iterable[float]],
    methods: Sequence[str] = (DEFAULT_METHOD,),
    *,
    stress: StressOptions | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    on_progress: Callable[[Sweep], None] | None = None,
) -> Sweep:
    """Solve each method at each combination of one or two settings: `sweep(case, {"budget": [0, 10, 20]})`.

    With `stress`, each plan's mean actual cost is measured too, and the seed is that of `stress`.
    `on_progress` gets the sweep so far after each point.
    """
    axes = tuple(Axis(name, tuple(values)) for name, values in vary.items())
    chosen = (methods,) if isinstance(methods, str) else tuple(methods)
    definition = SweepDefinition(axes, chosen, stress=stress, gap=gap, time_limit=time_limit, seed=seed)
    so_far = Sweep(case, definition)
    with closing(solve_points(case, definition, executor or Executor())) as points:
        for rows in points:
            so_far = so_far.with_rows(rows)
            if on_progress:
                on_progress(so_far)
    return so_far


def solve_points(
    case: Case, definition: SweepDefinition, executor: Executor
) -> Generator[tuple[SweepRow, ...], None, None]:
    """Yield each point's rows as it finishes.

    Every point is solved from nothing. A warm start would be quicker, but would make a row depend on which point its
    worker happened to solve before.
    """
    points = definition.unlimited_points + definition.points
    guess = len(points) * len(definition.methods) * len(case.links) * _SECONDS_PER_LINK
    guess += len(points) * _SLOW_SOLVE_SECONDS * sum(method in _SLOW_METHODS for method in definition.methods)
    task = partial(_solve_point, case, definition)
    with closing(executor.run(task, points, prepare=optimize.warm_up, expected_seconds=guess)) as finished:
        for _, rows in finished:
            yield rows


def _solve_point(base: Case, definition: SweepDefinition, point: Point) -> tuple[SweepRow, ...]:
    unlimited = UNLIMITED in point
    methods = [method for method in definition.methods if METHODS[method].robust or not unlimited]
    try:
        case = definition.case_at(base, point)
        if definition.stress and not unlimited:
            return _compare(case, definition, definition.stress, point)
        return tuple(_solve(case, definition, point, method) for method in methods)
    except InputError as error:  # the settings make no case, or one past a size limit
        return tuple(SweepRow(point, method, "invalid", reasons=(str(error),)) for method in methods)


def _solve(case: Case, definition: SweepDefinition, point: Point, method: str) -> SweepRow:
    result = optimize.solve(case, method, gap=definition.gap, time_limit=definition.time_limit, seed=definition.seed)
    return SweepRow(
        point,
        method,
        result.status,
        result.plan,
        cost=result.cost,
        payment=result.payment,
        gap=result.gap,
        limits_broken=len(result.evaluation.breaches) if result.evaluation else None,
        reasons=result.reasons,
    )


def _compare(case: Case, definition: SweepDefinition, stress: StressOptions, point: Point) -> tuple[SweepRow, ...]:
    comparison = compare(case, definition.methods, stress, gap=definition.gap, time_limit=definition.time_limit)
    return tuple(
        SweepRow(
            point,
            method,
            cast(Status, scheme.status),
            scheme.plan,
            cost=scheme.worst_case,
            payment=scheme.payment,
            gap=scheme.gap,
            limits_broken=len(scheme.broken_limits) if scheme.plan else None,
            mean=scheme.summary.mean if scheme.summary else None,
            p95=scheme.summary.p95 if scheme.summary else None,
            breach_share=scheme.summary.breach_share if scheme.summary else None,
            reasons=scheme.reasons,
        )
        for method, scheme in comparison.schemes.items()
    )
