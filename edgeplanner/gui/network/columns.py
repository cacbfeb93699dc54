"""Sites and links as sheets of cells: their columns, and what typed or pasted text does to the case. No Qt."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal

from edgeplanner.domain import editing
from edgeplanner.domain.case import AP_FIELDS, EN_FIELDS, LINK_FIELDS, Case, Site
from edgeplanner.domain.changes import field_label
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.quantities import QUANTITIES
from edgeplanner.files.cells import (
    heading_scale,
    parse_flag,
    parse_number,
    parse_quantity,
    parse_whole,
    quoted,
    restore,
)
from edgeplanner.files.table_reader import column_key, find_columns, heading_keys

Cell = tuple[Any, "Column", str]  # the row's key, the column, and the new text

_SCALING_SIGNS = ("*", "×")


@dataclass(frozen=True)
class Column:
    name: str
    title: str
    kind: Literal["fixed", "text", "number", "flag", "level"]
    help: str = ""
    scale: float = field(default=1.0, compare=False)  # from the unit in a pasted heading

    @property
    def quantity(self) -> str:
        return self.name if self.name in QUANTITIES else self.name.partition("_")[0]

    @property
    def spellings(self) -> list[str]:
        return [column_key(self.name), *heading_keys(self.title), column_key(self.name.removesuffix("_ms"))]

    def headed(self, heading: str) -> Column:
        return replace(self, scale=heading_scale(heading, self.quantity)) if self.kind == "number" else self


def _number(name: str, title: str = "") -> Column:
    quantity = QUANTITIES.get(name) or QUANTITIES[name.partition("_")[0]]
    unit = " (ms)" if quantity.unit == "ms" else ""
    return Column(name, f"{title or field_label(name)}{unit}", "number", quantity.help)


_IN_SERVICE = Column("in_service", "In service", "flag", "What is out of service carries no workload.")


class Sheet:
    noun: ClassVar[str]
    key_names: ClassVar[tuple[str, ...]]
    columns: list[Column]
    keys: list[Any]

    def __init__(self, case: Case) -> None:
        self.case = case

    def row(self, key: Any) -> tuple:
        raise NotImplementedError

    def _changed(self, edits: dict[Any, dict[str, Any]]) -> Case:
        raise NotImplementedError

    def _grown(self, records: dict[Any, dict[Column, str]]) -> Case:
        raise NotImplementedError

    def with_cells(self, cells: Iterable[Cell]) -> Case:
        """The case with these cells changed. One bad cell refuses them all."""
        position = {column: index for index, column in enumerate(self.columns)}
        edits: dict[Any, dict[str, Any]] = {}
        rows: dict[Any, tuple] = {}
        for key, column, text in cells:
            old = (rows.get(key) or rows.setdefault(key, self.row(key)))[position[column]]
            if old is None or (column.kind == "number" and not text.strip()):
                continue  # a number of the other role, or a gap in what was pasted
            try:
                if column.kind != "fixed":
                    edits.setdefault(key, {})[column.name] = self._parse(column, text, old)
                elif column.name in (*self.key_names, "role") and restore(text.strip()).casefold() != old.casefold():
                    raise InputError("This cannot be changed. To match rows by id, paste them with their headings.")
            except InputError as error:
                name = key if isinstance(key, str) else " – ".join(key)
                raise InputError(f"{name}, {column.title}: {error.problem}") from None
        return self._changed(edits)

    def _parse(self, column: Column, text: str, old: Any) -> Any:
        text = text.strip()
        if column.kind == "text":
            return restore(text)
        if column.kind == "flag":
            return parse_flag(text) if text else column is _IN_SERVICE
        if column.kind == "level":
            return self._parse_level(restore(text), None if column.name == "pinned_level" else 0)
        if text.startswith(_SCALING_SIGNS):
            return float(f"{old * parse_number(text[1:]):.12g}")
        return parse_quantity(text, column.quantity, scale=column.scale)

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
        known = set(self.keys)
        grown = self._grown({key: record for key, record in records.items() if key not in known})
        cells = ((key, column, text) for key, record in records.items() for column, text in record.items())
        return type(self)(grown).with_cells(cells)


def unused_columns(columns: Sequence[Column | None], lines: Sequence[Sequence[str]]) -> list[str]:
    """The pasted columns that hold something and match none of the sheet's. `lines` starts with the headings."""
    headings, *rows = lines
    filled = {at for line in rows for at, text in enumerate(line) if text.strip()}
    unused = sorted(filled - {at for at, column in enumerate(columns) if column})
    return [
        quoted(headings[at]) if at < len(headings) and headings[at].strip() else f"column {at + 1}" for at in unused
    ]


