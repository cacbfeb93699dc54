"""What a replay found. Plain data, so that it can cross between processes and go into a report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS, Floats
from edgeplanner.domain.case import Case, LinkKey
from edgeplanner.domain.plan import Plan
from edgeplanner.importing.readers.timestamps import format_moment


@dataclass(frozen=True)
class Unhardened:
    """The same workload with nothing bought."""

    breach_share: float | None = None
    mean_delay_ms: float | None = None


@dataclass(frozen=True)
class Score:
    """Over the AP-windows that were scored. With none, the shares and means are None."""

    scored: int = 0
    covered_share: float | None = None  # at or under the AP's worst delay in the model: the promise
    breach_share: float | None = None  # over the AP's delay limit
    mean_delay_ms: float | None = None  # weighted by demand
    unhardened: Unhardened = Unhardened()


@dataclass(frozen=True, eq=False)
class ApHistory:
    """An access point's delay in each window that was scored."""

    id: str
    demand: float
    promise_ms: float
    limit_ms: float
    unmeasured_workload_share: float
    seconds: Floats  # when each window begins, since 1970
    delay_ms: Floats
    unhardened_ms: Floats

    @property
    def score(self) -> Score:
        return score_of([self])


class LinkHistory(NamedTuple):
    """A measured link. Only one that carries workload has windows."""

    sample_count: int
    sample_seconds: Floats  # of a long log, an even selection
    sample_ms: Floats
    minimum_ms: float  # as the case has it
    worst_ms: float  # the same, at today's levels and with the spikes of its segments
    share_over_worst: float
    window_seconds: Floats
    replayed_ms: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Replay:
    """A plan's run through a log. The effect of hardening in it is the case's stated impact, not a measurement."""

    case: Case
    plan: Plan
    score: Score
    aps: tuple[ApHistory, ...]  # as `case.aps`
    links: dict[LinkKey, LinkHistory]
    unmeasured_workload_share: float
    local_workload_share: float  # the part of that which stays at its own site
    fitted_share: float  # of the scored windows, those in the period that the case was calibrated on
    logs: tuple[str, ...]  # the files' names
    window_seconds: float
    first_seconds: float  # of the samples that were used
    last_seconds: float
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Replay of {self.case.name!r}: {self.score}>"

    def as_json(self) -> dict[str, Any]:
        """What `edgeplanner replay --json` prints."""
        aps = [
            {"id": ap.id, **asdict(ap.score), "unmeasured_workload_share": ap.unmeasured_workload_share}
            | {"promise_ms": ap.promise_ms, "limit_ms": ap.limit_ms}
            for ap in self.aps
        ]
        return asdict(self.score) | {
            "unmeasured_workload_share": self.unmeasured_workload_share,
            "window_seconds": self.window_seconds,
            "first_sample": format_moment(self.first_seconds),
            "last_sample": format_moment(self.last_seconds),
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "aps": aps,
        }

    @property
    def moments(self) -> Floats:
        """When each window begins in which some AP was scored."""
        return np.unique(np.concatenate([ap.seconds for ap in self.aps]))

    @property
    def worst_moment(self) -> float | None:
        """The window in which, with nothing bought, most APs are over their limits, and then over their promises."""
        moments = self.moments
        over, excess = np.zeros(len(moments)), np.zeros(len(moments))
        for ap in self.aps:
            at = np.searchsorted(moments, ap.seconds)
            over[at] += ap.unhardened_ms > ap.limit_ms + DELAY_TOLERANCE_MS
            excess[at] += ap.demand * np.maximum(ap.unhardened_ms - ap.promise_ms, 0)
        return float(moments[np.lexsort((excess, over))[-1]]) if len(moments) else None

    def aps_at(self, moment: float) -> dict[str, tuple[float | None, float | None]]:
        """Each AP's delay in the window that begins then, with the plan and with nothing bought."""
        return {
            ap.id: (_value_at(ap.seconds, ap.delay_ms, moment), _value_at(ap.seconds, ap.unhardened_ms, moment))
            for ap in self.aps
        }

    def links_at(self, moment: float) -> dict[LinkKey, float]:
        """The replayed delay of each used link that has a sample in the window that begins then."""
        delays = {key: _value_at(link.window_seconds, link.replayed_ms, moment) for key, link in self.links.items()}
        return {key: delay for key, delay in delays.items() if delay is not None}


def score_of(aps: Sequence[ApHistory]) -> Score:
    scored = sum(len(ap.seconds) for ap in aps)
    if not scored:
        return Score()
    demand = sum(ap.demand * len(ap.seconds) for ap in aps)

    def share_over(series: str, level: str) -> float:
        return sum(int((getattr(ap, series) > getattr(ap, level) + DELAY_TOLERANCE_MS).sum()) for ap in aps) / scored

    def mean(series: str) -> float:
        return float(sum(ap.demand * getattr(ap, series).sum() for ap in aps) / demand)

    unhardened = Unhardened(share_over("unhardened_ms", "limit_ms"), mean("unhardened_ms"))
    covered = 1 - share_over("delay_ms", "promise_ms")
    return Score(scored, covered, share_over("delay_ms", "limit_ms"), mean("delay_ms"), unhardened)


def _value_at(seconds: Floats, values: Floats, moment: float) -> float | None:
    at = int(np.searchsorted(seconds, moment))
    return float(values[at]) if at < len(seconds) and seconds[at] == moment else None
