"""The nodes and edges of GraphML, GML and SNDlib's native format, each as a table."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from edgeplanner.domain.errors import InputError
from edgeplanner.files.documents import check_brackets
from edgeplanner.files.table_reader import Table, table_of_records

Attributes = dict[str, str]

_GML_STRING_OR_COMMENT = re.compile(r'"[^"]*"|#.*')
_SNDLIB_SECTION = re.compile(r"([A-Z_]+) \(( \))?")
_SNDLIB_FIELDS = {
    "NODES": ("id", "longitude", "latitude"),
    "LINKS": ("id", "source", "target", "preInstalledCapacity", "preInstalledCost", "routingCost", "setupCost"),
    "DEMANDS": ("id", "source", "target", "routingUnit", "demandValue", "maxPathLength"),
}


def _tables(path: Path, nodes: Sequence[Attributes], edges: Sequence[Attributes]) -> list[Table]:
    if not nodes:
        raise InputError("It has no nodes. Export the network again.", str(path))
    lists = {"nodes": nodes, "edges": edges}
    return [table_of_records(path, records, name) for name, records in lists.items() if records]


def _with(own: Mapping[str, object], attributes: Attributes) -> Attributes:
    """An attribute may have the name of something that the format itself gives, and must not replace it."""
    kept = {f"data.{key}" if key in own else key: value for key, value in attributes.items()}
    return {key: str(value).strip() for key, value in own.items()} | kept


def graphml_tables(root: Element, path: Path) -> list[Table]:
    keys = {key.get("id"): key for key in root.iter("key")}
    names = {name: key.get("attr.name") or _yed_name(key) or name or "" for name, key in keys.items()}
    defaults = {
        kind: {
            names[name]: default.strip()
            for name, key in keys.items()
            if key.get("for", "all") in (kind, "all") and (default := key.findtext("default"))
        }
        for kind in ("node", "edge")
    }

    def record(element: Element, *own: str) -> Attributes:
        stated = ((data.get("key", ""), "".join(data.itertext()).strip()) for data in element.findall("data"))
        attributes = defaults[element.tag] | {names.get(key, key): value for key, value in stated}
        return _with({name: element.get(name, "") for name in own if name != "id" or element.get("id")}, attributes)

    nodes = [record(node, "id") for node in root.iter("node")]
    return _tables(path, nodes, [record(edge, "source", "target", "id") for edge in root.iter("edge")])


def _yed_name(key: Element) -> str:
    """yEd keeps a node's label inside its drawing."""
    return "label" if key.get("yfiles.type") == "nodegraphics" else ""


def gml_tables(text: str, path: Path) -> list[Table]:
    import networkx as nx

    check_brackets(_GML_STRING_OR_COMMENT.sub("", text), path)
    # networkx insists on ASCII, and refuses parallel edges unless the file announces them, which few do.
    text = re.sub(r"(?m)^([ \t]*graph\s*\[)", r"\1 multigraph 1 ", text.encode("ascii", "xmlcharrefreplace").decode())
    try:
        graph = nx.parse_gml(text, label="id")
    except (nx.NetworkXError, ValueError, TypeError, AttributeError, IndexError, OverflowError) as error:
        problem = f"It is not a valid GML graph: {str(error)[:200]}. Correct that, or export it again."
        raise InputError(problem, str(path)) from None
    nodes = [_with({"id": node}, dict(_flatten(values))) for node, values in graph.nodes(data=True)]
    edges = [
        _with({"source": source, "target": target}, dict(_flatten(values)))
        for source, target, values in graph.edges(data=True)
    ]
    return _tables(path, nodes, edges)


def _flatten(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
            yield f"{prefix}{key}", text.strip().encode(errors="replace").decode()


def sndlib_tables(text: str, path: Path) -> list[Table]:
    sections: dict[str, dict[int, Attributes]] = defaultdict(dict)
    section, depth = "", 0
    for number, line in enumerate(text.splitlines(), 1):
        words = re.findall(r"[()]|[^\s()]+", line.partition("#")[0])
        if not words or words[0].startswith("?"):
            continue
        if not depth:
            if not (opening := _SNDLIB_SECTION.fullmatch(" ".join(words))):
                raise InputError("The line is in no section, such as NODES ( … ). Correct it.", str(path), number)
            section = opening[1]
        elif values := [word for word in words if word not in "()"]:
            fields = _SNDLIB_FIELDS.get(section, ("id",))
            rest = {"modules" if section == "LINKS" else "values": " ".join(values[len(fields) :])}
            sections[section][number] = dict(zip(fields, values, strict=False)) | (rest if any(rest.values()) else {})
        depth = max(depth + words.count("(") - words.count(")"), 0)
    if depth:
        raise InputError(f"The section {section} is never closed. The file may be cut short.", str(path))
    if "NODES" not in sections:
        raise InputError("It has no NODES. Choose an SNDlib file of the type network.", str(path))
    return [table_of_records(path, list(rows.values()), name.lower(), list(rows)) for name, rows in sections.items()]
