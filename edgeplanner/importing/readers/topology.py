"""The nodes and edges of any file that has them: GraphML, GML, node-link JSON, SNDlib, or a table of edges."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from statistics import median
from typing import NamedTuple

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import distance_km
from edgeplanner.files.cells import heading_scale, is_missing, parse_number, parse_quantity, quoted
from edgeplanner.files.limits import MAX_CELLS, check_cells
from edgeplanner.files.records import IdMatcher, Record, loosely
from edgeplanner.files.table_reader import Table, find_columns
from edgeplanner.importing.columns import apply_choices, guess_site_columns, is_known_heading
from edgeplanner.importing.findings import Findings, OnProgress, Reading, some_of
from edgeplanner.importing.headings import end_of, is_round_trip, meaning_of, words_of
from edgeplanner.importing.readers.any_table import (
    is_wanted,
    named_apart,
    no_such_table,
    place_of,
    require_calculated,
    tables_of,
    unused_table,
)
from edgeplanner.importing.readers.remembered import remembered
from edgeplanner.importing.readers.shapes import lines_in
from edgeplanner.importing.readers.time_columns import holds_values
from edgeplanner.importing.sources import EDGE_FIELDS, NODE_FIELDS, Source

_EDGE_LISTS = ("edges", "links", "edge", "link", "spans")
_LENGTH_WORDS = {"length", "len", "dist", "distance", "km", "miles", "kilometres", "kilometers"}
_KM_IN = {"km": 1.0, "kilometres": 1.0, "kilometers": 1.0, "m": 1e-3, "metres": 1e-3, "meters": 1e-3, "mi": 1.609344,
          "miles": 1.609344}  # fmt: skip
_PLAUSIBLE_DETOUR = (0.8, 10)  # of a stated length over the great circle


class Node(NamedTuple):
    id: str
    name: str
    lat: float | None  # None where the file gives no position, or gives 0, 0
    lon: float | None
    attributes: dict[str, str]  # all its cells that are filled, by heading
    row: int


class Edge(NamedTuple):
    id: str  # empty if it has none
    start: int  # into the nodes
    end: int
    delay_ms: float | None  # one way
    spike_ms: float | None
    length_km: float | None
    attributes: dict[str, str]
    row: int


class Topology(NamedTuple):
    file: str
    nodes: list[Node]
    edges: list[Edge]
    findings: Findings
    table: Table  # of the edges, held whole
    columns: dict[str, int]


@remembered(files_kept=2)
def read_topology(source: Source, on_progress: OnProgress) -> Topology:
    return topology_of([held_table(table) for table in tables_of(source, is_known_heading, on_progress)], source)


def topology_of(tables: list[Table], source: Source) -> Topology:
    """With no list of nodes, the labels at the ends of the edges are the nodes. So are those of a drawn route."""
    findings = Findings()
    if len(tables) == 1 and tables[0].name.endswith("nodes"):
        tables.append(Table(tables[0].file, ["source", "target"], [], name="edges"))
    edge_table, columns = _choose_edges(tables, source)
    others = [table for table in tables if table is not edge_table and not table.is_hidden]
    others = [table for table in others if not (edge_table.name and table.name.startswith(f"{edge_table.name}."))]
    node_table, node_columns = _choose_nodes(others, source)
    labels = [cells[columns[end]] for _, cells in edge_table.rows for end in ("source", "destination")]
    if node_table:
        nodes = [_node(node_table, node_columns, *row) for row in node_table.rows]
    else:
        spellings = {loosely(label): label for label in reversed(labels)}
        names = dict.fromkeys(spellings[loosely(label)] for label in labels if label)
        nodes = [Node(name, name, None, None, {}, 0) for name in names]
    index_of = _index_of(labels, nodes)
    drawn = (cells for _, cells in edge_table.rows if lines_in(cells))
    for label in (cells[columns[end]] for cells in drawn for end in ("source", "destination")):
        if label and index_of.setdefault(label, len(nodes)) == len(nodes):
            nodes.append(Node(label, label, None, None, {}, 0))
    edges = _edges(edge_table, columns, index_of, findings)
    edges = _with_checked_lengths(edges, nodes, edge_table, columns, findings)
    if not edges and not (node_table and not labels):
        reasons = (f" Row {row}: {reason}" for _, row, reason in findings.skipped_rows())
        first = next(reasons, " Add a row for each edge, with its two ends.")
        raise InputError(f"None of its edges can be used.{first}", edge_table.file)
    findings.notes += edge_table.notes
    findings.readings = named_apart([
        _reading(table, "edges", columns) if table is edge_table
        else _reading(table, "nodes", node_columns) if table is node_table
        else unused_table(table, "it holds neither the nodes nor the edges", is_relevant=False)
        for table in tables
    ])  # fmt: skip
    return Topology(edge_table.file, nodes, edges, findings, edge_table, columns)


def held_table(table: Table) -> Table:
    rows = list(islice(table.rows, MAX_CELLS // len(table.header) + 1))
    check_cells(table.file, len(rows), len(table.header))
    return replace(table, rows=rows)


def _choose_edges(tables: Sequence[Table], source: Source) -> tuple[Table, dict[str, int]]:
    wanted = [table for table in tables if is_wanted(table, source)]
    if not wanted:
        raise no_such_table(source, (table.name for table in tables), "--topology-sheet")

    def likelihood(table: Table) -> tuple[bool, bool, bool]:
        name = (table.sheet or table.name.rpartition(".")[2]).casefold()
        return name in _EDGE_LISTS, name != "demands", {"source", "destination"} <= set(map(end_of, table.header))

    table = max(wanted, key=lambda table: (likelihood(table)[2], likelihood(table)))
    choices = tuple(choice for choice in source.columns if choice[0] not in NODE_FIELDS)
    columns = apply_choices(table, _guess_edge_columns(table), choices, {**EDGE_FIELDS, **NODE_FIELDS})
    if not columns.keys() >= {"source", "destination"} or (table.name.endswith("demands") and not source.sheet):
        problem = f"This is not a topology: it has no edges, only the columns {table.listed_header()}."
        fix = "Choose a file with edges, or their ends (--topology-column source=HEADING, and destination=HEADING)."
        if any(lines_in(cells) for _, cells in table.rows):
            fix = "Its drawn routes can be used as segments (--backbone)."
        raise InputError(f"{problem} {fix}", table.file)
    require_calculated(table, columns.values())
    return table, columns


def _guess_edge_columns(table: Table) -> dict[str, int]:
    header, sample = table.header, [cells for _, cells in islice(table.rows, 200)]
    columns = find_columns(header, {"source": ["source"], "destination": ["target"], "id": ["id", "linkid", "edgeid"]})
    for at, heading in enumerate(header):
        if end_of(heading) and at not in columns.values():
            columns.setdefault(end_of(heading), at)
    numeric = [
        at for at in range(len(header)) if at not in columns.values() and holds_values([row[at] for row in sample])
    ]
    meanings = sorted(((meaning_of(header[at]), at) for at in numeric), key=lambda item: -item[0].rank)
    for field, kinds in (("delay", ("min", "delay")), ("max", ("max",)), ("jitter", ("deviation", "jitter"))):
        # A bare `min` or `value` on an edge may be anything.
        fitting = (
            at for kind in kinds for meaning, at in meanings if meaning.field == kind and _names_a_time(header[at])
        )
        if (at := next(fitting, -1)) >= 0 and not (field == "jitter" and "max" in columns):
            columns[field] = at
    lengths = [at for at in numeric if at not in columns.values() and _LENGTH_WORDS & set(words_of(header[at]))]
    if lengths:
        columns["length"] = lengths[0]
    return columns


def _names_a_time(heading: str) -> bool:
    return bool(re.search(r"delay|lat|rtt|ms|jitter|spike|deviation|owd|ping", heading, re.IGNORECASE))


def _choose_nodes(tables: Sequence[Table], source: Source) -> tuple[Table | None, dict[str, int]]:
    guesses = [
        (table, guess_site_columns(table.header, [row for _, row in islice(table.rows, 100)])[0]) for table in tables
    ]

    def likelihood(guess: tuple[Table, dict[str, int]]) -> tuple[bool, bool]:
        name = (guess[0].sheet or guess[0].name.rpartition(".")[2]).casefold()
        return name in ("nodes", "node", "vertices", "sites"), bool(guess[1].keys() & {"lat", "coordinates"})

    best = max(guesses, key=likelihood, default=None)
    if best is None or not any(likelihood(best)):
        return None, {}
    table, guessed = best
    choices = tuple(choice for choice in source.columns if choice[0] in NODE_FIELDS)
    columns = table.with_hemispheres(apply_choices(table, guessed, choices, NODE_FIELDS))
    return table, {name: at for name, at in columns.items() if name in ("id", *NODE_FIELDS) or "hemisphere" in name}


def _attributes(table: Table, cells: Sequence[str]) -> dict[str, str]:
    return {heading: cell for heading, cell in zip(table.header, cells, strict=False) if cell}


def _node(table: Table, columns: Mapping[str, int], number: int, cells: list[str]) -> Node:
    record = Record(table, columns, cells[: len(table.header)])
    position: tuple[float | None, float | None] = None, None
    if "coordinates" in columns or {"lat", "lon"} <= columns.keys():
        with suppress(InputError):
            lat, lon = record.position()
            position = (lat, lon) if (lat or lon) and abs(lat) <= 90 and abs(lon) <= 180 else position
    node_id = record.text("id") or record.text("name") or (cells[0] if len(cells) == 1 else "")
    return Node(node_id, record.text("name") or node_id, *position, _attributes(table, cells), number)


def _index_of(labels: Sequence[str], nodes: Sequence[Node]) -> dict[str, int]:
    """Edges name their nodes by id, by name or, in D3's form of node-link JSON, by their place in the list."""
    distinct = set(labels)
    namings = []
    for keys in ([node.id for node in nodes], [node.name for node in nodes], list(map(str, range(len(nodes))))):
        index = {key: at for at, key in reversed(list(enumerate(keys))) if key}
        matcher = IdMatcher(index)
        namings.append({label: index[key] for label in distinct if (key := matcher.find(label))})
    by_label = max(namings[:2], key=len)
    return by_label or namings[2]


