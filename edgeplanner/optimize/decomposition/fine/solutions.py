"""Compiled code: what a solution of the master LP says about each link, and where it falls short of being a plan."""

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.compiling import allocating_helper, helper, kernel
from edgeplanner.optimize.decomposition.fine.tables import LEVEL, LINK, LOAD, OPENS, Model
from edgeplanner.optimize.decomposition.subproblem import pieces as at

WEIGHT = 4  # of the entry's column, in a solution
# Columns of the table of possible splits. SHARE is how much of the solution lies above the threshold.
KIND, SUBJECT, THRESHOLD, SHARE, STAKE = range(5)
# The kinds of split, on a count over the whole plan or on one link.
ON_COUNT, ON_LEVEL, ON_LOAD = range(3)
_WHOLE = 1e-6
_CLEARLY_FRACTIONAL = 0.01


@helper
def _write(split: Floats, kind: int, subject: int, threshold: float, share: float, stake: float) -> None:
    split[KIND], split[SUBJECT], split[THRESHOLD], split[SHARE], split[STAKE] = kind, subject, threshold, share, stake


@allocating_helper
def _worst_beta(model: Model, entries: Floats, low: float, high: float) -> tuple[float, float]:
    """How much the interval's estimate of the spikes leaves out for this solution, and the solution's own best β."""
    left, error = model.uncertainty_budget, 0.0
    inside, exposures, count = np.empty(len(entries)), np.empty(len(entries)), 0
    for index in range(len(entries)):
        link = int(entries[index, LINK])
        weight = model.delay_penalty * model.links[link, at.DEVIATION] * entries[index, LOAD]
        if weight > low:
            exposure = entries[index, WEIGHT] * model.levels[link, int(entries[index, LEVEL]), at.EXPOSURE]
            if weight > high * (1 + 1e-12):
                left -= exposure
            else:
                inside[count], exposures[count] = weight, exposure
                count += 1
    beta = high
    while left > 0 and count:
        heaviest = np.argmax(inside[:count])
        beta, spent = inside[heaviest], min(left, exposures[heaviest])
        error, left, count = error + spent * (beta - low), left - spent, count - 1
        inside[heaviest], exposures[heaviest] = inside[count], exposures[count]
    return error, low if left > 0 else beta


@kernel
def read_solution(
    fields: tuple, entries: Floats, counts: Ints, low: float, high: float
) -> tuple[Floats, Ints, Ints, float, float]:
    """Returns the possible splits, the nearest levels and workloads, and the two figures of `_worst_beta`.

    With no split, those levels and workloads are a plan: cost and delay are convex in the workloads, so the average of
    columns that agree on their levels is no worse than they are.
    """
    model = Model(*fields)
    links, level_count = model.levels.shape[:2]
    shares, loads, used = np.zeros((links, level_count)), np.zeros(links), np.zeros(links)
    totals, unmet = np.zeros(len(model.by_unmet)), 0.0
    for index in range(len(entries)):
        link, level, weight = int(entries[index, LINK]), int(entries[index, LEVEL]), entries[index, WEIGHT]
        if entries[index, OPENS] >= 0:
            unmet += weight * model.aps[int(entries[index, OPENS]), at.UNITS]
        if entries[index, LOAD] > 0:
            shares[link, level] += weight
            used[link] += weight
            loads[link] += weight * entries[index, LOAD]
            unmet -= weight * entries[index, LOAD]
            for which in counts:
                totals[1 + which] += weight * model.by_level[link, level, 1 + which]
    splits, found = np.empty((len(counts) + links * level_count, 5)), 0
    for which in counts:
        total = totals[1 + which] + unmet * model.by_unmet[1 + which]
        if abs(total - np.rint(total)) > _CLEARLY_FRACTIONAL:
            _write(splits[found], ON_COUNT, which, np.floor(total), total - np.floor(total), 0.0)
            found += 1
    levels, workloads = model.base_level.copy(), np.zeros(links, np.int64)
    for ap in range(len(model.aps)):
        first, end = int(model.aps[ap, at.FIRST_LINK]), int(model.aps[ap, at.END_LINK])
        in_use, before = 0, found
        for link in range(first, end):
            if used[link] == 0:
                continue
            in_use += 1
            shares[link, model.base_level[link]] += 1 - used[link]
            levels[link], workloads[link], below = np.argmax(shares[link]), np.rint(loads[link]), 0.0
            for level in range(level_count - 1):
                below += shares[link, level]
                if shares[link, level] > _WHOLE and below < 1 - _WHOLE:
                    _write(splits[found], ON_LEVEL, link, level, 1 - below, loads[link] / used[link])
                    found += 1
        levels_agree = found == before
        for link in range(first, end):
            if in_use > model.aps[ap, at.MAX_LINKS] and _WHOLE < used[link] < 1 - _WHOLE:
                _write(splits[found], ON_LOAD, link, 0, used[link], loads[link] / used[link])
                found += 1
            elif levels_agree and abs(loads[link] - workloads[link]) > _WHOLE:
                _write(splits[found], ON_LOAD, link, np.floor(loads[link]), loads[link] - np.floor(loads[link]), 1.0)
                found += 1
    error, beta = _worst_beta(model, entries, low, high)
    return splits[:found].copy(), levels, workloads, error, beta
