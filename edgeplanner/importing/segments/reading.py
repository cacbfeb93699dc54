"""The nodes and spans of a backbone file: any topology, or drawn routes, which need name no ends."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.domain.errors import InputError
from edgeplanner.files.table_reader import Table
from edgeplanner.importing.columns import is_known_heading
from edgeplanner.importing.findings import Findings, OnProgress
from edgeplanner.importing.headings import end_of
from edgeplanner.importing.readers.any_table import place_of, tables_of
from edgeplanner.importing.readers.remembered import remembered
from edgeplanner.importing.readers.shapes import lines_in
from edgeplanner.importing.readers.topology import Node, Topology, held_table, topology_of
from edgeplanner.importing.segments.routes import chained, km_apart, route_km
from edgeplanner.importing.segments.span_columns import SpanColumns
from edgeplanner.importing.segments.spans import Span
from edgeplanner.importing.sources import SPAN_FIELDS, Source
from edgeplanner.optimize.limits import MAX_SEGMENTS

_ENDS = ("source", "destination")
_LOOSE = "\0"  # begins the label that stands in for an end with no name
_ADDED_HEADINGS = ("source", "target")
_MOST_PARTS = 2000


class BackboneFile(NamedTuple):
    file: str  # with its sheet or list
    topology: Topology
    spans: list[Span]
    findings: Findings


def is_loose(node: Node) -> bool:
    """Whether a node is only where a drawn route stops."""
    return not node.id and not node.row


def read_backbone(source: Source, has_own_demand: bool, on_progress: OnProgress) -> BackboneFile:
    """A segment that is left out changes the paths, so a row that cannot be read is refused and not skipped."""
    shared = tuple(choice for choice in source.columns if choice[0] not in SPAN_FIELDS)
    try:
        topology = _read(replace(source, columns=shared), on_progress)
    except InputError as error:
        problem = error.problem.replace("--topology", "--backbone")
        raise InputError(problem, error.file, error.row, error.column) from None
    file = place_of(topology.table)
    for _, row, reason in topology.findings.skipped_rows():
        fix = "Correct the name, add the node, or delete the row." if "no node" in reason else ""
        raise InputError(f"{reason} {fix}".strip(), file, row)
    if not topology.edges:
        raise InputError("It has no edges or routes. Choose a file that has them (--backbone).", file)
    check_segment_count([edge.row for edge in topology.edges], file)

    findings = Findings([*topology.findings.notes], [*topology.findings.warnings])
    columns = SpanColumns(topology, source.columns, has_own_demand, findings)
    nodes = [node._replace(id="", name="") if node.id.startswith(_LOOSE) else node for node in topology.nodes]
    spans = [part for span, cells in columns.spans() for part in _with_routes(span, cells, nodes, file)]
    check_segment_count([span.row for span in spans], file)
    _locate_ends(spans, nodes)
    findings.readings = [columns.accounted(reading) for reading in topology.findings.readings]
    return BackboneFile(file, topology._replace(nodes=nodes), spans, findings)


def check_segment_count(rows: Sequence[int], file: str) -> None:
    if len(rows) > MAX_SEGMENTS:
        problem = f"The solver takes at most {MAX_SEGMENTS:,} segments, and this backbone has {len(rows):,}."
        fix = "Keep one region of it, merge spans that follow each other, or use it for delays only (--topology)."
        raise InputError(f"{problem} {fix}", file, rows[MAX_SEGMENTS] or None)


@remembered(files_kept=1)
def _read(source: Source, on_progress: OnProgress) -> Topology:
    tables = (held_table(table) for table in tables_of(source, is_known_heading, on_progress))
    return topology_of([part for table in tables for part in _routes_apart(table)], source)


def _routes_apart(table: Table) -> Iterator[Table]:
    """A map's points and lines come in one table. The lines become edges, with a label for each unnamed end."""
    if not any(lines_in(cells) for _, cells in table.rows):
        yield table
        return
    header = [*table.header]
    if not set(_ENDS) <= set(map(end_of, header)):
        header += (heading for heading in _ADDED_HEADINGS if heading not in header)
    ends = [next(at for at, heading in enumerate(header) if end_of(heading) == end) for end in _ENDS]
    if set(_ADDED_HEADINGS) <= set(header):
        ends = [header.index(heading) for heading in _ADDED_HEADINGS]
    added = [""] * (len(header) - len(table.header))
    edges, points = [], []
    for number, cells in table.rows:
        wide = [*cells, *added]
        if lines_in(cells):
            for at in ends:
                wide[at] = wide[at] or f"{_LOOSE}{number}.{at}"
        elif "lat" in header and cells[header.index("lat")].startswith(("a broken", "broken")):
            problem = "Its geometry cannot be read. Write each point as longitude and latitude, or delete it."
            raise InputError(problem, place_of(table), number)
        if all(wide[at] for at in ends):
            edges.append((number, wide))
        else:
            points.append((number, cells))
    if points:
        yield _without_empty_columns(replace(table, rows=points, name=table.name or "points"))
    name = "routes" if points or not table.name else table.name
    lines = replace(table, header=header, rows=edges, decimals=[None] * len(header), name=name)
    yield _without_empty_columns(lines)


