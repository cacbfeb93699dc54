"""`edgeplanner assumptions`."""

from __future__ import annotations

import argparse
import json

from edgeplanner.cli.common import EXIT_CODES, add_case_arguments, check_csv_target, print_text, read_case


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case_arguments(parser)
    parser.add_argument("--time-limit", type=float, metavar="S", help="try no more kinds after so many seconds")
    parser.add_argument("--out", metavar="TABLE.csv", help="write the table")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.analysis.assumption_results import Sensitivity
    from edgeplanner.analysis.assumptions import vary_result
    from edgeplanner.cli.terminal import text_table
    from edgeplanner.files.csv_export import write_csv
    from edgeplanner.optimize import solve

    case = read_case(arguments)
    if arguments.out:
        check_csv_target(arguments.out, arguments.case)
    result = solve(case, settle=True)
    found = vary_result(result, time_limit=arguments.time_limit)
    if arguments.out:
        write_csv(arguments.out, *found.table())
    if arguments.json:
        print_text(json.dumps({"status": result.status, **found.to_dict()}, indent=2))
    else:
        today = [f"As it is, the saving is {found.base.saving_words}."] if found.base and found.base.saving else []
        lines = [
            " ".join([*result.reasons, found.summary, *today]),
            "",
            text_table(Sensitivity.HEADER, [row.cells for row in found.rows]),
        ]
        print_text("\n".join([*lines, *(["", *case.provenance.notes] if case.provenance.notes else [])]))
    return EXIT_CODES[result.status]
