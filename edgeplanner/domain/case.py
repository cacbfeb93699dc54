"""A network with its parameters: the input to everything else. Values check themselves when they are made."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.quantities import QUANTITIES

if TYPE_CHECKING:
    import networkx as nx

    from edgeplanner.domain.arrays import CaseArrays

Role = Literal["ap", "en"]
LinkKey = tuple[str, str]
Extra = tuple[tuple[str, str], ...]

MAX_SITES = 250_000
MAX_LINKS = 2_000_000
MAX_LEVELS = 20

AP_FIELDS = ("demand", "unmet_penalty", "max_delay_ms", "max_unmet_share")
EN_FIELDS = ("capacity",)
LINK_FIELDS = ("min_delay_ms", "max_deviation_ms", "load_impact")


def _check_numbers(owner: object, names: tuple[str, ...]) -> None:
    for name in names:
        quantity, value = QUANTITIES[name], getattr(owner, name)
        # A large case has millions of numbers, and nearly all are floats in range.
        if type(value) is not float or not quantity.minimum <= value <= quantity.maximum:
            object.__setattr__(owner, name, quantity.check(value))


def _check_flag(owner: object, name: str) -> None:
    """Text such as "no" would count as true."""
    value = getattr(owner, name)
    if type(value) is not bool:
        if value not in (True, False):
            raise InputError(f"It cannot be {value!r}. Give True or False.", column=name)
        object.__setattr__(owner, name, bool(value))


def _check_levels(name: str, values: tuple[float, ...]) -> tuple[float, ...]:
    """A valid tuple is kept as it is, so that links can share one."""
    quantity, values = QUANTITIES[name], tuple(values)
    for value in values:
        if type(value) is not float or not quantity.minimum <= value <= quantity.maximum:
            return tuple(quantity.check(given, f"{name}_{level}") for level, given in enumerate(values, 1))
    return values


@dataclass(frozen=True)
class Parameters:
    """B, Γ, ρ and Ψ. The defaults are the paper's."""

    budget: float = 100.0
    uncertainty_budget: float = 15.0
    delay_penalty: float = 0.1
    cost_scale: float = 1.0

    def __post_init__(self) -> None:
        _check_numbers(self, PARAMETER_FIELDS)


PARAMETER_FIELDS = tuple(parameter.name for parameter in fields(Parameters))


@dataclass(frozen=True, slots=True)
class Site:
    """An access point or an edge node. Only the numbers of its own role count. `extra` keeps a user's own columns."""

    id: str
    name: str
    role: Role
    lat: float
    lon: float
    demand: float = field(default=0.0, kw_only=True)
    capacity: float = field(default=0.0, kw_only=True)
    unmet_penalty: float = field(default=45.0, kw_only=True)
    max_delay_ms: float = field(default=15.0, kw_only=True)
    max_unmet_share: float = field(default=0.05, kw_only=True)
    in_service: bool = field(default=True, kw_only=True)
    extra: Extra = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not self.id.strip():
            raise InputError("The site has no id. Give each site an id of its own, as text.", column="id")
        if self.role not in ("ap", "en"):
            raise InputError(f"The role cannot be {self.role!r}. Enter ap or en.", column="role")
        _check_numbers(self, ("lat", "lon", *AP_FIELDS, *EN_FIELDS))
        _check_flag(self, "in_service")

    @property
    def label(self) -> str:
        return f"{self.name} ({self.id})" if self.name and self.name != self.id else self.id


