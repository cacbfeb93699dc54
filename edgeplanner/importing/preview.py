"""What the import dialog is sent. Plain data, so that the window imports none of the readers."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from edgeplanner.domain.arrays import Flags, Floats
from edgeplanner.domain.case import Case, Link, Segment, Site
from edgeplanner.importing.findings import Findings
from edgeplanner.importing.places import Question

MAX_PREVIEW_ROWS = 10_000
PREVIEW_HEADER = ("Row", "Imported as", "Site name", "Position", "Site id")


class Inputs(NamedTuple):
    """Dropped files, by what they hold."""

    sites: list[Path]
    delays: list[Path]
    topologies: list[Path]
    traces: list[Path]
    routes: list[Path]  # drawn lines, which are meant as segments


class Columns(NamedTuple):
    header: list[str]
    headings: dict[str, str]  # the heading that each field is read from


class FileOutline(NamedTuple):
    """What there is to choose from in one input file."""

    kind: str  # the option that it is given as: "sites", "ap_sites", "delays", "topology" or "traces"
    path: Path
    tables: tuple[str, ...]  # the names of its sheets or lists, if it has several
    columns: Columns
    summary: str  # which columns give delays and spikes


class Points(NamedTuple):
    lats: Floats
    lons: Floats
    roles: list[str]
    labels: list[str]
    included: Flags


@dataclass(frozen=True, eq=False)
class SitePreview:
    columns: Columns
    questions: list[Question]
    row_count: int
    rows: list[tuple[object, ...]]  # what PREVIEW_HEADER names, then the file's own cells
    values: dict[str, list[tuple[str, int]]]  # each column's commonest values, and how many rows have them
    points: Points


class SegmentPreview(NamedTuple):
    drawing: Case  # the segments between junctions, and no more
    header: tuple[str, ...]
    rows: list[tuple[object, ...]]


class CasePart(NamedTuple):
    """Some of the finished case. Sent whole, a large one would take seconds with no progress and no way to stop."""

    sites: tuple[Site, ...]
    links: tuple[Link, ...]
    fraction: float  # of the case, with this part
    segments: tuple[Segment, ...]


@dataclass(frozen=True)
class Outlook:
    """What the case would be, or why there is none."""

    summary: str = ""
    problem: str = ""
    findings: Findings = field(default_factory=Findings)
    segments: SegmentPreview | None = None
