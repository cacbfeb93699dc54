"""Which site a label in a delay file means, for an import's lists and for a saved case alike."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgeplanner.domain.case import Case, Extra
from edgeplanner.files.records import loosely
from edgeplanner.importing.headings import words_of

if TYPE_CHECKING:
    from edgeplanner.importing.places import Place

Indices = NDArray[np.int32]

UNKNOWN, AMBIGUOUS = -1, -2
_IDENTIFYING_WORDS = {
    "id", "ids", "code", "name", "alias", "aliases", "label", "ip", "ipv", "addr", "address", "host", "hostname",
    "fqdn", "dns", "probe", "prb", "anchor", "instance", "target", "iata", "clli", "loopback", "router", "slug", "url",
}  # fmt: skip
_OTHER_SITES_WORDS = {"parent", "backup", "uplink", "upstream", "peer", "org", "owner", "country", "region", "operator"}
_HOST = re.compile(r"(?:\w+://)?(?:\[([\da-f:]+)\]|([^/:\s]+))(?::\d+)?(?:/\S*)?")
_BRACKETS = re.compile(r"[()]| \[|\]$")
_MADE_ID = re.compile(r"S\d+(?:-\d+)?")
_NUMBERED_ID = re.compile(r"(.+?)(?:-EN)?(?:-\d+)?")


class KnownSite(NamedTuple):
    id: str  # in the case
    given_id: str  # as the list wrote it, where it may repeat or be empty
    name: str
    extra: Extra
    lat: float
    lon: float
    is_ap: bool
    is_en: bool


class _Naming:
    """One way to name the sites, such as by id, or by a column of addresses."""

    def __init__(self, title: str, labels: Iterable[tuple[str, int]]) -> None:
        self.title = title
        self.exact: dict[str, list[int]] = defaultdict(list)
        self.loose: dict[str, list[int]] = defaultdict(list)
        for label, site in dict.fromkeys(labels):
            if label:
                self.exact[label].append(site)
                self.loose[loosely(label)].append(site)

    def find(self, label: str) -> list[int]:
        return self.exact.get(label) or self.loose.get(loosely(label), [])

    def count(self, labels: Iterable[str]) -> int:
        return sum(any(map(self.find, _spellings(label))) for label in labels)


class Ends(NamedTuple):
    """The site at each end of each sample, or UNKNOWN or AMBIGUOUS."""

    start: Indices
    end: Indices
    namings: list[str]  # the columns of the site list, other than id and name, that labels were found in


class KnownSites:
    """The places that measurements can be between. One place may hold both an AP and an EN."""

    def __init__(self, sites: Sequence[KnownSite], index_of: dict[str, int] | None = None) -> None:
        self.sites, self.index_of = sites, index_of or {}
        self.names = [site.name for site in sites]
        self.lats, self.lons = np.array([(site.lat, site.lon) for site in sites], float).reshape(-1, 2).T

    def __len__(self) -> int:
        return len(self.sites)

    @classmethod
    def of_places(cls, places: Sequence[Place], aps: Collection[Place], ens: Collection[Place]) -> KnownSites:
        aps, ens = set(aps), set(ens)
        return cls([KnownSite(p.id, p.given_id, p.name, p.extra, p.lat, p.lon, p in aps, p in ens) for p in places])

    @classmethod
    def of_case(cls, case: Case) -> KnownSites:
        """Undoes what an import does to ids: AMS-EN beside AMS is the same place, and 7-2 was 7 in a second list."""
        by_id = {site.id: site for site in case.sites}
        sites: list[KnownSite] = []
        index_of: dict[str, int] = {}
        seen: dict[tuple[object, ...], int] = {}
        for site in sorted(case.sites, key=lambda site: site.role != "ap"):
            numbered = _NUMBERED_ID.fullmatch(site.id)
            twin = by_id.get(
                site.id.removesuffix("-EN") if site.id.endswith("-EN") else numbered[1] if numbered else ""
            )
            given = twin.id if twin and twin.role != site.role else site.id
            keys = [(site.lat, site.lon, "id", given), (site.lat, site.lon, "name", site.name or site.id)]
            at = next((seen[key] for key in keys if key in seen), None) if site.role == "en" else None
            if at is not None and not sites[at].is_en:
                sites[at] = sites[at]._replace(is_en=True, extra=(*sites[at].extra, *site.extra))
            else:
                at, roles = len(sites), (site.role == "ap", site.role == "en")
                written = "" if _MADE_ID.fullmatch(given) and site.name != given else given
                sites.append(KnownSite(site.id, written, site.name, site.extra, site.lat, site.lon, *roles))
            if site.role == "ap":
                seen |= {key: at for key in keys if key not in seen}
            index_of[site.id] = at
        return cls(sites, index_of)

    @cached_property
    def fingerprint(self) -> int:
        """Stays the same while the sites keep their labels, whatever their roles."""
        return hash(tuple(site[:4] for site in self.sites))

    def knows(self, label: str, as_written: bool = False) -> bool:
        """Whether a cell or a heading is the id, the name or an address of some site."""
        namings = (*self._own_namings, self._case_ids, *self._other_namings[0])
        spellings = [label] if as_written else _spellings(label)
        return any(naming.find(spelling) for spelling in spellings for naming in namings)

    def mentions(self, label: str) -> bool:
        """The same, but for any column of the site list. It is a last resort, since a country is no site."""
        return self.knows(label) or any(naming.find(label) for naming in self._other_namings[1])

    def resolve(self, labels: Sequence[str], source: Indices, target: Indices) -> Ends:
        """`source` and `target` index `labels`. A label that fits an AP and an EN is settled by its partner."""
        namings = self._ranked(labels)
        found = [_first_match(label, namings) for label in labels]
        as_any, as_ap, as_en = (
            np.array([_only(sites, fits) for _, sites in found], np.int32)
            for fits in ([True] * len(self), [site.is_ap for site in self.sites], [site.is_en for site in self.sites])
        )
        start, end = as_any[source], as_any[target]
        open_rows = np.flatnonzero((start == AMBIGUOUS) | (end == AMBIGUOUS))
        one, other = source[open_rows], target[open_rows]
        ways = [(as_ap[one], as_en[other]), (as_en[one], as_ap[other])]
        fitting = [(first >= 0) & (second >= 0) for first, second in ways]
        # The way round that fits most rows is applied last, so it wins. A tie goes to AP first, then EN.
        for way in (0, 1) if fitting[1].sum() > fitting[0].sum() else (1, 0):
            rows = open_rows[fitting[way]]
            start[rows], end[rows] = (sites[fitting[way]] for sites in ways[way])
        return Ends(start, end, list(dict.fromkeys(title for title, _ in found if title)))

    def _ranked(self, labels: Sequence[str]) -> list[_Naming]:
        """The naming that explains most of a file comes first, and an id that the import made up comes last."""
        identifying, others = self._other_namings
        counts = {naming: naming.count(labels[:5000]) for naming in (*self._own_namings, *identifying, *others)}
        best = max(counts[naming] for naming in (*self._own_namings, *identifying))
        useful = [*self._own_namings, *identifying, *(naming for naming in others if counts[naming] > 2 * best)]
        return [*sorted(useful, key=lambda naming: -counts[naming]), self._case_ids]

    @cached_property
    def _own_namings(self) -> tuple[_Naming, _Naming]:
        ids = ((site.given_id, at) for at, site in enumerate(self.sites))
        names = ((site.name, at) for at, site in enumerate(self.sites) if site.given_id or site.name != site.id)
        return _Naming("", ids), _Naming("", names)

    @cached_property
    def _case_ids(self) -> _Naming:
        return _Naming("", self.index_of.items() or ((site.id, at) for at, site in enumerate(self.sites)))

    @cached_property
    def _other_namings(self) -> tuple[list[_Naming], list[_Naming]]:
        """The user's own columns that tell sites apart: those whose heading says so, and the rest."""
        cells: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for at, site in enumerate(self.sites):
            for heading, text in site.extra:
                cells[heading].append((text, at))
        identifying, others = [], []
        for heading, labels in cells.items():
            words = set(words_of(heading))
            if len({text for text, _ in labels}) <= len(set(labels)) / 2:
                continue
            if words & _IDENTIFYING_WORDS and not words & _OTHER_SITES_WORDS:
                parts = ((part, at) for text, at in labels for part in (text, *re.split(r"\s*[;,|]\s*", text)))
                identifying.append(_Naming(heading, parts))
            elif any(not text[0].isdigit() for text, _ in labels[:20]):
                others.append(_Naming(heading, labels))
        return identifying, others


def _spellings(label: str) -> Iterator[str]:
    """A label, then what it may wrap: `fra1 (192.0.2.7)`, `https://fra1.example.net:9115/probe`."""
    yield label
    for part in filter(None, map(str.strip, _BRACKETS.split(label[:300]))):
        address = _HOST.fullmatch(part)
        host = (address[1] or address[2]) if address else part
        if host != label:
            yield host
        if "." in host and address and host[-1].isalpha():
            yield host.partition(".")[0]


def _first_match(label: str, namings: Sequence[_Naming]) -> tuple[str, list[int]]:
    for spelling in _spellings(label):
        for naming in namings:
            if sites := naming.find(spelling):
                return naming.title, sites
    return "", []


def _only(sites: Sequence[int], fits: Sequence[bool]) -> int:
    fitting = {site for site in sites if fits[site]}
    return fitting.pop() if len(fitting) == 1 else AMBIGUOUS if fitting else UNKNOWN
