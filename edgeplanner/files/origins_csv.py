"""A case folder's origins.csv: which numbers were measured, estimated or defaulted.

A row holds the value that it speaks of. So a number that someone has since changed in a spreadsheet counts as given.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from edgeplanner.domain.case import Case
from edgeplanner.domain.elements import key_text
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.provenance import ORIGINS, Origins
from edgeplanner.files.cells import parse_number, quoted
from edgeplanner.files.csv_export import csv_bytes
from edgeplanner.files.notes import OnNote
from edgeplanner.files.records import Record, loosely
from edgeplanner.files.table_reader import find_columns, open_table

Value = tuple[float, ...]  # one number, the numbers of the levels, or none for a field that has no number

_HEADER = ("kind", "id", "field", "origin", "value")
_KINDS = ("ap", "en", "junction", "link", "segment", "parameters")
# A spreadsheet may round a number when it saves the file.
_SAME_NUMBER = 1e-8


@dataclass
class OriginRows:
    """By kind and id. A row with no id is for all of its kind, and one with no value holds whatever the value."""

    rows: dict[tuple[str, str], list[tuple[str, Any, Value]]] = field(default_factory=lambda: defaultdict(list))

    def of(self, part: Any) -> Origins:
        kind, name = _kind(part), _id(part)
        rows = (*self.rows.get((kind, ""), ()), *(self.rows.get((kind, loosely(name)), ()) if name else ()))
        return tuple(
            (column, origin) for column, origin, value in rows if not value or _same(value, _value(part, column))
        )

    def mark(self, parts: Sequence[Any]) -> tuple:
        return tuple(replace(part, origins=origins) if (origins := self.of(part)) else part for part in parts)


def read_origins(path: Path, on_note: OnNote) -> OriginRows:
    found, names = OriginRows(), {name: [name] for name in _HEADER}
    with open_table(path, names) as table:
        columns = find_columns(table.header, names)
        table.require(columns, _HEADER)
        for number, cells in table.rows:
            try:
                record = Record(table, columns, cells)
                kind, origin = record.parse("kind", _choice, _KINDS), record.parse("origin", _choice, ORIGINS)
                value = record.parse("value", _numbers, table.decimals[columns["value"]])
            except InputError as error:
                raise table.locate(error, number, columns) from None
            found.rows[kind, loosely(record.text("id"))].append((record.text("field"), origin, value))
    for note in table.notes:
        on_note(note)
    return found


def has_origins(case: Case) -> bool:
    return bool(case.provenance.origins) or any(part.origins for parts in (case.sites, case.items) for part in parts)


def origins_bytes(case: Case) -> bytes:
    marked = [(part, part.origins) for parts in (case.sites, case.items) for part in parts]
    return csv_bytes(_HEADER, _rows([(case.parameters, case.provenance.origins), *marked]), exact=True)


def _rows(marked: list[tuple[Any, Origins]]) -> Iterator[tuple]:
    groups: dict[tuple[str, str, str, Value], list[str]] = defaultdict(list)
    for part, origins in marked:
        for name, source in origins:
            groups[_kind(part), name, source, _value(part, name)].append(_id(part))
    names = {(kind, name) for kind, name, *_ in groups}
    having = Counter(
        (kind, name, _value(part, name)) for part, _ in marked for kind, name in names if kind == _kind(part)
    )
    for (kind, name, origin, value), ids in groups.items():
        cell = value[0] if len(value) == 1 else " / ".join(map(repr, value))
        # Only the largest groups get a row for all, since each such row is tried on every part when it is read.
        for_all = len(ids) == having[kind, name, value] and len(ids) > len(marked) / 100 + 1
        yield from ((kind, each, name, origin, cell) for each in ([""] if for_all else ids))


def _kind(part: Any) -> str:
    return getattr(part, "role", None) or type(part).__name__.lower()


def _id(part: Any) -> str:
    return key_text(getattr(part, "key", ""))


def _value(part: Any, name: str) -> Value:
    value = getattr(part, name, None)
    numbers = value if isinstance(value, tuple) else (value,)
    return tuple(float(number) for number in numbers if isinstance(number, int | float))


def _same(first: Value, second: Value) -> bool:
    pairs = zip(first, second, strict=False)
    return len(first) == len(second) and all(math.isclose(a, b, rel_tol=_SAME_NUMBER) for a, b in pairs)


def _choice(text: str, choices: Sequence[str]) -> str:
    if text.lower() not in choices:
        raise InputError(f"It cannot be {quoted(text)}. Choose from {', '.join(choices)}.")
    return text.lower()


def _numbers(text: str, decimal: Any) -> Value:
    parts = text.split("/") if text else []
    return tuple(parse_number(part.strip(), decimal if len(parts) == 1 else ".") for part in parts)
