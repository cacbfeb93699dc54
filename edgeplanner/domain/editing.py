"""Edits to a network. Each returns a new case, or raises InputError and changes nothing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from statistics import median_low

import numpy as np

from edgeplanner.domain.case import AP_FIELDS, EN_FIELDS, Case, Link, LinkKey, Role, Site
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import ROUND_TRIP_FITS, distance_km, one_way_delay_ms
from edgeplanner.domain.patch import Values, link_with, with_next_level
from edgeplanner.domain.plan import Plan

NO_RULES: Values = {"pinned_level": None, "forbid_hardening": False, "existing_level": 0}

# For a network that has no site or link of the kind to go by: the paper's defaults.
_FIRST_SITE = {"ap": {"demand": 50.0}, "en": {"capacity": 128.0}}
_FIRST_LINK = Link("", "", 0.0, 2.5, 0.1, (1.0, 1.2, 1.4), (0.1, 0.5, 0.9))
_FEWEST_NEW_LINKS = 3
_FIT_SAMPLE = 200


def edit_sites(case: Case, edits: Mapping[str, Values]) -> Case:
    """Change fields of sites. When a site moves, the delays that were estimated from distance move with it."""
    sites = tuple(_edited_site(site, edits[site.id]) if site.id in edits else site for site in case.sites)
    edited = replace(case, sites=sites)
    moved = {new.id for old, new in zip(case.sites, sites, strict=True) if (old.lat, old.lon) != (new.lat, new.lon)}
    if not moved:
        return edited
    fit = _best_fit(case)

    def followed(link: Link) -> Link:
        if link.delay_source != "estimated" or moved.isdisjoint(link.key):
            return link
        old, new = (float(one_way_delay_ms(_length_km(each, link.key), fit)) for each in (case, edited))
        return replace(link, min_delay_ms=round(link.min_delay_ms * new / old, 3))

    return replace(edited, links=tuple(map(followed, case.links)))


def _edited_site(site: Site, values: Values) -> Site:
    try:
        return replace(site, **values)
    except InputError as error:
        raise InputError(f"{site.label}: {error.problem}") from None


def edit_links(case: Case, edits: Mapping[LinkKey, Values]) -> Case:
    """Change fields of links. A delay that is given a new value is no longer called measured or estimated."""
    levels = case.level_count

    def edited(link: Link) -> Link:
        values = edits.get(link.key)
        if not values:
            return link
        if values.get("min_delay_ms", link.min_delay_ms) != link.min_delay_ms:
            values = {"delay_source": "", **values}
        try:
            return link_with(link, values, levels)
        except InputError as error:
            raise InputError(f"The link {link.ap} – {link.en}: {error.problem}") from None

    return replace(case, links=tuple(map(edited, case.links)))


def typical_site(case: Case, site_id: str, role: Role, lat: float, lon: float) -> Site:
    """A site with the median numbers of its kind."""
    peers, names = (case.aps, AP_FIELDS) if role == "ap" else (case.ens, EN_FIELDS)
    values: Values = _FIRST_SITE[role]
    if peers:
        values = {name: median_low(getattr(peer, name) for peer in peers) for name in names}
    return Site(site_id, "", role, lat, lon, **values)


def free_site_id(case: Case, role: Role, taken: Collection[str] = ()) -> str:
    """An id that is neither in the case nor `taken`, as by other scenarios."""
    names = (f"{role.upper()}{number}" for number in count(len(case.aps if role == "ap" else case.ens) + 1))
    return next(name for name in names if name not in case.site_by_id and name not in taken)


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
    """Add the links that are missing, with median numbers and a delay estimated from distance."""
    typical, fit = _typical_link(case), _best_fit(case)

    def new_link(key: LinkKey) -> Link:
        delay = round(float(one_way_delay_ms(_length_km(case, key), fit)), 3)
        return replace(typical, ap=key[0], en=key[1], min_delay_ms=delay)

    added = [new_link(key) for key in dict.fromkeys(keys) if key not in case.link_index]
    return replace(case, links=(*case.links, *added))


def remove(case: Case, sites: Collection[str] = (), links: Collection[LinkKey] = ()) -> Case:
    """Remove links, and sites with all their links."""
    gone = set(sites)
    return replace(
        case,
        sites=tuple(site for site in case.sites if site.id not in gone),
        links=tuple(link for link in case.links if link.key not in links and gone.isdisjoint(link.key)),
    )


def set_in_service(case: Case, sites: Collection[str], links: Collection[LinkKey], in_service: bool) -> Case:
    values = {"in_service": in_service}
    return edit_links(edit_sites(case, dict.fromkeys(sites, values)), dict.fromkeys(links, values))


def adopt_plan(case: Case, plan: Plan) -> Case:
    """Count a plan's levels as built, so that the next plan starts from them."""
    built = (row for row in plan.hardened if row.key in case.link_index)
    return edit_links(case, {row.key: {"existing_level": row.level, "pinned_level": None} for row in built})


def name_level(case: Case, level: int, name: str) -> Case:
    names = [*case.level_names, *[""] * (case.level_count - len(case.level_names))]
    names[level - 1] = name.strip()
    return replace(case, level_names=tuple(names) if any(names) or not case.links else ())


def add_level(case: Case) -> Case:
    if not case.links:
        raise InputError("Levels belong to links, and there are none yet. Add an access point and an edge node first.")
    return replace(case, links=tuple(map(with_next_level, case.links)))


def remove_top_level(case: Case) -> Case:
    top = case.level_count
    if user := next((link for link in case.links if top in (link.pinned_level, link.existing_level)), None):
        raise InputError(
            f"The link {user.ap} – {user.en} is pinned to level {top} or has it already. Clear that first."
        )
    links = tuple(link_with(link, {}, top - 1) for link in case.links)
    return replace(case, links=links, level_names=case.level_names[: top - 1])


def _length_km(case: Case, key: LinkKey) -> float:
    for end in key:
        if end not in case.site_by_id:
            raise InputError(f"There is no site {end!r}. Add it first, or correct the id.")
    ap, en = (case.site_by_id[end] for end in key)
    return float(distance_km(ap.lat, ap.lon, en.lat, en.lon))


def _best_fit(case: Case) -> str:
    """The distance fit that comes closest to the delays that the case has."""
    sample = case.links[:: max(1, len(case.links) // _FIT_SAMPLE)]
    km = np.array([_length_km(case, link.key) for link in sample])
    delays = np.array([link.min_delay_ms for link in sample])
    return min(ROUND_TRIP_FITS, key=lambda fit: float(np.abs(one_way_delay_ms(km, fit) - delays).sum()))


def _typical_link(case: Case) -> Link:
    if not case.links:
        return link_with(_FIRST_LINK, {"delay_source": "estimated"}, case.level_count or len(_FIRST_LINK.costs))
    deviation = median_low(link.max_deviation_ms for link in case.links)
    load_impact = median_low(link.load_impact for link in case.links)
    costs = tuple(map(median_low, zip(*(link.costs for link in case.links), strict=True)))
    impacts = tuple(map(median_low, zip(*(link.impacts for link in case.links), strict=True)))
    return Link("", "", 0.0, deviation, load_impact, costs, impacts, delay_source="estimated")
