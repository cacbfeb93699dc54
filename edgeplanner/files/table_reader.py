"""The one reader of input tables. It settles encoding, delimiter, sheet, header row and decimal mark."""

from __future__ import annotations

import difflib
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import accumulate, chain, count, islice, repeat
from pathlib import Path

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.wording import listed
from edgeplanner.files.cells import DecimalMark, decimal_mark_shown, quoted
from edgeplanner.files.coordinates import COORDINATE_NAMES, hemisphere_columns
from edgeplanner.files.decoding import detect_encoding
from edgeplanner.files.headers import (
    HEADER_SEARCH_ROWS,
    Header,
    IsHeading,
    column_key,
    filled_width,
    find_header,
    heading_keys,
    is_numeric,
    side_by_side,
    stacked_blocks,
)
from edgeplanner.files.limits import MAX_COLUMNS, check_cells
from edgeplanner.files.raw_rows import SPACES, OnFraction, Row, open_text_rows, preview_text
from edgeplanner.files.unpacking import is_archive
from edgeplanner.files.workbooks import open_workbook

# For each field, the headings that mean it, best first, in the form that `column_key` gives.
ColumnNames = Mapping[str, Sequence[str]]

_DECIMAL_SAMPLE_CELLS = 20_000
_NEVER_GROUPED = {*COORDINATE_NAMES["lat"], *COORDINATE_NAMES["lon"]}
_UNIT_CELL = re.compile(r"[(\[]?(?:[mµμun]?s(?:ec)?|%|km|deg|°)[)\]]?")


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
    repeated_headings: Collection[str] = ()  # later columns of the same name are called "name (2)"
    hemispheres: Mapping[str, int] = field(default_factory=dict)
    name: str = ""  # tells it from the file's other tables
    cautions: list[str] = field(default_factory=list)  # notes of what was left out or assumed
    sheet: str = ""
    title: str = ""  # what stands above it
    header_cells: Sequence[str] = ()  # as written, in case they turn out to be the first row of data
    is_hidden: bool = False
    hidden_rows: Collection[int] = ()
    is_round_trip: bool = False  # its format holds nothing else
    likely_unit: str = ""  # of times that name none, where its format has a custom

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


@contextmanager
def open_table(
    path: Path, names: ColumnNames, *, encoding: str | None = None, decimal: DecimalMark = None
) -> Iterator[Table]:
    """Stream a file that holds one table. `names` are the headings to expect: they tell the header from a title."""
    is_heading = among(names)
    if is_archive(path):
        with open_workbook(path, lambda _: None) as sheets:
            shown = [sheet for sheet in sheets if not sheet.is_hidden] or sheets
            found = {sheet: find_header(list(islice(sheet.rows(), HEADER_SEARCH_ROWS)), is_heading) for sheet in shown}
            if not found:
                raise empty_error(path)
            sheet = max(found, key=lambda sheet: (found[sheet].score[0], found[sheet].score[2] > 1))
            table = _make_table(path, sheet.rows(), is_heading, None, decimal)
            if len(sheets) > 1:
                table.notes.append(f"{path.name} has {len(sheets)} sheets. Only {quoted(sheet.name)} was read.")
            yield table
        return
    text = detect_encoding(path, encoding)
    delimiter = _choose_delimiter(preview_text(path, text.name), is_heading)
    with open_text_rows(path, text.name, delimiter, lambda _: None) as rows:
        table = _make_table(path, _past_separator_line(rows), is_heading, delimiter, decimal)
        table.notes += [text.note] if text.note else []
        yield table


def read_tables(
    path: Path, is_heading: IsHeading, encoding: str | None, decimal: DecimalMark, on_fraction: OnFraction
) -> Iterator[Table]:
    """Every table of a text file or a workbook. Each can be read only until the next is asked for."""
    if is_archive(path):
        with open_workbook(path, on_fraction) as sheets:
            for sheet in sorted(sheets, key=lambda sheet: sheet.is_hidden):
                for table in _tables_among(path, sheet.rows(), is_heading, None, decimal):
                    table.name = f"{sheet.name} {table.name}".strip()
                    table.sheet, table.is_hidden, table.hidden_rows = sheet.name, sheet.is_hidden, sheet.hidden_rows
                    yield table
        return
    text = detect_encoding(path, encoding)
    delimiter = _choose_delimiter(preview_text(path, text.name), is_heading)
    with open_text_rows(path, text.name, delimiter, on_fraction) as rows:
        for table in _tables_among(path, _past_separator_line(rows), is_heading, delimiter, decimal):
            table.notes += [text.note] if text.note else []
            yield table


def among(names: ColumnNames) -> IsHeading:
    known = {spelling for spellings in names.values() for spelling in spellings}
    return lambda cell: not known.isdisjoint(heading_keys(cell))


def table_of_records(
    path: Path, records: Sequence[Mapping[str, str]], name: str = "", numbers: Iterable[int] | None = None
) -> Table:
    """A table of a document's features, placemarks or nodes, numbered from 1 unless they have `numbers`."""
    header = list(dict.fromkeys(chain.from_iterable(records)))
    _check_column_count(path, len(header))
    check_cells(path, len(records), len(header))
    cells = ([record.get(key, "") for key in header] for record in records)
    rows = list(zip(numbers or count(1), cells, strict=False))
    return Table(str(path), name_columns(header), rows, None, [None] * len(header), name=name, header_cells=header)


def empty_error(path: Path) -> InputError:
    return InputError("It is empty. Add a header and the rows below it.", str(path))


