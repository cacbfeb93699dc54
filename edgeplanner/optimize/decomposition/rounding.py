"""What a solution of the master LP says about each link: a plan if it is whole, or else the choices near it."""

from __future__ import annotations

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.optimize.decomposition.relaxation import FractionalPlan
from edgeplanner.optimize.problem import Choices, Problem

WHOLE = 1e-6


class Rounding:
    def __init__(self, problem: Problem, fractional: FractionalPlan) -> None:
        data = problem.data
        self._problem, self._fractional = problem, fractional
        self._base = (np.arange(data.link_count), data.base_level)
        self.loads: Floats = np.bincount(
            fractional.links, fractional.weights * fractional.loads, data.link_count
        ).astype(np.float64)
        self.idle = 1 - np.bincount(fractional.links, fractional.weights, data.link_count)
        self.shares = np.zeros(data.price.shape)
        np.add.at(self.shares, (fractional.links, fractional.levels), fractional.weights)
        self.shares[self._base] += self.idle

    def rounded(self) -> tuple[Ints, Ints]:
        """A plan if the solution is whole. Otherwise it may break a limit."""
        return self.shares.argmax(axis=1), self.loads.round().astype(np.int64)

    def _fractional_aps(self) -> Flags:
        data = self._problem.data
        fractional = (self.shares.max(axis=1) < 1 - WHOLE) | (abs(self.loads - self.loads.round()) > WHOLE)
        return (data.sum_by_ap(fractional) > 0) | self.over_max_links()

    def over_max_links(self) -> Flags:
        """The APs whose columns, taken together, use more links than one plan may."""
        data = self._problem.data
        return data.sum_by_ap(self.idle < 1 - WHOLE) > data.max_links

    def neighbourhood(self, reach: float, *, free_all: bool) -> Choices:
        """The levels in the solution, with their workloads widened by a share of the AP's demand.

        An AP whose part of it is whole keeps exactly that, unless `free_all`.
        """
        data, fractional = self._problem.data, self._fractional
        low, high = np.full(data.price.shape, data.max_served.max() + 1), np.full(data.price.shape, -1)
        np.minimum.at(low, (fractional.links, fractional.levels), fractional.loads)
        np.maximum.at(high, (fractional.links, fractional.levels), fractional.loads)
        margin = np.ceil(reach * data.max_served).astype(np.int64)[data.link_ap, None]
        used = high > 0
        low, high = np.where(used, low - margin, low), np.where(used, high + margin, high)
        idle = self.idle > WHOLE
        low[self._base] = np.where(idle, 0, low[self._base])
        high[self._base] = np.where(idle, np.maximum(high[self._base], 0), high[self._base])
        near = Choices(low, high) & self._problem.choices
        if free_all:
            return near
        exact, free = self._problem.only(*self.rounded()), self._fractional_aps()[data.link_ap, None]
        return Choices(np.where(free, near.low, exact.low), np.where(free, near.high, exact.high))
