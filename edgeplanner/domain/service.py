"""What a plan means for the people served, and for the money: the figures that every headline and comparison shows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edgeplanner.domain.case import Case, Site
from edgeplanner.domain.evaluation import Pricing


@dataclass(frozen=True)
class Service:
    """`spent` is new money, and `built` is what the existing levels would cost at today's prices.

    The worst AP is the one nearest to its delay limit, or furthest past it. With no AP served there is none.
    """

    spent: float
    built: float
    notional_cost: float  # of delay and unmet demand: nobody is paid this
    cost: float
    purchases: int
    demand: float
    unserved: float
    aps_short: int  # APs with a whole unit or more unserved
    worst_ap: Site | None
    worst_delay_ms: float | None
    delay_limit_ms: float | None

    @property
    def unserved_share(self) -> float:
        return self.unserved / self.demand if self.demand else 0.0


def service_of(case: Case, pricing: Pricing) -> Service:
    data = case.arrays
    served = np.flatnonzero(data.sum_by_ap(pricing.link_workload) > 0)
    pressure = pricing.ap_worst_delay_ms[served] / np.maximum(data.max_delay_ms[served], 1e-9)
    worst = int(served[np.argmax(pressure)]) if len(served) else None
    existing = (case.items[index] for index in np.flatnonzero(data.existing_level))
    return Service(
        spent=pricing.payment,
        built=case.parameters.cost_scale * sum(item.costs[item.existing_level - 1] for item in existing),
        notional_cost=pricing.notional_cost,
        cost=pricing.cost,
        purchases=int((pricing.item_level != data.existing_level).sum()),
        demand=float(data.demand.sum()),
        unserved=float(np.maximum(pricing.ap_unmet, 0).sum()),
        aps_short=int((pricing.ap_unmet >= 1).sum()),
        worst_ap=None if worst is None else case.aps[worst],
        worst_delay_ms=None if worst is None else float(pricing.ap_worst_delay_ms[worst]),
        delay_limit_ms=None if worst is None else float(data.max_delay_ms[worst]),
    )
