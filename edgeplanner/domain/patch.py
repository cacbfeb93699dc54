"""The changes that turn one case into another, value by value, so that they still apply after the first one changes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Generic, TypeVar

from edgeplanner.domain.backbone import Backbone
from edgeplanner.domain.case import PARAMETER_FIELDS, Case, Item, ItemKey, Link, Segment, Site
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.provenance import made_own, without_fields

Part = TypeVar("Part", bound=Site | Link | Segment)
Levelled = TypeVar("Levelled", Link, Segment)
Values = Mapping[str, Any]

# The fields that an edit can change, but for an item's levels.
PLAIN_FIELDS: dict[type, tuple[str, ...]] = {
    kind: tuple(each.name for each in fields(kind) if each.name not in ("id", "ap", "en", "costs", "impacts"))
    for kind in (Site, Link, Segment)
}
# These belong to the case as a whole. Only `approved` bears on the plan.
LABEL_FIELDS = ("name", "notes", "level_names", "units", "provenance", "approved")
RULE_FIELDS = ("pinned_level", "forbid_hardening", "existing_level")

_LEVEL_PREFIXES = ("cost_", "impact_")
_FIRST_COST = 1.0


@dataclass(frozen=True)
class Changes(Generic[Part]):
    """Sites and segments are known by their id and links by (ap, en). Levels are the fields cost_N and impact_N."""

    removed: tuple[Any, ...] = ()
    edited: Mapping[Any, Values] = field(default_factory=dict)
    added: tuple[Part, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.removed or self.edited or self.added)

    @classmethod
    def between(cls, before: tuple[Part, ...], after: tuple[Part, ...]) -> Changes[Part]:
        if before is after:
            return cls()
        position = {part.key: index for index, part in enumerate(before)}
        edited, last, kept = {}, -1, 0
        # From the first part that is new or out of order, the rest count as added. That keeps their order.
        for part in after:
            index = position.get(part.key, -1)
            if index <= last:
                break
            if before[index] is not part and (values := _stored_edits(before[index], part)):
                edited[part.key] = values
            last, kept = index, kept + 1
        present = {part.key for part in after}
        return cls(tuple(key for key in position if key not in present), edited, after[kept:])

    def unedited(self, parts: Sequence[Part]) -> list[Part]:
        """The parts that stay, then the added ones."""
        gone = {*self.removed, *(part.key for part in self.added)}
        return [*(part for part in parts if part.key not in gone), *self.added]


@dataclass(frozen=True)
class Patch:
    parameters: Values = field(default_factory=dict)
    labels: Values = field(default_factory=dict)
    level_count: int | None = None
    sites: Changes[Site] = field(default_factory=Changes)
    links: Changes[Link] = field(default_factory=Changes)
    segments: Changes[Segment] = field(default_factory=Changes)

    def __bool__(self) -> bool:
        return bool(self.parameters or self.labels or self._reaches_items)

    @property
    def _reaches_items(self) -> bool:
        return bool(self.level_count is not None or self.sites or self.links or self.segments)

    @classmethod
    def between(cls, before: Case, after: Case) -> Patch:
        parameters = changed_values(before.parameters, after.parameters, PARAMETER_FIELDS)
        labels = changed_values(before, after, LABEL_FIELDS)
        labels.pop("provenance", None)
        if after.provenance != _provenance_after(before, parameters):
            labels["provenance"] = after.provenance
        return cls(
            parameters,
            labels,
            after.level_count if after.items and before.level_count != after.level_count else None,
            Changes.between(before.sites, after.sites),
            Changes.between(before.links, after.links),
            Changes.between(before.segments, after.segments),
        )

    def apply(self, base: Case) -> Case:
        """The changed case. A change to a site, link or segment that the base no longer has is passed over."""
        if not self:
            return base
        sites, links, segments = base.sites, base.links, base.segments
        if self.sites:
            edits = self.sites.edited
            sites = tuple(site_with(s, edits[s.id]) if s.id in edits else s for s in self.sites.unedited(sites))
        if self._reaches_items:
            levels = base.level_count if self.level_count is None else self.level_count
            role = {site.id: site.role for site in sites}
            segments = tuple(
                edited
                for segment in self.segments.unedited(segments)
                for edited in [_edited_item(segment, self.segments.edited.get(segment.id, {}), levels)]
                if edited.start in role and edited.end in role
            )
            links = tuple(
                _edited_item(link, self.links.edited.get(link.key, {}), levels)
                for link in self.links.unedited(links)
                if role.get(link.ap) == "ap" and role.get(link.en) == "en"
            )
            may_reconnect = self.segments and base.segments
            if may_reconnect or any(link.path for link in links):
                # The base may have changed under a path of the scenario's, or the other way round.
                backbone = Backbone(sites, segments)
                if may_reconnect:
                    links = tuple(self._reconnected(link, base, backbone) for link in links)
                links = tuple(backbone.rerouted(k, base.backbone) if backbone.path_problem(k) else k for k in links)
        labels = {"provenance": _provenance_after(base, self.parameters), **self.labels}
        parameters = replace(base.parameters, **self.parameters)
        return replace(base, sites=sites, links=links, segments=segments, parameters=parameters, **labels)

    def _reconnected(self, link: Link, base: Case, backbone: Backbone) -> Link:
        """A link that the base has cut off, back in service if the scenario's own segments give it a way."""
        if link.in_service or link.key not in base.link_index or "in_service" in self.links.edited.get(link.key, ()):
            return link
        if (
            not _is_stranded(base.links[base.link_index[link.key]])
            or base.backbone.quickest_path(*link.key) is not None
        ):
            return link
        if (path := link.path or backbone.quickest_path(*link.key)) is None:
            return link
        # Its delay is still that of the path that was lost, which is no longer known.
        least = link.min_delay_ms if link.path else max(link.min_delay_ms, round(backbone.path_delay_ms(path), 9))
        return replace(link, path=path, in_service=True, min_delay_ms=least)

    def following_levels(self, base: Case, levels: int) -> Patch:
        """The changes for a base that goes to so many levels, as if they were added or removed in the scenario too.

        Otherwise a new level at the base's price could undercut the scenario's own, dearer levels below it.
        """
        if self.level_count is not None:
            return self

        def following(changes: Changes) -> Changes:
            edited = {}
            for key, values in changes.edited.items():
                if key in base.item_index and any(name.startswith(_LEVEL_PREFIXES) for name in values):
                    values = _values_for_levels(base.item(key), values, levels)
                if values:
                    edited[key] = values
            return replace(changes, edited=edited, added=tuple(_with_levels(item, levels) for item in changes.added))

        labels = {name: value[:levels] if name == "level_names" else value for name, value in self.labels.items()}
        return replace(self, labels=labels, links=following(self.links), segments=following(self.segments))

    def sets_level(self, level: int, case: Case) -> bool:
        """True if every item of the changed case has this level's cost and impact from here, not from the base."""
        added = {*(link.key for link in self.links.added), *(segment.key for segment in self.segments.added)}
        names, edited = set(_level_fields(level)), self.item_edits
        return all(item.key in added or names.issubset(edited.get(item.key, ())) for item in case.items)

    @property
    def item_edits(self) -> dict[ItemKey, Values]:
        return {**self.links.edited, **self.segments.edited}


