"""Column generation: the best bound that pricing by AP can give for one spike cost and one set of choices."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.optimize.decomposition.master import Master, MasterSolution
from edgeplanner.optimize.decomposition.pool import COLUMN, Pool
from edgeplanner.optimize.decomposition.pricing import Priced, Pricer
from edgeplanner.optimize.decomposition.spike_cost import SpikeCost
from edgeplanner.optimize.problem import Choices
from edgeplanner.optimize.record import Record

_SMOOTHING = 0.5
_MAX_ROUNDS = 400
_COLUMNS_PER_ROW = 12
_MIN_POOL = 400
_USED = 1e-7


@dataclass(frozen=True, eq=False)
class Mix:
    """A solution of the master: each entry is a link, level and workload, with the weight of its column."""

    value: float
    links: Ints
    levels: Ints
    loads: Ints
    weights: Floats


@dataclass(frozen=True, eq=False)
class Relaxed:
    spike: SpikeCost
    priced: Priced  # the round with the best bound
    mix: Mix | None  # None if the bound was found before the master had a solution

    @property
    def bound(self) -> float:
        return self.priced.bound

    @property
    def value(self) -> float:
        """No bound from this relaxation can pass this."""
        return math.inf if self.mix is None else self.mix.value


class Relaxation:
    def __init__(self, pool: Pool, record: Record) -> None:
        self.pool, self.problem, self._record = pool, pool.problem, record
        self.pricer = Pricer(self.problem, record.clock)
        self._master: Master | None = None
        self._pool_limit = max(_MIN_POOL, _COLUMNS_PER_ROW * (self.problem.data.ap_count + len(self.pricer.limits)))
        self.rounds = 0
        self.lps = 0

    def solve(
        self,
        spike: SpikeCost,
        choices: Choices,
        prices: Floats,
        *,
        accuracy: float,
        target: float,
        give_up: bool = False,
    ) -> Relaxed:
        """Stop when the bound reaches the target, or is within the relative accuracy of the best that it can be.

        With `give_up`, stop as soon as the target is out of reach.
        """
        usable = self._usable(choices)
        best = self._price(spike, choices, prices, usable, 0.3 * accuracy * self._rough_cost(spike))
        latest, solution, smoothing = best, None, _SMOOTHING
        for _ in range(_MAX_ROUNDS):
            if best.bound >= target:
                break
            self.pool.add(latest.improved, latest.levels, latest.workloads)
            usable = np.concatenate([usable, np.ones(len(latest.improved), bool)])
            solution = self._solve_master(spike, usable, best.prices)
            value = solution.value + self.pricer.constant(spike)
            wanted = accuracy * abs(value) + 1e-9
            if solution.feasible and (value - best.bound <= wanted or (give_up and value < target)):
                break
            prices = smoothing * best.prices + (1 - smoothing) * solution.prices
            slack = max(0.3 * wanted, 0.1 * min(value - best.bound, 0.05 * abs(value)))
            latest = self._price(spike, choices, prices, usable, slack)
            stalled = not len(latest.improved) and latest.bound <= best.bound
            if stalled and solution.feasible and smoothing == 0:
                break
            smoothing = _SMOOTHING if len(latest.improved) else 0.0
            best = latest if latest.bound > best.bound else best
            if len(self.pool) > self._pool_limit:
                usable = self._thin_pool(spike, solution, usable)
                solution = None
        mix = self._mix(spike, solution) if solution is not None and solution.feasible else None
        return Relaxed(spike, best, mix)

    def price_once(self, spike: SpikeCost, choices: Choices, prices: Floats, accuracy: float) -> Priced:
        return self._price(spike, choices, prices, self._usable(choices), 0.3 * accuracy * self._rough_cost(spike))

    def _rough_cost(self, spike: SpikeCost) -> float:
        typical = float(self.pool.costs(spike).mean()) if len(self.pool) else 0.0
        return max(typical, 1.0) * self.problem.data.ap_count

    def _usable(self, choices: Choices) -> Flags:
        return np.ones(len(self.pool), bool) if choices is self.problem.choices else self.pool.within(choices)

    def _cheapest(self, costs: Floats, usable: Flags) -> Floats:
        cheapest = np.full(self.problem.data.ap_count, np.inf)
        np.minimum.at(cheapest, self.pool.owners[usable], costs[usable])
        return cheapest

    def _price(self, spike: SpikeCost, choices: Choices, prices: Floats, usable: Flags, slack: float) -> Priced:
        self.rounds += 1
        self._record.beat()
        known = self._cheapest(self.pool.priced(spike, prices[:-1], prices[-1]), usable)
        return self.pricer.price(spike, choices, prices, known, max(slack, 1e-8))

    def _solve_master(self, spike: SpikeCost, usable: Flags, prices: Floats) -> MasterSolution:
        self.lps += 1
        if self._master is None:
            self._master = Master(self.pool, self.pricer.limits, prices, self._record.clock)
        return self._master.solve(self.pool, self.pool.costs(spike), usable)

    def _thin_pool(self, spike: SpikeCost, solution: MasterSolution, usable: Flags) -> Flags:
        """Keep the columns in use and the cheaper half of the rest, so that the LP stays quick."""
        costs = self.pool.priced(spike, solution.prices[:-1], solution.prices[-1])
        excess = costs - self._cheapest(costs, usable)[self.pool.owners]
        keep = excess <= np.median(excess)
        keep[: len(solution.weights)] |= solution.weights > _USED
        if self._master is not None:
            keep = self._master.drop_all_but(keep)
        self.pool = self.pool.select(keep)
        self._pool_limit = max(self._pool_limit, int(1.5 * len(self.pool)))
        return usable[keep]

    def _mix(self, spike: SpikeCost, solution: MasterSolution) -> Mix:
        weights = np.zeros(len(self.pool))
        weights[: len(solution.weights)] = solution.weights
        column, links, levels, loads = self.pool.entries[:, weights[self.pool.entries[COLUMN]] > _USED]
        return Mix(solution.value + self.pricer.constant(spike), links, levels, loads, weights[column])
