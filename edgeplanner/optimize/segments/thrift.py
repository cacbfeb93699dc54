"""A side problem: keep the limits for the least payment, whatever the budget.

Where the delay limits take nearly all of the budget, this finds a first plan, or shows that there is none, long before
the real problem does. It has a small price on delay. With none, the LP would let every delay rise to its limit, where
no workload can be rounded. So it also finds the plans of a real problem in which delay costs nothing.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.incumbent import Incumbent

# All the delay that the limits allow costs as much as this many usual steps.
_DELAY_IN_STEPS = 3
_GAP = 0.01


class ThriftyIncumbent(Incumbent):
    """Passes its plans on to the real incumbent, which takes those that are within the budget."""

    def __init__(self, real: Incumbent, step_prices: Floats) -> None:
        problem, data = real.problem, real.problem.data
        usual_price = float(np.median(step_prices[step_prices > 0]))
        self._real, self._most_delay_cost = real, _DELAY_IN_STEPS * usual_price
        data = replace(
            data,
            budget=data.budget + float(data.price.max(axis=1).sum()),
            delay_penalty=self._most_delay_cost / problem.delay_allowance.sum(),
            unmet_penalty=np.zeros(data.ap_count),
        )
        super().__init__(replace(problem, data=data), _GAP, real.clock)
        self.absolute_gap = 0.1 * usual_price
        if real.plan is not None:
            self.offer(*real.plan)

    @staticmethod
    def applies(real: Incumbent, step_prices: Floats) -> bool:
        problem = real.problem
        return bool(step_prices.any() and problem.delay_allowance.any()) and math.isinf(problem.overflow_price)

    def offer(self, levels: Ints, workloads: Ints) -> None:
        super().offer(levels, workloads)
        self._real.offer(levels, workloads)

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(bound)
        # Twice, to be well clear of every tolerance.
        if self.bound - 2 * self._most_delay_cost > self._real.problem.data.spendable * (1 + 1e-6):
            self._real.raise_bound(math.inf)

    def heartbeat(self) -> None:
        self._real.heartbeat()