def changed_values(before: object, after: object, names: Sequence[str]) -> dict[str, Any]:
    return {name: getattr(after, name) for name in names if getattr(before, name) != getattr(after, name)}


def edits_between(before: Site | Item, after: Site | Item) -> dict[str, Any]:
    """The values that differ, without their origins."""
    edits = changed_values(before, after, PLAIN_FIELDS[type(before)])
    edits.pop("origins", None)
    if not isinstance(before, Site) and not isinstance(after, Site):
        for kind, old, new in (("cost", before.costs, after.costs), ("impact", before.impacts, after.impacts)):
            if old != new:
                edits |= {f"{kind}_{n}": value for n, value in enumerate(new, 1) if n > len(old) or old[n - 1] != value}
    return edits


def value_of(part: Site | Item, name: str) -> Any:
    kind, _, level = name.partition("_")
    if not level.isdigit():
        return getattr(part, name)
    ladder = getattr(part, f"{kind}s")
    return ladder[int(level) - 1] if int(level) <= len(ladder) else None


def site_with(site: Site, values: Values) -> Site:
    """The site with these values. Those that change count as given, unless `origins` is among them."""
    edited = replace(site, **values)
    return edited if "origins" in values else made_own(site, edited)


def item_with(item: Any, values: Values, levels: int) -> Any:
    """The same for a link or a segment, with so many levels. A new level with no value repeats the one below."""
    ladders: dict[str, Any] = {}
    for kind, old in (("cost", item.costs), ("impact", item.impacts)):
        padded = (old + (old[-1] if old else 0.0,) * levels)[:levels]
        ladders[f"{kind}s"] = tuple([values.get(f"{kind}_{n}", value) for n, value in enumerate(padded, 1)])
    plain = {name: value for name, value in values.items() if not name.startswith(_LEVEL_PREFIXES)}
    if item.origins and "origins" not in values:
        changed = (name for name, value in values.items() if value_of(item, name) not in (value, None))
        plain["origins"] = without_fields(item.origins, changed)
    return replace(item, **plain, **ladders)


