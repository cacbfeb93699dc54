"""A table for the terminal, with text to the left and numbers to the right."""

from __future__ import annotations

from collections.abc import Sequence

from edgeplanner.domain.numbers import format_number


def text_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    """The lines of the table. A column with nothing in it is left out."""
    columns = []
    for title, *values in zip(header, *rows, strict=True):
        if all(value in ("", None) for value in values):
            continue
        cells = [
            title,
            *(format_number(v) if isinstance(v, int | float) else " ".join(str(v or "").split()) for v in values),
        ]
        pad = str.ljust if any(isinstance(value, str) for value in values) else str.rjust
        columns.append([pad(cell, max(map(len, cells))) for cell in cells])
    return ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]
