"""Every list in a JSON or XML document as a table, however it is nested. GeoJSON and node-link JSON are among them."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from edgeplanner.domain.errors import InputError
from edgeplanner.files.coordinates import COORDINATE_NAMES
from edgeplanner.files.headers import column_key, is_numeric
from edgeplanner.files.table_reader import Table, table_of_records
from edgeplanner.importing.columns import UNSTATED_ORDER
from edgeplanner.importing.headings import end_of, meaning_of
from edgeplanner.importing.readers.shapes import check_reference_system, geometry_cells, is_geometry

Record = dict[str, str]

_POINT_KEYS = {"coordinates", "coords", "coordinate", "pos", "position", "location", "loc", "geo", "point", "center"}
_POSITION_KEYS = {*chain(*COORDINATE_NAMES.values()), *_POINT_KEYS, "geometry", "x", "y"}
_SITE_KEYS = _POSITION_KEYS | {"city", "iata", "name", "country"}
_LABEL_KEYS = ("columns", "labels", "names", "sites", "nodes", "regions", "locations", "ids", "destinations", "targets")
_SIDE_KEYS = ("index", "rows", "sources", "origins")
_WRAPPER_KEYS = ("data", "meta", "metadata", "graph", "info")
_NO_DATA_KEYS = {"crs", "bbox", "spatialReference", "fieldAliases"}
_KEYS_LOOKED_AT = 200
_MOST_REPEATS = 100


def nested_tables(document: Any, path: Path) -> list[Table]:
    lists = _Lists()
    lists.visit(document, "", {})
    tables = [table_of_records(path, records, name) for name, records in lists.records.items() if any(records)]
    if isinstance(document, dict):
        check_reference_system(document.get("crs") or document.get("spatialReference"), tables, path)
    if not tables:
        problem = "It holds no list of sites or delays. Export GeoJSON, a list of objects, or a matrix of objects."
        raise InputError(problem, str(path))
    for table in tables:
        if table.header[0] == "column 1":
            table.header_cells = ()
    return tables


def xml_as_nested(root: Element, path: Path) -> dict[str, Any]:
    """The document as JSON would hold it. A tag that repeats, or that stands within its plural, makes a list."""
    if any(nodes.get("coordinatesType") == "pixel" for nodes in root.iter("nodes")):  # SNDlib
        for node in root.iter("node"):
            for drawn in node.findall("coordinates"):
                node.remove(drawn)
                node.set("pixels", " ".join("".join(drawn.itertext()).split()))
    if root.tag.lower() == "html":
        raise InputError("This is a web page. Download the data itself, or copy its table into a CSV file.", str(path))
    content = _content(root)
    return content if isinstance(content, dict) else {root.tag: content}


def _content(element: Element) -> Any:
    text, counts = (element.text or "").strip(), Counter(child.tag for child in element)
    attributes = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    if not counts:
        return attributes | {"value": text} if attributes and text else attributes or text
    if len(counts) == 1 and element.tag.lower() in (f"{element[0].tag.lower()}{end}" for end in ("s", "es", "list")):
        return [_content(child) for child in element]
    content: dict[str, Any] = dict(attributes)
    lists: dict[str, list[Any]] = defaultdict(list)
    for child in element:
        if child.tag == "tag" and child.attrib.keys() == {"k", "v"}:  # OpenStreetMap
            content[child.attrib["k"]] = child.attrib["v"]
        elif counts[child.tag] > 1:
            lists[child.tag].append(_content(child))
        else:
            content[child.tag] = _content(child)
    return content | lists


class _Lists:
    def __init__(self) -> None:
        self.records: dict[str, list[Record]] = defaultdict(list)

    def visit(self, node: Any, name: str, inherited: Record) -> None:
        if isinstance(node, list):
            self._visit_list(node, name, inherited)
        elif isinstance(node, dict):
            self._visit_object(node, name, inherited)

    def _visit_list(self, items: list[Any], name: str, inherited: Record) -> None:
        if any(isinstance(item, dict) for item in items):
            for item in items:
                self._add(item if isinstance(item, dict) else {}, name, inherited)
        elif _is_grid(items):
            first = list(map(_text, items[0]))
            has_header = not any(map(is_numeric, first))
            self.records[name] += _grid(items[has_header:], first if has_header else [])
        elif any(isinstance(item, list) for item in items):
            for item in items:
                self.visit(item, name, inherited)
        else:
            self.records[name] += ({name.rpartition(".")[2] or "value": _text(item)} for item in items)

    def _visit_object(self, node: dict[str, Any], name: str, inherited: Record) -> None:
        node = {key: value for key, value in node.items() if key not in _NO_DATA_KEYS}
        if not node:
            return
        if is_geometry(node):
            node = {"geometry": node}
        objects = {key: value for key, value in node.items() if isinstance(value, dict) and value}
        if columns := _as_columns(node):
            self.records[name] += columns
        elif _is_record(node):
            self._add(node, name, inherited)
        elif all(map(_is_point, node.values())):
            self.records[name] += ({"id": _text(key), **dict(_point("coordinates", at))} for key, at in node.items())
        elif _are_sites(objects):
            for key, value in objects.items():
                self._add({"id" if "id" not in value else "key": key, **value}, name, inherited)
            self._visit_members({key: value for key, value in node.items() if key not in objects}, name, inherited)
        elif len(objects) == len(node) and all(
            _are_times(value) for value in islice(objects.values(), _KEYS_LOOKED_AT)
        ):
            self.records[name] += (inherited | _flat({"key": key, **value}) for key, value in objects.items())
        elif all(map(_is_number, node.values())) and not name.endswith(_WRAPPER_KEYS):
            self.records[name] += (inherited | _flat({"key": key, "value": value}) for key, value in node.items())
        elif _is_matrix(objects):
            self._add_matrix(objects, name, inherited)
            self._visit_members({key: value for key, value in node.items() if key not in objects}, name, inherited)
        else:
            self._visit_members(node, name, inherited)

    def _visit_members(self, node: dict[str, Any], name: str, inherited: Record) -> None:
        scalars = {key: _text(value) for key, value in node.items() if isinstance(value, str)}
        shared = inherited | {
            key: text for key, text in scalars.items() if end_of(key) == "source" or meaning_of(key).field == "unit"
        }
        across, side = (next((key for key in keys if _is_row(node.get(key))), "") for keys in (_LABEL_KEYS, _SIDE_KEYS))
        grids = [
            key for key, value in node.items() if across and _is_grid(value) and len(value[0]) == len(node[across])
        ]
        for key, value in node.items():
            inner = f"{name}.{_text(key)}".removeprefix(".")
            if key in grids:
                labels = node[side] if side else node[across] if across != "columns" else []
                rows = _grid(value, list(map(_text, node[across])))
                if len(labels) == len(rows):
                    rows = [{side or across: _text(label), **row} for label, row in zip(labels, rows, strict=True)]
                self.records[inner] += rows
            elif not (grids and key in (across, side)):
                self.visit(value, inner, shared)

    def _add_matrix(self, rows: Mapping[str, dict[str, Any]], name: str, inherited: Record) -> None:
        for source, row in rows.items():
            for target, value in row.items():
                ends = {"source": source, "destination": target}
                if isinstance(value, list) and not any(isinstance(item, dict) for item in value):
                    self.records[name] += ({**inherited, **_flat(ends), "value": _text(item)} for item in value)
                    continue
                for item in value if isinstance(value, list) else [value]:
                    self._add({**(item if isinstance(item, dict) else {"value": item}), **ends}, name, inherited)

    def _add(self, item: dict[str, Any], name: str, inherited: Record) -> None:
        inner: list[tuple[str, Any]] = []
        record = _record(_with_named_rows(item), inner)
        is_measured = bool(inherited) and (_has_times([record]) or any(map(end_of, record)))
        shared = {key: text for key, text in inherited.items() if is_measured or not end_of(key)}
        self.records[name].append(record | {key: text for key, text in shared.items() if key not in record})
        if inner:
            # A list within a record keeps that record's values, so a result still knows its source.
            owner = name.rpartition(".")[2] or "parent"
            own = {
                f"{owner}.{key}" if column_key(key) in ("id", "name") else key: text
                for key, text in record.items()
                if key not in dict(inner)
                if column_key(key.rpartition(".")[2].removesuffix(UNSTATED_ORDER)) not in _POSITION_KEYS
            }
            for key, value in inner:
                self.visit(value, f"{name}.{key}".removeprefix("."), inherited | own)


def _with_named_rows(item: dict[str, Any]) -> dict[str, Any]:
    """InfluxDB gives each series its own `columns`, and its rows as bare lists."""
    if not _is_row(item.get("columns")):
        return item
    header = list(map(_text, item["columns"]))
    grids = {key: _grid(rows, header) for key, rows in item.items() if _is_grid(rows) and len(rows[0]) == len(header)}
    return {key: grids.get(key, value) for key, value in item.items() if key != "columns"} if grids else item


def _record(item: dict[str, Any], inner: list[tuple[str, Any]]) -> Record:
    """The values of an object. The lists of objects within it go to `inner`."""
    is_feature = item.get("type") == "Feature" or ("geometry" in item and "properties" in item)
    if is_feature:
        properties = item.get("properties")
        members = {key: value for key, value in item.items() if key not in ("type", "properties", "bbox")}
        item = {"geometry": item.get("geometry")} | members | (properties if isinstance(properties, dict) else {})
        item["geometry"] = members.get("geometry")
    elif "type" in item and "lat" not in item and isinstance(centre := item.get("center"), dict):
        # OpenStreetMap's Overpass puts a node's position in the record, and a building's one level down.
        item = centre | {key: value for key, value in item.items() if key != "center"}
    shape = next((key for key, value in item.items() if is_geometry(value)), "geometry" if is_feature else None)
    record = _flat({key: value for key, value in item.items() if key != shape}, inner)
    if shape is None:
        return record
    # The geometry outranks a latitude among the properties, which serves only where there is no geometry.
    stated = {axis: [key for key in record if column_key(key) in COORDINATE_NAMES[axis]] for axis in ("lat", "lon")}
    position = geometry_cells(item[shape]) or {axis: record[keys[0]] for axis, keys in stated.items() if keys}
    kept = {f"properties.{key}" if column_key(key) in stated else key: text for key, text in record.items()}
    return kept | position


def _flat(item: dict[str, Any], inner: list[tuple[str, Any]] | None = None) -> Record:
    return dict(_flatten(item, "", [] if inner is None else inner))


def _flatten(item: dict[str, Any], prefix: str, inner: list[tuple[str, Any]]) -> Iterator[tuple[str, str]]:
    for key, value in item.items():
        heading = _text(prefix + key)
        if isinstance(value, str):
            yield heading, _text(value)
        elif isinstance(value, dict):
            if _measures_times(key) and value and not _has_times([value]) and all(map(_is_number, value.values())):
                inner.append((heading, [{"destination": target, key: time} for target, time in value.items()]))
            else:
                yield from _flatten(value, f"{heading}.", inner)
        elif isinstance(value, list) and any(isinstance(part, dict) for part in value):
            inner.append((heading, value))
            if names := [part["name"] for part in value[:_MOST_REPEATS] if isinstance(part, dict) and "name" in part]:
                yield heading, _text(names)  # such as a site's providers, which it can then be filtered by
        elif _is_point(value) and column_key(key) in _POINT_KEYS:
            yield from _point(heading, value)
        elif _is_row(value) and _measures_times(key) and len(value) <= _MOST_REPEATS:
            yield from ((f"{heading} #{number}", _text(time)) for number, time in enumerate(value, 1))
        else:
            yield heading, _text(value)


def _point(heading: str, numbers: list[Any]) -> Iterator[tuple[str, str]]:
    yield heading + UNSTATED_ORDER, f"{numbers[0]}, {numbers[1]}"


def _text(value: Any) -> str:
    if isinstance(value, str):
        # JSON can spell half of a surrogate pair.
        return value.strip() if value.isascii() else value.strip().encode(errors="replace").decode()
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return "" if value is None else json.dumps(value)


def _grid(rows: Iterable[list[Any]], header: list[str]) -> list[Record]:
    names = [heading or f"column {at + 1}" for at, heading in enumerate(header)]
    return [
        {names[at] if at < len(names) else f"column {at + 1}": _text(v) for at, v in enumerate(row)} for row in rows
    ]


def _as_columns(node: dict[str, Any]) -> list[Record]:
    """The rows of a table that is stored column by column, as data frames write it."""
    values = list(node.values())
    names_pairs = {"source", "destination"} <= set(map(end_of, islice(node, 50))) and _has_times([node])
    if len(node) < 2 or not (names_pairs or _has_keys([node], _SITE_KEYS)):
        return []
    if all(map(_is_row, values)) and len(set(map(len, values))) == 1:
        return [_flat(dict(zip(node, row, strict=True))) for row in zip(*values, strict=True)]
    are_alike = all(isinstance(value, dict) and value.keys() == values[0].keys() for value in values)
    if are_alike and all(_is_row(list(value.values())) for value in values) and not _has_keys(values, _SITE_KEYS):
        labelled = {} if "id" in node else {"id": {key: key for key in values[0]}}
        return [_flat({name: column[key] for name, column in (labelled | node).items()}) for key in values[0]]
    return []


def _is_record(node: dict[str, Any]) -> bool:
    """Whether an object is itself one site or one measurement, and no wrapper."""
    own = [key for key, value in node.items() if is_geometry(value) or not isinstance(value, dict)]
    if node.get("type") == "Feature" or _has_keys(
        [[key for key in own if not _holds_lists([node[key]])]], _POSITION_KEYS
    ):
        return True
    return {"source", "destination"} <= {end_of(key) for key in own[:50] if isinstance(node[key], str)}


def _are_sites(objects: Mapping[str, dict[str, Any]]) -> bool:
    """Whether these are sites by their ids. With a position, one may hold lists of its own."""
    some = list(islice(objects.values(), _KEYS_LOOKED_AT))
    fitting = (_has_keys([one], _POSITION_KEYS if _holds_lists(one) else _SITE_KEYS) for one in some)
    return objects.keys().isdisjoint(_WRAPPER_KEYS) and sum(fitting) > len(some) / 2


def _is_matrix(objects: Mapping[str, dict[str, Any]]) -> bool:
    """Whether these are rows by source, each with cells by destination. A cell is a time, or an object of times."""
    rows = list(islice(objects.values(), _KEYS_LOOKED_AT))
    cells = [cell for row in rows for cell in islice(row.values(), _KEYS_LOOKED_AT) if cell is not None]
    parts = [part for cell in cells for part in (cell[:3] if isinstance(cell, list) else [cell])]
    timed = sum(_is_number(part) or (isinstance(part, dict) and _has_times([part])) for part in parts)
    is_wrapper = _has_times([objects]) or not objects.keys().isdisjoint(_WRAPPER_KEYS)
    names_ends = any(end_of(key) for part in parts[:5] if isinstance(part, dict) for key in part)
    return timed > len(parts) / 2 and not is_wrapper and not names_ends


@lru_cache(maxsize=4096)
def _measures_times(key: str) -> bool:
    return meaning_of(key).field in ("delay", "min", "max", "jitter", "stddev", "loss")


def _are_times(item: dict[str, Any]) -> bool:
    """Whether an object is the statistics of one circuit, which its own key then names."""
    return _has_times([item]) and not any(isinstance(value, dict | list) for value in item.values())


def _has_times(objects: Iterable[Mapping[str, Any]]) -> bool:
    """A key that is a bare unit counts only by itself, since MS may be a site."""
    keys = {key for one in objects for key in islice(one, _KEYS_LOOKED_AT)}
    return any(_measures_times(key) and (len(key) > 2 or len(keys) == 1) for key in keys)


def _has_keys(objects: Iterable[Iterable[str]], wanted: set[str]) -> bool:
    keys = (key for one in islice(objects, _KEYS_LOOKED_AT) for key in islice(one, _KEYS_LOOKED_AT))
    # A site may be called LON, X or Y, so those count only in small letters or with their partner.
    found = {column_key(key): key for key in keys if column_key(key) in wanted}
    return len(found.keys() - {"lon", "x", "y", "loc", "pos", "geo"}) > 0 or any(map(str.islower, found.values()))


def _holds_lists(node: Iterable[Any]) -> bool:
    values = node.values() if isinstance(node, dict) else node
    return any(isinstance(value, list) and any(isinstance(item, dict) for item in value[:5]) for value in values)


def _is_number(value: Any) -> bool:
    return isinstance(value, str) and is_numeric(value)


def _is_row(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and not any(isinstance(item, (list, dict)) for item in value)


def _is_grid(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(map(_is_row, value))


def _is_point(value: Any) -> bool:
    return isinstance(value, list) and len(value) in (2, 3) and all(map(_is_number, value))
