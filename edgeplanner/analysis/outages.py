"""What the loss of one edge node or one used link would cost, once the workload is routed around it."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from edgeplanner.analysis.comparison_results import Table
from edgeplanner.analysis.executors import Executor
from edgeplanner.domain.arrays import Ints
from edgeplanner.domain.case import Case, Site
from edgeplanner.domain.evaluation import Pricing, keeps_limits, price
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.wording import counted, listed
from edgeplanner.optimize import routing

_SECONDS_BETWEEN_REPORTS = 0.2
_MOST_NAMED = 3
_KINDS = {"en": "Edge node", "link": "Link"}


class Outage(NamedTuple):
    """Either `cost` and `increase` are set, or `broken_limit` says why no workload is left and `affected` for whom."""

    kind: Literal["en", "link"]
    sites: tuple[str, ...]
    label: str
    workload: int
    cost: float | None = None
    increase: float | None = None
    broken_limit: str = ""
    affected: tuple[str, ...] = ()


@dataclass(frozen=True)
class OutageRanking:
    """Losses that break a limit come first, then the costliest. Costs are worst-case costs, with the levels kept.

    `base_cost` has the workload routed again with nothing lost. It is None if a limit breaks even then.
    """

    outages: tuple[Outage, ...]
    total: int
    base_cost: float | None

    @property
    def done(self) -> bool:
        return len(self.outages) == self.total

    def table(self) -> Table:
        header = ["Lost", "Kind", "Workload", "Cost after re-routing", "Increase", "Limit that breaks"]
        return header, [
            [loss.label, _KINDS[loss.kind], loss.workload, loss.cost, loss.increase, loss.broken_limit]
            for loss in self.outages
        ]


def rank_outages(
    case: Case,
    plan: Plan,
    *,
    executor: Executor | None = None,
    on_progress: Callable[[OutageRanking], None] | None = None,
) -> OutageRanking:
    """Rank the loss of each EN in service and each link that the plan uses. `on_progress` gets the ranking so far."""
    levels, workload = plan.to_arrays(case)
    losses = _possible_losses(case, workload)
    base_cost = _base_cost(case, levels, workload)
    task = partial(_after_loss, case, levels, base_cost)
    found: list[Outage] = []
    reported = 0.0

    def ranking() -> OutageRanking:
        return OutageRanking(tuple(sorted(found, key=_severity)), len(losses), base_cost)

    with closing((executor or Executor(workers=1)).run(task, losses, prepare=routing.load_kernels)) as finished:
        for _, outage in finished:
            found.append(outage)
            if on_progress and time.perf_counter() - reported >= _SECONDS_BETWEEN_REPORTS:
                on_progress(ranking())
                reported = time.perf_counter()
    return ranking()


def _possible_losses(case: Case, workload: Ints) -> list[Outage]:
    """The busiest come first, so that a ranking that is cut short holds the ones that matter."""
    load = case.arrays.sum_by_en(workload)
    losses = [Outage("en", (en.id,), en.label, int(load[j])) for j, en in enumerate(case.ens) if en.in_service]
    for k in np.flatnonzero(workload):
        ap, en = (case.site_by_id[site] for site in case.links[k].key)
        losses.append(Outage("link", (ap.id, en.id), f"{ap.label} – {en.label}", int(workload[k])))
    return sorted(losses, key=lambda loss: -loss.workload)


def _base_cost(case: Case, levels: Ints, workload: Ints) -> float | None:
    from edgeplanner.optimize.routing.worst_case import route_for_worst_case

    planned, rerouted = price(case.arrays, levels, workload), route_for_worst_case(case.arrays, levels)
    if not isinstance(rerouted, Pricing):
        return None
    return min(planned.cost, rerouted.cost) if keeps_limits(case.arrays, planned) else rerouted.cost


def _after_loss(case: Case, levels: Ints, base_cost: float | None, loss: Outage) -> Outage:
    from edgeplanner.optimize.routing.worst_case import UnmetLimit, route_for_worst_case

    data = case.arrays
    if loss.kind == "en":
        lost = data.link_en == case.ens.index(case.site_by_id[loss.sites[0]])
    else:
        lost = np.arange(data.link_count) == case.link_index[loss.sites[0], loss.sites[1]]
    found = route_for_worst_case(replace(data, max_load=np.where(lost, 0, data.max_load)), levels)
    if isinstance(found, Pricing):
        return loss._replace(cost=found.cost, increase=None if base_cost is None else max(found.cost - base_cost, 0.0))
    aps = [case.aps[ap] for ap in found.aps]
    if isinstance(found, UnmetLimit):
        limit = f"Unmet demand: capacity is {counted(found.units, 'unit')} short for {_names(aps)}."
    elif len(aps) == 1:
        limit = f"Delay: {aps[0].label} cannot stay within {aps[0].max_delay_ms:g} ms."
    else:
        limit = f"Delay: {_names(aps)} cannot {'all ' * found.together}stay within their limits."
    return loss._replace(broken_limit=limit, affected=tuple(ap.id for ap in aps))


def _names(aps: Sequence[Site]) -> str:
    return listed([ap.label for ap in aps], _MOST_NAMED)


def _severity(outage: Outage) -> tuple[bool, float, int, tuple[str, ...]]:
    return outage.cost is not None, -(outage.cost or 0), -outage.workload, outage.sites
