"""What every whole MILP of the robust model has: its decisions, their limits, and all of the delay but the spikes.

A rule about levels or workloads that is added here reaches `e-rddu`, `rddu`, `quadratic` and the split-level model.
Delay rows are multiplied through by λ, so that an AP with no demand needs no special case.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from edgeplanner.domain.arrays import NO_LIMIT, Ints
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.problem import Problem
from edgeplanner.optimize.pyomo_names import (
    Binary,
    ConcreteModel,
    ConstraintList,
    NonNegativeIntegers,
    NonNegativeReals,
    Var,
    quicksum,
)


class Load(NamedTuple):
    """Workload on an item, as one worst case sees it. The owner is an AP, or 0 for the total."""

    owner: int
    item: int
    amount: Any
    most: int


class DecisionModel:
    def __init__(self, problem: Problem, name: str, clock: Clock) -> None:
        self._problem, self._data, self._clock = problem, problem.data, clock
        self._links, self._items = range(self._data.link_count), range(self._data.item_count)
        self._levels = range(1, self._data.price.shape[1])
        self._links_across: dict[int, list[int]] = defaultdict(list)
        for link, segment in zip(self._data.crossing_link.tolist(), self._data.crossing_segment.tolist(), strict=True):
            self._links_across[segment].append(link)
        self.model = ConcreteModel(name=name)
        self._add_decisions()
        self._add_resource_limits()
        self._add_link_limits()

    def read_plan(self) -> tuple[Ints, Ints]:
        model = self.model
        levels = [sum(r * round(model.t[k, r].value or 0) for r in self._levels) for k in self._items]
        return np.array(levels, np.int64), np.array([round(model.x[k].value or 0) for k in self._links], np.int64)

    def _in_time(self, things: Iterable[Any]) -> Iterator[Any]:
        for thing in things:
            self._clock.check()
            yield thing

    def _links_of(self, ap: int) -> range:
        return range(self._problem.first_link[ap], self._problem.first_link[ap + 1])

    def _add_decisions(self) -> None:
        """t: an item's level, with Σ_r t ≤ 1. x: a link's workload. w: an AP's unmet demand."""
        model, data = self.model, self._data
        model.t = Var(self._items, self._levels, within=Binary, bounds=lambda _, k, r: (0, int(data.allowed[k, r])))
        model.x = Var(self._links, within=NonNegativeIntegers, bounds=lambda _, k: (0, int(data.max_load[k])))
        model.w = Var(range(data.ap_count), within=NonNegativeReals)
        model.one_level = ConstraintList()
        for k in self._in_time(self._items) if self._levels else ():
            model.one_level.add((int(not data.allowed[k, 0]), quicksum(model.t[k, r] for r in self._levels), 1))

    def _add_resource_limits(self) -> None:
        """Ψ Σ h t ≤ B;  Σ x ≤ C at each EN and on each segment;  Σ_j x + w = λ;  w ≤ αλ."""
        model, data = self.model, self._data
        model.budget, model.capacity, model.demand = ConstraintList(), ConstraintList(), ConstraintList()
        if data.price[:, 1:].any():
            model.budget.add(self._payment() <= data.budget)
        for en in np.unique(data.link_en):
            model.capacity.add(quicksum(model.x[k] for k in np.flatnonzero(data.link_en == en)) <= data.capacity[en])
        for segment, links in sorted(self._links_across.items()):
            if data.segment_capacity[segment] < NO_LIMIT:
                model.capacity.add(quicksum(model.x[k] for k in links) <= data.segment_capacity[segment])
        for ap in range(data.ap_count):
            model.demand.add(quicksum(model.x[k] for k in self._links_of(ap)) + model.w[ap] == data.demand[ap])
            model.demand.add(model.w[ap] <= data.demand[ap] - data.min_served[ap])

    def _add_link_limits(self) -> None:
        """x ≤ most·used, and Σ_j used ≤ max_links."""
        model, data = self.model, self._data
        model.used = Var(np.flatnonzero(self._problem.counts_links[data.link_ap]).tolist(), within=Binary)
        model.links_in_use = ConstraintList()
        for ap in np.flatnonzero(self._problem.counts_links).tolist():
            for k in self._links_of(ap):
                model.links_in_use.add(model.x[k] <= int(data.max_load[k]) * model.used[k])
            model.links_in_use.add(quicksum(model.used[k] for k in self._links_of(ap)) <= data.max_links[ap])

    def _item_loads(self) -> list[Load]:
        """All the workload on each link, and then on each segment that has any."""
        own = [self._load(0, k, [k]) for k in self._links]
        across = sorted(self._links_across.items())
        return own + [self._load(0, len(own) + segment, links) for segment, links in across]

    def _ap_loads(self) -> list[Load]:
        """Each AP's own workload on each link, and then on each segment."""
        link_ap, streams = self._data.link_ap.tolist(), defaultdict(list)
        for segment, links in sorted(self._links_across.items()):
            for k in links:
                streams[link_ap[k], len(link_ap) + segment].append(k)
        own = [self._load(link_ap[k], k, [k]) for k in self._links]
        return own + [self._load(ap, item, links) for (ap, item), links in streams.items()]

    def _load(self, owner: int, item: int, links: list[int]) -> Load:
        data = self._data
        most = min(data.max_load[links].sum(), data.max_served[np.unique(data.link_ap[links])].sum())
        if item >= data.link_count:
            most = min(most, data.segment_capacity[item - data.link_count])
        return Load(owner, item, quicksum(self.model.x[k] for k in links), int(most))

    def _payment(self) -> Any:
        price, chosen = self._data.price, self.model.t
        return quicksum(price[k, r] * chosen[k, r] for k in self._in_time(self._items) for r in self._levels)

    def _certain_delay(self, links: range, square: list[Any]) -> Any:
        data, x = self._data, self.model.x
        return quicksum(
            data.min_delay[k] * x[k] + data.deviation[k] * data.load_impact[k] * square[k] for k in self._in_time(links)
        )

    def _certain_cost(self, square: list[Any]) -> Any:
        """Ψ Σ h t + Σ s w + ρ Σ (d̄x + d̂ux²)."""
        data = self._data
        unmet = quicksum(data.unmet_penalty[ap] * self.model.w[ap] for ap in range(data.ap_count))
        return self._payment() + unmet + data.delay_penalty * self._certain_delay(self._links, square)

    def _limit_delays(self, square: list[Any], spikes: list[Any]) -> None:
        self.model.delay = ConstraintList()
        for ap in np.unique(self._data.link_ap):
            delay = self._certain_delay(self._links_of(ap), square) + spikes[ap]
            self.model.delay.add(delay <= self._problem.delay_allowance[ap])
