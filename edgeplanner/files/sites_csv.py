"""A case folder's sites.csv."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from edgeplanner.domain.case import AP_FIELDS, EN_FIELDS, Case, Extra, Site
from edgeplanner.domain.errors import InputError
from edgeplanner.files.case_rows import read_rows, rows_bytes
from edgeplanner.files.cells import is_missing, quoted
from edgeplanner.files.coordinates import COORDINATE_NAMES
from edgeplanner.files.notes import OnNote
from edgeplanner.files.records import Record
from edgeplanner.files.table_reader import column_key, find_columns, open_table

ROLE_WORDS = {"ap": "ap", "accesspoint": "ap", "en": "en", "edgenode": "en"}

_ROLE_FIELDS = {"ap": AP_FIELDS, "en": EN_FIELDS, "junction": ()}
_SITE_NUMBERS = ("demand", "capacity", "unmet_penalty", "max_delay_ms", "max_unmet_share")
_SITE_HEADER = ("id", "name", "role", "lat", "lon", *_SITE_NUMBERS)
# These are written only when some site differs from the value here.
_SITE_OPTIONS = {"in_service": True, "max_links": None}
_SITE_COLUMNS = {**{name: [column_key(name)] for name in (*_SITE_HEADER, *_SITE_OPTIONS)}, **COORDINATE_NAMES}
_DEFAULT_SITE = Site("default", "", "ap", 0, 0)


def read_sites(path: Path, on_note: OnNote) -> tuple[Site, ...]:
    with open_table(path, _SITE_COLUMNS) as table:
        columns = find_columns(table.header, _SITE_COLUMNS)
        in_one_cell = "coordinates" in columns and not {"lat", "lon"} <= columns.keys()
        for name in ("lat", "lon") if in_one_cell else ("coordinates",):
            columns.pop(name, None)
        table.require(columns, ("id", "role", *(() if in_one_cell else ("lat", "lon")), *_SITE_NUMBERS))
        return read_rows(table, table.with_hemispheres(columns), _read_site, "sites", _SITE_OPTIONS, on_note)


def _read_site(record: Record, extra: Extra) -> Site:
    role: Any = (ROLE_WORDS | {"junction": "junction"}).get(column_key(record.text("role")))
    if role is None:
        problem = f"The role cannot be {quoted(record.text('role'))}." if record.text("role") else "The cell is empty."
        fix = "Enter ap or en (or junction, where segments only meet), or remove the row if it is a total or a note."
        raise InputError(f"{problem} {fix}", column="role")
    lat, lon = record.position()
    if 90 < abs(lat) <= 180 and abs(lon) <= 90:
        problem = f"Latitude cannot be {lat:g}. Latitude and longitude look swapped: exchange them."
        raise InputError(problem, column="lat")
    given = (name for name in _SITE_NUMBERS if name in _ROLE_FIELDS[role] or not is_missing(record.text(name)))
    numbers: dict[str, Any] = {name: record.quantity(name) for name in given}
    numbers["max_links"] = None if is_missing(record.text("max_links")) else record.quantity("max_links")
    in_service = record.flag("in_service", True)
    return Site(record.text("id"), record.text("name"), role, lat, lon, **numbers, in_service=in_service, extra=extra)


def sites_bytes(case: Case) -> bytes:
    options = [name for name, usual in _SITE_OPTIONS.items() if any(getattr(s, name) != usual for s in case.sites)]

    def cells(site: Site) -> Iterable[object]:
        for name in (*_SITE_HEADER, *options):
            value = getattr(site, name)
            unused = name in _SITE_NUMBERS and name not in _ROLE_FIELDS[site.role]
            yield None if unused and value == getattr(_DEFAULT_SITE, name) else value

    reserved = {name: spellings for name, spellings in _SITE_COLUMNS.items() if name not in COORDINATE_NAMES}
    return rows_bytes([*_SITE_HEADER, *options], case.sites, cells, reserved)
