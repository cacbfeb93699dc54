"""New sites, links and segments, with numbers that are typical of the network and are marked as assumed."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import count
from statistics import median_low
from typing import Any

import numpy as np

from edgeplanner.domain.case import AP_FIELDS, EN_FIELDS, Case, Link, LinkKey, Role, Segment, Site
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.geography import ROUND_TRIP_FITS, distance_km, one_way_delay_ms
from edgeplanner.domain.patch import Values, item_with
from edgeplanner.domain.provenance import Origins

# For a network that has no site or link of the kind to go by: the paper's defaults, but with a delay limit
# that sites placed by hand on a continent can keep.
_FIRST_SITE: dict[str, Values] = {"ap": {"demand": 50.0, "max_delay_ms": 50.0}, "en": {"capacity": 128.0}}
_FIRST_LINK = Link("", "", 0.0, 2.5, 0.1, (1.0, 1.2, 1.4), (0.1, 0.5, 0.9))
_ID_PREFIXES = {"ap": "AP", "en": "EN", "junction": "J"}
_ITEM_FIELDS = ("max_deviation_ms", "costs", "impacts")
_SAMPLE = 200


def typical_site(case: Case, site_id: str, role: Role, lat: float, lon: float) -> Site:
    """A site with the median numbers of its kind."""
    if role not in _FIRST_SITE:
        return Site(site_id, "", role, lat, lon)
    peers, names = (case.aps, AP_FIELDS) if role == "ap" else (case.ens, EN_FIELDS)
    values = {name: median_low(getattr(peer, name) for peer in peers) for name in names} if peers else _FIRST_SITE[role]
    return Site(site_id, "", role, lat, lon, **values, origins=_defaults(names))


def free_site_id(case: Case, role: Role, taken: Collection[str] = ()) -> str:
    """An id that is neither in the case nor `taken`, as by other scenarios."""
    return _free_id(_ID_PREFIXES[role], sum(site.role == role for site in case.sites), {*case.site_by_id, *taken})


def free_segment_id(case: Case, taken: Collection[str] = ()) -> str:
    return _free_id("S", len(case.segments), {*case.segment_by_id, *taken})


def typical_links(case: Case, keys: Iterable[LinkKey]) -> list[Link]:
    """Each takes its quickest path, and its delay follows from that path, or from the distance if it has none."""
    typical, fit = _typical_link(case), best_fit(case)
    routed = [link for link in _sample(case.links) if link.path]
    beside_path = [link.min_delay_ms - case.backbone.path_delay_ms(link.path) for link in routed]

    def new_link(key: LinkKey) -> Link:
        delay = float(one_way_delay_ms(length_km(case, key), fit))
        path = case.backbone.quickest_path(*key) if case.segments else None
        if path is not None and routed:
            delay = case.backbone.path_delay_ms(path) + max(median_low(beside_path), 0)
        elif path:
            delay = max(delay, case.backbone.path_delay_ms(path))
        return replace(typical, ap=key[0], en=key[1], min_delay_ms=round(delay, 3), path=path or ())

    return list(map(new_link, keys))


def typical_segment(case: Case, segment_id: str, start: str, end: str) -> Segment:
    """Its spike and its prices are those of the segment that is nearest to it in length."""
    km = length_km(case, (start, end))
    if start != end and case.backbone.places[start] == case.backbone.places[end]:
        raise InputError(f"{start} and {end} are at one place, so they are joined already. Choose another end.")
    like: Any = min(
        _sample(case.segments), key=lambda each: abs(case.backbone.length_km(each) - km), default=None
    ) or _typical_link(case)
    origins = _defaults(_ITEM_FIELDS)
    return Segment(segment_id, start, end, like.max_deviation_ms, like.costs, like.impacts, origins=origins)


def length_km(case: Case, ends: tuple[str, str]) -> float:
    for end in ends:
        if end not in case.site_by_id:
            raise InputError(f"There is no site {end!r}. Add it first, or correct the id.")
    one, other = (case.site_by_id[end] for end in ends)
    return float(distance_km(one.lat, one.lon, other.lat, other.lon))


def best_fit(case: Case) -> str:
    """The distance fit that comes closest to the delays that the case has."""
    sample = _sample(case.links)
    km = np.array([length_km(case, link.key) for link in sample])
    delays = np.array([link.min_delay_ms for link in sample])
    return min(ROUND_TRIP_FITS, key=lambda fit: float(np.abs(one_way_delay_ms(km, fit) - delays).sum()))


def _typical_link(case: Case) -> Link:
    links = case.links
    link = item_with(_FIRST_LINK, {}, case.level_count or len(_FIRST_LINK.costs))
    if links:
        deviation = median_low(link.max_deviation_ms for link in links)
        load_impact = median_low(link.load_impact for link in links)
        costs = tuple(map(median_low, zip(*(link.costs for link in links), strict=True)))
        impacts = tuple(map(median_low, zip(*(link.impacts for link in links), strict=True)))
        link = Link("", "", 0.0, deviation, load_impact, costs, impacts)
    # Where only segments are for sale, a new link is not for sale either.
    forbidden = bool(case.segments and links) and all(link.forbid_hardening for link in links)
    origins = _defaults((*_ITEM_FIELDS, "load_impact"))
    return replace(link, forbid_hardening=forbidden, delay_source="estimated", origins=origins)


def _sample(parts: Sequence[Any]) -> Sequence[Any]:
    return parts[:: max(1, len(parts) // _SAMPLE)]


def _defaults(fields: Iterable[str]) -> Origins:
    return tuple((field, "default") for field in fields)


def _free_id(prefix: str, peers: int, taken: Collection[str]) -> str:
    return next(name for number in count(peers + 1) if (name := f"{prefix}{number}") not in taken)
