"""Latitudes and longitudes as people write them: 40.7, 40,7, 40.7 N, 40°42'46"N, or both in one cell."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import PLAIN_CHARACTERS, quoted

Axis = Literal["lat", "lon"]

COORDINATE_NAMES = {
    "lat": ("lat", "latitude", "latdd", "latdeg", "breitengrad", "breite", "latitud", "latitudine", "широта", "纬度",
            "緯度"),
    "lon": ("lon", "longitude", "lng", "long", "londd", "longdd", "londeg", "längengrad", "länge", "longitud",
            "longitudine", "долгота", "经度", "経度"),
    "coordinates": ("coordinates", "latlon", "latlng", "latlong", "latitudelongitude", "coords", "coordinate", "lonlat",
                    "lnglat", "longlat", "longitudelatitude", "gps", "wkt", "koordinaten", "coordonnées"),
}  # fmt: skip

_NUMBER = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_ANGLE = re.compile(
    rf"([NSEW])? ?([+-])? ?{_NUMBER}(?:(?: ?[°D:] ?|[ -]){_NUMBER}(?:(?: ?['M:] ?|[ -]){_NUMBER} ?\"?| ?')?| ?°)?"
    r" ?([NSEW])?"
)
_SYMBOLS = PLAIN_CHARACTERS | str.maketrans("º˚′‘´″”“", "°°'''" + '"' * 3)
_WORDS = re.compile(r"NORTH|SOUTH|EAST|WEST|DEG")
_WKT_POINT = re.compile(r"(?:SRID=\d+;)?POINT ?Z?M? ?\( ?(\S+) (\S+?)(?: \S+){0,2} ?\)")
_GEOJSON_POINT = re.compile(r"""\{(?=.*["']Point["']).*["']coordinates["']: ?\[ ?([^\s,\]]+), ?([^\s,\]]+).*\}""")
_WITH_EXPONENT = re.compile(r"(?=.*\dE[+-]\d)([+-]?\d+(?:\.\d+)?(?:E[+-]\d+)?), ?([+-]?\d+(?:\.\d+)?(?:E[+-]\d+)?)")
# From the surest way to part two coordinates to the least sure.
_SEPARATORS = tuple(map(re.compile, (r"[;/|]", r", ", r"(?<=[NSEW]),? ?", r",? ?(?=[NSEW])", r" ", r",(?=-)", r",")))
_HEMISPHERES = {"lat_hemisphere": {"N", "S", "NORTH", "SOUTH"}, "lon_hemisphere": {"E", "W", "EAST", "WEST"}}
_HEMISPHERE_HEADING = re.compile(r"hemi|\b(?:lat|lon|lng)|^(?:n\W?s|e\W?w)$", re.IGNORECASE)
_LETTER = re.compile(r"[NSEW]", re.IGNORECASE)
_LONGEST = 80


def parse_position(first: str, second: str) -> tuple[float, float]:
    """Latitude and longitude, not checked for range. Hemisphere letters outrank the order of the two."""
    (lat, lat_axis), (lon, lon_axis) = _angle(first, "lat"), _angle(second, "lon")
    if lat_axis and lat_axis == lon_axis:
        problem = f"{quoted(first)} and {quoted(second)} lie on the same axis. Give one N or S, and one E or W."
        raise InputError(problem, column="lon" if lat_axis == "lat" else "lat")
    return (lon, lat) if lat_axis == "lon" or lon_axis == "lat" else (lat, lon)


def parse_pair(text: str, lon_first: bool = False) -> tuple[float, float]:
    """Latitude and longitude from one cell."""
    cell = _tidy(text) if len(text) <= _LONGEST else ""
    if point := _WKT_POINT.fullmatch(cell) or _GEOJSON_POINT.fullmatch(" ".join(text[:300].split())):
        return parse_position(point[2], point[1])
    cell = cell.strip("()[] ")
    if plain := _WITH_EXPONENT.fullmatch(cell):  # its E is not east
        return parse_position(plain[2], plain[1]) if lon_first else parse_position(plain[1], plain[2])
    for separator in _SEPARATORS:
        halves = [(cell[: cut.start()].strip(), cell[cut.end() :].strip()) for cut in separator.finditer(cell)]
        readings = [pair for pair in halves if all(map(_written_angle, pair))]
        # 40,7 is one number with a decimal comma at least as likely as it is two.
        if len(readings) == 1 and not re.fullmatch(r"-?\d+,\d+", cell):
            first, second = readings[0]
            return parse_position(second, first) if lon_first else parse_position(first, second)
    problem = f"{quoted(text)} is not a pair of coordinates." if text else "The cell is empty."
    raise InputError(f"{problem} Enter latitude and longitude, such as 40.71, -74.01.", column="coordinates")


def names_longitude_first(heading: str) -> bool:
    return re.search(r"(?:lon|lng).*lat", heading.casefold()) is not None


def hemisphere_columns(header: Sequence[str], columns: Sequence[set[str]]) -> dict[str, int]:
    """The columns that hold only N and S, or only E and W. One alone may be a region, so its heading must tell."""
    cells = [{cell.upper() for cell in column if cell} for column in columns]
    found = {
        name: [at for at, seen in enumerate(cells) if seen and seen <= words] for name, words in _HEMISPHERES.items()
    }
    paired = all(len(places) == 1 for places in found.values())
    return {
        name: at for name, places in found.items() for at in places if paired or _HEMISPHERE_HEADING.search(header[at])
    }


def with_hemisphere(text: str, heading: str, own_cell: str) -> str:
    """A bare coordinate with the letter from its own column, or else from a heading like `Longitude (W)`."""
    letter = own_cell or _heading_letter(heading)
    return f"{text} {letter}" if letter and text and not _LETTER.search(text) else text


@lru_cache(maxsize=64)
def _heading_letter(heading: str) -> str:
    """North and east need no letter, and their columns may well hold negative numbers."""
    found = re.search(r"[(\[]\s*(?:°|deg\w*)?\s*(S|W|south|west)\s*[)\]]", heading, re.IGNORECASE)
    return found[1][0].upper() if found else ""


def _angle(text: str, column: Axis) -> tuple[float, Axis | None]:
    try:
        if "_" not in text and math.isfinite(value := float(text)):
            return value, None
    except ValueError:
        pass
    if len(text) <= _LONGEST and (angle := _written_angle(_tidy(text))):
        return angle
    problem = f"{quoted(text)} is not a coordinate." if text else "The cell is empty."
    example = "40.71 or 40°42'46\"N" if column == "lat" else "-74.01 or 74°0'22\"W"
    raise InputError(f"{problem} Enter degrees, such as {example}.", column=column)


def _written_angle(text: str) -> tuple[float, Axis | None] | None:
    match = _ANGLE.fullmatch(text)
    if not match:
        return None
    before, sign, *parts, after = match.groups()
    numbers, letter = [float(part.replace(",", ".")) for part in parts if part], before or after
    well_formed = all(part < 60 for part in numbers[1:]) and all(part.is_integer() for part in numbers[:-1])
    if not well_formed or (before and after) or (sign == "-" and letter in ("N", "E")):
        return None
    value = sum(part / 60**place for place, part in enumerate(numbers))
    axis: Axis | None = None if not letter else "lat" if letter in "NS" else "lon"
    return -value if sign == "-" or letter in ("S", "W") else value, axis


def _tidy(text: str) -> str:
    cell = " ".join(text.translate(_SYMBOLS).upper().replace("''", '"').split()).removeprefix("'")
    return _WORDS.sub(lambda word: word[0][0].replace("D", "°"), cell)
