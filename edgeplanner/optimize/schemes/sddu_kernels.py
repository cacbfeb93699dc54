"""The link subproblems of the stochastic model's Lagrangian relaxation."""

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import kernel
from edgeplanner.optimize.routing.flow_kernels import cheapest_amount


@kernel
def price_links(
    link_ap: Ints,
    link_en: Ints,
    min_delay: Floats,
    spike: Floats,
    crowding: Floats,
    max_load: Ints,
    severity: Floats,
    level_price: Floats,
    delay_weight: Floats,
    ap_price: Floats,
    en_price: Floats,
    values: Floats,
    chosen: Ints,
    served: Floats,
    delay: Floats,
    hosted: Floats,
) -> None:
    """Set each link and level's value with its best workload in every scenario, and choose each link's best level.

    `spike` is d̂κ by link and level. A closed level has an infinite `level_price`. Arrays by site and scenario hold the
    prices, and have the chosen workloads added to them: `served` and `delay` by AP, `hosted` by EN.
    """
    scenarios = len(severity)
    for link in range(len(link_ap)):
        ap, en, best = link_ap[link], link_en[link], 0
        pays = False
        for n in range(scenarios):
            pays = pays or delay_weight[ap, n] * min_delay[link] + en_price[en, n] < ap_price[ap, n]
        for level in range(spike.shape[1]):
            value = level_price[link, level]
            if pays and value < np.inf:
                for n in range(scenarios):
                    weight = delay_weight[ap, n]
                    linear = weight * (min_delay[link] + severity[n] * spike[link, level])
                    linear += en_price[en, n] - ap_price[ap, n]
                    quadratic = weight * severity[n] * crowding[link]
                    amount = cheapest_amount(linear, quadratic, np.int64(0), max_load[link])
                    value += (linear + quadratic * amount) * amount / scenarios
            values[link, level] = value
            if value < values[link, best]:
                best = level
        chosen[link] = best
        for n in range(scenarios if pays else 0):
            weight, unloaded = delay_weight[ap, n], min_delay[link] + severity[n] * spike[link, best]
            linear = weight * unloaded + en_price[en, n] - ap_price[ap, n]
            amount = cheapest_amount(linear, weight * severity[n] * crowding[link], np.int64(0), max_load[link])
            served[ap, n] += amount
            hosted[en, n] += amount
            delay[ap, n] += (unloaded + severity[n] * crowding[link] * amount) * amount
