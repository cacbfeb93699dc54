"""CSV that opens cleanly in Excel, runs nothing there, and loads back the same."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from edgeplanner.files.atomic import atomic_write
from edgeplanner.files.cells import format_cell, format_rounded


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]], *, exact: bool = False) -> bytes:
    """`exact` is for inputs, which must read back the same. Results lose the noise of their arithmetic."""
    cell_text = format_cell if exact else format_rounded
    text = io.StringIO(newline="")
    plain, quoting = csv.writer(text), csv.writer(text, quoting=csv.QUOTE_ALL)
    plain.writerow(map(format_cell, header))
    for row in rows:
        cells = [cell_text(value) for value in row]
        # Where the list separator is a semicolon or a tab, a spreadsheet would start a new cell at a bare one.
        (quoting if any(";" in cell or "\t" in cell for cell in cells) else plain).writerow(cells)
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    return text.getvalue().encode("utf-8-sig", "replace")


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write numbers without noise, None as an empty cell, and text defused."""
    content = csv_bytes(header, rows)
    with atomic_write(path) as file:
        file.write(content)
