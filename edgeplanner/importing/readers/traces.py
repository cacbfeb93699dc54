"""CPU use over time from Materna (GWA-T-13) and Bitbrains (GWA-T-12) traces, which have one file for each VM."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgeplanner.domain.arrays import Floats
from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import UNCALCULATED, parse_number
from edgeplanner.files.records import Record
from edgeplanner.files.table_reader import Table, find_columns
from edgeplanner.files.unpacking import plain_name
from edgeplanner.importing.columns import TRACE_COLUMNS, apply_choices, is_known_heading
from edgeplanner.importing.findings import Findings, OnProgress, Reading
from edgeplanner.importing.readers.any_table import (
    is_wanted,
    named_apart,
    tables_of,
    uncalculated_error,
    unused_table,
    why_unwanted,
)
from edgeplanner.importing.readers.remembered import remembered
from edgeplanner.importing.readers.timestamps import parse_timestamp
from edgeplanner.importing.sources import TRACE_FIELDS, Source

_SLOT_SECONDS = 300  # both data sets sample every five minutes
_MAX_MHZ = 1e9
_SUFFIXES = (".csv", ".tsv", ".xlsx")


class Trace(NamedTuple):
    """One VM's mean MHz in each five minutes."""

    slots: NDArray[np.int32]
    mhz: Floats
    findings: Findings


def trace_files(path: Path) -> list[Path]:
    """A single trace, or all those in a folder and the folders below it."""
    if not path.is_dir():
        return [path]
    found = (file for file in path.rglob("*") if plain_name(file).suffix.lower() in _SUFFIXES and file.is_file())
    files = sorted(file for file in found if not file.name.startswith((".", "~$")))
    if not files:
        raise InputError("The folder holds no VM traces. Choose one with a CSV file for each VM.", str(path))
    return files


@remembered(files_kept=2000)
def read_trace(source: Source, on_progress: OnProgress) -> Trace:
    findings, readings = Findings(), []
    slots: dict[int, list[float]] = defaultdict(list)
    errors: list[InputError] = []
    for table in tables_of(source, is_known_heading, on_progress):
        try:
            columns = apply_choices(table, find_columns(table.header, TRACE_COLUMNS), source.columns, TRACE_FIELDS)
        except InputError as error:
            columns = {}
            errors.append(error)
        if not is_wanted(table, source) or len(columns) < len(TRACE_COLUMNS):
            readings.append(unused_table(table, "it is no trace" if is_wanted(table, source) else why_unwanted(source)))
            continue
        errors += _read_rows(table, columns, slots, findings)[:1]
        headings = {name: table.header[at] for name, at in columns.items()}
        unused = tuple(heading for heading in table.header if heading not in headings.values())
        readings.append(Reading(table.file, table.name, "demand", headings, unused, header=tuple(table.header)))
    if not slots:
        problem = "This is not a VM trace, which has the columns Timestamp and CPU usage [MHZ]."
        fix = "Move it out of the folder, or choose its columns (--trace-column usage=HEADING)."
        is_trace = any(reading.read_as for reading in readings)
        message = "The trace has no rows. Move it out of the folder." if is_trace else f"{problem} {fix}"
        raise errors[0] if errors else InputError(message, str(source.path))
    findings.readings = named_apart(readings)
    return Trace(np.fromiter(slots, np.int32), np.fromiter(map(fmean, slots.values()), np.float64), findings)


def _read_rows(
    table: Table, columns: dict[str, int], slots: dict[int, list[float]], findings: Findings
) -> list[InputError]:
    errors = []
    for number, cells in table.rows:
        if cells[columns["usage"]] == UNCALCULATED:
            raise uncalculated_error(table, number, columns["usage"])
        try:
            record = Record(table, columns, cells)
            usage = record.parse("usage", parse_number, table.decimals[columns["usage"]])
            if not 0 <= usage <= _MAX_MHZ:
                raise InputError(f"CPU usage cannot be {usage:g}. Enter the MHz in use.", column="usage")
            slots[int(record.parse("timestamp", parse_timestamp) // _SLOT_SECONDS)].append(usage)
        except InputError as error:
            errors.append(table.locate(error, number, columns))
            findings.skip_error(errors[-1])
    return errors
