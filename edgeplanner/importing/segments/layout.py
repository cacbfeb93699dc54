"""A backbone laid over the imported sites: each span runs between two stops, and a stop is a site or a junction."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.domain.backbone import DEFAULT_MS_PER_KM, ROUTE_FACTOR
from edgeplanner.domain.elements import PATH_SEPARATOR, UUID
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import FIBRE_MS_PER_KM
from edgeplanner.domain.wording import counted
from edgeplanner.importing.findings import Findings, OnProgress, some_of
from edgeplanner.importing.nearest import positions
from edgeplanner.importing.options import ImportOptions
from edgeplanner.importing.places import Place, UniqueIds
from edgeplanner.importing.segments.reading import check_segment_count, read_backbone
from edgeplanner.importing.segments.routes import km_apart, route_km
from edgeplanner.importing.segments.spans import Span
from edgeplanner.importing.segments.stops import NO_NAMES, Stops

_STRAIGHT = 1.02  # a length this close to the great circle was computed, and not measured along the fibre
_SAME_ROUTE = 0.001


@dataclass(frozen=True, eq=False)
class Layout:
    file: str
    stops: list[Place]  # a junction has the row 0 unless it is in the list of sites
    spans: list[Span]

    @cached_property
    def points(self) -> Floats:
        return positions(self.stops)

    @cached_property
    def stop_of(self) -> dict[Place, int]:
        return {stop: at for at, stop in enumerate(self.stops)}

    @cached_property
    def direct_km(self) -> Floats:
        return km_apart(*self.points[np.array([(span.start, span.end) for span in self.spans]).T])

    @cached_property
    def km(self) -> Floats:
        """The fibre's length: as stated, or along its route, or else with the usual detour."""
        drawn = [0.0 if span.route is None else route_km(span.route) for span in self.spans]
        known = np.array([span.length_km or along for span, along in zip(self.spans, drawn, strict=True)])
        is_true = (known > _STRAIGHT * self.direct_km) | [s.route is not None and len(s.route) > 2 for s in self.spans]
        return np.where(is_true, np.maximum(known, self.direct_km), ROUTE_FACTOR * self.direct_km)

    @cached_property
    def delay_ms(self) -> Floats:
        """A span with no delay is as slow for its length as those with one, lest every path should flee to it."""
        stated = np.array([span.delay_ms for span in self.spans], float)
        usable = ~np.isnan(stated) & (self.km > 1)
        rate = max(float(np.median(stated[usable] / self.km[usable])) if usable.any() else 0, DEFAULT_MS_PER_KM)
        return np.where(np.isnan(stated), np.ceil(1000 * rate * self.km) / 1000, stated)

    def label(self, span: Span) -> str:
        return span.name or f"{self.stops[span.start].name} – {self.stops[span.end].name}"


def lay_out(
    options: ImportOptions,
    listed: Sequence[Place],
    chosen: Sequence[Place],
    findings: Findings,
    on_progress: OnProgress,
) -> Layout:
    """`listed` are all the places of the site lists, and `chosen` those that are an AP or an EN."""
    has_own_demand = bool(options.demand or options.traces) or any("demand" in place.numbers for place in chosen)
    backbone = read_backbone(options.backbone or options.sites, has_own_demand, on_progress)
    findings.add(backbone.findings)
    stops = Stops(backbone, listed, chosen, findings)
    spans = _without_repeats(stops.spans, backbone.file, findings)
    if not any(span.row for span in spans):
        problem = "None of its edges joins two places. Check the positions of the nodes and of the sites."
        raise InputError(problem, backbone.file)
    check_segment_count([span.row for span in spans], backbone.file)
    used = list(dict.fromkeys([*range(len(chosen)), *(end for span in spans for end in (span.start, span.end))]))
    number = {stop: at for at, stop in enumerate(used)}
    spans = [replace(span, start=number[span.start], end=number[span.end]) for span in spans]
    places = [stops.places[stop] for stop in used]
    layout = Layout(backbone.file, places[: len(chosen)] + _named_apart(places[len(chosen) :]), spans)
    _finish_spans(layout, findings)
    _report(layout, len(chosen), findings)
    return layout


def _named_apart(junctions: list[Place]) -> list[Place]:
    """A map may call a dozen of them "fork", or nothing, and segments are named by their ends."""
    names = ["Junction" if stop.name.casefold() in NO_NAMES else stop.name for stop in junctions]
    counts, seen = Counter(names), Counter[str]()
    for at, name in enumerate(names):
        if counts[name] > 1 or name == "Junction":
            seen[name] += 1
            junctions[at] = replace(junctions[at], name=f"{name} {seen[name]}")
    return junctions