def _without_empty_columns(table: Table) -> Table:
    kept = [at for at in range(len(table.header)) if any(cells[at] for _, cells in table.rows)]
    rows = [(number, [cells[at] for at in kept]) for number, cells in table.rows]
    return replace(table, header=[table.header[at] for at in kept], rows=rows, decimals=[None] * len(kept))


def _with_routes(span: Span, cells: Sequence[str], nodes: list[Node], file: str) -> list[Span]:
    """A feature that branches, or has gaps, is several spans, unless it names its two ends."""
    parts = [np.array(line)[:, ::-1] for line in lines_in(cells)]
    if not parts:
        return [span]
    if not all((np.abs(part) <= (90, 180)).all() for part in parts):
        problem = "Its route is not in degrees, with the longitude first. Export it in WGS 84 (EPSG:4326)."
        raise InputError(problem, file, span.row)
    if len(parts) > _MOST_PARTS:
        raise InputError(f"Its route has over {_MOST_PARTS:,} parts. Merge them in a map program.", file, span.row)
    routes = chained(parts, across_gaps=not (is_loose(nodes[span.start]) and is_loose(nodes[span.end])))
    if len(routes) == 1:
        return [replace(span, route=routes[0])]
    whole_km, first = max(sum(map(route_km, routes)), 1e-9), len(nodes)
    nodes += [nodes[span.start]] * (2 * len(routes))
    return [span.part(first + 2 * at, first + 2 * at + 1, route, whole_km) for at, route in enumerate(routes)]


def _locate_ends(spans: Sequence[Span], nodes: list[Node]) -> None:
    """A node with no position is where its routes end. A route may have been drawn from either end."""
    drawn: dict[int, list[tuple[Span, Floats]]] = defaultdict(list)
    for span in spans:
        for node in (span.start, span.end) if span.route is not None else ():
            drawn[node].append((span, np.asarray(span.route)[[0, -1]]))
    # Where several routes meet, their common end tells. The far end of each then follows.
    for node in sorted(drawn, key=lambda node: -len(drawn[node])):
        if nodes[node].lat is not None:
            continue
        span, ends = drawn[node][0]
        ends = ends if node == span.start else ends[::-1]
        misfit = sum((km_apart(ends[:, None], others).min(axis=1) for _, others in drawn[node]), np.zeros(2))
        far = nodes[span.end if node == span.start else span.start]
        if far.lat is not None:
            misfit = misfit + km_apart(ends[::-1], np.array([far.lat, far.lon]))
        lat, lon = ends[int(misfit.argmin())].tolist()
        nodes[node] = nodes[node]._replace(lat=lat, lon=lon)
