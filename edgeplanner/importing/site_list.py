"""A file's rows as places: positions checked, ids made unique, and every other row set aside with its reason."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

import numpy as np

from edgeplanner.domain.case import AP_FIELDS, EN_FIELDS, MAX_SITES
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.wording import counted
from edgeplanner.files.cells import is_missing
from edgeplanner.files.limits import MAX_CELLS, check_cells
from edgeplanner.files.raw_rows import Row
from edgeplanner.files.records import Record
from edgeplanner.files.table_reader import Table, column_key, find_columns
from edgeplanner.importing.columns import DELAY_COLUMNS, SITE_COLUMNS, TRACE_COLUMNS, apply_choices, guess_site_columns
from edgeplanner.importing.findings import Findings, OnProgress, some_of, with_progress
from edgeplanner.importing.land import share_on_land
from edgeplanner.importing.options import SITE_FIELDS, Source
from edgeplanner.importing.places import Place, UniqueIds
from edgeplanner.importing.readers.any_table import open_source
from edgeplanner.importing.readers.remembered import remembered

_KEPT_AS_OWN_COLUMNS = ("operator", "country")
_TOTALS = {"total", "totals", "grandtotal", "subtotal", "summe", "gesamt"}
_CLEARLY_MORE_ON_LAND = 0.3


@dataclass
class SiteList:
    table: Table
    columns: dict[str, int]
    places: list[Place] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)

    @property
    def has_position(self) -> bool:
        return "coordinates" in self.columns or {"lat", "lon"} <= self.columns.keys()

    @property
    def headings(self) -> dict[str, str]:
        return {name: self.table.header[self.columns[name]] for name in SITE_FIELDS if name in self.columns}

    def require_places(self) -> None:
        """Say why, if no row is usable."""
        if not self.has_position:
            raise InputError(_why_no_position(self.table), self.table.file, self.table.header_row)
        if not self.places:
            first = next(self.findings.skipped_rows(), None)
            if first is None:
                raise InputError("It has a header and no rows. Add the sites below the header.", self.table.file)
            raise InputError(f"No row can be used. This is the first. {first[2]}", self.table.file, first[1])


def read_site_list(source: Source, swap: bool | None, on_progress: OnProgress) -> SiteList:
    """Read what can be read. A list with no usable row is returned too, so that a preview can show it."""
    table = _read_table(source, on_progress)
    rows: list[Row] = list(table.rows)
    guessed, by_look = guess_site_columns(table.header, [cells for _, cells in rows[:100]])
    columns = apply_choices(table, guessed, source.columns, SITE_FIELDS)
    chosen = {name for name, heading in source.columns if heading}
    if "coordinates" in chosen and not chosen >= {"lat", "lon"}:
        columns = {name: at for name, at in columns.items() if name not in ("lat", "lon")}
    columns = table.with_hemispheres(columns)
    sites = SiteList(table, columns, findings=Findings(warnings=list(table.notes)))
    if not sites.has_position:
        return sites
    if by_look and chosen.isdisjoint(("lat", "lon", "coordinates")):
        headings = " and ".join(
            table.header[columns[name]] for name in ("lat", "lon", "coordinates") if name in columns
        )
        sites.findings.warnings.append(f"No heading names the coordinates. They were taken from {headings}.")
    sites.findings.notes += table.hemisphere_notes(columns)
    for name, at in columns.items():
        if name not in chosen and table.header[at] in table.repeated_headings:
            sites.findings.warnings.append(f"Two columns are called {table.header[at]}. The first was used.")
    _read_places(sites, rows, on_progress)
    if sites.places:
        _orient(sites, swap)
        _check_positions(sites)
        _make_ids_unique(sites)
    return sites


@remembered(files_kept=2)
def _read_table(source: Source, on_progress: OnProgress) -> Table:
    with open_source(source, SITE_COLUMNS, on_progress) as table:
        rows = list(islice(table.rows, min(MAX_SITES, MAX_CELLS // max(len(table.header), 1)) + 1))
    check_cells(source.path, len(rows), len(table.header))
    if len(rows) > MAX_SITES:
        raise InputError(f"A list holds at most {MAX_SITES:,} sites, and this one has more. Split it.", table.file)
    return replace(table, rows=rows)


def _why_no_position(table: Table) -> str:
    if find_columns(table.header, DELAY_COLUMNS).keys() >= {"source", "destination"}:
        return (
            "It holds delays, and no coordinates. Import a list of its sites, with this file as the delays (--delays)."
        )
    if len(find_columns(table.header, TRACE_COLUMNS)) == len(TRACE_COLUMNS):
        return "It is a VM trace, with no coordinates. Import a list of sites, with this as its demand (--traces)."
    if Path(table.file).suffix.lower() in (".graphml", ".gml"):
        return (
            "Its nodes have no coordinates. Add Latitude and Longitude to them, or import a list of sites that has "
            "the nodes' labels and positions, with this file as the topology (--topology)."
        )
    return (
        f"No coordinates were found among the columns {table.listed_header()}. Choose the columns of latitude and "
        "longitude (--column lat=HEADING --column lon=HEADING), or add them."
    )


def _read_places(sites: SiteList, rows: list[Row], on_progress: OnProgress) -> None:
    table, columns = sites.table, sites.columns
    used = {at for name, at in columns.items() if name not in _KEPT_AS_OWN_COLUMNS}
    own = [(at, heading) for at, heading in enumerate(table.header) if at not in used]
    first_seen: dict[tuple[str, ...], int] = {}
    for number, cells in with_progress(rows, len(rows), "Checking the sites", on_progress):
        try:
            place = _read_place(number, Record(table, columns, cells), columns, own)
            # Bare coordinates may well repeat: two users in one building.
            if (place.id or place.name) and (first := first_seen.setdefault(tuple(cells), number)) != number:
                raise InputError(f"It repeats row {first} exactly.")
            sites.places.append(place)
        except InputError as error:
            sites.findings.skip_error(table.locate(error, number, columns))


def _read_place(number: int, record: Record, columns: Mapping[str, int], own: list[tuple[int, str]]) -> Place:
    if all(is_missing(record.text(name)) for name in ("lat", "lon", "coordinates")):
        raise InputError("It has no coordinates.")
    if not _TOTALS.isdisjoint(column_key(record.text(name)) for name in ("id", "name")):
        raise InputError("It is a total, not a site. Rename it if it is one.")
    lat, lon = record.position()
    if lat == lon == 0:
        raise InputError("It is at 0, 0, which stands for no coordinates.")
    given = (name for name in (*AP_FIELDS, *EN_FIELDS) if name in columns and not is_missing(record.text(name)))
    numbers = {name: record.quantity(name) for name in given}
    extra = tuple((heading, record.cells[at]) for at, heading in own if record.cells[at])
    site_id, in_service = record.text("id").strip(), record.flag("in_service", True)
    return Place(number, record.cells, site_id, record.text("name"), lat, lon, numbers, in_service, extra, site_id)


def _orient(sites: SiteList, swap: bool | None) -> None:
    """Swap when impossible latitudes and the map agree on it. When only the map hints at it, ask."""
    name, findings = Path(sites.table.file).name, sites.findings
    if swap is None:
        lats, lons = np.array([(place.lat, place.lon) for place in sites.places]).T
        impossible = int(np.count_nonzero((np.abs(lats) > 90) & (np.abs(lats) <= 180) & (np.abs(lons) <= 90)))
        gain = share_on_land(lons, lats) - share_on_land(lats, lons)
        swap = impossible > int(np.count_nonzero(np.abs(lons) > 90)) and (gain > 0 or impossible > len(lats) / 2)
        if swap:
            findings.warnings.append(
                f"Latitude and longitude are swapped in {name}: the latitude of {counted(impossible, 'row')} is beyond "
                "90°. They were swapped back (--swap no leaves them)."
            )
        elif gain >= _CLEARLY_MORE_ON_LAND:
            findings.warnings.append(
                f"Latitude and longitude may be swapped in {name}: many sites are at sea or in Antarctica, and would "
                "be on land the other way round. Look at the map, and swap them if so (--swap yes)."
            )
    elif swap:
        findings.notes.append(f"Latitude and longitude in {name} were swapped, as asked.")
    if swap:
        for place in sites.places:
            place.lat, place.lon = place.lon, place.lat


def _check_positions(sites: SiteList) -> None:
    kept = []
    for place in sites.places:
        if abs(place.lat) <= 90 and abs(place.lon) <= 180:
            kept.append(place)
            continue
        is_swapped = abs(place.lat) <= 180 and abs(place.lon) <= 90
        fix = "Its latitude and longitude look swapped." if is_swapped else "Give degrees (WGS 84), not metres."
        sites.findings.skip(sites.table.file, [place.row], f"{place.lat:g}, {place.lon:g} is not on the globe. {fix}")
    sites.places = kept


def _make_ids_unique(sites: SiteList) -> None:
    ids = UniqueIds(place.id for place in sites.places)
    seen: set[str] = set()
    blank, repeated = [], []
    for position, place in enumerate(sites.places, 1):
        if not place.id:
            place.id = ids.claim(f"S{position}")
            blank.append(place.id)
        elif place.id in seen:
            place.id = ids.claim(place.id)
            repeated.append(place.id)
        seen.add(place.id)
        place.name = place.name or place.id
    if blank:
        sites.findings.notes.append(f"Ids were made for {counted(len(blank), 'site')} with none: {some_of(blank, 3)}.")
    if repeated:
        sites.findings.notes.append(f"Repeated ids were numbered: {some_of(repeated)}.")
