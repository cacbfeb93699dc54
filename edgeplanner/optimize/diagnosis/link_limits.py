"""How far `max_links` has to rise, where it alone stands between a case and a plan."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from edgeplanner.domain.arrays import NO_LIMIT, CaseArrays, Flags, Ints
from edgeplanner.domain.case import Case
from edgeplanner.optimize.diagnosis.minima import Minima

_MOST_TRIALS = 40


def limited_aps(data: CaseArrays) -> Flags:
    return data.max_links < np.bincount(data.link_ap, minlength=data.ap_count)


def least_link_limits(case: Case, minima: Minima) -> dict[int, int]:
    """New limits, by the AP's index, that give the case a plan. Empty if no limits would.

    The limits start at what some plan uses, and come down for as long as a plan is found with a bounded effort.
    """
    data = case.arrays

    def needed_within(limits: Ints, *, give_up: bool = True) -> Ints | None:
        workloads = minima.any_workloads(replace(data, max_links=limits), give_up=give_up)
        if workloads is None:
            return None
        return np.maximum(data.max_links, data.sum_by_ap(workloads > 0).astype(np.int64))

    if not limited_aps(data).any():
        return {}
    limits = needed_within(np.full(data.ap_count, NO_LIMIT), give_up=False)
    if limits is None:
        return {}
    # Groups of APs are tried together, and halved when that fails, so that a large case takes few trials.
    groups = [np.flatnonzero(limits > data.max_links)]
    for _ in range(_MOST_TRIALS):
        groups = [left for group in groups if len(left := group[limits[group] > data.max_links[group]])]
        if not groups:
            break
        group, lower = groups.pop(), limits.copy()
        lower[group] -= 1
        if (lower > data.max_links).any() and (needed := needed_within(lower)) is not None:
            limits = needed
            groups.append(group)
        elif len(group) > 1:
            groups[:0] = np.array_split(group, 2)
    return {int(ap): int(limits[ap]) for ap in np.flatnonzero(limits > data.max_links)}
