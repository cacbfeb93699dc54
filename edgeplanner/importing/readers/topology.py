"""The nodes and edges of a GraphML or GML file, as the Internet Topology Zoo publishes them."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from edgeplanner.domain.errors import InputError
from edgeplanner.files.decoding import read_text
from edgeplanner.files.documents import check_brackets, parse_xml
from edgeplanner.files.table_reader import Table, table_of_records
from edgeplanner.importing.formats import TOPOLOGY_FORMATS, format_of

Attributes = dict[str, str]
_GML_STRING_OR_COMMENT = re.compile(r'"[^"]*"|#.*')


class Topology(NamedTuple):
    nodes: Table  # the first column is the node's id
    edges: list[tuple[str, str, Attributes]]


def read_topology(path: Path, encoding: str | None = None) -> Topology:
    kind = format_of(path, encoding)
    if kind not in TOPOLOGY_FORMATS:
        raise InputError("This is not a topology. Choose a GraphML or GML file.", str(path))
    text, notes = read_text(path, encoding)
    nodes, edges = _graphml(parse_xml(text, path)) if kind == "graphml" else _gml(text, path)
    if not nodes:
        raise InputError("It has no nodes. Export the network again as GraphML or GML.", str(path))
    return Topology(table_of_records(path, nodes, notes), edges)


def _node(node_id: object, attributes: Attributes) -> Attributes:
    return {"id": str(node_id).strip(), **{key: value for key, value in attributes.items() if key != "id"}}


def _graphml(root: Element) -> tuple[list[Attributes], list[tuple[str, str, Attributes]]]:
    keys = {key.get("id"): key for key in root.iter("key")}
    names = {name: key.get("attr.name") or name or "" for name, key in keys.items()}
    defaults = {
        kind: {
            names[name]: default.strip()
            for name, key in keys.items()
            if key.get("for", "all") in (kind, "all") and (default := key.findtext("default"))
        }
        for kind in ("node", "edge")
    }

    def attributes(element: Element) -> Attributes:
        own = ((data.get("key", ""), "".join(data.itertext()).strip()) for data in element.findall("data"))
        return defaults[element.tag] | {names.get(key, key): value for key, value in own}

    nodes = [_node(node.get("id", ""), attributes(node)) for node in root.iter("node")]
    return nodes, [(edge.get("source", ""), edge.get("target", ""), attributes(edge)) for edge in root.iter("edge")]


def _gml(text: str, path: Path) -> tuple[list[Attributes], list[tuple[str, str, Attributes]]]:
    import networkx as nx

    check_brackets(_GML_STRING_OR_COMMENT.sub("", text), path)
    # networkx insists on ASCII, and refuses parallel edges unless the file announces them, which few do.
    text = re.sub(r"(?m)^(\s*graph\s*\[)", r"\1 multigraph 1 ", text.encode("ascii", "xmlcharrefreplace").decode())
    try:
        graph = nx.parse_gml(text, label="id")
    except (nx.NetworkXError, ValueError, TypeError, AttributeError, IndexError) as error:
        problem = f"It is not a valid GML graph: {str(error)[:200]}. Correct that, or export it again."
        raise InputError(problem, str(path)) from None

    def attributes(values: dict[str, Any]) -> Attributes:
        return {key: str(value).strip() for key, value in values.items() if not isinstance(value, (dict, list))}

    nodes = [_node(node, attributes(values)) for node, values in graph.nodes(data=True)]
    return nodes, [(str(source), str(target), attributes(values)) for source, target, values in graph.edges(data=True)]
