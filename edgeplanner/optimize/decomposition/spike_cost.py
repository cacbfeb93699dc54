"""The worst case of the total cost is min over β ≥ 0 of Γβ + Σ κ(c − β)⁺, where c = ρd̂x is a link's weight."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import CaseArrays, Floats, Ints
from edgeplanner.domain.evaluation import worst_spikes


class SpikeCost(NamedTuple):
    """Charges κ(c − β) to each link whose weight is over the cut. With the cut at β, that is exact for this β."""

    beta: float
    cut: float

    @classmethod
    def exact(cls, beta: float) -> SpikeCost:
        return cls(beta, beta)

    @classmethod
    def ends(cls, low: float, high: float) -> tuple[SpikeCost, ...]:
        """With the cut fixed, the charge under-estimates and is linear in β: one end is lowest on the interval."""
        middle = (low + high) / 2
        return (cls(low, middle), cls(high, middle)) if low < high else (cls.exact(low),)

    def last_free_load(self, weight_per_unit: Floats) -> Floats:
        """The largest workload that is not charged. The pricing kernel rounds in the same way."""
        infinite = np.full(len(weight_per_unit), np.inf)
        return np.floor(np.divide(self.cut, weight_per_unit, out=infinite, where=weight_per_unit > 0))


NO_SPIKES = SpikeCost(0.0, math.inf)


def best_beta(data: CaseArrays, levels: Ints, workloads: Ints) -> float:
    """The β that gives this plan its cost: the weight of the first link that Γ does not cover in full."""
    weight, exposure = data.delay_penalty * data.deviation * workloads, data.exposure_at(levels)
    return float(weight[worst_spikes(weight, exposure, data.uncertainty_budget) < exposure].max(initial=0))


def beta_range(data: CaseArrays) -> tuple[float, float]:
    """An interval that holds the best β of every plan."""
    top = float((data.delay_penalty * data.deviation * data.max_load).max(initial=0))
    if data.uncertainty_budget == 0:
        return 2 * top, 2 * top
    return 0.0, 0.0 if data.uncertainty_budget >= np.count_nonzero(data.max_load) else top
