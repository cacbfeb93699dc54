"""Any file of delays as samples between known sites. The statistics are left to the caller."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats
from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import quoted
from edgeplanner.importing.findings import Findings, OnProgress, some_of
from edgeplanner.importing.identity import AMBIGUOUS, UNKNOWN, Indices, KnownSites
from edgeplanner.importing.readers.delays import Measurements, Part, read_measurements
from edgeplanner.importing.readers.remembered import Memory
from edgeplanner.importing.readers.time_cells import Entries
from edgeplanner.importing.sources import Source

_USUAL_PERCENTILE = 95.0
_DETAILED_ROWS = 2000
_FAULTS = {
    UNKNOWN: ("is not the id or the name of a site in the list", "names sites that are not in the list"),
    AMBIGUOUS: ("fits several sites in the list. Name the site by its id", "has names that fit several sites"),
}
_usual: Memory[Measurements] = Memory(files_kept=4)
_by_percentile: Memory[Measurements] = Memory(files_kept=4)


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


def read_samples(
    source: Source, known: KnownSites, on_progress: OnProgress, percentile: float = _USUAL_PERCENTILE
) -> Samples:
    """`percentile` chooses among columns such as p90, p99 and max."""

    def recall(memory: Memory[Measurements], wanted: float) -> Measurements:
        return memory.recall(
            source, lambda: read_measurements(source, known, wanted, on_progress), (known.fingerprint, wanted)
        )

    file = recall(_usual, _USUAL_PERCENTILE)
    if file.has_percentiles and percentile != _USUAL_PERCENTILE:
        file = recall(_by_percentile, percentile)
    findings = Findings()
    findings.add(file.findings)
    parts = [_between_sites(part, file.labels, known, findings) for part in file.parts]
    entries = parts[0] if len(parts) == 1 else {name: np.concatenate([p[name] for p in parts]) for name in parts[0]}
    if not len(entries["row"]):
        raise _no_pair_error(source, file, known)
    name = file.parts[0].file if len(parts) == 1 else str(source.path)
    return Samples(name, **entries, times="round-trip" if file.is_round_trip else None, findings=findings)


def _between_sites(part: Part, labels: list[str], known: KnownSites, findings: Findings) -> Entries:
    entries = dict(part.entries)
    source, target, name = entries.pop("source"), entries.pop("target"), Path(part.file).name
    start, end, namings = known.resolve(labels, source, target)
    if namings and (note := f"{name} names sites by their {some_of(namings)}.") not in findings.notes:
        findings.notes.append(note)
    worst = np.where((start == UNKNOWN) | (end == UNKNOWN), UNKNOWN, np.minimum(start, end))
    for fault, (of_label, of_file) in _FAULTS.items():
        if not len(faulty := np.flatnonzero(worst == fault)):
            continue
        culprit = np.where(start[faulty] == fault, source[faulty], target[faulty])
        rows, firsts = np.unique(entries["row"][faulty], return_index=True)
        cause = f"One end {of_label}."
        for row, label in zip(rows[:_DETAILED_ROWS].tolist(), culprit[firsts].tolist(), strict=False):
            findings.skip_one(part.file, row, cause, f"{quoted(labels[label])} {of_label}.")
        findings.skip(part.file, rows[_DETAILED_ROWS:].tolist(), cause)
        named = some_of(quoted(labels[label]) for label in np.unique(culprit).tolist())
        findings.warnings.append(f"{name} {of_file}: {named}.")
    kept = worst >= 0
    if part.is_matrix:
        kept &= ~((start == end) & ~(entries["low"] > 0))  # a diagonal of zeros or crosses is no measurement
    entries |= {"start": start, "end": end}
    return entries if kept.all() else {field: values[kept] for field, values in entries.items()}


def _no_pair_error(source: Source, file: Measurements, known: KnownSites) -> InputError:
    strangers = [label for label in file.labels[:1000] if not known.mentions(label)]
    if not strangers:
        problem = "It has no pair of the imported sites: each of its names fits several, or is paired with itself."
        return InputError(f"{problem} Name the sites by ids that differ.", str(source.path))
    ours = some_of((quoted(site.id) for site in known.sites), 3)
    problem = f"It has no pair of the imported sites. It names {some_of(map(quoted, strangers), 3)}"
    fix = "Add its names or addresses to the site list, in a column such as host"
    if file.is_round_trip:
        fix += ", or say which site measured (--delays-from SITE)"
    else:
        fix += ", or choose other columns (--delay-column source=HEADING)"
    return InputError(f"{problem}, and the sites' ids are {ours}. {fix}.", str(source.path))
