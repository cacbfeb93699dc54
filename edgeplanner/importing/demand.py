"""The demand of each AP, from VM traces, from its own row, or by default."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.provenance import Origin
from edgeplanner.domain.quantities import MAX_UNITS
from edgeplanner.domain.wording import counted
from edgeplanner.files.records import IdMatcher
from edgeplanner.importing.findings import Findings, ImportProgress, OnProgress, some_of
from edgeplanner.importing.options import DEFAULT_DEMAND, ImportOptions
from edgeplanner.importing.places import Place
from edgeplanner.importing.readers.traces import Trace, read_trace, trace_files
from edgeplanner.importing.sources import Source


def demands(
    aps: Sequence[Place], options: ImportOptions, findings: Findings, on_progress: OnProgress
) -> tuple[Floats, list[Origin]]:
    demand = np.array([place.numbers.get("demand", math.nan) for place in aps])
    origins: list[Origin] = ["given"] * len(aps)
    if fractions := np.count_nonzero(demand % 1 > 0):
        findings.notes.append(f"Workload moves in whole units, so it is rounded up at {counted(int(fractions), 'AP')}.")
    if options.traces:
        for at, mhz in _traced_mhz(aps, options.traces, options, findings, on_progress).items():
            demand[at], origins[at] = round(mhz / options.mhz_per_unit, 9), "measured"
            if demand[at] > MAX_UNITS:
                problem = f"{aps[at].name} would have a demand of {demand[at]:g}. Count more MHz as one unit."
                raise InputError(problem, str(options.traces))
        findings.notes.append(
            f"An AP's demand is percentile {options.trace_percentile:g} of its VMs' summed CPU use, at "
            f"{options.mhz_per_unit:g} MHz for one unit, rounded up."
        )
    demand = np.ceil(demand)
    missing = np.isnan(demand)
    if missing.any():
        usual, why = options.demand, ""
        if usual is None and not missing.all():
            usual, why = math.ceil(np.median(demand[~missing])), ", the median of the others"
        demand[missing] = usual = math.ceil(DEFAULT_DEMAND if usual is None else usual)
        findings.notes.append(
            f"Demand is {counted(usual, 'unit')}{why}, for {counted(int(missing.sum()), 'AP')} with none."
        )
        if options.demand is None:
            origins = ["default" if is_missing else origin for is_missing, origin in zip(missing, origins, strict=True)]
    return demand, origins


def _traced_mhz(
    aps: Sequence[Place], root: Path, options: ImportOptions, findings: Findings, on_progress: OnProgress
) -> dict[int, float]:
    files = trace_files(root)
    traces: list[Trace] = []
    loads = {}

    def show_share(progress: ImportProgress) -> None:
        on_progress(progress._replace(fraction=len(traces) / len(files)))

    for ap, own_files in _share_out(files, root, aps, findings).items():
        for file in own_files:
            source = options.trace_source or Source(
                file, encoding=options.sites.encoding, decimal=options.sites.decimal
            )
            traces.append(read_trace(replace(source, path=file), show_share))
            findings.add(traces[-1].findings)
        own = traces[-len(own_files) :]
        _, slot = np.unique(np.concatenate([trace.slots for trace in own]), return_inverse=True)
        total = np.bincount(slot, np.concatenate([trace.mhz for trace in own]))
        loads[ap] = float(np.percentile(total, options.trace_percentile, method="inverted_cdf"))
    return loads


def _share_out(files: list[Path], root: Path, aps: Sequence[Place], findings: Findings) -> dict[int, list[Path]]:
    """By the names of the folders, or of the files if all are named after APs, or else in turn."""
    index = {place.name: at for at, place in enumerate(aps)} | {place.id: at for at, place in enumerate(aps)}
    labels = IdMatcher(index)

    def owner(names: Sequence[str]) -> int | None:
        return next((index[label] for label in map(labels.find, names) if label), None)

    owners = [owner(file.relative_to(root).parts[:-1]) for file in files]
    if all(ap is None for ap in owners):
        owners = [owner([file.stem]) for file in files]
        # The data sets number their VMs, and a few of those numbers may be ids by chance.
        if None in owners and all(ap is None or file.stem.isdigit() for ap, file in zip(owners, files, strict=True)):
            owners = [turn % len(aps) for turn in range(len(files))]
            findings.warnings.append(
                f"The traces are not named after APs, so {counted(len(files), 'VM')} went to the APs in turn. "
                "To choose, put each AP's traces in a folder with its id as the name."
            )
    shares: dict[int, list[Path]] = {}
    for ap, file in zip(owners, files, strict=True):
        if ap is not None:
            shares.setdefault(ap, []).append(file)
    if strays := [file.relative_to(root) for ap, file in zip(owners, files, strict=True) if ap is None]:
        findings.warnings.append(f"These traces belong to no AP, and were not used: {some_of(strays, 20)}.")
    return shares
