"""Edits to a network. Each returns a new case, or raises InputError and changes nothing.

Whenever the backbone changes, the links' paths follow it: see `_with_backbone`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from statistics import median_low
from typing import Any

import numpy as np

from edgeplanner.domain.backbone import Backbone, place_of
from edgeplanner.domain.case import Case, Item, Link, LinkKey, Segment, Site
from edgeplanner.domain.elements import item_words
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import distance_km, one_way_delay_ms
from edgeplanner.domain.patch import Values, item_with, site_with, with_next_level
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.provenance import is_assumed
from edgeplanner.domain.typical import (
    best_fit,
    free_segment_id,
    free_site_id,
    length_km,
    typical_links,
    typical_segment,
    typical_site,
)

__all__ = [
    "NO_RULES", "add_level", "add_links", "add_segments", "add_sites", "adopt_plan", "edit_items",
    "edit_sites", "free_segment_id", "free_site_id", "name_level", "remove", "remove_top_level", "segments_at",
    "set_in_service", "typical_segment", "typical_site",
]  # fmt: skip

NO_RULES: Values = {"pinned_level": None, "forbid_hardening": False, "existing_level": 0}

_FEWEST_NEW_LINKS = 3


def edit_sites(case: Case, edits: Mapping[str, Values]) -> Case:
    """Change fields of sites. Sites that are joined on the backbone move together, and estimated delays follow."""
    sites = [_edited_site(site, edits[site.id]) if site.id in edits else site for site in case.sites]
    pairs = list(zip(case.sites, sites, strict=True))
    moves = {new.id: (old, new) for old, new in pairs if (old.lat, old.lon) != (new.lat, new.lon)}
    edited = _moved(case, sites, moves) if moves else replace(case, sites=tuple(sites))
    # A junction is nothing but the ends of its segments, so they go in and out of service with it.
    for in_service in (False, True):
        switched = [
            new.id for old, new in pairs if new.role == "junction" and old.in_service != new.in_service == in_service
        ]
        if switched:
            edited = edit_items(edited, {key: {"in_service": in_service} for key in segments_at(edited, switched)})
    return edited


def _edited_site(site: Site, values: Values) -> Site:
    try:
        return site_with(site, values)
    except InputError as error:
        raise InputError(f"{site.label}: {error.problem}") from None


def _moved(case: Case, sites: list[Site], moves: dict[str, tuple[Site, Site]]) -> Case:
    joined = {case.backbone.places[end] for segment in case.segments for end in (segment.start, segment.end)}
    leaders: dict[tuple[float, float], Site] = {}
    for old, new in moves.values():
        if place_of(old) in joined and place_of(leader := leaders.setdefault(place_of(old), new)) != place_of(new):
            raise InputError(f"{leader.label} and {new.label} are joined at one place. Give both the same position.")
    for index, old in enumerate(case.sites):
        if old.id not in moves and (first := leaders.get(place_of(old))):
            sites[index] = site_with(sites[index], {"lat": first.lat, "lon": first.lon})
            moves[old.id] = old, sites[index]
    edited, fit = _with_backbone(case, tuple(sites), case.links, case.segments, keep_paths=True), best_fit(case)

    def followed(link: Link) -> Link:
        if not is_assumed(link, "min_delay_ms") or (not link.path and moves.keys().isdisjoint(link.key)):
            return link
        if link.path:
            old, new = (each.backbone.path_delay_ms(link.path) for each in (case, edited))
            return link if old == new else replace(link, min_delay_ms=round(max(link.min_delay_ms + new - old, 0), 3))
        old, new = (float(one_way_delay_ms(length_km(each, link.key), fit)) for each in (case, edited))
        return replace(link, min_delay_ms=round(link.min_delay_ms * new / old, 3))

    return replace(edited, links=tuple(map(followed, edited.links)))


def edit_items(case: Case, edits: Mapping[Any, Values]) -> Case:
    """Change fields of links and segments, by their keys. A value that changes becomes the user's own."""
    levels = case.level_count

    def edited(item: Any) -> Any:
        values = edits.get(item.key)
        if not values:
            return item
        if isinstance(item, Link) and values.get("min_delay_ms", item.min_delay_ms) != item.min_delay_ms:
            values = {"delay_source": "", **values}
        try:
            return item_with(item, values, levels)
        except InputError as error:
            raise InputError(f"The {item_words(item.key)}: {error.problem}") from None

    links, segments = tuple(map(edited, case.links)), tuple(map(edited, case.segments))
    if all(old.in_service == new.in_service for old, new in zip(case.segments, segments, strict=True)):
        try:
            return replace(case, links=links, segments=segments)
        except InputError as error:
            raise InputError(error.problem) from None  # without the column of a file
    return _with_backbone(replace(case, links=links), case.sites, links, segments)


def add_sites(case: Case, sites: Sequence[Site]) -> Case:
    """Add sites, each linked to as many of its nearest partners as the others of its kind typically are."""
    grown = replace(case, sites=(*case.sites, *sites))
    degree = Counter(end for link in case.links for end in link.key)
    keys: list[LinkKey] = []
    for role, peers, partners in (("ap", case.aps, grown.ens), ("en", case.ens, grown.aps)):
        reach = max(median_low([degree[peer.id] for peer in peers] or [0]), _FEWEST_NEW_LINKS)
        lats, lons = np.array([p.lat for p in partners]), np.array([p.lon for p in partners])
        for site in (site for site in sites if site.role == role):
            nearest = np.sort(np.argsort(distance_km(site.lat, site.lon, lats, lons), kind="stable")[:reach])
            keys += [(site.id, partners[k].id) if role == "ap" else (partners[k].id, site.id) for k in nearest]
    return add_links(grown, keys)


