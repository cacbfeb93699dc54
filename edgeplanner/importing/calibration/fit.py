"""Each link's minimum delay and largest spike, as percentiles of its samples, and Γ from how links spike together."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.importing.calibration.link_log import LinkLog
from edgeplanner.importing.calibration.windows import window_runs
from edgeplanner.importing.readers.timestamps import DAY_SECONDS

MINIMUM_PERCENTILE = 5

_FEWEST_TO_SPOT_A_FREAK = 8
_FREAK_HIGH_RATIO, _FREAK_LOW_RATIO = 10, 3
_FEWEST_WINDOWS = 5

_RECENT_SHARE = 0.25
_RECENT_SAMPLES = 40
_RECENT_SECONDS = 7 * DAY_SECONDS  # a whole week, so that a night or a weekend is not taken for a change
_CHANGE_DISTANCE = 0.2
_CHANGE_SIGNIFICANCE = 1.63  # Kolmogorov's critical value at 1%

_FEWEST_LOAD_SAMPLES = 21
_LOAD_SIGNIFICANCE = 3.0
_POLISH_ROUNDS = 3


class Ranked:
    """Values in rising order within each link, from which any percentile is read at once."""

    def __init__(self, log: LinkLog, values: Floats) -> None:
        self._counts, self._firsts = log.counts, log.firsts
        self._values = np.r_[values, np.nan]  # for the links with no samples
        for link in np.flatnonzero(log.counts > 1).tolist():
            self._values[log.span_of(link)].sort()

    def percentile(self, percentile: float) -> Floats:
        """By nearest rank, so it is a time that was really seen. Below 100, it passes over a lone freak."""
        counts = self._counts
        rank = np.ceil(counts * percentile / 100 - 1e-9).astype(np.int64).clip(min=1)
        if percentile < 100:
            many = counts >= _FEWEST_TO_SPOT_A_FREAK
            rank -= many & (rank == counts) & (self._at(counts) > _FREAK_HIGH_RATIO * self._at(counts - 1))
            rank += many & (rank == 1) & (self._at(rank) * _FREAK_LOW_RATIO < self._at(rank + 1))
        return self._at(rank)

    def _at(self, rank: Ints) -> Floats:
        return self._values[np.where((rank > 0) & (rank <= self._counts), self._firsts + rank - 1, -1)]


class LinkFit(NamedTuple):
    """One-way ms for each link, and NaN where the log does not say."""

    delay_ms: Floats
    spike_ms: Floats

    def filled_from(self, other: LinkFit) -> LinkFit:
        return LinkFit(*(np.where(np.isnan(own), theirs, own) for own, theirs in zip(self, other, strict=True)))


def fit_links(log: LinkLog, current: LinkLog, percentile: float) -> LinkFit:
    """The minimum is that of the link as it is now. The worst case also remembers what it did before it changed."""
    least = Ranked(current, current.low).percentile(min(MINIMUM_PERCENTILE, percentile))
    worst = Ranked(log, log.high).percentile(percentile)
    if current is not log:
        worst = np.fmax(worst, Ranked(current, current.high).percentile(percentile))
    tells_of_spikes = (log.counts > 1) | (np.bincount(log.link, log.has_range, log.link_count) > 0)
    return LinkFit(least, np.where(tells_of_spikes, np.maximum(worst - least, 0), np.nan))


def since_last_change(log: LinkLog) -> LinkLog:
    """A link whose recent samples are clearly unlike its earlier ones, as after a new route, keeps only those."""
    kept = np.ones(len(log.link), bool)
    for link in np.flatnonzero(log.counts >= 2 * _RECENT_SAMPLES).tolist():
        span = log.span_of(link)
        seconds, delay = log.seconds[span], log.delay[span]
        length = seconds[-1] - seconds[0]
        if not length >= 2 * _RECENT_SECONDS:
            continue
        start = seconds[-1] - max(_RECENT_SHARE * length, _RECENT_SECONDS)
        earlier = min(int(np.searchsorted(seconds, start)), len(seconds) - _RECENT_SAMPLES)
        if _differ(delay[:earlier], delay[earlier:]):
            kept[span.start : span.start + earlier] = False
    return log.where(kept)


def _differ(first: Floats, second: Floats) -> bool:
    """The two-sample Kolmogorov–Smirnov test. In a dense log any trifle is significant, so it must be large too."""
    first, second = np.sort(first), np.sort(second)
    points = np.r_[first[:: len(first) // 200 + 1], second[:: len(second) // 200 + 1]]
    below = [np.searchsorted(values, points, "right") / len(values) for values in (first, second)]
    by_chance = _CHANGE_SIGNIFICANCE * np.sqrt(1 / len(first) + 1 / len(second))
    return bool(np.abs(below[0] - below[1]).max() > max(by_chance, _CHANGE_DISTANCE))


def load_slopes(log: LinkLog) -> Floats:
    """The ms that a unit of load adds to each link: 0 if it has no clear effect, and NaN if the log cannot tell.

    This is Tukey's resistant line, through the medians of the least and the most loaded thirds of the samples.
    """
    slopes = np.full(log.link_count, np.nan)
    loaded = log.where(log.load >= 0)
    for link in np.flatnonzero(loaded.counts >= _FEWEST_LOAD_SAMPLES).tolist():
        load, delay = loaded.load[loaded.span_of(link)], loaded.delay[loaded.span_of(link)]
        light, heavy = load <= np.quantile(load, 1 / 3), load >= np.quantile(load, 2 / 3)
        run = np.median(load[heavy]) - np.median(load[light])
        if run > 0:
            rise, rest = 0.0, delay
            for _ in range(_POLISH_ROUNDS):
                rise += np.median(rest[heavy]) - np.median(rest[light])
                rest = delay - rise / run * load
            # The standard error of the difference of two medians, each of a third, from the median deviation.
            error = 4.55 * np.median(np.abs(rest - np.median(rest))) / np.sqrt(len(load))
            slopes[link] = rise / run if rise > _LOAD_SIGNIFICANCE * error else 0.0
    return slopes


def without_load(log: LinkLog, slopes: Floats, least_ms: Floats) -> LinkLog:
    """The samples as they would be on an idle link, so that the model does not count their load twice."""
    added = np.nan_to_num(slopes[log.link] * log.load.clip(min=0))
    idle = {name: np.maximum(getattr(log, name) - added, least_ms[log.link]) for name in ("delay", "low", "high")}
    return replace(log, **idle)


def share_spiking_together(log: LinkLog, fit: LinkFit, percentile: float) -> float | None:
    """A percentile, over windows of time, of the mean share of its largest spike that a link shows."""
    log = log.where(~np.isnan(log.seconds))
    steps = np.diff(log.seconds)[np.diff(log.link) == 0]
    if not np.any(steps > 0):
        return None
    # A window is one round of measurements, so that it sees most links once.
    width = min(float(np.median(steps[steps > 0])), DAY_SECONDS)
    window, firsts = window_runs(replace(log, seconds=log.seconds - log.seconds.min()), width)
    link = log.link[firsts]
    excess, spike = np.maximum.reduceat(log.high, firsts) - fit.delay_ms[link], fit.spike_ms[link]
    share = np.divide(excess, spike, out=np.zeros(len(link)), where=spike > 0).clip(0, 1)
    _, slot = np.unique(window[firsts], return_inverse=True)
    seen, total = np.bincount(slot), np.bincount(slot, share)
    full: Flags = seen >= np.count_nonzero(log.counts) / 2
    if np.count_nonzero(full) < _FEWEST_WINDOWS:
        return None
    return float(np.percentile(total[full] / seen[full], percentile, method="inverted_cdf"))
