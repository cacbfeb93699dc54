"""The ranking of every single loss by what it would cost. Purchases stay and stay paid for; only the workload moves."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from edgeplanner.analysis.comparison_results import NO_UNITS, Table
from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.outage_losses import KINDS, Kind, Loss, cut_segments, damage, describe_limit
from edgeplanner.domain.arrays import CaseArrays
from edgeplanner.domain.case import Case
from edgeplanner.domain.paths import risk_groups
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.units import Units, with_unit
from edgeplanner.optimize import routing

if TYPE_CHECKING:
    from edgeplanner.optimize.routing.broken_limits import BrokenLimit
    from edgeplanner.optimize.routing.rerouting import Rerouting

_SECONDS_BETWEEN_REPORTS = 0.2


class Outage(NamedTuple):
    """Either `cost` and `increase` are set, or `broken_limit` says why no workload is left and `affected` for whom.

    `sites` has a link's AP and EN, or the one id of an EN, a segment or a risk group.
    """

    kind: Kind
    sites: tuple[str, ...]
    label: str
    workload: int
    cost: float | None = None
    increase: float | None = None
    broken_limit: str = ""
    affected: tuple[str, ...] = ()

    @property
    def loss(self) -> Loss:
        return Loss(self.kind, self.sites)

    def to_dict(self) -> dict[str, Any]:
        figures = {name: getattr(self, name) for name in ("kind", "label", "workload", "cost", "increase")}
        return {"id": self.loss.id, **figures, "broken_limit": self.broken_limit or None, "affected": [*self.affected]}


@dataclass(frozen=True)
class OutageRanking:
    """Losses that break a limit come first, then the costliest. Costs are worst-case costs, with the levels kept.

    `base_cost` has the workload routed again with nothing lost. It is None if a limit breaks even then.
    No cost is further than the share `gap` above that of the best workload.
    """

    outages: tuple[Outage, ...]
    total: int
    base_cost: float | None
    gap: float = 0.0
    units: Units = NO_UNITS

    @property
    def done(self) -> bool:
        return len(self.outages) == self.total

    @property
    def summary(self) -> str:
        if not self.total:
            return "There is nothing to lose."
        if self.base_cost is None:
            return "These purchases cannot keep the limits even with nothing lost."
        broken = sum(loss.cost is None for loss in self.outages)
        scope = f"{self.total:,}" if self.done else f"the first {len(self.outages):,} of {self.total:,}"
        sentence = f"Of {scope} single losses, {broken or 'none'} would break a limit."
        if self.total == 1:
            sentence = f"The only single loss would break {'a' if broken else 'no'} limit."
        if self.done and (worst := next((loss for loss in self.outages if loss.increase), None)):
            which = "It" if self.total == 1 else f"The costliest{' of the rest' * bool(broken)}"
            sentence += f" {which} adds {self.units.cost(worst.increase)}: {worst.label}."
        return sentence

    def table(self) -> Table:
        costs = (with_unit(name, self.units.cost_label) for name in ("Cost after re-routing", "Increase"))
        header = ["Lost", "Kind", with_unit("Workload", self.units.workload_unit), *costs, "Limit that breaks"]
        return header, [
            [loss.label, KINDS[loss.kind], loss.workload, loss.cost, loss.increase, loss.broken_limit]
            for loss in self.outages
        ]

    def to_dict(self) -> dict[str, Any]:
        return {"base_cost": self.base_cost, "gap": self.gap, "outages": [loss.to_dict() for loss in self.outages]}


def rank_outages(
    case: Case,
    plan: Plan,
    *,
    executor: Executor | None = None,
    on_progress: Callable[[OutageRanking], None] | None = None,
) -> OutageRanking:
    """Rank the loss of each EN and segment in service, each risk group, and each link that the plan uses.

    `on_progress` gets the ranking so far.
    """
    study = OutageStudy(case, plan)
    losses = study.single_losses()
    found: list[Outage] = []
    gap, reported = 0.0, 0.0

    def ranking() -> OutageRanking:
        return OutageRanking(tuple(sorted(found, key=_severity)), len(losses), study.base_cost, gap, case.units)

    with closing((executor or Executor(workers=1)).run(study.rank, losses, prepare=routing.load_kernels)) as finished:
        for _, (outage, own_gap) in finished:
            found.append(outage)
            gap = max(gap, own_gap)
            if on_progress and time.perf_counter() - reported >= _SECONDS_BETWEEN_REPORTS:
                on_progress(ranking())
                reported = time.perf_counter()
    return ranking()


class OutageStudy:
    """One plan's losses. The ranking and a single failure both ask this, which is why their figures are the same."""

    def __init__(self, case: Case, plan: Plan) -> None:
        from edgeplanner.optimize.routing.worst_case import WorstCaseRouter

        self.case, (self.levels, self.planned) = case, plan.to_arrays(case)
        self._router = WorstCaseRouter(case.arrays, self.levels, self.planned)
        base = self._router.base.pricing
        self.base_cost = None if base is None else base.cost

    def single_losses(self) -> list[Outage]:
        """The busiest come first, so that a ranking that is cut short holds the ones that matter."""
        case, data, planned = self.case, self.case.arrays, self.planned
        hosted, carried = data.sum_by_en(planned), data.item_loads(planned)[data.link_count :]
        loads = {Loss("en", (en.id,)): hosted[j] for j, en in enumerate(case.ens) if en.in_service}
        loads |= {Loss("link", case.links[k].key): planned[k] for k in np.flatnonzero(planned)}
        loads |= {Loss("segment", (each.id,)): carried[s] for s, each in enumerate(case.segments) if each.in_service}
        for group in (Loss("group", (name,)) for name in risk_groups(case)):
            cut = cut_segments(case, [group])
            loads[group] = planned[[not cut.isdisjoint(link.path) for link in case.links]].sum()
        losses = (Outage(*loss, loss.label(case), int(load)) for loss, load in loads.items())
        return sorted(losses, key=lambda loss: -loss.workload)

    def reroute(self, data: CaseArrays) -> tuple[Rerouting, BrokenLimit | None]:
        from edgeplanner.optimize.routing.broken_limits import find_broken_limit

        found = self._router.after(data)
        return found, None if found.pricing else find_broken_limit(data, self.levels, found)

    def increase(self, cost: float, data: CaseArrays) -> float | None:
        """Only a cut can lower the cost, by moving a link off a segment that spikes. Any other fall is search noise."""
        if self.base_cost is None:
            return None
        rise = round(cost - self.base_cost, 9) + 0.0
        return max(rise, 0.0) if data.crossing_link is self.case.arrays.crossing_link else rise

    def rank(self, outage: Outage) -> tuple[Outage, float]:
        """The outage filled in, and its gap."""
        _, data = damage(self.case, [outage.loss])
        found, broken = self.reroute(data)
        if broken:
            affected = tuple(self.case.aps[ap].id for ap in broken.aps)
            return outage._replace(broken_limit=describe_limit(self.case, data, broken), affected=affected), 0.0
        assert found.pricing is not None
        return outage._replace(cost=found.pricing.cost, increase=self.increase(found.pricing.cost, data)), found.gap


def _severity(outage: Outage) -> tuple[bool, float, int, tuple[str, ...], str]:
    return outage.cost is not None, -round(outage.cost or 0, 9), -outage.workload, outage.sites, outage.kind
