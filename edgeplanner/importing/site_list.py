"""A file's rows as places: positions checked, ids made unique, and every other row set aside with its reason."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from edgeplanner.domain.case import AP_FIELDS, EN_FIELDS
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.wording import counted
from edgeplanner.files.cells import UNCALCULATED, is_missing
from edgeplanner.files.coordinates import parse_position
from edgeplanner.files.headers import is_numeric
from edgeplanner.files.raw_rows import Row
from edgeplanner.files.records import Record, loosely
from edgeplanner.files.table_reader import Table, find_columns
from edgeplanner.importing.columns import UNSTATED_ORDER
from edgeplanner.importing.findings import Findings, OnProgress, Reading, some_of, with_progress
from edgeplanner.importing.headings import words_of
from edgeplanner.importing.locating import LOCATING_COLUMNS, Locator
from edgeplanner.importing.places import Place, Question, UniqueIds
from edgeplanner.importing.positions import on_the_globe, orient
from edgeplanner.importing.readers.any_table import (
    FIRST_TABLE,
    named_apart,
    place_of,
    require_calculated,
    warn_of_hidden_rows,
)
from edgeplanner.importing.readers.shapes import ROUTE, wkt_cells
from edgeplanner.importing.site_tables import POSITION_FIELDS, SiteTable, choose_site_tables, role_of_list
from edgeplanner.importing.sources import SITE_FIELDS, Source

LIST_HEADING = "list"  # the column that tells the sites of several lists apart

_KEPT_AS_OWN_COLUMNS = ("operator", "country", *LOCATING_COLUMNS)
_TOTAL = re.compile(r"\W*(?:(?:grand|sub)\W?total|totals?|summe|gesamt)\W*", re.IGNORECASE)
_WKT_SHAPE = re.compile(r"(?:SRID=\d+;)?(?:MULTI|POLYGON|LINESTRING)", re.IGNORECASE)
_HINTS = {"demand": {"demand", "workload"}, "capacity": {"capacity"}, "max_delay_ms": {"sla"}}
_AS_DELAYS = "Import a list of its sites, with this file as the delays (--delays)."
_NOT_SITES = {
    "delays": f"It holds delays, and no coordinates. {_AS_DELAYS}",
    "matrix": f"It is a matrix, with no coordinates. {_AS_DELAYS}",
    "trace": "It is a VM trace, with no coordinates. Import a list of sites, with this as its demand (--traces).",
    "routes": "It holds routes, and no sites. Import a list of the sites that the routes join, with this file as its "
    "backbone (--backbone).",
    "pairs": "It holds pairs of sites, and no coordinates. Import a list of its sites, with this file as the topology "
    "(--topology) or as the delays (--delays).",
    "edges": "Its nodes have no coordinates. Add Latitude and Longitude to them, or import a list of sites that has "
    "the nodes' labels and positions, with this file as the topology (--topology). If their labels are cities, choose "
    "that column as the city (--column city=label).",
}  # fmt: skip


@dataclass
class SiteList:
    """`table` has the rows of all the file's lists of sites, under one header."""

    table: Table
    columns: dict[str, int]
    places: list[Place] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)
    topology: Source | None = None  # the same file, if it has edges too
    questions: list[Question] = field(default_factory=list)
    problem: str = ""  # why it holds no sites at all

    @property
    def headings(self) -> dict[str, str]:
        return {name: self.table.header[self.columns[name]] for name in SITE_FIELDS if name in self.columns}

    def require_places(self) -> None:
        """Say why, if no row is usable."""
        if self.problem:
            raise InputError(self.problem, self.table.file, self.table.header_row)
        if not self.places:
            first = next(self.findings.skipped_rows(), None)
            if first is None:
                raise InputError("It has a header and no rows. Add the sites below the header.", self.table.file)
            raise InputError(f"No row can be used. This is the first. {first[2]}", self.table.file, first[1])


