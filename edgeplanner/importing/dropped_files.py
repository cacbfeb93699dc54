"""What each file that is dropped on the window holds, and which tables and columns a user can choose from in it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from edgeplanner.domain.errors import InputError
from edgeplanner.files.table_reader import Table
from edgeplanner.importing.columns import guess_site_columns, is_site_heading
from edgeplanner.importing.findings import OnProgress, Reading
from edgeplanner.importing.formats import TOPOLOGY_FORMATS, format_of
from edgeplanner.importing.headings import end_of, meaning_of
from edgeplanner.importing.preview import Columns, FileOutline, Inputs
from edgeplanner.importing.readers.any_table import FIRST_TABLE, is_wanted, tables_of
from edgeplanner.importing.readers.shapes import lines_in
from edgeplanner.importing.readers.time_columns import holds_values, timestamp_columns
from edgeplanner.importing.site_tables import SiteTable
from edgeplanner.importing.sources import Source

_SAMPLE_ROWS = 50
_SKIMMED_BYTES = 2_000_000  # of a longer text file, only the first table is looked at


def sort_files(paths: Sequence[Path], on_progress: OnProgress) -> Inputs:
    """A workbook may hold both sites and delays."""
    inputs = Inputs([], [], [], [], [])
    for path in paths:
        for kind in _kinds_in(path, on_progress):
            getattr(inputs, kind).append(path)
    # Of two lists, the shorter is the likelier to be the edge nodes.
    inputs.sites.sort(key=lambda path: path.stat().st_size if path.exists() else 0)
    return inputs


def outline(kind: str, source: Source, readings: Sequence[Reading], on_progress: OnProgress) -> FileOutline:
    """From what was read. Where the reading failed, from a look at the file, so that the user can mend it."""
    own = [one for one in readings if Path(one.file) == source.path or (kind, one.read_as) == ("traces", "demand")]
    read_as = {"topology": ("edges", "nodes"), "traces": ("demand",), "ap_sites": ("sites",)}.get(kind, (kind,))
    used = sorted((reading for reading in own if reading.read_as in read_as), key=lambda one: one.read_as)
    if used:
        shown = used if kind == "topology" else used[:1]
        header = list(dict.fromkeys(heading for reading in shown for heading in reading.header))
        headings = {name: heading for reading in reversed(shown) for name, heading in reading.columns.items()}
        names = tuple(dict.fromkeys(reading.table for reading in own if reading.table))
        return FileOutline(
            kind,
            source.path,
            names,
            Columns(header, headings),
            " ".join(used[0].lines[1:2]) * bool(used[0].delays_from),
        )
    try:
        tables = list(_skimmed(source, on_progress))
    except InputError:
        tables = []
    header = next((table.header for table in tables if is_wanted(table, source)), [])
    names = tuple(table.name or FIRST_TABLE for table in tables) if len(tables) > 1 else ()
    return FileOutline(kind, source.path, names, Columns(header, dict(source.columns)), "")


def _skimmed(source: Source, on_progress: OnProgress) -> Iterator[Table]:
    for table in tables_of(source, is_site_heading, on_progress):
        yield replace(table, rows=list(islice(table.rows, _SAMPLE_ROWS)))
        if table.header_row and not table.sheet and source.path.stat().st_size > _SKIMMED_BYTES:
            return


def _kinds_in(path: Path, on_progress: OnProgress) -> list[str]:
    if path.is_dir():
        return ["traces"]
    try:
        if format_of(path) in TOPOLOGY_FORMATS:
            return ["topologies"]
        tables = [table for table in _skimmed(Source(path), on_progress) if not table.is_hidden]
        kinds = set(map(_kind_of, tables))
    except InputError:
        return ["sites"]  # the preview will say what is wrong with it
    # The lists within a route's record, such as its providers, have names too and are no sites.
    has_points = any(_kind_of(table) == "sites" and _site_table(table).has_coordinates for table in tables)
    if "routes" in kinds and not has_points:
        return ["routes"]
    if "edges" in kinds:
        is_drawn = any(lines_in(cells) for table in tables for _, cells in table.rows)
        return ["routes" if is_drawn else "topologies"]
    found: list[str] = [kind for kind in ("sites", "delays") if kind in kinds]
    return found or [next((kind for kind in ("topologies", "traces") if kind in kinds), "sites")]


def _sample(table: Table) -> list[list[str]]:
    return [cells[: len(table.header)] for _, cells in table.rows]


def _site_table(table: Table) -> SiteTable:
    return SiteTable(table, list(table.rows), *guess_site_columns(table.header, _sample(table)))


def _kind_of(table: Table) -> str:
    one, sample = _site_table(table), _sample(table)
    known = {"edges": "edges", "delays": "delays", "matrix": "delays", "trace": "traces", "routes": "routes"}
    if one.has_ends and any(lines_in(cells) for _, cells in one.rows):
        return "edges"
    if one.has_coordinates and not one.by_look and one.contents != "routes":
        return "sites"
    if one.contents in known:
        return known[one.contents]
    columns = list(zip(*sample, strict=True))
    has_values = any(any(cells) and holds_values(cells) for cells in columns)
    if one.contents == "pairs":
        return "topologies"
    if one.has_coordinates or not has_values:
        return "sites" if one.has_coordinates or one.columns else ""
    is_timed = timestamp_columns(table.header, columns, range(len(columns))) and not one.columns.keys() & {"id", "name"}
    names_delays = any(meaning_of(heading).field in ("delay", "min") or end_of(heading) for heading in table.header)
    return "delays" if is_timed or names_delays or not any(table.header_cells) else "sites" if one.columns else ""
