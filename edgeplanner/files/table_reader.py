"""The one reader of input tables. It settles encoding, delimiter, sheet, header row and decimal mark."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.wording import listed
from edgeplanner.files.cells import DecimalMark, decimal_mark_shown, quoted
from edgeplanner.files.coordinates import COORDINATE_NAMES, hemisphere_columns
from edgeplanner.files.decoding import detect_encoding
from edgeplanner.files.limits import MAX_COLUMNS, MAX_STREAMED_BYTES, check_cells, check_file, is_archive
from edgeplanner.files.raw_rows import OnFraction, Row, open_text_rows, open_workbook, preview_text

# For each field, the headings that mean it, best first, in the form that `column_key` gives.
ColumnNames = Mapping[str, Sequence[str]]

_HEADER_SEARCH_ROWS = 50
_DECIMAL_SAMPLE_CELLS = 20_000
_NEVER_GROUPED = {*COORDINATE_NAMES["lat"], *COORDINATE_NAMES["lon"]}
_NUMERIC = re.compile(r"[+-]?\d+(?:[.,]\d+)?")


def column_key(heading: str) -> str:
    """A heading without its letter case, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", heading).casefold()))


def heading_keys(heading: str) -> tuple[str, str]:
    """With and without what it has in brackets."""
    return column_key(heading), column_key(re.sub(r"\(.*\)|\[.*\]", "", heading))


def find_columns(header: Sequence[str], names: ColumnNames) -> dict[str, int]:
    """The column of each field that has one. A unit in brackets may follow a heading."""
    keys = [heading_keys(heading) for heading in header]
    found: dict[str, int] = {}
    for form in (0, 1):
        free = {key[form]: at for at, key in reversed(list(enumerate(keys))) if at not in found.values()}
        for name, spellings in names.items():
            matches = [spelling for spelling in spellings if spelling in free]
            if matches and name not in found:
                found[name] = free.pop(matches[0])
    return found


@dataclass
class Table:
    """`rows` has no blank rows, and none shorter than the header. From `open_table` it can be read only once."""

    file: str
    header: list[str]
    rows: Iterable[Row]
    header_row: int | None = None
    decimals: list[DecimalMark] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sheets: tuple[str, ...] = ()
    repeated_headings: Collection[str] = ()  # later columns of the same name are called "name (2)"
    hemispheres: Mapping[str, int] = field(default_factory=dict)

    def with_hemispheres(self, found: Mapping[str, int]) -> dict[str, int]:
        """The columns, with those that give the coordinates their signs. Those are not kept as the user's own."""
        wanted = self.hemispheres.items() if {"lat", "lon"} <= found.keys() else ()
        return {**found, **{name: at for name, at in wanted if at not in found.values()}}

    def hemisphere_notes(self, columns: Mapping[str, int]) -> list[str]:
        signs = [self.header[columns[name]] for name in self.hemispheres if name in columns]
        return [f"The coordinates in {Path(self.file).name} take their signs from {listed(signs)}."] if signs else []

    def column_named(self, heading: str) -> int:
        """The column that a user asked for by its heading."""
        if heading in self.header:
            return self.header.index(heading)
        found = find_columns(self.header, {heading: [column_key(heading)]})
        if not found:
            problem = f"There is no column {quoted(heading)}. Choose from {self.listed_header()}."
            raise InputError(problem, self.file, self.header_row)
        return found[heading]

    def require(self, found: Mapping[str, int], names: Iterable[str]) -> None:
        """Refuse a table in which one of these fields has no column, or a field has two of the same name."""
        for name in names:
            if name not in found:
                spare = [heading for at, heading in enumerate(self.header) if at not in found.values()]
                close = difflib.get_close_matches(name, spare, 1)
                fix = f"Rename {quoted(close[0])} if that is it, or add it." if close else "Add it to the header."
                problem = f"The column is missing. {fix} The header has {self.listed_header()}."
                raise InputError(problem, self.file, self.header_row, name)
        for heading in (self.header[at] for at in found.values()):
            if heading in self.repeated_headings:
                problem = "Two columns have this name. Remove or rename one."
                raise InputError(problem, self.file, self.header_row, heading)

    def check_width(self, cells: Sequence[str]) -> None:
        """Refuse a row that runs past the header, since its cells may be under the wrong headings."""
        if len(cells) > len(self.header):
            problem = f"The row has {len(cells)} cells and the header has {len(self.header)}."
            raise InputError(f"{problem} Put quotes around a cell that holds the separator, or name the last column.")

    def locate(self, error: InputError, row: int, found: Mapping[str, int]) -> InputError:
        """The error with its file and row, and with its field named as the file's header names it."""
        column = self.header[found[error.column]] if error.column and error.column in found else error.column
        return InputError(error.problem, self.file, row, column)

    def listed_header(self) -> str:
        return ", ".join(heading[:40] for heading in self.header[:20]) + (", …" if len(self.header) > 20 else "")


