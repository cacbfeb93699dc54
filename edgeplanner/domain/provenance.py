"""Where a case's numbers came from, so that an assumed one is never shown as a fact."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal, TypeVar, get_args

from edgeplanner.domain.errors import InputError

Origin = Literal["given", "measured", "estimated", "default"]
# Pairs of a field and its origin. A field that is not listed was given. The field "role" marks an invented site.
Origins = tuple[tuple[str, Origin], ...]
Owner = TypeVar("Owner", bound=Any)  # a site, a link, a segment or a Provenance

ORIGINS: tuple[Origin, ...] = get_args(Origin)
ASSUMED: tuple[Origin, ...] = ("estimated", "default")


@dataclass(frozen=True)
class Provenance:
    """The origins of the parameters, what the import chose as pairs of a name and a text, and what it had to say."""

    origins: Origins = ()
    choices: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "origins", checked_origins(self.origins))
        object.__setattr__(self, "choices", tuple((name, text) for name, text in self.choices))
        object.__setattr__(self, "notes", tuple(self.notes))

    def choice(self, name: str) -> str | None:
        return next((text for key, text in self.choices if key == name), None)


def checked_origins(origins: Iterable[tuple[str, str]]) -> Origins:
    """In one order and without "given", so that equal origins compare equal. Many items share the one tuple."""
    return _checked(origins if type(origins) is tuple else tuple((name, origin) for name, origin in origins))


@lru_cache(maxsize=1024)
def _checked(origins: Origins) -> Origins:
    for _, origin in origins:
        if origin not in ORIGINS:
            raise InputError(f"The origin cannot be {origin!r}. Choose from {', '.join(ORIGINS)}.", column="origins")
    return tuple(sorted((name, origin) for name, origin in dict(origins).items() if origin != "given"))


def origin_field(name: str) -> str:
    """The levels' costs have one origin, and so have their impacts: cost_2 is one of "costs"."""
    kind, _, level = name.partition("_")
    return f"{kind}s" if level.isdigit() else name


def origin_of(owner: Any, field: str) -> Origin:
    if field == "min_delay_ms" and getattr(owner, "delay_source", "") in ORIGINS:
        return owner.delay_source
    return dict(owner.origins).get(origin_field(field), "given") if owner.origins else "given"


def is_assumed(owner: Any, field: str) -> bool:
    return origin_of(owner, field) in ASSUMED


def with_origins(owner: Owner, **origins: Origin) -> Owner:
    return replace(owner, origins=(*owner.origins, *origins.items()))


def without_fields(origins: Origins, fields: Iterable[str]) -> Origins:
    """The origins once the user has set these fields."""
    if not origins:
        return origins
    own = set(map(origin_field, fields))
    return tuple(pair for pair in origins if pair[0] not in own)


def made_own(before: Owner, after: Owner) -> Owner:
    """An edited site, link or segment, in which every value that changed counts as given."""
    changed = [name for name, _ in after.origins if getattr(before, name, None) != getattr(after, name, None)]
    return replace(after, origins=without_fields(after.origins, changed)) if changed else after
