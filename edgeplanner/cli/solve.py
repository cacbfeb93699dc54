"""`edgeplanner solve`."""

from __future__ import annotations

import argparse
import json
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from edgeplanner.cli.common import (
    EXIT_CODES,
    add_case_arguments,
    add_limit_arguments,
    check_csv_target,
    print_text,
    read_case,
)
from edgeplanner.domain.methods import DEFAULT_METHOD, DEFAULT_SDDU_SCENARIOS, DISTRIBUTIONS, METHODS
from edgeplanner.optimize.clock import OutOfTime

if TYPE_CHECKING:
    from edgeplanner.domain.result import Progress

_PROGRESS_SECONDS = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case_arguments(parser)
    parser.add_argument("--method", choices=METHODS, default=DEFAULT_METHOD, help="default %(default)s")
    add_limit_arguments(parser)
    parser.add_argument(
        "--settle", action="store_true", help="give the one plan that the window settles on, aiming at a gap of 0.01%%"
    )
    parser.add_argument("--within", metavar="PLAN.csv", help="buy nothing that costs more than in this approved plan")
    parser.add_argument("--solver", default="highs", help="the Pyomo solver for the MILP methods (default highs)")
    parser.add_argument("--seed", type=int, default=0, help="for rand and sddu (default 0)")
    parser.add_argument(
        "--sddu-scenarios", type=int, default=DEFAULT_SDDU_SCENARIOS, metavar="N", help="for sddu (default %(default)s)"
    )
    parser.add_argument("--distribution", choices=DISTRIBUTIONS, default="uniform", help="for sddu (default uniform)")
    parser.add_argument("--out", metavar="PLAN.csv", help="write the plan")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.cli.solve_summary import summary_object, summary_text
    from edgeplanner.domain.light import light_warning
    from edgeplanner.files.plan_csv import read_plan, write_plan
    from edgeplanner.optimize import solve

    case = read_case(arguments)
    if arguments.out:
        check_csv_target(arguments.out, arguments.case)
    warnings = [warning] if (warning := light_warning(case)) else []
    for warning in warnings:
        print(f"edgeplanner: check the case. {warning}", file=sys.stderr)
    with _progress_printer() as on_progress:
        result = solve(
            case,
            arguments.method,
            gap=arguments.gap,
            time_limit=arguments.time_limit,
            on_progress=on_progress,
            solver=arguments.solver,
            seed=arguments.seed,
            sddu_scenarios=arguments.sddu_scenarios,
            distribution=arguments.distribution,
            settle=arguments.settle,
            within=read_plan(case, arguments.within) if arguments.within else None,
        )
    try:
        if arguments.out and result.plan is not None:
            write_plan(result.case, result.plan, arguments.out)
        elif arguments.out:
            print(f"edgeplanner: there is no plan, so {arguments.out} was not written.", file=sys.stderr)
    finally:
        as_json = arguments.json and json.dumps({**summary_object(result), "warnings": warnings}, indent=2)
        print_text(as_json or summary_text(result))
    return EXIT_CODES[result.status]


@contextmanager
def _progress_printer() -> Iterator[Callable[[Progress], None]]:
    """Prints a line each second. Ctrl+C acts as the time limit, and so keeps the best plan; a second one quits."""
    printed, interrupted = 0.0, False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        if interrupted:
            raise KeyboardInterrupt
        interrupted = True

    def report(progress: Progress) -> None:
        nonlocal printed
        if interrupted:
            raise OutOfTime
        if progress.seconds >= printed + _PROGRESS_SECONDS:
            printed = progress.seconds
            cost, bound, gap = _shown(progress.cost), _shown(progress.lower_bound), _shown(progress.gap, ".3%")
            print(f"{progress.seconds:7.1f} s   cost {cost}   bound {bound}   gap {gap}", file=sys.stderr)

    if threading.current_thread() is not threading.main_thread():
        yield report
        return
    usual = signal.signal(signal.SIGINT, interrupt)
    try:
        yield report
    finally:
        signal.signal(signal.SIGINT, usual)


def _shown(value: float | None, style: str = ",.7g") -> str:
    return "none yet" if value is None else format(value, style)
