"""Tables and progress as the terminal shows them."""

from __future__ import annotations

import sys
import time
from collections.abc import Sequence

from edgeplanner.domain.numbers import format_number

_SECONDS_BETWEEN_LINES = 1.0


class ProgressLines:
    """Writes to standard error, but not so often that the lines rush past."""

    def __init__(self) -> None:
        self._due = 0.0

    def __call__(self, line: str) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _SECONDS_BETWEEN_LINES
            print(line, file=sys.stderr)


def text_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Columns of words line up on the left, and all others on the right. A column with nothing in it is left out."""
    columns = []
    for title, *values in zip(header, *rows, strict=True):
        cells = [title, *map(_cell, values)]
        justify = str.ljust if any(isinstance(value, str) for value in values) else str.rjust
        if any(value not in ("", None) for value in values):
            columns.append([justify(cell, max(map(len, cells))) for cell in cells])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def _cell(value: object) -> str:
    if value is None or isinstance(value, int | float):
        return format_number(value and round(value, 9))
    return " ".join(str(value).split())
