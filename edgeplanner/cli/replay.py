"""`edgeplanner replay`."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from edgeplanner.cli.common import EXIT_CODES, add_case_arguments, check_csv_target, print_text, read_case
from edgeplanner.cli.log_flags import add_period_flags, progress_printer
from edgeplanner.cli.source_flags import add_delay_flags, add_text_flags, delay_sources
from edgeplanner.cli.terminal import text_table

if TYPE_CHECKING:
    from edgeplanner.domain.case import Case
    from edgeplanner.importing.sources import Source
    from edgeplanner.replay.results import Replay

_APS_SHOWN = 30
_HEADINGS = ("AP", "windows", "promise ms", "held %", "limit ms", "over %", "unhardened", "mean ms", "unhardened")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "With no --delays, the log that the case was imported from is replayed, from where that stopped."
    add_case_arguments(parser)
    add = parser.add_argument
    add("--plan", metavar="PLAN.csv", help="the plan to replay (default: the one that solve --settle gives)")
    add_period_flags(add)
    add("--window", metavar="LENGTH", help="such as 1h (default: the shortest in which most used links have a sample)")
    add("--out", metavar="FILE.csv", help="write each AP's delay in each window")
    add("--json", action="store_true", help="print one JSON object")
    add = parser.add_argument_group("the log").add_argument
    add_delay_flags(add)
    add_text_flags(add)


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.files.csv_export import write_csv
    from edgeplanner.files.plan_csv import read_plan
    from edgeplanner.replay.run import NoPlan, replay_plan
    from edgeplanner.replay.wording import WINDOW_HEADER, window_rows

    case, sources = read_case(arguments), delay_sources(arguments)
    if arguments.out:
        check_csv_target(arguments.out, arguments.case, arguments.plan, *_logs(case, sources))
    plan = read_plan(case, arguments.plan) if arguments.plan else None
    choices = {name: getattr(arguments, name) for name in ("times", "since", "until", "window")}
    try:
        replay = replay_plan(case, plan, sources, **choices, on_progress=progress_printer())
    except NoPlan as error:
        print(f"edgeplanner: {error}", file=sys.stderr)
        return EXIT_CODES["infeasible"]
    if arguments.out:
        write_csv(arguments.out, WINDOW_HEADER, window_rows(replay))
    print_text(json.dumps(replay.as_json(), indent=2) if arguments.json else _as_text(replay))
    return 0


def _logs(case: Case, given: tuple[Source, ...]) -> list[Path]:
    from edgeplanner.importing.calibration.remembered_log import remembered_log

    own = remembered_log(case.provenance)
    return [source.path for source in (*given, *(own.sources if own else ()))]


def _as_text(replay: Replay) -> str:
    from edgeplanner.replay.wording import CAVEAT, ap_rows, verdict

    rows = [row for row in ap_rows(replay) if row[2]]
    lines = [text_table(_HEADINGS, list(map(_cells, rows[:_APS_SHOWN])))]
    if len(rows) > _APS_SHOWN:
        lines.append(f"and {len(rows) - _APS_SHOWN:,} more; --json lists all")
    remarks = [*(f"Check: {warning}" for warning in replay.warnings), *(f"- {n}" for n in (*replay.notes, CAVEAT))]
    return "\n\n".join("\n".join(part) for part in (list(filter(None, verdict(replay)[1:])), lines, remarks) if part)


def _cells(row: tuple) -> tuple:
    ap, name, scored, promise, held, limit, over, over_before, mean, mean_before, _ = row
    numbers = (promise, 100 * held, limit, 100 * over, 100 * over_before, mean, mean_before)
    return name or ap, scored, *(round(number, 2 if number < 10 else 1) for number in numbers)
