"""`edgeplanner formulate`."""

from __future__ import annotations

import argparse

from edgeplanner.cli.common import add_case_arguments, print_text, read_case
from edgeplanner.domain.methods import FORMULATIONS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case_arguments(parser)
    parser.add_argument("--method", choices=FORMULATIONS, default="e-rddu", help="the formulation (default e-rddu)")
    parser.add_argument("--out", required=True, metavar="MODEL.lp", help="an .lp or .mps file")


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.model_files import export_model

    rows, columns = export_model(read_case(arguments), arguments.out, arguments.method)
    print_text(f"Wrote {arguments.method} with {rows:,} rows and {columns:,} columns to {arguments.out}.")
    return 0
