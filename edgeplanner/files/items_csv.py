"""A case folder's links.csv and segments.csv, which have the same columns for levels and rules."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from edgeplanner.domain.backbone import Backbone
from edgeplanner.domain.case import LINK_FIELDS, MAX_LEVELS, Case, Extra, Item, Link, Segment, Site, check_size
from edgeplanner.domain.elements import GROUP_SEPARATORS, PATH_SEPARATOR
from edgeplanner.domain.errors import InputError
from edgeplanner.files.case_rows import read_rows, rows_bytes
from edgeplanner.files.cells import is_missing, quoted
from edgeplanner.files.notes import OnNote
from edgeplanner.files.records import IdMatcher, Record
from edgeplanner.files.table_reader import Table, column_key, find_columns, heading_keys, open_table

# An optional column is written only when some row differs from the value here.
_RULES = {"in_service": True, "pinned_level": None, "forbid_hardening": False, "existing_level": 0}
_LINK_HEADER = ("ap", "en", *LINK_FIELDS)
_LINK_OPTIONS = {**_RULES, "delay_source": ""}
_SEGMENT_HEADER = ("id", "from", "to", "max_deviation_ms")
_SEGMENT_OPTIONS = {"name": "", "capacity": None, "min_delay_ms": None, "risk_groups": (), **_RULES, "route": ()}
_FIELD_OF = {"from": "start", "to": "end"}
_LEVEL_COLUMN = re.compile(r"(?:cost|impact)([1-9]\d?)")
_LINE = re.compile(r"LINESTRING\s*Z?\s*\((.*)\)", re.IGNORECASE | re.DOTALL)


def read_links(path: Path, sites: Sequence[Site], segments: Sequence[Segment], on_note: OnNote) -> tuple[Link, ...]:
    """With no segments, `path` is a column of the user's own."""
    aps = IdMatcher((site.id for site in sites if site.role == "ap"), "access point")
    ens = IdMatcher((site.id for site in sites if site.role == "en"), "edge node")
    spans = IdMatcher((segment.id for segment in segments), "segment")
    backbone = Backbone(sites if segments else (), segments)

    def read_link(record: Record, extra: Extra) -> Link:
        ends = record.parse("ap", aps.require), record.parse("en", ens.require)
        delay, deviation, load_impact = map(record.quantity, LINK_FIELDS)
        source = record.text("delay_source")
        link = Link(
            *ends,
            delay,
            deviation,
            load_impact,
            **_levels_and_rules(record, levels),
            delay_source=source.lower() if source.lower() in ("measured", "estimated") else source,
            path=record.parse("path", parse_path, spans) if record.text("path") else (),
            extra=extra,
        )
        backbone.check_path(link)
        return link

    required = (*_LINK_HEADER, *(("path",) if segments else ()))
    with open_table(path, _names(*required, *_LINK_OPTIONS)) as table:
        levels, columns = _find_columns(table, required, _LINK_OPTIONS)
        links = read_rows(table, columns, read_link, "links", _LINK_OPTIONS, on_note)
        if links and segments and levels != len(segments[0].costs):
            problem = f"The links have {levels} levels, and the segments have {len(segments[0].costs)}."
            fix = "Give both files the same columns cost_N and impact_N."
            raise InputError(f"{problem} {fix}", table.file, table.header_row)
        return links


def read_segments(path: Path, sites: Sequence[Site], on_note: OnNote) -> tuple[Segment, ...]:
    ends = IdMatcher((site.id for site in sites), "site")

    def require_end(text: str) -> str:
        if not text:
            raise InputError("The cell is empty. Enter the id of the site where the segment ends.")
        return ends.require(text)

    def read_segment(record: Record, extra: Extra) -> Segment:
        numbers = (name for name in ("capacity", "min_delay_ms") if not is_missing(record.text(name)))
        values: dict[str, Any] = {name: record.quantity(name) for name in numbers}
        return Segment(
            record.text("id"),
            record.parse("from", require_end),
            record.parse("to", require_end),
            record.quantity("max_deviation_ms"),
            **values,
            **_levels_and_rules(record, levels),
            name=record.text("name"),
            risk_groups=parse_groups(record.text("risk_groups")),
            route=record.parse("route", _parse_route),
            extra=extra,
        )

    with open_table(path, _names(*_SEGMENT_HEADER, *_SEGMENT_OPTIONS)) as table:
        levels, columns = _find_columns(table, _SEGMENT_HEADER, _SEGMENT_OPTIONS)
        return read_rows(table, columns, read_segment, "segments", _SEGMENT_OPTIONS, on_note)