def _choose_delimiter(previews: Mapping[str, list[Row]], is_heading: IsHeading) -> str:
    """Spaces are the last resort, since every name and title has some."""
    headers = {mark: find_header(rows, is_heading) for mark, rows in previews.items()}
    spaced = [(mark, headers.pop(mark)) for mark in SPACES if mark in headers and len(previews) > 1]
    best = max(headers, key=lambda mark: (headers[mark].score[2] > 1, headers[mark].score))
    fitting = [
        (mark, found)
        for mark, found in spaced
        if found.score[1] and 1 < len(found.cells) >= found.score[2] - 1
        if any(is_numeric(cell) for _, cells in previews[mark] for cell in cells)
    ]
    if fitting:
        mark, found = max(fitting, key=lambda item: item[1].score[1])
        hits, _, width = headers[best].score
        if width < 2 or (hits < 2 < found.score[0] and width < 4):  # decimal commas look like separators
            return mark
    return best


def _past_separator_line(rows: Iterator[Row]) -> Iterator[Row]:
    first = list(islice(rows, 1))
    return rows if first and re.fullmatch(r"sep=.?", "".join(first[0][1]), re.IGNORECASE) else chain(first, rows)


def _tables_among(
    path: Path, rows: Iterator[Row], is_heading: IsHeading, delimiter: str | None, decimal: DecimalMark
) -> Iterator[Table]:
    blocks = (block for strip in side_by_side(rows, is_heading) for block in stacked_blocks(strip, is_heading))
    for number, block in enumerate(blocks, 1):
        if first := list(islice(block, 1)):
            table = _make_table(path, chain(first, block), is_heading, delimiter, decimal)
            table.name = f"table {number}" if number > 1 else ""
            yield table


def _make_table(
    path: Path, rows: Iterator[Row], is_heading: IsHeading, delimiter: str | None, decimal: DecimalMark
) -> Table:
    """A workbook has no delimiter."""
    sample = list(islice(rows, 2 * HEADER_SEARCH_ROWS))
    found = find_header(sample, is_heading)
    if not found.cells:
        raise empty_error(path)
    width = filled_width(found.cells)
    _check_column_count(path, width)
    sample += islice(rows, _DECIMAL_SAMPLE_CELLS // width)
    above = [row for row in sample if row[0] < found.row]
    sample = [row for row in sample if row[0] >= found.row + (not found.is_data)]
    written = [] if found.is_data else _whole_headings(found, above, sample)
    # A last column may have data and no heading, if the header's own separators leave room for it.
    widest = max((filled_width(cells) for _, cells in sample), default=0)
    width = max(width, widest if found.is_data or not delimiter else min(widest, len(found.cells)))
    _check_column_count(path, width)
    header = name_columns([*written, *[""] * width][:width])
    columns = [{cells[at] for _, cells in sample if at < len(cells)} for at in range(width)]
    decimals: list[DecimalMark] = [decimal] * width if decimal else _decimal_marks(header, columns, delimiter)
    table = Table(str(path), header, _fit(chain(sample, rows), width), None if found.is_data else found.row, decimals)
    table.header_cells, table.title = written[:width], " ".join(cell for _, cells in above for cell in cells if cell)
    table.repeated_headings = {cell for cell, times in Counter(written).items() if times > 1}
    table.hemispheres = hemisphere_columns(header, columns)
    if above:
        place = f"Row {above[0][0]}" if len(above) == 1 else f"Rows {above[0][0]} to {above[-1][0]}"
        table.notes.append(f"{place} of {path.name}, above the table, was taken as a title.")
    return table


def _whole_headings(found: Header, above: list[Row], below: list[Row]) -> list[str]:
    """With the groups above and the units below, where a header takes several rows. Those leave their lists."""
    headings = list(found.cells)
    filled = list(filter(None, headings))
    if above and len(set(filled)) < len(filled) and sum(map(bool, above[-1][1])) > 1:
        spans: list[str] = [*above.pop()[1], *[""] * len(headings)]
        groups: Iterator[str] = accumulate(spans, lambda last, cell: cell or last)
        headings = [f"{group} {cell}".strip() for group, cell in zip(groups, headings, strict=False)]
    if below and all(_UNIT_CELL.fullmatch(cell) for cell in below[0][1] if cell):
        units = (unit and f" ({unit.strip('()[]')})" for unit in chain(below.pop(0)[1], repeat("")))
        headings = [cell + unit for cell, unit in zip(headings, units, strict=False)]
    return headings


def _check_column_count(path: Path, width: int) -> None:
    if width > MAX_COLUMNS:
        raise InputError(f"It has {width:,} columns, and the limit is {MAX_COLUMNS:,}. Remove some.", str(path))


def name_columns(cells: Sequence[str]) -> list[str]:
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
            cells[max(width, filled_width(cells)) :] = [""] * (width - len(cells))
        yield row


def _decimal_marks(header: Sequence[str], columns: Sequence[set[str]], delimiter: str | None) -> list[DecimalMark]:
    """Each column's own cells decide; failing that, the file's other columns; failing that, nothing is assumed."""
    shown = [
        {decimal_mark_shown(cell, column_key(heading) not in _NEVER_GROUPED) for cell in cells} - {None}
        for heading, cells in zip(header, columns, strict=True)
    ]
    in_file = set().union(*shown)

    def mark(own: set[str | None], cells: set[str]) -> DecimalMark:
        # A workbook's own numbers come with a point. They never end in 0, as the text 1.200 does.
        is_text = not delimiter and any("." in cell and cell.endswith("0") for cell in cells)
        has_points = any("." in cell for cell in cells)
        if delimiter in (",", None) and "." not in own | in_file and has_points and not is_text:
            return None
        marks = own or in_file
        if len(marks) == 1:
            return "." if "." in marks else ","
        return "?" if delimiter == ";" else None

    return list(map(mark, shown, columns))
