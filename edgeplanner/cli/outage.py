"""`edgeplanner outage`: what breaks, and what it costs, when part of the network fails and the purchases stay."""

from __future__ import annotations

import argparse
import json
import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from edgeplanner.cli.common import (
    EXIT_CODES,
    add_case_arguments,
    add_executor_arguments,
    check_csv_target,
    print_text,
    read_case,
)
from edgeplanner.cli.terminal import ProgressLines, text_table
from edgeplanner.domain.errors import InputError

if TYPE_CHECKING:
    from edgeplanner.analysis.outage_failure import Failure
    from edgeplanner.analysis.outage_protection import Protection
    from edgeplanner.analysis.outages import OutageRanking

_MOST_ROWS = 20
_TEXT_WIDTH = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case_arguments(parser)
    add = parser.add_argument
    add("--plan", type=Path, metavar="PLAN.csv", help="the plan to test (default: the settled plan)")
    add(
        "--lose",
        action="append",
        default=[],
        metavar="ID",
        help="an EN, a segment, a risk group, or a link as 'AP>EN'; repeat it to lose several at once "
        "(default: rank every single loss)",
    )
    add("--protect", action="store_true", help="find the least added capacity that survives every single loss")
    add_executor_arguments(parser)
    add("--out", type=Path, metavar="TABLE.csv", help="write the table: of the additions, the APs or the ranking")
    add("--json", action="store_true", help="print one JSON object instead of the table")


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.analysis.executors import Executor
    from edgeplanner.analysis.outage_failure import assess_failure
    from edgeplanner.analysis.outage_losses import find_loss
    from edgeplanner.analysis.outage_protection import protect
    from edgeplanner.analysis.outages import rank_outages
    from edgeplanner.files.csv_export import write_csv
    from edgeplanner.files.plan_csv import read_plan
    from edgeplanner.optimize import solve

    if arguments.out:
        check_csv_target(arguments.out, arguments.case)
        if arguments.plan and arguments.out.resolve() == arguments.plan.resolve():
            raise InputError("This file holds the plan, and the table would replace it. Choose another name.")
    case, executor, say = read_case(arguments), Executor(arguments.workers, arguments.scheduler), ProgressLines()
    lost = [find_loss(case, name) for name in arguments.lose]
    if arguments.plan:
        plan = read_plan(case, arguments.plan)
    else:
        say("Settling the plan…")
        result = solve(case, settle=True)
        if result.plan is None:
            print("There is no plan to test.", *result.reasons, file=sys.stderr)
            if arguments.json:
                print_text(json.dumps({"status": result.status, "reasons": list(result.reasons)}, indent=2))
            return EXIT_CODES[result.status]
        plan = result.plan

    findings: list[Failure | OutageRanking | Protection] = []
    ranking = None
    if lost:
        findings.append(assess_failure(case, plan, lost))
    else:
        ranking = rank_outages(case, plan, executor=executor, on_progress=lambda so_far: say(so_far.summary))
        findings.append(ranking)
    record = findings[0].to_dict()
    if arguments.protect:
        findings.append(protect(case, plan, ranking=ranking, executor=executor, on_progress=say))
        record["protect"] = findings[-1].to_dict()
    try:
        if arguments.out:
            write_csv(arguments.out, *findings[-1].table())
    finally:
        print_text(json.dumps(record, indent=2) if arguments.json else "\n\n".join(map(_describe, findings)))
    return 0


def _describe(finding: Failure | OutageRanking | Protection) -> str:
    header, rows = finding.table()
    parts = [textwrap.fill(finding.summary, _TEXT_WIDTH)]
    if rows:
        parts.append(text_table(header, rows[:_MOST_ROWS]))
    if len(rows) > _MOST_ROWS:
        parts.append(f"These are the first {_MOST_ROWS} of {len(rows):,} rows. --out and --json give them all.")
    return "\n\n".join(parts)
