"""The raw rows of delimited text and of workbooks, streamed. `table` finds the header among them."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import Any, TextIO

from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import format_number, restore
from edgeplanner.files.decoding import decoding_error
from edgeplanner.files.documents import check_xml
from edgeplanner.files.limits import MAX_LINE_CHARACTERS, MAX_ROWS, open_archive

Row = tuple[int, list[str]]  # the row's number as a spreadsheet shows it, and its trimmed cells
OnFraction = Callable[[float], None]
Merges = dict[int, list[tuple[int, int]]]  # by first row: the column, from 0, and the last row

DELIMITERS = (",", ";", "\t", "|")
_REPORT_EVERY = 4096
_INVISIBLE = "\ufeff\u200b\u200e\u200f\x1a"
_SEPARATOR_LINE = re.compile(r"\"?sep=(.)\"?\s*", re.IGNORECASE)
_PREVIEW_CHARACTERS = 1 << 17
_MERGE = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})[\"']")


def preview_text(path: Path, encoding: str) -> dict[str, list[Row]]:
    """The first rows as each delimiter would cut them, or as the one that a first line of `sep=;` names."""
    with path.open(encoding=encoding, errors="replace", newline="") as file:
        lines = io.StringIO(file.read(_PREVIEW_CHARACTERS - 1), newline="").readlines()[:200]
    named = _SEPARATOR_LINE.fullmatch(lines[0]) if lines else None
    previews = {}
    for delimiter in [named[1]] if named else DELIMITERS:
        rows = enumerate(map(_trim, csv.reader(lines, delimiter=delimiter, skipinitialspace=True)), 1)
        previews[delimiter] = [(number, cells) for number, cells in rows if any(cells) and not (named and number == 1)]
    return previews


@contextmanager
def open_text_rows(path: Path, encoding: str, delimiter: str, on_fraction: OnFraction) -> Iterator[Iterator[Row]]:
    size = max(path.stat().st_size, 1)
    with path.open("rb") as raw, io.TextIOWrapper(raw, encoding, newline="") as file:
        try:
            records = _records(file, delimiter, path)
            yield _numbered(records, path, lambda _: on_fraction(raw.tell() / size))
        except UnicodeError as error:
            raise decoding_error(path, encoding, error) from None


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
    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    count = lines_read = 0
    while True:
        try:
            for cells in reader:
                count, lines_read = count + 1, reader.line_num
                yield list(map(str.strip, cells)) if last_line.isascii() and _is_simple(cells) else _trim(cells)
            return
        except csv.Error as error:
            if "limit" in str(error) or reader.line_num > lines_read + 1 or last_line.count('"') % 2:
                problem = 'A cell is too long, or its opening " is never closed. Close the quote, or remove it.'
                raise InputError(problem, str(path), count + 1) from None
            count, lines_read = count + 1, reader.line_num
            yield _trim(next(csv.reader([last_line], delimiter=delimiter, skipinitialspace=True)))


def _is_simple(cells: list[str]) -> bool:
    joined = "".join(cells)
    return "'" not in joined and '="' not in joined and "\x1a" not in joined


def _trim(cells: list[str]) -> list[str]:
    trimmed = (cell.strip().strip(_INVISIBLE).strip() for cell in cells)
    # ="007" is how other programs make Excel keep the zeros.
    return [cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else restore(cell) for cell in trimmed]


def _numbered(records: Iterable[list[str]], path: Path, report: Callable[[int], None]) -> Iterator[Row]:
    for number, cells in enumerate(records, 1):
        if not number % _REPORT_EVERY:
            if number > MAX_ROWS:
                raise InputError(f"It has more than the limit of {MAX_ROWS:,} rows. Split it.", str(path))
            report(number)
        if any(cells):
            yield number, cells


@contextmanager
def open_workbook(path: Path, on_fraction: OnFraction) -> Iterator[dict[str, Callable[[], Iterator[Row]]]]:
    """Each sheet's name, visible ones first, with a way to read its rows from the top."""
    import openpyxl

    with open_archive(path) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("This archive is not an XLSX workbook. Unpack it, or save it as XLSX or CSV.", str(path))
        for name in archive.namelist():
            with archive.open(name) as member:
                check_xml(member, path)
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which do not matter here
        with _workbook_errors(path):
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        sheets = sorted(workbook.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        yield {
            sheet.title: partial(
                _sheet_rows, sheet, sheet.max_row or 0, cache(partial(_merges, sheet)), path, on_fraction
            )
            for sheet in sheets
        }


def _sheet_rows(
    sheet: Any, stated_rows: int, merges: Callable[[], Merges], path: Path, on_fraction: OnFraction
) -> Iterator[Row]:
    def records() -> Iterator[list[str]]:
        with _workbook_errors(path):
            sheet.reset_dimensions()  # some programs state them wrongly, which would cut rows off
            yield from _filled_down(([_cell_text(cell) for cell in cells] for cells in sheet.iter_rows()), merges())

    return _numbered(records(), path, lambda number: on_fraction(number / max(stated_rows, number + _REPORT_EVERY)))


def _merges(sheet: Any) -> Merges:
    """openpyxl gives these only when it holds a whole sheet in memory, at many times its size."""
    from openpyxl.utils import column_index_from_string

    merges: Merges = {}
    with sheet._get_source() as source:
        for column, first, last in _MERGE.findall(source.read()):
            if int(last) > int(first):
                merges.setdefault(int(first), []).append((column_index_from_string(column.decode()) - 1, int(last)))
    return merges


def _filled_down(rows: Iterable[list[str]], merges: Merges) -> Iterator[list[str]]:
    """A cell that is merged over several rows belongs to each of them that has anything else."""
    running: dict[int, tuple[str, int]] = {}
    for number, cells in enumerate(rows, 1):
        for at, (text, last) in running.items() if any(cells) else ():
            if number <= last:
                cells += [""] * (at + 1 - len(cells))
                cells[at] = text
        running |= {at: (cells[at], last) for at, last in merges.get(number, ()) if at < len(cells)}
        yield cells


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str):
        return (value or "").strip().strip(_INVISIBLE)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float) and cell.number_format.endswith("%"):
        return f"{value * 100:.15g}%"  # as it shows, so that a heading's (%) does not apply twice
    if isinstance(value, int):
        shape = cell.number_format  # 7 in the format 000 is the id 007
        return str(value).zfill(len(shape) if set(shape) == {"0"} else 0)
    if isinstance(value, float):
        return format_number(value)
    return value.isoformat().removesuffix("T00:00:00") if isinstance(value, date) else str(value)


@contextmanager
def _workbook_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        problem = "It is damaged. Open it in a spreadsheet and save it again as XLSX or CSV."
        raise InputError(problem, str(path)) from error
