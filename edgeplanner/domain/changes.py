"""What differs between two cases, two plans or two results, in words."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from edgeplanner.domain.case import PARAMETER_FIELDS, Case, ItemKey
from edgeplanner.domain.elements import PATH_SEPARATOR, key_order
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.patch import changed_values, edits_between, value_of
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.project import OPTION_QUANTITIES, Scenario
from edgeplanner.domain.quantities import QUANTITIES
from edgeplanner.domain.result import Result
from edgeplanner.domain.units import Units, with_unit

ChangeKind = Literal["added", "dropped", "raised", "lowered"]
CHANGE_KINDS: tuple[ChangeKind, ...] = ("added", "dropped", "raised", "lowered")

FIELD_LABELS = {
    "name": "Name",
    "role": "Role",
    "in_service": "In service",
    "pinned_level": "Pinned level",
    "forbid_hardening": "Hardening forbidden",
    "existing_level": "Existing level",
    "delay_source": "Delay source",
    "path": "Path",
    "start": "From",
    "end": "To",
    "risk_groups": "Risk groups",
    "route": "Route",
    "extra": "Other columns",
}
_LEVELS = ("pinned_level", "existing_level")
_LISTED_ONE_BY_ONE = 4
_ADDED, _REMOVED = ("absent", "added"), ("present", "removed")


class InputChange(NamedTuple):
    what: str
    before: str
    after: str

    @property
    def sentence(self) -> str:
        if (self.before, self.after) in (_ADDED, _REMOVED):
            return f"{self.what}: {self.after}"
        return f"{self.what}: {self.before} → {self.after}"


class LevelChange(NamedTuple):
    ap: str
    en: str
    kind: ChangeKind
    before: int
    after: int
    segment: str = ""  # for a segment, `ap` and `en` are empty

    @property
    def key(self) -> ItemKey:
        return self.segment or (self.ap, self.en)


def field_label(name: str) -> str:
    kind, _, level = name.partition("_")
    if level.isdigit():
        return f"Level {level} {kind}"
    return FIELD_LABELS.get(name) or QUANTITIES[name].label


def _with_unit(parameter: str, case: Case) -> str:
    """Only the user's own units are named. The others would add nothing to the label."""
    unit = case.units.of(parameter)
    return with_unit(field_label(parameter), unit if unit != Units().of(parameter) else "")


def describe_changes(before: Case, after: Case) -> list[InputChange]:
    """The inputs that differ. The same field changed on many sites or links makes one line."""
    found = [
        InputChange(_with_unit(name, after), _shown([getattr(before.parameters, name)]), _shown([value]))
        for name, value in changed_values(before.parameters, after.parameters, PARAMETER_FIELDS).items()
    ]
    if before.level_count != after.level_count:
        found.append(InputChange("Hardening levels", str(before.level_count), str(after.level_count)))
    for level in range(1, min(before.level_count, after.level_count) + 1):
        if before.level_name(level) != after.level_name(level):
            found.append(InputChange(f"Name of level {level}", before.level_name(level), after.level_name(level)))
    if before.sites is not after.sites:
        found += _describe_items("site", before, after)
    if before.links is not after.links:
        found += _describe_items("link", before, after)
    if before.segments is not after.segments:
        found += _describe_items("segment", before, after)
    if before.approved != after.approved:
        rules = ("any" if case.approved is None else "only cuts from an approved plan" for case in (before, after))
        found.append(InputChange("Purchases allowed", *rules))
    return found


def describe_scenario_changes(before: Scenario, after: Scenario) -> list[InputChange]:
    """The inputs that differ, and the ways of solving."""
    found = describe_changes(before.case, after.case)
    for name, value in changed_values(before.options, after.options, tuple(vars(after.options))).items():
        old = getattr(before.options, name)
        label = OPTION_QUANTITIES[name].label if name in OPTION_QUANTITIES else name.capitalize()
        shown = (METHODS[each].label if name == "method" else _shown([each]) for each in (old, value))
        found.append(InputChange(label, *shown))
    return found


def _parts(noun: str, case: Case) -> Mapping:
    if noun == "link":
        return {link.key: link for link in case.links}
    return case.site_by_id if noun == "site" else case.segment_by_id


