"""A case as NumPy arrays, with service states, pins and existing levels already applied."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from edgeplanner.domain.case import Case

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

UNIT_TOLERANCE = 1e-6
DELAY_TOLERANCE_MS = 1e-6
# Relative, so that the unit of money does not matter.
BUDGET_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class CaseArrays:
    """Indices follow `case.aps`, `case.ens` and `case.links`. Level tables have a column for level 0."""

    budget: float
    uncertainty_budget: float
    delay_penalty: float

    demand: Floats  # 0 for an AP that is out of service
    min_served: Ints
    max_served: Ints
    unmet_penalty: Floats
    max_delay_ms: Floats
    capacity: Ints  # 0 for an EN that is out of service

    link_ap: Ints
    link_en: Ints
    min_delay: Floats
    deviation: Floats
    load_impact: Floats
    max_load: Ints  # 0 for a link that is out of service, or whose AP or EN is

    price: Floats  # links × levels: the payment, with Ψ and any existing level counted
    exposure: Floats  # links × levels: κ = 1 − γ, the share of a spike that is left
    allowed: Flags  # links × levels
    existing_level: Ints
    base_level: Ints  # the level of a link when the plan chooses nothing: its pin, or else what it has

    @classmethod
    def of(cls, case: Case) -> CaseArrays:
        aps, ens, links, parameters = case.aps, case.ens, case.links, case.parameters
        demand = _floats([ap.demand * ap.in_service for ap in aps])
        max_served = np.floor(demand).astype(np.int64)
        must_serve = demand * (1 - _floats([ap.max_unmet_share for ap in aps]))
        capacity = _ints([int(en.capacity) * en.in_service for en in ens])

        position = {site.id: index for sites in (aps, ens) for index, site in enumerate(sites)}
        link_ap, link_en = _ints([position[link.ap] for link in links]), _ints([position[link.en] for link in links])
        down = {site.id for site in case.sites if not site.in_service}
        live = np.array([link.in_service and link.ap not in down and link.en not in down for link in links], bool)

        shape, rows = (len(links), case.level_count + 1), np.arange(len(links))
        cost = _floats([(0.0, *link.costs) for link in links]).reshape(shape)
        exposure = 1 - _floats([(0.0, *link.impacts) for link in links]).reshape(shape)
        existing = _ints([link.existing_level for link in links])
        pin = _ints([-1 if link.pinned_level is None else link.pinned_level for link in links])
        base = np.where(live & (pin >= 0), pin, existing)
        free = live & (pin < 0) & ~np.array([link.forbid_hardening for link in links], bool)
        allowed = free[:, None] & ((existing == 0)[:, None] | (exposure < exposure[rows, existing][:, None]))
        allowed[rows, base] = True

        return cls(
            budget=parameters.budget,
            uncertainty_budget=parameters.uncertainty_budget,
            delay_penalty=parameters.delay_penalty,
            demand=demand,
            min_served=np.maximum(np.ceil(must_serve - UNIT_TOLERANCE), 0).astype(np.int64),
            max_served=max_served,
            unmet_penalty=_floats([ap.unmet_penalty for ap in aps]),
            max_delay_ms=_floats([ap.max_delay_ms for ap in aps]),
            capacity=capacity,
            link_ap=link_ap,
            link_en=link_en,
            min_delay=_floats([link.min_delay_ms for link in links]),
            deviation=_floats([link.max_deviation_ms for link in links]),
            load_impact=_floats([link.load_impact for link in links]),
            max_load=np.minimum(max_served[link_ap], capacity[link_en]) * live,
            price=parameters.cost_scale * np.maximum(cost - cost[rows, existing][:, None], 0),
            exposure=exposure,
            allowed=allowed,
            existing_level=existing,
            base_level=base,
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
    def spendable(self) -> float:
        return self.budget * (1 + BUDGET_TOLERANCE)

    def payment(self, levels: Ints) -> float:
        return float(self.price[np.arange(self.link_count), levels].sum())

    def exposure_at(self, levels: Ints) -> Floats:
        return self.exposure[np.arange(self.link_count), levels]

    def sum_by_ap(self, values: Floats | Ints | Flags) -> Floats:
        return np.bincount(self.link_ap, values, self.ap_count).astype(np.float64)

    def sum_by_en(self, values: Floats | Ints) -> Floats:
        return np.bincount(self.link_en, values, self.en_count).astype(np.float64)


def _floats(values: list) -> Floats:
    return np.array(values, np.float64)


def _ints(values: list) -> Ints:
    return np.array(values, np.int64)
