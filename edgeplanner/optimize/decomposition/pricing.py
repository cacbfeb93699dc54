"""Price every AP alone. That gives new columns and a valid lower bound on the whole problem."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.decomposition.bounds import DualBound
from edgeplanner.optimize.decomposition.linking_rows import LinkingRows, Region
from edgeplanner.optimize.decomposition.spike_cost import SpikeCost
from edgeplanner.optimize.decomposition.subproblem import pieces as at
from edgeplanner.optimize.decomposition.subproblem.search import price_aps, surviving_ranges
from edgeplanner.optimize.problem import Choices, Problem

_QUICK_NODES = 30
_THOROUGH_NODES = 20_000
_APS_BETWEEN_CLOCK_CHECKS = 64
_THREADS = min(4, os.cpu_count() or 1)


@dataclass(eq=False)
class PricingRound:
    """One round of pricing, at a price for each shared row."""

    spike: SpikeCost
    region: Region
    prices: Floats
    offset: float  # the part of the bound that belongs to no AP
    known_costs: Floats  # of each AP's best column before this round
    ap_costs: Floats  # and after it
    ap_bounds: Floats
    ap_bounds_without_limits: Floats
    columns: Ints  # the level and workload of each link, for the APs that improved

    @property
    def bound(self) -> float:
        return self.offset + float(self.ap_bounds.sum())

    @property
    def estimate(self) -> float:
        """What the bound would be if no AP had a better column than the one found."""
        return self.offset + float(self.ap_costs.sum())

    @property
    def improved(self) -> Ints:
        return np.flatnonzero(self.ap_costs < self.known_costs)


class Pricer:
    def __init__(self, problem: Problem, rows: LinkingRows, clock: Clock) -> None:
        data = problem.data
        self._problem, self._rows, self._clock = problem, rows, clock
        self.links = np.column_stack([data.min_delay, data.deviation, data.load_impact, np.zeros((data.link_count, 3))])
        self._ramps = np.zeros((0, 4))
        self.levels = np.zeros((*data.price.shape, 4))
        self.levels[:, :, at.EXPOSURE] = data.exposure
        first, max_unmet = problem.first_link, data.max_served - data.min_served
        self.aps = np.column_stack(
            [
                first[:-1],
                first[1:],
                data.max_served,
                max_unmet,
                data.unmet_penalty,
                problem.delay_allowance,
                data.max_links,
            ]
        )
        self._constant = problem.fixed_payment + float(data.unmet_penalty @ (data.demand - data.max_served))
        self._loaded: tuple[Choices | None, Floats | None] = (None, None)

    def constant(self, spike: SpikeCost) -> float:
        """The part of the cost that no column carries."""
        return self._constant + self._problem.data.uncertainty_budget * spike.beta

    def price(
        self, spike: SpikeCost, region: Region, prices: Floats, known_costs: Floats, slack: float
    ) -> PricingRound:
        """A quick round. It is exact to within `slack`, except for APs that need a long search."""
        data = self._problem.data
        offset = self.constant(spike) - float(prices @ region.limits)
        columns = np.zeros((data.link_count, 2), np.int64)
        bounds, without_limits = np.empty((2, data.ap_count))
        priced = PricingRound(
            spike, region, prices, offset, known_costs, known_costs.copy(), bounds, without_limits, columns
        )
        terms = self._prepare(priced, slack / data.ap_count, _QUICK_NODES)
        for first in range(0, data.ap_count, _APS_BETWEEN_CLOCK_CHECKS):
            self._run(priced, terms, slice(first, first + _APS_BETWEEN_CLOCK_CHECKS))
        # Without any column an AP cannot take part in the master, so that search cannot wait.
        self._search_long(priced, np.flatnonzero(np.isinf(priced.ap_costs) & np.isfinite(priced.ap_bounds)), slack)
        return priced

    def deepen(self, priced: PricingRound, slack: float) -> None:
        """Finish the long searches, until the bound is within `slack` of the estimate."""
        if priced.bound < priced.estimate - slack:
            doubt = priced.ap_costs - priced.ap_bounds
            unsure = doubt > slack / len(doubt)
            self._search_long(priced, np.flatnonzero(unsure), slack - float(doubt[~unsure].sum()))

    def dual_bound(self, priced: PricingRound) -> DualBound:
        """Capped at the ceiling, which proves as much as infinity and can be calculated with."""
        bound = min(priced.bound, self._problem.ceiling)
        without_limits = min(bound, priced.offset + float(priced.ap_bounds_without_limits.sum()))
        return DualBound(bound, without_limits, float(priced.prices[self._rows.ens]))

    def surviving(self, priced: PricingRound, room: float) -> Choices:
        """The choices that a plan may use and still cost no more than the bound plus `room`."""
        terms = self._prepare(priced, 1e-6, 0)
        ranges = np.empty((*self.levels.shape[:2], 2), np.int64)
        surviving_ranges(self.links, self.levels, self._ramps, self.aps, terms, priced.ap_bounds + room, ranges)
        return Choices(ranges[:, :, 0], ranges[:, :, 1])

    def _search_long(self, priced: PricingRound, aps: Ints, slack: float) -> None:
        if not len(aps):
            return
        terms, quick_bounds = self._prepare(priced, slack / len(aps), _THOROUGH_NODES), priced.ap_bounds.copy()
        # Each AP writes only its own entries, so the order of the threads cannot change the result.
        with ThreadPoolExecutor(_THREADS) as threads:
            list(threads.map(lambda ap: self._run(priced, terms, slice(ap, ap + 1)), aps))
        priced.ap_bounds = np.minimum(np.maximum(priced.ap_bounds, quick_bounds), priced.ap_costs)

    def _run(self, priced: PricingRound, terms: Floats, aps: slice) -> None:
        self._clock.check()
        found = priced.ap_costs[aps], priced.ap_bounds[aps], priced.ap_bounds_without_limits[aps]
        price_aps(self.links, self.levels, self._ramps, self.aps[aps], terms, *found, priced.columns)

    def _prepare(self, priced: PricingRound, tolerance: float, nodes: int) -> Floats:
        data, rows, choices, prices = self._problem.data, self._rows, priced.region.choices, priced.prices
        if choices is not self._loaded[0]:
            self.levels[:, :, at.LEAST], self.levels[:, :, at.MOST] = choices.low, choices.high
        if prices is not self._loaded[1]:
            self.links[:, at.UNIT_PRICE] = prices[data.link_en]
            level_prices = self._problem.extra_price.copy()
            for row in np.flatnonzero(prices[rows.ens : rows.first_cover]):
                level_prices += prices[rows.ens + row] * rows.by_level[:, :, row]
            self.levels[:, :, at.LEVEL_PRICE] = level_prices
            self.aps[:, at.UNMET_PENALTY] = data.unmet_penalty + rows.by_unmet @ prices[rows.ens : rows.first_cover]
            if rows.covers:
                self._ramps = rows.ramps(prices)
                first = np.searchsorted(self._ramps[:, 0], np.arange(data.link_count + 1))
                self.links[:, at.FIRST_RAMP], self.links[:, at.END_RAMP] = first[:-1], first[1:]
        self._loaded = (choices, prices)
        beta, cut = priced.spike
        return np.array([data.delay_penalty, data.uncertainty_budget, beta, cut, max(tolerance, 1e-9), nodes])


def load_kernels() -> None:
    """Compile the kernels, or load them from the cache, by pricing no APs."""
    links, levels, aps, none = np.zeros((2, 4)), np.zeros((2, 2, 4)), np.zeros((0, 7)), np.zeros(0)
    price_aps(links, levels, aps, aps, np.zeros(6), none, none, none, np.zeros((2, 2), np.int64))
    surviving_ranges(links, levels, aps, aps, np.zeros(6), none, np.zeros((2, 2, 2), np.int64))
