"""A Lagrangian bound on the threshold flow, for every threshold of a grid at once."""

import math

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import kernel
from edgeplanner.optimize.routing.flow_kernels import cheapest_amount


@kernel
def link_bounds(
    linear: Floats, quadratic: Floats, high: Ints, deviation: Floats, rate: Floats, spacing: float, bounds: Floats
) -> None:
    """Set `bounds[j]` to Σ over links of the least linear·x + quadratic·x² + rate·(deviation·x − θ)⁺, at θ = j·spacing.

    The last entry is for an infinite θ. A link's term is piecewise linear in θ, so each piece is added in one step.
    """
    last = len(bounds) - 1
    intercepts, slopes, calm = np.zeros(last + 1, np.float64), np.zeros(last + 1, np.float64), 0.0
    for link in range(len(high)):
        a, b, weight = linear[link], quadratic[link], deviation[link]
        most = cheapest_amount(a, b, np.int64(0), high[link])
        least_cost = (a + b * most) * most
        calm += least_cost
        if most == 0 or weight * rate[link] == 0:
            continue
        fewest, point = cheapest_amount(a + rate[link] * weight, b, np.int64(0), high[link]), 0
        while point < last:
            below = max(int(point * spacing / weight), fewest - 1)
            if below >= most:
                break
            # The link holds the units below the threshold, until one more is worth its spike.
            held, more = (a + b * below) * below, (a + b * (below + 1) + rate[link] * weight) * (below + 1)
            end = max(math.ceil(min(weight * (below + 1) / spacing, float(last))), point + 1)
            turn = point
            if below >= fewest:
                turn = math.ceil(min(max((more - held) / rate[link] / spacing, float(point)), float(end)))
            intercepts[point] += held - least_cost
            intercepts[turn] += more - held
            intercepts[end] -= more - least_cost
            slopes[turn] -= rate[link]
            slopes[end] += rate[link]
            point = end
    intercept, slope = calm, 0.0
    for point in range(last):
        intercept, slope = intercept + intercepts[point], slope + slopes[point]
        bounds[point] = intercept + slope * point * spacing
    bounds[last] = calm