def read_site_list(source: Source, swap: bool | None, on_progress: OnProgress, is_second: bool = False) -> SiteList:
    """Read what can be read. A list with no usable row is returned too, so that a preview can show it."""
    flag = "--ap-" if is_second else "--"
    found = choose_site_tables(source, f"{flag}sheet", on_progress)
    first = found.used[0]
    sites, merged = _merged(found.used)
    findings, locator = sites.findings, Locator(source.places)
    findings.warnings += dict.fromkeys(note for one in found.used for note in one.table.notes)
    findings.readings = named_apart([_reading(one) if isinstance(one, SiteTable) else one for one in found.readings])
    if found.has_edges:
        shared = tuple(choice for choice in source.columns if choice[0] in ("name", *POSITION_FIELDS))
        sites.topology = replace(source, columns=shared, sheet=None)
    if first.contents in ("matrix", "routes") or not (first.has_coordinates or first.can_be_located):
        sites.problem = _NOT_SITES.get("edges" if found.has_edges else first.contents) or (
            f"No coordinates were found among the columns {first.table.listed_header()}. Choose the columns of "
            f"latitude and longitude ({flag}column lat=HEADING {flag}column lon=HEADING), or of a city or an IATA "
            "code, or add them."
        )
        return sites
    for one, rows in zip(found.used, merged, strict=True):
        file = place_of(one.table) if len(found.used) > 1 else one.table.file
        _check_columns(one, source, flag, findings)
        places = _read_places(one, rows, file, locator, findings, on_progress)
        if given := [place for place in places if not place.located]:
            is_stated = not any(one.table.header[at].endswith(UNSTATED_ORDER) for at in one.columns.values())
            orient(given, swap, is_stated, Path(file).name, findings)
        sites.places += on_the_globe(places, findings)
    if len(found.used) > 1:
        lists = some_of(f"{_list_name(one)} ({len(one.rows):,})" for one in found.used)
        findings.warnings.append(
            f"{source.path.name} has sites in {lists}. All were read. To read one, choose it ({flag}sheet)."
        )
    locator.report(sites.table.file, findings)
    sites.questions = list(locator.questions.values())
    _make_ids_unique(sites.places, findings)
    return sites


def _list_name(one: SiteTable) -> str:
    title = one.table.title if len(one.table.title) < 40 and not one.table.sheet else ""
    return title or one.table.name or FIRST_TABLE


def _merged(used: Sequence[SiteTable]) -> tuple[SiteList, list[list[Row]]]:
    """One table, and the rows that each list has in it. Columns of one field line up whatever their headings."""
    if len(used) == 1:
        return SiteList(used[0].table, used[0].columns), [used[0].rows]
    headings: dict[str, str] = {}
    for one in used:
        headings = {name: one.table.header[at] for name, at in one.columns.items()} | headings
    own = [[*one.table.header] for one in used]
    for one, header in zip(used, own, strict=True):
        for name, at in reversed(one.columns.items()):
            header[at] = headings[name]
    role = [headings.setdefault("role", "role")] if any(role_of_list(one.table) for one in used) else []
    header = list(dict.fromkeys([*(heading for names in own for heading in names), *role, LIST_HEADING]))
    parts = []
    for one, names in zip(used, own, strict=True):
        implied = {LIST_HEADING: _list_name(one), **dict.fromkeys(role, role_of_list(one.table))}
        records = ((number, dict(zip(names, cells, strict=False))) for number, cells in one.rows)
        parts.append([(n, [cells.get(key) or implied.get(key, "") for key in header]) for n, cells in records])
    table = Table(used[0].table.file, header, [row for rows in parts for row in rows], decimals=[None] * len(header))
    return SiteList(table, {name: header.index(heading) for name, heading in headings.items()}), parts


def _reading(one: SiteTable) -> Reading:
    header = one.table.header
    filled = {at for _, cells in one.rows[:1000] for at, cell in enumerate(cells) if cell}
    unused = [
        heading
        for at, heading in enumerate(header)
        if at not in one.columns.values() and (at in filled or heading != f"column {at + 1}")
    ]
    columns = {name: header[one.columns[name]] for name in SITE_FIELDS if name in one.columns}
    return Reading(one.table.file, one.table.name, "sites", columns, tuple(unused), header=tuple(header))


def _check_columns(one: SiteTable, source: Source, flag: str, findings: Findings) -> None:
    table, columns, chosen = one.table, one.columns, {name for name, _ in source.columns}
    require_calculated(table, (at for name, at in columns.items() if name not in ("operator", "country")))
    warn_of_hidden_rows(table, (number for number, _ in one.rows), findings)
    if one.by_look:
        headings = " and ".join(table.header[columns[name]] for name in POSITION_FIELDS if name in columns)
        findings.warnings.append(f"No heading names the coordinates. They were taken from {headings}.")
    findings.notes += table.hemisphere_notes(columns)
    for name, at in columns.items():
        if name not in chosen and table.header[at] in table.repeated_headings:
            findings.warnings.append(f"Two columns are called {table.header[at]}. The first was used.")
    for name in _HINTS.keys() - columns.keys() - chosen:
        likely = [
            heading
            for at, heading in enumerate(table.header)
            if at not in columns.values() and not _HINTS[name].isdisjoint(words_of(heading))
            if any(is_numeric(cells[at]) or cells[at] == UNCALCULATED for _, cells in one.rows[:100])
        ]
        if likely:
            findings.warnings.append(
                f"{some_of(likely)} may hold the {SITE_FIELDS[name].lower()}, but was not used. "
                f"If it does, choose it ({flag}column '{name}={likely[0]}')."
            )


