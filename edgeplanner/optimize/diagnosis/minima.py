"""The least delay, capacity or budget that a case can do with. Each is the same model with another objective."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from edgeplanner.domain.arrays import CaseArrays, Ints
from edgeplanner.domain.case import Case
from edgeplanner.domain.evaluation import Pricing, price
from edgeplanner.domain.quantities import MAX_DELAY_MS
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.decomposition.pricing import Pricer
from edgeplanner.optimize.decomposition.search import Search
from edgeplanner.optimize.decomposition.shared_rows import SharedRows
from edgeplanner.optimize.decomposition.spike_cost import SpikeCost
from edgeplanner.optimize.problem import Problem
from edgeplanner.optimize.record import Record

_GAP = 1e-4
# Less than one, since extra capacity comes in whole units.
_UNIT_GAP = 0.99


@dataclass(frozen=True)
class Minimum:
    """`pricing` is of a plan that reaches `value`. Nothing below `bound` is possible."""

    value: float
    bound: float
    pricing: Pricing


class Minima:
    def __init__(self, clock: Clock, beat: Callable[[], None]) -> None:
        self._clock, self._beat = clock, beat

    def hopeless_aps(self, case: Case) -> Ints:
        """The APs that break their delay limit even with every EN to themselves and hardening for free."""
        problem = Problem.of(_free_of_charge(unlimited_capacity(case), delay_penalty=1.0))
        data = problem.data
        rows = SharedRows(problem)
        prices, unknown = np.zeros(len(rows)), np.full(data.ap_count, np.inf)
        priced = Pricer(problem, rows, self._clock).price(
            SpikeCost.exact(0), rows.whole, prices, unknown, slack=data.ap_count
        )
        return np.setdiff1d(np.arange(data.ap_count), priced.improved)

    def delay(self, case: Case, ap_id: str) -> Minimum:
        """In unit-milliseconds, for the AP alone with hardening for free, within its ENs' capacities if they do."""
        neighbours = case.graph[ap_id]
        ap = replace(case.site_by_id[ap_id], max_delay_ms=MAX_DELAY_MS)
        sites = (ap, *(case.site_by_id[en] for en in neighbours))
        alone = Case(sites, tuple(edge["link"] for edge in neighbours.values()), case.parameters)
        enough = alone.arrays.max_load.sum() >= alone.arrays.min_served[0]
        return self._minimise(_free_of_charge(alone.arrays if enough else unlimited_capacity(alone), delay_penalty=1.0))

    def extra_capacity(self, case: Case) -> Minimum:
        data = replace(_free_of_charge(unlimited_capacity(case), delay_penalty=0.0), capacity=case.arrays.capacity)
        return self._minimise(data, overflow_price=1.0, absolute_gap=_UNIT_GAP)

    def payment(self, case: Case) -> Minimum:
        """The least payment, or just any that is within the case's budget."""
        data = case.arrays
        unlimited = replace(data, budget=math.inf, delay_penalty=0.0, unmet_penalty=np.zeros(data.ap_count))
        return self._minimise(unlimited, good_enough=data.spendable)

    def _minimise(
        self, data: CaseArrays, overflow_price: float = math.inf, absolute_gap: float = 0.0, good_enough: float = 0.0
    ) -> Minimum:
        problem = Problem.of(data, overflow_price)
        unit = problem.money_unit
        record = Record(problem, _GAP, self._clock, lambda _: self._beat())
        record.absolute_gap, record.good_enough = absolute_gap / unit, good_enough / unit
        if not record.settle_if_trivial():
            Search(record).run(patient=False)
        if record.plan is None:
            raise NoMinimum
        levels, workloads = map(problem.in_case_order, record.plan)
        return Minimum(record.cost * unit, record.bound * unit, price(data, levels, workloads))


class NoMinimum(Exception):
    """An earlier check and a later one disagree, which takes a case that is within rounding error of a limit."""


def unlimited_capacity(case: Case) -> CaseArrays:
    everything = math.ceil(sum(ap.demand for ap in case.aps))
    return replace(case, sites=(*case.aps, *(replace(en, capacity=everything) for en in case.ens))).arrays


def _free_of_charge(data: CaseArrays, delay_penalty: float) -> CaseArrays:
    nothing = np.zeros(data.ap_count)
    return replace(data, price=np.zeros_like(data.price), unmet_penalty=nothing, delay_penalty=delay_penalty)
