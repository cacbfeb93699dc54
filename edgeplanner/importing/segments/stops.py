"""Which site or junction each end of a span is at, and how the sites that are at no end reach the backbone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.domain.backbone import place_of
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.numbers import format_number
from edgeplanner.domain.wording import counted
from edgeplanner.importing.findings import Findings, some_of
from edgeplanner.importing.nearest import nearest, positions
from edgeplanner.importing.placed_topology import PlacedTopology
from edgeplanner.importing.places import Place
from edgeplanner.importing.segments.reading import BackboneFile, is_loose
from edgeplanner.importing.segments.routes import cut_at, km_apart, route_km
from edgeplanner.importing.segments.spans import Span

NO_NAMES = ("", "none", "?")

_SAME_PLACE_KM = 1.0
# Routes are traced by hand, and a long one with less care. One may stop this share of its length short.
_REACH_SHARE, _MOST_REACH_KM = 0.05, 25.0
_NUDGE_DEGREES = 0.01


class Stops:
    """`places` begins with the chosen sites, in their order. The ends of `spans` index it."""

    def __init__(
        self, backbone: BackboneFile, listed: Sequence[Place], chosen: Sequence[Place], findings: Findings
    ) -> None:
        self._file, self._nodes, self._findings = backbone.file, backbone.topology.nodes, findings
        self._name, self._site_count = Path(backbone.topology.file).name, len(chosen)
        self.places = list(dict.fromkeys([*chosen, *listed]))
        self._listed_count = len(self.places)
        self.spans = [replace(span) for span in backbone.spans]
        placed = PlacedTopology(backbone.topology, self.places, Findings())
        number = {place: at for at, place in enumerate(self.places)}
        self._stop_of = {node: number[place] for place, node in placed.node_of_place.items()}
        self._drop_dead_ends()
        self._settle_nodes(placed.points)
        self._settle_loose_ends(placed.points)
        for span in self.spans:
            span.start, span.end = self._stop_of[span.start], self._stop_of[span.end]
        self._join_along_routes()
        self._drop_loops()
        self._add_access()

    def _is_unplaced(self, node: int) -> bool:
        return self._nodes[node].lat is None and node not in self._stop_of

    def _drop_dead_ends(self) -> None:
        """No path can use a spur to a node that is no site, and with no coordinates it cannot be drawn either."""
        while True:
            pairs = {frozenset((span.start, span.end)) for span in self.spans if span.start != span.end}
            degree = Counter(node for pair in pairs for node in pair)
            dead = {node for node, count in degree.items() if count == 1 and self._is_unplaced(node)}
            if not dead:
                return
            for span in self.spans:
                if node_ids := dead & {span.start, span.end}:
                    name = self._nodes[min(node_ids)].name
                    cause = "It leads only to {}, which has no coordinates and is no site. Add that to the sites."
                    self._findings.skip_one(self._file, span.row, cause.format("a node"), cause.format(name))
            self.spans = [span for span in self.spans if dead.isdisjoint((span.start, span.end))]
            names = some_of(self._nodes[node].name for node in sorted(dead))
            self._findings.warnings.append(
                f"{self._name} has dead ends that are no site and have no coordinates, and were left out: {names}. "
                "If one is a site, spell it as the list of sites does."
            )

    def _settle_nodes(self, points: Floats) -> None:
        """A node that no name matched is the site at its position, or else a junction."""
        ends = {node: span.row for span in self.spans[::-1] for node in (span.start, span.end)}
        open_nodes = [node for node in sorted(ends) if node not in self._stop_of and not is_loose(self._nodes[node])]
        for node in open_nodes:
            if np.isnan(points[node, 0]):
                problem = f"The network is in pieces: nothing joins {self._nodes[node].name} to a node with a position."
                raise InputError(f"{problem} Add the missing edge, or add it to the sites.", self._file, ends[node])
        located = [node for node in open_nodes if not self._is_unplaced(node)]
        taken = set(self._stop_of.values())
        free = [at for at in range(len(self.places)) if at not in taken]
        if located and free:
            sites = positions([self.places[at] for at in free])
            closest = nearest(sites, points[located], 1)[:, 0]
            gaps = km_apart(sites, points[located][closest])
            for at in np.argsort(gaps, kind="stable")[: np.count_nonzero(gaps <= _SAME_PLACE_KM)].tolist():
                self._stop_of.setdefault(located[closest[at]], free[at])
        guessed, spots = [], {place_of(place) for place in self.places}
        for node in open_nodes:
            if node in self._stop_of:
                continue
            is_guess = self._is_unplaced(node)
            stop = self.places[self._add_junction(node, points[node])]
            # Sites at one place are joined, which a guessed position must not bring about.
            while is_guess and place_of(stop) in spots:
                stop.lat = round(stop.lat - np.copysign(_NUDGE_DEGREES, points[node, 0]), 5)
            spots.add(place_of(stop))
            stop.located = is_guess
            guessed += [stop.name if stop.name.casefold() not in NO_NAMES else f"node {stop.id}"] * is_guess
        if guessed:
            self._findings.warnings.append(
                f"{self._name} has {counted(len(guessed), 'node')} with no coordinates, placed among their neighbours: "
                f"{some_of(guessed)}. The lengths of their segments are guesses. Add them to the sites to mend that."
            )

    def _add_junction(self, node: int, point: Floats) -> int:
        given, number = self._nodes[node], len(self.places) - self._listed_count + 1
        lat, lon = point.round(5).tolist() if given.lat is None else point.tolist()
        self.places.append(Place(0, (), given.id or f"J{number}", given.name, lat, lon, {}, True, ()))
        self._stop_of[node] = len(self.places) - 1
        return self._stop_of[node]

    def _settle_loose_ends(self, points: Floats) -> None:
        """A route's end is at the nearest site or node within its reach, and else is a junction for others to meet."""
        known, moved = positions(self.places), []
        for span in self.spans:
            for node in (span.start, span.end):
                if node in self._stop_of or span.route is None:
                    continue
                gaps = km_apart(known, points[node])
                if gaps.min() <= _reach_km(span.route):
                    self._stop_of[node] = int(gaps.argmin())
                    moved.append(float(gaps.min()))
                else:
                    self._add_junction(node, points[node])
                    known = np.vstack([known, points[node]])
        if moved:
            self._findings.notes.append(
                f"{counted(len(moved), 'end')} of routes met a site or another route, at most {max(moved):.2g} km away."
            )

    def _join_along_routes(self) -> None:
        """A site with no span, or a route that stops in the open, may lie on another route, which is then divided."""
        degree = Counter(end for span in self.spans for end in (span.start, span.end))
        spots = {place_of(self.places[stop]) for stop in degree}
        loose = {stop for node, stop in self._stop_of.items() if is_loose(self._nodes[node])}
        lone = [stop for stop in range(self._site_count) if place_of(self.places[stop]) not in spots]
        lone += [stop for stop in sorted(loose) if stop >= self._listed_count and degree[stop] == 1]
        drawn = [span for span in self.spans if span.route is not None]
        boxes = np.array([_box(span) for span in drawn]).reshape(-1, 2, 2)
        joined = []
        for stop in lone if drawn else ():
            point, cuts = positions([self.places[stop]])[0], []
            for at in np.flatnonzero(((boxes[:, 0] <= point) & (point <= boxes[:, 1])).all(axis=1)).tolist():
                span = drawn[at]
                if span.route is not None and stop not in (span.start, span.end):
                    gap, before, after = cut_at(span.route, point)
                    if gap <= min(_SAME_PLACE_KM, _reach_km(span.route), route_km(before), route_km(after)):
                        cuts.append((gap, at, before, after))
            if cuts:
                _, at, before, after = min(cuts, key=lambda cut: cut[:2])
                whole, km = drawn[at], route_km(before) + route_km(after)
                first, last = whole.start, whole.end
                if km_apart(positions([self.places[first], self.places[last]]), before[0]).argmin():
                    first, last = last, first
                # Each part is better named by its ends than by the whole.
                extra = (*whole.extra, ("given name", whole.name)) if whole.name else whole.extra
                unnamed = replace(whole, name="", extra=extra)
                parts = unnamed.part(first, stop, before, km), unnamed.part(stop, last, after, km)
                position = self.spans.index(whole)
                self.spans[position : position + 1] = parts
                drawn[at], boxes = parts[0], np.vstack([boxes, boxes[at][None]])
                drawn.append(parts[1])
                joined.append(self.places[stop].name or "the end of another route")
        if joined:
            self._findings.notes.append(f"Routes were divided where they pass {some_of(dict.fromkeys(joined))}.")

    def _drop_loops(self) -> None:
        kept = []
        for span in self.spans:
            if span.start == span.end:
                self._findings.skip(self._file, [span.row], "It starts and ends at one place, so no path needs it.")
            elif place_of(self.places[span.start]) == place_of(self.places[span.end]):
                self._findings.skip(self._file, [span.row], "Its ends have one position, and so are joined already.")
            else:
                kept.append(span)
        self.spans = kept

    def _add_access(self) -> None:
        """A path must reach its site, so one that is off the backbone gets a segment to the nearest stop on it."""
        on_backbone = sorted({end for span in self.spans if span.in_service for end in (span.start, span.end)})
        spots = {place_of(self.places[stop]) for stop in on_backbone}
        apart = {place_of(self.places[stop]): stop for stop in reversed(range(self._site_count))}
        lone = sorted(stop for spot, stop in apart.items() if spot not in spots)
        if not lone or not on_backbone:
            return
        points = positions(self.places)
        closest = np.array(on_backbone)[nearest(points[lone], points[on_backbone], 1)[:, 0]]
        for stop, other in zip(lone, closest.tolist(), strict=True):
            site = self.places[stop]
            self.spans.append(Span(stop, other, id=f"access-{site.id}", name=f"{site.name} access (assumed)"))
        gaps = km_apart(points[lone], points[closest])
        names = some_of(
            f"{self.places[lone[at]].name} ({format_number(gaps[at], 3)} km)" for at in np.argsort(-gaps, kind="stable")
        )
        self._findings.warnings.append(
            f"{self._name} does not reach {counted(len(lone), 'site')}, so each got an assumed segment to the nearest "
            f"node: {names}. If one is a node, give both the same name."
        )


def _reach_km(route: Floats) -> float:
    km = route_km(route)
    return min(max(_REACH_SHARE * km, _SAME_PLACE_KM), _MOST_REACH_KM, km / 4)


def _box(span: Span, margin_degrees: float = 0.1) -> Floats:
    route = np.asarray(span.route)
    return np.array([route.min(axis=0) - margin_degrees, route.max(axis=0) + margin_degrees])
