"""`edgeplanner selfcheck`."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--screenshot", type=Path, metavar="FILE.png", help="also save a picture of the window")


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.gui.app import prepare_qt

    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # The check must neither depend on the user's preferences nor change them.
        os.environ["EDGEPLANNER_HOME"] = folder
        prepare_qt()
        from edgeplanner.gui.selfcheck import CheckFailed, check_installation

        try:
            for finding in check_installation(Path(folder), arguments.screenshot):
                print(f"ok  {finding}", flush=True)
        except CheckFailed as failure:
            print(f"edgeplanner: the check failed. {failure}", file=sys.stderr)
            return 1
    return 0
