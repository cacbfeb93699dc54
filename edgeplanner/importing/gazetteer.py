"""Where a city or an airport is, offline. Cities are from GeoNames, and airports from the airportsdata package."""

from __future__ import annotations

import csv
import lzma
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from edgeplanner.domain.geography import distance_km
from edgeplanner.resource_paths import resource_path

_RIVAL_SHARE = 1 / 20  # a namesake this much smaller is not what anyone means: Paris, Texas
_OTHER_NAME_SHARE = 1 / 5  # how much a city counts under a name that is not its main one
_SAME_PLACE_KM = 40
_MOST_CHOICES = 8
_ABBREVIATIONS = {"st": "saint", "ste": "sainte", "ft": "fort", "mt": "mount"}
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})


class Location(NamedTuple):
    name: str
    country: str
    region: str  # its name and its code, with a bar between
    lat: float
    lon: float
    thousands: float = 0  # of people

    @property
    def label(self) -> str:
        place = ", ".join(filter(None, (self.name, self.region.partition("|")[0], self.country)))
        return f"{place} ({self.lat:.2f}, {self.lon:.2f})"


def folded(name: str) -> str:
    """A name without its accents, case and punctuation."""
    bare = unicodedata.normalize("NFKD", name.casefold().translate(_LETTERS))
    words = re.findall(r"[^\W_]+", "".join(letter for letter in bare if not unicodedata.combining(letter)))
    return "".join(_ABBREVIATIONS.get(word, word) for word in words)


def country_code(text: str) -> str:
    return _countries().get(folded(text), "")


def airport(code: str) -> Location | None:
    """By IATA code. A city's code, such as LON, gives the middle of its airports."""
    return _airports().get(code.upper())


def cities(text: str, region: str = "", country: str = "") -> list[Location]:
    """The places that `Portland` or `Portland, OR` may well mean, likeliest first."""
    name, *rest = (part.strip() for part in re.split(r"[,()/]", text[:200]))
    found = _cities().get(folded(text)) or _cities().get(folded(name), [])
    if code := country_code(country):
        found = [place for place in found if place.country in (code, country_code(name))]  # Hong Kong, China
    for word in filter(None, (*rest, region)):
        in_region = [place for place in found if folded(word) in map(folded, filter(None, place.region.split("|")))]
        in_country = [place for place in found if place.country == country_code(word)]
        # A column of regions may hold anything, such as EMEA. A country after the name must fit.
        found = in_region or in_country or ([] if word != region and len(word) > 3 and country_code(word) else found)
    choices: list[Location] = []
    for place in sorted(found, key=lambda place: -place.thousands):
        is_new = all(distance_km(place.lat, place.lon, other.lat, other.lon) > _SAME_PLACE_KM for other in choices)
        if not choices or (is_new and place.thousands >= _RIVAL_SHARE * choices[0].thousands):
            choices.append(place)
    return choices[:_MOST_CHOICES]


def _rows(name: str) -> Iterator[list[str]]:
    return csv.reader(lzma.decompress(resource_path("places", name).read_bytes()).decode().splitlines())


@cache
def _countries() -> dict[str, str]:
    return {folded(name): names[0] for names in _rows("countries.csv.xz") for name in names if name}


@cache
def _cities() -> dict[str, list[Location]]:
    by_name = defaultdict(list)
    for key, name, country, region, lat, lon, thousands, others in _rows("cities.csv.xz"):
        place = Location(name, country, region, float(lat), float(lon), float(thousands))
        by_name[key].append(place)
        if others:
            lesser = place._replace(thousands=place.thousands * _OTHER_NAME_SHARE)
            for other in others.split("|"):
                by_name[other].append(lesser)
    return dict(by_name)


@cache
def _airports() -> dict[str, Location]:
    import airportsdata

    found = {}
    for code, city in airportsdata.load_iata_macs().items():
        ports = list(city["airports"].values())
        lat, lon = (round(sum(port[axis] for port in ports) / len(ports), 3) for axis in ("lat", "lon"))
        found[code] = Location(city["name"], city["country"], "", lat, lon)
    for code, port in airportsdata.load("IATA").items():
        found[code] = Location(port["city"] or port["name"], port["country"], "", port["lat"], port["lon"])
    return found
