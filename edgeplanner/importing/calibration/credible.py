"""The samples of delay logs that can be believed, as one-way times, pair by pair. Import and replay share this."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Flags, Ints
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import light_ms
from edgeplanner.domain.wording import counted
from edgeplanner.importing.calibration.link_log import LinkLog, numbered
from edgeplanner.importing.calibration.period import Period
from edgeplanner.importing.findings import Findings, ImportProgress, OnProgress
from edgeplanner.importing.identity import KnownSites
from edgeplanner.importing.options import Times
from edgeplanner.importing.readers.timestamps import DATE_ORDER_FIX, format_moment
from edgeplanner.importing.samples import Samples, read_samples
from edgeplanner.importing.sources import Source

# Each cause as the list of left-out rows gives it, and as a count of them reads.
_CAUSES = {
    "lost": ("No answer came.", "lost"),
    "negative": ("The time is negative, which points to a clock error.", "negative"),
    "zero": ("A time of 0 between two sites stands for a lost ping.", "reading 0 ms"),
    "light": ("The time is faster than light in fibre between the two sites.", "faster than light"),
    "undated": ("It has no timestamp that can be read.", "with no timestamp"),
}


class EmptyPeriod(InputError):
    """The log has nothing between the dates that were asked for."""


class LogRequest(NamedTuple):
    """Which logs to read, and how."""

    sources: Sequence[Source]
    times: Times | None = None
    period: Period = Period()
    needs_dates: bool = False
    percentile: float = 95.0  # chooses among columns such as p90, p99 and max


class PairLog(NamedTuple):
    """Every directed pair of sites that the logs name, with its credible samples as if it were a link."""

    site_count: int
    codes: Ints  # start × site_count + end, in rising order
    log: LinkLog
    lost: Ints  # by pair: samples that got no answer
    impossible: Ints  # by pair: samples that are negative or faster than light
    total: int  # samples in the period, credible or not
    is_halved: bool

    @property
    def ends(self) -> tuple[Ints, Ints]:
        return self.codes // self.site_count, self.codes % self.site_count

    def find(self, starts: Ints, ends: Ints) -> Ints:
        """The number of each pair, or -1."""
        codes = starts.astype(np.int64) * self.site_count + ends
        at = np.searchsorted(self.codes, codes).clip(max=len(self.codes) - 1)
        return np.where(self.codes[at] == codes, at, -1)

    def pair_of_links(self, starts: Ints, ends: Ints, usable: Flags | None = None) -> Ints:
        """The pair that speaks for each link, or -1. A link with no samples of its own takes the way back."""
        usable = np.r_[self.log.counts > 0 if usable is None else usable, False]
        there, back = self.find(starts, ends), self.find(ends, starts)
        return np.where(usable[there], there, np.where(usable[back], back, -1))

    def both_ways(self, counts: Ints, starts: Ints, ends: Ints) -> Ints:
        padded = np.r_[counts, 0]
        return padded[self.find(starts, ends)] + padded[self.find(ends, starts)] * (starts != ends)


def read_pair_log(request: LogRequest, known: KnownSites, findings: Findings, on_progress: OnProgress) -> PairLog:
    files = [_read(source, known, request, findings, on_progress) for source in request.sources]
    on_progress(ImportProgress("Screening the samples"))
    in_period = _in_period(files, request, findings)
    pair_codes = [
        file.start[at].astype(np.int64) * len(known) + file.end[at] for file, at in zip(files, in_period, strict=True)
    ]
    codes, pair_of = numbered(np.concatenate(pair_codes), len(known) ** 2)
    start, end = codes // len(known), codes % len(known)
    least = light_ms(known.lats[start], known.lons[start], known.lats[end], known.lons[end])

    parts, lost, impossible = [], np.zeros(len(codes), np.int64), np.zeros(len(codes), np.int64)
    pairs_by_file = np.split(pair_of, np.cumsum(list(map(len, in_period)))[:-1])
    for file, at, pair in zip(files, in_period, pairs_by_file, strict=True):
        scale = 0.5 if (request.times or file.times) == "round-trip" else 1.0
        delay, floor = file.delay[at] * scale, least[pair]
        faults = {
            "lost": file.lost[at],
            "negative": file.low[at] < 0,
        }
        faults["zero"] = (delay == 0) & (start != end)[pair] & ~faults["negative"]
        faults["light"] = (delay > 0) & (delay < floor) & ~faults["negative"]
        lost += np.bincount(pair[faults["lost"] | faults["zero"]], minlength=len(codes))
        impossible += np.bincount(pair[faults["negative"] | faults["light"]], minlength=len(codes))
        is_faulty = np.logical_or.reduce(list(faults.values()))
        if request.needs_dates or (request.period.is_bounded and _is_dated(file)):
            faults["undated"] = np.isnan(file.seconds[at]) & ~is_faulty
            is_faulty |= faults["undated"]
        _report(file, at, faults, findings)
        at, delay, floor = at[~is_faulty], delay[~is_faulty], floor[~is_faulty]
        low = file.low[at] * scale
        # One impossible ping in a row's minimum does not spoil its mean.
        low = np.where((low < floor) | (low <= 0), delay, low)
        high = file.high[at] * scale
        parts.append((pair[~is_faulty], file.seconds[at], delay, low, high, file.has_range[at], file.load[at]))
    log = LinkLog.sorted(len(codes), *map(np.concatenate, zip(*parts, strict=True)))
    is_halved = any((request.times or file.times) == "round-trip" for file in files)
    return PairLog(len(known), codes, log, lost, impossible, len(pair_of), is_halved)


def _read(
    source: Source, known: KnownSites, request: LogRequest, findings: Findings, on_progress: OnProgress
) -> Samples:
    try:
        file = read_samples(source, known, on_progress, request.percentile)
    except InputError as error:
        if DATE_ORDER_FIX not in error.problem or request.needs_dates or request.period.is_bounded:
            raise
        file = read_samples(replace(source, date_order="dmy"), known, on_progress, request.percentile)
        doubt = error.problem.replace(DATE_ORDER_FIX, "It was read day first.")
        findings.warnings.append(f"{source.path.name}: {doubt} {DATE_ORDER_FIX}")
    if not (request.times or file.times):
        problem = "Say whether its times are one-way or round-trip (--times). Pings are round trips."
        raise InputError(problem, str(source.path))
    findings.add(file.findings)
    has_own_en = np.array([site.is_ap and site.is_en for site in known.sites])
    if len(own := file.row[(file.start == file.end) & ~has_own_en[file.start]]):
        findings.skip(file.file, own.tolist(), "It is from a site to itself.")
    return file


def _is_dated(file: Samples) -> bool:
    return not np.isnan(file.seconds).all()


def _in_period(files: list[Samples], request: LogRequest, findings: Findings) -> list[Ints]:
    """The samples of each file that are not outside the period. Those with no timestamp are among them."""
    period, dated = request.period, list(filter(_is_dated, files))
    if not dated and (request.needs_dates or period.is_bounded):
        fix = "Add a column of dates, or name the one that it has (--delay-column timestamp=HEADING)."
        raise InputError(f"The log has no timestamps, so it cannot be placed in time. {fix}", files[0].file)
    chosen = [np.flatnonzero(~((file.seconds < period.since) | (file.seconds >= period.until))) for file in files]
    if period.is_bounded:
        if all(np.isnan(file.seconds[at]).all() for file, at in zip(files, chosen, strict=True)):
            first, last = min(np.nanmin(f.seconds) for f in dated), max(np.nanmax(f.seconds) for f in dated)
            span = f"It runs from {format_moment(first)} to {format_moment(last)}"
            problem = f"The log has no samples {period.words}. {span}. Choose dates in that range (--since, --until)."
            raise EmptyPeriod(problem, dated[0].file)
        outside = sum(len(file.row) for file in files) - sum(map(len, chosen))
        findings.notes.append(f"The log is used {period.words}, which leaves aside {counted(outside, 'sample')}.")
    return chosen


def _report(file: Samples, at: Ints, faults: dict[str, Flags], findings: Findings) -> None:
    counts = {name: int(np.count_nonzero(is_faulty)) for name, is_faulty in faults.items() if is_faulty.any()}
    for name in counts:
        findings.skip(file.file, np.unique(file.row[at[faults[name]]]).tolist(), _CAUSES[name][0])
    if not counts:
        return
    causes = ", ".join(f"{count:,} {_CAUSES[name][1]}" for name, count in counts.items())
    warning = f"{Path(file.file).name} has {sum(counts.values()):,} of {counted(len(at), 'sample')} left out: {causes}."
    if counts.get("light", 0) > len(at) / 4:
        warning += (
            " Check the sites' positions, and that the times are not halved by mistake (--times). "
            "If they are not in ms, give their unit (--delay-unit)."
        )
    findings.warnings.append(warning)
