"""Which column of a table holds which field: the usual headings, a look at the cells, and the user's corrections."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache

from edgeplanner.domain.errors import InputError
from edgeplanner.files.coordinates import COORDINATE_NAMES, parse_pair, parse_position
from edgeplanner.files.headers import column_key, heading_keys, is_numeric
from edgeplanner.files.table_reader import ColumnNames, Table, among, find_columns
from edgeplanner.importing.headings import end_of, meaning_of
from edgeplanner.importing.sources import ColumnChoices

SITE_COLUMNS: ColumnNames = {
    "id": ("id", "siteid", "code", "sitecode", "colo", "ibx", "facid", "facilityid", "nodeid", "serverid", "popid",
           "locationid", "iata", "clli", "identifier"),
    "name": ("name", "sitename", "facilityname", "facname", "facility", "site", "title", "label", "pop", "node",
             "hostname", "placemark", "standort", "nom", "nombre", "nome", "popname", "nodename", "locationname",
             "datacenter", "datacentre", "city"),
    **COORDINATE_NAMES,
    "role": ("role", "siterole"),
    "demand": ("demand", "workload"),
    "capacity": ("capacity",),
    "unmet_penalty": ("unmetpenalty",),
    "max_delay_ms": ("maxdelayms", "maxdelay", "delaylimit"),
    "max_unmet_share": ("maxunmetshare",),
    "in_service": ("inservice",),
    "operator": ("operator", "orgname", "companyname", "company", "provider", "owner", "organisation", "organization",
                 "placemark"),
    "country": ("country", "countryname", "countrycode", "cca2", "cc"),
}  # fmt: skip

TRACE_COLUMNS: ColumnNames = {"timestamp": ("timestamp", "timestampms", "time"), "usage": ("cpuusagemhz",)}

UNSTATED_ORDER = " (lon, lat?)"  # ends the heading of two bare numbers, which GeoJSON's order is assumed for

_SAMPLE_ROWS = 50
_ROLES = {"ap", "accesspoint", "en", "edgenode", "both"}
_GEOMETRY = re.compile(
    r"""(?:SRID=\d+;)?(?:POINT|(?:MULTI)?POLYGON|MULTIPOINT) ?Z?M? ?\(|\{.*["']Point["']""", re.IGNORECASE
)
# Objects that only hold a record's own values, so that `attributes.name` is its name and `owner.name` is not.
_HOLDERS = ("attributes", "properties", "tags", "geometry", "location", "coordinates", "position", "geo", "address",
            "metadata", "fields", "site", "data", "spec")  # fmt: skip
_is_usual_heading = among({**SITE_COLUMNS, "trace": (*TRACE_COLUMNS["timestamp"], *TRACE_COLUMNS["usage"], "date")})


@lru_cache(maxsize=4096)
def is_known_heading(cell: str) -> bool:
    """Whether any importer knows this heading. It tells a header from a title, and from a row of data."""
    if len(cell) > 60 or is_numeric(cell):
        return False
    is_measure = len(cell.split()) < 5 and not cell[0].isdigit() and bool(meaning_of(cell).field)
    return _is_usual_heading(cell) or is_measure or (len(cell) > 1 and bool(end_of(cell)))


def is_site_heading(cell: str) -> bool:
    """The same, less the words that are also a site's role or code."""
    return (
        is_known_heading(cell)
        and heading_keys(cell)[0] not in ("ap", "en", "access", "edge", "up", "ok")
        and cell != "LON"
    )


def apply_choices(
    table: Table, guessed: Mapping[str, int], choices: ColumnChoices, fields: Iterable[str]
) -> dict[str, int]:
    columns, known = dict(guessed), list(fields)
    for name, heading in choices:
        if name not in known:
            raise InputError(f"There is no field {name!r} to give a column. Choose from {', '.join(known)}.")
        columns.pop(name, None)
        if heading:
            columns[name] = table.column_named(heading)
    return columns


def guess_site_columns(header: Sequence[str], rows: Sequence[Sequence[str]]) -> tuple[dict[str, int], bool]:
    """The columns, and whether those of the coordinates were found only by the look of their cells."""
    columns = find_columns(header, SITE_COLUMNS)
    inner = ["" if at in columns.values() else _own_name(heading) for at, heading in enumerate(header)]
    columns = find_columns(inner, SITE_COLUMNS) | columns
    spare = [at for at in range(len(header)) if at not in columns.values()]
    if not columns and all(heading == f"column {at + 1}" for at, heading in enumerate(header)):
        columns = _label_columns(rows)
    sample = rows[:_SAMPLE_ROWS]
    for at in spare if "role" not in columns else ():
        if (words := {column_key(row[at]) for row in sample} - {""}) & {
            "ap",
            "accesspoint",
            "en",
            "edgenode",
        } and words <= _ROLES:
            columns.setdefault("role", at)
    # A geometry outranks columns of latitude and longitude, which may be older than it.
    for at in range(len(header)) if sample else ():
        if all(_GEOMETRY.match(row[at]) for row in sample) and not re.search(
            r"\b(?<!\.)\d{4,}", sample[0][at].rpartition(";")[2]
        ):
            return {name: own for name, own in columns.items() if name not in ("lat", "lon")} | {
                "coordinates": at
            }, False
    for axis in ("lat", "lon"):
        named = [at for at in spare if not set(_words(header[at])).isdisjoint(COORDINATE_NAMES[axis])]
        if len(named) == 1:
            columns.setdefault(axis, named[0])
    plane = find_columns(
        list(map(_own_name, header)), {"lat": ["y", "ycoord", "northing"], "lon": ["x", "xcoord", "easting"]}
    )
    if len(plane) == 2 and not {"lat", "lon"} & columns.keys():
        columns |= plane
    if columns.keys() >= {"lat", "lon"} and columns["lat"] != columns["lon"]:
        columns.pop("coordinates", None)
        return columns, False
    columns = {name: at for name, at in columns.items() if name not in ("lat", "lon")}
    for at in (at for at in spare if header[at].endswith(UNSTATED_ORDER)):
        columns.setdefault("coordinates", at)
    pairs = [at for at in spare if _mostly(parse_pair, [[row[at]] for row in sample])]
    if "coordinates" in columns or pairs:
        return {"coordinates": pairs[0] if pairs else 0, **columns}, "coordinates" not in columns
    unnamed = [at for at in spare[:-1] if header[at : at + 2] == [f"column {at + 1}", f"column {at + 2}"]]
    for at in unnamed:
        if _mostly(parse_position, [row[at : at + 2] for row in sample]):
            return {**columns, "lat": at, "lon": at + 1}, True
    return columns, False


def has_unnamed_position(rows: Sequence[Sequence[str]], width: int, used: Collection[int]) -> bool:
    """Whether two unused columns side by side look like coordinates, which then beat any guess from a city."""
    pairs = (at for at in range(width - 1) if at not in used and at + 1 not in used)
    return any(_mostly(parse_position, [row[at : at + 2] for row in rows[:_SAMPLE_ROWS]]) for at in pairs)


def _own_name(heading: str) -> str:
    *holders, name = heading.split(".")
    return name if all(holder in _HOLDERS for holder in holders) else heading


def _label_columns(rows: Sequence[Sequence[str]]) -> dict[str, int]:
    """With no header, the first column is the id and the next the name, if they tell the rows apart."""
    labels: list[int] = []
    for cells in list(zip(*rows, strict=False))[:2]:
        is_label = all(
            (cell.isdigit() and not labels) or (any(map(str.isalpha, cell)) and "°" not in cell) for cell in cells
        )
        if not is_label or len(set(cells)) < 0.9 * len(cells) or set(map(str.lower, cells)) <= {"ap", "en", "both"}:
            break
        labels.append(len(labels))
    return dict(zip(("id", "name"), labels, strict=False))


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())


def _mostly(parse: Callable[..., tuple[float, float]], samples: Sequence[Sequence[str]]) -> bool:
    """Whether most of these cells are positions with fractions of a degree, which tells them from counts."""

    def is_position(cells: Sequence[str]) -> bool:
        try:
            return all(abs(angle) <= 180 and not angle.is_integer() for angle in parse(*cells))
        except InputError:
            return False

    filled = [cells for cells in samples if any(cells)]
    return sum(map(is_position, filled)) > len(filled) / 2
