"""The least delay, capacity or budget that a case can do with. Each is the same model with another objective."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from edgeplanner.domain.arrays import CaseArrays, Ints
from edgeplanner.domain.case import Case, Site
from edgeplanner.domain.evaluation import Pricing, price
from edgeplanner.domain.quantities import MAX_DELAY_MS
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.decomposition.linking_rows import LinkingRows
from edgeplanner.optimize.decomposition.pricing import Pricer
from edgeplanner.optimize.decomposition.search import Search
from edgeplanner.optimize.decomposition.spike_cost import SpikeCost
from edgeplanner.optimize.incumbent import Incumbent
from edgeplanner.optimize.problem import Problem
from edgeplanner.optimize.segments import SegmentSearch

_GAP = 1e-4
# Less than one, since extra capacity comes in whole units.
_UNIT_GAP = 0.99
_TRIAL_HEARTBEATS = 400


@dataclass(frozen=True)
class Minimum:
    """`pricing` is of a plan that reaches `value`. Nothing below `bound` is possible."""

    value: float
    bound: float
    pricing: Pricing


class Minima:
    """`beat` is called now and then, and may raise to stop."""

    def __init__(self, clock: Clock, beat: Callable[[], None]) -> None:
        self._clock, self._beat = clock, beat
        self._roomy_plan: Pricing | None = None  # the last that `extra_capacity` found

    def hopeless_aps(self, case: Case) -> list[int]:
        """The APs that break their delay limit even with all capacity to themselves and hardening for free."""
        problem = Problem.of(_free_of_charge(unlimited_capacity(case), delay_penalty=1.0))
        if case.segments:
            doubtful = ((ap, unlimited_capacity(_alone(case, case.aps[ap]))) for ap in _slow_on_one_link(problem.data))
            return [ap for ap, data in doubtful if self.any_workloads(_free_of_charge(data, delay_penalty=0.0)) is None]
        count, rows = problem.data.ap_count, LinkingRows(problem)
        priced = Pricer(problem, rows, self._clock).price(
            SpikeCost.exact(0), rows.whole, np.zeros(len(rows)), np.full(count, np.inf), slack=count
        )
        return np.setdiff1d(np.arange(count), priced.improved).tolist()

    def delay(self, case: Case, ap_id: str) -> Minimum:
        """In unit-milliseconds, for the AP alone with hardening for free, within the capacities if they do."""
        alone = _alone(case, replace(case.site_by_id[ap_id], max_delay_ms=MAX_DELAY_MS))
        with suppress(NoMinimum):
            return self._minimise(_free_of_charge(alone.arrays, delay_penalty=1.0))
        return self._minimise(_free_of_charge(unlimited_capacity(alone), delay_penalty=1.0))

    def extra_capacity(self, case: Case) -> Minimum:
        """The fewest units beyond the capacities of ENs and segments. The plan's loads say where they go."""
        data = _free_of_charge(unlimited_capacity(case), delay_penalty=0.0)
        data = replace(data, capacity=case.arrays.capacity, segment_capacity=case.arrays.segment_capacity)
        least = self._minimise(data, overflow_price=1.0, absolute_gap=_UNIT_GAP)
        self._roomy_plan = least.pricing
        return least

    def payment(self, case: Case) -> Minimum:
        """The least payment, or just any that is within the case's budget. The purchase life has no part in it."""
        unlimited = replace(_payment_only(case.arrays), budget=math.inf)
        # Where the capacity is only just enough, a search with segments may be slow to find any other plan.
        start = self._roomy_plan if case.segments else None
        return self._minimise(unlimited, good_enough=case.arrays.spendable, start=start)

    def any_workloads(self, data: CaseArrays, *, give_up: bool = False) -> Ints | None:
        """Of some plan that keeps every limit. None if there is none or, with `give_up`, if none is found soon."""
        with suppress(NoMinimum):
            effort = _TRIAL_HEARTBEATS if give_up else math.inf
            return self._minimise(_payment_only(data), good_enough=math.inf, effort=effort).pricing.link_workload
        return None

    def _minimise(
        self,
        data: CaseArrays,
        overflow_price: float = math.inf,
        absolute_gap: float = 0.0,
        good_enough: float = 0.0,
        effort: float = math.inf,
        start: Pricing | None = None,
    ) -> Minimum:
        problem = Problem.of(data, overflow_price)
        unit = problem.money_unit
        incumbent = _Rationed(problem, _GAP, self._clock, lambda _: self._beat())
        incumbent.absolute_gap, incumbent.good_enough, incumbent.left = absolute_gap / unit, good_enough / unit, effort
        if start is not None:
            levels = np.concatenate((start.item_level[problem.case_link], start.item_level[data.link_count :]))
            incumbent.offer(levels, start.link_workload[problem.case_link])
        if not incumbent.solve_if_trivial():
            (SegmentSearch if data.segment_count else Search)(incumbent).run(patient=False)
        if incumbent.plan is None:
            raise NoMinimum
        levels, workloads = map(problem.in_case_order, incumbent.plan)
        return Minimum(incumbent.cost * unit, incumbent.bound * unit, price(data, levels, workloads))


