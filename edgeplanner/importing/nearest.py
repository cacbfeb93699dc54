"""Near neighbours on the globe, without a distance for every pair."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.files.raw_rows import OnFraction

_CLUSTER_ROUNDS = 12
_MEAN_ROUNDS = 4
_CLUSTER_SAMPLE = 10_000
_DIRECT_PAIRS = 20_000


class Located(Protocol):
    @property
    def lat(self) -> float: ...
    @property
    def lon(self) -> float: ...


def positions(places: Sequence[Located]) -> Floats:
    """A row of latitude and longitude for each place."""
    return np.array([(place.lat, place.lon) for place in places], np.float64).reshape(-1, 2)


def nearest(origins: Floats, targets: Floats, count: int, on_fraction: OnFraction = lambda _: None) -> Ints:
    """For each origin, the indices of the `count` nearest targets, nearest first."""
    return _query(_in_space(origins), _in_space(targets), count, on_fraction)


def spread_out(points: Floats, count: int, on_fraction: OnFraction) -> Ints:
    """The indices of up to `count` points that lie in the middles of clusters, by seeded k-medians."""
    random = np.random.default_rng(0)
    space = everywhere = _in_space(points)
    if len(space) > _CLUSTER_SAMPLE:
        space = random.choice(space, _CLUSTER_SAMPLE, replace=False)
    chosen = [int(random.integers(len(space)))]
    gaps = np.full(len(space), np.inf)
    while len(chosen) < count:
        offsets = space - space[chosen[-1]]
        gaps = np.minimum(gaps, np.einsum("ij,ij->i", offsets, offsets))
        running = gaps.cumsum()
        if not running[-1]:
            break
        chosen.append(int(np.searchsorted(running, random.random() * running[-1])))
    centres = space[chosen]
    for turn in range(_CLUSTER_ROUNDS):
        on_fraction(turn / _CLUSTER_ROUNDS)
        cluster = _query(space, centres, 1)[:, 0]
        # The later rounds go from means towards medians (Weiszfeld), which lie where the sites are dense.
        away = np.linalg.norm(space - centres[cluster], axis=1)
        weight = np.ones(len(space)) if turn < _MEAN_ROUNDS else 1 / (away + 1e-9)
        sizes = np.bincount(cluster, weight, len(centres))
        sums = np.stack([np.bincount(cluster, axis * weight, len(centres)) for axis in space.T], axis=1)
        centres[sizes > 0] = sums[sizes > 0] / sizes[sizes > 0, None]
    return np.unique(_query(centres, everywhere, 1))


def _in_space(points: Floats) -> Floats:
    """Straight lines between points on the unit sphere rank as great circles do."""
    lat, lon = np.radians(points).T
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)


def _query(origins: Floats, targets: Floats, count: int, on_fraction: OnFraction = lambda _: None) -> Ints:
    """Halve the origins again and again. Each half keeps only the targets that can be among its nearest."""
    found = np.empty((len(origins), count), np.int64)
    pending = [(np.arange(len(origins)), np.arange(len(targets)))]
    done = 0
    while pending:
        group, candidates = pending.pop()
        centre = origins[group].mean(axis=0)
        points, others = origins[group] - centre, targets[candidates] - centre
        extent, away = np.ptp(points, axis=0), np.linalg.norm(others, axis=1)
        reach = np.partition(away, count - 1)[count - 1] + 2 * np.linalg.norm(points, axis=1).max()
        candidates, others, away = candidates[away <= reach], others[away <= reach], away[away <= reach]
        if extent.any() and len(group) * len(candidates) > _DIRECT_PAIRS:
            halves = np.array_split(group[np.argsort(points[:, extent.argmax()])], 2)
            pending += [(half, candidates) for half in halves]
            continue
        ranking = away**2 - 2 * np.einsum("ik,jk->ij", points if extent.any() else points[:1], others)
        order = ranking.argmin(axis=1)[:, None] if count == 1 else np.argsort(ranking, axis=1, kind="stable")
        found[group] = candidates[order[:, :count]]
        done += len(group)
        on_fraction(done / len(origins))
    return found