class SiteSheet(Sheet):
    noun, key_names = "site", ("id",)

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.columns = [
            Column("id", "Id", "fixed"),
            Column("name", "Name", "text"),
            Column("role", "Role", "fixed", "AP is an access point, and EN an edge node."),
            _IN_SERVICE,
            *map(_number, ("demand", "capacity", "max_delay_ms", "max_unmet_share", "unmet_penalty", "lat", "lon")),
        ]
        self.keys = [site.id for site in case.sites]

    def row(self, key: str) -> tuple:
        site = self.case.site_by_id[key]
        unused = EN_FIELDS if site.role == "ap" else AP_FIELDS
        values = (None if column.name in unused else getattr(site, column.name) for column in self.columns[3:])
        return site.id, site.name, site.role.upper(), *values

    def _changed(self, edits: dict[Any, dict[str, Any]]) -> Case:
        return editing.edit_sites(self.case, edits)

    def _grown(self, records: dict[Any, dict[Column, str]]) -> Case:
        sites = [self._new_site(key, {c.name: text for c, text in cells.items()}) for key, cells in records.items()]
        return editing.add_sites(self.case, sites) if sites else self.case

    def _new_site(self, key: str, cells: dict[str, str]) -> Site:
        try:
            if not cells.keys() >= {"role", "lat", "lon"}:
                raise InputError("A new site needs the columns role, lat and lon. Add them, or correct the id.")
            role: Any = cells["role"].strip().lower()
            lat, lon = (parse_quantity(cells[name], name) for name in ("lat", "lon"))
            return editing.typical_site(self.case, key, role, lat, lon)
        except InputError as error:
            raise InputError(f"{quoted(key)}: {error.problem}") from None


class LinkSheet(Sheet):
    noun, key_names = "link", ("ap", "en")

    def __init__(self, case: Case) -> None:
        levels = range(1, case.level_count + 1)
        super().__init__(case)
        self.columns = [
            Column("ap", "AP", "fixed", "The access point's id."),
            Column("en", "EN", "fixed", "The edge node's id."),
            Column("route", "Route", "fixed"),
            _IN_SERVICE,
            Column("pinned_level", "Pinned to", "level", "Every plan puts the link at this level, and pays for it."),
            Column("forbid_hardening", "Forbidden", "flag", "No plan may harden the link any further."),
            Column("existing_level", "Already at", "level", "The link has this level at no cost."),
            *map(_number, LINK_FIELDS),
            Column("delay_source", "Delay source", "text", "Whether the delay was measured or estimated."),
            *(_number(f"{kind}_{n}", f"{kind.capitalize()} {n}") for kind in ("cost", "impact") for n in levels),
        ]
        self.keys = list(case.link_index)
        self._names = {site.id: site.name or site.id for site in case.sites}

    def row(self, key: tuple[str, str]) -> tuple:
        link = self.case.links[self.case.link_index[key]]
        pinned = "" if link.pinned_level is None else self.case.level_name(link.pinned_level)
        existing = self.case.level_name(link.existing_level) if link.existing_level else ""
        return (
            link.ap, link.en, f"{self._names[link.ap]} → {self._names[link.en]}",
            link.in_service, pinned, link.forbid_hardening, existing,
            link.min_delay_ms, link.max_deviation_ms, link.load_impact, link.delay_source, *link.costs, *link.impacts,
        )  # fmt: skip

    def _changed(self, edits: dict[Any, dict[str, Any]]) -> Case:
        return editing.edit_links(self.case, edits)

    def _grown(self, records: dict[Any, dict[Column, str]]) -> Case:
        return editing.add_links(self.case, records) if records else self.case
