"""The changes that turn one case into another, value by value, so that they still apply after the first one changes."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter
from typing import Any, Generic, TypeVar

from edgeplanner.domain.case import PARAMETER_FIELDS, Case, Link, Site
from edgeplanner.domain.errors import InputError

Item = TypeVar("Item", Site, Link)
Values = Mapping[str, Any]

SITE_FIELDS = tuple(item.name for item in fields(Site) if item.name != "id")
PLAIN_LINK_FIELDS = tuple(item.name for item in fields(Link) if item.name not in ("ap", "en", "costs", "impacts"))
LABEL_FIELDS = ("name", "notes", "level_names")
RULE_FIELDS = ("pinned_level", "forbid_hardening", "existing_level")

_LEVEL_PREFIXES = ("cost_", "impact_")
_FIRST_COST = 1.0


@dataclass(frozen=True)
class ItemChanges(Generic[Item]):
    """Sites are known by their id and links by (ap, en). A link's levels are the fields cost_N and impact_N."""

    removed: tuple[Any, ...] = ()
    edited: Mapping[Any, Values] = field(default_factory=dict)
    added: tuple[Item, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.removed or self.edited or self.added)


@dataclass(frozen=True)
class Patch:
    parameters: Values = field(default_factory=dict)
    labels: Values = field(default_factory=dict)
    level_count: int | None = None
    sites: ItemChanges[Site] = field(default_factory=ItemChanges)
    links: ItemChanges[Link] = field(default_factory=ItemChanges)

    def __bool__(self) -> bool:
        return bool(self.parameters or self.labels or self.level_count is not None or self.sites or self.links)

    @classmethod
    def between(cls, before: Case, after: Case) -> Patch:
        return cls(
            changed_values(before.parameters, after.parameters, PARAMETER_FIELDS),
            changed_values(before, after, LABEL_FIELDS),
            after.level_count if after.links and before.level_count != after.level_count else None,
            _item_changes(before.sites, after.sites, attrgetter("id"), site_edits),
            _item_changes(before.links, after.links, attrgetter("key"), _link_edits_with_rules),
        )

    def apply(self, base: Case) -> Case:
        """The changed case. A change to a site or link that the base no longer has is passed over."""
        if not self:
            return base
        sites, links = base.sites, base.links
        if self.sites:
            kept = _kept(sites, self.sites, attrgetter("id"))
            edits = self.sites.edited
            sites = (*(replace(s, **edits[s.id]) if s.id in edits else s for s in kept), *self.sites.added)
        if self.sites or self.links or self.level_count is not None:
            levels = base.level_count if self.level_count is None else self.level_count
            role = {site.id: site.role for site in sites}
            links = tuple(
                _edited_link(link, self.links.edited.get(link.key, {}), levels)
                for link in (*_kept(links, self.links, attrgetter("key")), *self.links.added)
                if role.get(link.ap) == "ap" and role.get(link.en) == "en"
            )
        parameters = replace(base.parameters, **self.parameters)
        return replace(base, sites=sites, links=links, parameters=parameters, **self.labels)

    def following_levels(self, base: Case, levels: int) -> Patch:
        """The changes for a base that goes to so many levels, as if they were added or removed in the scenario too.

        Otherwise a new level at the base's price could undercut the scenario's own, dearer levels below it.
        """
        if self.level_count is not None:
            return self
        edited = {}
        for key, values in self.links.edited.items():
            if key in base.link_index and any(name.startswith(_LEVEL_PREFIXES) for name in values):
                values = _values_for_levels(base.links[base.link_index[key]], values, levels)
            if values:
                edited[key] = values
        added = tuple(_with_levels(link, levels) for link in self.links.added)
        labels = {name: value[:levels] if name == "level_names" else value for name, value in self.labels.items()}
        return replace(self, labels=labels, links=replace(self.links, edited=edited, added=added))

    def sets_level(self, level: int, case: Case) -> bool:
        """True if every link of the changed case has this level's cost and impact from here, not from the base."""
        added, names = {link.key for link in self.links.added}, set(_level_fields(level))
        return all(link.key in added or names.issubset(self.links.edited.get(link.key, ())) for link in case.links)


def changed_values(before: object, after: object, names: Sequence[str]) -> dict[str, Any]:
    return {name: getattr(after, name) for name in names if getattr(before, name) != getattr(after, name)}


def site_edits(before: Site, after: Site) -> dict[str, Any]:
    return changed_values(before, after, SITE_FIELDS)


