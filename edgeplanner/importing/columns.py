"""Which column of a table holds which field: the usual headings, a look at the cells, and the user's corrections."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from edgeplanner.domain.errors import InputError
from edgeplanner.files.coordinates import COORDINATE_NAMES, parse_pair, parse_position
from edgeplanner.files.table_reader import ColumnNames, Table, column_key, find_columns
from edgeplanner.importing.options import ColumnChoices

SITE_COLUMNS: ColumnNames = {
    "id": ("id", "siteid", "code", "sitecode", "colo", "ibx", "facid", "facilityid", "nodeid", "serverid", "popid",
           "locationid", "iata", "clli", "identifier"),
    "name": ("name", "sitename", "facilityname", "facname", "facility", "site", "title", "label", "pop", "node",
             "hostname", "placemark", "standort", "nom", "nombre", "city"),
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


def _in_any_unit(*names: str) -> tuple[str, ...]:
    return tuple(f"{name}{unit}" for name in names for unit in ("", "ms", "us", "μs", "s"))


_TIME_WORDS = ("delay", "rtt", "latency", "ping")
DELAY_COLUMNS: ColumnNames = {
    "source": ("source", "src", "from", "ap", "origin", "sourceid", "srcid", "fromid", "fromsite", "sitea"),
    "destination": ("destination", "dst", "dest", "to", "en", "target", "destinationid", "dstid", "toid", "tosite",
                    "siteb"),
    "delay": _in_any_unit(*_TIME_WORDS, "avg", "mean", "median", "average", "p50", "avgrtt", "rttavg", "roundtrip",
                          "oneway", "ms"),
    "min": _in_any_unit("min", "minimum", *(f"min{word}" for word in _TIME_WORDS), "rttmin"),
    "max": _in_any_unit("max", "maximum", *(f"max{word}" for word in _TIME_WORDS), "rttmax"),
    "deviation": _in_any_unit("maxdeviation"),
    "timestamp": ("timestamp", "datetime", "time", "date", "ts", "epoch"),
}  # fmt: skip

TRACE_COLUMNS: ColumnNames = {"timestamp": ("timestamp", "timestampms", "time"), "usage": ("cpuusagemhz",)}

_SAMPLE_ROWS = 50


def with_choices(names: ColumnNames, choices: ColumnChoices) -> ColumnNames:
    """The usual headings and those that the user named, which help to find the header."""
    return {**names, "": [column_key(heading) for _, heading in choices if heading]}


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
    spare = [at for at in range(len(header)) if at not in columns.values()]
    for axis in ("lat", "lon"):
        named = [at for at in spare if not set(_words(header[at])).isdisjoint(COORDINATE_NAMES[axis])]
        if len(named) == 1:
            columns.setdefault(axis, named[0])
    plane = find_columns(header, {"lat": ["y", "ycoord"], "lon": ["x", "xcoord"]})
    if len(plane) == 2 and not {"lat", "lon"} & columns.keys():
        columns |= plane
    if columns.keys() >= {"lat", "lon"} and columns["lat"] != columns["lon"]:
        columns.pop("coordinates", None)
        return columns, False
    columns = {name: at for name, at in columns.items() if name not in ("lat", "lon")}
    sample = rows[:_SAMPLE_ROWS]
    pairs = [at for at in spare if _mostly(parse_pair, [[row[at]] for row in sample])]
    if "coordinates" in columns or pairs:
        return {"coordinates": pairs[0] if pairs else 0, **columns}, "coordinates" not in columns
    unnamed = [at for at in spare[:-1] if header[at : at + 2] == [f"column {at + 1}", f"column {at + 2}"]]
    for at in unnamed:
        if _mostly(parse_position, [row[at : at + 2] for row in sample]):
            return {**columns, "lat": at, "lon": at + 1}, True
    return columns, False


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
