"""A plan: a level and a whole workload for each link."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Ints
from edgeplanner.domain.case import Case, LinkKey
from edgeplanner.domain.errors import InputError


class PlanRow(NamedTuple):
    ap: str
    en: str
    level: int
    workload: int

    @property
    def key(self) -> LinkKey:
        return self.ap, self.en


@dataclass(frozen=True)
class Plan:
    """A row for each link that is hardened or carries workload. A link with no row is idle and stays as it is."""

    rows: tuple[PlanRow, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", tuple(row if type(row) is PlanRow else PlanRow(*row) for row in self.rows))

    @classmethod
    def from_arrays(cls, case: Case, levels: Ints, workloads: Ints) -> Plan:
        listed = np.flatnonzero((levels > 0) | (workloads > 0))
        return cls(tuple(PlanRow(*case.links[k].key, int(levels[k]), int(workloads[k])) for k in listed))

    def to_arrays(self, case: Case) -> tuple[Ints, Ints]:
        """The level and the workload of each of `case.links`."""
        levels = case.arrays.existing_level.copy()
        workloads = np.zeros(len(case.links), np.int64)
        seen: set[int] = set()
        for row in self.rows:
            index = case.link_index.get(row.key)
            name = f"{row.ap} – {row.en}"
            if index is None:
                raise InputError(f"The case has no link {name}. Remove its row, or correct the ids.", column="ap")
            if index in seen:
                raise InputError(f"The link {name} is listed twice. Keep one of its rows.", column="ap")
            if row.level not in range(case.level_count + 1):
                problem = f"The link {name} has no level {row.level}. Enter a level from 0 to {case.level_count}."
                raise InputError(problem, column="level")
            if not 0 <= row.workload < 2**53 or row.workload % 1:
                problem = f"The link {name} cannot carry {row.workload}. Enter a whole number of units, 0 or more."
                raise InputError(problem, column="workload")
            seen.add(index)
            levels[index], workloads[index] = row.level, row.workload
        return levels, workloads

    @property
    def hardened(self) -> tuple[PlanRow, ...]:
        return tuple(row for row in self.rows if row.level)
