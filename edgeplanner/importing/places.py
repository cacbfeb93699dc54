"""A usable row of a site list, and ids that no two of them share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from edgeplanner.domain.case import Extra


@dataclass(slots=True, eq=False)
class Place:
    """`numbers` has only the values that the row gives."""

    row: int
    cells: Sequence[str]
    id: str
    name: str
    lat: float
    lon: float
    numbers: dict[str, float]
    in_service: bool
    extra: Extra
    given_id: str = ""  # as the file wrote it, where it may repeat or be empty
    file: str = ""  # with its sheet or list, if the sites come from several
    located: bool = False  # its position is that of its city or airport


class Question(NamedTuple):
    """A name that fits several places. The first is taken until the user answers."""

    name: str
    choices: tuple[str, ...]
    answer: str


class UniqueIds:
    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._numbers: dict[str, Iterator[int]] = {}

    def claim(self, wanted: str) -> str:
        """The id if it is free, and otherwise the id with the next number."""
        site_id = wanted
        while site_id in self._taken:
            site_id = f"{wanted}-{next(self._numbers.setdefault(wanted, count(2)))}"
        self._taken.add(site_id)
        return site_id
