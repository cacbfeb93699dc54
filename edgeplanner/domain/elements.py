"""What a network is made of: parameters, sites, links and segments. Values check themselves when they are made.

An *item* is anything that can be hardened and can spike: a link or a segment.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field, fields
from typing import Literal

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.provenance import Origins, checked_origins
from edgeplanner.domain.quantities import QUANTITIES

Role = Literal["ap", "en", "junction"]
LinkKey = tuple[str, str]
ItemKey = LinkKey | str  # a segment's key is its id
Levels = tuple[tuple[ItemKey, int], ...]
Extra = tuple[tuple[str, str], ...]

AP_FIELDS = ("demand", "unmet_penalty", "max_delay_ms", "max_unmet_share")
EN_FIELDS = ("capacity",)
LINK_FIELDS = ("min_delay_ms", "max_deviation_ms", "load_impact")
PATH_SEPARATOR = ">"
GROUP_SEPARATORS = re.compile("[;,|]")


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


def _check_common(owner: Site | Link | Segment) -> None:
    _check_flag(owner, "in_service")
    if owner.origins != ():
        object.__setattr__(owner, "origins", checked_origins(owner.origins))


def _check_names(owner: object, name: str) -> None:
    """A lone text would be taken letter by letter."""
    names = getattr(owner, name)
    if isinstance(names, str) or not all(isinstance(each, str) and each for each in names):
        raise InputError(f"It cannot be {names!r}. Give a list of names.", column=name)
    object.__setattr__(owner, name, tuple(names))


@dataclass(frozen=True)
class Parameters:
    """B, Γ, ρ and Ψ, whose defaults are the paper's, and the periods over which a purchase is spread."""

    budget: float = 100.0
    uncertainty_budget: float = 15.0
    delay_penalty: float = 0.1
    cost_scale: float = 1.0
    purchase_life: float = field(default=1.0, kw_only=True)

    def __post_init__(self) -> None:
        _check_numbers(self, PARAMETER_FIELDS)


PARAMETER_FIELDS = tuple(parameter.name for parameter in fields(Parameters))


@dataclass(frozen=True, slots=True)
class Site:
    """An access point, an edge node, or a junction where segments meet. Only the numbers of its own role count.

    `extra` keeps a user's own columns.
    """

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
    max_links: int | None = field(default=None, kw_only=True)
    in_service: bool = field(default=True, kw_only=True)
    origins: Origins = field(default=(), kw_only=True)
    extra: Extra = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not self.id.strip():
            raise InputError("The site has no id. Give each site an id of its own, as text.", column="id")
        if self.role not in ("ap", "en", "junction"):
            raise InputError(f"The role cannot be {self.role!r}. Enter ap, en or junction.", column="role")
        _check_numbers(self, ("lat", "lon", *AP_FIELDS, *EN_FIELDS))
        _check_common(self)
        if self.max_links is not None:
            object.__setattr__(self, "max_links", int(QUANTITIES["max_links"].check(self.max_links)))

    @property
    def key(self) -> str:
        return self.id

    @property
    def label(self) -> str:
        return _label(self.name, self.id)