def add_links(case: Case, keys: Iterable[LinkKey]) -> Case:
    """Add the links that are missing, with median numbers, their quickest paths and estimated delays."""
    missing = [key for key in dict.fromkeys(keys) if key not in case.link_index]
    return replace(case, links=(*case.links, *typical_links(case, missing))) if missing else case


def add_segments(case: Case, segments: Sequence[Segment]) -> Case:
    grown = replace(case, segments=(*case.segments, *segments))  # refuses an unknown end before paths are sought
    return _with_backbone(case, case.sites, case.links, grown.segments)


def remove(
    case: Case, sites: Collection[str] = (), links: Collection[LinkKey] = (), segments: Collection[str] = ()
) -> Case:
    """Remove links, segments, and sites with their links.

    A junction takes its segments with it. Those of an AP or an EN stay, and end at another site there or a junction.
    """
    gone = set(sites)
    heirs = {place_of(site): site.id for site in case.sites if site.id not in gone} if case.segments else {}
    junctions = {site.id for site in case.sites if site.id in gone and site.role == "junction"}

    def heir(end: str) -> str:
        return heirs.get(case.backbone.places[end], end) if end in gone else end

    kept = tuple(
        segment if (start, end) == (segment.start, segment.end) else replace(segment, start=start, end=end)
        for segment in case.segments
        for start, end in [(heir(segment.start), heir(segment.end))]
        if segment.id not in segments and junctions.isdisjoint((start, end)) and start != end
    )
    ends = {end for segment in kept for end in (segment.start, segment.end)}
    left = tuple(
        Site(site.id, site.name, "junction", site.lat, site.lon, extra=site.extra) if site.id in gone else site
        for site in case.sites
        if site.id not in gone or site.id in ends
    )
    others = tuple(link for link in case.links if link.key not in links and gone.isdisjoint(link.key))
    return _with_backbone(case, left, others, kept, keep_paths=True)


def segments_at(case: Case, sites: Collection[str]) -> list[str]:
    return [segment.id for segment in case.segments if segment.start in sites or segment.end in sites]


def _with_backbone(
    case: Case,
    sites: tuple[Site, ...],
    links: tuple[Link, ...],
    segments: tuple[Segment, ...],
    keep_paths: bool = False,
) -> Case:
    """The case with these parts, and with paths that suit them.

    A link whose path is broken takes the quickest that is left. Unless paths are kept, so does a link that was on its
    quickest path or had no way at all. A path that the user chose over a quicker one stays for as long as it can.
    """
    if not case.segments and not segments:
        return replace(case, sites=sites, links=links)
    before, after = case.backbone, Backbone(sites, segments)
    down = {segment.id for segment in segments if not segment.in_service}

    def routed(link: Link) -> Link:
        invalid = after.path_problem(link) is not None
        works = not invalid and down.isdisjoint(link.path)
        if works and keep_paths:
            return link
        quickest = after.quickest_path(*link.key)
        if quickest is None:
            # Across a retired segment a link carries nothing, and keeps its path for when the segment is back.
            return after.rerouted(link, before) if invalid else link
        if works:
            was_quickest = before.quickest_path(*link.key) or ()
            if quickest in (link.path, link.path[::-1]) or was_quickest not in (link.path, link.path[::-1]):
                return link
            if not link.path:  # its delay is from end to end, and the path is only now known
                return replace(link, path=quickest)
        moved = after.rerouted(link, before)
        return moved if moved.min_delay_ms == link.min_delay_ms else replace(moved, delay_source="estimated")

    return replace(case, sites=sites, links=tuple(map(routed, links)), segments=segments)


def set_in_service(
    case: Case, sites: Collection[str], links: Collection[LinkKey], in_service: bool, segments: Collection[str] = ()
) -> Case:
    values = {"in_service": in_service}
    return edit_items(edit_sites(case, dict.fromkeys(sites, values)), dict.fromkeys([*links, *segments], values))


def adopt_plan(case: Case, plan: Plan) -> Case:
    """Count a plan's levels as built, so that the next plan starts from them."""
    built = {key: {"existing_level": level, "pinned_level": None} for key, level in plan.levels.items()}
    return edit_items(case, built)


def name_level(case: Case, level: int, name: str) -> Case:
    names = [*case.level_names, *[""] * (case.level_count - len(case.level_names))]
    names[level - 1] = name.strip()
    return replace(case, level_names=tuple(names) if any(names) or not case.items else ())


def add_level(case: Case) -> Case:
    if not case.items:
        raise InputError("Levels belong to links, and there are none yet. Add an access point and an edge node first.")
    links, segments = tuple(map(with_next_level, case.links)), tuple(map(with_next_level, case.segments))
    return replace(case, links=links, segments=segments)


def remove_top_level(case: Case) -> Case:
    top = case.level_count
    if user := next((item for item in case.items if top in (item.pinned_level, item.existing_level)), None):
        raise InputError(f"The {item_words(user.key)} is pinned to level {top} or has it already. Clear that first.")
    if key := next((key for key, level in case.approved or () if level == top and key in case.item_index), None):
        raise InputError(f"The approved plan has the {item_words(key)} at level {top}. Plan afresh first.")

    def lowered(items: Sequence[Item]) -> tuple:
        return tuple(item_with(item, {}, top - 1) for item in items)

    names = case.level_names[: top - 1]
    return replace(case, links=lowered(case.links), segments=lowered(case.segments), level_names=names)
