"""Where to cut a region in two so that a fractional solution lies in neither part."""

from __future__ import annotations

import numpy as np

from edgeplanner.optimize.decomposition.linking_rows import Region
from edgeplanner.optimize.decomposition.relaxation import Relaxation, RelaxedSolution
from edgeplanner.optimize.decomposition.rounding import WHOLE, Rounding

_CLEARLY_FRACTIONAL = 0.01


def branches(relaxation: Relaxation, relaxed: RelaxedSolution) -> tuple[Region, ...]:
    """On a count, else on a level, else on a workload. The part nearer to the LP's solution comes first."""
    if relaxed.fractional is None:
        return ()
    region, rows = relaxed.priced.region, relaxation.rows
    for which in rows.useful_counts:
        count = relaxed.fractional.uses[1 + which]
        if abs(count - round(count)) > _CLEARLY_FRACTIONAL:
            return _nearer_first(rows.split(region, which, int(count)), count % 1)

    view, choices = Rounding(relaxation.problem, relaxed.fractional), region.choices
    doubt = np.minimum(view.shares, 1 - view.shares)
    stake = np.where(doubt > WHOLE, doubt * (relaxation.problem.extra_price + WHOLE), 0)
    fraction = abs(view.loads - view.loads.round())
    half_used = np.minimum(view.idle, 1 - view.idle) * view.over_max_links()[relaxation.problem.data.link_ap]
    if stake.any():
        link, level = map(int, np.unravel_index(stake.argmax(), stake.shape))
        this = np.arange(stake.shape[1]) == level
        parts, share = (choices.closing(link, this), choices.closing(link, ~this)), view.shares[link, level]
    elif half_used.max(initial=0) > WHOLE:
        link = int(half_used.argmax())
        parts, share = choices.split(link, 0), 1 - view.idle[link]
    elif fraction.max(initial=0) > WHOLE:
        link = int(fraction.argmax())
        parts, share = choices.split(link, int(view.loads[link])), view.loads[link] % 1
    else:
        return ()
    return _nearer_first((Region(parts[0], region.limits), Region(parts[1], region.limits)), share)


def _nearer_first(parts: tuple[Region, Region], share_of_second: float) -> tuple[Region, ...]:
    return parts[::-1] if share_of_second > 0.5 else parts