class _Header(NamedTuple):
    score: tuple[int, int, int]  # known headings, rows that are as wide as it, width
    row: int
    cells: list[str]


@contextmanager
def open_table(
    path: Path,
    names: ColumnNames,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: DecimalMark = None,
    on_fraction: OnFraction = lambda _: None,
) -> Iterator[Table]:
    """Stream a CSV, TSV or XLSX file. `names` are the headings to expect: they tell the header from a title."""
    check_file(path, MAX_STREAMED_BYTES)
    known = {spelling for spellings in names.values() for spelling in spellings}
    if is_archive(path):
        with open_workbook(path, on_fraction) as sheets:
            chosen, header = _choose_sheet(path, sheets, sheet, known)
            table = _make_table(path, header, sheets[chosen](), ",", decimal)
            table.sheets = (chosen, *(name for name in sheets if name != chosen))
            if len(sheets) > 1 and not sheet:
                table.notes.append(f"{path.name} has {len(sheets)} sheets. Only {quoted(chosen)} was read.")
            yield table
        return
    found = detect_encoding(path, encoding)
    headers = {mark: _find_header(rows, known) for mark, rows in preview_text(path, found.name).items()}
    delimiter = max(headers, key=lambda mark: headers[mark].score)
    with open_text_rows(path, found.name, delimiter, on_fraction) as rows:
        table = _make_table(path, headers[delimiter], rows, delimiter, decimal)
        table.notes += [found.note] if found.note else []
        yield table


def table_of_records(path: Path, records: Sequence[Mapping[str, str]], notes: Iterable[str] = ()) -> Table:
    """A table of a document's features, placemarks or nodes, numbered from 1."""
    header = list(dict.fromkeys(chain.from_iterable(records)))
    _check_column_count(path, len(header))
    check_cells(path, len(records), len(header))
    rows = [(number, [record.get(key, "") for key in header]) for number, record in enumerate(records, 1)]
    return Table(str(path), _name_columns(header), rows, None, [None] * len(header), list(notes))


def _choose_sheet(
    path: Path, sheets: Mapping[str, Callable[[], Iterator[Row]]], wanted: str | None, known: Collection[str]
) -> tuple[str, _Header]:
    names = [name for name in sheets if not wanted or name.casefold() == wanted.casefold()]
    if not names:
        raise InputError(f"There is no sheet {quoted(wanted or '')}. Choose from {', '.join(sheets)}.", str(path))
    headers = {name: _find_header(list(islice(sheets[name](), 2 * _HEADER_SEARCH_ROWS)), known) for name in names}
    return max(headers.items(), key=lambda item: (item[1].score[0], item[1].score[2] > 1))


def _filled_width(cells: Sequence[str]) -> int:
    return next((at + 1 for at in reversed(range(len(cells))) if cells[at]), 0)


