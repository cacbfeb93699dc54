"""A case as a folder of sites.csv, links.csv and parameters.toml."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any, TypeVar

from edgeplanner.domain.case import AP_FIELDS, EN_FIELDS, LINK_FIELDS, Case, Extra, Link, Site, check_size
from edgeplanner.domain.errors import InputError
from edgeplanner.files.atomic import write_error, write_together
from edgeplanner.files.cells import is_missing, quoted
from edgeplanner.files.coordinates import COORDINATE_NAMES
from edgeplanner.files.csv_export import csv_bytes
from edgeplanner.files.limits import reading
from edgeplanner.files.notes import OnNote, log_note
from edgeplanner.files.parameters_file import parameters_bytes, read_parameters
from edgeplanner.files.records import IdMatcher, Record
from edgeplanner.files.table_reader import ColumnNames, Table, column_key, find_columns, heading_keys, open_table

Item = TypeVar("Item", Site, Link)

CASE_FILES = ("sites.csv", "links.csv", "parameters.toml")
ROLE_WORDS = {"ap": "ap", "accesspoint": "ap", "en": "en", "edgenode": "en"}

_ROLE_FIELDS = {"ap": AP_FIELDS, "en": EN_FIELDS}
_SITE_NUMBERS = ("demand", "capacity", "unmet_penalty", "max_delay_ms", "max_unmet_share")
_SITE_HEADER = ("id", "name", "role", "lat", "lon", *_SITE_NUMBERS)
_SITE_COLUMNS = {**{name: [column_key(name)] for name in (*_SITE_HEADER, "in_service")}, **COORDINATE_NAMES}
_LINK_HEADER = ("ap", "en", *LINK_FIELDS)
# These are written only when some link differs from the value here.
_LINK_OPTIONS = {
    "in_service": True, "pinned_level": None, "forbid_hardening": False, "existing_level": 0, "delay_source": "",
}  # fmt: skip
_LINK_COLUMNS = {name: [column_key(name)] for name in (*_LINK_HEADER, *_LINK_OPTIONS)}
_LEVEL_COLUMN = re.compile(r"(?:cost|impact)([1-9]\d?)")
_DEFAULT_SITE = Site("default", "", "ap", 0, 0)


def read_case_folder(path: str | Path, *, on_note: OnNote = log_note) -> Case:
    """Read a case folder. The first mistake in it raises an InputError with its file, row and column."""
    folder = Path(path)
    sites_path, links_path, parameters_path = paths = _case_paths(folder)
    with reading(folder):
        if not folder.is_dir():
            raise InputError(f"There is no such folder. Choose one that holds {', '.join(CASE_FILES)}.", str(folder))
        for file in paths:
            if not file.exists():
                raise InputError(f"The file is missing. A case folder holds {', '.join(CASE_FILES)}.", str(file))
    settings = read_parameters(parameters_path, on_note)
    sites = _read_sites(sites_path, on_note)
    return Case(sites, _read_links(links_path, sites, on_note), **settings)


def write_case_folder(case: Case, path: str | Path, *, beside: Mapping[str, bytes] | None = None) -> None:
    """Write a case so that it reads back the same, with any files `beside` it. The folder's other files stay."""
    folder = Path(path)
    try:
        is_new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_error(folder, error) from error
    try:
        contents = _contents(case, folder)
        write_together(contents | {folder / name: content for name, content in (beside or {}).items()})
    except BaseException:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        raise


def backups_for(case: Case, folder: Path) -> dict[str, bytes]:
    """A .bak copy of each of the folder's case files, or none if writing this case there would change nothing."""
    with reading(folder):
        old = {path: path.read_bytes() for path in _case_paths(folder) if path.is_file()}
    if not old or old == _contents(case, folder):
        return {}
    return {f"{path.name}.bak": content for path, content in old.items()}


def _contents(case: Case, folder: Path) -> dict[Path, bytes]:
    sites, links, parameters = _case_paths(folder)
    return {sites: _sites_bytes(case), links: _links_bytes(case), parameters: parameters_bytes(case, parameters)}


def is_case_folder(path: Path) -> bool:
    """Whether a folder is meant as a case, even if a file of it is missing."""
    return path.is_dir() and any(file.exists() for file in _case_paths(path))