@dataclass(frozen=True, slots=True)
class Link:
    """A link from an AP to an EN. `costs[r - 1]` and `impacts[r - 1]` belong to level r; level 0 is no hardening.

    A link that is already at `existing_level` keeps it for nothing, and pays only the difference for a stronger one.
    `path` has the ids of the segments that it crosses. Their spikes add to its own; `min_delay_ms` is from end to end.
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
    path: tuple[str, ...] = field(default=(), kw_only=True)
    origins: Origins = field(default=(), kw_only=True)
    extra: Extra = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        _check_numbers(self, LINK_FIELDS)
        _check_item(self)
        if self.path != ():
            _check_names(self, "path")

    @property
    def key(self) -> LinkKey:
        return self.ap, self.en

    def impact_at(self, level: int) -> float:
        return self.impacts[level - 1] if level else 0.0


@dataclass(frozen=True, slots=True)
class Segment:
    """A physical span between two sites, shared by the links across it. Its levels and rules are like a link's.

    With no `capacity` it is unlimited. With no `min_delay_ms` that follows from its length. `route` is how it is
    drawn, as latitudes and longitudes. Segments in one of the `risk_groups` are cut together.
    """

    id: str
    start: str
    end: str
    max_deviation_ms: float
    costs: tuple[float, ...]
    impacts: tuple[float, ...]
    capacity: float | None = field(default=None, kw_only=True)
    name: str = field(default="", kw_only=True)
    min_delay_ms: float | None = field(default=None, kw_only=True)
    risk_groups: tuple[str, ...] = field(default=(), kw_only=True)
    route: tuple[tuple[float, float], ...] = field(default=(), kw_only=True)
    pinned_level: int | None = field(default=None, kw_only=True)
    forbid_hardening: bool = field(default=False, kw_only=True)
    existing_level: int = field(default=0, kw_only=True)
    in_service: bool = field(default=True, kw_only=True)
    origins: Origins = field(default=(), kw_only=True)
    extra: Extra = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not self.id.strip():
            raise InputError("The segment has no id. Give each segment an id of its own, as text.", column="id")
        if PATH_SEPARATOR in self.id:
            problem = f"A segment's id cannot hold {PATH_SEPARATOR}, which parts the segments of a path. Rename it."
            raise InputError(problem, column="id")
        if self.start == self.end:
            raise InputError(f"The segment starts and ends at {self.start!r}. Give it two ends.", column="to")
        optional = tuple(name for name in ("capacity", "min_delay_ms") if getattr(self, name) is not None)
        _check_numbers(self, ("max_deviation_ms", *optional))
        _check_item(self)
        _check_names(self, "risk_groups")
        if any(map(GROUP_SEPARATORS.search, self.risk_groups)):
            raise InputError("A risk group's name cannot hold ; , or |. Rename it.", column="risk_groups")
        north, east = QUANTITIES["lat"].check, QUANTITIES["lon"].check
        object.__setattr__(self, "route", tuple((north(lat, "route"), east(lon, "route")) for lat, lon in self.route))

    @property
    def key(self) -> str:
        return self.id

    @property
    def label(self) -> str:
        return _label(self.name, self.id)

    def impact_at(self, level: int) -> float:
        return self.impacts[level - 1] if level else 0.0


Item = Link | Segment


def item_words(key: ItemKey) -> str:
    """An item by its kind and ids, for a message: "link A – X" or "segment S4"."""
    return f"segment {key}" if isinstance(key, str) else f"link {key[0]} – {key[1]}"


def key_text(key: ItemKey) -> str:
    """A key as it is typed: a segment's id, or a link as AP>EN."""
    return key if isinstance(key, str) else PATH_SEPARATOR.join(key)


def key_order(key: ItemKey) -> tuple[str, ...]:
    """For sorting links and segments together."""
    return ("segment", key) if isinstance(key, str) else ("link", *key)


UUID = re.compile(r"[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}", re.IGNORECASE)


def _label(name: str, key: str) -> str:
    if name and UUID.match(key):  # which tells a reader nothing, and crowds out the name
        return name
    return f"{name} ({key})" if name and name != key else key


def _check_item(item: Item) -> None:
    _check_common(item)
    _check_flag(item, "forbid_hardening")
    object.__setattr__(item, "costs", _check_levels("cost", item.costs))
    object.__setattr__(item, "impacts", _check_levels("impact", item.impacts))
    if len(item.costs) != len(item.impacts):
        raise InputError("Each level needs both a cost and an impact. Add the missing one.")
    if item.existing_level or item.pinned_level is not None:
        _check_rules(item)


def _check_rules(item: Item) -> None:
    top, kind = len(item.costs), type(item).__name__.lower()
    for name in ("existing_level", "pinned_level"):
        level = getattr(item, name)
        if level is not None and (not isinstance(level, int) or not 0 <= level <= top):
            raise InputError(f"There is no level {level}. Enter a level from 0 to {top}.", column=name)
    if item.pinned_level in (None, item.existing_level):
        return
    if item.forbid_hardening:
        problem = f"A {kind} cannot be pinned to a new level while hardening it is forbidden. Clear one of the two."
        raise InputError(problem, column="pinned_level")
    if item.impact_at(item.pinned_level or 0) < item.impact_at(item.existing_level):
        problem = f"The {kind} is already at the stronger level {item.existing_level}. Pin it there or higher."
        raise InputError(problem, column="pinned_level")
