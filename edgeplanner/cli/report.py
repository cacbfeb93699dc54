"""`edgeplanner report`: a report, workbook, GeoJSON file or map picture, by the suffix of --out."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from edgeplanner.cli.common import EXIT_CODES, add_case_arguments, method_names, print_text, read_settings
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_GAP, DEFAULT_METHOD, DISTRIBUTIONS, METHODS

if TYPE_CHECKING:
    from edgeplanner.domain.project import Project
    from edgeplanner.reports.contents import Report, Tell
    from edgeplanner.reports.request import ReportRequest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case_arguments(parser)
    parser.add_argument(
        "--out", required=True, type=Path, metavar="FILE", help="ends in .html, .pdf, .xlsx, .geojson or .png (the map)"
    )
    parser.add_argument("--appendix", action="store_true", help="put the long tables in a PDF too")
    parser.add_argument(
        "--study-time", type=float, metavar="S",
        help="seconds each for the purchases' worth, the outages and the assumptions (default 20); 0 leaves them out",
    )  # fmt: skip
    solving = parser.add_argument_group("solving", "A project's scenario has its own defaults for these.")
    solving.add_argument("--method", choices=METHODS, help=f"how to plan (default {DEFAULT_METHOD})")
    solving.add_argument("--gap", type=float, help=f"the relative gap to prove (default {DEFAULT_GAP})")
    solving.add_argument("--time-limit", type=float, metavar="S", help="stop each solve after so many seconds")
    solving.add_argument("--seed", type=int, metavar="N", help="for every random draw (default 0)")
    solving.add_argument("--sddu-scenarios", type=int, metavar="N", help="how many draws sddu plans for (default 20)")
    solving.add_argument("--distribution", choices=DISTRIBUTIONS, help="what sddu draws from (default uniform)")
    testing = parser.add_argument_group("stress tests", "A project has its own defaults for these.")
    testing.add_argument(
        "--methods", type=method_names, metavar="M1,M2", help="the schemes to compare with (default fast,nh,rand)"
    )
    testing.add_argument(
        "--scenarios", type=int, metavar="N", help="for each stress (default 1000); 0 runs no stress test"
    )
    testing.add_argument("--stress", help="spread, burst or storm (default), for comparing the schemes")
    testing.add_argument("--fixed-routing", action="store_true", help="keep the planned workload in every scenario")


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.files.atomic import atomic_write
    from edgeplanner.reports.contents import solve_report
    from edgeplanner.reports.wording import findings, recommendation

    write, request = _writer(arguments.out), _request(arguments)
    tell = _progress_line()
    # Opened first, so that a place that cannot be written is refused before the wait.
    with atomic_write(arguments.out) as file:
        report = solve_report(request, tell)
        file.write(write(report, tell))
    tell("")
    reasons = [] if report.result.plan else findings(report)
    print_text("\n".join([recommendation(report), *reasons, f"Wrote {arguments.out}"]))
    return EXIT_CODES[report.result.status]


def _writer(path: Path) -> Callable[[Report, Tell], bytes]:
    from edgeplanner.reports.formats import WRITERS

    suffix = path.suffix.lower()
    if suffix in WRITERS:
        return WRITERS[suffix]
    if suffix not in (".pdf", ".png"):
        raise InputError(
            "The name does not say which format. End it in .html, .pdf, .xlsx, .geojson or .png.", str(path)
        )
    try:
        from edgeplanner.gui.exports.printing import PRINTERS
    except ImportError as error:
        raise InputError(
            f"This format needs Qt, which did not load ({error}). Write .html instead.", str(path)
        ) from None
    return PRINTERS[suffix]


def _request(arguments: argparse.Namespace) -> ReportRequest:
    from edgeplanner.analysis.storms import storm_options
    from edgeplanner.reports.request import DEFAULT_METHODS, ReportRequest
    from edgeplanner.reports.studies import DEFAULT_SECONDS

    project = _project(arguments)
    given = {name: getattr(arguments, name) for name in ("method", "gap", "time_limit", "seed", "distribution")}
    given["scenarios"] = arguments.sddu_scenarios
    chosen = {name: value for name, value in given.items() if value is not None}
    try:
        options = replace(project.scenarios[project.current].options, **chosen)
    except InputError as error:
        raise InputError(error.problem) from None  # a flag has no column
    storms = {name: getattr(arguments, name) for name in ("stress", "scenarios", "seed")}
    storms["reroute"] = False if arguments.fixed_routing else None
    storms = {name: value for name, value in storms.items() if value is not None}
    stress = None if arguments.scenarios == 0 else replace(storm_options(project), **storms)
    seconds = DEFAULT_SECONDS if arguments.study_time is None else arguments.study_time
    if not seconds >= 0:
        raise InputError(f"--study-time cannot be {seconds:g}. Enter a number of seconds, 0 or more.")
    methods = arguments.methods or DEFAULT_METHODS
    # The name alone: a reader has no use for the writer's folders.
    source = [Path(arguments.case).resolve().name]
    source += [] if arguments.scenario is None else ["--scenario", arguments.scenario]
    source += [word for setting in arguments.set for word in ("--set", setting)]
    project = project.with_scenario(project.current, options=options)
    return ReportRequest(project, tuple(source), stress, methods, study_seconds=seconds, appendix=arguments.appendix)


def _project(arguments: argparse.Namespace) -> Project:
    from edgeplanner.files.loading import load_project

    project, settings = load_project(arguments.case, arguments.scenario), read_settings(arguments)
    case = project.scenarios[project.current].case
    return project.with_case(project.current, case.with_settings(**settings)) if settings else project


def _progress_line() -> Tell:
    def tell(activity: str) -> None:
        if sys.stderr.isatty():
            print(f"\r{activity:<72}\r", end="", file=sys.stderr, flush=True)

    return tell
