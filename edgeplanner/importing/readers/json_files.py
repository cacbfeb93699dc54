"""GeoJSON, lists of records such as PeeringDB's, and nested matrices such as cloudping's, each as a table."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from edgeplanner.domain.errors import InputError
from edgeplanner.files.decoding import read_text
from edgeplanner.files.documents import parse_json
from edgeplanner.files.table_reader import Table, column_key, table_of_records
from edgeplanner.importing.columns import SITE_COLUMNS
from edgeplanner.importing.readers.shapes import Outline, position_cells

_DEGREE_SYSTEMS = ("CRS84", "4326", "4269", "4258", "4283", "7844", "4979")
_WRAPPERS = ("features", "fac", "data", "sites", "results", "items")
_SITE_KEYS = {*SITE_COLUMNS["lat"], *SITE_COLUMNS["coordinates"]}


def read_json_table(path: Path, encoding: str | None) -> Table:
    text, notes = read_text(path, encoding)
    document = parse_json(text, path)
    if isinstance(document, dict):
        system = json.dumps(document.get("crs") or "CRS84")
        if not any(name in system for name in _DEGREE_SYSTEMS):
            problem = f"Its coordinates are not degrees: its crs is {system[:120]}."
            raise InputError(f"{problem} Export it in WGS 84 (EPSG:4326).", str(path))
    records = _records(document)
    if not records:
        problem = "It holds no list of sites or delays. Export GeoJSON, a list of objects, or a matrix of objects."
        raise InputError(problem, str(path))
    return table_of_records(path, records, notes)


def _records(node: Any) -> list[dict[str, str]]:
    if isinstance(node, list):
        return [_record(item) if isinstance(item, dict) else {} for item in node] if _has_objects(node) else []
    if not isinstance(node, dict):
        return []
    if node.get("type") == "Feature" or _is_site(node):
        return [_record(node)]
    if wrapper := next((name for name in _WRAPPERS if isinstance(node.get(name), (list, dict))), None):
        return _records(node[wrapper])
    if lists := [value for value in node.values() if isinstance(value, list) and _has_objects(value)]:
        return _records(max(lists, key=len))
    rows = {key: value for key, value in node.items() if isinstance(value, dict)}
    if any(map(_is_site, rows.values())):
        return [{"id": key, **_record(row)} for key, row in rows.items()]
    cells = ((source, target, value) for source, row in rows.items() for target, value in row.items())
    return [{"source": source, "destination": target, "delay": _text(value)} for source, target, value in cells]


def _has_objects(items: list[Any]) -> bool:
    return any(isinstance(item, dict) for item in items)


def _is_site(node: dict[str, Any]) -> bool:
    return any(column_key(key) in _SITE_KEYS and not isinstance(node[key], dict) for key in node)


def _record(item: dict[str, Any]) -> dict[str, str]:
    if "geometry" not in item and item.get("type") != "Feature":
        return dict(_flatten(item))
    properties = item.get("properties")
    record = dict(_flatten(properties)) if isinstance(properties, dict) else {}
    if item.get("id") is not None:
        record.setdefault("id", _text(item["id"]))
    try:
        return record | position_cells(list(_outlines(item.get("geometry"))))
    except (TypeError, ValueError, LookupError, ArithmeticError):
        return record | {"lat": "a broken geometry", "lon": "a broken geometry"}


def _flatten(item: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in item.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield _text(f"{prefix}{key}"), _text(value)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    if isinstance(value, str):
        return value.strip().encode(errors="replace").decode()  # JSON can spell half of a surrogate pair
    return "" if value is None else json.dumps(value)


def _outlines(geometry: Any) -> Iterator[Outline]:
    if isinstance(geometry, dict):
        for part in geometry.get("geometries") or ():
            yield from _outlines(part)
        yield from _outlines(geometry.get("coordinates"))
    elif isinstance(geometry, list) and geometry:
        if not isinstance(geometry[0], list):
            yield [(float(geometry[0]), float(geometry[1]))]
        elif geometry[0] and not isinstance(geometry[0][0], list):
            yield [(float(point[0]), float(point[1])) for point in geometry]
        else:
            for part in geometry:
                yield from _outlines(part)