class NoMinimum(Exception):
    """There is no plan. Where an earlier check has promised one, the case is within rounding error of a limit."""


class _Rationed(Incumbent):
    """Gives up after so many heartbeats with no plan. Solvers beat by their work, so every machine stops alike."""

    left = math.inf

    def heartbeat(self) -> None:
        self.left -= 1
        if self.left < 0 and self.plan is None:
            raise NoMinimum
        super().heartbeat()


def unlimited_capacity(case: Case) -> CaseArrays:
    everything = math.ceil(sum(ap.demand for ap in case.aps))
    sites = tuple(replace(site, capacity=everything) if site.role == "en" else site for site in case.sites)
    return replace(case, sites=sites, segments=tuple(replace(each, capacity=None) for each in case.segments)).arrays


def _alone(case: Case, ap: Site) -> Case:
    """The AP with its own links and what they cross. Other sites on the way become junctions."""
    links = tuple(edge["link"] for edge in case.graph[ap.id].values())
    crossed = dict.fromkeys(name for link in links if case.segments for name in link.path)
    segments = tuple(case.segment_by_id[name] for name in crossed)
    sites = {ap.id: ap} | {link.en: case.site_by_id[link.en] for link in links}
    for end in (case.site_by_id[name] for each in segments for name in (each.start, each.end)):
        sites.setdefault(end.id, Site(end.id, "", "junction", end.lat, end.lon))
    return Case(tuple(sites.values()), links, case.parameters, segments=segments, approved=case.approved)


def _slow_on_one_link(data: CaseArrays) -> list[int]:
    """The APs that break their delay limit with the least that they must send on their likeliest link, hardened."""
    levels = np.where(data.allowed, data.exposure, np.inf).argmin(axis=1)
    spike, units = data.deviation * data.exposure_at(levels), data.min_served[data.link_ap]
    delay = data.min_delay + data.link_deviation * data.load_impact * units
    delay += spike[: data.link_count] + data.sum_over_path(spike[data.link_count :])
    order = np.lexsort((delay, data.max_load == 0, data.link_ap))
    likeliest = order[np.unique(data.link_ap[order], return_index=True)[1]]
    workloads = np.zeros(data.link_count, np.int64)
    workloads[likeliest] = units[likeliest]
    return np.flatnonzero(price(data, levels, workloads).ap_worst_delay_ms > data.max_delay_ms).tolist()


def _free_of_charge(data: CaseArrays, delay_penalty: float) -> CaseArrays:
    return replace(_payment_only(data), price=np.zeros_like(data.price), delay_penalty=delay_penalty)


def _payment_only(data: CaseArrays) -> CaseArrays:
    return replace(data, delay_penalty=0.0, unmet_penalty=np.zeros(data.ap_count), purchase_life=1.0)
