"""Cover cuts: an EN cannot host several large workloads in full, though a mix of columns may pretend to.

Take k links into one EN, with marks m that add up to its capacity plus δ. Score a link 0 up to a workload of m − δ,
rising to 1 at m. Then the scores add up to at most k − 1. The EN's other links join with the largest mark. The cuts
matter where an AP gains by keeping its workload on one hardened link, as it does with no load effect.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from edgeplanner.domain.arrays import CaseArrays, Floats, Ints

_LEAST_VIOLATION = 0.02
_DOUBTFUL_LINKS = 7
_CUTS_PER_EN = 2


@dataclass(frozen=True, eq=False)
class Cover:
    en: int
    marks: dict[int, int]  # by link
    excess: int

    @property
    def limit(self) -> int:
        return len(self.marks) - 1

    def starts(self, links: Ints) -> Floats:
        """The workloads at which these links into the EN begin to score."""
        starts = np.full(len(links), float(max(self.marks.values())))
        for link, mark in self.marks.items():
            starts[links == link] = mark
        return starts - self.excess

    def scores(self, links: Ints, loads: Ints) -> Floats:
        return np.clip((loads - self.starts(links)) / self.excess, 0, 1)


def broken_covers(data: CaseArrays, links: Ints, loads: Ints, weights: Floats) -> list[Cover]:
    """The covers that the entries of a fractional solution break most."""
    found = []
    for en in np.unique(data.link_en[links[weights < 1 - 1e-6]]):
        here = data.link_en[links] == en
        entries = links[here], loads[here], weights[here]
        rated = [
            (float(cover.scores(*entries[:2]) @ entries[2]) - cover.limit, cover)
            for cover in _candidates(int(en), int(data.capacity[en]), *entries)
        ]
        rated.sort(key=lambda pair: -pair[0])
        found += [cover for violation, cover in rated[:_CUTS_PER_EN] if violation > _LEAST_VIOLATION]
    return found


def _candidates(en: int, capacity: int, links: Ints, loads: Ints, weights: Floats) -> list[Cover]:
    """Every link that is sure of its workload, with each few of those that are not."""
    sure, doubtful = {}, []
    for link in np.unique(links).tolist():
        mark = int(loads[links == link].max())
        share = float(weights[(links == link) & (loads == mark)].sum())
        if share > 1 - 1e-6:
            sure[link] = mark
        else:
            doubtful.append((share * mark, link, mark))
    options = [(link, mark) for _, link, mark in sorted(doubtful, reverse=True)[:_DOUBTFUL_LINKS]]
    covers = {}
    for size in range(1, len(options) + 1):
        for chosen in combinations(options, size):
            marks = sure | dict(chosen)
            # Each mark must be above the excess, or an idle link would score.
            while (excess := sum(marks.values()) - capacity) >= min(marks.values()) and len(marks) > 1:
                del marks[min(marks, key=marks.__getitem__)]
            if 0 < excess <= min(marks.values()):
                covers[frozenset(marks.items())] = Cover(en, marks, excess)
    return list(covers.values())
