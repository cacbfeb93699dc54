"""What the tables of a case folder share: rows that name their place when wrong, and the user's own columns."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import TypeVar

from edgeplanner.domain.case import Extra, Link, Segment, Site, check_size
from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import quoted
from edgeplanner.files.csv_export import csv_bytes
from edgeplanner.files.notes import OnNote
from edgeplanner.files.records import Record
from edgeplanner.files.table_reader import ColumnNames, Table, column_key, find_columns

Part = TypeVar("Part", Site, Link, Segment)


def read_rows(
    table: Table,
    columns: Mapping[str, int],
    read: Callable[[Record, Extra], Part],
    things: str,
    optional: Collection[str],
    on_note: OnNote,
) -> tuple[Part, ...]:
    own = [(at, heading) for at, heading in enumerate(table.header) if at not in columns.values()]
    parts: list[Part] = []
    first_seen: dict[object, int] = {}
    for number, cells in table.rows:
        try:
            check_size(**{things: len(parts) + 1})
            part = read(Record(table, columns, cells), tuple((heading, cells[at]) for at, heading in own if cells[at]))
            first = first_seen.setdefault(part.key, number)
            if first != number:
                raise _repeat_error(part, first)
        except InputError as error:
            raise table.locate(error, number, columns) from None
        parts.append(part)
    for note in (*table.notes, *table.hemisphere_notes(columns), *_misspelt_rules(table, columns, optional)):
        on_note(note)
    headings = [heading for _, heading in own]
    if parts and _own_columns(parts) != headings:
        # Empty cells would lose a column or its place, so the first row carries them.
        first_row = dict(parts[0].extra)
        parts[0] = replace(parts[0], extra=tuple((heading, first_row.get(heading, "")) for heading in headings))
    return tuple(parts)


def _misspelt_rules(table: Table, columns: Mapping[str, int], optional: Collection[str]) -> Iterator[str]:
    """Any other column is the user's own, so a rule under a wrong heading would be passed over in silence."""
    unused = [name for name in optional if name not in columns]
    for heading in (heading for at, heading in enumerate(table.header) if at not in columns.values()):
        key = column_key(heading)
        for name in unused:
            wanted = column_key(name)
            if (len(key) > 5 and wanted.startswith(key)) or get_close_matches(key, [wanted], cutoff=0.85):
                yield f"The column {quoted(heading)} of {Path(table.file).name} has no effect. Did you mean {name}?"


def _repeat_error(part: Site | Link | Segment, first: int) -> InputError:
    if not isinstance(part, Link):
        kind = type(part).__name__.lower()
        problem = f"The id {quoted(part.id)} is also in row {first}. Give each {kind} an id of its own."
        return InputError(problem, column="id")
    return InputError(f"The link {part.ap} – {part.en} is also in row {first}. Keep one of the two.", column="en")


def rows_bytes(
    header: list[str], parts: Sequence[Part], cells: Callable[[Part], Iterable[object]], reserved: ColumnNames
) -> bytes:
    own: list[str] = _own_columns(parts)
    for name in own:
        while name in header or len(header) in find_columns([*header, name], reserved).values():
            name = f"own_{name}"
        header.append(name)

    def row(part: Part) -> list[object]:
        return [*cells(part), *map(dict(part.extra).get, own)]

    return csv_bytes(header, map(row, parts), exact=True)


def _own_columns(parts: Iterable[Site | Link | Segment]) -> list[str]:
    """The users' own columns, in an order that agrees with every row's, though rows leave out their empty cells."""
    orders = dict.fromkeys(tuple(name for name, _ in part.extra) for part in parts)
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for order in orders:
        for at, name in enumerate(order):
            sorter.add(name, *order[max(at - 1, 0) : at])
    try:
        return list(sorter.static_order())
    except CycleError:
        return list(dict.fromkeys(name for order in orders for name in order))
