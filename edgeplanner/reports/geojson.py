"""A plan as GeoJSON (RFC 7946): a point for each site, and a line for each link that is hardened or in use."""

from __future__ import annotations

import json
import math
from typing import Any

from edgeplanner.domain.case import AP_FIELDS, EN_FIELDS, Case, Site
from edgeplanner.domain.evaluation import evaluate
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
        lines = _link_features(case, plan)
    points = [_site_feature(site, results[site.id]) for site in case.sites]
    collection = {"type": "FeatureCollection", "name": case.name, "features": [*points, *lines]}
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode() + b"\n"


def _feature(shape: str, coordinates: list, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}


def _site_feature(site: Site, results: dict[str, float]) -> dict[str, Any]:
    names = ("id", "name", "role", "in_service", *(AP_FIELDS if site.role == "ap" else EN_FIELDS))
    return _feature("Point", [site.lon, site.lat], {**{name: getattr(site, name) for name in names}, **results})


def _link_features(case: Case, plan: Plan) -> list[dict[str, Any]]:
    header, table = plan_table(case, plan)
    colours, busiest = level_colours(case.level_count), max([1, *(row.workload for row in plan.rows)])
    features = []
    for row, cells in zip(plan.rows, table, strict=True):
        # Many viewers style lines by these two.
        style = {"stroke": colours[row.level], "stroke-width": round(1 + 5 * row.workload / busiest, 1)}
        shape = _line(case.site_by_id[row.ap], case.site_by_id[row.en])
        features.append(_feature(*shape, {**dict(zip(header, cells, strict=True)), **style}))
    return features


def _line(start: Site, end: Site) -> tuple[str, list]:
    """A line that crosses the date line is cut in two there, as the standard asks."""
    first, last = [start.lon, start.lat], [end.lon, end.lat]
    if abs(end.lon - start.lon) <= 180:
        return "LineString", [first, last]
    edge = math.copysign(180, start.lon)
    span = end.lon + 2 * edge - start.lon
    lat = start.lat + (end.lat - start.lat) * ((edge - start.lon) / span if span else 0)
    return "MultiLineString", [[first, [edge, lat]], [[-edge, lat], last]]
