"""Which of a file's tables hold its sites, which add columns to them, and why the others go unused."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

from edgeplanner.domain.case import AP_FIELDS, EN_FIELDS, MAX_SITES
from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import format_number, is_missing, parse_number
from edgeplanner.files.headers import column_key, is_numeric
from edgeplanner.files.limits import MAX_CELLS, check_cells
from edgeplanner.files.raw_rows import Row
from edgeplanner.files.records import loosely
from edgeplanner.files.table_reader import Table, find_columns, name_columns
from edgeplanner.importing.columns import (
    TRACE_COLUMNS,
    UNSTATED_ORDER,
    apply_choices,
    guess_site_columns,
    has_unnamed_position,
    is_site_heading,
)
from edgeplanner.importing.findings import OnProgress, Reading
from edgeplanner.importing.headings import end_of, meaning_of
from edgeplanner.importing.locating import guess_locating_columns
from edgeplanner.importing.readers.any_table import is_wanted, no_such_table, tables_of, unused_table, why_unwanted
from edgeplanner.importing.readers.remembered import remembered
from edgeplanner.importing.readers.shapes import ROUTE
from edgeplanner.importing.sources import SITE_FIELDS, Source

POSITION_FIELDS = ("lat", "lon", "coordinates")
EDGE_LISTS = ("edges", "links", "edge", "link")

_SAMPLE_ROWS = 100
_JOINED_FIELDS = (*AP_FIELDS, *EN_FIELDS, "role", "in_service")
_SITE_LISTS = {"sites", "site", "pops", "nodes", "locations", "facilities", "datacenters", "datacentres", "features"}


@dataclass(eq=False)
class SiteTable:
    table: Table
    rows: list[Row]
    columns: dict[str, int] = field(default_factory=dict)
    by_look: bool = False  # no heading names its coordinates
    fault: InputError | None = None  # of the user's choice of columns

    @property
    def has_coordinates(self) -> bool:
        return "coordinates" in self.columns or {"lat", "lon"} <= self.columns.keys()

    @property
    def can_be_located(self) -> bool:
        return bool(self.columns.keys() & {"iata", "city"})

    @property
    def has_ends(self) -> bool:
        return {"source", "destination"} <= set(map(end_of, self.table.header))

    @property
    def is_matrix(self) -> bool:
        """Its side repeats its header, or it has neither and a diagonal of zeros."""
        rows = [cells for _, cells in self.rows[:_SAMPLE_ROWS]]
        if len(self.table.header) < 2 or not rows:
            return False
        side = int(not is_numeric(rows[0][0]))
        diagonal = [cells[at + side] for at, cells in enumerate(rows) if at + side < len(self.table.header)]
        has_values = all(is_numeric(cell) or is_missing(cell) for cell in rows[0][1:])
        is_hollow = len(diagonal) > 2 and any(diagonal) and not any(cell.strip("0.,-") for cell in diagonal)
        is_mirrored = sum(cells[0] in self.table.header[1:] for cells in rows) > max(len(rows) / 2, 1)
        has_bare_corner = list(self.table.header_cells[:1]) == [""] and not self.has_coordinates
        return has_values and (is_hollow or is_mirrored or has_bare_corner)

    @property
    def contents(self) -> str:
        """What it holds, if that is known and is not sites."""
        header = self.table.header
        if self.has_ends and self.table.name.rpartition(".")[2] in EDGE_LISTS:
            return "edges"
        if (
            self.table.is_round_trip
            or self.table.likely_unit
            or (self.has_ends and any(meaning_of(heading).field in ("delay", "min", "max") for heading in header))
        ):
            return "delays"
        if len(find_columns(header, TRACE_COLUMNS)) == len(TRACE_COLUMNS):
            return "trace"
        if self.is_matrix and (self.by_look or not self.has_coordinates):
            return "matrix"
        shapes = {cells[self.columns["lat"]] for _, cells in self.rows} - {""} if "lat" in self.columns else set()
        return "routes" if shapes == {ROUTE} else "pairs" if self.has_ends else ""

    @property
    def is_relevant(self) -> bool:
        return bool(self.contents or self.has_coordinates or self.columns.keys() & {*_JOINED_FIELDS, "iata", "city"})

    def keys(self) -> list[str]:
        at = next((self.columns[name] for name in ("id", "name", "coordinates", "lat") if name in self.columns), 0)
        return [loosely(cells[at]) for _, cells in self.rows]


@dataclass
class SiteTables:
    used: list[SiteTable]  # never empty: with no sites in the file, the likeliest table is there to be shown
    readings: list[Reading | SiteTable]  # every table in the file's order; a used one is yet to be described
    has_edges: bool


def choose_site_tables(source: Source, sheet_flag: str, on_progress: OnProgress) -> SiteTables:
    tables = [SiteTable(table, list(table.rows)) for table in _held_tables(source, on_progress)]
    wanted = [one for one in tables if is_wanted(one.table, source)]
    if not wanted:
        raise no_such_table(source, (one.table.name for one in tables), sheet_flag)
    for one in tables:
        one.columns, one.by_look = guess_site_columns(one.table.header, [cells for _, cells in one.rows[:_SAMPLE_ROWS]])
    for one in tables:
        _add_demand_sent([nodes for nodes in tables if nodes.table.name.endswith("nodes")], one)
    for one in tables:
        _settle_columns(one, source)
    if all(one.fault for one in wanted):
        raise max(wanted, key=lambda one: len(one.columns)).fault or InputError("")
    why = {one: why_unwanted(source) for one in tables if one not in wanted}
    used = _with_sites([one for one in wanted if not one.fault], why)
    added = {one: _join(used, one) for one in wanted if one not in used and one not in why}
    for one in used:
        check_cells(source.path, len(one.rows), len(one.table.header))
    if sum(len(one.rows) for one in used) > MAX_SITES and (used[0].has_coordinates or used[0].can_be_located):
        problem = f"A list holds at most {MAX_SITES:,} sites, and this one has more. Split it."
        raise InputError(problem, str(source.path))
    readings = [
        one if one in used else added.get(one) or unused_table(one.table, why.get(one) or _why(one), one.is_relevant)
        for one in tables
    ]
    return SiteTables(used, readings, any(one.contents == "edges" for one in tables))


@remembered(files_kept=2)
def _held_tables(source: Source, on_progress: OnProgress) -> list[Table]:
    held, cells = [], 0
    for table in tables_of(source, is_site_heading, on_progress):
        rows = list(islice(table.rows, min(MAX_SITES, MAX_CELLS // len(table.header)) + 1))
        held.append(replace(table, rows=rows))
        cells += len(rows) * len(table.header)
        if len(held) == 1 and len(rows) > MAX_SITES and not table.sheet:
            break  # too long to be sites, and what follows it cannot mend that
        check_cells(source.path, cells // len(table.header) - 1, len(table.header))
    return held


def _settle_columns(one: SiteTable, source: Source) -> None:
    table, sample = one.table, [cells for _, cells in one.rows[:_SAMPLE_ROWS]]
    chosen = {name for name, heading in source.columns if heading}
    try:
        columns = apply_choices(table, one.columns, source.columns, SITE_FIELDS)
    except InputError as error:
        one.fault = error
        return
    if "coordinates" in chosen and not chosen >= {"lat", "lon"}:
        columns = {name: at for name, at in columns.items() if name not in ("lat", "lon")}
    one.columns, one.by_look = table.with_hemispheres(columns), one.by_look and chosen.isdisjoint(POSITION_FIELDS)
    if (at := columns.get("coordinates")) is not None and _are_bare_pairs(
        table.header[at], [cells[at] for cells in sample]
    ):
        one.table = replace(
            table, header=[*table.header[:at], table.header[at] + UNSTATED_ORDER, *table.header[at + 1 :]]
        )
    positions = [columns[name] for name in POSITION_FIELDS if name in columns]
    is_empty = not one.has_coordinates or all(is_missing(cells[at]) for _, cells in one.rows for at in positions)
    is_empty = is_empty and not has_unnamed_position(sample, len(table.header), columns.values())
    if (is_empty and not one.contents and is_wanted(table, source)) or chosen & {"iata", "city"}:
        guessed = guess_locating_columns(table.header, sample, columns)
        if chosen & {"iata", "city"}:
            guessed = {name: at for name, at in guessed.items() if name == "region"}
        cleared = {name for name, _ in source.columns}
        one.columns = {name: at for name, at in guessed.items() if name not in cleared} | one.columns


def _are_bare_pairs(heading: str, cells: Sequence[str]) -> bool:
    """`[8.1, 50.1]` is how GeoJSON writes a point, and stays in its order unless the heading says another."""
    return "lat" not in heading.casefold() and all(cell.startswith("[") for cell in cells if cell)


def _with_sites(tables: list[SiteTable], why: dict[SiteTable, str]) -> list[SiteTable]:
    """All the tables of the surest kind, less any that is another version of one before it."""
    kinds = (
        [one for one in tables if one.has_coordinates and not one.by_look and not one.contents and one.rows],
        [one for one in tables if one.has_coordinates and one.contents not in ("matrix", "routes") and one.rows],
        [one for one in tables if one.can_be_located and one.rows],
    )
    found = next(filter(None, kinds), None)
    if found is None:
        return [max(tables, key=lambda one: (one.has_coordinates, bool(one.contents), len(one.columns), len(one.rows)))]
    if len(found) == 1:
        return found
    by_name = {one.table.name: one for one in found if not one.table.header_row}
    for name, inner in by_name.items():
        outer = by_name.get(name.rpartition(".")[0]) if name else None
        if outer and (len(outer.rows) == 1 or column_key(name.rpartition(".")[2]) in _SITE_LISTS):
            why[outer] = f"it only groups the sites of {name}"
        elif outer:
            why[inner] = f"it describes parts of the sites of {outer.table.name or 'the first list'}"
    seen: dict[tuple[str, str], SiteTable] = {}
    for one in (one for one in found if one not in why):
        keys = list(zip(one.keys(), _rough_positions(one), strict=True))
        earlier = [seen[key] for key in keys if key in seen]
        if len(earlier) > len(keys) / 2 and not role_of_list(one.table):
            why[one] = f"it repeats the sites of {earlier[0].table.name or 'the first table'}"
        else:
            seen |= dict.fromkeys(keys, one)
    return [one for one in found if one not in why] or found[:1]


def _rough_positions(one: SiteTable) -> list[str]:
    at = next((one.columns[name] for name in (*POSITION_FIELDS, "iata", "city") if name in one.columns), 0)
    return [cells[at].replace(",", ".").partition(".")[0] for _, cells in one.rows]


def role_of_list(table: Table) -> str:
    """The role that a sheet or a list is named after."""
    for name in (table.title, table.sheet, table.name.rpartition(".")[2]):
        key = column_key(name).removesuffix("s").removesuffix("site")
        if key in ("ap", "accesspoint", "access", "en", "edgenode"):
            return "ap" if key[0] == "a" else "en"
    return ""


def _join(used: Sequence[SiteTable], other: SiteTable) -> Reading | None:
    """Give the sites the columns of a table that is about them, such as a sheet of demands by id."""
    if other.has_ends:
        return None
    key = next((other.columns[name] for name in ("id", "name") if name in other.columns), 0)
    fields = {name: at for name, at in other.columns.items() if name in _JOINED_FIELDS}
    fields = {name: at for name, at in fields.items() if all(name not in one.columns for one in used)}
    by_key = {loosely(cells[key]): cells for _, cells in other.rows}
    if not fields or len(by_key) < len(other.rows) or not any(_matches(one, by_key, True) for one in used):
        return None
    for one in used:
        for name, at in fields.items():
            one.columns[name] = len(one.table.header)
            _add_column(
                one, other.table.header[at], {k: cells[at] for k, cells in by_key.items()}, other.table.decimals[at]
            )
    header = other.table.header
    unused = tuple(heading for at, heading in enumerate(header) if at != key and at not in fields.values())
    matched = {label for one in used for label in _matches(one, by_key)}
    strays = f", but for {len(by_key.keys() - matched):,} rows that name no site" if by_key.keys() - matched else ""
    headings = {name: header[at] for name, at in fields.items()}
    return Reading(
        other.table.file, other.table.name, "site values", headings, unused, remark=f"by {header[key]}{strays}"
    )


def _matches(one: SiteTable, labels: Mapping[str, object], only_found: bool = False) -> list[str]:
    """Each row's id, or its name if more of the names are among `labels`."""
    columns = [one.columns[name] for name in ("id", "name") if name in one.columns]
    options = [[loosely(cells[at]) for _, cells in one.rows] for at in columns] or [[""] * len(one.rows)]
    best = max(options, key=lambda keys: sum(key in labels for key in keys))
    return [key for key in best if key in labels] if only_found else best


