"""The actual cost of plans in a run of scenarios: the task that a worker is given."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from edgeplanner.analysis.stress import Draw, StressOptions
from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS, CaseArrays, Flags, Floats, Ints
from edgeplanner.optimize.routing import link_spikes


class Actuals(NamedTuple):
    """Each is plans × scenarios."""

    costs: Floats
    breached: Flags
    gaps: Floats

    @classmethod
    def empty(cls, plans: int, scenarios: int) -> Actuals:
        return cls(np.zeros((plans, scenarios)), np.zeros((plans, scenarios), bool), np.zeros((plans, scenarios)))


# From the links' delays before load: the cost without the payment, whether a limit broke, and the routing's gap.
_Response = Callable[[Floats], tuple[float, bool, float]]


def run_scenarios(
    data: CaseArrays, plans: Sequence[tuple[Ints, Ints]], options: StressOptions, reference: Ints, numbers: range
) -> Actuals:
    """`plans` are levels and workloads."""
    if options.reroute and (data.max_links >= data.link_count).all():  # then the planned workload plays no part
        responses = [_rerouted(data, plans[0][1])] * len(plans)
    else:
        responses = [(_rerouted if options.reroute else _held)(data, workload) for _, workload in plans]
    exposures = [data.exposure_at(levels) for levels, _ in plans]
    payments = [data.payment(levels) / data.purchase_life for levels, _ in plans]
    actuals = Actuals.empty(len(plans), len(numbers))
    for column, number in enumerate(numbers):
        draw = Draw(data, options, reference, number)
        for row, respond in enumerate(responses):
            cost, breached, gap = respond(
                data.min_delay + link_spikes(data, data.deviation * draw.spikes(exposures[row]))
            )
            actuals.costs[row, column] = payments[row] + cost
            actuals.breached[row, column], actuals.gaps[row, column] = breached, gap
    return actuals


def calm_workload(data: CaseArrays) -> Ints:
    """The cheapest workload when nothing spikes."""
    from edgeplanner.optimize.routing.router import Router

    crowding = data.link_deviation * data.load_impact
    return Router(data, data.min_delay, crowding).route(data.min_delay, crowding).workload


def _rerouted(data: CaseArrays, planned: Ints) -> _Response:
    from edgeplanner.optimize.routing.router import Router

    crowding = data.link_deviation * data.load_impact
    router = Router(data, data.min_delay, crowding, planned)

    def respond(delay: Floats) -> tuple[float, bool, float]:
        routing = router.route(delay, crowding)
        return routing.cost, not routing.keeps_limits, routing.gap

    return respond


def _held(data: CaseArrays, workload: Ints) -> _Response:
    served = data.sum_by_ap(workload)
    unmet_cost = float(data.unmet_penalty @ (data.demand - served))
    load_delay = data.link_deviation * data.load_impact * workload
    allowance = (data.max_delay_ms + DELAY_TOLERANCE_MS) * data.demand
    always_broken = bool(
        ((served < data.min_served) | (served > data.max_served)).any()
        or (data.sum_by_en(workload) > data.capacity).any()
        or (workload > data.max_load).any()
        or (data.item_loads(workload)[data.link_count :] > data.segment_capacity).any()
        or (data.sum_by_ap(workload > 0) > data.max_links).any()
    )

    def respond(delay: Floats) -> tuple[float, bool, float]:
        total = data.sum_by_ap((delay + load_delay) * workload)
        breached = always_broken or bool((total > allowance).any())
        return unmet_cost + data.delay_penalty * float(total.sum()), breached, 0.0

    return respond
