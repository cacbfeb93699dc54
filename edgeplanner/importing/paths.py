"""Which ENs each AP links to, and the delay to expect there from distance or from a topology's shortest paths."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import ROUND_TRIP_FITS, distance_km, one_way_delay_ms
from edgeplanner.domain.wording import counted
from edgeplanner.files.cells import heading_scale, parse_quantity
from edgeplanner.files.records import IdMatcher, Record
from edgeplanner.files.table_reader import heading_keys
from edgeplanner.importing.columns import guess_site_columns
from edgeplanner.importing.findings import Findings, ImportProgress, OnProgress, begin, some_of
from edgeplanner.importing.nearest import nearest, positions
from edgeplanner.importing.readers.topology import Topology, read_topology
from edgeplanner.importing.site_list import Place

_SHORT_FIT_KM = 1500
_LONG_HAUL_MS_PER_KM = ROUND_TRIP_FITS["north-america"][1] / 2
_SMOOTHING_ROUNDS = 100
_EDGE_DELAY_KEYS = {f"{word}{unit}" for word in ("delay", "latency") for unit in ("", "ms")}


class Pairs(NamedTuple):
    """The links to make, AP by AP, as indices of APs and ENs."""

    ap: Ints
    en: Ints
    delay_ms: Floats


def estimate_delay_ms(km: Floats) -> Floats:
    """One way. The fit for short links holds to 1,500 km; past that, each km adds what it does on long hauls."""
    return one_way_delay_ms(np.minimum(km, _SHORT_FIT_KM)) + _LONG_HAUL_MS_PER_KM * np.maximum(km - _SHORT_FIT_KM, 0)


def pairs_by_distance(aps: Sequence[Place], ens: Sequence[Place], count: int, on_progress: OnProgress) -> Pairs:
    on_fraction = begin("Finding the nearest ENs", on_progress)
    ap_points, en_points = positions(aps), positions(ens)
    ap, en = np.repeat(np.arange(len(aps)), count), nearest(ap_points, en_points, count, on_fraction).ravel()
    return Pairs(ap, en, estimate_delay_ms(_km(ap_points[ap], en_points[en])))


def pairs_by_topology(
    aps: Sequence[Place], ens: Sequence[Place], count: int, path: Path, findings: Findings, on_progress: OnProgress
) -> Pairs:
    """Each AP's `count` nearest ENs along the topology. Pairs that it does not join get no link."""
    network = _Network(read_topology(path), [*aps, *ens], findings)
    ap_nodes, ap_km = network.attach(aps)
    en_nodes, en_km = network.attach(ens)

    ap_index = {place: at for at, place in enumerate(aps)}
    best, best_en = np.full((len(aps), count), np.inf), np.zeros((len(aps), count), np.int64)
    reached = np.zeros(len(ens), bool)
    for en, node in enumerate(en_nodes):
        on_progress(ImportProgress("Finding shortest paths", en / len(ens)))
        along, access = network.lengths_from(int(node))[ap_nodes], ap_km + en_km[en]
        if ens[en] in ap_index:  # an AP's own EN is reached without the network
            access[ap_index[ens[en]]] = 0
        if network.in_ms:
            delay = along + estimate_delay_ms(access) - one_way_delay_ms(0)
        else:
            delay = estimate_delay_ms(along + access)
        reached[en] = np.isfinite(delay).any()
        slowest = best.argmax(axis=1)
        better = np.flatnonzero(delay < best[np.arange(len(aps)), slowest])
        best[better, slowest[better]], best_en[better, slowest[better]] = delay[better], en

    if cut_off := np.flatnonzero(np.isinf(best).all(axis=1)).tolist():
        direct = pairs_by_distance([aps[at] for at in cut_off], ens, count, on_progress)
        best[cut_off], best_en[cut_off] = direct.delay_ms.reshape(-1, count), direct.en.reshape(-1, count)
        findings.warnings.append(
            f"The topology joins {counted(len(cut_off), 'AP')} to no EN, such as {aps[cut_off[0]].name}. "
            "Their delays are estimated from distance."
        )
    order = np.argsort(best, axis=1, kind="stable")
    best, best_en = np.take_along_axis(best, order, 1), np.take_along_axis(best_en, order, 1)
    joined = np.isfinite(best)
    if cut_ens := [ens[at].name for at in np.setdiff1d(np.flatnonzero(~reached), best_en[joined])]:
        findings.warnings.append(f"The topology joins no AP to {some_of(cut_ens)}, so nothing is hosted there.")
    return Pairs(np.nonzero(joined)[0], best_en[joined], best[joined])


def _km(first: Floats, second: Floats) -> Floats:
    return distance_km(first[:, 0], first[:, 1], second[:, 0], second[:, 1])


