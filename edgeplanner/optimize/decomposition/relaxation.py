"""Column generation: the best bound that pricing by AP can give for one spike cost and one region."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.optimize.decomposition.bounds import DualBound
from edgeplanner.optimize.decomposition.column_pool import COLUMN, ColumnPool
from edgeplanner.optimize.decomposition.covers import broken_covers
from edgeplanner.optimize.decomposition.linking_rows import LinkingRows, Region
from edgeplanner.optimize.decomposition.master import Master, MasterSolution
from edgeplanner.optimize.decomposition.pricing import Pricer, PricingRound
from edgeplanner.optimize.decomposition.spike_cost import SpikeCost
from edgeplanner.optimize.incumbent import Incumbent

_SMOOTHING = 0.5
_MAX_ROUNDS = 400
_COLUMNS_PER_ROW = 12
_MIN_POOL = 400
_USED = 1e-7
_CUT_ROUNDS = 15
_NEARLY_TIGHT = 0.3


@dataclass(frozen=True, eq=False)
class FractionalPlan:
    """A solution of the master: each entry is a link, level and workload, with the weight of its column."""

    value: float
    links: Ints
    levels: Ints
    loads: Ints
    weights: Floats
    uses: Floats  # of each shared row after the capacities


@dataclass(frozen=True, eq=False)
class RelaxedSolution:
    dual_bound: DualBound  # of the round with the best bound
    priced: PricingRound  # the round with the best prices
    fractional: FractionalPlan | None  # None if the target was reached before the master had a solution

    @property
    def value(self) -> float:
        """No bound from this relaxation can pass this."""
        return math.inf if self.fractional is None else self.fractional.value


class Relaxation:
    def __init__(self, pool: ColumnPool, incumbent: Incumbent) -> None:
        self.problem, self._incumbent = pool.problem, incumbent
        self.accuracy = min(max(0.1 * incumbent.gap, 2e-8), 1e-3)
        self._adopt(pool)

    def _adopt(self, pool: ColumnPool) -> None:
        self.pool, self.rows = pool, pool.rows
        self.pricer = Pricer(self.problem, self.rows, self._incumbent.clock)
        self._master: Master | None = None
        self._pool_limit = max(_MIN_POOL, _COLUMNS_PER_ROW * (self.problem.data.ap_count + len(self.rows)))

    def solve(self, spike: SpikeCost, region: Region, prices: Floats, target: float, *, prove: bool) -> RelaxedSolution:
        """Starts at the given prices, and stops early once the relaxation reaches the target.

        With `prove` the work goes into the bound. Without, it goes into the solution, and the bound may be weak.
        """
        usable = self._usable(region)
        wanted = precision = self.accuracy * self._rough_cost(spike)
        best = latest = self._price(spike, region, prices, usable, 0.3 * wanted)
        bound, dual, value, solution = -math.inf, DualBound(), math.inf, None
        for _ in range(_MAX_ROUNDS):
            if prove and latest.estimate >= target:
                self.pricer.deepen(latest, max(0.02 * precision, 0.7 * min(latest.estimate - target, target)))
            elif prove and latest.estimate >= value - 0.5 * wanted:
                self.pricer.deepen(latest, 0.5 * wanted)
            if latest.bound > bound:
                bound, dual = latest.bound, self.pricer.dual_bound(latest)
            best = latest if latest.estimate > best.estimate else best
            if (bound if prove else latest.estimate) >= target:
                best = latest
                break
            stuck = solution is not None and not len(latest.improved)
            if stuck and solution is not None and solution.feasible and latest.prices is solution.prices:
                break
            self.pool.add(latest.improved, latest.columns)
            usable = np.concatenate([usable, np.ones(len(latest.improved), bool)])
            solution = self._solve_master(spike, region, usable, best.prices)
            value = solution.value + self.pricer.constant(spike) if solution.feasible else math.inf
            wanted = _precision_for(value, target, precision) if prove else precision
            if value - (bound if prove else latest.estimate) <= wanted:
                break
            if len(self.pool) > self._pool_limit:
                usable, solution = self._thin_pool(spike, solution, usable)
            prices = solution.prices if stuck else _SMOOTHING * best.prices + (1 - _SMOOTHING) * solution.prices
            slack = max(0.3 * wanted, 0.1 * min(value - latest.estimate, 50 * precision))
            latest = self._price(spike, region, prices, usable, 0.3 * wanted if stuck else slack)
        return RelaxedSolution(
            dual, best, self._fractional_plan(value, solution) if solution is not None and solution.feasible else None
        )

    def add_covers(self, relaxed: RelaxedSolution) -> RelaxedSolution:
        """Cut off the solution in rounds, while that pays. Earlier regions and prices no longer fit the rows."""
        for _ in range(_CUT_ROUNDS if math.isinf(self.problem.overflow_price) else 0):
            fractional, first, prices = relaxed.fractional, self.rows.first_cover, relaxed.priced.prices
            new = (
                []
                if fractional is None
                else broken_covers(self.problem.data, fractional.links, fractional.loads, fractional.weights)
            )
            if fractional is None or not new:
                break
            kept = np.flatnonzero(
                fractional.uses[first - self.rows.ens :] > self.rows.whole.limits[first:] - _NEARLY_TIGHT
            )
            rows = LinkingRows(self.problem, [*(self.rows.covers[index] for index in kept), *new])
            self._adopt(ColumnPool(self.problem, rows, self.pool.owners, self.pool.entries))
            prices = np.concatenate([prices[:first], prices[first + kept], np.zeros(len(new))])
            relaxed = self.solve(relaxed.priced.spike, rows.whole, prices, self.problem.ceiling, prove=False)
            if relaxed.value >= self._incumbent.cost:
                break
        return relaxed

    def price_once(self, spike: SpikeCost, region: Region, prices: Floats, *, thorough: bool = True) -> PricingRound:
        slack = 0.3 * self.accuracy * self._rough_cost(spike)
        priced = self._price(spike, region, prices, self._usable(region), slack)
        if thorough:
            self.pricer.deepen(priced, slack)
        return priced

    def _rough_cost(self, spike: SpikeCost) -> float:
        typical = float(self.pool.costs(spike).mean()) if len(self.pool) else 0.0
        return min(max(typical, 1.0) * self.problem.data.ap_count, max(self._incumbent.cost, 1e-3))

    def _usable(self, region: Region) -> Flags:
        everything = region.choices is self.problem.choices
        return np.ones(len(self.pool), bool) if everything else self.pool.within(region.choices)

    def _cheapest(self, costs: Floats, usable: Flags) -> Floats:
        cheapest = np.full(self.problem.data.ap_count, np.inf)
        np.minimum.at(cheapest, self.pool.owners[usable], costs[usable])
        return cheapest

    def _price(self, spike: SpikeCost, region: Region, prices: Floats, usable: Flags, slack: float) -> PricingRound:
        self._incumbent.heartbeat()
        return self.pricer.price(spike, region, prices, self._cheapest(self.pool.priced(spike, prices), usable), slack)

    def _solve_master(self, spike: SpikeCost, region: Region, usable: Flags, prices: Floats) -> MasterSolution:
        if self._master is None:
            self._master = Master(self.pool, prices, self._incumbent.clock)
        return self._master.solve(self.pool, self.pool.costs(spike), usable, region.limits)

    def _thin_pool(self, spike: SpikeCost, solution: MasterSolution, usable: Flags) -> tuple[Flags, MasterSolution]:
        """Keep the columns in use and the cheaper half of the rest, so that the LP stays quick."""
        assert self._master is not None
        costs = self.pool.priced(spike, solution.prices)
        excess = costs - self._cheapest(costs, np.ones(len(costs), bool))[self.pool.owners]
        keep = self._master.drop_all_but((excess <= np.median(excess)) | (solution.weights > _USED))
        self.pool = self.pool.select(keep)
        self._pool_limit = max(self._pool_limit, int(1.5 * len(self.pool)))
        return usable[keep], solution._replace(weights=solution.weights[keep])

    def _fractional_plan(self, value: float, solution: MasterSolution) -> FractionalPlan:
        weights = solution.weights
        column, links, levels, loads = self.pool.entries[:, weights[self.pool.entries[COLUMN]] > _USED]
        return FractionalPlan(value, links, levels, loads, weights[column], weights @ self.pool.uses)


def _precision_for(value: float, target: float, precision: float) -> float:
    """A rough bound will do where the target is far out of reach, and a fine one is needed where it is just within."""
    if value < target:
        return max(precision, min(0.2 * (target - value), 0.005 * abs(value)))
    return max(0.1 * precision, min(precision, 0.5 * (value - target)))
