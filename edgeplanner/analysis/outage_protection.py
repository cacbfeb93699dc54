"""The least added capacity with which a plan's levels keep the limits after every single loss."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from edgeplanner.analysis.comparison_results import Table
from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.outage_losses import KINDS, Kind, Loss, damage, describe_limit
from edgeplanner.analysis.outages import Outage, OutageRanking, rank_outages
from edgeplanner.domain.case import Case
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.provenance import made_own
from edgeplanner.domain.units import Units, with_unit
from edgeplanner.domain.wording import counted, listed


class Addition(NamedTuple):
    kind: Kind  # "en" or "segment"
    id: str
    label: str
    capacity: float  # today's
    added: int


@dataclass(frozen=True)
class Protection:
    """With the `additions`, the `mended` losses keep the limits. No total below `lower_bound` does that.

    The `unmendable` losses break a limit however much capacity there is, and their `broken_limit` says which.
    """

    additions: tuple[Addition, ...]
    lower_bound: int
    mended: tuple[Outage, ...]
    unmendable: tuple[Outage, ...]
    units: Units

    @property
    def added_capacity(self) -> int:
        return sum(addition.added for addition in self.additions)

    def apply(self, case: Case) -> Case:
        added = {(addition.kind, addition.id): addition.added for addition in self.additions}

        def raised(kind: Kind, part: Any) -> Any:
            units = added.get((kind, part.id))
            return made_own(part, replace(part, capacity=part.capacity + units)) if units else part

        sites, segments = (raised("en", each) for each in case.sites), (raised("segment", s) for s in case.segments)
        return replace(case, sites=tuple(sites), segments=tuple(segments))

    @property
    def summary(self) -> str:
        sentences = []
        if self.additions:
            amount, places = self.units.workload(self.added_capacity), counted(len(self.additions), "place")
            losses = "1 loss" if len(self.mended) == 1 else f"{len(self.mended):,} losses"
            least = self.lower_bound >= self.added_capacity
            proof = "No less will do." if least else f"At least {self.units.workload(self.lower_bound)} must be added."
            sentences.append(f"Adding {amount} of capacity, in {places}, mends {losses}. {proof}")
        if self.unmendable:
            sentences.append(f"No capacity can mend the loss of {listed([each.label for each in self.unmendable], 3)}.")
        return " ".join(sentences) or "Every single loss keeps the limits already, so no capacity is needed."

    def table(self) -> Table:
        """A row for each addition, then one for each loss that none can mend."""
        amounts = (with_unit(name, self.units.workload_label) for name in ("Capacity now", "Add", "Capacity after"))
        rows: list[list[Any]] = [
            [each.label, KINDS[each.kind], each.capacity, each.added, each.capacity + each.added, ""]
            for each in self.additions
        ]
        rows += [[loss.label, KINDS[loss.kind], None, None, None, loss.broken_limit] for loss in self.unmendable]
        return ["Where", "Kind", *amounts, "Why no capacity mends its loss"], rows

    def to_dict(self) -> dict[str, Any]:
        return {
            "added_capacity": self.added_capacity,
            "lower_bound": self.lower_bound,
            "additions": [addition._asdict() for addition in self.additions],
            "mended": [loss.loss.id for loss in self.mended],
            "unmendable": [loss.to_dict() for loss in self.unmendable],
        }


def protect(
    case: Case,
    plan: Plan,
    *,
    ranking: OutageRanking | None = None,
    executor: Executor | None = None,
    on_progress: Callable[[str], None] | None = None,
) -> Protection:
    """Capacity is added in whole units, at ENs and on segments that have one, and each unit counts the same.

    A finished `ranking` of this plan saves making one. `on_progress` gets a few words on the work so far.
    """
    from edgeplanner.optimize.routing.added_capacity import Damaged, least_added_capacity
    from edgeplanner.optimize.routing.broken_limits import find_broken_limit
    from edgeplanner.optimize.routing.worst_case import route_for_worst_case

    say = on_progress or (lambda _: None)
    if ranking is None or not ranking.done:
        ranking = rank_outages(case, plan, executor=executor, on_progress=lambda so_far: say(so_far.summary))
    failing = [outage for outage in ranking.outages if outage.broken_limit]
    (levels, planned), roomy, today = plan.to_arrays(case), _with_ample_capacity(case), case.arrays
    mended, unmendable, networks = [], [], []
    for count, outage in enumerate(failing):
        say(f"Finding which losses capacity can mend: {count:,} of {len(failing):,}…")
        _, data = damage(roomy, [outage.loss])
        found = route_for_worst_case(data, levels, planned, aim=1)
        if found.pricing is None:
            broken = find_broken_limit(data, levels, found)
            affected = tuple(case.aps[ap].id for ap in broken.aps)
            unmendable.append(outage._replace(broken_limit=describe_limit(case, data, broken), affected=affected))
        else:
            mended.append(outage)
            tight = replace(data, capacity=today.capacity, segment_capacity=today.segment_capacity)
            networks.append(Damaged(tight, found.pricing))
    if not networks:
        return Protection((), 0, (), tuple(unmendable), case.units)

    def say_bound(bound: int) -> None:
        say(f"Finding the least capacity: at least {case.units.workload(bound)}…")

    units, bound = least_added_capacity(networks, levels, say_bound)
    places = [(Loss("en", (en.id,)), en.capacity) for en in case.ens]
    places += [(Loss("segment", (segment.id,)), segment.capacity or 0.0) for segment in case.segments]
    additions = [
        Addition(place.kind, place.id, place.label(case), capacity, added)
        for (place, capacity), added in zip(places, units.tolist(), strict=True)
        if added
    ]
    additions.sort(key=lambda addition: -addition.added)
    return Protection(tuple(additions), bound, tuple(mended), tuple(unmendable), case.units)


def _with_ample_capacity(case: Case) -> Case:
    demand = float(case.arrays.max_served.sum())
    sites = tuple(replace(site, capacity=demand) if site.role == "en" else site for site in case.sites)
    return replace(case, sites=sites, segments=tuple(replace(segment, capacity=None) for segment in case.segments))