def _without_repeats(spans: list[Span], file: str, findings: Findings) -> list[Span]:
    """A directed file lists each span twice, once each way. Other edges between the same stops are spares."""
    ways = Counter((span.start, span.end) for span in spans)
    listed = [span for span in spans if span.row]
    is_directed = sum((span.end, span.start) in ways for span in listed) > len(listed) / 2
    waiting: dict[tuple[int, int], list[Span]] = defaultdict(list)
    kept, merged = [], []
    for span in spans:
        others = waiting[span.end, span.start]
        twin = next(
            (one for one in others if one.id == span.id != "" or (is_directed and _run_together(one, span))), None
        )
        if twin is None:
            waiting[span.start, span.end].append(span)
            kept.append(span)
        else:
            others.remove(twin)
            _merge(twin, span)
            merged.append(span.row)
    if merged:
        findings.skip(file, merged, "It is the way back along an earlier edge. The two are one segment.")
        findings.notes.append(
            f"{counted(len(merged), 'edge')} only gave the way back along another. Each pair is one segment, with the "
            "larger delay and spike, and the sum of two capacities, since a segment's load counts both ways."
        )
    pairs = Counter(frozenset((span.start, span.end)) for span in kept)
    if spares := sum(pairs.values()) - len(pairs):
        findings.notes.append(
            f"Parallel edges are segments of their own: {counted(spares, 'spare')}. Paths take the quickest, and "
            "another only after a cut. If they share a duct, give them one risk group."
        )
    return kept


def _run_together(one: Span, other: Span) -> bool:
    if one.route is None or other.route is None:
        return one.route is other.route
    return abs(route_km(one.route) - route_km(other.route)) <= _SAME_ROUTE * route_km(one.route)


def _merge(span: Span, back: Span) -> None:
    for name in ("delay_ms", "spike_ms", "length_km"):
        known = [value for value in (getattr(span, name), getattr(back, name)) if value is not None]
        setattr(span, name, max(known, default=None))
    if span.capacity is None or back.capacity is None:
        span.capacity = back.capacity if span.capacity is None else span.capacity
    else:
        span.capacity += back.capacity
    span.costs, span.impacts = span.costs or back.costs, span.impacts or back.impacts
    span.risk_groups = tuple(dict.fromkeys(span.risk_groups + back.risk_groups))
    span.in_service &= back.in_service


def _finish_spans(layout: Layout, findings: Findings) -> None:
    """Give each an id of its own, and turn its route to run from its start."""
    if renamed := [span.id for span in layout.spans if PATH_SEPARATOR in span.id]:
        findings.notes.append(
            f"{PATH_SEPARATOR} parts the segments of a path, so it was left out of {some_of(renamed)}."
        )
    for span in layout.spans:
        if UUID.fullmatch(span.id):  # a path of these could not be read
            span.id, span.extra = "", (*span.extra, ("given id", span.id))
    ids, seen = UniqueIds(span.id for span in layout.spans), set()
    for number, span in enumerate(layout.spans, 1):
        if not span.id or span.id in seen or PATH_SEPARATOR in span.id:
            span.id = ids.claim(span.id.replace(f"-{PATH_SEPARATOR}", "-").replace(PATH_SEPARATOR, "-") or f"S{number}")
        seen.add(span.id)
        if span.route is not None:
            ends, own = layout.points[[span.start, span.end]], span.route[[0, -1]]
            if km_apart(ends, own[::-1]).sum() < km_apart(ends, own).sum():
                span.route = span.route[::-1]


def _report(layout: Layout, site_count: int, findings: Findings) -> None:
    name, spans = Path(layout.file).name, layout.spans
    if junctions := layout.stops[site_count:]:
        names = some_of(dict.fromkeys(stop.name for stop in junctions))
        findings.notes.append(f"Nodes that are no AP or EN became {counted(len(junctions), 'junction')}: {names}.")
    if idle := [layout.label(span) for span in spans if not span.in_service]:
        findings.notes.append(f"No path crosses the {counted(len(idle), 'segment')} out of service: {some_of(idle)}.")
    if unstated := sum(span.delay_ms is None for span in spans):
        how = (
            "as slow for their length as the others"
            if unstated < len(spans)
            else f"{DEFAULT_MS_PER_KM:g} ms for each km"
        )
        findings.notes.append(
            f"The {counted(unstated, 'segment')} with no delay are taken to be {how}. With no route or length along "
            f"the fibre, a segment is {ROUTE_FACTOR:g} times as long as the straight line."
        )
    is_exact = np.array([not stop.located for stop in layout.stops])
    too_quick = [
        span.row
        for span, delay, km in zip(spans, layout.delay_ms, layout.direct_km, strict=True)
        if delay < FIBRE_MS_PER_KM * km and is_exact[span.start] and is_exact[span.end]
    ]
    if too_quick:
        findings.warnings.append(
            f"{name} has delays that beat light in fibre, in row{'s' * (len(too_quick) > 1)} {some_of(too_quick)}. "
            "They were kept. Check their unit, and the positions of their ends."
        )
