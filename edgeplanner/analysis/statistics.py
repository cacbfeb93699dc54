"""The statistics of a sample of costs."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats

TAIL_SHARE = 0.05
_NORMAL_975 = 1.959964
_STUDENT_975 = {1: 12.7062, 2: 4.3027, 3: 3.1824, 4: 2.7764}


@dataclass(frozen=True)
class Summary:
    """`mean_low` to `mean_high` is the mean's 95% confidence interval. One scenario gives none."""

    count: int
    mean: float
    mean_low: float | None
    mean_high: float | None
    minimum: float
    q1: float
    median: float
    q3: float
    p95: float
    p99: float
    cvar: float
    maximum: float
    breach_share: float


def summarise(costs: Floats, breached: Flags) -> Summary:
    mean, margin = float(costs.mean()), margin_of_error(costs)
    low, high = (mean - margin, mean + margin) if math.isfinite(margin) else (None, None)
    minimum, q1, median, q3, p95, p99, maximum = np.percentile(costs, [0, 25, 50, 75, 95, 99, 100]).tolist()
    return Summary(
        len(costs),
        mean,
        low,
        high,
        minimum,
        q1,
        median,
        q3,
        p95,
        p99,
        tail_mean(costs),
        maximum,
        float(breached.mean()),
    )


def margin_of_error(values: Floats) -> float:
    """Half the width of the mean's 95% confidence interval."""
    if len(values) < 2:
        return math.inf
    return _student_975(len(values) - 1) * float(values.std(ddof=1)) / math.sqrt(len(values))


def tail_mean(costs: Floats) -> float:
    """CVaR: the mean of the costliest 5%, with the scenario on the boundary counted in part."""
    weights = np.clip(TAIL_SHARE * len(costs) - np.arange(len(costs)), 0, 1)
    return float(np.average(np.sort(costs)[::-1], weights=weights))


def _student_975(freedom: int) -> float:
    """The 97.5% point of Student's t. From 5 degrees of freedom, Fisher's expansion is good to 0.003."""
    z = _NORMAL_975
    terms = (z, (z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96, (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384)
    return _STUDENT_975.get(freedom) or sum(term / freedom**power for power, term in enumerate(terms))
