"""What `import` and `replay` share: the flags that choose the part of a log to use, and progress in reading it."""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Callable

from edgeplanner.importing.findings import ImportProgress, OnProgress

CALIBRATION_FLAGS = ("since", "until", "coverage")


def add_period_flags(add: Callable[..., object]) -> None:
    add("--since", metavar="DATE", help="use the log from this date or time on, such as 2024-03-31; UTC by default")
    add("--until", metavar="DATE", help="use the log up to this date or time, which is left out")


def add_calibration_flags(add: Callable[..., object]) -> None:
    add_period_flags(add)
    text = "choose the percentile and gamma so that each AP's worst delay holds this share of the time, such as 0.95"
    add("--coverage", type=_share, metavar="SHARE", help=text)


def progress_printer() -> OnProgress:
    """Prints the stage of a long read, at most once a second and only when there is news."""
    last, shown = time.monotonic(), ""

    def show(progress: ImportProgress) -> None:
        nonlocal last, shown
        line = progress.stage + ("" if progress.fraction is None else f": {progress.fraction:.0%}")
        if line != shown and time.monotonic() - last >= 1:
            last, shown = time.monotonic(), line
            print(line, file=sys.stderr)

    return show


def _share(text: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise argparse.ArgumentTypeError("write a share, such as 0.95") from None
