"""A case as NumPy arrays, with service states, pins, existing levels and an approved plan already applied."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from edgeplanner.domain.elements import Item, Levels, Link, Parameters, Segment, Site

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

UNIT_TOLERANCE = 1e-6
DELAY_TOLERANCE_MS = 1e-6
# Relative, so that the unit of money does not matter.
BUDGET_TOLERANCE = 1e-12
# In `max_links` and `segment_capacity`. It is more than any case can reach, and exact as a float.
NO_LIMIT = 2**52

_LINK_ARRAYS = ("link_ap", "link_en", "min_delay", "load_impact", "max_load")
_ITEM_ARRAYS = ("deviation", "price", "exposure", "allowed", "existing_level", "base_level")


@dataclass(frozen=True, eq=False)
class CaseArrays:
    """Indices follow `case.aps`, `case.ens`, `case.links` and `case.items`, which are the links and then the segments.

    A plan is `levels`, one for each item, and `workloads`, one for each link. Level tables have a column for level 0.
    """

    budget: float
    uncertainty_budget: float
    delay_penalty: float
    purchase_life: float

    # By AP, and by EN.
    demand: Floats  # 0 for an AP that is out of service
    min_served: Ints
    max_served: Ints
    unmet_penalty: Floats
    max_delay_ms: Floats
    max_links: Ints
    capacity: Ints  # 0 for an EN that is out of service

    # By link.
    link_ap: Ints
    link_en: Ints
    min_delay: Floats
    load_impact: Floats
    max_load: Ints  # 0 for a link that is out of service, or whose AP, EN or any of whose segments is

    # By item.
    deviation: Floats
    price: Floats  # items × levels: the payment, with Ψ and any existing level counted
    exposure: Floats  # items × levels: κ = 1 − γ, the share of a spike that is left
    allowed: Flags  # items × levels
    existing_level: Ints
    base_level: Ints  # the level of an item when the plan chooses nothing: its pin, or else what it has

    # A crossing is one link across one segment. They are sorted by link. Segment s is item `link_count + s`.
    crossing_link: Ints
    crossing_segment: Ints
    segment_capacity: Ints

    @classmethod
    def build(
        cls,
        sites: Sequence[Site],
        links: Sequence[Link],
        segments: Sequence[Segment],
        parameters: Parameters,
        level_count: int,
        approved: Levels | None,
    ) -> CaseArrays:
        aps, ens = ([site for site in sites if site.role == role] for role in ("ap", "en"))
        items: list[Item] = [*links, *segments]
        demand = _floats([ap.demand * ap.in_service for ap in aps])
        max_served = np.floor(demand).astype(np.int64)
        must_serve = demand * (1 - _floats([ap.max_unmet_share for ap in aps]))
        capacity = _ints([int(en.capacity) * en.in_service for en in ens])

        position = {site.id: index for kind in (aps, ens) for index, site in enumerate(kind)}
        link_ap, link_en = _ints([position[link.ap] for link in links]), _ints([position[link.en] for link in links])
        down = {site.id for site in sites if not site.in_service}
        live_links = [link.in_service and link.ap not in down and link.en not in down for link in links]
        live = np.array([*live_links, *(segment.in_service for segment in segments)], bool)

        number = {segment.id: index for index, segment in enumerate(segments)}
        crossings = [(k, number[name]) for k, link in enumerate(links if segments else ()) for name in link.path]
        crossing_link, crossing_segment = _ints(crossings).reshape(-1, 2).T.copy()
        segment_capacity = _ints([NO_LIMIT if each.capacity is None else int(each.capacity) for each in segments])
        max_load = np.minimum(max_served[link_ap], capacity[link_en]) * live[: len(links)]
        np.minimum.at(max_load, crossing_link, (segment_capacity * live[len(links) :])[crossing_segment])

        shape, rows = (len(items), level_count + 1), np.arange(len(items))
        cost = _floats([(0.0, *item.costs) for item in items]).reshape(shape)
        exposure = 1 - _floats([(0.0, *item.impacts) for item in items]).reshape(shape)
        existing = _ints([item.existing_level for item in items])
        pin = _ints([-1 if item.pinned_level is None else item.pinned_level for item in items])
        base = np.where(live & (pin >= 0), pin, existing)
        free = live & (pin < 0) & ~np.array([item.forbid_hardening for item in items], bool)
        allowed = free[:, None] & ((existing == 0)[:, None] | (exposure < exposure[rows, existing][:, None]))
        upgrade = np.maximum(cost - cost[rows, existing][:, None], 0)
        if approved is not None:
            level_of = dict(approved)
            ceiling = _ints([min(level_of.get(item.key, item.existing_level), level_count) for item in items])
            allowed &= upgrade <= upgrade[rows, ceiling][:, None]
        allowed[rows, base] = True

        return cls(
            budget=parameters.budget,
            uncertainty_budget=parameters.uncertainty_budget,
            delay_penalty=parameters.delay_penalty,
            purchase_life=parameters.purchase_life,
            demand=demand,
            min_served=np.maximum(np.ceil(must_serve - UNIT_TOLERANCE), 0).astype(np.int64),
            max_served=max_served,
            unmet_penalty=_floats([ap.unmet_penalty for ap in aps]),
            max_delay_ms=_floats([ap.max_delay_ms for ap in aps]),
            max_links=_ints([ap.max_links or NO_LIMIT for ap in aps]),
            capacity=capacity,
            link_ap=link_ap,
            link_en=link_en,
            min_delay=_floats([link.min_delay_ms for link in links]),
            load_impact=_floats([link.load_impact for link in links]),
            max_load=max_load,
            deviation=_floats([item.max_deviation_ms for item in items]),
            price=parameters.cost_scale * upgrade,
            exposure=exposure,
            allowed=allowed,
            existing_level=existing,
            base_level=base,
            crossing_link=crossing_link,
            crossing_segment=crossing_segment,
            segment_capacity=segment_capacity,
        )

    @property
    def ap_count(self) -> int:
        return len(self.demand)

    @property
    def en_count(self) -> int:
        return len(self.capacity)

    @property
    def link_count(self) -> int:
        return len(self.link_ap)

    @property
    def segment_count(self) -> int:
        return len(self.segment_capacity)

    @property
    def item_count(self) -> int:
        return len(self.deviation)

    @property
    def link_deviation(self) -> Floats:
        return self.deviation[: self.link_count]

    @property
    def spendable(self) -> float:
        return self.budget * (1 + BUDGET_TOLERANCE)

    @cached_property
    def ap_segments(self) -> tuple[Ints, Ints, Ints]:
        """The AP and the segment of each pair that some crossing has, and for each crossing the number of its pair."""
        width = max(self.segment_count, 1)
        pairs, pair_of = np.unique(
            self.link_ap[self.crossing_link] * width + self.crossing_segment, return_inverse=True
        )
        return pairs // width, pairs % width, pair_of

    def per_period(self) -> CaseArrays:
        """The same problem with a purchase life of 1, so that a solver can count a price as a cost."""
        life = self.purchase_life
        return (
            self if life == 1 else replace(self, budget=self.budget / life, price=self.price / life, purchase_life=1.0)
        )

    def with_link_order(self, order: Ints) -> CaseArrays:
        """The same problem with link `order[k]` in place k. The segments stay where they are."""
        items = np.concatenate([order, np.arange(self.link_count, self.item_count)])
        crossing_link = np.argsort(order)[self.crossing_link]
        by_link = np.argsort(crossing_link, kind="stable")
        return replace(
            self,
            **{name: getattr(self, name)[order] for name in _LINK_ARRAYS},
            **{name: getattr(self, name)[items] for name in _ITEM_ARRAYS},
            crossing_link=crossing_link[by_link],
            crossing_segment=self.crossing_segment[by_link],
        )

    def price_at(self, levels: Ints) -> Floats:
        return self.price[np.arange(self.item_count), levels]

    def payment(self, levels: Ints) -> float:
        return float(self.price_at(levels).sum())

    def dearer(self, levels: Ints, others: Ints) -> Ints:
        """The items whose level costs more in the first plan than in the other."""
        return np.flatnonzero(self.price_at(levels) > self.price_at(others))

    def exposure_at(self, levels: Ints) -> Floats:
        return self.exposure[np.arange(self.item_count), levels]

    def item_loads(self, workloads: NDArray) -> NDArray:
        """Each link's workload, then the sum of those across each segment."""
        if not self.segment_count:
            return workloads
        across = np.bincount(self.crossing_segment, workloads[self.crossing_link], self.segment_count)
        return np.concatenate([workloads, across.astype(workloads.dtype)])

    def sum_by_ap(self, values: Floats | Ints | Flags) -> Floats:
        return np.bincount(self.link_ap, values, self.ap_count).astype(np.float64)

    def sum_by_en(self, values: Floats | Ints) -> Floats:
        return np.bincount(self.link_en, values, self.en_count).astype(np.float64)

    def sum_over_path(self, segment_values: Floats) -> Floats:
        """For each link, the sum of a value of the segments that it crosses."""
        return np.bincount(self.crossing_link, segment_values[self.crossing_segment], self.link_count).astype(
            np.float64
        )


def _floats(values: list) -> Floats:
    return np.array(values, np.float64)


def _ints(values: list) -> Ints:
    return np.array(values, np.int64)
