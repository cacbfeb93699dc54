"""Measured times from a table of pairs, a ping log or a matrix, as compact arrays."""

from __future__ import annotations

import math
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count, islice

import numpy as np
from numpy.typing import NDArray

from edgeplanner.domain.arrays import Floats
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.quantities import MAX_DELAY_MS
from edgeplanner.domain.wording import counted
from edgeplanner.files.cells import DecimalMark, heading_scale, is_missing, parse_quantity
from edgeplanner.files.raw_rows import Row
from edgeplanner.files.table_reader import Table, find_columns
from edgeplanner.importing.columns import DELAY_COLUMNS, apply_choices
from edgeplanner.importing.findings import Findings, OnProgress
from edgeplanner.importing.options import DELAY_FIELDS, Source
from edgeplanner.importing.readers.any_table import open_source
from edgeplanner.importing.readers.remembered import remembered
from edgeplanner.importing.readers.timestamps import parse_timestamp

_TIME_FIELDS = ("min", "delay", "max")
_BATCH_ROWS = 500
_MAX_LABELS = 1_000_000


@dataclass(frozen=True, eq=False)
class Measurements:
    """One entry for each time that was measured. `source` and `target` index `labels`."""

    file: str
    labels: list[str]
    row: NDArray[np.int32]
    source: NDArray[np.int32]
    target: NDArray[np.int32]
    low: Floats
    high: Floats
    seconds: Floats  # NaN where there is no timestamp
    has_range: bool  # each entry has its own minimum and maximum
    is_matrix: bool
    findings: Findings


def delay_columns(table: Table, source: Source) -> dict[str, int]:
    """The columns of a table of pairs. A matrix has none."""
    columns = apply_choices(table, find_columns(table.header, DELAY_COLUMNS), source.columns, DELAY_FIELDS)
    return columns if "destination" in columns or source.columns else {}


@remembered(files_kept=4)
def read_measurements(source: Source, on_progress: OnProgress) -> Measurements:
    with open_source(source, DELAY_COLUMNS, on_progress) as table:
        collector = _Collector(table)
        if columns := delay_columns(table, source):
            collector.read_pairs(columns)
        else:
            collector.read_matrix()
    return collector.finish(columns)


