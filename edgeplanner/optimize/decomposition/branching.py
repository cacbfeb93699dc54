"""Where to cut a region in two so that a fractional mix lies in neither part."""

from __future__ import annotations

import numpy as np

from edgeplanner.optimize.decomposition.relaxation import Relaxation, Relaxed
from edgeplanner.optimize.decomposition.rounding import WHOLE, MixView
from edgeplanner.optimize.decomposition.shared_rows import Region

_CLEARLY_FRACTIONAL = 0.01


def branches(relaxation: Relaxation, relaxed: Relaxed) -> tuple[Region, ...]:
    """The part nearer to the mix comes first. There are none if the mix is a plan."""
    if relaxed.mix is None:
        return ()
    region, rows = relaxed.priced.region, relaxation.rows
    counts = relaxed.mix.uses[1 : 1 + rows.tallies]
    # Unmet units and hardened links matter more than which level they have.
    for tally in (rows.tallies - 1, *range(rows.tallies - 1)):
        if abs(counts[tally] - round(counts[tally])) > _CLEARLY_FRACTIONAL and rows.units[rows.ens + 1 + tally] < 2:
            return _nearer_first(rows.split(region, tally, int(counts[tally])), counts[tally] % 1)

    view, choices = MixView(relaxation.problem, relaxed.mix), region.choices
    doubt = np.minimum(view.shares, 1 - view.shares)
    stake = np.where(doubt > WHOLE, doubt * (relaxation.problem.extra_price + WHOLE), 0)
    fraction = abs(view.loads - view.loads.round())
    if stake.any():
        link, level = map(int, np.unravel_index(stake.argmax(), stake.shape))
        this = np.arange(stake.shape[1]) == level
        parts, share = (choices.closing(link, this), choices.closing(link, ~this)), view.shares[link, level]
    elif fraction.max(initial=0) > WHOLE:
        link = int(fraction.argmax())
        parts, share = choices.split(link, int(view.loads[link])), view.loads[link] % 1
    else:
        return ()
    return _nearer_first((Region(parts[0], region.limits), Region(parts[1], region.limits)), share)


def _nearer_first(parts: tuple[Region, Region], share_of_second: float) -> tuple[Region, Region]:
    return (parts[1], parts[0]) if share_of_second > 0.5 else parts
