"""The segments as the import dialog shows them."""

from __future__ import annotations

from edgeplanner.domain.case import Case
from edgeplanner.importing.preview import SegmentPreview
from edgeplanner.importing.segments.design import BackboneDesign, bare_segments, junction
from edgeplanner.importing.segments.layout import Layout
from edgeplanner.importing.segments.tomography import Crossings

_HEADER = ("Row", "Segment", "Name", "Length (km)", "Delay (ms)")
_DESIGN_HEADER = ("Spike (ms)", "Spike is", "Level 1 price", "Links across", "Capacity", "Risk groups")


def segment_preview(layout: Layout, design: BackboneDesign | None) -> SegmentPreview:
    """With no design, as when the network is in pieces, the user can still see where the segments run."""
    ids = list(map(str, range(len(layout.stops))))
    drawing = Case(tuple(map(junction, layout.stops, ids)), (), segments=tuple(bare_segments(layout, ids)))
    rows: list[tuple[object, ...]] = [
        (span.row or None, span.id, layout.label(span), round(km, 1), delay)
        for span, km, delay in zip(layout.spans, layout.km.tolist(), layout.delay_ms.tolist(), strict=True)
    ]
    if design is None:
        return SegmentPreview(drawing, _HEADER, rows)
    across = Crossings.of(design.paths, len(rows)).counts.tolist()
    spikes, prices = design.spikes.segment_ms.tolist(), design.levels.costs[:, 0].tolist()
    for at, span in enumerate(layout.spans):
        rows[at] += spikes[at], design.spikes.origins[at], prices[at], across[at], span.capacity
        rows[at] += (", ".join(span.risk_groups),)
    return SegmentPreview(drawing, _HEADER + _DESIGN_HEADER, rows)
