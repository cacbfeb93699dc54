"""Solve a case over a range of settings."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import lru_cache, partial

from edgeplanner import optimize
from edgeplanner.analysis.comparison import stress_test
from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.storms import BasePlan, same_traffic, storm_aim
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.analysis.sweep_definition import UNLIMITED, Axis, Point, SweepDefinition
from edgeplanner.analysis.sweep_results import Sweep, SweepRow
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_GAP, DEFAULT_METHOD, METHODS
from edgeplanner.domain.plan import Plan

# A low guess at one solve. It only decides whether workers start before the first point has been timed.
_SECONDS_PER_LINK = 0.0001


def sweep(
    case: Case,
    vary: Mapping[str, Iterable[float]],
    methods: Sequence[str] = (DEFAULT_METHOD,),
    *,
    stress: StressOptions | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    seed: int = 0,
    settle: bool = False,
    executor: Executor | None = None,
    on_progress: Callable[[Sweep], None] | None = None,
) -> Sweep:
    """Solve each method at each combination of one or two settings: `sweep(case, {"budget": [0, 10, 20]})`.

    With `stress`, each plan's mean actual cost is measured too. `seed` is for the schemes; `stress` has its own.
    With `settle`, each robust plan is the one that `solve(settle=True)` gives.
    `on_progress` gets the sweep so far after each point.
    """
    axes = tuple(Axis(name, tuple(values)) for name, values in vary.items())
    if isinstance(stress, str):
        raise InputError(f"The stress needs its options. Write stress=StressOptions({stress!r}).")
    chosen = (methods,) if isinstance(methods, str) else tuple(methods)
    definition = SweepDefinition(axes, chosen, stress=stress, gap=gap, time_limit=time_limit, seed=seed, settle=settle)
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
    guess = len(points) * len(case.items) * _SECONDS_PER_LINK
    task = partial(_solve_point, case, definition)
    with closing(executor.run(task, points, prepare=optimize.warm_up, expected_seconds=guess)) as finished:
        for _, rows in finished:
            yield rows


def _solve_point(base: Case, definition: SweepDefinition, point: Point) -> tuple[SweepRow, ...]:
    unlimited = UNLIMITED in point
    methods = [method for method in definition.methods if METHODS[method].robust or not unlimited]
    try:
        case = definition.case_at(base, point)
        rows = tuple(_solve(case, definition, point, method) for method in methods)
        if definition.stress is None or unlimited:
            return rows
        aim = _storm_aim(base, definition, point) if definition.stress.stress == "storm" else None
        return _with_actual_costs(rows, case, definition.stress, aim)
    except InputError as error:  # the settings make no case, or one past a size limit
        return tuple(SweepRow(point, method, "invalid", reasons=(str(error),)) for method in methods)


def _solve(case: Case, definition: SweepDefinition, point: Point, method: str) -> SweepRow:
    settle = definition.settle and method == DEFAULT_METHOD
    result = optimize.solve(
        case, method, gap=definition.gap, time_limit=definition.time_limit, seed=definition.seed, settle=settle
    )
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


def _with_actual_costs(
    rows: tuple[SweepRow, ...], case: Case, stress: StressOptions, aim: Plan | None
) -> tuple[SweepRow, ...]:
    plans = {row.method: row.plan for row in rows if row.plan is not None}
    schemes = stress_test(case, plans, stress, aim=aim).schemes if plans else {}
    return tuple(
        replace(row, mean=summary.mean, p95=summary.p95, breach_share=summary.breach_share)
        if row.method in schemes and (summary := schemes[row.method].summary)
        else row
        for row in rows
    )


def _storm_aim(base: Case, definition: SweepDefinition, point: Point) -> Plan | None:
    """The plan whose workload a storm aims at: the project's, or else the robust one, as in a comparison.

    The budget, prices and impacts of the point are left out of it. Otherwise the storm would move with them, and so
    would the cost of a plan that hardens nothing.
    """
    case = definition.network_at(base, point)
    if definition.aim is not None and same_traffic(base, case):
        return definition.aim
    own = _robust_or_calm_plan(case, definition.gap, definition.time_limit, definition.settle)
    return own if definition.aim is None else storm_aim(case, BasePlan(base, definition.aim), own)


@lru_cache(maxsize=4)
def _robust_or_calm_plan(case: Case, gap: float, time_limit: float | None, settle: bool) -> Plan | None:
    return optimize.solve(case, gap=gap, time_limit=time_limit, settle=settle).plan or optimize.solve(case, "nh").plan
