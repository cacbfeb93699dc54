"""A sheet of cells over a case: its columns, and what typed or pasted text does to the case."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal

from edgeplanner.domain.case import Case
from edgeplanner.domain.changes import field_label
from edgeplanner.domain.elements import PATH_SEPARATOR
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.provenance import ASSUMED, Origin, origin_of, without_fields
from edgeplanner.domain.quantities import QUANTITIES
from edgeplanner.domain.units import Units, with_unit
from edgeplanner.files.cells import (
    heading_scale,
    parse_flag,
    parse_number,
    parse_quantity,
    parse_whole,
    quoted,
    restore,
)
from edgeplanner.files.items_csv import parse_groups
from edgeplanner.files.table_reader import column_key, find_columns, heading_keys
from edgeplanner.gui.widgets.text import parse_typed_number

Cell = tuple[Any, "Column", str]  # the row's key, the column, and the new text

Records = dict[Any, dict[str, str]]  # by the row's key, the text of each field
# An "optional" number may be empty, and "names" are a list.
Kind = Literal["fixed", "text", "names", "number", "optional", "flag", "level"]

_SCALING_SIGNS = ("*", "×")
_NAMING_FIELDS = ("id", "ap", "en", "role", "start", "end")


@dataclass(frozen=True)
class Column:
    name: str
    title: str
    kind: Kind
    help: str = ""
    scale: float = field(default=1.0, compare=False)  # from the unit in a pasted heading

    @property
    def quantity(self) -> str:
        return self.name if self.name in QUANTITIES else self.name.partition("_")[0]

    @property
    def is_number(self) -> bool:
        return self.kind in ("number", "optional")

    @property
    def spellings(self) -> list[str]:
        return [column_key(self.name), *heading_keys(self.title), column_key(self.name.removesuffix("_ms"))]

    def headed(self, heading: str) -> Column:
        return replace(self, scale=heading_scale(heading, self.quantity)) if self.is_number else self


IN_SERVICE = Column(
    "in_service", "In service", "flag", "What is retired carries no workload, and plans are made without it."
)


class Sheet:
    noun: ClassVar[str]
    key_names: ClassVar[tuple[str, ...]]
    columns: list[Column]

    def __init__(self, case: Case, parts: Sequence[Any] = ()) -> None:
        self.case = case
        self.parts = {part.key: part for part in parts}
        self.keys = list(self.parts)

    def _number(self, name: str, title: str = "", kind: Kind = "number", meaning: str = "") -> Column:
        quantity = QUANTITIES.get(name) or QUANTITIES[name.partition("_")[0]]
        unit = self.case.units.of(name)
        if unit != "ms" and unit == Units().of(name):  # only the user's own units are worth the room
            unit = ""
        return Column(name, with_unit(title or field_label(name), unit), kind, meaning or quantity.help)

    def origin(self, key: Any, column: Column) -> Origin:
        return origin_of(self.parts[key], column.name)

    def has_assumed(self) -> bool:
        kinds = {(part.origins, getattr(part, "delay_source", "")) for part in self.parts.values()}
        return any(source in ASSUMED or any(origin in ASSUMED for _, origin in origins) for origins, source in kinds)

    def warning(self, key: Any, column: Column) -> str | None:
        """What is odd about a value that is kept all the same."""
        return None

    def row(self, key: Any) -> tuple:
        raise NotImplementedError

    def _changed(self, edits: dict[Any, dict[str, Any]]) -> Case:
        raise NotImplementedError

    def _grown(self, records: Records) -> Case:
        raise NotImplementedError

    def with_cells(self, cells: Iterable[Cell], confirmed: Collection = ()) -> Case:
        """The case with these cells changed. One bad cell refuses them all.

        In the `confirmed` rows a value becomes the user's own even if it is the same as the assumed one.
        """
        position = {column: index for index, column in enumerate(self.columns)}
        edits: dict[Any, dict[str, Any]] = {}
        rows: dict[Any, tuple] = {}
        for key, column, text in cells:
            old = (rows.get(key) or rows.setdefault(key, self.row(key)))[position[column]]
            if old is None or (column.kind == "number" and not text.strip()):
                continue  # a number of another role, or a gap in what was pasted
            try:
                if column.kind != "fixed":
                    edits.setdefault(key, {})[column.name] = self._parse(column, text, old)
                elif column.name in _NAMING_FIELDS and restore(text.strip()).casefold() != old.casefold():
                    raise InputError("This cannot be changed. To match rows by id, paste them with their headings.")
            except InputError as error:
                name = key if isinstance(key, str) else " – ".join(key)
                raise InputError(f"{name}, {column.title}: {error.problem}") from None
        for key in edits.keys() & confirmed:
            part, values = self.parts[key], edits[key]
            if "min_delay_ms" in values and getattr(part, "delay_source", "") in ASSUMED:
                values.setdefault("delay_source", "")
            if part.origins:
                values["origins"] = without_fields(part.origins, values)
        return self._changed(edits)

    def _parse(self, column: Column, text: str, old: Any) -> Any:
        text = text.strip()
        if column.kind == "text":
            return restore(text)
        if column.name == "path":
            return tuple(filter(None, map(str.strip, restore(text).split(PATH_SEPARATOR))))
        if column.kind == "names":
            return parse_groups(restore(text))
        if column.kind == "flag":
            return parse_flag(text) if text else column is IN_SERVICE
        if column.kind == "level":
            return self._parse_level(restore(text), None if column.name == "pinned_level" else 0)
        if text.startswith(_SCALING_SIGNS):
            return None if old == "" else float(f"{old * parse_number(text[1:]):.12g}")
        return self._parse_number(column, text) if text else None

    def _parse_number(self, column: Column, text: str) -> float:
        """As a file has it, or else as an amount is typed: 250k, 1.2M, or 1,250 in the user's locale."""
        quantity = QUANTITIES[column.quantity]
        try:
            return parse_quantity(text, column.quantity, scale=column.scale)
        except InputError as refusal:
            if quantity.unit in ("ms", "°") or quantity.maximum == 1:  # where 5m would be a slip, and not 5 million
                raise
            try:
                amount = parse_typed_number(text.replace(self.case.units.currency, ""))
            except InputError:
                raise refusal from None
            return quantity.check(amount * column.scale)

    def _parse_level(self, text: str, blank: int | None) -> int | None:
        names = [self.case.level_name(level).casefold() for level in range(self.case.level_count + 1)]
        if text.casefold() in names:
            return names.index(text.casefold())
        return parse_whole(text) if text else blank

    def columns_headed(self, headings: Sequence[str]) -> list[Column | None] | None:
        """The columns that a pasted first row names, or None if it is not a row of headings with the ids in it."""
        places = find_columns(headings, {column.name: column.spellings for column in self.columns})
        if not places.keys() >= set(self.key_names):
            return None
        found = {places[column.name]: column for column in self.columns if column.name in places}
        return [found[at].headed(heading) if at in found else None for at, heading in enumerate(headings)]

    def with_records(self, columns: Sequence[Column | None], lines: Sequence[Sequence[str]]) -> Case:
        """The case with pasted rows matched by their ids. Rows that it does not have are added."""
        records: dict[Any, dict[Column, str]] = {}
        for line in filter(any, lines):
            record = {column: text for column, text in zip(columns, line, strict=False) if column}
            by_name = {column.name: restore(text.strip()) for column, text in record.items()}
            ids = tuple(by_name.get(name, "") for name in self.key_names)
            if (key := ids[0] if len(ids) == 1 else ids) in records:
                raise InputError(f"{' – '.join(ids)} is in the pasted rows twice. Keep one of them.")
            records[key] = record
        new = {
            key: {column.name: text for column, text in record.items()}
            for key, record in records.items()
            if key not in self.parts
        }
        cells = ((key, column, text) for key, record in records.items() for column, text in record.items())
        return (type(self)(self._grown(new)) if new else self).with_cells(cells, confirmed=new)


def unused_columns(columns: Sequence[Column | None], lines: Sequence[Sequence[str]]) -> list[str]:
    """The pasted columns that hold something and match none of the sheet's. `lines` starts with the headings."""
    headings, *rows = lines
    filled = {at for line in rows for at, text in enumerate(line) if text.strip()}
    unused = sorted(filled - {at for at, column in enumerate(columns) if column})
    return [
        quoted(headings[at]) if at < len(headings) and headings[at].strip() else f"column {at + 1}" for at in unused
    ]
