"""Each link's minimum delay and largest spike from its measurements, and Γ from how links spike together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import distance_km
from edgeplanner.domain.wording import counted
from edgeplanner.files.cells import quoted
from edgeplanner.files.records import IdMatcher
from edgeplanner.importing.findings import Findings, OnProgress, some_of
from edgeplanner.importing.options import ImportOptions
from edgeplanner.importing.places import Place
from edgeplanner.importing.readers.delays import Measurements, read_measurements

_LONGEST_WINDOW_SECONDS = 86_400
_FEWEST_WINDOWS = 5
_NEVER_INSTANT_KM = 100  # light in fibre takes half a millisecond, which no longer rounds to 0


class Measured(NamedTuple):
    """One-way ms for each link, NaN where the files do not say."""

    delay_ms: Floats
    spike_ms: Floats
    uncertainty_budget: float | None


class _Samples(NamedTuple):
    link: Ints
    is_reverse: Ints
    low: Floats
    high: Floats
    seconds: Floats
    has_range: Flags


def measure_links(
    places: Sequence[Place],
    starts: Ints,
    ends: Ints,
    options: ImportOptions,
    findings: Findings,
    on_progress: OnProgress,
) -> Measured:
    """Links run from `places[starts]` to `places[ends]`. A link with no times of its own takes the way back."""
    if options.times is None:
        problem = "Say whether its times are one-way or round-trip (--times). Pings are round trips."
        raise InputError(problem, str(options.delays[0].path))
    files = [read_measurements(source, on_progress) for source in options.delays]
    parts = [_link_samples(file, places, starts * len(places) + ends, findings) for file in files]
    samples = _Samples(*map(np.concatenate, zip(*parts, strict=True)))
    has_forward = np.bincount(samples.link[samples.is_reverse == 0], minlength=len(starts)) > 0
    used = (samples.is_reverse == 0) | ~has_forward[samples.link]
    link, _, low, high, seconds, has_range = (values[used] for values in samples)

    counts = np.bincount(link, minlength=len(starts))
    least, worst = np.full(len(starts), np.nan), np.full(len(starts), np.nan)
    np.fmin.at(least, link, low)
    # The nearest rank, so that the worst case is a time that was really seen.
    rank = np.ceil(counts * options.delay_percentile / 100 - 1e-9).astype(np.int64) - 1
    worst[counts > 0] = high[np.lexsort((high, link))][(counts.cumsum() - counts + rank)[counts > 0]]
    spike = np.where((counts > 1) | (np.bincount(link, has_range, len(starts)) > 0), worst - least, np.nan)

    halved = ", halved from round trips" if options.times == "round-trip" else ""
    findings.notes.append(
        f"Delays are measured on {np.count_nonzero(counts):,} of {counted(len(starts), 'link')}{halved}, with "
        f"percentile {options.delay_percentile:g} as the worst case. They use {len(link):,} of "
        f"{counted(sum(len(file.row) for file in files), 'measurement')}; the others are skipped, or are for pairs or "
        "directions that are not links."
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(spike[link] > 0, np.clip((high - least[link]) / spike[link], 0, 1), 0)
    timed = ~np.isnan(seconds)
    together = _spiking_together(link[timed], share[timed], seconds[timed], options.delay_percentile)
    if together is None and timed.any():
        findings.notes.append("The timestamps are too few, or overlap too little, to suggest Γ.")
    scale = 0.5 if options.times == "round-trip" else 1.0
    return Measured(least * scale, spike * scale, None if together is None else round(together * len(starts), 1))


def _link_samples(file: Measurements, places: Sequence[Place], link_codes: Ints, findings: Findings) -> _Samples:
    findings.add(file.findings)
    place_of = _match_labels(file, places)
    start, end = place_of[file.source], place_of[file.target]
    _report_unusable(file, start, end, findings)
    usable = np.flatnonzero((start >= 0) & (end >= 0) & (start != end))
    usable = usable[~_lost(file, usable, places, start, end, findings)]
    start, end = start[usable], end[usable]
    order = np.argsort(link_codes)
    found = []
    for is_reverse, codes in enumerate((start * len(places) + end, end * len(places) + start)):
        link = order[np.searchsorted(link_codes, codes, sorter=order).clip(max=len(order) - 1)]
        hits = link_codes[link] == codes
        kept = usable[hits]
        times = file.low[kept], file.high[kept], file.seconds[kept]
        found.append((link[hits], np.full(len(kept), is_reverse), *times, np.full(len(kept), file.has_range)))
    return _Samples(*map(np.concatenate, zip(*found, strict=True)))


def _match_labels(file: Measurements, places: Sequence[Place]) -> Ints:
    """The place that each label is the id of, or else the only one that has it as its name, or -1."""
    name_counts = Counter(place.name for place in places)
    by_id = {place.id: at for at, place in reversed(list(enumerate(places)))}
    by_name = {place.name: at for at, place in enumerate(places) if name_counts[place.name] == 1}
    ids, names = IdMatcher(by_id), IdMatcher(by_name)
    matched = [by_id.get(ids.find(label) or "", by_name.get(names.find(label) or "", -1)) for label in file.labels]
    place_of = np.array(matched, np.int64)
    if not np.any((place_of[file.source] >= 0) & (place_of[file.target] >= 0)):
        problem = f"It has no pair of the imported sites. It names {some_of(map(quoted, file.labels), 3)}"
        ours = some_of((quoted(place.id) for place in places), 3)
        fix = "Use the sites' ids or names, in the columns source and destination, or across the top of a matrix."
        raise InputError(f"{problem}, and the sites' ids are {ours}. {fix}", file.file)
    return place_of


def _report_unusable(file: Measurements, start: Ints, end: Ints, findings: Findings) -> None:
    unknown = np.flatnonzero((start < 0) | (end < 0))
    culprit = np.where(start[unknown] < 0, file.source[unknown], file.target[unknown])
    order = np.argsort(culprit, kind="stable")
    labels, firsts = np.unique(culprit[order], return_index=True)
    for label, rows in zip(labels.tolist(), np.split(file.row[unknown[order]], firsts[1:]), strict=False):
        reason = f"{quoted(file.labels[label])} is not the id or the name of one site in the list."
        findings.skip(file.file, np.unique(rows).tolist(), reason)
    if len(labels):
        named = some_of(quoted(file.labels[label]) for label in labels.tolist())
        findings.warnings.append(f"{Path(file.file).name} names sites that are not in the list: {named}.")
    own = file.row[(start == end) & (start >= 0)]
    if len(own) and not file.is_matrix:
        findings.skip(file.file, own.tolist(), "It is from a site to itself.")


def _lost(file: Measurements, rows: Ints, places: Sequence[Place], start: Ints, end: Ints, findings: Findings) -> Flags:
    """Tools write 0 for a ping that got no answer. As a delay, it would make a dead link the best one."""
    lost = file.low[rows] == 0
    if lost.any():
        lats, lons = np.array([(place.lat, place.lon) for place in places]).T
        one, other = start[rows[lost]], end[rows[lost]]
        lost[lost] = distance_km(lats[one], lons[one], lats[other], lons[other]) > _NEVER_INSTANT_KM
    if lost.any():
        reason = f"A time of 0 between sites over {_NEVER_INSTANT_KM} km apart stands for a lost ping."
        findings.skip(file.file, np.unique(file.row[rows[lost]]).tolist(), reason)
        times = counted(int(lost.sum()), "time")
        findings.warnings.append(f"{Path(file.file).name} has {times} of 0 between distant sites, left out as lost.")
    return lost


def _spiking_together(link: Ints, share: Floats, seconds: Floats, percentile: float) -> float | None:
    """A percentile, over windows of time, of the mean share of its largest spike that a link shows."""
    order = np.lexsort((seconds, link))
    link, share, seconds = link[order], share[order], seconds[order]
    steps = np.diff(seconds)[np.diff(link) == 0]
    if not np.any(steps > 0):
        return None
    # A window is one round of measurements, so that it sees most links once.
    width = min(float(np.median(steps[steps > 0])), _LONGEST_WINDOW_SECONDS)
    window = ((seconds - seconds.min()) // width).astype(np.int64)
    firsts = np.flatnonzero(np.r_[True, (np.diff(link) != 0) | (np.diff(window) != 0)])
    _, slot = np.unique(window[firsts], return_inverse=True)
    seen, total = np.bincount(slot), np.bincount(slot, np.maximum.reduceat(share, firsts))
    full = seen >= len(np.unique(link)) / 2
    if np.count_nonzero(full) < _FEWEST_WINDOWS:
        return None
    return float(np.percentile(total[full] / seen[full], percentile, method="inverted_cdf"))
