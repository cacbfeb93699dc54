"""`edgeplanner purchases`."""

from __future__ import annotations

import argparse
import json
import sys
import time
from typing import TYPE_CHECKING

from edgeplanner.cli.common import EXIT_CODES, add_case_arguments, check_csv_target, print_text, read_case

if TYPE_CHECKING:
    from edgeplanner.analysis.purchase_list import PurchaseList

_PROGRESS_SECONDS = 2.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case_arguments(parser)
    parser.add_argument("--against", metavar="PLAN.csv", help="list what changes from this plan, with the money")
    parser.add_argument("--within", metavar="PLAN.csv", help="only cut from this approved plan, and compare with it")
    parser.add_argument(
        "--time-limit", type=float, metavar="S", help="leave open what is not valued after so many seconds"
    )
    parser.add_argument("--out", metavar="LIST.csv", help="write the purchases, or the changes if there are two plans")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.analysis.purchases import value_purchases
    from edgeplanner.files.csv_export import write_csv
    from edgeplanner.files.plan_csv import read_plan

    case = read_case(arguments)
    if arguments.out:
        check_csv_target(arguments.out, arguments.case, arguments.against, arguments.within)
    against, within = (read_plan(case, path) if path else None for path in (arguments.against, arguments.within))
    progress = _Progress()
    try:
        found = value_purchases(
            case, against=against, within=within, time_limit=arguments.time_limit, on_progress=progress
        )
    except KeyboardInterrupt:  # keep what has been valued
        if progress.latest is None:
            raise
        found = progress.latest
    try:
        if arguments.out and found.result.plan is not None:
            write_csv(arguments.out, *(found.spending or found).table())
        elif arguments.out:
            print(f"edgeplanner: there is no plan, so {arguments.out} was not written.", file=sys.stderr)
    finally:
        print_text(json.dumps(found.to_dict(), indent=2) if arguments.json else _as_text(found))
    return EXIT_CODES[found.result.status]


class _Progress:
    def __init__(self) -> None:
        self.latest: PurchaseList | None = None
        self._printed = time.monotonic()

    def __call__(self, found: PurchaseList) -> None:
        self.latest = found
        if time.monotonic() > self._printed + _PROGRESS_SECONDS:
            self._printed = time.monotonic()
            print(f"{found.valued:,} of {len(found.purchases):,} purchases valued", file=sys.stderr)


def _as_text(found: PurchaseList) -> str:
    from edgeplanner.analysis.spending import item_name
    from edgeplanner.cli.terminal import text_table
    from edgeplanner.domain.assumed import assumption_notice
    from edgeplanner.domain.numbers import format_number
    from edgeplanner.domain.units import with_unit

    case, units = found.result.case, found.result.case.units
    lines = [found.summary, *found.result.reasons]
    if found.purchases:
        worth = with_unit("Lost without it", units.cost_label)
        header = ["Purchase", "Level", with_unit("Price", units.currency), worth, "Verdict", "In its place"]
        rows = [
            [item_name(case, p.key), case.level_name(p.level), p.price, p.loss, p.verdict, found.instead_words(p)]
            for p in found.purchases
        ]
        lines += ["", text_table(header, rows)]
    if found.spending:
        lines += ["", found.spending.summary]
        changed = [row for row in found.spending.rows if row.change != "kept"]
        changes = [[r.name, r.change, r.level_name_before, r.level_name_after, r.price_change] for r in changed]
        header = ["Purchase", "Change", "Before", "After", with_unit("Money", units.currency)]
        lines += ["", text_table(header, changes), ""] if changes else []
    if found.result.gap is not None and not found.result.gap <= 1e-4:
        lines.append(f"The plan is proven to within {format_number(100 * found.result.gap, 2)}% only.")
    return "\n".join([*lines, *filter(None, (found.restriction_summary, assumption_notice(case)))]).strip()
