"""The import dialog's work. It runs in a child process, and `report` sends a value to the dialog."""

from __future__ import annotations

import gc
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.files.csv_export import write_csv
from edgeplanner.files.table_reader import find_columns
from edgeplanner.importing.advice import Advice, advise
from edgeplanner.importing.columns import DELAY_COLUMNS, SITE_COLUMNS, TRACE_COLUMNS, guess_site_columns
from edgeplanner.importing.findings import SKIPPED_HEADER, Findings, ImportProgress, OnProgress
from edgeplanner.importing.formats import TOPOLOGY_FORMATS, format_of
from edgeplanner.importing.nearest import positions
from edgeplanner.importing.options import ImportOptions, Source
from edgeplanner.importing.pipeline import Draft, choose_sites, design_network
from edgeplanner.importing.preview import MAX_PREVIEW_ROWS, CasePart, Columns, Inputs, Outlook, Points, SitePreview
from edgeplanner.importing.readers.any_table import open_source
from edgeplanner.importing.readers.delays import delay_columns

Report = Callable[[object], None]

_REPORT_SECONDS = 0.1
_FILTER_VALUES = 500
_PART_ITEMS = 5000
_ROLE_LABELS = {"ap": "AP", "en": "EN", "both": "AP and EN"}


def prepare() -> None:
    """Rows hold no cycles, and searching them as often as Python would takes a quarter of a long import."""
    gc.set_threshold(100_000, 100)


def sort_inputs(paths: Sequence[Path], report: Report) -> Inputs:
    inputs = Inputs([], [], [], [])
    for path in paths:
        getattr(inputs, _kind_of(path, _throttled(report))).append(path)
    # Of two lists, the shorter is the likelier to be the edge nodes.
    inputs.sites.sort(key=lambda path: path.stat().st_size if path.exists() else 0)
    return inputs


def preview(options: ImportOptions, report: Report) -> Outlook:
    """Reports a SitePreview and the delay file's Columns as soon as each is known."""
    on_progress = _throttled(report)
    findings = Findings()
    try:
        draft = choose_sites(options, on_progress)
        findings = draft.findings
        on_progress(ImportProgress("Preparing the preview"))
        report(_site_preview(draft))
        if options.delays:
            report(_delay_columns(options.delays[0], on_progress))
        design = design_network(draft, options, on_progress)
    except InputError as error:
        return Outlook(problem=str(error), findings=findings)
    return Outlook(design.summary, findings=design.findings)


def finish(options: ImportOptions, report: Report) -> tuple[Case, Advice]:
    """Reports the sites and links as CaseParts, and returns the case without them."""
    on_progress = _throttled(report)
    design = design_network(choose_sites(options, on_progress), options, on_progress)
    case = design.make_case(on_progress)
    report(ImportProgress("Checking that the case has a plan"))
    advice = advise(case, design.workload)
    count = max(len(case.sites), len(case.links))
    for start in range(0, count, _PART_ITEMS):
        end = min(start + _PART_ITEMS, count)
        report(CasePart(case.sites[start:end], case.links[start:end], end / count))
    return replace(case, sites=(), links=()), advice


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


def _kind_of(path: Path, on_progress: OnProgress) -> str:
    if path.is_dir():
        return "traces"
    try:
        if format_of(path) in TOPOLOGY_FORMATS:
            return "topologies"
        expected = {**SITE_COLUMNS, **DELAY_COLUMNS, **TRACE_COLUMNS}
        with open_source(Source(path), expected, on_progress) as table:
            header, rows = table.header, [cells for _, cells in islice(table.rows, 50)]
    except InputError:
        return "sites"  # the preview will say what is wrong with it
    if len(find_columns(header, TRACE_COLUMNS)) == len(TRACE_COLUMNS):
        return "traces"
    is_matrix = sum(cells[0] in header for cells in rows) > len(rows) / 2
    has_pairs = find_columns(header, DELAY_COLUMNS).keys() >= {"source", "destination"}
    has_positions = guess_site_columns(header, rows)[0].keys() & {"lat", "coordinates"}
    return "delays" if (is_matrix or has_pairs) and not has_positions else "sites"


def _delay_columns(source: Source, on_progress: OnProgress) -> Columns:
    with open_source(source, DELAY_COLUMNS, on_progress) as table:
        return Columns(table.header, {name: table.header[at] for name, at in delay_columns(table, source).items()})


def _site_preview(draft: Draft) -> SitePreview:
    sites, table = draft.sites, draft.sites.table
    all_rows = list(table.rows)
    roles = dict(draft.chosen)
    place_in = {place.row: place for place in sites.places}

    def shown(number: int, cells: list[str]) -> tuple[object, ...]:
        place = place_in.get(number)
        if place is None:
            return number, "unusable", "", "", "", *cells
        role = _ROLE_LABELS.get(roles.get(place, ""), "left out")
        return number, role, place.name, f"{place.lat:.4f}, {place.lon:.4f}", place.id, *cells

    # Rows that are in the case come first, so that a filter brings any part of a long list into the preview.
    ordered = sorted(all_rows, key=lambda row: place_in.get(row[0]) not in roles)
    counts = (Counter(cells[at] for _, cells in all_rows) for at in range(len(table.header)))
    lats, lons = positions(draft.listed).T
    points = Points(
        lats,
        lons,
        [roles.get(place, "") for place in draft.listed],
        [place.name for place in draft.listed],
        np.array([place in roles for place in draft.listed], bool),
    )
    return SitePreview(
        Columns(table.header, sites.headings),
        table.sheets,
        len(all_rows),
        [shown(*row) for row in ordered[:MAX_PREVIEW_ROWS]],
        {name: sorted(count.most_common(_FILTER_VALUES)) for name, count in zip(table.header, counts, strict=True)},
        points,
    )
