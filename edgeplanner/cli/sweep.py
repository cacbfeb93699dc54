"""`edgeplanner sweep`: solve a case over a range of settings, and write the table as it grows."""

from __future__ import annotations

import argparse
import math
import sys
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from edgeplanner.cli.common import (
    EXIT_BAD_INPUT,
    add_case_arguments,
    add_executor_arguments,
    add_limit_arguments,
    check_csv_target,
    method_names,
    print_text,
    read_settings,
)
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.settings import ladder_of

if TYPE_CHECKING:
    from edgeplanner.analysis.executors import Executor
    from edgeplanner.analysis.sweep_definition import Axis, SweepDefinition
    from edgeplanner.analysis.sweep_results import Sweep, SweepRow

# The file is written whole, so that it is never torn. A very long table waits for this multiple of its last write.
_WRITE_SPACING = 10
_SLOW_WRITE_SECONDS = 0.05


def add_arguments(parser: argparse.ArgumentParser) -> None:
    from edgeplanner.analysis.presets import PRESETS

    add_case_arguments(parser)
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="NAME=V1,V2,...",
        help="a setting and its values, or a range FROM:TO:STEP; once or twice",
    )
    parser.add_argument(
        "--preset",
        choices=PRESETS,
        metavar="NAME",
        help=f"a ready-made sweep, fitted to the case: {', '.join(PRESETS)}",
    )
    parser.add_argument(
        "--methods", type=method_names, metavar="M1,M2,...", help="the schemes to solve (default fast, or the preset's)"
    )
    parser.add_argument("--stress", metavar="NAME", help="also measure the actual cost under spread, burst or storm")
    parser.add_argument("--scenarios", type=int, metavar="N", help="scenarios for the actual cost (default 1000)")
    parser.add_argument("--seed", type=int, default=0, help="seeds the schemes and the scenarios (default 0)")
    parser.add_argument("--settle", action="store_true", help="settle each robust plan, as the window does")
    add_limit_arguments(parser)
    add_executor_arguments(parser)
    parser.add_argument("--out", required=True, type=Path, metavar="TABLE.csv", help="the table to write")


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.analysis.executors import Executor
    from edgeplanner.analysis.sweep_results import Sweep
    from edgeplanner.files.loading import load_case

    executor = Executor(arguments.workers, arguments.scheduler)
    axes, settings = tuple(map(_parse_axis, arguments.vary)), read_settings(arguments)
    held = _held_with(axes, settings)
    case = load_case(arguments.case, arguments.scenario)
    case = case.with_settings(**{name: value for name, value in settings.items() if name not in held})
    definition = _definition(case, axes, arguments)
    definition = replace(definition, held=tuple((dict(definition.held) | held).items()))
    check_csv_target(arguments.out, arguments.case)
    sweep = _solve_and_write(Sweep(case, definition), executor, arguments.out)
    print_text(f"Wrote {arguments.out}. {sweep.summary}")
    return EXIT_BAD_INPUT if all(row.status == "invalid" for row in sweep.rows) else 0


def _held_with(axes: tuple[Axis, ...], settings: dict[str, float | None]) -> dict[str, float]:
    """The settings of a ladder that is varied. Alone, such a one could put a level out of range."""
    varied = {ladder_of(axis.name) for axis in axes} - {None}
    return {name: value for name, value in settings.items() if ladder_of(name) in varied and value is not None}


def _definition(case: Case, axes: tuple[Axis, ...], arguments: argparse.Namespace) -> SweepDefinition:
    from edgeplanner.analysis.presets import PRESETS
    from edgeplanner.analysis.stress import StressOptions
    from edgeplanner.analysis.sweep_definition import SweepDefinition

    if arguments.preset:
        definition = PRESETS[arguments.preset].fit(case).with_axes(axes)
    elif axes:
        definition = SweepDefinition(axes)
    else:
        raise InputError("Say what to vary, as in --vary budget=0,10,20, or choose a --preset.")
    stress = definition.stress
    given = {name: value for name in ("stress", "scenarios") if (value := getattr(arguments, name)) is not None}
    if stress or given:
        stress = replace(stress or StressOptions(), **given, seed=arguments.seed)
    if arguments.methods is not None:
        definition = replace(definition, methods=arguments.methods)
    if arguments.time_limit is not None:
        definition = replace(definition, time_limit=arguments.time_limit)
    return replace(definition, stress=stress, gap=arguments.gap, seed=arguments.seed, settle=arguments.settle)


def _parse_axis(text: str) -> Axis:
    from edgeplanner.analysis.sweep_definition import Axis

    name, equals, values = text.partition("=")
    if not equals:
        raise InputError(f"--vary {text}: Write a name and its values, such as --vary budget=0,10,20.")
    return Axis.parse(name, values)


def _solve_and_write(sweep: Sweep, executor: Executor, path: Path) -> Sweep:
    from edgeplanner.analysis.sweep import solve_points
    from edgeplanner.files.atomic import is_stream
    from edgeplanner.files.csv_export import write_csv

    # A pipe cannot be written again, so it gets the table once, at the end.
    written, due = sweep, math.inf if is_stream(path) else 0.0
    try:
        with closing(solve_points(sweep.case, sweep.definition, executor)) as points:
            for rows in points:
                done, sweep = len(sweep.rows), sweep.with_rows(rows)
                if len(sweep.rows) == done:
                    continue
                if (started := time.monotonic()) >= due:
                    write_csv(path, *sweep.table())
                    written, seconds = sweep, time.monotonic() - started
                    due = started + _WRITE_SPACING * seconds if seconds > _SLOW_WRITE_SECONDS else 0.0
                for number, row in enumerate(rows, done + 1):
                    print(f"[{number}/{sweep.expected_rows}] {_describe(sweep, row)}", file=sys.stderr)
    finally:
        if sweep.rows and sweep is not written:
            write_csv(path, *sweep.table())
        if 0 < len(sweep.rows) < sweep.expected_rows:
            print(f"{path} keeps the {len(sweep.rows)} finished rows of {sweep.expected_rows}.", file=sys.stderr)
    return sweep


def _describe(sweep: Sweep, row: SweepRow) -> str:
    point = " ".join(f"{name}={value:g}" for name, value in zip(sweep.definition.names, row.point, strict=True))
    outcome = row.status if row.cost is None else f"{row.status}, cost {row.cost:.6g}, payment {row.payment:.6g}"
    reasons = row.reasons if row.status == "invalid" else ()
    return ". ".join([f"{point} {row.method}: {outcome}", *reasons])