def _add_column(one: SiteTable, heading: str, values: Mapping[str, str], decimal: object = None) -> None:
    width = len(one.table.header)
    keys = _matches(one, values)
    one.rows = [
        (n, [*cells[:width], values.get(key, ""), *cells[width:]])
        for (n, cells), key in zip(one.rows, keys, strict=True)
    ]
    header, decimals = name_columns([*one.table.header, heading]), [*one.table.decimals, decimal]
    one.table = replace(one.table, header=header, decimals=decimals, rows=one.rows)  # type: ignore[arg-type]


def _add_demand_sent(used: Sequence[SiteTable], other: SiteTable) -> None:
    """SNDlib's traffic between pairs is in no unit of ours, so its sum is offered as a column and not taken."""
    found = find_columns(other.table.header, {"source": ["source"], "value": ["demandvalue"]})
    sent: dict[str, float] = defaultdict(float)
    for _, cells in other.rows if len(found) == 2 else ():
        with suppress(InputError):
            sent[loosely(cells[found["source"]])] += parse_number(cells[found["value"]])
    for one in used if sent else ():
        _add_column(one, "demand_sent", {key: format_number(round(total, 6)) for key, total in sent.items()})


def _why(one: SiteTable) -> str:
    reasons = {
        "edges": "it holds a topology's edges (--topology)",
        "delays": "it holds delays, which can be added from the same file (--delays)",
        "matrix": "it is a matrix. If it holds delays, add them from the same file (--delays)",
        "trace": "it is a VM trace (--traces)",
        "routes": "it holds routes, and no sites",
        "pairs": "it is about pairs of sites",
    }
    if one.fault:
        return "it lacks a column that was chosen"
    is_sites = one.has_coordinates or one.can_be_located
    return reasons.get(one.contents) or (
        "another table gives surer positions" if is_sites and one.rows else "it has no sites"
    )
