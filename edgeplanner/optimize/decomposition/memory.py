"""What one solve leaves for the next, after an edit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.decomposition.pool import Pool
from edgeplanner.optimize.problem import Problem


@dataclass(frozen=True, eq=False)
class Memory:
    """Only hints: columns and the plan are checked again, and any prices give a valid bound."""

    pool: Pool
    beta: float
    prices: Floats
    plan: tuple[Ints, Ints] | None

    def fits(self, problem: Problem) -> bool:
        old, new = self.pool.problem.data, problem.data
        same_size = (old.ap_count, old.en_count, old.price.shape) == (new.ap_count, new.en_count, new.price.shape)
        return same_size and np.array_equal(old.link_ap, new.link_ap) and np.array_equal(old.link_en, new.link_en)

    def start_in(self, problem: Problem) -> tuple[float, Floats]:
        """β and the capacity prices are delay costs, so they move with ρ."""
        old, new = self.pool.problem.data.delay_penalty, problem.data.delay_penalty
        factor = new / old if old > 0 else 0.0
        return self.beta * factor, np.append(self.prices[:-1] * factor, self.prices[-1])
