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
from edgeplanner.files.cells import parse_number
from edgeplanner.files.records import Record
from edgeplanner.files.table_reader import find_columns, open_table
from edgeplanner.importing.columns import TRACE_COLUMNS
from edgeplanner.importing.findings import Findings, ImportProgress, OnProgress
from edgeplanner.importing.options import Source
from edgeplanner.importing.readers.remembered import remembered
from edgeplanner.importing.readers.timestamps import parse_timestamp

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
    found = (file for file in path.rglob("*") if file.suffix.lower() in _SUFFIXES and file.is_file())
    files = sorted(file for file in found if not file.name.startswith((".", "~$")))
    if not files:
        raise InputError("The folder holds no VM traces. Choose one with a CSV file for each VM.", str(path))
    return files


@remembered(files_kept=2000)
def read_trace(source: Source, on_progress: OnProgress) -> Trace:
    path, findings = source.path, Findings()
    on_progress(ImportProgress(f"Reading {path.name}"))
    slots: dict[int, list[float]] = defaultdict(list)
    first_error = None
    with open_table(path, TRACE_COLUMNS, encoding=source.encoding, decimal=source.decimal) as table:
        columns = find_columns(table.header, TRACE_COLUMNS)
        if len(columns) < len(TRACE_COLUMNS):
            problem = "This is not a VM trace, which has the columns Timestamp and CPU usage [MHZ]."
            raise InputError(f"{problem} Move it out of the folder, or rename its columns.", str(path))
        for number, cells in table.rows:
            try:
                record = Record(table, columns, cells)
                usage = record.parse("usage", parse_number, table.decimals[columns["usage"]])
                if not 0 <= usage <= _MAX_MHZ:
                    raise InputError(f"CPU usage cannot be {usage:g}. Enter the MHz in use.", column="usage")
                slots[int(record.parse("timestamp", parse_timestamp) // _SLOT_SECONDS)].append(usage)
            except InputError as error:
                located = table.locate(error, number, columns)
                first_error = first_error or located
                findings.skip_error(located)
    if not slots:
        raise first_error or InputError("The trace has no rows. Move it out of the folder.", str(path))
    return Trace(np.fromiter(slots, np.int32), np.fromiter(map(fmean, slots.values()), np.float64), findings)
