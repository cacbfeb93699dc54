"""A plan: a level for each link and segment, and a whole workload for each link."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Ints
from edgeplanner.domain.elements import ItemKey, LinkKey, item_words
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.network import Network


class PlanRow(NamedTuple):
    ap: str
    en: str
    level: int
    workload: int

    @property
    def key(self) -> LinkKey:
        return self.ap, self.en


class SegmentRow(NamedTuple):
    segment: str
    level: int

    @property
    def key(self) -> str:
        return self.segment


@dataclass(frozen=True)
class Plan:
    """A row for each link that is hardened or carries workload, and for each segment that is hardened.

    A link with no row is idle, and a link or segment with no row stays as it is.
    """

    rows: tuple[PlanRow, ...] = ()
    segments: tuple[SegmentRow, ...] = ()

    def __post_init__(self) -> None:
        for name, kind in (("rows", PlanRow), ("segments", SegmentRow)):
            object.__setattr__(
                self, name, tuple(row if type(row) is kind else kind(*row) for row in getattr(self, name))
            )

    @classmethod
    def from_arrays(cls, case: Network, levels: Ints, workloads: Ints) -> Plan:
        link_levels, segment_levels = levels[: len(case.links)], levels[len(case.links) :]
        listed = np.flatnonzero((link_levels > 0) | (workloads > 0))
        return cls(
            tuple(PlanRow(*case.links[k].key, int(levels[k]), int(workloads[k])) for k in listed),
            tuple(SegmentRow(case.segments[s].id, int(segment_levels[s])) for s in np.flatnonzero(segment_levels)),
        )

    def to_arrays(self, case: Network) -> tuple[Ints, Ints]:
        """The level of each of `case.items`, and the workload of each of `case.links`."""
        levels = case.arrays.existing_level.copy()
        workloads = np.zeros(len(case.links), np.int64)
        seen: set[int] = set()
        listed: tuple[PlanRow | SegmentRow, ...] = self.rows + self.segments
        for row in listed:
            index, column = case.item_index.get(row.key), row._fields[0]
            if index is None:
                problem = f"The case has no {item_words(row.key)}. Remove its row, or correct the ids."
                raise InputError(problem, column=column)
            if index in seen:
                raise InputError(f"The {item_words(row.key)} is listed twice. Keep one of its rows.", column=column)
            if row.level not in range(case.level_count + 1):
                fix = f"Enter a level from 0 to {case.level_count}."
                raise InputError(f"The {item_words(row.key)} has no level {row.level}. {fix}", column="level")
            if isinstance(row, PlanRow):
                if not 0 <= row.workload < 2**53 or row.workload % 1:
                    fix = "Enter a whole number of units, 0 or more."
                    raise InputError(f"The {item_words(row.key)} cannot carry {row.workload}. {fix}", column="workload")
                workloads[index] = row.workload
            seen.add(index)
            levels[index] = row.level
        return levels, workloads

    @property
    def hardened(self) -> tuple[PlanRow, ...]:
        """The links with a level. `levels` has the segments too."""
        return tuple(row for row in self.rows if row.level)

    @property
    def levels(self) -> dict[ItemKey, int]:
        """The level of each link and segment that has one."""
        listed: tuple[PlanRow | SegmentRow, ...] = self.rows + self.segments
        return {row.key: row.level for row in listed if row.level}