class _Collector:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._findings = Findings(notes=list(table.notes))
        self._labels: dict[str, int] = defaultdict(count().__next__)
        self._whole = {name: array("i") for name in ("row", "source", "target")}
        self._real = {name: array("d") for name in ("low", "high", "seconds")}
        self._untimed = 0
        self._timestamp = lru_cache(maxsize=4096)(_seconds_or_nan)

    def read_pairs(self, columns: Mapping[str, int]) -> None:
        table = self._table
        table.require(columns, ("source", "destination", *(() if columns.keys() & _TIME_FIELDS else ("delay",))))
        for numbers, cells in self._batches():
            problems: dict[int, InputError] = {}
            times = {
                name: self._times(cells[columns[name]], columns[name], columns[name], problems)
                for name in (*_TIME_FIELDS, "deviation")
                if name in columns
            }
            given = [times[name] for name in _TIME_FIELDS if name in times]
            low, high = np.fmin.reduce(given), np.fmax.reduce(given)
            if "deviation" in times:
                high = np.fmax(high, low + times["deviation"])
            for at, error in problems.items():
                self._findings.skip_error(error.at(table.file, numbers[at]))
            empty = [numbers[at] for at in np.flatnonzero(np.isnan(low)).tolist() if at not in problems]
            if empty:
                self._findings.skip(table.file, empty, "It has no measured time.")
            low[list(problems)] = np.nan
            stamps = cells[columns["timestamp"]] if "timestamp" in columns else None
            self._keep(numbers, cells[columns["source"]], cells[columns["destination"]], low, high, stamps)

    def read_matrix(self) -> None:
        table, side = self._table, None
        for numbers, cells in self._batches():
            side = _label_column(cells) if side is None else side
            for at, target in enumerate(table.header):
                if at == side:
                    continue
                problems: dict[int, InputError] = {}
                times = self._times(cells[at], at, side, problems)
                for index, error in problems.items():
                    self._findings.skip_error(error.at(table.file, numbers[index]))
                self._keep(numbers, cells[side], [target] * len(numbers), times, times, None)

    def finish(self, columns: Mapping[str, int]) -> Measurements:
        table, findings = self._table, self._findings
        if not self._whole["row"]:
            first = next((f" Row {row}: {reason}" for _, row, reason in findings.skipped_rows()), "")
            fix = "Give the columns source, destination and delay, or a matrix with sites down the side and across."
            raise InputError(f"No delay could be read.{first} {fix}", table.file)
        if self._untimed:
            findings.warnings.append(f"The timestamp of {counted(self._untimed, 'row')} of delays could not be read.")
        row, source, target = (np.frombuffer(values, np.int32) for values in self._whole.values())
        low, high, seconds = (np.frombuffer(values, np.float64) for values in self._real.values())
        has_range = "deviation" in columns or ("max" in columns and len(columns.keys() & _TIME_FIELDS) > 1)
        labels = list(self._labels)
        return Measurements(
            table.file, labels, row, source, target, low, high, seconds, has_range, not columns, findings
        )

    def _batches(self) -> Iterator[tuple[Sequence[int], list[Sequence[str]]]]:
        """Row numbers and columns of cells. Whole columns convert many times faster than single cells."""
        rows = filter(self._fits, self._table.rows)
        while batch := list(islice(rows, _BATCH_ROWS)):
            numbers, cells = zip(*batch, strict=True)
            yield numbers, list(zip(*cells, strict=True))

    def _fits(self, row: Row) -> bool:
        try:
            self._table.check_width(row[1])
        except InputError as error:
            self._findings.skip_error(error.at(self._table.file, row[0]))
            return False
        return True

    def _times(self, cells: Sequence[str], column: int, unit_column: int, problems: dict[int, InputError]) -> Floats:
        """Milliseconds, or NaN. A cell that is neither a time nor empty adds to `problems`."""
        heading, decimal = self._table.header[column], self._table.decimals[column]
        scale = heading_scale(self._table.header[unit_column], "min_delay_ms")
        values = _plain_numbers(cells, decimal) * scale
        for at in np.flatnonzero(~((values >= 0) & (values <= MAX_DELAY_MS))).tolist():
            values[at] = np.nan
            try:
                if not is_missing(cells[at]):
                    values[at] = parse_quantity(cells[at], "min_delay_ms", decimal, scale)
            except InputError as error:
                problems.setdefault(at, error.at(column=heading))
        return values

    def _keep(
        self,
        numbers: Sequence[int],
        sources: Sequence[str],
        targets: Sequence[str],
        low: Floats,
        high: Floats,
        stamps: Sequence[str] | None,
    ) -> None:
        kept = ~np.isnan(low)
        label: Callable[[str], int] = self._labels.__getitem__
        for name, whole in (("row", numbers), ("source", map(label, sources)), ("target", map(label, targets))):
            self._whole[name].frombytes(np.fromiter(whole, np.int32)[kept].tobytes())
        seconds = np.fromiter(map(self._timestamp, stamps), np.float64) if stamps else np.full(len(low), np.nan)
        self._untimed += int(np.isnan(seconds[kept]).sum()) if stamps else 0
        for name, values in (("low", low), ("high", high), ("seconds", seconds)):
            self._real[name].frombytes(values[kept].tobytes())
        if len(self._labels) > _MAX_LABELS:
            problem = f"It names more than {_MAX_LABELS:,} sites. Check which columns are source and destination."
            raise InputError(problem, self._table.file)


def _label_column(columns: Sequence[Sequence[str]]) -> int:
    """The side of a matrix: the first column of names, or else simply the first, since ids may be numbers."""
    is_names = (
        sum(bool(re.match(r"[^\W\d]", c)) and not is_missing(c) for c in cells) > len(cells) / 2 for cells in columns
    )
    return next((at for at, found in enumerate(is_names) if found), 0)


def _plain_numbers(cells: Sequence[str], decimal: DecimalMark) -> Floats:
    """Plain numbers as they are, and NaN for any cell that needs a closer look."""
    if decimal == "?":
        return np.full(len(cells), np.nan)
    if decimal == ",":
        cells = ["" if "." in cell else cell.replace(",", ".") for cell in cells]
    try:
        return np.fromiter(map(float, cells), np.float64)
    except ValueError:
        return np.array([float(cell) if cell.replace(".", "", 1).isdecimal() else math.nan for cell in cells])


def _seconds_or_nan(text: str) -> float:
    try:
        return parse_timestamp(text)
    except InputError:
        return math.nan