def with_next_level(item: Levelled) -> Levelled:
    """A new top level that costs one more step and removes half of what the old top level leaves."""
    below, top = (0.0, 0.0, *item.costs)[-2:]
    cost = top + abs(top - below) or _FIRST_COST
    impact = (1 + item.impact_at(len(item.impacts))) / 2
    return replace(item, costs=(*item.costs, float(f"{cost:.12g}")), impacts=(*item.impacts, round(impact, 12)))


def _provenance_after(case: Case, parameters: Values) -> Any:
    return replace(case.provenance, origins=without_fields(case.provenance.origins, parameters))


def _is_stranded(link: Link) -> bool:
    return not link.in_service and not link.path


def _level_fields(level: int) -> list[str]:
    return [f"{prefix}{level}" for prefix in _LEVEL_PREFIXES]


def _with_levels(item: Any, levels: int) -> Any:
    while len(item.costs) < levels:
        item = with_next_level(item)
    return _edited_item(item, {}, levels)


def _values_for_levels(item: Item, values: Values, levels: int) -> Values:
    """A scenario's values for an item of the base, without the levels that go and with its own for those that come."""
    low, high = sorted((len(item.costs), levels))
    changing = [name for level in range(low + 1, high + 1) for name in _level_fields(level)]
    own = _with_levels(_edited_item(item, values, len(item.costs)), levels)
    differing = edits_between(_with_levels(item, levels), own)
    kept = {name: value for name, value in values.items() if name not in changing}
    return kept | {name: differing[name] for name in changing if name in differing}


def _stored_edits(before: Any, after: Any) -> dict[str, Any]:
    edits = edits_between(before, after)
    # An item's rules only make sense together, so a scenario that changes one takes over all three.
    if not edits.keys().isdisjoint(RULE_FIELDS):
        edits |= {name: getattr(after, name) for name in RULE_FIELDS}
    if isinstance(before, Link) and _is_stranded(before) and after.path:  # or a new path would put it back in service
        edits["in_service"] = after.in_service
    # Origins are stored only where the edits do not imply them, so that they follow later edits of the base.
    if before.origins or after.origins:
        implied = site_with(before, edits) if isinstance(before, Site) else item_with(before, edits, len(after.costs))
        if implied.origins != after.origins:
            edits["origins"] = after.origins
    return edits


def _edited_item(item: Any, values: Values, levels: int) -> Any:
    if not values and len(item.costs) == levels:
        return item
    try:
        return item_with(item, values, levels)
    except InputError:
        # The base's levels have changed under a pin or an existing level. `Project.dropped_pins` tells the user.
        existing = min(values.get("existing_level", item.existing_level), levels)
        return item_with(item, {**values, "pinned_level": None, "existing_level": existing}, levels)
