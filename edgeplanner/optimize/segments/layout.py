"""The columns of the LP, and the network as the flat arrays that the kernels read.

An item's spike is cut into layers. Each step from one useful level to the next removes one layer, and what the best
level leaves is a layer that stays. So a level is a run of yes-or-no steps, and each layer depends on one of them.
Delays are in unit-milliseconds here, and so is the threshold β.
"""

from __future__ import annotations

import math
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgeplanner.domain.arrays import CaseArrays, Floats, Ints
from edgeplanner.optimize.problem import Problem

NONE = -1
_USUAL_DEMAND = 64
_WHOLE = 1e-6


class Network(NamedTuple):
    """A stream is all of one AP's workload across one item. `first_x[i]` up to `first_x[i + 1]` are the x of i.

    A link's index is also the column of its workload. `unmet`, `beta`, `squares` and `excess` are first columns.
    """

    first_link: Ints  # by AP
    max_served: Floats
    allowance: Floats
    max_links: Ints
    capacity: Floats  # by EN
    first_en_link: Ints  # by EN
    en_links: Ints
    min_delay: Floats
    congestion: Floats  # d̂u
    link_switch: Ints  # the column that says whether the link is used, or NONE
    first_stream: Ints  # by item
    first_layer: Ints  # by item
    deviation: Floats
    item_limit: Floats  # the most that an item can carry
    stream_ap: Ints
    stream_item: Ints
    first_member: Ints  # by stream
    member_link: Ints
    first_ap_stream: Ints  # by AP
    ap_streams: Ints
    thickness: Floats  # by layer: the share of the spike that it is
    layer_step: Ints  # the column of the step that removes the layer, or NONE
    step_price: Floats  # by layer
    free_budget: float
    uncertainty_budget: float
    unmet: int
    beta: int
    squares: int
    excess: int