@dataclass(frozen=True, slots=True)
class Link:
    """A link from an AP to an EN. `costs[r - 1]` and `impacts[r - 1]` belong to level r; level 0 is no hardening.

    A link that is already at `existing_level` keeps it for nothing, and pays only the difference for a stronger one.
    """

    ap: str
    en: str
    min_delay_ms: float
    max_deviation_ms: float
    load_impact: float
    costs: tuple[float, ...]
    impacts: tuple[float, ...]
    pinned_level: int | None = field(default=None, kw_only=True)
    forbid_hardening: bool = field(default=False, kw_only=True)
    existing_level: int = field(default=0, kw_only=True)
    in_service: bool = field(default=True, kw_only=True)
    delay_source: str = field(default="", kw_only=True)  # "measured", "estimated", or "" when nobody said
    extra: Extra = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        _check_numbers(self, LINK_FIELDS)
        _check_flag(self, "in_service")
        _check_flag(self, "forbid_hardening")
        object.__setattr__(self, "costs", _check_levels("cost", self.costs))
        object.__setattr__(self, "impacts", _check_levels("impact", self.impacts))
        if len(self.costs) != len(self.impacts):
            raise InputError("Each level needs both a cost and an impact. Add the missing one.")
        if self.existing_level or self.pinned_level is not None:
            self._check_rules()

    def _check_rules(self) -> None:
        top = len(self.costs)
        for name in ("existing_level", "pinned_level"):
            level = getattr(self, name)
            if level is not None and (not isinstance(level, int) or not 0 <= level <= top):
                raise InputError(f"There is no level {level}. Enter a level from 0 to {top}.", column=name)
        if self.pinned_level in (None, self.existing_level):
            return
        if self.forbid_hardening:
            problem = "A link cannot be pinned to a new level while hardening it is forbidden. Clear one of the two."
            raise InputError(problem, column="pinned_level")
        if self.impact_at(self.pinned_level or 0) < self.impact_at(self.existing_level):
            problem = f"The link is already at the stronger level {self.existing_level}. Pin it there or higher."
            raise InputError(problem, column="pinned_level")

    @property
    def key(self) -> LinkKey:
        return self.ap, self.en

    def impact_at(self, level: int) -> float:
        return self.impacts[level - 1] if level else 0.0


@dataclass(frozen=True)
class Case:
    """Sites, links and parameters. An edit makes a new case: use `dataclasses.replace` or `with_settings`."""

    sites: tuple[Site, ...]
    links: tuple[Link, ...]
    parameters: Parameters = Parameters()
    level_names: tuple[str, ...] = field(default=(), kw_only=True)
    name: str = field(default="", kw_only=True)
    notes: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        for name in ("sites", "links", "level_names"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        check_size(len(self.sites), len(self.links), self.level_count)
        self._check_sites()
        self._check_links()

    def _check_sites(self) -> None:
        seen: set[str] = set()
        for site in self.sites:
            if site.id in seen:
                raise InputError(f"The id {site.id!r} is used twice. Give each site an id of its own.", column="id")
            seen.add(site.id)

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
            seen.add(link.key)

    def __repr__(self) -> str:
        return f"<Case {self.name!r}: {len(self.sites)} sites, {len(self.links)} links, {self.parameters}>"

    def __getstate__(self) -> dict[str, Any]:
        # The cached views are cheaper to rebuild than to send to another process.
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @property
    def level_count(self) -> int:
        return len(self.links[0].costs) if self.links else len(self.level_names)

    def level_name(self, level: int) -> str:
        if level == 0:
            return "Not hardened"
        named = self.level_names[level - 1] if level <= len(self.level_names) else ""
        return named or f"Level {level}"

    @cached_property
    def aps(self) -> tuple[Site, ...]:
        return tuple(site for site in self.sites if site.role == "ap")

    @cached_property
    def ens(self) -> tuple[Site, ...]:
        return tuple(site for site in self.sites if site.role == "en")

    @cached_property
    def site_by_id(self) -> dict[str, Site]:
        return {site.id: site for site in self.sites}

    @cached_property
    def link_index(self) -> dict[LinkKey, int]:
        return {link.key: index for index, link in enumerate(self.links)}

    @cached_property
    def graph(self) -> nx.Graph:
        """The frozen AP–EN bipartite graph. Nodes are ids, with `site` and `bipartite`; edges have `link`."""
        import networkx as nx

        graph = nx.Graph()
        graph.add_nodes_from((site.id, {"site": site, "bipartite": int(site.role == "en")}) for site in self.sites)
        graph.add_edges_from((link.ap, link.en, {"link": link}) for link in self.links)
        return nx.freeze(graph)

    @cached_property
    def arrays(self) -> CaseArrays:
        from edgeplanner.domain.arrays import CaseArrays

        return CaseArrays.of(self)

    def with_settings(self, **settings: float) -> Case:
        """A copy with settings changed, by the names that `--set` takes: `case.with_settings(budget=50)`."""
        from edgeplanner.domain.settings import apply_settings

        return apply_settings(self, settings)


def check_size(sites: int = 0, links: int = 0, levels: int = 0) -> None:
    """Refuse a case that is too large to hold. Readers call this before they build anything."""
    for count, limit, things in (
        (sites, MAX_SITES, "sites"),
        (links, MAX_LINKS, "links"),
        (levels, MAX_LEVELS, "levels"),
    ):
        if count > limit:
            raise InputError(f"A case holds at most {limit:,} {things}, and this one has {count:,}. Remove some.")