def link_edits(before: Link, after: Link) -> dict[str, Any]:
    edits = changed_values(before, after, PLAIN_LINK_FIELDS)
    for kind, old, new in (("cost", before.costs, after.costs), ("impact", before.impacts, after.impacts)):
        if old != new:
            edits |= {f"{kind}_{n}": value for n, value in enumerate(new, 1) if n > len(old) or old[n - 1] != value}
    return edits


def link_value(link: Link, name: str) -> Any:
    kind, _, level = name.partition("_")
    if not level.isdigit():
        return getattr(link, name)
    ladder = link.costs if kind == "cost" else link.impacts
    return ladder[int(level) - 1] if int(level) <= len(ladder) else None


def link_with(link: Link, values: Values, levels: int) -> Link:
    """The link with these values and so many levels. A new level with no value given repeats the one below."""
    ladders: dict[str, Any] = {}
    for kind, old in (("cost", link.costs), ("impact", link.impacts)):
        padded = (old + (old[-1] if old else 0.0,) * levels)[:levels]
        ladders[f"{kind}s"] = tuple([values.get(f"{kind}_{n}", value) for n, value in enumerate(padded, 1)])
    plain = {name: value for name, value in values.items() if not name.startswith(_LEVEL_PREFIXES)}
    return replace(link, **plain, **ladders)


def with_next_level(link: Link) -> Link:
    """A new top level that costs one more step and removes half of what the old top level leaves."""
    below, top = (0.0, 0.0, *link.costs)[-2:]
    cost = top + abs(top - below) or _FIRST_COST
    impact = (1 + link.impact_at(len(link.impacts))) / 2
    return replace(link, costs=(*link.costs, float(f"{cost:.12g}")), impacts=(*link.impacts, round(impact, 12)))


def _level_fields(level: int) -> list[str]:
    return [f"{prefix}{level}" for prefix in _LEVEL_PREFIXES]


def _with_levels(link: Link, levels: int) -> Link:
    while len(link.costs) < levels:
        link = with_next_level(link)
    return _edited_link(link, {}, levels)


def _values_for_levels(link: Link, values: Values, levels: int) -> Values:
    """A scenario's values for a link of the base, without the levels that go and with its own for those that come."""
    low, high = sorted((len(link.costs), levels))
    changing = [name for level in range(low + 1, high + 1) for name in _level_fields(level)]
    own = _with_levels(_edited_link(link, values, len(link.costs)), levels)
    differing = link_edits(_with_levels(link, levels), own)
    kept = {name: value for name, value in values.items() if name not in changing}
    return kept | {name: differing[name] for name in changing if name in differing}


def _link_edits_with_rules(before: Link, after: Link) -> dict[str, Any]:
    # A link's rules only make sense together, so a scenario that changes one takes over all three.
    edits = link_edits(before, after)
    return edits if edits.keys().isdisjoint(RULE_FIELDS) else edits | {n: getattr(after, n) for n in RULE_FIELDS}


def _edited_link(link: Link, values: Values, levels: int) -> Link:
    if not values and len(link.costs) == levels:
        return link
    try:
        return link_with(link, values, levels)
    except InputError:
        # The base's levels have changed under a pin or an existing level.
        existing = min(values.get("existing_level", link.existing_level), levels)
        return link_with(link, {**values, "pinned_level": None, "existing_level": existing}, levels)


def _kept(items: Sequence[Item], changes: ItemChanges[Item], key: Callable[[Item], Hashable]) -> list[Item]:
    gone = {*changes.removed, *map(key, changes.added)}
    return [item for item in items if key(item) not in gone] if gone else list(items)


def _item_changes(
    before: tuple[Item, ...],
    after: tuple[Item, ...],
    key: Callable[[Item], Hashable],
    edits: Callable[[Item, Item], Values],
) -> ItemChanges[Item]:
    if before is after:
        return ItemChanges()
    position = {key(item): index for index, item in enumerate(before)}
    edited, last, kept = {}, -1, 0
    # From the first item that is new or out of order, the rest count as added. That keeps their order.
    for item in after:
        index = position.get(key(item), -1)
        if index <= last:
            break
        if before[index] is not item and (values := edits(before[index], item)):
            edited[key(item)] = values
        last, kept = index, kept + 1
    present = set(map(key, after))
    return ItemChanges(tuple(name for name in position if name not in present), edited, after[kept:])
