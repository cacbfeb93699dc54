"""The cells of a table of delays as arrays. Whole columns convert many times faster than single cells."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edgeplanner.domain.arrays import Flags, Floats
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.quantities import MAX_DELAY_MS
from edgeplanner.domain.wording import counted
from edgeplanner.files.cells import (
    UNCALCULATED,
    DecimalMark,
    is_lost,
    is_missing,
    parse_number,
    parse_time,
    quoted,
    time_scale,
)
from edgeplanner.files.raw_rows import Row
from edgeplanner.importing.findings import Findings
from edgeplanner.importing.headings import counts_packets, is_ratio, unit_of
from edgeplanner.importing.identity import KnownSites
from edgeplanner.importing.readers.any_table import place_of, uncalculated_error, warn_of_hidden_rows
from edgeplanner.importing.readers.layouts import Layout, Series
from edgeplanner.importing.readers.series_names import sites_named_in
from edgeplanner.importing.readers.survey import NoDelays
from edgeplanner.importing.readers.time_columns import TIME_FIELDS
from edgeplanner.importing.readers.timestamps import TimeColumn
from edgeplanner.importing.sources import Source

# Arrays of one length: row, source, target, lost, seconds, and whichever fields the table has.
Entries = dict[str, NDArray[Any]]

_BATCH_CELLS = 250_000
_BATCH_ROWS = 500
_MAX_LABELS = 1_000_000
_IN_MS = (*TIME_FIELDS, "deviation", "jitter", "stddev")
_FAILED = {"0", "0.0", "false", "no", "error", "failure", "dead"}


class TableReader:
    """Reads one table. `labels` numbers each new label, and is shared by the tables of a file."""

    def __init__(
        self, layout: Layout, source: Source, known: KnownSites, labels: dict[str, int], is_share: bool
    ) -> None:
        self._layout, self._table, self._labels = layout, layout.table, labels
        self._date_order, self._is_share = source.date_order, is_share
        self._split = lru_cache(maxsize=100_000)(lambda text: sites_named_in(text, known))
        self._parts: dict[str, list[NDArray[Any]]] = defaultdict(list)
        self.file, self.findings = place_of(self._table), Findings()
        self._scales = self._find_scales(source)

    def read(self) -> Entries:
        stamp_columns = self._layout.columns.get("timestamp", [])
        names = dict.fromkeys(name for series in self._layout.series for name in series.fields)
        if any(len(series.fields.get("delay", ())) > 1 for series in self._layout.series):
            names |= {"min": None, "max": None}  # of repeated probes
        stamps, done = TimeColumn(self._date_order), 0
        for numbers, cells in self._batches():
            if stamp_columns:
                dates, *clock = (cells[at] for at in stamp_columns)
                stamps.add(list(map(" ".join, zip(dates, *clock, strict=True))) if clock else dates)
            shared = {
                "row": np.array(numbers, np.int32),
                "ordinal": np.arange(done, done + len(numbers), dtype=np.int32),
            }
            self._ends: dict[tuple[int, int], NDArray[np.int32]] = {}
            for series in self._layout.series:
                self._read_series(series, cells, shared, names)
            done += len(numbers)
            if len(self._labels) > _MAX_LABELS:
                problem = f"It names more than {_MAX_LABELS:,} sites. Check which columns are source and destination."
                raise InputError(problem, self.file)
        entries = {name: np.concatenate(self._parts.pop(name)) for name in list(self._parts)}
        if not entries or not len(entries["row"]):
            first = next((f" Row {row}: {reason}" for _, row, reason in self.findings.skipped_rows()), "")
            raise NoDelays(f"No delay could be read.{first or ' It has a header and no times below it.'}", self.file)
        ordinal = entries.pop("ordinal")
        if stamp_columns:
            entries["seconds"] = self._seconds(stamps)[ordinal]
            if untimed := int(np.isnan(entries["seconds"]).sum()):
                self.findings.warnings.append(
                    f"The timestamp of {counted(untimed, 'row')} of delays could not be read."
                )
        if self._table.hidden_rows:
            warn_of_hidden_rows(self._table, entries["row"].tolist(), self.findings)
        return entries

    def _seconds(self, stamps: TimeColumn) -> Floats:
        try:
            return stamps.finish()
        except InputError as error:
            raise error.at(self.file, column=self._table.header[self._layout.columns["timestamp"][0]]) from None

    def _find_scales(self, source: Source) -> dict[int, float]:
        """A column's own unit, else the user's, else that of the columns beside it, else the table's, else ms."""
        table, layout = self._table, self._layout
        columns = [at for series in layout.series for name in _IN_MS for at in series.fields.get(name, ())]
        own = {at: time_scale(layout.headings.get(at, table.header[at])) for at in columns}
        beside = set(own.values()) - {None}
        corner = [table.header[at] for at in layout.columns.get("source", ()) if layout.kind != "pairs"]
        stated = unit_of(source.unit or "") or (beside.pop() if len(beside) == 1 else None)
        stated = stated or unit_of(*corner, table.title, table.sheet or table.name)
        if not stated and table.likely_unit and None in own.values():
            self.findings.warnings.append(
                f"Its times name no unit, and by their size were taken as {table.likely_unit}. "
                "Say so if they are not (--delay-unit)."
            )
        return {at: scale or stated or unit_of(table.likely_unit) or 1.0 for at, scale in own.items()}

    def _batches(self) -> Iterator[tuple[Sequence[int], list[Sequence[str]]]]:
        width, rows = len(self._table.header), iter(self._table.rows)
        while batch := list(islice(rows, min(_BATCH_ROWS, max(_BATCH_CELLS // width, 100)))):
            numbers, cells = zip(*batch, strict=True)
            if max(map(len, cells)) > width:
                if not (batch := list(filter(self._fits, batch))):
                    continue
                numbers, cells = zip(*batch, strict=True)
            yield numbers, list(zip(*cells, strict=True))

    def _fits(self, row: Row) -> bool:
        try:
            self._table.check_width(row[1])
        except InputError as error:
            self.findings.skip_error(error.at(self.file, row[0]))
            return False
        return True

    def _read_series(self, series: Series, cells: list[Sequence[str]], shared: Entries, names: dict[str, None]) -> None:
        numbers, fields = shared["row"], series.fields
        problems: dict[int, InputError] = {}
        unanswered = np.zeros(len(numbers), bool)
        units = cells[fields["unit"][0]] if "unit" in fields else None
        values: Entries = {}
        for name in fields.keys() - {"unit", "success"}:
            silent = unanswered if name in TIME_FIELDS else np.zeros_like(unanswered)
            columns = [self._numbers(cells[at], at, name, units, numbers, silent, problems) for at in fields[name]]
            values[name] = columns[0]
            if len(columns) > 1:
                values |= _of_probes(np.array(columns), fields)
        has_time = np.fmax.reduce([values[name] for name in TIME_FIELDS if name in values])
        lost = self._lost(series, values, cells, has_time) | (unanswered & np.isnan(has_time))
        kept = lost | ~np.isnan(has_time)
        for at, error in problems.items():
            self.findings.skip_error(error.at(self.file, int(numbers[at])))
        is_gap = self._layout.kind != "pairs"  # an empty cell of a matrix or a series is no fault
        if empty := [] if is_gap else [int(numbers[at]) for at in np.flatnonzero(~kept).tolist() if at not in problems]:
            self.findings.skip(self.file, empty, "It has no measured time.")
        kept[list(problems)] = False
        extra = [name for name in (*_IN_MS, "load") if name in names]
        found = {name: values[name] if name in values else np.full(len(numbers), np.nan) for name in extra}
        ends = {"source": self._end(series.source, 0, cells), "target": self._end(series.target, 1, cells)}
        for name, column in (shared | ends | found | {"lost": lost}).items():
            self._parts[name].append(column[kept])

    def _lost(self, series: Series, values: Entries, cells: list[Sequence[str]], longest: Floats) -> Flags:
        lost = np.zeros(len(longest), bool)
        if "loss" in values:
            heading, loss = self._table.header[series.fields["loss"][0]], values["loss"]
            whole = values.get("sent", np.inf) if counts_packets(heading) else 1 if is_ratio(heading) else 100
            # A loss of 1 may be all or 1%. With no time beside it, it is all.
            lost |= ((loss >= whole) & (loss > 0)) | ((loss > 0) & ~(longest > 0))
        if "received" in values:
            lost |= values["received"] == 0
        if "success" in series.fields:
            states = cells[series.fields["success"][0]]
            failed = {state for state in set(states) if state.casefold() in _FAILED or is_lost(state)}
            # A status of 0 may as well mean success, so a time beside it counts.
            is_plain = "stat" not in self._table.header[series.fields["success"][0]].casefold()
            lost |= np.fromiter(map(failed.__contains__, states), bool) & (is_plain | ~(longest > 0))
        return lost

    def _end(self, end: int | str, half: int, cells: list[Sequence[str]]) -> NDArray[np.int32]:
        if isinstance(end, str):
            return np.full(len(cells[0]), self._labels[end], np.int32)
        if (end, half) not in self._ends:
            labels = cells[end]
            if "pair" in self._layout.columns:
                labels = [self._split(text)[half] or text * (not half or not self._split(text)[1]) for text in labels]
            self._ends[end, half] = np.fromiter(map(self._labels.__getitem__, labels), np.int32)
        return self._ends[end, half]

    def _numbers(
        self,
        cells: Sequence[str],
        column: int,
        name: str,
        units: Sequence[str] | None,
        numbers: NDArray[np.int32],
        unanswered: Flags,
        problems: dict[int, InputError],
    ) -> Floats:
        """Numbers or NaN. A cell that says that no answer came sets `unanswered`, and a bad one adds to `problems`."""
        decimal, is_time = self._table.decimals[column], name in _IN_MS and not self._is_share
        scale = self._scales[column] if is_time else 1.0
        plain = _plain_numbers(cells, decimal)
        unanswered |= plain == -1
        plain[plain == -1] = np.nan
        scales = np.full(len(cells), scale)
        if units and is_time:
            by_unit = {unit: time_scale(unit) or scale for unit in set(units)}
            scales = np.fromiter(map(by_unit.__getitem__, units), np.float64)
        values = plain * scales
        for at in np.flatnonzero(~(np.abs(values) <= (MAX_DELAY_MS if is_time else 1e15))).tolist():
            values[at] = np.nan
            if not cells[at] or (unanswered[at] and cells[at].startswith("-1")):
                continue
            if cells[at] == UNCALCULATED:
                raise uncalculated_error(self._table, int(numbers[at]), column)
            try:
                value = _parse(cells[at], decimal, float(scales[at]), is_time)
            except InputError as error:
                if decimal == "?" and "could mean" in error.problem:
                    problem = (
                        f"{error.problem.partition(' Write')[0]} Say which mark is decimal (--decimal point or comma)."
                    )
                    raise InputError(problem, self.file, int(numbers[at]), self._table.header[column]) from None
                problems.setdefault(at, error.at(column=self._table.header[column]))
            else:
                unanswered[at] |= value is None
                values[at] = np.nan if value is None else value
        return values


@lru_cache(maxsize=20_000)
def _parse(cell: str, decimal: DecimalMark, scale: float, is_time: bool) -> float | None:
    """None if no answer came."""
    if is_lost(cell) or is_missing(cell):
        return None if is_lost(cell) else math.nan
    value = parse_time(cell, decimal, scale) if is_time else parse_number(cell.rstrip("% "), decimal)
    if is_time and abs(value) > MAX_DELAY_MS:
        raise InputError(f"{quoted(cell)} is too long for a delay. Check its unit (--delay-unit).")
    return value


def _of_probes(probes: Floats, fields: dict[str, list[int]]) -> Entries:
    """Several probes in one row, as their mean and their range."""
    count = np.count_nonzero(~np.isnan(probes), axis=0)
    mean = np.where(count > 0, np.nansum(probes, axis=0) / np.maximum(count, 1), np.nan)
    ends = {"min": np.fmin.reduce(probes), "max": np.where(count > 1, np.fmax.reduce(probes), np.nan)}
    return {"delay": mean} | {name: values for name, values in ends.items() if name not in fields}


def _plain_numbers(cells: Sequence[str], decimal: DecimalMark) -> Floats:
    """Plain numbers as they are, and NaN for any cell that needs a closer look."""
    if decimal == "?":
        return np.array([float(cell) if cell.removeprefix("-").isdecimal() else math.nan for cell in cells])
    if decimal == ",":
        cells = ["" if "." in cell else cell.replace(",", ".") for cell in cells]
    try:
        return np.fromiter(map(float, cells), np.float64)
    except ValueError:
        digits = (cell.removeprefix("-").replace(".", "", 1).isdecimal() for cell in cells)
        return np.array([float(cell) if is_plain else math.nan for cell, is_plain in zip(cells, digits, strict=True)])