def _case_paths(folder: Path) -> list[Path]:
    present = {}
    with suppress(OSError):
        present = {file.name.lower(): file for file in sorted(folder.iterdir())}
    return [present.get(name, folder / name) for name in CASE_FILES]


def _read_sites(path: Path, on_note: OnNote) -> tuple[Site, ...]:
    with open_table(path, _SITE_COLUMNS) as table:
        columns = find_columns(table.header, _SITE_COLUMNS)
        in_one_cell = "coordinates" in columns and not {"lat", "lon"} <= columns.keys()
        for name in ("lat", "lon") if in_one_cell else ("coordinates",):
            columns.pop(name, None)
        table.require(columns, ("id", "role", *(() if in_one_cell else ("lat", "lon")), *_SITE_NUMBERS))
        return _read_items(table, table.with_hemispheres(columns), _read_site, "sites", on_note)


def _read_site(record: Record, extra: Extra) -> Site:
    role: Any = ROLE_WORDS.get(column_key(record.text("role")))
    if role is None:
        problem = f"The role cannot be {quoted(record.text('role'))}." if record.text("role") else "The cell is empty."
        raise InputError(f"{problem} Enter ap or en, or remove the row if it is a total or a note.", column="role")
    lat, lon = record.position()
    if 90 < abs(lat) <= 180 and abs(lon) <= 90:
        problem = f"Latitude cannot be {lat:g}. Latitude and longitude look swapped: exchange them."
        raise InputError(problem, column="lat")
    given = (name for name in _SITE_NUMBERS if name in _ROLE_FIELDS[role] or not is_missing(record.text(name)))
    numbers: dict[str, Any] = {name: record.quantity(name) for name in given}
    in_service = record.flag("in_service", True)
    return Site(record.text("id"), record.text("name"), role, lat, lon, **numbers, in_service=in_service, extra=extra)


def _level_columns(levels: int) -> list[str]:
    return [f"{kind}_{level}" for kind in ("cost", "impact") for level in range(1, levels + 1)]


def _read_links(path: Path, sites: Sequence[Site], on_note: OnNote) -> tuple[Link, ...]:
    aps = IdMatcher((site.id for site in sites if site.role == "ap"), "access point")
    ens = IdMatcher((site.id for site in sites if site.role == "en"), "edge node")

    def read_link(record: Record, extra: Extra) -> Link:
        ends = record.parse("ap", aps.require), record.parse("en", ens.require)
        delay, deviation, load_impact = map(record.quantity, LINK_FIELDS)
        source = record.text("delay_source")
        return Link(
            *ends,
            delay,
            deviation,
            load_impact,
            tuple(record.quantity(name, "cost") for name in ladder[:levels]),
            tuple(record.quantity(name, "impact") for name in ladder[levels:]),
            pinned_level=None if is_missing(record.text("pinned_level")) else record.whole("pinned_level"),
            forbid_hardening=record.flag("forbid_hardening", False),
            existing_level=0 if is_missing(record.text("existing_level")) else record.whole("existing_level"),
            in_service=record.flag("in_service", True),
            delay_source=source.lower() if source.lower() in ("measured", "estimated") else source,
            extra=extra,
        )

    with open_table(path, _LINK_COLUMNS) as table:
        numbered = filter(None, (_LEVEL_COLUMN.fullmatch(heading_keys(heading)[1]) for heading in table.header))
        levels = max((int(match[1]) for match in numbered), default=0)
        try:
            check_size(levels=levels)
        except InputError as error:
            raise error.at(table.file, table.header_row) from None
        ladder = _level_columns(levels)
        columns = find_columns(table.header, {**_LINK_COLUMNS, **{name: [column_key(name)] for name in ladder}})
        table.require(columns, (*_LINK_HEADER, *ladder))
        return _read_items(table, columns, read_link, "links", on_note)


