"""The delay and the spike of a pair that nobody measured, from the pairs of this network that were measured."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints

FEWEST_PAIRS = 6

# An estimate is no better than this share of like pairs turned out, so that a plan does not flee to the unknown.
_CAUTION = 0.75
_SITE_PRIOR_PAIRS = 2
_POLISH_ROUNDS = 5
_MOST_LINE_POINTS = 600
_LEAST_MS = 0.01


class SitePairs(NamedTuple):
    start: Ints
    end: Ints
    length: Floats  # anything that delay grows with, such as km


def estimate_delays(known: SitePairs, delay_ms: Floats, wanted: SitePairs) -> Floats:
    """A line through the measured delays, times a factor for each end, since some sites are slow to everywhere."""
    offset, slope = _resistant_line(known.length, delay_ms)
    least = max(float(delay_ms.min()), _LEAST_MS)
    on_line, wanted_on_line = (np.maximum(offset + slope * pairs.length, least) for pairs in (known, wanted))
    return wanted_on_line * _cautious_factors(known, np.maximum(delay_ms, _LEAST_MS) / on_line, wanted)


def estimate_spikes(known: SitePairs, spike_ms: Floats, wanted: SitePairs) -> Floats:
    """Spikes depend on the ends, and hardly on the distance."""
    return _cautious_factors(known, spike_ms + _LEAST_MS, wanted) - _LEAST_MS


def _resistant_line(x: Floats, y: Floats) -> tuple[float, float]:
    """The Theil–Sen line: the median slope between pairs of points."""
    some = np.argsort(x, kind="stable")[:: len(x) // _MOST_LINE_POINTS + 1]
    run, rise = x[some] - x[some, None], y[some] - y[some, None]
    slope = max(float(np.median(rise[run > 0] / run[run > 0])), 0.0) if np.any(run > 0) else 0.0
    return float(np.median(y - slope * x)), slope


def _cautious_factors(known: SitePairs, factors: Floats, wanted: SitePairs) -> Floats:
    """Median polish of the factors' logarithms into an effect for each site, plus a high quantile of what is left."""
    logs = np.log(factors)
    sites = np.r_[known.start, known.end]
    effect = np.zeros(max(sites.max(), wanted.start.max(initial=0), wanted.end.max(initial=0)) + 1)
    counts = np.bincount(sites, minlength=len(effect))
    seen, middle = counts > 0, np.cumsum(counts) - counts + (counts - 1) / 2
    rest = logs
    for _ in range(_POLISH_ROUNDS):
        both_ends = np.tile(rest - np.median(rest), 2)
        ranked = both_ends[np.lexsort((both_ends, sites))]
        medians = (ranked[np.floor(middle[seen]).astype(int)] + ranked[np.ceil(middle[seen]).astype(int)]) / 2
        effect[seen] += medians / 2  # each end takes half
        rest = logs - effect[known.start] - effect[known.end]
    # A site counts as quick only as far as it has the pairs to show it.
    effect = np.maximum(effect, effect * counts / (counts + _SITE_PRIOR_PAIRS))
    return np.exp(effect[wanted.start] + effect[wanted.end] + np.quantile(rest, _CAUTION))
