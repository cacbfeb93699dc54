"""A plan as GeoJSON (RFC 7946): a point for each site, and a line for each segment and each link in the plan."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from edgeplanner.domain.backbone import Place, place_of
from edgeplanner.domain.case import AP_FIELDS, EN_FIELDS, Case, Site
from edgeplanner.domain.evaluation import Pricing, evaluate
from edgeplanner.domain.plan import Plan
from edgeplanner.files.plan_csv import plan_table
from edgeplanner.maps.palette import level_colours


def plan_geojson(case: Case, plan: Plan | None) -> bytes:
    """With no plan, the sites alone."""
    results: dict[str, dict[str, float]] = {site.id: {} for site in case.sites}
    lines = []
    if plan is not None:
        pricing = evaluate(case, plan)
        for ap, unmet, delay in zip(case.aps, pricing.ap_unmet, pricing.ap_worst_delay_ms, strict=True):
            results[ap.id] = {"unmet": float(unmet), "worst_delay_ms": round(float(delay), 4)}
        for en, load in zip(case.ens, pricing.en_load, strict=True):
            results[en.id] = {"load": float(load)}
        lines = [*_link_features(case, plan), *_segment_features(case, pricing)]
    points = [_site_feature(site, results[site.id]) for site in case.sites]
    collection: dict[str, Any] = {"type": "FeatureCollection", "name": case.name, "description": case.notes}
    collection["features"] = [*points, *lines]
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode() + b"\n"


def _feature(shape: str, coordinates: list, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}


def _site_feature(site: Site, results: dict[str, float]) -> dict[str, Any]:
    names = ("id", "name", "role", "in_service", *{"ap": AP_FIELDS, "en": EN_FIELDS}.get(site.role, ()))
    return _feature("Point", [site.lon, site.lat], {**{name: getattr(site, name) for name in names}, **results})


def _link_features(case: Case, plan: Plan) -> list[dict[str, Any]]:
    header, table = plan_table(case, plan)
    colours, busiest = level_colours(case.level_count), max([1, *(row.workload for row in plan.rows)])
    features = []
    for row, cells in zip(plan.rows, table, strict=False):  # the segments' rows follow
        style = _style(colours[row.level], row.workload / busiest)
        shape = _line([place_of(case.site_by_id[end]) for end in row.key])
        features.append(_feature(*shape, {**dict(zip(header, cells, strict=True)), **style}))
    return features


def _segment_features(case: Case, pricing: Pricing) -> list[dict[str, Any]]:
    first, colours = len(case.links), level_colours(case.level_count)
    levels, loads = pricing.item_level[first:].tolist(), pricing.item_load[first:].tolist()
    prices, features = case.arrays.price_at(pricing.item_level)[first:].tolist(), []
    for segment, level, load, price in zip(case.segments, levels, loads, prices, strict=True):
        properties = {
            "segment": segment.id, "segment_name": case.item_label(segment.id), "from": segment.start,
            "to": segment.end, "level": level, "level_name": case.level_name(level), "hardening_cost": price,
            "segment_load": load,
        }  # fmt: skip
        ends = [place_of(case.site_by_id[end]) for end in (segment.start, segment.end)]
        shape = _line(segment.route if len(segment.route) > 1 else ends)
        features.append(_feature(*shape, properties | _style(colours[level], load / max(*loads, 1))))
    return features


def _style(colour: str, share_of_busiest: float) -> dict[str, Any]:
    """Many viewers style lines by these two."""
    return {"stroke": colour, "stroke-width": round(1 + 5 * share_of_busiest, 1)}


def _line(places: Sequence[Place]) -> tuple[str, list]:
    """A line that crosses the date line is cut there, as the standard asks."""
    parts = [[list(reversed(places[0]))]]
    for (lat, lon), (next_lat, next_lon) in pairwise(places):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            span = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * ((edge - lon) / span if span else 0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    return ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
