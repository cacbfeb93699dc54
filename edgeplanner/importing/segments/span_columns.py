"""What an edge's row says of its segment beyond ends, delay and length: name, capacity, prices, risks and service."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from edgeplanner.domain.case import MAX_LEVELS
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.wording import counted
from edgeplanner.files.cells import is_missing, parse_flag, quoted
from edgeplanner.files.headers import column_key
from edgeplanner.files.items_csv import parse_groups
from edgeplanner.files.records import Record
from edgeplanner.files.table_reader import find_columns
from edgeplanner.importing.columns import apply_choices
from edgeplanner.importing.findings import Findings, Reading, some_of
from edgeplanner.importing.headings import words_of
from edgeplanner.importing.readers.any_table import place_of, require_calculated
from edgeplanner.importing.readers.shapes import lines_in
from edgeplanner.importing.readers.topology import Edge, Topology
from edgeplanner.importing.segments.spans import Span
from edgeplanner.importing.sources import SPAN_FIELDS, ColumnChoices

_HEADINGS = {
    "title": ("name", "segmentname", "spanname", "linkname", "routename", "placemark"),
    "capacity": ("capacity",),
    "risk_groups": ("riskgroups", "riskgroup", "srlgs", "srlg", "srlgid", "srlgids", "sharedrisk", "sharedriskgroup",
                    "sharedriskgroups", "sharedrisklinkgroup"),
    "in_service": ("inservice", "status"),
}  # fmt: skip
_CAPACITY_WORDS = {"capacity", "bandwidth", "speed", "gbps", "mbps", "bw"}
# The Open Fibre Data Standard's statuses, and those of operators' inventories.
_IN_SERVICE = {"operational", "active", "inservice", "live", "up", "lit", "existing"}
_OUT_OF_SERVICE = {"proposed", "planned", "underconstruction", "decommissioned", "inactive", "outofservice", "down",
                   "retired"}  # fmt: skip


class SpanColumns:
    def __init__(self, topology: Topology, choices: ColumnChoices, has_own_demand: bool, findings: Findings) -> None:
        self._topology, self._table, self._findings = topology, topology.table, findings
        self._name = Path(topology.file).name
        self._cells = dict(self._table.rows)
        self._is_drawn = any(map(lines_in, self._cells.values()))
        header, own = self._table.header, tuple(choice for choice in choices if choice[0] in SPAN_FIELDS)
        free = ["" if at in topology.columns.values() else heading for at, heading in enumerate(header)]
        guessed = find_columns(free, _HEADINGS)
        if not has_own_demand:
            guessed.pop("capacity", None)
        self._columns = apply_choices(self._table, guessed, own, SPAN_FIELDS) | self._level_columns(free)
        self._strange_states: dict[str, None] = {}
        require_calculated(self._table, self._columns.values())
        self._tell_of_capacity(free, is_chosen="capacity" in dict(own))

    def spans(self) -> Iterator[tuple[Span, Sequence[str]]]:
        """Each edge, with its cells."""
        edges = self._topology.edges
        used = {*self._columns.values(), *self._topology.columns.values()}
        own = [(at, name) for at, name in enumerate(self._table.header) if at not in used and not self._is_route(name)]
        titles = Counter(self._record(edge).text("title") for edge in edges)
        has_ids = self._check_ids(edges)
        for edge in edges:
            record = self._record(edge)
            try:
                numbers = self._numbers(record)
            except InputError as error:
                located = self._table.locate(error, edge.row, self._columns)
                fix = " If the column is no capacity, leave it out (--backbone-column capacity=)."
                problem = located.problem + fix * (error.column == "capacity")
                raise InputError(problem, place_of(self._table), edge.row, located.column) from None
            title, groups = record.text("title"), parse_groups(record.text("risk_groups"))
            extra = tuple((name, str(record.cells[at])) for at, name in own if record.cells[at])
            if titles[title] > 1:  # such as "Untitled path". Its ends then name it better
                title, extra = "", (*extra, ("given name", title)) if title else extra
            yield Span(
                edge.start, edge.end, edge.row, edge.id * has_ids, title, None, edge.delay_ms, edge.spike_ms,
                edge.length_km, *numbers,
                tuple(dict.fromkeys(name for name in groups if not is_missing(name))),
                self._is_in_service(record.text("in_service")), extra,
            ), record.cells  # fmt: skip
        if self._strange_states:
            self._findings.warnings.append(
                f"{self._name} has segments whose state is {some_of(self._strange_states)}. They are taken to be in "
                "service. Write planned or inactive for any that is not."
            )

    def accounted(self, reading: Reading) -> Reading:
        """The topology's account of a table, with these columns no longer among the unused."""
        if reading.read_as != "edges":
            return reading
        header, cells = self._table.header, self._cells.values()
        # An end that no row names was added by the reader.
        named = {
            field: heading
            for field, heading in reading.columns.items()
            if not all(row[header.index(heading)].startswith("\0") for row in cells)
        }
        named |= {field: header[at] for field, at in self._columns.items()}
        unused = tuple(name for name in reading.unused if name not in named.values() and not self._is_route(name))
        drawn = ("the routes' lengths",) * self._is_drawn
        return replace(
            reading, columns=named | ({"route": "geometry"} if self._is_drawn else {}), unused=unused,
            delays_from=reading.delays_from or drawn,
        )  # fmt: skip

    def _record(self, edge: Edge) -> Record:
        return Record(self._table, self._columns, self._cells[edge.row])

    def _is_route(self, heading: str) -> bool:
        return self._is_drawn and heading in ("lat", "lon")

    def _level_columns(self, header: Sequence[str]) -> dict[str, int]:
        names = [f"{kind}_{level}" for kind in ("cost", "impact") for level in range(1, MAX_LEVELS + 1)]
        found = find_columns(header, {name: (column_key(name),) for name in names})
        counts = Counter(name.partition("_")[0] for name in found)
        levels = max((int(name.partition("_")[2]) for name in found), default=0)
        needed = [f"{kind}_{level}" for kind in counts for level in range(1, levels + 1)]
        if missing := [name for name in needed if name not in found]:
            problem = f"It has {counted(levels, 'level')} of hardening, and no column {missing[0]}. Add it."
            raise InputError(problem, place_of(self._table), self._table.header_row)
        return found

    def _numbers(self, record: Record) -> tuple[float | None, tuple[float, ...] | None, tuple[float, ...] | None]:
        def levels(kind: str) -> tuple[float, ...] | None:
            names = [name for name in self._columns if name.startswith(f"{kind}_")]
            if all(is_missing(record.text(name)) for name in names):
                return None
            return tuple(record.quantity(f"{kind}_{level}", kind) for level in range(1, len(names) + 1))

        capacity = None if is_missing(record.text("capacity")) else record.quantity("capacity")
        return capacity, levels("cost"), levels("impact")

    def _is_in_service(self, text: str) -> bool:
        key = column_key(text)
        if key in _OUT_OF_SERVICE or key in _IN_SERVICE or is_missing(text):
            return key not in _OUT_OF_SERVICE
        try:
            return parse_flag(text)
        except InputError:
            self._strange_states[quoted(text)] = None
            return True

    def _check_ids(self, edges: Sequence[Edge]) -> bool:
        """Whether the ids name segments. In a multigraph they only number the edges between two nodes, from 0."""
        ids = [edge.id for edge in edges if edge.id]
        if len(ids) > 2 and set(ids) <= set(map(str, range(len(ids)))) and ids.count("0") > len(ids) / 2:
            return False
        first: dict[str, Edge] = {}
        for edge in edges:
            other = first.setdefault(edge.id, edge) if edge.id else edge
            if other is not edge and (other.start, other.end) != (edge.end, edge.start):
                problem = f"The segment id {quoted(edge.id)} is used in row {other.row} too."
                fix = "Give each segment an id of its own, or have ids made (--backbone-column id=)."
                heading = self._table.header[self._topology.columns["id"]]
                raise InputError(f"{problem} {fix}", place_of(self._table), edge.row, heading)
        return True

    def _tell_of_capacity(self, free: Sequence[str], is_chosen: bool) -> None:
        if "capacity" in self._columns:
            heading = self._table.header[self._columns["capacity"]]
            self._findings.notes.append(f"The segments' {heading} is taken to be in the unit of demand.")
        elif not is_chosen and (likely := [name for name in free if _CAPACITY_WORDS & set(words_of(name))]):
            self._findings.warnings.append(
                f"Segments are unlimited: {some_of(likely)} in {self._name} may not be in the unit of demand, and was "
                f"not used. If it is, choose it as their capacity (--backbone-column 'capacity={likely[0]}')."
            )
