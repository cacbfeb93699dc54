"""A case's sites, links and segments as the rows that resources/map/network.js reads."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from edgeplanner.domain.case import Case, Item, ItemKey, Link, Segment, Site
from edgeplanner.domain.provenance import ASSUMED

# Past this many, the page gets only the links of the plan, and does not offer to show the unused ones.
MAX_DRAWN_LINKS = 20_000

_ROUTE_DIGITS = 5  # about a metre


def network_data(case: Case, needed: Sequence[ItemKey] = (), former: Case | None = None) -> dict[str, Any]:
    """Those of the `needed` links and segments that only `former` has are included, marked as removed."""
    complete = len(case.links) <= MAX_DRAWN_LINKS
    kept: Sequence[Item] = (
        case.items if complete else [*(i for i in _find(case, needed) if isinstance(i, Link)), *case.segments]
    )
    items = [(item, _status(item), case) for item in kept]
    sites = {site.id: (site, _status(site)) for site in case.sites}
    if former is not None:
        for item in _find(former, [key for key in needed if key not in case.item_index]):
            items.append((item, "removed", former))
            for end in _ends(item):
                sites.setdefault(end, (former.site_by_id[end], "removed"))
    links = [(item, status) for item, status, _ in items if isinstance(item, Link)]
    segments = [(item, status, owner) for item, status, owner in items if isinstance(item, Segment)]
    site_at = {site_id: index for index, site_id in enumerate(sites)}
    segment_at = {segment.id: index for index, (segment, _, _) in enumerate(segments)}
    origins_at: dict[tuple, int] = {}  # few differ, so each is sent once

    def assumed(part: Site | Item) -> int:
        return origins_at.setdefault(part.origins, len(origins_at))

    def common(item: Item, status: str) -> tuple:
        start, end = _ends(item)
        rule = _rule(case, item)
        return site_at[start], site_at[end], item.max_deviation_ms, status, item.existing_level, rule, assumed(item)

    return {
        "sites": [
            (
                site.id, site.name, site.role, site.lat, site.lon, status,
                site.demand if site.role == "ap" else site.capacity, site.max_delay_ms, assumed(site),
            )
            for site, status in sites.values()
        ],
        "links": [
            (
                common(link, status), link.min_delay_ms, link.delay_source,
                link.path and [segment_at[name] for name in link.path if name in segment_at],
            )
            for link, status in links
        ],
        "segments": [
            (
                common(segment, status), segment.id, segment.name, segment.capacity, segment.risk_groups,
                round(owner.backbone.length_km(segment), 2),
                [(round(lat, _ROUTE_DIGITS), round(lon, _ROUTE_DIGITS)) for lat, lon in segment.route],
            )
            for segment, status, owner in segments
        ],
        "assumed": [[field for field, origin in origins if origin in ASSUMED] for origins in origins_at],
        "levelNames": [case.level_name(level) for level in range(case.level_count + 1)],
        "workloadUnit": case.units.workload_unit,
        "complete": complete,
    }  # fmt: skip


def same_network(one: Case, other: Case) -> bool:
    """Whether two cases differ only in what neither the map nor the tables show."""
    names = ("sites", "links", "segments", "level_names", "units")
    return all(
        getattr(one, name) is getattr(other, name) or getattr(one, name) == getattr(other, name) for name in names
    )


def _find(case: Case, keys: Sequence[ItemKey]) -> list[Item]:
    return [case.item(key) for key in dict.fromkeys(keys) if key in case.item_index]


def _ends(item: Item) -> tuple[str, str]:
    return item.key if isinstance(item, Link) else (item.start, item.end)


def _status(part: Site | Item) -> str:
    return "" if part.in_service else "out of service"


def _rule(case: Case, item: Item) -> str:
    if item.pinned_level is not None:
        return f"pinned: {case.level_name(item.pinned_level)}"
    return "hardening is forbidden" if item.forbid_hardening else ""
