"""A topology laid over the imported sites: a position for each node, a length for each edge, and shortest paths."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import networkx as nx
import numpy as np

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import FIBRE_MS_PER_KM, distance_km
from edgeplanner.domain.wording import counted
from edgeplanner.importing.findings import Findings, some_of
from edgeplanner.importing.identity import KnownSites
from edgeplanner.importing.nearest import nearest, positions
from edgeplanner.importing.places import Place
from edgeplanner.importing.readers.topology import Topology

_SMOOTHING_ROUNDS = 100
_SAME_SITE_KM = 50  # a node and a site of one name that are further apart are two places


def km_between(first: Floats, second: Floats) -> Floats:
    return distance_km(first[:, 0], first[:, 1], second[:, 0], second[:, 1])


class PlacedTopology:
    """`points` has each node's position, and `km` each edge's length. Paths are in ms if any edge states its delay."""

    def __init__(self, topology: Topology, places: Sequence[Place], findings: Findings) -> None:
        self.topology, self._findings = topology, findings
        findings.add(topology.findings)
        self.node_of_place: dict[Place, int] = {}
        self.points = self._positions(list(dict.fromkeys(places)))
        self._placed = np.flatnonzero(~np.isnan(self.points[:, 0]))
        if not len(self._placed):
            problem = "Its nodes have no coordinates, and no label is the id or name of a site."
            raise InputError(f"{problem} Add Latitude and Longitude to them, or rename the sites.", topology.file)
        self.ends = np.array([(edge.start, edge.end) for edge in topology.edges], np.int64).reshape(-1, 2)
        stated = [(edge.delay_ms, edge.spike_ms, edge.length_km) for edge in topology.edges]
        self._delay_ms, self._spike_ms, stated_km = np.array(stated, float).reshape(-1, 3).T
        self._place_junctions()
        self.km = np.where(np.isnan(stated_km), km_between(*self.points[self.ends.T]), stated_km)
        self.in_ms = not np.isnan(self._delay_ms).all()
        self._graph = self._quickest_edges(self._delays_or_estimates() if self.in_ms else self.km)

    def paths_from(self, node: int) -> tuple[Floats, Floats, Flags]:
        """For each node, the shortest path's length, the sum of its edges' spikes, and whether all state a delay."""
        before, reached = nx.dijkstra_predecessor_and_distance(self._graph, node)
        size = len(self.points)
        lengths, spikes, is_stated = np.full(size, np.inf), np.zeros(size), np.full(size, self.in_ms)
        lengths[list(reached)] = list(reached.values())
        # Nodes come in order of distance, so each follows the one before it on its path.
        for at in list(reached)[1:] if self.in_ms or not np.isnan(self._spike_ms).all() else ():
            previous = before[at][0]
            edge = self._graph[previous][at]["index"]
            spikes[at] = spikes[previous] + self._spike_ms[edge]
            is_stated[at] = is_stated[previous] and not np.isnan(self._delay_ms[edge])
        if np.isnan(self._spike_ms).all():
            spikes[:] = np.nan
        spikes[node], is_stated[node] = np.nan, False
        return lengths, spikes, is_stated

    def attach(self, places: Sequence[Place]) -> tuple[Ints, Floats]:
        """Each place's own node or else the nearest, and the km to it."""
        points = positions(places)
        closest = self._placed[nearest(points, self.points[self._placed], 1)[:, 0]]
        nodes = np.array([self.node_of_place.get(place, node) for place, node in zip(places, closest, strict=True)])
        return nodes, km_between(points, self.points[nodes])

    def _positions(self, places: Sequence[Place]) -> Floats:
        nodes = self.topology.nodes
        points = np.array([(node.lat, node.lon) for node in nodes], float)
        own_rows = {place.row: place for place in places if place.file == self.topology.file}
        indices = np.arange(len(nodes), dtype=np.int32)
        known = KnownSites.of_places(places, places, ())
        by_name, by_id = (
            known.resolve(labels, indices, indices).start
            for labels in ([node.name for node in nodes], [node.id for node in nodes])
        )
        for at, node in enumerate(nodes):
            place = own_rows.get(node.row)
            if place is None or place.given_id not in ("", *node.attributes.values()):
                # A node's number is seldom a site's id, where the node has a name as well.
                match = by_name[at] if by_name[at] >= 0 or node.id.isdigit() else by_id[at]
                place = places[match] if match >= 0 and not own_rows else None
                if place and distance_km(points[at, 0], points[at, 1], place.lat, place.lon) > _SAME_SITE_KM:
                    place = None
            if place:
                self.node_of_place.setdefault(place, at)
                if own_rows or node.lat is None:
                    points[at] = place.lat, place.lon
        return points

    def _place_junctions(self) -> None:
        """Paths still run through nodes with no position, which are taken to lie among their neighbours."""
        unplaced = np.isnan(self.points[:, 0])
        if not unplaced.any():
            return
        node, neighbour = np.vstack([self.ends, self.ends[:, ::-1]]).T
        size = len(self.points)
        for _ in range(_SMOOTHING_ROUNDS):
            known = unplaced[node] & ~np.isnan(self.points[neighbour, 0])
            lat, lon = self.points[neighbour[known]].T
            weights = (np.ones(len(lat)), lat, np.sin(np.radians(lon)), np.cos(np.radians(lon)))
            degree, lats, east, ahead = (np.bincount(node[known], weight, size) for weight in weights)
            moved = degree > 0
            self.points[moved] = np.stack([lats[moved] / degree[moved], np.degrees(np.arctan2(east, ahead))[moved]], 1)
        names = some_of(self.topology.nodes[at].name for at in np.flatnonzero(unplaced))
        self._findings.notes.append(
            f"Paths may pass through {counted(int(unplaced.sum()), 'node')} with no coordinates, "
            f"placed among their neighbours: {names}."
        )

    def _delays_or_estimates(self) -> Floats:
        """An edge with no delay is as slow for its length as those with one, lest every path should flee to it."""
        missing = np.isnan(self._delay_ms)
        if not missing.any():
            return self._delay_ms
        usable = ~missing & (self.km > 1)
        rate = max(float(np.median(self._delay_ms[usable] / self.km[usable])) if usable.any() else 0, FIBRE_MS_PER_KM)
        self._findings.warnings.append(
            f"{Path(self.topology.file).name} gives no delay for {counted(int(missing.sum()), 'edge')} of "
            f"{len(missing):,}. Each is estimated at {rate:.2g} ms for each km, as on the others, unless an edge "
            "between the same nodes has one."
        )
        return np.where(missing, rate * self.km, self._delay_ms)

    def _quickest_edges(self, lengths: Floats) -> nx.Graph:
        graph = nx.Graph()
        graph.add_nodes_from(range(len(self.points)))
        # Of parallel edges the last added stays: one that states its delay, and then the shortest.
        for edge in np.lexsort((-lengths, ~np.isnan(self._delay_ms))).tolist():
            if not np.isnan(lengths[edge]):
                graph.add_edge(*self.ends[edge].tolist(), weight=float(lengths[edge]), index=edge)
        if parallel := len(self.ends) - len(np.unique(np.sort(self.ends), axis=0)):
            self._findings.notes.append(f"Parallel edges count once, at their shortest: {counted(parallel, 'repeat')}.")
        return graph