def _read_items(
    table: Table, columns: Mapping[str, int], read: Callable[[Record, Extra], Item], things: str, on_note: OnNote
) -> tuple[Item, ...]:
    own = [(at, heading) for at, heading in enumerate(table.header) if at not in columns.values()]
    items: list[Item] = []
    first_seen: dict[object, int] = {}
    for number, cells in table.rows:
        try:
            check_size(**{things: len(items) + 1})
            item = read(Record(table, columns, cells), tuple((heading, cells[at]) for at, heading in own if cells[at]))
            first = first_seen.setdefault(item.id if isinstance(item, Site) else item.key, number)
            if first != number:
                raise _repeat_error(item, first)
        except InputError as error:
            raise table.locate(error, number, columns) from None
        items.append(item)
    for note in (*table.notes, *table.hemisphere_notes(columns), *_misspelt_rules(table, columns, things)):
        on_note(note)
    headings = [heading for _, heading in own]
    if items and _own_columns(items) != headings:
        # Empty cells would lose a column or its place, so the first row carries them.
        first_row = dict(items[0].extra)
        items[0] = replace(items[0], extra=tuple((heading, first_row.get(heading, "")) for heading in headings))
    return tuple(items)


def _misspelt_rules(table: Table, columns: Mapping[str, int], things: str) -> Iterator[str]:
    """Any other column is the user's own, so a rule under a wrong heading would be passed over in silence."""
    unused = [name for name in (_LINK_OPTIONS if things == "links" else ("in_service",)) if name not in columns]
    for heading in (heading for at, heading in enumerate(table.header) if at not in columns.values()):
        key = column_key(heading)
        for name in unused:
            wanted = column_key(name)
            if (len(key) > 5 and wanted.startswith(key)) or get_close_matches(key, [wanted], cutoff=0.85):
                yield f"The column {quoted(heading)} of {Path(table.file).name} has no effect. Did you mean {name}?"


def _repeat_error(item: Site | Link, first: int) -> InputError:
    if isinstance(item, Site):
        problem = f"The id {quoted(item.id)} is also in row {first}. Give each site an id of its own."
        return InputError(problem, column="id")
    return InputError(f"The link {item.ap} – {item.en} is also in row {first}. Keep one of the two.", column="en")


def _sites_bytes(case: Case) -> bytes:
    options = ["in_service"] if any(not site.in_service for site in case.sites) else []

    def cells(site: Site) -> Iterable[object]:
        for name in (*_SITE_HEADER, *options):
            value = getattr(site, name)
            unused = name in _SITE_NUMBERS and name not in _ROLE_FIELDS[site.role]
            yield None if unused and value == getattr(_DEFAULT_SITE, name) else value

    reserved = {name: spellings for name, spellings in _SITE_COLUMNS.items() if name not in COORDINATE_NAMES}
    return _table_bytes([*_SITE_HEADER, *options], case.sites, cells, reserved)


def _links_bytes(case: Case) -> bytes:
    options = [name for name, usual in _LINK_OPTIONS.items() if any(getattr(k, name) != usual for k in case.links)]

    def cells(link: Link) -> Iterable[object]:
        fixed, optional = ([getattr(link, name) for name in names] for names in (_LINK_HEADER, options))
        return *fixed, *link.costs, *link.impacts, *optional

    reserved = {**_LINK_COLUMNS, **{name: [column_key(name)] for name in _level_columns(99)}}
    return _table_bytes([*_LINK_HEADER, *_level_columns(case.level_count), *options], case.links, cells, reserved)


def _table_bytes(
    header: list[str], items: Sequence[Item], cells: Callable[[Item], Iterable[object]], reserved: ColumnNames
) -> bytes:
    own: list[str] = _own_columns(items)
    for name in own:
        while name in header or len(header) in find_columns([*header, name], reserved).values():
            name = f"own_{name}"
        header.append(name)

    def row(item: Item) -> list[object]:
        return [*cells(item), *map(dict(item.extra).get, own)]

    return csv_bytes(header, map(row, items))


def _own_columns(items: Iterable[Site | Link]) -> list[str]:
    """The users' own columns, in an order that agrees with every row's, though rows leave out their empty cells."""
    orders = dict.fromkeys(tuple(name for name, _ in item.extra) for item in items)
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for order in orders:
        for at, name in enumerate(order):
            sorter.add(name, *order[max(at - 1, 0) : at])
    try:
        return list(sorter.static_order())
    except CycleError:
        return list(dict.fromkeys(name for order in orders for name in order))