def _describe_items(noun: str, old_case: Case, new_case: Case) -> list[InputChange]:
    before, after = _parts(noun, old_case), _parts(noun, new_case)

    def label(key: Any) -> str:
        case = new_case if key in after else old_case
        return case.site_by_id[key].label if noun == "site" else f"{noun} {case.item_label(key)}"

    def batches(keys: list) -> list[tuple[str, list]]:
        if len(keys) > _LISTED_ONE_BY_ONE:
            return [(f"{len(keys):,} {noun}s", keys)]
        return [(label(key), [key]) for key in keys]

    def shown(case: Case, parts: Mapping, keys: list, field: str) -> str:
        values = [value_of(parts[key], field) for key in keys]
        return _shown([v if v is None else case.level_name(v) for v in values] if field in _LEVELS else values, field)

    found = [
        InputChange(name if noun == "site" else name[0].upper() + name[1:], *words)
        for words, has, lacks in ((_ADDED, after, before), (_REMOVED, before, after))
        for name, _ in batches([key for key in has if key not in lacks])
    ]
    keys_by_field = defaultdict(list)
    for key, item in after.items():
        if before.get(key, item) is not item:
            for field in edits_between(before[key], item):
                keys_by_field[field].append(key)
    for field, keys in keys_by_field.items():
        for name, batch in batches(keys):
            old, new = shown(old_case, before, batch, field), shown(new_case, after, batch, field)
            found.append(InputChange(f"{field_label(field)}, {name}", old, new))
    return found


def _shown(values: Sequence[Any], field: str = "") -> str:
    first = values[0]
    if len(set(values)) > 1:
        numbers = all(type(value) is float for value in values)
        return f"{min(values):,.6g} to {max(values):,.6g}" if numbers else "various"
    if isinstance(first, bool):
        return "yes" if first else "no"
    if field in ("path", "risk_groups"):
        return (PATH_SEPARATOR if field == "path" else "; ").join(first) or "none"
    if field == "route":
        return f"{len(first):,} points" if first else "none"
    if isinstance(first, tuple):
        return ", ".join(f"{name} {text}" for name, text in first) or "none"
    return f"{first:,.10g}" if isinstance(first, float) else "none" if first in (None, "") else str(first)


def compare_plans(before: Plan, after: Plan) -> list[LevelChange]:
    """The links and segments whose hardening differs, grouped by kind."""
    old, new = before.levels, after.levels
    found = []
    for key in old | new:
        was, now = old.get(key, 0), new.get(key, 0)
        if was != now:
            kind: ChangeKind = "added" if not was else "dropped" if not now else "raised" if now > was else "lowered"
            ap, en, segment = ("", "", key) if isinstance(key, str) else (*key, "")
            found.append(LevelChange(ap, en, kind, was, now, segment))
    return sorted(found, key=lambda change: (CHANGE_KINDS.index(change.kind), key_order(change.key)))


def describe_plan_changes(changes: Sequence[LevelChange]) -> str:
    counts = Counter(change.kind for change in changes)
    parts = [(counts[kind], kind) for kind in CHANGE_KINDS if counts[kind]]
    if not parts:
        return "The same links are hardened"
    (count, kind), *rest = parts
    nouns = {"segment" if change.segment else "link" for change in changes}
    noun = nouns.pop() if len(nouns) == 1 else "purchase"
    return ", ".join([f"{count} {noun}{'s' * (count != 1)} {kind}", *(f"{count} {kind}" for count, kind in rest)])


def cost_slack(result: Result) -> float:
    """How far the result's cost may be above the best possible, as far as the solver has proven."""
    if result.cost is None or not METHODS[result.method].robust:
        return 0.0
    return max(0.0, result.cost - (result.lower_bound or 0.0))


def cost_verdict(before: Result, after: Result) -> str:
    """How the second result's worst-case cost stands to the first's, and whether the gaps leave that open."""
    if before.cost is None or after.cost is None:
        return "One of the two has no plan, so their costs cannot be compared."
    difference = after.cost - before.cost
    if abs(difference) <= 1e-12 * before.cost:
        return "The worst-case cost is the same."
    share = f" ({_percent(abs(difference) / before.cost)})" if before.cost else ""
    size = after.case.units.cost(abs(difference))
    verdict = f"The worst-case cost is {size}{share} {'higher' if difference > 0 else 'lower'}."
    # Only the dearer plan's slack can overturn the order.
    if abs(difference) <= cost_slack(after if difference > 0 else before):
        verdict += " That is smaller than the dearer plan's gap, so it may not be real."
    return verdict


def _percent(share: float) -> str:
    return f"{share:.2%}" if share >= 0.00005 else "<0.01%"
