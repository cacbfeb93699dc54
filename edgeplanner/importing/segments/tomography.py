"""The spikes of segments, from the spikes that were measured from end to end across them.

A path's spike is fitted as (Σ spikeᵠ)^(1/q) over its segments. Spikes that come together add up, which is q = 1. The
more they come apart, the more a percentile of the path is that of its worst segment, which is a large q.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import networkx as nx
import numpy as np

from edgeplanner.domain.arrays import Flags, Floats, Ints

_POWERS = (1.0, 1.5, 2.0, 4.0, 16.0)
_ROUNDS = 300
_FLOOR_MS = 0.01
# Errors are logarithms of measured over fitted. Past these they pull no harder, so one odd pair moves little. A path
# that is rougher than its segments may have trouble of its own, but nothing explains a calmer one, which counts more.
_MOST_PULL = (-0.3, 0.1)
_CLEARLY_BETTER = 0.9
_FILL_ROUNDS = 30
_NOISE = 1e-6


class Crossings(NamedTuple):
    """One entry for each segment of each path."""

    path: Ints
    segment: Ints
    path_count: int
    segment_count: int

    @classmethod
    def of(cls, paths: Sequence[Sequence[int]], segment_count: int) -> Crossings:
        path = np.repeat(np.arange(len(paths)), [len(each) for each in paths]).astype(np.int64)
        return cls(path, np.fromiter(chain.from_iterable(paths), np.int64), len(paths), segment_count)

    def along_paths(self, of_segments: Floats) -> Floats:
        return np.bincount(self.path, of_segments[self.segment], self.path_count).astype(np.float64)

    def across_segments(self, of_paths: Floats) -> Floats:
        return np.bincount(self.segment, of_paths[self.path], self.segment_count).astype(np.float64)

    @property
    def counts(self) -> Ints:
        """How many paths cross each segment."""
        return np.bincount(self.segment, minlength=self.segment_count)

    @property
    def is_crossed(self) -> Flags:
        return self.counts > 0


def fit_spikes(crossings: Crossings, measured_ms: Floats, weights: Floats) -> Floats:
    """NaN for a segment that no path crosses. Segments that are always crossed together share equally."""
    best, least = np.empty(0), np.inf
    for power in _POWERS:
        spikes, misfit = _fit(crossings, np.log(measured_ms + _FLOOR_MS), weights, power)
        if misfit < _CLEARLY_BETTER * least - _NOISE:
            best, least = spikes, misfit
    return np.where(crossings.is_crossed, np.maximum(best - _FLOOR_MS, 0), np.nan)


def _fit(crossings: Crossings, target: Floats, weights: Floats, power: float) -> tuple[Floats, float]:
    """Each round moves a segment by the mean error of its paths, weighted by its share in each. That keeps it ≥ 0."""
    path, segment, _, count = crossings
    even = target - np.log(crossings.along_paths(np.ones(count))) / power
    logs = crossings.across_segments(weights * even) / np.maximum(crossings.across_segments(weights), _NOISE)
    for _ in range(_ROUNDS):
        powers = np.exp(power * logs)
        totals = crossings.along_paths(powers)
        errors = target - np.log(totals) / power
        pulls = errors.clip(*_MOST_PULL)
        shares = (weights / totals)[path] * powers[segment]
        steps = np.bincount(segment, shares * pulls[path], count) / (np.bincount(segment, shares, count) + 1e-300)
        logs = np.maximum(logs + steps, np.log(_FLOOR_MS / 10))
    huber = pulls * (errors - pulls / 2)
    return np.exp(logs), float(np.average(huber, weights=weights))


def within(crossings: Crossings, spikes_ms: Floats, most_ms: Floats) -> Floats:
    """As much of each spike as fits, if no path's sum may pass its `most_ms`."""
    taken = np.zeros(len(spikes_ms))
    is_open = spikes_ms > 0
    for _ in range(_FILL_ROUNDS):
        wanted = (spikes_ms - taken) * is_open
        room, asked = np.maximum(most_ms - crossings.along_paths(taken), 0), crossings.along_paths(wanted)
        fitting = np.divide(room, asked, out=np.ones(len(room)), where=asked > room)
        share = np.ones(len(spikes_ms))
        np.minimum.at(share, crossings.segment, fitting[crossings.path])
        taken += share * wanted
        is_open &= share > _NOISE
    return taken


def confounded(crossings: Crossings) -> list[list[int]]:
    """Groups of crossed segments among which a spike could be moved with no path the wiser: the null space."""
    crossed = np.flatnonzero(crossings.is_crossed)
    matrix = np.zeros((crossings.path_count, len(crossed)), np.float32)
    matrix[crossings.path, np.searchsorted(crossed, crossings.segment)] = 1
    values, vectors = np.linalg.eigh((matrix.T @ matrix).astype(np.float64))
    null = vectors[:, values < _NOISE]
    tied = np.argwhere(np.triu(np.abs(null @ null.T) > _NOISE, 1))
    return sorted(sorted(group) for group in nx.connected_components(nx.Graph(crossed[tied].tolist())))
