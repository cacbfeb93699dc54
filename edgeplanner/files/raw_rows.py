"""The raw rows of delimited text, streamed. `headers` finds the tables among them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TextIO

from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import restore
from edgeplanner.files.decoding import decoding_error
from edgeplanner.files.limits import MAX_LINE_CHARACTERS, MAX_ROWS, MAX_STREAMED_BYTES
from edgeplanner.files.unpacking import open_bytes, unpacked

Row = tuple[int, list[str]]  # the row's number as a spreadsheet shows it, and its trimmed cells
OnFraction = Callable[[float], None]

DELIMITERS = (",", ";", "\t", "|")
SPACES = ("  ", " ")  # runs of two or more, which let a name hold one; and any run
REPORT_EVERY = 4096
INVISIBLE = "\ufeff\u200b\u200e\u200f\x1a"
_SEPARATOR_LINE = re.compile(r"\"?sep=(.)\"?\s*", re.IGNORECASE)
_PREVIEW_CHARACTERS = 1 << 17


def preview_text(path: Path, encoding: str) -> dict[str, list[Row]]:
    """The first rows as each delimiter would cut them, or as the one that a first line of `sep=;` names."""
    with open_bytes(path, MAX_STREAMED_BYTES) as content:
        head = io.TextIOWrapper(content, encoding, "replace", newline="").read(_PREVIEW_CHARACTERS - 1)
    lines = io.StringIO(head, newline="").readlines()[:200]
    named = _SEPARATOR_LINE.fullmatch(lines[0]) if lines else None
    previews = {}
    for delimiter in [named[1]] if named else (*DELIMITERS, *SPACES):
        rows = enumerate(map(_trim, _reader(lines, delimiter)), 1)
        previews[delimiter] = [(number, cells) for number, cells in rows if any(cells) and not (named and number == 1)]
    return previews


@contextmanager
def open_text_rows(path: Path, encoding: str, delimiter: str, on_fraction: OnFraction) -> Iterator[Iterator[Row]]:
    size = max(path.stat().st_size, 1)
    with (
        path.open("rb") as raw,
        io.TextIOWrapper(unpacked(raw, path, MAX_STREAMED_BYTES), encoding, newline="") as file,
    ):
        yield numbered(_records(file, delimiter, path), path, lambda _: on_fraction(raw.tell() / size))


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    if delimiter in SPACES:
        gaps, delimiter = (re.compile(r"[ \t]+"), " ") if delimiter == " " else (re.compile(r"[ \t]{2,}|\t"), "\t")
        # Such files mark their header as a comment, and the mark would otherwise become a column.
        lines = (gaps.sub(delimiter, line.strip().removeprefix("# ").lstrip()) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _records(file: TextIO, delimiter: str, path: Path) -> Iterator[list[str]]:
    last_line = ""

    def lines() -> Iterator[str]:
        nonlocal last_line
        for last_line in iter(partial(file.readline, MAX_LINE_CHARACTERS), ""):
            if len(last_line) == MAX_LINE_CHARACTERS:
                problem = f"A line is over the limit of {MAX_LINE_CHARACTERS:,} characters. Check that this is a table."
                raise InputError(problem, str(path), count + 1)
            yield last_line

    # Strict, because a lenient reader lets one stray quote swallow the rows after it.
    reader = _reader(lines(), delimiter, strict=True)
    count = lines_read = 0
    while True:
        try:
            for cells in reader:
                count, lines_read = count + 1, reader.line_num
                text = "".join(cells) if '"' in last_line else last_line
                is_simple = text.isascii() and "'" not in text and '="' not in text and "\x1a" not in text
                yield list(map(str.strip, cells)) if is_simple else _trim(cells)
            return
        except UnicodeError as error:
            raise decoding_error(path, file.encoding, error) from None
        except csv.Error as error:
            if "limit" in str(error) or reader.line_num > lines_read + 1 or last_line.count('"') % 2:
                problem = 'A cell is too long, or its opening " is never closed. Close the quote, or remove it.'
                raise InputError(problem, str(path), count + 1) from None
            count, lines_read = count + 1, reader.line_num
            yield _trim(next(_reader([last_line], delimiter)))


def _trim(cells: list[str]) -> list[str]:
    trimmed = (cell.strip().strip(INVISIBLE).strip() for cell in cells)
    # ="007" is how other programs make Excel keep the zeros.
    return [cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else restore(cell) for cell in trimmed]


def numbered(records: Iterable[list[str]], path: Path, report: Callable[[int], None]) -> Iterator[Row]:
    for number, cells in enumerate(records, 1):
        if not number % REPORT_EVERY:
            if number > MAX_ROWS:
                raise InputError(f"It has more than the limit of {MAX_ROWS:,} rows. Split it.", str(path))
            report(number)
        if any(cells):
            yield number, cells