def _find_header(rows: Sequence[Row], known: Collection[str]) -> _Header:
    """The row with the most known headings, or else the first that is about as full as the rows of data."""
    if not rows:
        return _Header((0, 0, 0), 0, [])
    width, agreeing = Counter(_filled_width(cells) for _, cells in rows).most_common(1)[0]

    def rank(row: Row) -> tuple[int, bool]:
        cells = row[1][:MAX_COLUMNS]
        filled = sum(map(bool, cells)) + (not cells[0] and _filled_width(cells) == width)  # a matrix has a bare corner
        full = filled > max(width - 2, 1) / 2 and (width == 1 or filled > 1)
        # One known word proves little in a row with numbers, or in one much shorter than the rest.
        hits = len({key for cell in cells if len(cell) < 100 for key in heading_keys(cell) if key in known})
        return hits if hits > 1 or (full and not any(map(_NUMERIC.fullmatch, cells))) else 0, full

    best = max(rows[:_HEADER_SEARCH_ROWS], key=rank)
    return _Header((rank(best)[0], agreeing * (width > 1), width), *best)


def _make_table(path: Path, found: _Header, rows: Iterator[Row], delimiter: str, decimal: DecimalMark) -> Table:
    if not found.cells:
        raise InputError("It is empty. Add a header and the rows below it.", str(path))
    width = _filled_width(found.cells)
    _check_column_count(path, width)
    # Decimals, since a matrix may well have whole numbers as its headings.
    headless = not found.score[0] and sum(bool(decimal_mark_shown(cell, False)) for cell in found.cells) > 1
    first_row = found.row + (not headless)
    sample = list(islice(rows, _HEADER_SEARCH_ROWS + _DECIMAL_SAMPLE_CELLS // width))
    above = [number for number, _ in sample if number < found.row]
    sample = [row for row in sample if row[0] >= first_row]
    # A last column may have data and no heading, if the header's own separators leave room for it.
    widest = max((_filled_width(cells) for _, cells in sample), default=0)
    width = max(width, widest if headless or path.suffix.lower() == ".xlsx" else min(widest, len(found.cells)))
    _check_column_count(path, width)
    header = _name_columns([*([] if headless else found.cells), *[""] * width][:width])
    columns = [{cells[at] for _, cells in sample if at < len(cells)} for at in range(width)]
    decimals: list[DecimalMark] = [decimal] * width if decimal else _decimal_marks(header, columns, delimiter)
    table = Table(str(path), header, _fit(chain(sample, rows), width), None if headless else found.row, decimals)
    table.repeated_headings = {cell for cell, count in Counter(found.cells).items() if count > 1}
    table.hemispheres = hemisphere_columns(header, columns)
    if above:
        place = f"Row {above[0]}" if len(above) == 1 else f"Rows {above[0]} to {above[-1]}"
        table.notes.append(f"{place} of {path.name}, above the table, was taken as a title.")
    return table


def _check_column_count(path: Path, count: int) -> None:
    if count > MAX_COLUMNS:
        raise InputError(f"It has {count:,} columns, and the limit is {MAX_COLUMNS:,}. Remove some.", str(path))


def _name_columns(cells: Sequence[str]) -> list[str]:
    seen: Counter[str] = Counter()
    header = []
    for number, cell in enumerate(cells, 1):
        heading = cell or f"column {number}"
        seen[heading] += 1
        header.append(heading if seen[heading] == 1 else f"{heading} ({seen[heading]})")
    return header


def _fit(rows: Iterable[Row], width: int) -> Iterator[Row]:
    for row in rows:
        cells = row[1]
        if len(cells) != width:
            cells[max(width, _filled_width(cells)) :] = [""] * (width - len(cells))
        yield row


def _decimal_marks(header: Sequence[str], columns: Sequence[set[str]], delimiter: str) -> list[DecimalMark]:
    """Each column's own cells decide; failing that, the file's other columns; failing that, nothing is assumed."""
    shown = [
        {decimal_mark_shown(cell, column_key(heading) not in _NEVER_GROUPED) for cell in cells} - {None}
        for heading, cells in zip(header, columns, strict=True)
    ]
    in_file = set().union(*shown)

    def mark(own: set[str | None], cells: set[str]) -> DecimalMark:
        if delimiter == "," and "." not in own | in_file and any("." in cell for cell in cells):
            return None
        marks = own or in_file
        if len(marks) == 1:
            return "." if "." in marks else ","
        return "?" if delimiter == ";" else None

    return list(map(mark, shown, columns))