class Layout:
    """In order: workloads, unmet units, steps, switches and β, which the tree may narrow. Then each link's d̂ux², each
    layer's excess over β, and the units beyond each capacity where a diagnosis allows them."""

    def __init__(self, problem: Problem) -> None:
        data = self.data = problem.data
        self.problem = problem
        self.crossed_item, self.crossing_link = _crossings(data)
        item_limit = self._item_limits()
        self._ladders = [_useful_levels(data, item, item_limit[item] > 0) for item in range(data.item_count)]
        self.first_level = np.array([ladder[0] for ladder in self._ladders], np.int64)
        layer_item, thickness, step_price, next_level = self._layers(item_limit)
        removable = next_level != NONE
        self.step_item, self.step_level, self.step_price = (a[removable] for a in (layer_item, next_level, step_price))
        self.step_thickness = thickness[removable]
        crowded = data.sum_by_ap(data.max_load > 0) > data.max_links
        self.switched_links = np.flatnonzero(crowded[data.link_ap] & (data.max_load > 0))

        self.overflows = math.isfinite(problem.overflow_price)
        sizes = [data.link_count, data.ap_count, len(self.step_item), len(self.switched_links), 1]
        sizes += [data.link_count, len(thickness), self.overflows * (data.en_count + data.segment_count)]
        ends = np.cumsum((0, *sizes)).tolist()
        self.workloads, self.unmet, self.steps, self.switches, _, self.squares, self.excess, self.overflow = (
            slice(start, end) for start, end in pairwise(ends)
        )
        self.beta, self.decision_count, self.column_count = ends[4], ends[5], ends[-1]

        # HiGHS sees workload in multiples of `unit`, so that its tolerances mean the same for any size of demand.
        self.unit = 2.0 ** max(0, round(math.log2(np.median(data.max_served[data.max_served > 0]) / _USUAL_DEMAND)))
        self.column_units = np.full(self.column_count, self.unit)
        self.column_units[self.steps.start : self.switches.stop] = 1.0

        link_switch, layer_step = np.full(data.link_count, NONE), np.full(len(thickness), NONE)
        link_switch[self.switched_links] = columns(self.switches)
        layer_step[removable] = columns(self.steps)
        self.network = Network(
            first_link=problem.first_link,
            max_served=data.max_served.astype(np.float64),
            allowance=problem.delay_allowance,
            max_links=np.minimum(data.max_links, data.link_count).astype(np.int64),
            capacity=np.where(self.overflows, np.inf, data.capacity),
            first_en_link=np.searchsorted(np.sort(data.link_en), np.arange(data.en_count + 1)),
            en_links=np.argsort(data.link_en, kind="stable"),
            min_delay=np.ascontiguousarray(data.min_delay),
            congestion=data.link_deviation * data.load_impact,
            link_switch=link_switch,
            first_layer=np.searchsorted(layer_item, np.arange(data.item_count + 1)),
            deviation=np.ascontiguousarray(data.deviation),
            item_limit=item_limit,
            thickness=thickness,
            layer_step=layer_step,
            step_price=step_price,
            free_budget=float(data.spendable - data.payment(self.first_level)),
            uncertainty_budget=float(data.uncertainty_budget),
            unmet=self.unmet.start,
            beta=self.beta,
            squares=self.squares.start,
            excess=self.excess.start,
            **self._streams(),
        )

    def costs(self) -> tuple[Floats, float]:
        """Each column's cost, and the constant beside them."""
        data, rho = self.data, self.data.delay_penalty
        cost = np.zeros(self.column_count)
        cost[self.workloads], cost[self.squares] = rho * data.min_delay, rho
        cost[self.beta], cost[self.excess] = rho * data.uncertainty_budget, rho * self.network.thickness
        cost[self.unmet], cost[self.steps] = data.unmet_penalty, self.step_price
        cost[self.overflow] = self.problem.overflow_price
        return cost, data.payment(self.first_level) + float(data.unmet_penalty @ (data.demand - data.max_served))

    def widest_bounds(self) -> tuple[Floats, Floats]:
        data, high = self.data, np.ones(self.decision_count)
        high[self.workloads], high[self.unmet] = data.max_load, data.max_served - data.min_served
        high[self.beta] = (data.deviation * self.network.item_limit).max(initial=0) * (data.delay_penalty > 0)
        return np.zeros(self.decision_count), high

    @cached_property
    def derived_limits(self) -> Floats:
        """The most that any plan needs of each column after the decisions."""
        net, most = self.network, np.full(self.column_count, float(self.data.max_load.sum(dtype=np.float64)))
        most[self.squares] = net.congestion * self.data.max_load * self.data.max_load
        most[self.excess] = np.repeat(net.deviation * net.item_limit, np.diff(net.first_layer))
        return most[self.decision_count :]

    def levels_of(self, steps: Floats) -> Ints:
        levels, taken = self.first_level.copy(), steps > 0.5
        levels[self.step_item[taken]] = self.step_level[taken]  # an item's last step is written last
        return levels

    def steps_of(self, levels: Ints) -> Floats:
        """The steps that harden each item as far as these levels do, and no further."""
        exposure = self.data.exposure
        reached = exposure[self.step_item, self.step_level] >= exposure[self.step_item, levels[self.step_item]]
        return reached.astype(np.float64)

    def _item_limits(self) -> Floats:
        """By the demand of the APs across each item, and by the capacity of their ENs and of the item itself."""
        data, item, link = self.data, self.crossed_item, self.crossing_link

        def total(site_of_link: Ints, amounts: Ints) -> NDArray:
            items, sites = np.divmod(np.unique(item * len(amounts) + site_of_link[link]), len(amounts))
            return np.bincount(items, amounts[sites], data.item_count)

        limit = np.minimum(
            np.bincount(item, data.max_load[link], data.item_count), total(data.link_ap, data.max_served)
        )
        if math.isinf(self.problem.overflow_price):
            limit = np.minimum(limit, total(data.link_en, data.capacity))
            limit[data.link_count :] = np.minimum(limit[data.link_count :], data.segment_capacity)
        return limit.astype(np.float64)

    def _layers(self, item_limit: Floats) -> tuple[Ints, Floats, Floats, Ints]:
        """Each layer's item and thickness, and the price and level of the step that removes it."""
        data, layers = self.data, []
        exposures, prices = np.minimum(data.exposure, data.uncertainty_budget).tolist(), data.price.tolist()
        for item in np.flatnonzero(data.deviation * item_limit).tolist():
            ladder, exposure, price = self._ladders[item], exposures[item], prices[item]
            for level, above in pairwise(ladder):
                layers.append((item, exposure[level] - exposure[above], price[above] - price[level], above))
            if exposure[ladder[-1]] > 0:
                layers.append((item, exposure[ladder[-1]], 0.0, NONE))
        items, thickness, step_price, next_level = np.array(layers, np.float64).reshape(-1, 4).T.copy()
        return items.astype(np.int64), thickness, step_price, next_level.astype(np.int64)

    def _streams(self) -> dict[str, Ints]:
        data = self.data
        keys = self.crossed_item * data.ap_count + data.link_ap[self.crossing_link]
        streams, first_member = np.unique(keys, return_index=True)
        stream_item, stream_ap = np.divmod(streams, data.ap_count)
        by_ap = np.argsort(stream_ap, kind="stable")
        return {
            "first_stream": np.searchsorted(stream_item, np.arange(data.item_count + 1)),
            "stream_ap": stream_ap,
            "stream_item": stream_item,
            "first_member": np.append(first_member, len(keys)),
            "member_link": self.crossing_link,
            "first_ap_stream": np.searchsorted(stream_ap[by_ap], np.arange(data.ap_count + 1)),
            "ap_streams": by_ap,
        }


def columns(block: slice) -> Ints:
    return np.arange(block.start, block.stop)


def fractional(point: Floats, block: slice) -> Ints:
    values = point[block]
    return block.start + np.flatnonzero(np.abs(values - values.round()) > _WHOLE)


def _crossings(data: CaseArrays) -> tuple[Ints, Ints]:
    """Each item with each link that can send workload across it, by item and then link. A link crosses itself."""
    own = np.arange(data.link_count)
    item = np.concatenate((own, data.link_count + data.crossing_segment))
    link = np.concatenate((own, data.crossing_link))
    order = np.lexsort((link, item))
    order = order[data.max_load[link[order]] > 0]
    return item[order], link[order]


def _useful_levels(data: CaseArrays, item: int, carries: bool) -> list[int]:
    """From the cheapest up, each dearer and stronger than the last. A spike cannot use more exposure than Γ."""
    reach = data.uncertainty_budget if carries and data.deviation[item] > 0 else 0.0
    price, exposure, base = data.price[item].tolist(), data.exposure[item].tolist(), data.base_level[item]
    offers = sorted(
        (price[level], min(exposure[level], reach), level != base, level)
        for level, allowed in enumerate(data.allowed[item].tolist())
        if allowed and (level == base or price[level] <= data.spendable)
    )
    ladder, least = [], math.inf
    for _, left, _, level in offers:
        if left < least:
            ladder.append(level)
            least = left
    return ladder
