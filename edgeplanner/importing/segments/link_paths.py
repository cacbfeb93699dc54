"""Each AP's nearest ENs along the backbone, and the segments that lead there."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np

from edgeplanner.domain.backbone import Backbone, place_of
from edgeplanner.domain.elements import Segment, Site
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.wording import counted
from edgeplanner.importing.findings import Findings, ImportProgress, OnProgress, some_of
from edgeplanner.importing.link_numbers import LOCAL_DELAY_MS
from edgeplanner.importing.nearest import nearest
from edgeplanner.importing.paths import Pairs
from edgeplanner.importing.places import Place
from edgeplanner.importing.segments.layout import Layout
from edgeplanner.importing.segments.routes import km_apart
from edgeplanner.optimize.limits import MAX_LINKS_WITH_SEGMENTS

SpanPath = tuple[int, ...]  # into the layout's spans


class RoutedLinks(NamedTuple):
    finder: PathFinder
    pairs: Pairs
    paths: list[SpanPath]


class PathFinder:
    """Paths come from the case's own `Backbone`, so that they are those which an edit or a cut would find again."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._number = {span.id: at for at, span in enumerate(layout.spans)}
        sites = [Site(str(at), "", "junction", stop.lat, stop.lon) for at, stop in enumerate(layout.stops)]
        segments = [
            Segment(
                span.id, str(span.start), str(span.end), 0.0, (), (), min_delay_ms=delay, in_service=span.in_service
            )
            for span, delay in zip(layout.spans, layout.delay_ms.tolist(), strict=True)
        ]
        self._backbone = Backbone(sites, segments)

    def path(self, start: Place, end: Place) -> SpanPath | None:
        """None if either is not on the backbone, or nothing joins them."""
        stop_of = self.layout.stop_of
        if start not in stop_of or end not in stop_of:
            return None
        names = self._backbone.quickest_path(str(stop_of[start]), str(stop_of[end]))
        return None if names is None else tuple(self._number[name] for name in names)

    @cached_property
    def _graph(self) -> nx.MultiGraph:
        graph, stops = nx.MultiGraph(), self.layout.stops
        graph.add_nodes_from(map(place_of, stops))
        for span, delay in zip(self.layout.spans, self.layout.delay_ms.tolist(), strict=True):
            if span.in_service:
                graph.add_edge(place_of(stops[span.start]), place_of(stops[span.end]), weight=delay)
        return graph

    def links(
        self, aps: Sequence[Place], ens: Sequence[Place], count: int, findings: Findings, on_progress: OnProgress
    ) -> RoutedLinks:
        if len(aps) * count > MAX_LINKS_WITH_SEGMENTS:
            problem = f"With segments the solver takes at most {MAX_LINKS_WITH_SEGMENTS:,} links"
            fix = "Filter the sites, or give each AP fewer links (--links-per-ap)."
            raise InputError(f"{problem}, and this case would have {len(aps) * count:,}. {fix}", self.layout.file)
        self._check_pieces(aps, ens, findings)
        spots, delays = list(map(place_of, aps)), np.empty((len(aps), len(ens)))
        for at, en in enumerate(ens):
            on_progress(ImportProgress("Finding shortest paths", at / len(ens)))
            reached = nx.single_source_dijkstra_path_length(self._graph, place_of(en))
            delays[:, at] = [reached.get(spot, np.inf) for spot in spots]
        best = np.argsort(delays.round(9), axis=1, kind="stable")[:, :count]
        ap, rank = np.nonzero(np.isfinite(np.take_along_axis(delays, best, 1)))
        en_of = best[ap, rank]
        paths = [self.path(aps[i], ens[j]) or () for i, j in zip(ap.tolist(), en_of.tolist(), strict=True)]
        is_stated = [bool(path) and all(self.layout.spans[at].delay_ms is not None for at in path) for path in paths]
        delay_ms = np.where(is_stated, delays[ap, en_of], LOCAL_DELAY_MS + delays[ap, en_of])
        pairs = Pairs(ap, en_of, delay_ms, np.full(len(ap), np.nan), np.array(is_stated, bool))
        return RoutedLinks(self, pairs, paths)

    def _check_pieces(self, aps: Sequence[Place], ens: Sequence[Place], findings: Findings) -> None:
        """A piece whose APs have an EN of their own can be planned. One with APs and no EN cannot."""
        layout, pieces = self.layout, sorted(nx.connected_components(self._graph), key=len, reverse=True)
        piece_of = {spot: number for number, piece in enumerate(pieces) for spot in piece}
        of_stop = np.array([piece_of[place_of(stop)] for stop in layout.stops])
        with_aps, with_ens = ({piece_of[place_of(place)] for place in places} for places in (aps, ens))
        needed = {of_stop[span.start] for span in layout.spans if span.in_service} | with_aps | with_ens
        if len(needed) < 2:
            return

        def describe(piece: int) -> tuple[str, int | None, str]:
            inside = np.flatnonzero(of_stop == piece)
            outside = np.flatnonzero((of_stop != piece) & np.isin(of_stop, list(needed)))
            closest = outside[nearest(layout.points[inside], layout.points[outside], 1)[:, 0]]
            gaps = km_apart(layout.points[inside], layout.points[closest])
            here, there = (layout.stops[stops[gaps.argmin()]].name for stops in (inside, closest))
            row = next((span.row for span in layout.spans if span.row and of_stop[span.start] == piece), None)
            fix = f"Add the missing segment: the narrowest gap is {gaps.min():,.0f} km, from {here} to {there}."
            return some_of(layout.stops[stop].name for stop in inside), row, fix

        if stranded := with_aps - with_ens:
            names, row, fix = describe(max(stranded))
            other = "Or make a site there an EN too (--both), or leave those sites out (--drop)."
            raise InputError(
                f"The network is in pieces: no segments lead from {names} to an EN. {fix} {other}", layout.file, row
            )
        names, row, fix = describe(max(needed))
        findings.warnings.append(
            f"{Path(layout.file).name} is in {counted(len(needed), 'piece')}, and no link leads from one to another. "
            f"The smallest holds {names}{f' (row {row})' if row else ''}. {fix}"
        )
