"""The percentile at which a promised delay holds as often as asked, found by trying it on later parts of the log.

A link's own percentile is not enough. A plan picks the links that looked best, which then tend to do worse; a window's
mean varies less than one sample does; and networks change.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.importing.calibration.fit import MINIMUM_PERCENTILE, LinkFit, Ranked, since_last_change
from edgeplanner.importing.calibration.link_log import LinkLog
from edgeplanner.importing.calibration.windows import WindowMeans, ap_windows, window_means

PERCENTILES = np.arange(20, 201) / 2
_SPLITS = (0.5, 0.625, 0.75, 0.875)  # the share of the log's time that each trial is fitted on
_FEWEST_TO_FIT = 10
_FEWEST_LATER_WINDOWS = 5

# The workloads that plans might give the links, were they fitted like this.
Router = Callable[[LinkFit], list[Floats]]


class Backtest(NamedTuple):
    """How often the promise held on the later part of each trial, at `percentile`."""

    percentile: float
    held: float
    lowest: float
    highest: float
    scored: int  # AP-windows
    margin: float  # two standard errors of `held`


class _Trial(NamedTuple):
    """Later windows, AP by AP, summed over the likely plans."""

    held: Floats  # a column for each of PERCENTILES
    scored: Floats
    plans: int


def fit_for_coverage(current: LinkLog, percentile: float) -> LinkFit:
    """The promise is about mean delays, so a row's own worst time plays no part."""
    least = Ranked(current, current.low).percentile(MINIMUM_PERCENTILE)
    return _with_spikes(current, least, Ranked(current, current.delay).percentile(percentile))


def _with_spikes(log: LinkLog, least: Floats, worst: Floats) -> LinkFit:
    """A link with few samples has not shown its spikes yet, and gets at least the usual one."""
    spike, is_known = np.maximum(worst - least, 0), log.counts >= _FEWEST_TO_FIT
    usual = np.median(spike[is_known]) if is_known.any() else 0.0
    return LinkFit(least, np.where(is_known, spike, np.maximum(spike, usual)))


def backtest(
    log: LinkLog, link_ap: Ints, route: Router, coverage: float, width: float, on_fraction: Callable[[float], None]
) -> Backtest | None:
    """None if the log is too short to tell. All samples must have timestamps."""
    first, last = log.seconds.min() // width, log.seconds.max() // width + 1
    trials = []
    for done, share in enumerate(_SPLITS):
        on_fraction(done / len(_SPLITS))
        split = np.floor(first + share * (last - first)) * width
        earlier, later = since_last_change(log.where(log.seconds < split)), log.where(log.seconds >= split)
        if earlier.counts.max() >= _FEWEST_TO_FIT and last - split / width >= _FEWEST_LATER_WINDOWS:
            trials.append(_trial(earlier, window_means(later, width), link_ap, route, coverage))
    trials = [trial for trial in trials if trial.scored.any()]
    scored = max((int(trial.scored.sum()) // trial.plans for trial in trials), default=0)
    if scored * (1 - coverage) < 2:  # too few to see the promise fail even twice
        return None
    shares = np.array([trial.held.sum(axis=0) / trial.scored.sum() for trial in trials])
    pooled = shares.mean(axis=0)
    at = int(np.argmax(pooled >= min(coverage, pooled.max()) - 1e-12))
    margin = _margin(np.sum([trial.held[:, at] for trial in trials], 0), np.sum([trial.scored for trial in trials], 0))
    return Backtest(float(PERCENTILES[at]), float(pooled[at]), shares[:, at].min(), shares[:, at].max(), scored, margin)


def _margin(held: Floats, scored: Floats) -> float:
    """A changed route breaks one AP's promise for weeks on end, so the evidence is counted in APs, not in windows."""
    count = np.count_nonzero(scored)
    misses = held - scored * held.sum() / scored.sum()
    return float(2 * np.sqrt((misses**2).sum() * count / max(count - 1, 1)) / scored.sum())


def _trial(earlier: LinkLog, later: WindowMeans, link_ap: Ints, route: Router, coverage: float) -> _Trial:
    least, ranked = Ranked(earlier, earlier.low).percentile(MINIMUM_PERCENTILE), Ranked(earlier, earlier.delay)
    worst = [least + _with_spikes(earlier, least, ranked.percentile(each)).spike_ms for each in PERCENTILES]
    ap_count = int(link_ap.max()) + 1
    held, scored, plans = np.zeros((ap_count, len(PERCENTILES))), np.zeros(ap_count), 0
    for workload in route(_with_spikes(earlier, least, ranked.percentile(100 * coverage))):
        is_judged = (workload > 0) & (earlier.counts > 0) & (np.bincount(later.link, minlength=len(link_ap)) > 0)
        if not is_judged.any():
            continue
        means = later.where(is_judged[later.link])
        windows, judged = ap_windows(means, link_ap), np.flatnonzero(is_judged)
        promises = np.array([np.bincount(link_ap[judged], workload[judged] * each[judged]) for each in worst]).T
        totals = windows.by_ap(windows.sum(workload[means.link] * means.delay), len(promises))
        for ap, (own_totals, own_promises) in enumerate(zip(totals, promises, strict=True)):
            held[ap] += np.searchsorted(np.sort(own_totals), own_promises * (1 + 1e-9), "right")
        scored, plans = scored + np.bincount(windows.ap, minlength=ap_count), plans + 1
    return _Trial(held, scored, plans)
