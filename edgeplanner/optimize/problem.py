"""A case made ready for the solvers: money at a standard size, links grouped by AP, and hopeless choices removed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from edgeplanner.domain.arrays import CaseArrays, Flags, Floats, Ints
from edgeplanner.domain.evaluation import keeps_limits, price

# A tenth of the evaluator's tolerance, which leaves room for a solver's own.
_DELAY_SLACK_MS = 1e-7
_MONEY_DIGITS = 14


@dataclass(frozen=True, eq=False)
class Choices:
    """For each link and level, the workloads that are open: `low` to `high`. The level is closed if low > high."""

    low: Ints
    high: Ints

    @property
    def open(self) -> Flags:
        return self.low <= self.high

    def __and__(self, other: Choices) -> Choices:
        return Choices(np.maximum(self.low, other.low), np.minimum(self.high, other.high))

    def __or__(self, other: Choices) -> Choices:
        """The smallest ranges that hold both."""
        low = np.where(self.open, np.where(other.open, np.minimum(self.low, other.low), self.low), other.low)
        high = np.where(self.open, np.where(other.open, np.maximum(self.high, other.high), self.high), other.high)
        return Choices(low, high)

    def closing(self, link: int, levels: Flags) -> Choices:
        high = self.high.copy()
        high[link, levels] = -1
        return Choices(self.low, high)

    def split(self, link: int, load: int) -> tuple[Choices, Choices]:
        """The choices with at most this workload on the link, and those with more."""
        low, high = self.low.copy(), self.high.copy()
        low[link], high[link] = np.maximum(low[link], load + 1), np.minimum(high[link], load)
        return Choices(self.low, high), Choices(low, self.high)


@dataclass(frozen=True, eq=False)
class Problem:
    """`data` is the case in the solvers' terms, with prices and the budget for one period of the purchase life.

    A cost times `money_unit` is in the user's terms again. Levels run over items, and workloads over links.
    """

    data: CaseArrays
    money_unit: float
    case_link: Ints  # the index in the case of each link here
    overflow_price: float = math.inf  # of a unit beyond an EN's or a segment's capacity; finite only while diagnosing

    @classmethod
    def of(cls, data: CaseArrays, overflow_price: float = math.inf, *, rescale: bool = True) -> Problem:
        order = np.lexsort((data.link_en, data.link_ap))
        data = data.per_period().with_link_order(order)
        unit = _money_unit(data) if rescale else 1.0
        most_to_spend = np.where(data.allowed, data.price, 0).max(axis=1).sum()
        data = replace(
            data,
            budget=float(_rescale(np.array(min(data.budget, 2 * most_to_spend)), unit)),
            delay_penalty=float(_rescale(np.array(data.delay_penalty), unit)),
            unmet_penalty=_rescale(data.unmet_penalty, unit),
            price=_rescale(data.price, unit),
        )
        return cls(data, unit, order, overflow_price / unit)

    def in_case_order(self, values: Ints) -> Ints:
        """For values by link or by item. The segments, which come last, were never moved."""
        ordered = values.copy()
        ordered[self.case_link] = values[: len(self.case_link)]
        return ordered

    def only(self, levels: Ints, workloads: Ints) -> Choices:
        """The choices that hold this plan and no other."""
        chosen = np.arange(self.data.price.shape[1]) == levels[:, None]
        return Choices(np.where(chosen, workloads[:, None], 1), np.where(chosen, workloads[:, None], 0))

    def cost(self, levels: Ints, workloads: Ints) -> float:
        """The exact cost of a plan, or infinity if it breaks a limit."""
        data = self.data
        pricing = price(data, levels, workloads)
        overflow_cost = 0.0
        if math.isfinite(self.overflow_price):
            overflow = np.maximum(pricing.en_load - data.capacity, 0).astype(np.int64)
            across = np.maximum(pricing.item_load[data.link_count :] - data.segment_capacity, 0)
            overflow_cost = self.overflow_price * float(overflow.sum() + across.sum())
            data = replace(data, capacity=data.capacity + overflow, segment_capacity=data.segment_capacity + across)
        return pricing.cost + overflow_cost if keeps_limits(data, pricing) else math.inf

    @cached_property
    def first_link(self) -> Ints:
        """The links of AP i run from `first_link[i]` up to `first_link[i + 1]`."""
        return np.searchsorted(self.data.link_ap, np.arange(self.data.ap_count + 1))

    @cached_property
    def delay_allowance(self) -> Floats:
        """Δλ: the most unit-milliseconds that each AP may have."""
        return (self.data.max_delay_ms + _DELAY_SLACK_MS) * self.data.demand

    @cached_property
    def counts_links(self) -> Flags:
        """The APs whose `max_links` is fewer than the links they have."""
        return self.data.max_links < np.diff(self.first_link)

    @cached_property
    def fixed_payment(self) -> float:
        """What the pinned items cost, whatever the plan."""
        return self.data.payment(self.data.base_level)

    @cached_property
    def extra_price(self) -> Floats:
        """The price of each level on top of `fixed_payment`."""
        data = self.data
        return data.price - data.price_at(data.base_level)[:, None]

    @property
    def free_budget(self) -> float:
        return self.data.spendable - self.fixed_payment

    @cached_property
    def choices(self) -> Choices:
        """Every choice that a best plan may need, in a case with no segments. An idle link stays at its base level."""
        data = self.data
        is_base = np.arange(data.price.shape[1]) == data.base_level[:, None]
        useful = data.allowed & (is_base | (self.extra_price <= self.free_budget)) & ~self._dominated()
        high = np.where(useful, np.minimum(data.max_load[:, None], self._load_within_delay()), 0)
        return Choices(np.where(is_base, 0, 1), high)

    def _dominated(self) -> Flags:
        """Levels for which another is no dearer and no weaker. Of equal levels the first stands."""
        data = self.data
        # Capping exposure at a Γ below 1 would drop more levels, but a warm start's bounds must hold for a higher Γ.
        exposure = data.exposure * ((data.deviation > 0) & (data.uncertainty_budget > 0))[:, None]
        dominated = np.zeros_like(data.allowed)
        numbers = np.arange(data.price.shape[1])
        for rival in numbers:
            its_price, its_exposure = data.price[:, [rival]], exposure[:, [rival]]
            as_good = data.allowed[:, [rival]] & (its_price <= data.price) & (its_exposure <= exposure)
            dominated |= as_good & ((its_price < data.price) | (its_exposure < exposure) | (rival < numbers))
        return dominated

    def _load_within_delay(self) -> Ints:
        """The most that each link and level can carry before it alone breaks its AP's delay limit."""
        data = self.data
        allowance = self.delay_allowance[data.link_ap][:, None] * (1 + 1e-9)
        spike = np.minimum(data.exposure, data.uncertainty_budget)
        linear = data.min_delay[:, None] + data.deviation[:, None] * spike
        quadratic = (data.deviation * data.load_impact)[:, None]
        divisor = linear + np.sqrt(linear**2 + 4 * quadratic * allowance)
        most = np.divide(2 * allowance, divisor, out=np.full(linear.shape, np.inf), where=divisor > 0)
        return np.minimum(most, data.max_load[:, None]).astype(np.int64)

    @cached_property
    def ceiling(self) -> float:
        """More than any plan costs. A lower bound that reaches it proves that there is no plan."""
        data = self.data
        worst = data.min_delay + data.link_deviation * (1 + data.load_impact * data.max_load) + _path_deviation(data)
        delay = np.minimum(self.delay_allowance, data.sum_by_ap(worst * data.max_load)).sum()
        unmet = data.unmet_penalty @ (data.demand - np.minimum(data.min_served, data.max_served))
        units = data.max_served.sum() + data.max_load[data.crossing_link].sum(dtype=np.float64)
        overflow = self.overflow_price * units if math.isfinite(self.overflow_price) else 0.0
        return 1.01 * float(data.budget + unmet + data.delay_penalty * delay + overflow) + 1


def _path_deviation(data: CaseArrays) -> Floats:
    return data.sum_over_path(data.deviation[data.link_count :])


def _money_unit(data: CaseArrays) -> float:
    """A power of ten that brings a typical AP's cost near 30, so that tolerances mean the same in any currency."""
    typical_delay = np.minimum(
        data.min_delay + data.link_deviation + _path_deviation(data), data.max_delay_ms[data.link_ap]
    )
    affordable = data.price[data.allowed & (data.price <= data.spendable)]
    for sizes in (data.delay_penalty * typical_delay * data.max_load, affordable, data.unmet_penalty):
        if (sizes > 0).any():
            return 10.0 ** math.floor(math.log10(np.median(sizes[sizes > 0])) - 0.9)
    return 1.0


def _rescale(money: Floats, unit: float) -> Floats:
    """Rounding away the last bits makes the same case in another power of ten the very same numbers."""
    scaled = money / unit
    magnitude = np.floor(np.log10(np.maximum(scaled, 1e-200)))
    shift = 10.0 ** (_MONEY_DIGITS - 1 - magnitude)
    return np.round(scaled * shift) / shift
