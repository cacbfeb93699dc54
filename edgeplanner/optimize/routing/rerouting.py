"""What routing against the worst case gives, and how its searches keep the best that they find."""

from __future__ import annotations

import math
from dataclasses import dataclass

from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS, CaseArrays
from edgeplanner.domain.evaluation import Pricing
from edgeplanner.domain.result import relative_gap


@dataclass(eq=False)
class Rerouting:
    """The cheapest workload found that keeps the limits, and a bound, which is infinite if there is none."""

    pricing: Pricing | None = None
    bound: float = 0.0
    slow_aps: tuple[int, ...] = ()  # with no workload, the APs whose delay limits took part in the proof

    @property
    def gap(self) -> float:
        if self.pricing is None:
            return 0.0 if self.bound == math.inf else math.inf
        return relative_gap(self.pricing.cost, self.bound)

    def offer(self, pricing: Pricing) -> bool:
        """Keep a workload if it is cheaper by more than rounding, so that nothing moves for no reason."""
        better = self.pricing is None or pricing.cost < self.pricing.cost * (1 - 1e-10)
        if better:
            self.pricing = pricing
        return better

    def raise_bound(self, bound: float) -> None:
        if bound < math.inf or self.pricing is None:
            self.bound = max(self.bound, bound)


def can_run(data: CaseArrays, pricing: Pricing) -> bool:
    """Whether the workload keeps its limits. The budget and the rules on levels play no part once those are bought."""
    workload = pricing.link_workload
    if (workload > data.max_load).any():
        return False
    served = data.sum_by_ap(workload)
    return bool(
        ((data.min_served <= served) & (served <= data.max_served)).all()
        and (pricing.en_load <= data.capacity).all()
        and (pricing.item_load[data.link_count :] <= data.segment_capacity).all()
        and (data.sum_by_ap(workload > 0) <= data.max_links).all()
        and (pricing.ap_worst_delay_ms <= data.max_delay_ms + DELAY_TOLERANCE_MS).all()
    )
