"""`edgeplanner generate`."""

from __future__ import annotations

import argparse
from pathlib import Path

from edgeplanner.cli.common import print_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("aps", type=int, metavar="APS", help="the number of access points")
    parser.add_argument("ens", type=int, metavar="ENS", help="the number of edge nodes")
    parser.add_argument("--links-per-ap", type=int, metavar="N", help="link each AP to its N nearest ENs (default all)")
    parser.add_argument(
        "--tight-budget", action="store_true", help="make hardening pay, and the budget too small for it"
    )
    parser.add_argument("--seed", type=int, default=0, help="default 0")
    parser.add_argument("--out", required=True, metavar="CASE_FOLDER", help="where to write the case")


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.domain.generator import generate_case
    from edgeplanner.files.case_folder import backups_for, write_case_folder

    case = generate_case(
        arguments.aps,
        arguments.ens,
        links_per_ap=arguments.links_per_ap,
        seed=arguments.seed,
        tight_budget=arguments.tight_budget,
    )
    backups = backups_for(case, Path(arguments.out))
    write_case_folder(case, arguments.out, beside=backups)
    if backups:
        print_text(f"The case that was there is kept as {', '.join(backups)}.")
    print_text(f"Wrote {len(case.aps):,} APs, {len(case.ens):,} ENs and {len(case.links):,} links to {arguments.out}.")
    return 0
