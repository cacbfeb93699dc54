"""The rows of a site list that belong to its backbone, and are no place for demand: junctions, and drawn routes."""

from __future__ import annotations

import re

from edgeplanner.domain.wording import counted
from edgeplanner.files.headers import column_key
from edgeplanner.importing.findings import Findings, some_of
from edgeplanner.importing.options import ImportOptions
from edgeplanner.importing.places import Place
from edgeplanner.importing.readers.shapes import ROUTE, lines_in
from edgeplanner.importing.selection import matcher
from edgeplanner.importing.site_list import SiteList

# What fibre maps call a place where routes only meet. The Topology Zoo marks it as a hyperedge.
_JUNCTION = re.compile(r"(?:network|default)?(?:fork|junction|splice|splicepoint|branchingunit)\d*|defaultnode")
_KIND_HEADINGS = ("type", "nodetype", "kind")


def without_routes(sites: SiteList) -> SiteList:
    """A short route would be read as a site at its middle, and a long one as a row that was left out."""
    findings = Findings()
    findings.add(sites.findings)
    findings.skipped = {key: rows for key, rows in findings.skipped.items() if ROUTE not in key[1]}
    sites.places, sites.findings = [place for place in sites.places if not lines_in(place.cells)], findings
    return sites


def without_junctions(sites: SiteList, places: list[Place], options: ImportOptions, findings: Findings) -> list[Place]:
    """A row that the user gave a role or a number is no junction, whatever its name."""
    has_rule = matcher(sites, (match for _, match in options.role_rules))

    def is_junction(place: Place) -> bool:
        role = place.cells[sites.columns["role"]] if "role" in sites.columns else ""
        if role or any(place.numbers.values()):
            return column_key(role) == "junction"
        own = {column_key(heading): text for heading, text in place.extra}
        words = (place.name, *(own.get(heading, "") for heading in _KIND_HEADINGS))
        return own.get("hyperedge") == "1" or any(_JUNCTION.fullmatch(column_key(word)) for word in words)

    junctions = {place for place in places if is_junction(place) and not has_rule(place)}
    if junctions:
        names = some_of(dict.fromkeys(place.name for place in places if place in junctions))
        findings.notes.append(
            f"{counted(len(junctions), 'row')} with the name or kind of a junction got no demand: {names}. "
            "To make one a site, give it a role (--ap)."
        )
    return [place for place in places if place not in junctions]
