"""Solve a case over a range of settings."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from edgeplanner import optimize
from edgeplanner.analysis.comparison import stress_test
from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.analysis.sweep_definition import UNLIMITED, Axis, Point, SweepDefinition
from edgeplanner.analysis.sweep_results import Sweep, SweepRow
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_GAP, DEFAULT_METHOD, METHODS

# A low guess at one solve. It only decides whether workers start before the first point has been timed.
_SECONDS_PER_LINK = 0.0005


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

    With `stress`, each plan's mean actual cost is measured too. `on_progress` gets the sweep so far after each point.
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
    task = partial(_solve_point, case, definition)
    with closing(executor.run(task, points, prepare=optimize.warm_up, expected_seconds=guess)) as finished:
        for _, rows in finished:
            yield rows


def _solve_point(base: Case, definition: SweepDefinition, point: Point) -> tuple[SweepRow, ...]:
    try:
        case = definition.case_at(base, point)
    except InputError as error:
        return tuple(SweepRow(point, method, "invalid", reasons=(str(error),)) for method in definition.methods)
    if UNLIMITED in point:
        return tuple(_solve(case, definition, point, method) for method in definition.methods if METHODS[method].robust)
    rows = tuple(_solve(case, definition, point, method) for method in definition.methods)
    return _stressed(case, rows, definition.stress) if definition.stress else rows


def _solve(case: Case, definition: SweepDefinition, point: Point, method: str) -> SweepRow:
    try:
        result = optimize.solve(
            case, method, gap=definition.gap, time_limit=definition.time_limit, seed=definition.seed
        )
    except InputError as error:  # this point is past the method's size limit
        return SweepRow(point, method, "invalid", reasons=(str(error),))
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


def _stressed(case: Case, rows: tuple[SweepRow, ...], options: StressOptions) -> tuple[SweepRow, ...]:
    """The rows with their actual costs, all from the same random numbers."""
    # The first plan's workload aims a storm. As in a comparison, that is the robust plan's where there is one.
    robust_first = sorted(rows, key=lambda row: not METHODS[row.method].robust)
    plans = {row.method: row.plan for row in robust_first if row.plan is not None}
    if not plans:
        return rows
    summaries = {name: outcome.summary for name, outcome in stress_test(case, plans, options).schemes.items()}
    return tuple(
        replace(row, mean=summary.mean, p95=summary.p95, breach_share=summary.breach_share)
        if (summary := summaries.get(row.method))
        else row
        for row in rows
    )
