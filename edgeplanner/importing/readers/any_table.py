"""Any importable file as tables. A new format needs a reader, a line here and one in `formats.format_of`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.wording import counted
from edgeplanner.files.cells import UNCALCULATED, quoted
from edgeplanner.files.decoding import read_text
from edgeplanner.files.documents import parse_json, parse_xml
from edgeplanner.files.headers import IsHeading, column_key
from edgeplanner.files.limits import MAX_TABLES
from edgeplanner.files.raw_rows import OnFraction
from edgeplanner.files.table_reader import Table, empty_error, read_tables
from edgeplanner.importing.findings import Findings, OnProgress, Reading, reading, some_of
from edgeplanner.importing.formats import format_of
from edgeplanner.importing.readers.graphs import gml_tables, graphml_tables, sndlib_tables
from edgeplanner.importing.readers.kml import read_kml_table
from edgeplanner.importing.readers.monitoring import monitoring_table
from edgeplanner.importing.readers.nested import nested_tables, xml_as_nested
from edgeplanner.importing.readers.ping_reports import report_table
from edgeplanner.importing.sources import Source

FIRST_TABLE = "table 1"


def tables_of(source: Source, is_heading: IsHeading, on_progress: OnProgress) -> Iterator[Table]:
    """Every sheet, list and block. Each can be read only until the next is asked for."""
    chosen = {column_key(heading) for _, heading in source.columns if heading}
    tables = _read(
        source, lambda cell: is_heading(cell) or column_key(cell) in chosen, reading(source.path, on_progress)
    )
    count = 0
    for count, table in enumerate(tables, 1):
        if count > MAX_TABLES:
            raise InputError(f"It holds more than {MAX_TABLES:,} tables. Put its rows under one header.", table.file)
        yield table
    if not count:
        raise empty_error(source.path)


def _read(source: Source, is_heading: IsHeading, on_fraction: OnFraction) -> Iterable[Table]:
    path, encoding = source.path, source.encoding
    form = format_of(path, encoding)
    if form == "table":
        return read_tables(path, is_heading, encoding, source.decimal, on_fraction)
    if form == "kml":
        return [read_kml_table(path, encoding)]
    text, notes = read_text(path, encoding)
    match form:
        case "graphml":
            tables = graphml_tables(parse_xml(text, path), path)
        case "gml":
            tables = gml_tables(text, path)
        case "sndlib":
            tables = sndlib_tables(text, path)
        case "report":
            tables = [report_table(text, path, on_fraction)]
        case "json" | "xml":
            document = parse_json(text, path) if form == "json" else xml_as_nested(parse_xml(text, path), path)
            special = monitoring_table(document, path)
            tables = [special] if special else nested_tables(document, path)
    return (replace(table, notes=[*table.notes, *notes]) for table in tables)


def is_wanted(table: Table, source: Source) -> bool:
    """Whether the user chose this table, or else whether it is one that the user can see."""
    if not source.sheet:
        return not table.is_hidden
    names = (table.name or FIRST_TABLE, table.sheet, table.name.rpartition(".")[2], table.title)
    return source.sheet.casefold() in (name.casefold() for name in names)


def why_unwanted(source: Source) -> str:
    return f"{quoted(source.sheet)} was chosen" if source.sheet else "it is hidden"


def no_such_table(source: Source, names: Iterable[str], flag: str) -> InputError:
    choices = f"Choose from {some_of((name or FIRST_TABLE for name in names), 20)} ({flag})."
    problem = f"There is no sheet or list {quoted(source.sheet)}." if source.sheet else "All its tables are hidden."
    return InputError(f"{problem} {choices}", str(source.path))


def place_of(table: Table) -> str:
    """The file, with the sheet or list where a row's number alone would not find it."""
    name = table.sheet or ("" if table.header_row or table.name.startswith("table ") else table.name)
    return f"{table.file} [{name.replace('/', ' ').replace(chr(92), ' ')}]" if name else table.file


def unused_table(table: Table, why: str, is_relevant: bool = True) -> Reading:
    """A sheet always deserves a look. A document has many lists, which do only if they resemble what is sought."""
    is_minor = len(table.header) < 2 or not (is_relevant or table.sheet or table.header_row)
    return Reading(table.file, table.name, "", remark=why, header=tuple(table.header), is_minor=is_minor)


def named_apart(readings: list[Reading]) -> list[Reading]:
    """A file's only table needs no name, and the first of several does."""
    if len(readings) == 1:
        return [replace(readings[0], table="")]
    return [replace(one, table=one.table or FIRST_TABLE) for one in readings]


def uncalculated_error(table: Table, row: int, column: int) -> InputError:
    problem = "The cell holds a formula that was saved without its result, as programs other than spreadsheets do."
    fix = "Open the workbook in a spreadsheet and save it again."
    return InputError(f"{problem} {fix}", place_of(table), row, table.header[column])


def require_calculated(table: Table, columns: Iterable[int]) -> None:
    """For a table that is held whole. A formula with no result looks empty, and would become a default."""
    used = sorted(set(columns)) if table.sheet else []
    for number, cells in table.rows if used else ():
        for at in used:
            if cells[at] == UNCALCULATED:
                raise uncalculated_error(table, number, at)


def warn_of_hidden_rows(table: Table, rows: Iterable[int], findings: Findings) -> None:
    if hidden := sorted(set(table.hidden_rows).intersection(rows)) if table.hidden_rows else []:
        findings.warnings.append(
            f"{Path(place_of(table)).name} has {counted(len(hidden), 'hidden row')}, read like the others: "
            f"{some_of(hidden)}. Delete any that should not count."
        )
