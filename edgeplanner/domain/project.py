"""A project: a base network and named scenarios, each a set of changes on the base, with notes and results."""

from __future__ import annotations

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from edgeplanner.domain.case import Case
from edgeplanner.domain.elements import item_words
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_GAP, DEFAULT_METHOD, DEFAULT_SDDU_SCENARIOS, DISTRIBUTIONS, METHODS
from edgeplanner.domain.patch import Patch
from edgeplanner.domain.quantities import Quantity
from edgeplanner.domain.result import Result
from edgeplanner.domain.wording import counted

BASE_NAME = "Base"
_MOST_NAMED = 8

OPTION_QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        Quantity("gap", "Gap", "", "", "How close to the best possible cost a plan must be proven.", maximum=0.5),
        Quantity(
            "time_limit", "Time limit", "", "s", "Stop after so long, with the best plan so far.", 0.01, 1e7
        ),
        Quantity("seed", "Seed", "", "", "The same seed gives the same random draws.", 0, 2**31 - 1, True),
        Quantity("scenarios", "Samples", "N", "", "How many random draws of the delays to plan for.", 1, 1000, True),
    )
}  # fmt: skip


@dataclass(frozen=True)
class SolveOptions:
    """The arguments of `optimize.solve` that a scenario remembers."""

    method: str = DEFAULT_METHOD
    gap: float = DEFAULT_GAP
    time_limit: float | None = None
    seed: int = 0
    scenarios: int = DEFAULT_SDDU_SCENARIOS
    distribution: str = DISTRIBUTIONS[0]

    @property
    def arguments(self) -> dict[str, Any]:
        return {"sddu_scenarios" if name == "scenarios" else name: value for name, value in vars(self).items()}

    def __post_init__(self) -> None:
        for name, choices in (("method", tuple(METHODS)), ("distribution", DISTRIBUTIONS)):
            if getattr(self, name) not in choices:
                raise InputError(f"There is no {name} {getattr(self, name)!r}. Choose from {', '.join(choices)}.")
        for name, quantity in OPTION_QUANTITIES.items():
            if name != "time_limit" or self.time_limit is not None:
                value = quantity.check(getattr(self, name))
                object.__setattr__(self, name, int(value) if quantity.whole else value)


@dataclass(frozen=True)
class Answer:
    """A result, the options that gave it, and the best that can be done for its case without hardening."""

    result: Result
    options: SolveOptions
    unhardened: Result | None = None


class Variant:
    """A base with changes. Either the changes or the changed case is given, and the other follows when first needed."""

    def __init__(self, base: Case, change: Patch | Case) -> None:
        self.base, self._change = base, change

    @cached_property
    def changes(self) -> Patch:
        return self._change if isinstance(self._change, Patch) else Patch.between(self.base, self._change)

    @cached_property
    def case(self) -> Case:
        return self._change if isinstance(self._change, Case) else self._change.apply(self.base)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Variant) and (self.base, self.changes) == (other.base, other.changes)


@dataclass(frozen=True)
class Scenario:
    name: str
    variant: Variant
    notes: str = ""
    options: SolveOptions = SolveOptions()
    answer: Answer | None = None
    # Follows the scenario through renames and undo, so that a result reaches the one it was solved for.
    key: str = field(default_factory=lambda: uuid.uuid4().hex, compare=False)

    @property
    def case(self) -> Case:
        return self.variant.case

    @property
    def changes(self) -> Patch:
        return self.variant.changes

    @property
    def result(self) -> Result | None:
        return self.answer.result if self.answer else None

    @property
    def unhardened(self) -> Result | None:
        return self.answer.unhardened if self.answer else None

    @cached_property
    def stale(self) -> bool:
        """True if there is a result, and it is for other inputs than these."""
        return self.answer is not None and not self.fits(self.answer)

    @property
    def solved(self) -> bool:
        return self.answer is not None and not self.stale

    def fits(self, answer: Answer) -> bool:
        return answer.options == self.options and same_problem(answer.result.case, self.case)


