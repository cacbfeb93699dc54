"""Another state of the network that is drawn over the map for a while: a failure, or one moment of a log."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from edgeplanner.domain.case import Case, LinkKey
from edgeplanner.domain.plan import Plan


class ApReading(NamedTuple):
    """How an access point fares. A delay of None is unknown: nothing was measured, or nothing is served."""

    delay_ms: float | None
    delay_before_ms: float | None = None
    unmet: float | None = None
    unmet_before: float | None = None


@dataclass(frozen=True, eq=False)
class Overlay:
    """The map works out which access points are over their limits, and makes its legend from what is filled in."""

    title: str
    case: Case  # after a cut, with the links' new paths
    plan: Plan | None
    aps: Mapping[str, ApReading] = field(default_factory=dict)
    delay_label: str = "Worst delay"
    before_label: str = "before"  # what `delay_before_ms` and `unmet_before` stand for, such as "with nothing bought"

    # A failure. Workload that differs from the earlier plan's is drawn as moved.
    lost_sites: Collection[str] = ()
    lost_links: Collection[LinkKey] = ()
    lost_segments: Collection[str] = ()
    plan_before: Plan | None = None
    case_before: Case | None = None  # with the paths that the earlier plan took; the window fills this in

    # A measured moment. A link of the plan that is not listed is drawn as not measured.
    link_delays_ms: Mapping[LinkKey, float] | None = None
