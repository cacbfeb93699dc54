"""The rows that tie the APs together, all as "at most": each EN's capacity, the budget, counts and cover cuts.

A count adds something up over the whole plan: hardened links, links at one level, or unmet units. It has a row for its
upper limit and a negated row for its lower one. They bind only once the tree has branched on them, which it does
because many links are near substitutes: closing one at a time would barely move the bound.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.decomposition.covers import Cover
from edgeplanner.optimize.problem import Choices, Problem


@dataclass(frozen=True, eq=False)
class Region:
    """A set of plans: those within the choices that keep the shared rows' limits."""

    choices: Choices
    limits: Floats


class LinkingRows:
    """`by_level[link, level]` and `by_unmet` say what a choice uses of the budget's row and of each count's."""

    def __init__(self, problem: Problem, covers: Sequence[Cover] = ()) -> None:
        data = problem.data
        self.ens, self.covers, self._link_en = data.en_count, tuple(covers), data.link_en
        numbers = np.arange(data.price.shape[1])
        counted = np.column_stack([numbers > 0, np.eye(len(numbers))[:, 1:], np.zeros(len(numbers))])
        self.counts = counted.shape[1]
        counts = (numbers != data.base_level[:, None])[:, :, None] * counted
        self.by_level = np.concatenate([problem.extra_price[:, :, None], counts, -counts], axis=2)
        unmet = np.eye(self.counts)[-1]
        self.by_unmet = np.concatenate([[0], unmet, -unmet])
        most = np.where(unmet, (data.max_served - data.min_served).sum(), data.link_count) + 1
        limits: list[ArrayLike] = [
            data.capacity,
            [problem.free_budget],
            most,
            np.ones(self.counts),
            [cover.limit for cover in covers],
        ]
        self.whole = Region(problem.choices, np.concatenate(limits))
        self.first_cover = self.ens + len(self.by_unmet)
        self._ramps = [self.unit_ramps(cover, data.max_load) for cover in covers]
        paid = problem.extra_price[problem.extra_price > 0]
        typical_demand = max(1.0, float(data.max_served.mean()))
        scales = np.where(unmet, max(1.0, typical_demand / 50), 1.0)
        # Counting helps where the things counted are alike: coarse units, or a level of about one price on every link.
        prices = (problem.extra_price[problem.choices.open[:, level], level] for level in numbers[1:])
        alike = [level for level, paid in enumerate(prices, 1) if len(paid) and np.ptp(paid) <= 0.2 * paid.max()]
        self.useful_counts = [self.counts - 1] * (typical_demand < 100) + [0, *alike]
        # A typical coefficient of each row, for scaling the LP.
        self.units = np.concatenate(
            [
                np.full(self.ens, typical_demand),
                [np.median(paid) if len(paid) else 1.0],
                scales,
                scales,
                np.ones(len(covers)),
            ]
        )

    def __len__(self) -> int:
        return len(self.units)

    def uses(self, entries: Ints, unmet: Floats) -> Floats:
        """What each column uses of the rows after the capacities, given its entries and its unmet units."""
        column, link, level, load = entries
        uses = np.zeros((len(unmet), len(self) - self.ens))
        counted, hardened = unmet[:, None] * self.by_unmet, level > 0
        np.add.at(counted, column[hardened], self.by_level[link[hardened], level[hardened]])
        uses[:, : len(self.by_unmet)] = counted
        ens = self._link_en[link]
        for row, cover in enumerate(self.covers, len(self.by_unmet)):
            here = np.flatnonzero(ens == cover.en)
            uses[column[here], row] = cover.scores(link[here], load[here])
        return uses

    def ramps(self, prices: Floats) -> Floats:
        """What the covers charge, in link order: a row of link, start, width and the charge at the top for each."""
        rows = [np.zeros((0, 4))]
        for index in np.flatnonzero(prices[self.first_cover :]):
            rows.append(self._ramps[index] * [1, 1, 1, prices[self.first_cover + index]])
        ramps = np.concatenate(rows)
        return ramps[np.argsort(ramps[:, 0], kind="stable")]

    def unit_ramps(self, cover: Cover, max_load: Ints) -> Floats:
        links = np.flatnonzero(self._link_en == cover.en)
        ones = np.ones(len(links))
        ramps = np.column_stack([links, cover.starts(links), cover.excess * ones, ones])
        return ramps[ramps[:, 1] < max_load[links]]

    def split(self, region: Region, which: int, count: int) -> tuple[Region, Region]:
        """The plans in which that count is at most `count`, and those in which it is more."""
        fewer, more = region.limits.copy(), region.limits.copy()
        row = self.ens + 1 + which
        fewer[row], more[row + self.counts] = count, -(count + 1)
        return Region(region.choices, fewer), Region(region.choices, more)