@dataclass(frozen=True)
class Project:
    """`scenarios[0]` is the base. An edit to it reaches every other scenario, except where that has its own value."""

    scenarios: tuple[Scenario, ...]
    current: int = 0
    # What the views keep with the project, by name, such as a finished sweep. The values are plain JSON.
    analyses: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.current not in range(len(self.scenarios)):
            raise InputError(f"There is no scenario number {self.current}.")
        seen: set[str] = set()
        for scenario in self.scenarios:
            if not scenario.name.strip():
                raise InputError("A scenario needs a name. Enter one.")
            if scenario.name.casefold() in seen:
                raise InputError(f"There is already a scenario named {scenario.name!r}. Choose another name.")
            seen.add(scenario.name.casefold())

    @classmethod
    def of(cls, case: Case) -> Project:
        return cls((Scenario(BASE_NAME, Variant(case, case)),))

    @property
    def base(self) -> Case:
        return self.scenarios[0].case

    def scenario_named(self, name: str) -> Scenario:
        for scenario in self.scenarios:
            if scenario.name.casefold() == name.strip().casefold():
                return scenario
        names = ", ".join(repr(scenario.name) for scenario in self.scenarios)
        raise InputError(f"There is no scenario {name!r}. Choose from {names}.")

    def index_of(self, key: str) -> int | None:
        return next((index for index, scenario in enumerate(self.scenarios) if scenario.key == key), None)

    def with_scenario(self, index: int, **changed: Any) -> Project:
        scenarios = list(self.scenarios)
        scenarios[index] = replace(scenarios[index], **changed)
        return replace(self, scenarios=tuple(scenarios))

    def with_case(self, index: int, case: Case) -> Project:
        if index:
            return self.with_scenario(index, variant=Variant(self.base, case))
        base, *others = self.scenarios
        changes = [scenario.changes for scenario in others]
        if case.items and base.case.items and case.level_count != base.case.level_count:
            for level in range(base.case.level_count, case.level_count, -1):
                _require_unused(level, others)
            changes = [each.following_levels(base.case, case.level_count) for each in changes]
        rebased = (replace(each, variant=Variant(case, own)) for each, own in zip(others, changes, strict=True))
        return replace(self, scenarios=(replace(base, variant=Variant(case, case)), *rebased))

    def with_duplicate(self, index: int, name: str) -> Project:
        """Add a copy of a scenario at the end, and make it the current one."""
        source = self.scenarios[index]
        copy = Scenario(name.strip(), source.variant, source.notes, source.options, source.answer)
        return replace(self, scenarios=(*self.scenarios, copy), current=len(self.scenarios))

    def without(self, index: int) -> Project:
        if index == 0:
            raise InputError("The base cannot be deleted, because every scenario is built on it.")
        scenarios = self.scenarios[:index] + self.scenarios[index + 1 :]
        return replace(self, scenarios=scenarios, current=self.current - (self.current >= index))

    def with_moved(self, index: int, to: int) -> Project:
        if min(index, to) < 1 or to >= len(self.scenarios):
            return self
        scenarios = list(self.scenarios)
        scenarios.insert(to, scenarios.pop(index))
        keys = [scenario.key for scenario in scenarios]
        return replace(self, scenarios=tuple(scenarios), current=keys.index(self.scenarios[self.current].key))

    def site_ids(self) -> set[str]:
        """Every id in use. That includes a site that the base has lost, while a scenario holds a change to it."""
        ids = set(self.base.site_by_id)
        for scenario in self.scenarios[1:]:
            sites, links = scenario.changes.sites, scenario.changes.links
            ids.update(sites.removed, sites.edited, (site.id for site in sites.added))
            ids.update(*links.removed, *links.edited, *(link.key for link in links.added))
        return ids

    def segment_ids(self) -> set[str]:
        """The same for segments."""
        ids = set(self.base.segment_by_id)
        for segments in (scenario.changes.segments for scenario in self.scenarios[1:]):
            ids.update(segments.removed, segments.edited, (segment.id for segment in segments.added))
        return ids

    def dropped_pins(self) -> list[str]:
        """A sentence for each pin of a scenario's that does not apply, because the base changed under it."""
        return [
            f"In “{scenario.name}”, the pin of the {item_words(key)} to level {pin} no longer applies, "
            + (
                "because the base's levels have changed."
                if key in scenario.case.item_index
                else "because it was removed."
            )
            for scenario in self.scenarios[1:]
            for key, values in scenario.changes.item_edits.items()
            if (pin := values.get("pinned_level")) is not None
            and (key not in scenario.case.item_index or scenario.case.item(key).pinned_level is None)
        ]

    def with_analysis(self, name: str, value: Any) -> Project:
        """None removes it."""
        kept = {key: each for key, each in {**self.analyses, name: value}.items() if each is not None}
        return replace(self, analyses=kept)

    def free_name(self, stem: str) -> str:
        taken = {scenario.name.casefold() for scenario in self.scenarios}
        names = (stem, *(f"{stem} {number}" for number in range(2, len(taken) + 2)))
        return next(name for name in names if name.casefold() not in taken)


def _require_unused(level: int, scenarios: list[Scenario]) -> None:
    uses = [f"“{scenario.name}”: {use}." for scenario in scenarios if (use := _use_of_level(level, scenario))]
    if len(uses) > _MOST_NAMED:
        uses[_MOST_NAMED:] = [f"And {counted(len(uses) - _MOST_NAMED, 'more scenario')}."]
    if uses:
        raise InputError("\n".join([f"Level {level} is still in use in scenarios. Clear that first.", "", *uses]))


def _use_of_level(level: int, scenario: Scenario) -> str:
    """Why the scenario cannot do without this level of the base, or nothing if it can."""
    changes = scenario.changes
    if changes.level_count is not None:
        if changes.level_count < level or changes.sets_level(level, scenario.case):
            return ""
        return f"it has its own number of levels, {changes.level_count}, and takes level {level} from the base"
    users = [item for item in scenario.case.items if level in (item.pinned_level, item.existing_level)]
    if not users:
        return ""
    first, *rest = users
    use = "is pinned to it" if first.pinned_level == level else "has it already"
    more = f", and it is used on {counted(len(rest), 'more link')}" if rest else ""
    return f"the {item_words(first.key)} {use}{more}"


def same_problem(first: Case, second: Case) -> bool:
    """True if the cases differ at most in their labels: name, notes, level names, units and the import's record."""
    names = ("parameters", "approved", "sites", "segments", "links")
    return tuple(getattr(first, name) for name in names) == tuple(getattr(second, name) for name in names)


def without_hardening(case: Case) -> Case:
    """The case with nothing spent. Levels that exist stay; pins, and levels that happen to be free, do not."""
    data = case.arrays
    free = data.allowed & (data.price == 0)
    free[range(data.item_count), data.existing_level] = False
    items: list[Any] = [
        replace(item, pinned_level=None, forbid_hardening=True) if has_free or item.pinned_level is not None else item
        for item, has_free in zip(case.items, free.any(axis=1), strict=True)
    ]
    links, segments = tuple(items[: data.link_count]), tuple(items[data.link_count :])
    return replace(case, links=links, segments=segments, parameters=replace(case.parameters, budget=0.0))
