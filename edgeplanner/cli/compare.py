"""`edgeplanner compare`: stress-test several schemes on the same random scenarios."""

from __future__ import annotations

import argparse
import json
import textwrap
from dataclasses import replace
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
from edgeplanner.cli.terminal import ProgressLines, text_table
from edgeplanner.domain.methods import DEFAULT_SDDU_SCENARIOS, DISTRIBUTIONS, METHODS

if TYPE_CHECKING:
    from edgeplanner.analysis.comparison_results import Comparison
    from edgeplanner.analysis.stress import StressOptions
    from edgeplanner.domain.units import Units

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
    add("--scenarios", type=int, metavar="N", help="scenarios for the actual cost (default 1000)")
    add("--stress", metavar="NAME", help="spread, burst or storm (default storm)")
    add("--seed", type=int, metavar="N", help="seeds the schemes and the scenarios (default 0)")
    add(
        "--case",
        dest="paper_case",
        type=int,
        choices=(1, 2),
        help="the paper's Case 1, in which load does not slow a link, or Case 2 (default)",
    )
    add(
        "--routing",
        choices=("resolve", "fixed"),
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
    add(
        "--settle",
        action="store_true",
        help="give the figures of the window: settle the robust plan, and use the scenarios that the project has saved",
    )
    add_limit_arguments(parser)
    add("--solver", default="highs", metavar="NAME", help="the solver of the MILP methods (default %(default)s)")
    add_executor_arguments(parser)
    add("--out", type=Path, metavar="TABLE.csv", help="write the table, with a row for each scheme")
    add("--costs-out", type=Path, metavar="COSTS.csv", help="write every scenario's costs")
    add("--json", action="store_true", help="print one JSON object instead of the table")


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.analysis.comparison import compare
    from edgeplanner.analysis.executors import Executor
    from edgeplanner.analysis.storms import base_plan, storm_aim, storm_options
    from edgeplanner.analysis.stress import StressOptions
    from edgeplanner.files.csv_export import write_csv
    from edgeplanner.files.loading import load_project
    from edgeplanner.optimize import solve

    options, say = _options(arguments, StressOptions()), ProgressLines()
    for path in filter(None, (arguments.out, arguments.costs_out)):
        check_csv_target(path, arguments.case)
    case, solved, aim = read_case(arguments), [], None
    if arguments.settle:
        say("Settling the plan…")
        project = load_project(arguments.case, arguments.scenario)
        options = _options(arguments, storm_options(project))
        solved = [solve(case, gap=arguments.gap, time_limit=arguments.time_limit, settle=True)]
        scenario = project.scenarios[project.current]
        aim = solved[0].plan and storm_aim(case, base_plan(project, scenario), solved[0].plan)
    comparison = compare(
        case,
        arguments.methods,
        options,
        gap=arguments.gap,
        time_limit=arguments.time_limit,
        solver=arguments.solver,
        sddu_scenarios=arguments.sddu_scenarios,
        distribution=arguments.distribution,
        solved=solved,
        aim=aim,
        settle=arguments.settle,
        executor=Executor(arguments.workers, arguments.scheduler),
        on_progress=lambda so_far: say(f"[{so_far.progress:4.0%}] {so_far.activity}"),
    )
    try:
        if arguments.out:
            write_csv(arguments.out, *comparison.table(case.units))
        if arguments.costs_out:
            write_csv(arguments.costs_out, *comparison.scenario_table(case.units))
    finally:
        print_text(json.dumps(comparison.to_dict(), indent=2) if arguments.json else _describe(comparison, case.units))
    return _exit_code(comparison)


def _options(arguments: argparse.Namespace, usual: StressOptions) -> StressOptions:
    given = {name: getattr(arguments, name) for name in ("stress", "scenarios", "seed")}
    given["load_effect"] = arguments.paper_case and arguments.paper_case == 2
    given["reroute"] = arguments.routing and arguments.routing == "resolve"
    return replace(usual, **{name: value for name, value in given.items() if value is not None})


def _describe(comparison: Comparison, units: Units) -> str:
    """The table on its side, so that a few schemes fit a terminal, with the verdict and any caveats."""
    header, rows = comparison.table(units)
    table = text_table(["", *comparison.schemes], list(zip(header, *rows, strict=True))[1:])
    notes = [comparison.verdict]
    if any(scheme.breached.any() for scheme in comparison.schemes.values()):
        notes.append("A scenario that breaks a limit stays in the costs, priced as if the limit were lifted.")
    notes += [f"{name}: {' '.join(scheme.reasons)}" for name, scheme in comparison.schemes.items() if scheme.reasons]
    paragraphs = [textwrap.fill(note, _TEXT_WIDTH) for note in notes]
    return "\n\n".join([f"Actual cost in {comparison.options.description}", table, *paragraphs])


def _exit_code(comparison: Comparison) -> int:
    """As for `solve` if a robust method or every scheme has no plan. A baseline with none is only a finding."""
    schemes = comparison.schemes.values()
    nothing_planned = all(scheme.plan is None for scheme in schemes)
    failed = (scheme for scheme in schemes if scheme.plan is None and (nothing_planned or METHODS[scheme.name].robust))
    return next((EXIT_CODES[scheme.status] for scheme in failed), 0)