def _edges(table: Table, columns: Mapping[str, int], index_of: Mapping[str, int], findings: Findings) -> list[Edge]:
    def time(record: Record, name: str) -> float | None:
        if is_missing(record.text(name)):
            return None
        heading = table.header[columns[name]]
        scale = heading_scale(heading, "min_delay_ms")
        value = record.parse(name, parse_quantity, "min_delay_ms", table.decimals[columns[name]], scale)
        return value / 2 if is_round_trip(heading) else value

    edges, endless = [], []
    for number, cells in table.rows:
        try:
            record = Record(table, columns, cells)
            ends = record.text("source"), record.text("destination")
            if not any(ends):  # such as a total, or a row of units
                endless.append(str(number))
                continue
            if not all(ends):
                problem = "The cell is empty. Name the node where the edge ends, or delete the row."
                raise InputError(problem, column="destination" if ends[0] else "source")
            if unknown := [label for label in ends if label not in index_of]:
                raise InputError(f"There is no node {quoted(unknown[0])}.")
            delay, worst, spike = (time(record, name) for name in ("delay", "max", "jitter"))
            if worst is not None:
                delay, spike = (worst, spike) if delay is None else (delay, max(worst - delay, 0))
            length = (
                None if is_missing(record.text("length")) else record.parse("length", _km, table, columns["length"])
            )
        except InputError as error:
            located = table.locate(error, number, columns)
            findings.skip_error(InputError(located.problem, place_of(table), number, located.column))
        else:
            values = delay, spike, length, _attributes(table, cells)
            edges.append(Edge(record.text("id"), index_of[ends[0]], index_of[ends[1]], *values, number))
    if endless:
        rows = f"row{'s' * (len(endless) > 1)} {some_of(endless)}"
        findings.warnings.append(f"{Path(table.file).name} names no ends in {rows}, so no edge was made of that.")
    if "delay" in columns and is_round_trip(heading := table.header[columns["delay"]]):
        findings.notes.append(f"The edges' {heading} is a round trip, and was halved.")
    return edges