def _read_places(
    one: SiteTable, merged: list[Row], file: str, locator: Locator, findings: Findings, on_progress: OnProgress
) -> list[Place]:
    table, columns = one.table, one.columns
    used = {at for name, at in columns.items() if name not in _KEPT_AS_OWN_COLUMNS}
    own = [(at, heading) for at, heading in enumerate(table.header) if at not in used]
    in_list = ((LIST_HEADING, _list_name(one)),) if merged is not one.rows and LIST_HEADING not in table.header else ()
    first_seen: dict[tuple[str, ...], int] = {}
    places, unplaced = [], 0
    rows = with_progress(zip(one.rows, merged, strict=True), len(merged), "Checking the sites", on_progress)
    for (number, cells), (_, shown) in rows:
        try:
            record = Record(table, columns, cells)
            is_bare = not one.has_coordinates or all(is_missing(record.text(name)) for name in POSITION_FIELDS)
            unplaced += is_bare
            lat, lon = _position(record, is_bare, locator if one.can_be_located else None)
            given = (name for name in (*AP_FIELDS, *EN_FIELDS) if name in columns and not is_missing(record.text(name)))
            numbers = {name: record.quantity(name) for name in given}
            extra = tuple((heading, cells[at]) for at, heading in own if cells[at] and cells[at] != UNCALCULATED)
            site_id, name, in_service = record.text("id").strip(), record.text("name"), record.flag("in_service", True)
            # Bare coordinates may well repeat: two users in one building.
            if (site_id or name) and (first := first_seen.setdefault(tuple(cells), number)) != number:
                raise InputError(f"It repeats row {first} exactly.")
        except InputError as error:
            if error.problem.endswith("town or coordinates."):
                raise  # the user's own answer, and no fault of the row
            located = table.locate(error, number, columns)
            findings.skip_error(InputError(located.problem, file, number, located.column))
        else:
            values = lat, lon, numbers, in_service, extra + in_list
            places.append(Place(number, shown, site_id, name, *values, site_id, file, is_bare))
    if unplaced and not one.can_be_located:
        for name, at in list(find_columns(table.header, LOCATING_COLUMNS).items())[:1]:
            if name != "region":
                findings.notes.append(
                    f"To locate the {counted(unplaced, 'row')} with no coordinates, choose {table.header[at]} as the "
                    f"{SITE_FIELDS[name].replace('City', 'city')} (--column '{name}={table.header[at]}')."
                )
    return places


def _position(record: Record, is_bare: bool, locator: Locator | None) -> tuple[float, float]:
    if _TOTAL.fullmatch(record.text("id")) or _TOTAL.fullmatch(record.text("name")):
        raise InputError("It is a total, not a site. Rename it if it is one.")
    if is_bare and locator:
        return locator.position(record)
    if is_bare:
        raise InputError("It has no coordinates.")
    shape = wkt_cells(record.text("coordinates")) if _WKT_SHAPE.match(record.text("coordinates")) else {}
    if shape.get("lat", record.text("lat")) == ROUTE:
        raise InputError(f"It is {ROUTE}, such as a cable's route, and not a site.")
    lat, lon = parse_position(shape["lat"], shape["lon"]) if shape else record.position()
    if lat == lon == 0:
        raise InputError("It is at 0, 0, which stands for no coordinates.")
    return lat, lon


def _make_ids_unique(places: Sequence[Place], findings: Findings) -> None:
    """A made id is never another site's name, which a file of delays may use."""
    names = {loosely(place.name): place for place in places} if not all(place.id for place in places) else {}
    ids = UniqueIds(place.id for place in places)
    seen: set[str] = set()
    blank, repeated = [], []
    for position, place in enumerate(places, 1):
        if not place.id:
            is_taken = names.get(f"s{position}", place) is not place
            place.id = ids.claim((place.name or f"site {position}") if is_taken else f"S{position}")
            blank.append(place.id)
        elif place.id in seen:
            place.id = ids.claim(place.id)
            repeated.append(place.id)
        seen.add(place.id)
        place.name = place.name or place.id
    if blank:
        findings.notes.append(f"Ids were made for {counted(len(blank), 'site')} with none: {some_of(blank, 3)}.")
    if repeated:
        findings.notes.append(f"Repeated ids were numbered: {some_of(repeated)}.")
