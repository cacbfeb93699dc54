"""The sheets of an XLSX workbook as raw rows, with what a spreadsheet shows differently from what it stores."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import UNCALCULATED, format_number
from edgeplanner.files.documents import check_xml
from edgeplanner.files.raw_rows import INVISIBLE, REPORT_EVERY, OnFraction, Row, numbered
from edgeplanner.files.unpacking import open_archive, read_bytes

Merges = dict[int, list[tuple[int, int]]]  # by first row: the column, from 0, and the last row

_MERGE = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})[\"']")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^<>]*hidden="(?:1|true)")[^<>]*?\br="(\d{1,7})"')
_FORMULA = re.compile(
    rb'<(?:\w+:)?c (?=[^<>]*?\br="([A-Z]{1,3})(\d{1,7})")([^<>]*)>\s*'
    rb"<(?:\w+:)?f\b[^<>]*?(?:/>|>[^<]*</(?:\w+:)?f>)\s*(?:<(?:\w+:)?v>([^<]*))?"
)


class _Marks(NamedTuple):
    merges: Merges
    hidden_rows: set[int]
    uncalculated: dict[int, list[int]]  # by row, the columns


class Sheet:
    def __init__(self, sheet: Any, path: Path, never_calculated: bool, on_fraction: OnFraction) -> None:
        self.name: str = sheet.title
        self.is_hidden: bool = sheet.sheet_state != "visible"
        self._sheet, self._path, self._on_fraction = sheet, path, on_fraction
        self._stated_rows, self._never_calculated = sheet.max_row or 0, never_calculated

    @property
    def hidden_rows(self) -> set[int]:
        return self._marks.hidden_rows

    def rows(self) -> Iterator[Row]:
        def report(number: int) -> None:
            self._on_fraction(number / max(self._stated_rows, number + REPORT_EVERY))

        return numbered(_filled_down(self._records(), self._marks.merges), self._path, report)

    def _records(self) -> Iterator[list[str]]:
        uncalculated = self._marks.uncalculated
        with _workbook_errors(self._path):
            self._sheet.reset_dimensions()  # some programs state them wrongly, which would cut rows off
            for number, row in enumerate(self._sheet.iter_rows(), 1):
                cells = [_cell_text(cell) for cell in row]
                for at in uncalculated.get(number, ()):
                    cells[at : at + 1] = [UNCALCULATED]
                yield cells

    @cached_property
    def _marks(self) -> _Marks:
        """openpyxl gives these only when it holds a whole sheet in memory, at many times its size."""
        from openpyxl.utils import column_index_from_string

        with _workbook_errors(self._path), self._sheet._get_source() as source:
            content = source.read()
            marks = _Marks({}, set(map(int, _HIDDEN_ROW.findall(content))), {})
            for column, first, last in _MERGE.findall(content):
                if int(last) > int(first):
                    merge = column_index_from_string(column.decode()) - 1, int(last)
                    marks.merges.setdefault(int(first), []).append(merge)
            formulas = _FORMULA.findall(content) if b"f>" in content else []
            # Some libraries store 0 for every formula, and ask the spreadsheet to work them out on opening.
            stand_ins = self._never_calculated and all(value in (b"0", b"") for *_, value in formulas)
            for column, row, attributes, value in formulas:
                if stand_ins or not (value or b'"str"' in attributes):
                    marks.uncalculated.setdefault(int(row), []).append(column_index_from_string(column.decode()) - 1)
        return marks


@contextmanager
def open_workbook(path: Path, on_fraction: OnFraction) -> Iterator[list[Sheet]]:
    import openpyxl

    with open_archive(path) as archive:
        names = archive.namelist()
        if "[Content_Types].xml" not in names:
            raise InputError("This archive is not an XLSX workbook. Unpack it, or save it as XLSX or CSV.", str(path))
        for name in names:
            with archive.open(name) as member:
                check_xml(member, path)
        never_calculated = "xl/workbook.xml" in names and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    content = io.BytesIO(read_bytes(path))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which do not matter here
        with _workbook_errors(path):
            workbook = openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False)
            sheets = [Sheet(sheet, path, never_calculated, on_fraction) for sheet in workbook.worksheets]
        yield sheets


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
        return (value or "").strip().strip(INVISIBLE)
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
