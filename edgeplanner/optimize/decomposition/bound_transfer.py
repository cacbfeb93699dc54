"""Carry the lines of one problem over to an edited one.

Let f be the ratio of the new ρ to the old. If no delay falls, and no price or penalty falls below θf times the old,

    new cost at fβ  ≥  θf · old cost at β  +  (Γ_new − θΓ_old) fβ  +  (1 − θ) · rest

where `rest` is the cost without spikes, at the prices and penalties that are left over. One round of pricing bounds it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.decomposition.bounds import BoundLine, DualBound
from edgeplanner.optimize.decomposition.linking_rows import LinkingRows
from edgeplanner.optimize.decomposition.pricing import Pricer
from edgeplanner.optimize.decomposition.spike_cost import NO_SPIKES
from edgeplanner.optimize.problem import Problem

_MAY_RISE = ("min_served", "min_delay", "deviation", "load_impact", "exposure")
_MAY_FALL = ("max_delay_ms", "capacity", "max_load", "max_links", "allowed")
_FIXED = ("demand", "base_level")
# Of the unmet penalty, left to `rest`. With none it would serve as little as it may, and bound badly.
_PENALTY_LEFT = 0.2
_LEAST_SHARE = 0.5
_ROUNDING = 1e-12
_PRICING_SLACK = 1e-2


def delay_factor(before: Problem, after: Problem) -> float:
    """β and the capacity prices are delay costs, so they move with ρ."""
    old, new = before.data.delay_penalty, after.data.delay_penalty
    return new / old if old > 0 and new > 0 else 1.0


def least_ratio(new: Floats, old: Floats) -> float:
    paid = old > 0
    return float((new[paid] / old[paid]).min()) if paid.any() else 1.0


def transfer_bounds(
    lines: Sequence[BoundLine], before: Problem, after: Problem, rows: LinkingRows, prices: Floats, clock: Clock
) -> list[BoundLine] | None:
    """The lines over the same intervals in the new β, or None if the edit is of a kind that they say nothing about."""
    old, new, factor = before.data, after.data, delay_factor(before, after)
    price_ratio = least_ratio(new.price[new.allowed], old.price[new.allowed])
    penalty_ratio = least_ratio(new.unmet_penalty, old.unmet_penalty) / factor
    share = min(1.0, price_ratio / factor, (penalty_ratio - _PENALTY_LEFT) / (1 - _PENALTY_LEFT))
    if share < _LEAST_SHARE or not _admits_no_new_choice(before, after, new.spendable / price_ratio):
        return None
    rest = DualBound()
    if share < 1 - _ROUNDING:
        rest = _price_rest(before, after, share, rows, prices, clock).times(1 - share)
    slope = new.uncertainty_budget - share * old.uncertainty_budget
    # A Γ that covers all of an AP's links gives it the same worst case as a higher one.
    looser = new.uncertainty_budget < min(old.uncertainty_budget, np.diff(after.first_link).max(initial=0))

    def carried(dual: DualBound, beta: float) -> DualBound:
        bound, without_limits, budget_price = dual.times(share * factor)
        moved = DualBound(without_limits if looser else bound, without_limits, budget_price / price_ratio)
        return moved.raised(slope * beta + budget_price * (old.spendable - new.spendable / price_ratio)).plus(rest)

    spans = ((line, line.low * factor, line.high * factor) for line in lines)
    return [BoundLine(low, high, carried(line.at_low, low), carried(line.at_high, high)) for line, low, high in spans]


def _admits_no_new_choice(before: Problem, after: Problem, budget_at_old_prices: float) -> bool:
    """The proofs left out workloads and levels that the old limits ruled out one at a time."""
    old, new = before.data, after.data
    return bool(
        all(np.all(getattr(new, name) >= getattr(old, name)) for name in _MAY_RISE)
        and all(np.all(getattr(new, name) <= getattr(old, name)) for name in _MAY_FALL)
        and all(np.array_equal(getattr(new, name), getattr(old, name)) for name in _FIXED)
        and (new.delay_penalty > 0 or old.delay_penalty == 0)
        and new.uncertainty_budget >= min(old.uncertainty_budget, 1)
        and (budget_at_old_prices <= old.spendable or before.extra_price.max(initial=0) <= before.free_budget)
    )


def _price_rest(
    before: Problem, after: Problem, share: float, rows: LinkingRows, prices: Floats, clock: Clock
) -> DualBound:
    taken = share * delay_factor(before, after)
    left = {
        name: np.maximum(getattr(after.data, name) - taken * getattr(before.data, name), 0) / (1 - share)
        for name in ("price", "unmet_penalty")
    }
    pricer = Pricer(replace(after, data=replace(after.data, **left)), rows, clock)
    capacity_prices = np.where(np.arange(len(prices)) < rows.ens, prices, 0)
    aps = after.data.ap_count
    return pricer.dual_bound(
        pricer.price(NO_SPIKES, rows.whole, capacity_prices, np.full(aps, np.inf), _PRICING_SLACK * aps)
    )
