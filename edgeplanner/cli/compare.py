"""`edgeplanner compare`: stress-test several schemes on the same random scenarios."""

from __future__ import annotations

import argparse
import json
import sys
import textwrap
import time
from pathlib import Path
from typing import TYPE_CHECKING

from edgeplanner.cli.common import (
    EXIT_CODES,
    add_case_arguments,
    add_executor_arguments,
    add_limit_arguments,
    check_csv_target,
    method_names,
    print_text,
    read_case,
)
from edgeplanner.domain.methods import DEFAULT_SDDU_SCENARIOS, DISTRIBUTIONS, METHODS

if TYPE_CHECKING:
    from edgeplanner.analysis.comparison_results import Comparison

_SECONDS_BETWEEN_LINES = 1.0
_TEXT_WIDTH = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case_arguments(parser)
    add = parser.add_argument
    add(
        "--methods",
        type=method_names,
        default="fast,nh,rand,sddu",
        metavar="M1,M2,...",
        help=f"the schemes, from {', '.join(METHODS)} (default %(default)s)",
    )
    add("--scenarios", type=int, default=1000, metavar="N", help="scenarios for the actual cost (default %(default)s)")
    add("--stress", default="storm", metavar="NAME", help="spread, burst or storm (default %(default)s)")
    add("--seed", type=int, default=0, metavar="N", help="seeds the schemes and the scenarios (default %(default)s)")
    add(
        "--case",
        dest="paper_case",
        type=int,
        choices=(1, 2),
        default=2,
        help="the paper's Case 1, in which load does not slow a link, or Case 2 (default)",
    )
    add(
        "--routing",
        choices=("resolve", "fixed"),
        default="resolve",
        help="solve the workload again in each scenario (default), or hold the planned one",
    )
    add(
        "--sddu-scenarios",
        type=int,
        default=DEFAULT_SDDU_SCENARIOS,
        metavar="N",
        help="scenarios that sddu plans with (default %(default)s)",
    )
    add("--distribution", choices=DISTRIBUTIONS, default="uniform", help="of sddu's scenarios (default %(default)s)")
    add_limit_arguments(parser)
    add("--solver", default="highs", metavar="NAME", help="the solver of the MILP methods (default %(default)s)")
    add_executor_arguments(parser)
    add("--out", type=Path, metavar="TABLE.csv", help="write the table, with a row for each scheme")
    add("--costs-out", type=Path, metavar="COSTS.csv", help="write every scenario's costs")
    add("--json", action="store_true", help="print one JSON object instead of the table")


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.analysis.comparison import compare
    from edgeplanner.analysis.executors import Executor
    from edgeplanner.analysis.stress import StressOptions
    from edgeplanner.files.csv_export import write_csv

    options = StressOptions(
        stress=arguments.stress,
        scenarios=arguments.scenarios,
        seed=arguments.seed,
        load_effect=arguments.paper_case == 2,
        reroute=arguments.routing == "resolve",
    )
    for path in filter(None, (arguments.out, arguments.costs_out)):
        check_csv_target(path, arguments.case)
    comparison = compare(
        read_case(arguments),
        arguments.methods,
        options,
        gap=arguments.gap,
        time_limit=arguments.time_limit,
        solver=arguments.solver,
        sddu_scenarios=arguments.sddu_scenarios,
        distribution=arguments.distribution,
        executor=Executor(arguments.workers, arguments.scheduler),
        on_progress=_ProgressLines(),
    )
    try:
        if arguments.out:
            write_csv(arguments.out, *comparison.table())
        if arguments.costs_out:
            write_csv(arguments.costs_out, *comparison.scenario_table())
    finally:
        print_text(json.dumps(comparison.to_dict(), indent=2) if arguments.json else _describe(comparison))
    return _exit_code(comparison)


class _ProgressLines:
    def __init__(self) -> None:
        self._due = 0.0

    def __call__(self, comparison: Comparison) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _SECONDS_BETWEEN_LINES
            print(f"[{comparison.progress:4.0%}] {comparison.activity}", file=sys.stderr)


def _describe(comparison: Comparison) -> str:
    """The table on its side, so that a few schemes fit a terminal, with the verdict and any caveats."""
    header, rows = comparison.table()
    columns = [["", *header[1:]]]
    columns += [[name, *map(_cell, row[1:])] for name, row in zip(comparison.schemes, rows, strict=True)]
    widths = [max(map(len, column)) for column in columns]
    table = [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
        for name, *cells in zip(*columns, strict=True)
    ]
    notes = [comparison.verdict]
    if any(scheme.breached.any() for scheme in comparison.schemes.values()):
        notes.append("A scenario that breaks a limit stays in the costs, priced as if the limit were lifted.")
    notes += [f"{name}: {' '.join(scheme.reasons)}" for name, scheme in comparison.schemes.items() if scheme.reasons]
    paragraphs = [textwrap.fill(note, _TEXT_WIDTH) for note in notes]
    return "\n\n".join([f"Actual cost in {comparison.options.description}", "\n".join(table), *paragraphs])


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 1 else f"{round(value, 9):.3g}"
    return "-" if value is None else str(value)


def _exit_code(comparison: Comparison) -> int:
    """As for `solve` if a robust method or every scheme has no plan. A baseline with none is only a finding."""
    schemes = comparison.schemes.values()
    nothing_planned = all(scheme.plan is None for scheme in schemes)
    failed = (scheme for scheme in schemes if scheme.plan is None and (nothing_planned or METHODS[scheme.name].robust))
    return next((EXIT_CODES[scheme.status] for scheme in failed), 0)
