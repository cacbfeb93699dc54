"""One point to stand for a footprint, a line or a set of points, and whether its numbers are degrees."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import dist
from pathlib import Path
from statistics import fmean
from typing import Any

from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import format_number
from edgeplanner.files.headers import is_numeric
from edgeplanner.files.table_reader import Table

Outline = Sequence[tuple[float, float]]  # lon, lat
ROUTE = "a long line"  # stands in the cells of a shape that is a route, and no place
_LONGEST_LINE_DEGREES = 0.05
_GEOMETRIES = {"point", "multipoint", "linestring", "multilinestring", "polygon", "multipolygon", "geometrycollection"}
_PROJECTED_NAME = re.compile(r"PROJCS|PROJCRS|UTM|Mercator|Lambert|Albers", re.IGNORECASE)
# EPSG and Esri codes that are never degrees from Greenwich: the old meridians, such as Paris, and projections.
_NOT_DEGREES = (range(2000, 3819), range(3857, 3858), range(4801, 4822), range(4901, 4905), range(20000, 33000),
                range(102000, 104000))  # fmt: skip


class Drawn(str):
    """The `lat` cell of a shape that is made of lines. It keeps their points, for when they are a backbone's routes."""

    lines: Sequence[Outline] = ()

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)  # a preview sends cells to the window, which needs only their text


def lines_in(cells: Iterable[str]) -> Sequence[Outline]:
    return next((cell.lines for cell in cells if isinstance(cell, Drawn)), ())


def is_geometry(value: Any) -> bool:
    if not isinstance(value, dict) or not isinstance(value.get("type"), str):
        return False
    return value["type"].lower() in _GEOMETRIES and ("coordinates" in value or "geometries" in value)


def geometry_cells(geometry: Any) -> dict[str, str]:
    """The `lat` and `lon` cells for a GeoJSON geometry."""
    try:
        return position_cells(list(outlines_of(geometry)))
    except (TypeError, ValueError, LookupError, ArithmeticError):
        return {"lat": "a broken geometry", "lon": "a broken geometry"}


def wkt_cells(text: str) -> dict[str, str]:
    """The same for a polygon or a line in well-known text."""
    try:
        rings = (ring.split(",") for ring in re.findall(r"\(([^()]+)\)", text))
        return position_cells([[(float(x), float(y)) for x, y, *_ in map(str.split, ring)] for ring in rings])
    except (ValueError, ArithmeticError):
        return {}


def outlines_of(geometry: Any) -> Iterator[Outline]:
    if isinstance(geometry, dict):
        for part in geometry.get("geometries") or ():
            yield from outlines_of(part)
        yield from outlines_of(geometry.get("coordinates"))
    elif isinstance(geometry, list) and geometry:
        if not isinstance(geometry[0], list):
            yield [(float(geometry[0]), float(geometry[1]))]
        elif geometry[0] and not isinstance(geometry[0][0], list):
            yield [(float(point[0]), float(point[1])) for point in geometry]
        else:
            for part in geometry:
                yield from outlines_of(part)


def check_reference_system(stated: Any, tables: Iterable[Table], path: Path) -> None:
    """Any system in degrees will do, since datums differ by metres. Its code tells, or else its numbers do."""
    if not stated:
        return
    inner = stated.get("properties", stated) if isinstance(stated, dict) else stated
    named = (inner[key] for key in ("name", "latestWkid", "wkid", "code") if isinstance(inner, dict) and key in inner)
    name = next(named, inner)
    name = (name if isinstance(name, str) else json.dumps(name))[:200]
    code = re.search(r"(?<!\d)(\d{4,6})\W*$", name)
    if "CRS84" in name or (code and code[1] == "4326"):
        return
    axes = ((table, at) for table in tables for at, key in enumerate(table.header) if key in ("lat", "geometry.y"))
    sizes = [abs(float(cells[at])) for table, at in axes for _, cells in table.rows if _is_plain(cells[at])]
    is_listed = code is not None and any(int(code[1]) in codes for codes in _NOT_DEGREES)
    if is_listed or _PROJECTED_NAME.search(name) or sum(size > 180 for size in sizes) > len(sizes) / 2:
        problem = f"Its coordinates are not degrees: it is projected in {'EPSG:' * name.isdigit()}{name}."
        raise InputError(f"{problem} Export it in WGS 84 (EPSG:4326).", str(path))


def _is_plain(cell: str) -> bool:
    return is_numeric(cell) and cell[-1].isdigit() and cell[0] != "<" and "," not in cell


def position_cells(outlines: Sequence[Outline]) -> dict[str, str]:
    """The `lat` and `lon` cells for the centre of the largest outline, or none if there is no outline."""
    centres = [_area_and_centre(outline) for outline in outlines if outline]
    if not centres:
        return {}
    area, lon, lat = max(centres, key=lambda centre: centre[0])
    if not area and all(dist(outline[0], outline[-1]) > _LONGEST_LINE_DEGREES for outline in outlines if outline):
        cells = {"lat": ROUTE, "lon": ROUTE}
    else:
        cells = {"lat": format_number(lat), "lon": format_number(lon)}
    if not area and (lines := [outline for outline in outlines if len(outline) > 1]):
        cells["lat"] = drawn = Drawn(cells["lat"])
        drawn.lines = lines
    return cells


def _area_and_centre(outline: Outline) -> tuple[float, float, float]:
    lon, lat = outline[0]
    if len(outline) == 1:
        return 0.0, lon, lat
    # Offsets from the first corner keep a building's tiny area exact, and cross the date line the short way.
    points = [((x - lon + 180) % 360 - 180 if abs(x - lon) > 180 else x - lon, y - lat) for x, y in outline]
    edges = [(xa * yb - xb * ya, xa + xb, ya + yb) for (xa, ya), (xb, yb) in pairwise(points)]
    area = sum(cross for cross, _, _ in edges) if points[0] == points[-1] else 0.0
    if abs(area) > 1e-14:
        east, north = (sum(edge[0] * edge[axis] for edge in edges) / (3 * area) for axis in (1, 2))
    else:
        east, north = (fmean(point[axis] for point in points) for axis in (0, 1))
    if abs(lon) <= 180 < abs(lon + east):
        east -= 360 if lon > 0 else -360
    return abs(area), round(lon + east, 7), round(lat + north, 7)
