"""The physical network under the links: which paths of segments join up, and which are quickest."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np

from edgeplanner.domain.elements import Link, Segment, Site
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import distance_km

if TYPE_CHECKING:
    import networkx as nx

Place = tuple[float, float]
Path = tuple[str, ...]

DEFAULT_MS_PER_KM = 0.005  # the planner's round figure, a little slower than light in fibre
# Fibre follows roads and railways, so it is longer than the great circle between its ends.
ROUTE_FACTOR = 1.5
_PLACE_DIGITS = 6
_DELAY_DIGITS = 9


class Located(Protocol):
    @property
    def lat(self) -> float: ...

    @property
    def lon(self) -> float: ...


def place_of(site: Located) -> Place:
    """Sites at one place are joined."""
    return round(site.lat, _PLACE_DIGITS), round(site.lon, _PLACE_DIGITS)


class Backbone:
    """Sites and the segments between them. New paths avoid the segments that are `cut` or out of service."""

    def __init__(self, sites: Iterable[Site], segments: Iterable[Segment], cut: Collection[str] = ()) -> None:
        self.places = {site.id: place_of(site) for site in sites}
        self.segments = {segment.id: segment for segment in segments}
        self._cut = frozenset(cut)
        self._paths_from: dict[Place, dict[Place, list[Place]]] = {}
        self._delays: dict[str, float] = {}

    def length_km(self, segment: Segment) -> float:
        """Along its drawn route, or else the great circle."""
        lats, lons = np.array(segment.route if len(segment.route) > 1 else self._ends(segment)).T
        return float(distance_km(lats[:-1], lons[:-1], lats[1:], lons[1:]).sum())

    def delay_ms(self, segment: Segment) -> float:
        if segment.min_delay_ms is not None:
            return segment.min_delay_ms
        return self.length_km(segment) * DEFAULT_MS_PER_KM * (1 if len(segment.route) > 2 else ROUTE_FACTOR)

    def path_delay_ms(self, path: Path) -> float:
        for name in path:
            if name not in self._delays:
                self._delays[name] = self.delay_ms(self.segments[name])
        return sum(self._delays[name] for name in path)

    def check_segment(self, segment: Segment) -> None:
        for column, end in (("from", segment.start), ("to", segment.end)):
            if end not in self.places:
                problem = f"There is no site {end!r}. Add it, with the role junction if it is only that, or correct it."
                raise InputError(problem, column=column)

    def check_path(self, link: Link) -> None:
        if problem := self.path_problem(link):
            raise InputError(problem, column="path")

    def path_problem(self, link: Link) -> str | None:
        """Why the link's path does not lead from its AP to its EN. It may be written from either end."""
        if not link.path:
            return None
        for name in link.path:
            if name not in self.segments:
                return f"There is no segment {name!r}. Add it, or correct the path."
        if len(set(link.path)) < len(link.path):
            twice = next(name for name in link.path if link.path.count(name) > 1)
            return f"The path crosses {twice} twice. Name each segment once."
        problem = self._walk(link.path, link.ap, link.en)
        if problem and (self._walk(link.path, link.en, link.ap) is None):
            return None
        if problem and self.quickest_path(link.ap, link.en) is None:
            cause = f"The network is in pieces: no segments lead from {link.ap} to {link.en}."
            return f"{problem} {cause} Add the missing segment, or leave the path empty."
        return problem and f"{problem} List the segments in order from {link.ap} to {link.en}."

    def quickest_path(self, start: str, end: str) -> Path | None:
        """The segments from one site to another: none for two sites at one place, and None if there is no way."""
        import networkx as nx

        source, target = self.places[end], self.places[start]
        if source == target:
            return ()
        if source not in self._graph:
            return None
        # Searching from the far end serves every AP of an EN at once.
        if source not in self._paths_from:
            self._paths_from[source] = nx.single_source_dijkstra_path(self._graph, source, weight="delay")
        stops = self._paths_from[source].get(target)
        if stops is None:
            return None
        return tuple(self._graph[here][there]["id"] for here, there in nx.utils.pairwise(reversed(stops)))

    def rerouted(self, link: Link, before: Backbone | None = None) -> Link:
        """The link on the quickest path that is left, slower by the difference. With none it is out of service.

        `before` is the backbone that its present path belongs to, if that is another.
        """
        path = self.quickest_path(link.ap, link.en)
        if path is None:
            return replace(link, path=(), in_service=False)
        old = next((each for each in (before, self) if each and each.segments.keys() >= set(link.path)), None)
        detour = self.path_delay_ms(path) - old.path_delay_ms(link.path) if old else 0.0
        return replace(link, path=path, min_delay_ms=round(max(link.min_delay_ms + detour, 0.0), _DELAY_DIGITS))

    @cached_property
    def _graph(self) -> nx.Graph:
        import networkx as nx

        usable = (each for each in self.segments.values() if each.in_service and each.id not in self._cut)
        graph = nx.Graph()
        # Of parallel segments the quickest comes last and stays. The order also settles ties, whatever the rows' order.
        for delay, name in sorted(((self.path_delay_ms((each.id,)), each.id) for each in usable), reverse=True):
            graph.add_edge(*self._ends(self.segments[name]), id=name, delay=delay)
        return graph

    def _ends(self, segment: Segment) -> tuple[Place, Place]:
        return self.places[segment.start], self.places[segment.end]

    def _walk(self, path: Path, start: str, end: str) -> str | None:
        here, last = self.places[start], None
        for name in path:
            one, other = self._ends(self.segments[name])
            if here not in (one, other):
                if last:
                    return f"The path does not join up: {name} does not go on from where {last} ends."
                return f"The path does not reach {start}: {name} does not touch it."
            here, last = other if here == one else one, name
        return None if here == self.places[end] else f"The path does not reach {end}: it stops after {last}."
