"""One failure, of one thing or of several at once: what it costs, and how each access point fares."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from edgeplanner.analysis.comparison_results import Table
from edgeplanner.analysis.outage_losses import Loss, damage, describe_limit, find_loss
from edgeplanner.analysis.outages import OutageStudy
from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS
from edgeplanner.domain.case import Case, LinkKey
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.evaluation import Pricing, price
from edgeplanner.domain.numbers import format_number
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.units import with_unit
from edgeplanner.domain.wording import counted, listed


class ApOutcome(NamedTuple):
    """Delays are the AP's own worst case, and None while it is not served at all."""

    id: str
    name: str
    delay_before_ms: float | None
    delay_after_ms: float | None
    max_delay_ms: float
    unmet_before: float
    unmet_after: float
    max_unmet: float
    broken: str  # the limits that it breaks after the failure

    @property
    def slowed_ms(self) -> float:
        return (self.delay_after_ms or 0) - (self.delay_before_ms or 0)


@dataclass(frozen=True, eq=False)
class Failure:
    """`case` has the links on the paths that are left. `plan` has the same levels, and the workload routed again.

    If a limit must break, `cost` and `increase` are None, and `plan` and `aps` show the network with that limit lifted.
    `aps` has the hardest hit first.
    """

    lost: tuple[Loss, ...]
    label: str
    case: Case
    plan: Plan
    payment: float
    base_cost: float | None
    cost: float | None
    increase: float | None
    gap: float | None
    broken_limit: str
    aps: tuple[ApOutcome, ...]

    @property
    def summary(self) -> str:
        units, unmet = self.case.units, sum(ap.unmet_after - ap.unmet_before for ap in self.aps)
        if self.broken_limit:
            finding = f"a limit breaks. {self.broken_limit}"
        elif self.increase:
            change = f"{'rises' if self.increase > 0 else 'falls'} by {units.cost(abs(self.increase))}"
            finding = f"every limit holds, and the cost of delay and unmet demand {change}."
        else:
            finding = "every limit holds" + (", at no extra cost." if self.increase == 0 else ".")
        sentences = [f"Without {self.label}, {finding}"]
        if unmet > 0:
            short = sum(ap.unmet_after > ap.unmet_before for ap in self.aps)
            sentences.append(f"Unmet demand rises by {units.workload(unmet)}, at {counted(short, 'AP')}.")
        slowed = max((ap for ap in self.aps if ap.delay_before_ms), key=lambda ap: ap.slowed_ms, default=None)
        if slowed and slowed.slowed_ms >= 0.05:
            before, after = (format_number(ms, 3) for ms in (slowed.delay_before_ms, slowed.delay_after_ms))
            sentences.append(f"{slowed.name or slowed.id} slows most, from {before} to {after} ms.")
        return " ".join(sentences)

    def table(self) -> Table:
        unmet = (with_unit(f"Unmet {when}", self.case.units.workload_label) for when in ("before", "after", "limit"))
        delays = (f"Delay {when} (ms)" for when in ("before", "after", "limit"))
        return ["AP", "Name", *delays, *unmet, "Limit broken"], [list(ap) for ap in self.aps]

    def to_dict(self) -> dict[str, Any]:
        figures = {name: getattr(self, name) for name in ("payment", "base_cost", "cost", "increase", "gap")}
        lost, aps = [loss.id for loss in self.lost], [ap._asdict() for ap in self.aps]
        return {"lost": lost, **figures, "broken_limit": self.broken_limit or None, "aps": aps}


def assess_failure(case: Case, plan: Plan, lose: str | Iterable[str | LinkKey | Loss]) -> Failure:
    """Lose these ENs, segments, risk groups and links (`"AP>EN"`) together. The levels stay, and stay paid for."""
    from edgeplanner.optimize.routing.broken_limits import route_past_limit

    lost = tuple(dict.fromkeys(find_loss(case, name) for name in ([lose] if isinstance(lose, str) else lose)))
    if not lost:
        raise InputError("Nothing is lost. Name at least one edge node, segment, risk group or link.")
    study, (left, data) = OutageStudy(case, plan), damage(case, lost)
    found, broken = study.reroute(data)
    after = route_past_limit(data, study.levels, study.planned, broken) if broken else found.pricing
    assert after is not None
    return Failure(
        lost=lost,
        label=listed([loss.label(case) for loss in lost], 3),
        case=left,
        plan=Plan.from_arrays(case, study.levels, after.link_workload),
        payment=after.payment,
        base_cost=study.base_cost,
        cost=None if broken else after.cost,
        increase=None if broken else study.increase(after.cost, data),
        gap=None if broken else found.gap,
        broken_limit=describe_limit(case, data, broken) if broken else "",
        aps=_ap_outcomes(case, price(case.arrays, study.levels, study.planned), after),
    )


def _ap_outcomes(case: Case, before: Pricing, after: Pricing) -> tuple[ApOutcome, ...]:
    data, outcomes = case.arrays, []
    for i, ap in enumerate(case.aps):
        demand = float(data.demand[i])
        unmet = [round(float(each.ap_unmet[i]), 9) for each in (before, after)]
        delays = [float(each.ap_worst_delay_ms[i]) for each in (before, after)]
        old, new = (None if 0 < demand <= short + 1e-9 else ms for ms, short in zip(delays, unmet, strict=True))
        slow, short = delays[1] > ap.max_delay_ms + DELAY_TOLERANCE_MS, round(demand - unmet[1]) < data.min_served[i]
        broken = " and ".join(["delay"] * slow + ["unmet demand"] * bool(short))
        allowed = round(ap.max_unmet_share * demand, 9)
        outcomes.append(ApOutcome(ap.id, ap.name, old, new, ap.max_delay_ms, unmet[0], unmet[1], allowed, broken))
    return tuple(sorted(outcomes, key=lambda ap: (not ap.broken, ap.unmet_before - ap.unmet_after, -ap.slowed_ms)))