def _km(text: str, table: Table, column: int) -> float:
    number = text.rstrip("kmiletrs ")
    units = (text[len(number) :].strip(), *reversed(words_of(table.header[column])))
    length = parse_number(number, table.decimals[column]) * next((_KM_IN[unit] for unit in units if unit in _KM_IN), 1)
    if length < 0:
        raise InputError(f"{quoted(text)} is not a length. Enter km, 0 or more.")
    return length


def _with_checked_lengths(
    edges: list[Edge], nodes: Sequence[Node], table: Table, columns: dict[str, int], findings: Findings
) -> list[Edge]:
    """A length with no unit is km, or metres, or else something like a routing weight. The nodes' distances tell."""
    detours = []
    for edge in edges[:1000]:
        (_, _, lat, lon, *_), (_, _, other_lat, other_lon, *_) = nodes[edge.start], nodes[edge.end]
        if edge.length_km and not (lat is None or lon is None or other_lat is None or other_lon is None):
            direct = float(distance_km(lat, lon, other_lat, other_lon))
            detours += [edge.length_km / direct] if direct > 1 else []
    least, most = _PLAUSIBLE_DETOUR
    if not detours or least <= median(detours) <= most:
        return edges
    subject = f"The {table.header[columns['length']]} of the edges in {Path(table.file).name}"
    if least <= median(detours) / 1000 <= most:
        findings.notes.append(f"{subject} was read as metres, which fits the distances between their nodes.")
        return [edge._replace(length_km=edge.length_km and edge.length_km / 1000) for edge in edges]
    findings.warnings.append(f"{subject} was not used: as km, it is {median(detours):.2g} times their nodes' distance.")
    del columns["length"]
    return [edge._replace(length_km=None) for edge in edges]


def _reading(table: Table, read_as: str, columns: Mapping[str, int]) -> Reading:
    headings = {name: table.header[at] for name, at in columns.items()}
    unused = tuple(heading for at, heading in enumerate(table.header) if at not in columns.values())
    delays = [headings[name] for name in ("delay", "max", "length") if name in headings][:1]
    spikes = [headings[name] for name in ("max", "jitter") if name in headings and headings[name] not in delays]
    return Reading(table.file, table.name, read_as, headings, unused, (*delays,), (*spikes,), header=(*table.header,))