def parse_path(text: str, segments: IdMatcher) -> tuple[str, ...]:
    return tuple(require_segment(name.strip(), segments) for name in text.split(PATH_SEPARATOR) if name.strip())


def parse_groups(text: str) -> tuple[str, ...]:
    """An accent has two encodings that look alike, which must not make two groups of one."""
    return tuple(filter(None, map(str.strip, GROUP_SEPARATORS.split(unicodedata.normalize("NFC", text)))))


def require_segment(text: str, segments: IdMatcher) -> str:
    if found := segments.find(text):
        return found
    fix = f"Correct the id, or add the segment to segments.csv. A path is written like S4{PATH_SEPARATOR}S9."
    raise InputError(f"There is no segment {quoted(text)}. {fix}")


def links_bytes(case: Case) -> bytes:
    return _items_bytes(case, case.links, _LINK_HEADER, _LINK_OPTIONS, ("path",) if case.segments else ())


def segments_bytes(case: Case) -> bytes:
    return _items_bytes(case, case.segments, _SEGMENT_HEADER, _SEGMENT_OPTIONS)


def _items_bytes(
    case: Case, items: Sequence[Any], fixed: Sequence[str], options: Mapping[str, object], last: Sequence[str] = ()
) -> bytes:
    used = [*(name for name, usual in options.items() if any(getattr(item, name) != usual for item in items)), *last]

    def cells(item: Item) -> Iterable[object]:
        before, after = (
            [_cell(name, getattr(item, _FIELD_OF.get(name, name))) for name in each] for each in (fixed, used)
        )
        return *before, *item.costs, *item.impacts, *after

    reserved = _names(*fixed, *options, *last, *_level_columns(99))
    return rows_bytes([*fixed, *_level_columns(case.level_count), *used], items, cells, reserved)


def _cell(name: str, value: Any) -> object:
    if name == "route":
        return f"LINESTRING ({', '.join(f'{lon!r} {lat!r}' for lat, lon in value)})" if value else None
    return (PATH_SEPARATOR if name == "path" else "; ").join(value) if isinstance(value, tuple) else value


def _parse_route(text: str) -> tuple[tuple[float, float], ...]:
    if not text:
        return ()
    try:
        points = [point.split() for point in _LINE.findall(text)[0].split(",")]
        return tuple((float(point[1]), float(point[0])) for point in points)
    except (IndexError, ValueError):
        fix = "Write it as well-known text, longitude first: LINESTRING (-0.1 51.5, 2.3 48.9)."
        raise InputError(f"{quoted(text)} is not a route. {fix}") from None


def _names(*columns: str) -> dict[str, list[str]]:
    return {name: [column_key(name)] for name in columns}


def _level_columns(levels: int) -> list[str]:
    return [f"{kind}_{level}" for kind in ("cost", "impact") for level in range(1, levels + 1)]


_LADDER_COLUMNS = [tuple(_level_columns(levels)) for levels in range(MAX_LEVELS + 1)]


def _find_columns(table: Table, required: Sequence[str], optional: Iterable[str]) -> tuple[int, dict[str, int]]:
    """The number of levels that the header has, and the column of each field."""
    numbered = filter(None, (_LEVEL_COLUMN.fullmatch(heading_keys(heading)[1]) for heading in table.header))
    levels = max((int(match[1]) for match in numbered), default=0)
    try:
        check_size(levels=levels)
    except InputError as error:
        raise error.at(table.file, table.header_row) from None
    columns = find_columns(table.header, _names(*required, *optional, *_LADDER_COLUMNS[levels]))
    table.require(columns, (*required, *_LADDER_COLUMNS[levels]))
    return levels, columns


def _levels_and_rules(record: Record, levels: int) -> dict[str, Any]:
    ladder = _LADDER_COLUMNS[levels]
    return {
        "costs": tuple(record.quantity(name, "cost") for name in ladder[:levels]),
        "impacts": tuple(record.quantity(name, "impact") for name in ladder[levels:]),
        "pinned_level": None if is_missing(record.text("pinned_level")) else record.whole("pinned_level"),
        "forbid_hardening": record.flag("forbid_hardening", False),
        "existing_level": 0 if is_missing(record.text("existing_level")) else record.whole("existing_level"),
        "in_service": record.flag("in_service", True),
    }
