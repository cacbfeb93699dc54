"""The kinds of number in a case, how many of each were assumed, and the range over which each is in doubt."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from edgeplanner.domain.case import Case
from edgeplanner.domain.provenance import ASSUMED, ORIGINS, Origin, is_assumed, origin_of
from edgeplanner.domain.settings import priced_items
from edgeplanner.domain.wording import listed


@dataclass(frozen=True)
class Kind:
    """`factors` are the low and the high end of its range. A kind with none is a choice, and is not varied."""

    field: str
    words: str
    owners: Callable[[Case], Sequence[Any]]
    factors: tuple[float, float] | None

    def label(self) -> str:
        return self.words[0].upper() + self.words[1:]


def _parameter(field: str, words: str) -> Kind:
    return Kind(field, words, lambda case: [case.provenance], (0.5, 2))


# What can be counted or measured roughly is in doubt by a quarter. What is a pure guess, by a factor of two.
KINDS = (
    Kind("role", "edge node sites", lambda case: case.ens, None),
    Kind("demand", "demands", lambda case: case.aps, (0.75, 1.25)),
    Kind("capacity", "capacities", lambda case: case.ens, (0.75, 1.25)),
    Kind("max_delay_ms", "delay limits", lambda case: case.aps, (0.75, 1.25)),
    Kind("min_delay_ms", "minimum delays", lambda case: case.links, (0.75, 1.25)),
    Kind("max_deviation_ms", "spikes", lambda case: case.items, (0.5, 2)),
    # Measured delays hold their load already, so a load effect of 0 assumes nothing.
    Kind("load_impact", "load effects", lambda case: [link for link in case.links if link.load_impact], (0.5, 2)),
    Kind("costs", "hardening prices", priced_items, (0.5, 2)),
    Kind("impacts", "hardening impacts", priced_items, (0.75, 1.25)),
    Kind("unmet_penalty", "unmet penalties", lambda case: case.aps, (0.5, 2)),
    Kind("max_unmet_share", "unmet share limits", lambda case: case.aps, (0.5, 2)),
    _parameter("delay_penalty", "delay penalty"),
    _parameter("uncertainty_budget", "links that spike at once"),
    _parameter("budget", "budget"),
)
KIND_OF = {kind.field: kind for kind in KINDS}
_SHARES = ("impacts", "max_unmet_share")
_WHOLE = ("demand", "capacity")


@dataclass(frozen=True)
class OriginCount:
    """How many values of one kind have each origin."""

    field: str
    counts: dict[Origin, int]

    @property
    def kind(self) -> Kind:
        return KIND_OF[self.field]

    @property
    def assumed(self) -> int:
        return sum(self.counts.get(origin, 0) for origin in ASSUMED)

    @property
    def words(self) -> str:
        """Such as "measured", or "99 measured, 26 estimated"."""
        if len(self.counts) == 1:
            return next(iter(self.counts))
        return ", ".join(f"{self.counts[origin]:,} {origin}" for origin in ORIGINS if origin in self.counts)


def origin_counts(case: Case) -> list[OriginCount]:
    counted = ((kind, Counter(origin_of(owner, kind.field) for owner in kind.owners(case))) for kind in KINDS)
    return [OriginCount(kind.field, dict(counts)) for kind, counts in counted if counts]


def assumed_kinds(case: Case) -> list[Kind]:
    return [kind for kind in KINDS if any(is_assumed(owner, kind.field) for owner in kind.owners(case))]


def assumption_notice(case: Case, most: int = 4) -> str:
    """A sentence for a case that has assumed numbers, and nothing for one that has none."""
    kinds = [kind.words for kind in assumed_kinds(case)]
    return f"This rests on assumed {listed(kinds, most, 'kinds of number')}." if kinds else ""


def with_assumption_scaled(case: Case, kind: Kind, factor: float) -> Case:
    """The case with the assumed values of one kind multiplied. Given and measured ones stay."""

    def scaled(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(scaled, value))
        value *= factor
        return min(value, 1.0) if kind.field in _SHARES else float(round(value)) if kind.field in _WHOLE else value

    if hasattr(case.parameters, kind.field):
        value = scaled(getattr(case.parameters, kind.field))
        return replace(case, parameters=replace(case.parameters, **{kind.field: value}))
    assumed = {id(owner) for owner in kind.owners(case) if is_assumed(owner, kind.field)}

    def varied(parts: tuple) -> tuple:
        return tuple(
            replace(part, **{kind.field: scaled(getattr(part, kind.field))}) if id(part) in assumed else part
            for part in parts
        )

    return replace(case, sites=varied(case.sites), links=varied(case.links), segments=varied(case.segments))
