"""Sites, links, segments and parameters, checked against each other: all that a plan and its cost depend on."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

from edgeplanner.domain.arrays import CaseArrays
from edgeplanner.domain.backbone import Backbone
from edgeplanner.domain.elements import Item, ItemKey, Levels, Link, LinkKey, Parameters, Segment, Site, item_words
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.provenance import Provenance
from edgeplanner.domain.units import Units

if TYPE_CHECKING:
    import networkx as nx

MAX_SITES = 250_000
MAX_LINKS = 2_000_000
MAX_SEGMENTS = 100_000
MAX_LEVELS = 20


@dataclass(frozen=True)
class Network:
    """The values of a `Case`, which adds the ways to edit them.

    With `approved`, the levels of an approved plan, nothing may be bought that costs more than that plan's level there.
    """

    sites: tuple[Site, ...]
    links: tuple[Link, ...]
    parameters: Parameters = field(default=Parameters())
    level_names: tuple[str, ...] = field(default=(), kw_only=True)
    name: str = field(default="", kw_only=True)
    notes: str = field(default="", kw_only=True)
    segments: tuple[Segment, ...] = field(default=(), kw_only=True)
    approved: Levels | None = field(default=None, kw_only=True)
    units: Units = field(default=Units(), kw_only=True)
    provenance: Provenance = field(default=Provenance(), kw_only=True)

    def __post_init__(self) -> None:
        for name in ("sites", "links", "segments", "level_names"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        check_size(len(self.sites), len(self.links), self.level_count, len(self.segments))
        self._check_sites()
        self._check_segments()
        self._check_links()

    def _check_sites(self) -> None:
        seen: set[str] = set()
        for site in self.sites:
            if site.id in seen:
                raise InputError(f"The id {site.id!r} is used twice. Give each site an id of its own.", column="id")
            seen.add(site.id)

    def _check_segments(self) -> None:
        seen: set[str] = set()
        for segment in self.segments:
            if segment.id in seen:
                problem = f"The segment id {segment.id!r} is used twice. Give each segment an id of its own."
                raise InputError(problem, column="id")
            if len(segment.costs) != self.level_count:
                raise InputError(f"The segment {segment.id} needs {self.level_count} levels, as the others have.")
            try:
                self.backbone.check_segment(segment)
            except InputError as error:
                raise InputError(f"The segment {segment.id}: {error.problem}", column=error.column) from None
            seen.add(segment.id)

    def _check_links(self) -> None:
        aps, ens = {site.id for site in self.aps}, {site.id for site in self.ens}
        levels = self.level_count
        seen: set[LinkKey] = set()
        for link in self.links:
            if link.ap not in aps:
                raise InputError(f"There is no access point {link.ap!r}. Add it, or correct the id.", column="ap")
            if link.en not in ens:
                raise InputError(f"There is no edge node {link.en!r}. Add it, or correct the id.", column="en")
            if link.key in seen:
                raise InputError(f"The link {link.ap} – {link.en} is listed twice. Keep one of them.")
            if len(link.costs) != levels:
                raise InputError(f"The link {link.ap} – {link.en} needs {levels} levels, as the first link has.")
            if link.path and (problem := self.backbone.path_problem(link)):
                raise InputError(f"The {item_words(link.key)}: {problem}", column="path")
            seen.add(link.key)

    def __repr__(self) -> str:
        segments = f"{len(self.segments)} segments, " if self.segments else ""
        return f"<Case {self.name!r}: {len(self.sites)} sites, {len(self.links)} links, {segments}{self.parameters}>"

    def __getstate__(self) -> dict[str, Any]:
        # The cached views are cheaper to rebuild than to send to another process.
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @property
    def level_count(self) -> int:
        items = self.links or self.segments
        return len(items[0].costs) if items else len(self.level_names)

    def level_name(self, level: int) -> str:
        if level == 0:
            return "Not hardened"
        named = self.level_names[level - 1] if level <= len(self.level_names) else ""
        return named or f"Level {level}"

    def item_label(self, key: ItemKey) -> str:
        """A link or a segment as people say it: by its own name, or by the names of its ends."""
        item = self.item(key)
        if isinstance(item, Segment) and item.name:
            return item.name
        ends = (item.start, item.end) if isinstance(item, Segment) else item.key
        return " – ".join(self.site_by_id[end].name or end for end in ends)

    def item(self, key: ItemKey) -> Item:
        return self.items[self.item_index[key]]

    @cached_property
    def aps(self) -> tuple[Site, ...]:
        return tuple(site for site in self.sites if site.role == "ap")

    @cached_property
    def ens(self) -> tuple[Site, ...]:
        return tuple(site for site in self.sites if site.role == "en")

    @cached_property
    def items(self) -> tuple[Item, ...]:
        """All that can be hardened and can spike: the links, then the segments."""
        return self.links + self.segments

    @cached_property
    def site_by_id(self) -> dict[str, Site]:
        return {site.id: site for site in self.sites}

    @cached_property
    def segment_by_id(self) -> dict[str, Segment]:
        return {segment.id: segment for segment in self.segments}

    @cached_property
    def link_index(self) -> dict[LinkKey, int]:
        return {link.key: index for index, link in enumerate(self.links)}

    @cached_property
    def item_index(self) -> dict[ItemKey, int]:
        return {item.key: index for index, item in enumerate(self.items)}

    @cached_property
    def backbone(self) -> Backbone:
        return Backbone(self.sites, self.segments)

    @cached_property
    def graph(self) -> nx.Graph:
        """The frozen AP–EN bipartite graph. Nodes are ids, with `site` and `bipartite`; edges have `link`."""
        import networkx as nx

        graph = nx.Graph()
        ends = (site for site in self.sites if site.role != "junction")
        graph.add_nodes_from((site.id, {"site": site, "bipartite": int(site.role == "en")}) for site in ends)
        graph.add_edges_from((link.ap, link.en, {"link": link}) for link in self.links)
        return nx.freeze(graph)

    @cached_property
    def arrays(self) -> CaseArrays:
        return CaseArrays.build(self.sites, self.links, self.segments, self.parameters, self.level_count, self.approved)


def check_size(sites: int = 0, links: int = 0, levels: int = 0, segments: int = 0) -> None:
    """Refuse a case that is too large to hold. Readers call this before they build anything."""
    for count, limit, things in (
        (sites, MAX_SITES, "sites"),
        (links, MAX_LINKS, "links"),
        (levels, MAX_LEVELS, "levels"),
        (segments, MAX_SEGMENTS, "segments"),
    ):
        if count > limit:
            raise InputError(f"A case holds at most {limit:,} {things}, and this one has {count:,}. Remove some.")
