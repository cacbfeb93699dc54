"""Any file of delays as samples between known sites. The statistics are left to the caller."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats
from edgeplanner.domain.errors import InputError
from edgeplanner.importing.findings import Findings, OnProgress
from edgeplanner.importing.identity import Indices, KnownSites
from edgeplanner.importing.readers.delays import read_measurements
from edgeplanner.importing.sources import Source


@dataclass(frozen=True, eq=False)
class Samples:
    """One entry for each measurement whose two ends are known. Times are ms as written, one-way or round-trip."""

    file: str
    row: Indices
    start: Indices  # into the known sites; the same as `end` for a site's own EN
    end: Indices
    seconds: Floats  # NaN with no timestamp
    delay: Floats  # the mean, the median or the only time
    low: Floats
    high: Floats
    has_range: Flags  # the entry gives its own worst time or spread, so it tells of a spike even alone
    lost: Flags  # no answer came, and the three times are NaN
    load: Floats  # NaN with no column for it
    times: Literal["round-trip"] | None  # what the format says of itself
    findings: Findings


def read_samples(source: Source, known: KnownSites, on_progress: OnProgress, percentile: float = 95.0) -> Samples:
    file = read_measurements(source, on_progress)
    findings = Findings()
    findings.add(file.findings)
    start, end, _ = known.resolve(file.labels, file.source, file.target)
    kept = (start >= 0) & (end >= 0)
    if not kept.any():
        raise InputError("It has no pair of the imported sites.", file.file)
    if not kept.all():
        findings.skip(file.file, file.row[~kept].tolist(), "It names a site that is not in the list.")
    kept &= ~(file.is_matrix & (start == end) & (file.low == 0))
    size, low = int(kept.sum()), file.low[kept]
    return Samples(
        file.file, file.row[kept], start[kept], end[kept], file.seconds[kept], low, low, file.high[kept],
        np.full(size, file.has_range), np.zeros(size, bool), np.full(size, np.nan), None, findings,
    )  # fmt: skip
