"""Samples of delay, link by link and in order of time."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edgeplanner.domain.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class LinkLog:
    """One entry for each sample, in one-way ms."""

    link_count: int
    link: Ints
    seconds: Floats  # NaN with no timestamp; such samples come last
    delay: Floats
    low: Floats
    high: Floats
    has_range: Flags  # the sample has its own worst time, so it tells of a spike even alone
    load: Floats  # NaN where the log does not say

    @classmethod
    def sorted(cls, link_count: int, link: Ints, seconds: Floats, *others: NDArray[Any]) -> LinkLog:
        # Stable sorts take linear time on a log that is in order already, and on small whole numbers.
        order = np.argsort(seconds, kind="stable")
        order = order[np.argsort(link[order].astype(np.min_scalar_type(link_count)), kind="stable")]
        return cls(link_count, link[order], seconds[order], *(values[order] for values in others))

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.link, minlength=self.link_count)

    @cached_property
    def firsts(self) -> Ints:
        """Where each link's samples begin."""
        return np.cumsum(self.counts) - self.counts

    def span_of(self, link: int) -> slice:
        return slice(self.firsts[link], self.firsts[link] + self.counts[link])

    def where(self, kept: Flags) -> LinkLog:
        return self if kept.all() else LinkLog(self.link_count, self.link[kept], *self._columns(kept))

    def of_links(self, links: Ints) -> LinkLog:
        """A log whose link k has the samples of `links[k]`, or none if that is -1."""
        counts = np.where(links >= 0, self.counts[links], 0)
        link = np.repeat(np.arange(len(links)), counts)
        at = np.arange(len(link)) + (self.firsts[links] - (np.cumsum(counts) - counts))[link]
        return LinkLog(len(links), link, *self._columns(at))

    def _columns(self, at: Flags | Ints) -> list[NDArray[Any]]:
        return [values[at] for values in (self.seconds, self.delay, self.low, self.high, self.has_range, self.load)]


def numbered(codes: Ints, limit: int) -> tuple[Ints, Ints]:
    """As np.unique with the inverse, but with no sort where a table of all codes is small."""
    if limit > 4 * len(codes):
        return np.unique(codes, return_inverse=True)
    is_seen = np.bincount(codes, minlength=limit) > 0
    return np.flatnonzero(is_seen), (np.cumsum(is_seen) - 1)[codes]