def _stated_delay_ms(attributes: Mapping[str, str]) -> float | None:
    for key, value in attributes.items():
        if value and not _EDGE_DELAY_KEYS.isdisjoint(heading_keys(key)):
            return parse_quantity(value, "min_delay_ms", scale=heading_scale(key, "min_delay_ms"))
    return None


class _Network:
    """A topology with a position for each node, and the length of each edge in ms if all have one, or else in km."""

    def __init__(self, topology: Topology, places: Sequence[Place], findings: Findings) -> None:
        self._table, self._findings = topology.nodes, findings
        self._rows = [cells for _, cells in self._table.rows]
        self._node_of_place: dict[Place, int] = {}
        self.points = self._positions(places)
        self._placed = np.flatnonzero(~np.isnan(self.points[:, 0]))
        if not len(self._placed):
            problem = "Its nodes have no coordinates, and no label is the id or name of a site."
            raise InputError(f"{problem} Add Latitude and Longitude to them, or rename the sites.", self._table.file)
        ends, delays = self._read_edges(topology)
        self.in_ms = bool(delays) and None not in delays
        self._place_junctions(ends)
        lengths = delays if self.in_ms else _km(self.points[ends[:, 0]], self.points[ends[:, 1]]).tolist()
        self._graph = nx.MultiGraph()
        self._graph.add_nodes_from(range(len(self.points)))
        self._graph.add_weighted_edges_from(
            (*pair, length) for pair, length in zip(ends.tolist(), lengths, strict=True) if not np.isnan(length or 0)
        )
        if parallel := len(ends) - len(np.unique(np.sort(ends), axis=0)):
            findings.notes.append(f"Parallel edges count once, at their shortest: {counted(parallel, 'repeat')}.")

    def lengths_from(self, node: int) -> Floats:
        reached = nx.single_source_dijkstra_path_length(self._graph, node)
        lengths = np.full(len(self.points), np.inf)
        lengths[list(reached)] = list(reached.values())
        return lengths

    def attach(self, places: Sequence[Place]) -> tuple[Ints, Floats]:
        """Each place's own node or else the nearest, and the km to it."""
        points = positions(places)
        closest = self._placed[nearest(points, self.points[self._placed], 1)[:, 0]]
        nodes = np.array([self._node_of_place.get(place, node) for place, node in zip(places, closest, strict=True)])
        return nodes, _km(points, self.points[nodes])

    def _positions(self, places: Sequence[Place]) -> Floats:
        columns, _ = guess_site_columns(self._table.header, self._rows)
        by_cells = {tuple(place.cells): place for place in places}
        by_label = {label: place for place in places for label in (place.name, place.id)}
        labels = IdMatcher(by_label)
        points = np.full((len(self._rows), 2), np.nan)
        for node, cells in enumerate(self._rows):
            record = Record(self._table, columns, cells)
            place = by_cells.get(tuple(cells))
            if place is None and {"lat", "lon"} <= columns.keys():
                with suppress(InputError):
                    points[node] = record.position()
                    continue
            place = place or by_label.get(labels.find(record.text("name") or cells[0]) or "")
            if place:
                points[node] = place.lat, place.lon
                self._node_of_place.setdefault(place, node)
        return points

    def _read_edges(self, topology: Topology) -> tuple[Ints, list[float | None]]:
        node_of = {cells[0]: node for node, cells in enumerate(self._rows)}
        ends, delays = [], []
        for number, (source, target, attributes) in enumerate(topology.edges, 1):
            try:
                if unknown := [name for name in (source, target) if name not in node_of]:
                    raise InputError(f"There is no node {unknown[0]!r}.")
                delays.append(_stated_delay_ms(attributes))
                ends.append((node_of[source], node_of[target]))
            except InputError as error:
                self._findings.skip(self._table.file, [number], f"The edge {source} – {target}: {error.problem}")
        return np.array(ends, np.int64).reshape(-1, 2), delays

    def _place_junctions(self, ends: Ints) -> None:
        """Paths still run through nodes with no position, which are taken to lie among their neighbours."""
        unplaced = np.isnan(self.points[:, 0])
        if not unplaced.any():
            return
        node, neighbour = np.vstack([ends, ends[:, ::-1]]).T
        size = len(self.points)
        for _ in range(_SMOOTHING_ROUNDS):
            known = unplaced[node] & ~np.isnan(self.points[neighbour, 0])
            lat, lon = self.points[neighbour[known]].T
            weights = (np.ones(len(lat)), lat, np.sin(np.radians(lon)), np.cos(np.radians(lon)))
            degree, lats, east, ahead = (np.bincount(node[known], weight, size) for weight in weights)
            moved = degree > 0
            self.points[moved] = np.stack([lats[moved] / degree[moved], np.degrees(np.arctan2(east, ahead))[moved]], 1)
        self._findings.notes.append(
            f"Paths may pass through {counted(int(unplaced.sum()), 'node')} with no coordinates, "
            "placed among their neighbours."
        )
