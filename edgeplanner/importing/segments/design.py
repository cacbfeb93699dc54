"""An imported backbone with every number settled, and the case with its junctions, segments and paths."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.domain.case import Case, Link, Parameters, Segment, Site
from edgeplanner.domain.provenance import Origin, origin_of, with_origins
from edgeplanner.importing.findings import Findings
from edgeplanner.importing.measured import Measured
from edgeplanner.importing.places import Place, UniqueIds
from edgeplanner.importing.segments import defaults
from edgeplanner.importing.segments.layout import Layout
from edgeplanner.importing.segments.link_paths import RoutedLinks, SpanPath
from edgeplanner.importing.segments.routes import simplified
from edgeplanner.importing.segments.spikes import Spikes
from edgeplanner.importing.segments.tomography import Crossings

_SPIKING_SHARE = 0.75
_DOUBT: tuple[Origin, ...] = ("default", "estimated", "measured", "given")
_LEAST_LOADED_SPIKE_MS = 0.01  # the load effect is a share of a link's own spike, so it needs one


@dataclass(frozen=True, eq=False)
class BackboneDesign:
    layout: Layout
    paths: Sequence[SpanPath]
    spikes: Spikes
    levels: defaults.Levels
    parameters: Parameters

    def added_to(self, case: Case, site_ids: Mapping[Place, str]) -> Case:
        """`case` has the links with the whole of their spikes. `site_ids` has one id for each AP or EN."""
        taken = UniqueIds(site.id for site in case.sites)
        ids = [site_ids.get(stop) or taken.claim(stop.id) for stop in self.layout.stops]
        stops = zip(self.layout.stops, ids, strict=True)
        junctions = [junction(stop, own) for stop, own in stops if stop not in site_ids]
        usual = [tuple(np.median(values, axis=0).round(6).tolist()) for values in self.levels]
        parts = zip(case.links, self.paths, self.spikes.own_ms.tolist(), strict=True)
        return replace(
            case,
            sites=(*case.sites, *junctions),
            links=tuple(self._link(*part, *usual) for part in parts),
            segments=tuple(self.segments(ids)),
        )

    def segments(self, ids: Sequence[str]) -> list[Segment]:
        numbers = zip(self.spikes.segment_ms.tolist(), *(values.tolist() for values in self.levels), strict=True)
        segments = []
        for at, (bare, (spike, costs, impacts)) in enumerate(
            zip(bare_segments(self.layout, ids), numbers, strict=True)
        ):
            span = self.layout.spans[at]
            origins: dict[str, Origin] = {name: "default" for name in ("costs", "impacts") if not getattr(span, name)}
            segment = replace(bare, max_deviation_ms=spike, costs=tuple(costs), impacts=tuple(impacts))
            segments.append(with_origins(segment, max_deviation_ms=self.spikes.origins[at], **origins))
        return segments

    def _link(
        self, link: Link, path: SpanPath, own_ms: float, costs: tuple[float, ...], impacts: tuple[float, ...]
    ) -> Link:
        """What is bought is a segment. A link keeps a price, for a user who allows it to be hardened after all."""
        names = tuple(self.layout.spans[at].id for at in path)
        link = replace(link, path=names, costs=costs, impacts=impacts, forbid_hardening=True)
        if not path:
            return link
        slope = link.max_deviation_ms * link.load_impact
        own_ms = max(own_ms, _LEAST_LOADED_SPIKE_MS) if slope else own_ms
        origin = origin_of(link, "max_deviation_ms")
        if origin == "given":  # which only says that its path gave the spike
            origin = "estimated" if own_ms else min((self.spikes.origins[at] for at in path), key=_DOUBT.index)
        link = replace(link, max_deviation_ms=own_ms, load_impact=float(f"{slope / own_ms:.4g}") if slope else 0.0)
        return with_origins(link, max_deviation_ms=origin)


def design_backbone(
    routed: RoutedLinks,
    spikes: Spikes,
    workload: Ints,
    measured: Measured,
    has_coverage: bool,
    findings: Findings,
) -> BackboneDesign:
    """`workload` is a likely routing, which the defaults are sized for."""
    layout, link_ap, paths = routed.finder.layout, routed.pairs.ap, routed.paths
    crossings = Crossings.of(paths, len(layout.spans))
    load = crossings.across_segments(workload.astype(np.float64))
    spike_cost = Parameters().delay_penalty * spikes.segment_ms * load
    levels = defaults.levels(layout, spike_cost, findings)
    findings.notes.append("Each link follows its shortest path. Segments can be hardened, and links cannot.")
    own = np.nan_to_num(spikes.own_ms, nan=1.0) > 0
    on_path = crossings.along_paths((spikes.segment_ms > 0).astype(np.float64)) + own
    if measured.uncertainty_budget is None:
        gamma = float(max(ceil(_SPIKING_SHARE * np.count_nonzero(spike_cost)), on_path[workload > 0].max(initial=1)))
        why = f"{_SPIKING_SHARE:.0%} of the segments that carry workload, and at least a whole path"
    else:
        # This errs high where one segment carries most links, since its spike alone makes them all deviate.
        share = measured.uncertainty_budget / len(paths)
        items = np.count_nonzero(own) + np.count_nonzero(crossings.is_crossed & (spikes.segment_ms > 0))
        least = _most_items_of_an_ap(crossings, link_ap, own, spikes.segment_ms) if has_coverage else 0
        gamma = max(round(share * items, 1), least)
        why = "the share of links that deviate together in the logs, taken of links and segments"
        if gamma == least:
            why = "enough for all that one AP depends on to spike at once, as the coverage needs"
    parameters = defaults.parameters(defaults.budget(levels, spike_cost), gamma, why, findings)
    return BackboneDesign(layout, paths, spikes, levels, parameters)


def _most_items_of_an_ap(crossings: Crossings, link_ap: Ints, has_own_spike: Flags, segment_ms: Floats) -> float:
    """With a smaller Γ, an AP's promise could leave out part of its links' measured spikes."""
    spiking = segment_ms[crossings.segment] > 0
    pairs = np.unique(np.stack([link_ap[crossings.path[spiking]], crossings.segment[spiking]]), axis=1)
    by_links = np.bincount(link_ap, has_own_spike)
    return float((by_links + np.bincount(pairs[0], minlength=len(by_links))).max())


def junction(stop: Place, site_id: str) -> Site:
    origins: dict[str, Origin] = {"lat": "estimated", "lon": "estimated"} if stop.located else {}
    return Site(site_id, stop.name, "junction", stop.lat, stop.lon, origins=tuple(origins.items()), extra=stop.extra)


def bare_segments(layout: Layout, ids: Sequence[str]) -> list[Segment]:
    """With no spikes or levels yet, which is enough to draw them."""
    segments = []
    for span, delay in zip(layout.spans, layout.delay_ms.tolist(), strict=True):
        origins: dict[str, Origin] = {"min_delay_ms": "estimated"} if span.delay_ms is None else {}
        segments.append(
            Segment(
                span.id, ids[span.start], ids[span.end], 0.0, (), (), capacity=span.capacity, name=span.name,
                min_delay_ms=delay, risk_groups=span.risk_groups,
                route=() if span.route is None else simplified(span.route), in_service=span.in_service,
                origins=tuple(origins.items()), extra=span.extra,
            )
        )  # fmt: skip
    return segments
