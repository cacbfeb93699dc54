"""The import dialog's work. It runs in a child process, and `report` sends a value to the dialog."""

from __future__ import annotations

import gc
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.files.csv_export import write_csv
from edgeplanner.importing.advice import Advice, advise
from edgeplanner.importing.dropped_files import outline, sort_files
from edgeplanner.importing.findings import SKIPPED_HEADER, Findings, ImportProgress, OnProgress
from edgeplanner.importing.identity import KnownSites
from edgeplanner.importing.nearest import positions
from edgeplanner.importing.options import ImportOptions
from edgeplanner.importing.pipeline import Draft, choose_sites, design_network
from edgeplanner.importing.preview import MAX_PREVIEW_ROWS, CasePart, Columns, Inputs, Outlook, Points, SitePreview
from edgeplanner.importing.readers.shapes import lines_in
from edgeplanner.importing.readers.traces import trace_files
from edgeplanner.importing.samples import read_samples
from edgeplanner.importing.segments.layout import lay_out
from edgeplanner.importing.segments.preview import segment_preview
from edgeplanner.importing.sources import Source

Report = Callable[[object], None]

_REPORT_SECONDS = 0.1
_FILTER_VALUES = 500
_PART_ITEMS = 5000
_ROLE_LABELS = {"ap": "AP", "en": "EN", "both": "AP and EN"}


def prepare() -> None:
    """Rows hold no cycles, and searching them as often as Python would takes a quarter of a long import."""
    gc.set_threshold(100_000, 100)


def sort_inputs(paths: Sequence[Path], report: Report) -> Inputs:
    return sort_files(paths, _throttled(report))


def preview(options: ImportOptions, report: Report) -> Outlook:
    """Reports a SitePreview as soon as it is known, and then a FileOutline for each file."""
    on_progress = _throttled(report)
    draft = None
    try:
        draft = choose_sites(options, on_progress)
        on_progress(ImportProgress("Preparing the preview"))
        report(_site_preview(draft))
        design = design_network(draft, options, on_progress)
        segments = segment_preview(design.backbone.layout, design.backbone) if design.backbone else None
        outlook = Outlook(design.summary, findings=design.findings, segments=segments)
    except InputError as error:
        outlook = _outlook_so_far(str(error), draft, options, on_progress) if draft else Outlook(problem=str(error))
    for kind, source in _sources(options):
        report(outline(kind, source, outlook.findings.readings, on_progress))
    return outlook


def finish(options: ImportOptions, report: Report) -> tuple[Case, Advice]:
    """Reports the sites and links as CaseParts, and returns the case without them."""
    on_progress = _throttled(report)
    design = design_network(choose_sites(options, on_progress), options, on_progress)
    case = design.make_case(on_progress)
    report(ImportProgress("Checking that the case has a plan"))
    advice = advise(case, design.workload)
    count = max(len(case.sites), len(case.links), len(case.segments))
    for start in range(0, count, _PART_ITEMS):
        end = min(start + _PART_ITEMS, count)
        report(CasePart(case.sites[start:end], case.links[start:end], end / count, case.segments[start:end]))
    return replace(case, sites=(), links=(), segments=()), advice


def save_skipped(findings: Findings, path: Path, report: Report) -> Path:
    report(ImportProgress(f"Writing {path.name}"))
    write_csv(path, SKIPPED_HEADER, findings.skipped_rows())
    return path


def _throttled(report: Report) -> OnProgress:
    last = -_REPORT_SECONDS

    def on_progress(progress: ImportProgress) -> None:
        nonlocal last
        if progress.fraction is None or time.monotonic() - last >= _REPORT_SECONDS:
            last = time.monotonic()
            report(progress)

    return on_progress


def _outlook_so_far(problem: str, draft: Draft, options: ImportOptions, on_progress: OnProgress) -> Outlook:
    """The segments and the delays' columns can be shown while something else, such as the times, is still unsaid."""
    findings, known = Findings(), KnownSites.of_places(draft.listed, draft.with_role("ap"), draft.with_role("en"))
    findings.add(draft.findings)
    for source in options.delays if draft.listed else ():
        with suppress(InputError):
            findings.readings += read_samples(source, known, on_progress, options.delay_percentile).findings.readings
    segments = None
    with suppress(InputError):
        if options.backbone and draft.chosen:
            segments = segment_preview(lay_out(options, draft.listed, draft.places, findings, on_progress), None)
    return Outlook(problem=problem, findings=findings, segments=segments)


def _sources(options: ImportOptions) -> Iterator[tuple[str, Source]]:
    single = {"sites": options.sites, "ap_sites": options.ap_sites, "topology": options.topology or options.backbone}
    yield from ((kind, source) for kind, source in single.items() if isinstance(source, Source))
    yield from (("delays", source) for source in options.delays)
    with suppress(InputError):
        for file in trace_files(options.traces)[:1] if options.traces else ():
            yield "traces", replace(options.trace_source or Source(file), path=file)


def _site_preview(draft: Draft) -> SitePreview:
    sites, table = draft.sites, draft.sites.table
    all_rows = list(table.rows)
    roles = dict(draft.chosen)
    place_in = {id(place.cells): place for place in sites.places}  # the rows of two sheets may share a number

    def shown(number: int, cells: list[str]) -> tuple[object, ...]:
        place = place_in.get(id(cells))
        if place is None:
            return number, "a route" if lines_in(cells) else "unusable", "", "", "", *cells
        role = _ROLE_LABELS.get(roles.get(place, ""), "junction" if place in draft.junctions else "left out")
        return number, role, place.name, f"{place.lat:.4f}, {place.lon:.4f}", place.id, *cells

    # Rows that are in the case come first, so that a filter brings any part of a long list into the preview.
    ordered = sorted(all_rows, key=lambda row: place_in.get(id(row[1])) not in roles)
    counts = (Counter(cells[at] for _, cells in all_rows) for at in range(len(table.header)))
    drawn = [place for place in draft.listed if place not in draft.junctions]  # those come with the backbone
    lats, lons = positions(drawn).T
    points = Points(
        lats,
        lons,
        [roles.get(place, "") for place in drawn],
        [place.name for place in drawn],
        np.array([place in roles for place in drawn], bool),
    )
    return SitePreview(
        Columns(table.header, sites.headings),
        sites.questions,
        len(all_rows),
        [shown(*row) for row in ordered[:MAX_PREVIEW_ROWS]],
        {name: sorted(count.most_common(_FILTER_VALUES)) for name, count in zip(table.header, counts, strict=True)},
        points,
    )
