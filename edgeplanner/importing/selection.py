"""Which places go into the case, and whether each is an AP, an EN or both."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from fnmatch import translate
from itertools import groupby
from typing import NamedTuple

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.wording import counted
from edgeplanner.files.case_folder import ROLE_WORDS
from edgeplanner.files.cells import quoted
from edgeplanner.files.raw_rows import OnFraction
from edgeplanner.files.table_reader import column_key
from edgeplanner.importing.findings import Findings, some_of
from edgeplanner.importing.nearest import positions, spread_out
from edgeplanner.importing.options import Area, ImportOptions, ImportRole, Match
from edgeplanner.importing.places import Place
from edgeplanner.importing.site_list import SiteList

_ROLE_WORDS = {**ROLE_WORDS, "access": "ap", "edge": "en", "both": "both", "apen": "both", "enap": "both"}
_MOST_USUAL_ENS = 500
_MOST_PLACED_ENS = 5000
_ROLE_NAMES = {"ap": "an AP", "en": "an EN", "both": "both an AP and an EN"}


class Chosen(NamedTuple):
    place: Place
    role: str  # "ap", "en" or "both"


class PlacedEn(Chosen):
    """A site that hosts an EN only because the import put one there."""


def filter_places(sites: SiteList, options: ImportOptions, findings: Findings) -> list[Place]:
    by_column = defaultdict(list)
    for match in options.where:
        by_column[_column_of(sites, match)].append(match)
    tests = [
        (matcher(sites, matches), f"Filtered out by {'its id' if at is None else sites.table.header[at]}.")
        for at, matches in by_column.items()
    ]
    if options.drop:
        is_dropped = matcher(sites, options.drop)
        tests.append((lambda place: not is_dropped(place), "Left out, as asked."))
    return _apply(sites, tests, options.area, findings)


def filter_by_area(sites: SiteList, area: Area | None, findings: Findings) -> list[Place]:
    return _apply(sites, [], area, findings)


def _apply(
    sites: SiteList, tests: list[tuple[Callable[[Place], bool], str]], area: Area | None, findings: Findings
) -> list[Place]:
    if area:
        tests = [*tests, (lambda place: _is_inside(place, area), "Outside the chosen area.")]
    places = sites.places
    for passes, reason in tests:
        verdicts = list(map(passes, places))
        if not all(verdicts):
            left_out = (place for place, passed in zip(places, verdicts, strict=True) if not passed)
            for file, group in groupby(left_out, key=lambda place: place.file):
                findings.skip(file, (place.row for place in group), reason)
        places = [place for place, passed in zip(places, verdicts, strict=True) if passed]
    return places


def _is_inside(place: Place, area: Area) -> bool:
    south, west, north, east = area
    return south <= place.lat <= north and (west <= place.lon <= east if west <= east else not east < place.lon < west)


def _column_of(sites: SiteList, match: Match) -> int | None:
    if match.column is None:
        return None
    if match.column not in sites.table.header and match.column.casefold() in sites.columns:
        return sites.columns[match.column.casefold()]
    return sites.table.column_named(match.column)


def matcher(sites: SiteList, matches: Iterable[Match]) -> Callable[[Place], bool]:
    """A test for any of the matches. Plain values go in a set, since a selection may have thousands."""
    plain, patterns = defaultdict(set), []
    for match in matches:
        at, value = _column_of(sites, match), match.value.strip().casefold()
        if "*" in value:
            patterns.append((at, re.compile(translate(re.sub(r"([?[])", r"[\1]", value)))))
        else:
            plain[at].add(value)

    def cell(place: Place, at: int | None) -> str:
        return (place.id if at is None else place.cells[at]).casefold()

    return lambda place: (
        any(cell(place, at) in values for at, values in plain.items())
        or any(pattern.match(cell(place, at)) for at, pattern in patterns)
    )


def assign_roles(
    sites: SiteList, places: list[Place], options: ImportOptions, findings: Findings, on_fraction: OnFraction
) -> list[Chosen]:
    """Rules outrank the role column, which outranks `options.role`, which outranks what the numbers suggest."""
    roles = _stated_roles(sites, places, options, findings)
    default = options.role or ("en" if options.ap_sites else None)
    if default is None and not any(roles):
        roles = _roles_from_numbers(sites, places, findings)
    unknown = [at for at, role in enumerate(roles) if not role]
    if default is None and unknown:
        if {"en", "both"} & set(roles):
            default = "ap"
        elif len(unknown) <= len(places) / 2 and not options.en_count:
            default = "en"
        else:
            hosts = _place_edge_nodes([places[at] for at in unknown], options.en_count, findings, on_fraction)
            return [PlacedEn(place, "both") if place in hosts else Chosen(place, "ap") for place in places]
    if default and unknown:
        findings.notes.append(f"Each site with no role is {_ROLE_NAMES[default]}: {counted(len(unknown), 'site')}.")
    return [Chosen(place, role or default or "") for place, role in zip(places, roles, strict=True)]


def _stated_roles(sites: SiteList, places: list[Place], options: ImportOptions, findings: Findings) -> list[str]:
    words = [place.cells[sites.columns["role"]] if "role" in sites.columns else "" for place in places]
    roles = [_ROLE_WORDS.get(column_key(word), "") if word else "" for word in words]
    for role, matches in _runs(options.role_rules):
        is_match = matcher(sites, matches)
        matched = [at for at, place in enumerate(places) if is_match(place)]
        if not matched:
            findings.warnings.append(f"No site matches {some_of(quoted(match.value) for match in matches)} as {role}.")
        for at in matched:
            roles[at] = role
    if strange := dict.fromkeys(quoted(word) for word, role in zip(words, roles, strict=True) if word and not role):
        findings.warnings.append(f"These roles are not ap, en or both, and count as none: {some_of(strange)}.")
    return roles


def _runs(rules: Iterable[tuple[ImportRole, Match]]) -> list[tuple[ImportRole, list[Match]]]:
    return [(role, [match for _, match in run]) for role, run in groupby(rules, key=lambda rule: rule[0])]


def _roles_from_numbers(sites: SiteList, places: list[Place], findings: Findings) -> list[str]:
    hosts = [place.numbers.get("capacity", 0) > 0 for place in places]
    if not any(hosts) or (all(hosts) and "demand" not in sites.columns):
        return [""] * len(places)
    findings.notes.append("Sites with a capacity are ENs. The others, and those with a demand too, are APs.")
    return [
        "ap" if not is_host else "both" if place.numbers.get("demand", 0) > 0 else "en"
        for place, is_host in zip(places, hosts, strict=True)
    ]


def _place_edge_nodes(
    places: list[Place], count: float | None, findings: Findings, on_fraction: OnFraction
) -> set[Place]:
    usual = min(math.ceil(2 * math.sqrt(len(places))), math.ceil(len(places) / 2), _MOST_USUAL_ENS)
    wanted = int(count or usual)
    if _MOST_PLACED_ENS < wanted < len(places):
        raise InputError(f"At most {_MOST_PLACED_ENS:,} edge nodes can be placed. For more, give the sites roles.")
    hosts = places
    if wanted < len(places):
        hosts = [places[at] for at in spread_out(positions(places), wanted, on_fraction).tolist()]
    findings.notes.append(
        f"No site was given as an EN, so every site is an AP, and an EN is added at {counted(len(hosts), 'site')} "
        "in the middles of clusters."
    )
    return set(hosts)
