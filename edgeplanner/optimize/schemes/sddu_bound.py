"""A Lagrangian bound on the stochastic model.

With prices on the budget and on every scenario's demand, capacity and delay rows, each link chooses its level and its
workloads alone. Any prices give a valid bound. They are raised by subgradient steps, scaled as in the Adam method.
Segments count as being at their strongest for nothing, and their capacities and `max_links` are left out.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.routing.flow_kernels import most_units
from edgeplanner.optimize.routing.network import delay_allowance, price_scale
from edgeplanner.optimize.schemes.sddu_kernels import price_links
from edgeplanner.optimize.schemes.sddu_model import Recourse, StochasticModel

_FIRST_STEP, _LAST_STEP = 0.3, 0.002
_MOMENTUM, _MEMORY, _VOTE_MEMORY = 0.8, 0.98, 0.97
_LARGEST_EXPONENT = 25.0


@dataclass(frozen=True, eq=False)
class Relaxed:
    """The relaxation at one set of prices. Prices are by site and scenario, and `values` by item and level."""

    bound: float
    point: Floats
    slope: Floats
    values: Floats
    levels: Ints
    delay_weight: Floats
    ap_price: Floats
    en_price: Floats


class LagrangianBound:
    """A point holds, for each scenario, an AP's price as a marginal delay, an EN's price and the logarithm of an AP's
    delay weight, and last the logarithm of the budget's. In those terms a step in one disturbs the others least.
    """

    def __init__(self, model: StochasticModel, start: Recourse) -> None:
        self._model, data = model, model.data
        self._unit = price_scale(data)
        self._allowance = np.array([delay_allowance(data, ap) for ap in range(data.ap_count)])[:, None]
        self._most_served = _most_served(model)
        ap_price, en_price, delay_price = (
            np.column_stack([getattr(routing, name) for routing in start.routings])
            for name in ("ap_price", "en_price", "delay_price")
        )
        marginal_delay = np.maximum(ap_price, 0) / (self._unit + delay_price)
        rows = [marginal_delay, en_price / self._unit, np.log1p(delay_price / self._unit)]
        self.best = self._relax(np.append(np.concatenate(rows), 0.0))
        # Mild scenarios are nearly linear, so their prices need finer steps.
        typical = float(np.median(marginal_delay)) or 1.0
        by_site = np.tile(0.1 * typical * (0.1 + model.severity), data.ap_count + data.en_count)
        self._reach = np.concatenate([by_site, np.full(delay_price.size + 1, 0.3)])
        self.votes = np.zeros(model.spike.shape)  # how often each level was chosen of late

    def ascend(self, steps: int, target: float) -> None:
        """Go on from the best prices so far, with shrinking steps, or until the bound reaches `target`."""
        here = self.best
        momentum, size = np.zeros(len(here.point)), np.zeros(len(here.point))
        exponents = slice(here.ap_price.size + here.en_price.size, None)
        for count in range(1, steps + 1):
            if self.best.bound >= target:
                return
            self._model.clock.check()
            momentum += (1 - _MOMENTUM) * (here.slope - momentum)
            size += (1 - _MEMORY) * (here.slope**2 - size)
            length = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** (count / steps)
            direction = momentum / (np.sqrt(size / (1 - _MEMORY**count)) + 1e-12)
            point = np.maximum(here.point + length * self._reach * direction, 0)
            point[exponents] = np.minimum(point[exponents], _LARGEST_EXPONENT)
            here = self._relax(point)
            self.votes *= _VOTE_MEMORY
            self.votes[self._model.items, here.levels] += 1 - _VOTE_MEMORY
            if here.bound > self.best.bound:
                self.best = here

    def _relax(self, point: Floats) -> Relaxed:
        model, data, scenarios = self._model, self._model.data, len(self._model.severity)
        rows, sites = point[:-1].reshape(-1, scenarios), data.ap_count + data.en_count
        marginal_delay, en_price = rows[: data.ap_count], self._unit * rows[data.ap_count : sites]
        delay_price, budget_price = self._unit * np.expm1(rows[sites:]), math.expm1(point[-1])
        ap_price, weight = marginal_delay * (self._unit + delay_price), data.delay_penalty + delay_price
        level_price = (1 + budget_price) * model.level_price
        values, levels = level_price.copy(), level_price.argmin(axis=1)  # which stands for the segments
        served, delay, hosted = np.zeros_like(ap_price), np.zeros_like(ap_price), np.zeros_like(en_price)
        price_links(
            data.link_ap, data.link_en, data.min_delay, model.least_link_spike, model.crowding, data.max_load,
            model.severity, level_price, weight, ap_price, en_price, values, levels, served, delay, hosted,
        )  # fmt: skip
        penalty, capacity = data.unmet_penalty[:, None], data.capacity[:, None]
        wanted = np.where(ap_price < penalty, self._most_served, data.min_served[:, None])
        by_ap = penalty * (data.demand[:, None] - wanted) + ap_price * wanted - delay_price * self._allowance
        bound = values[model.items, levels].sum() + (by_ap.sum() - (en_price * capacity).sum()) / scenarios
        slopes = [wanted - served, hosted - capacity, delay - self._allowance + marginal_delay * (wanted - served)]
        slope = np.append(np.concatenate(slopes), (data.payment(levels) - data.spendable) / self._unit)
        bound -= budget_price * data.spendable
        return Relaxed(float(bound), point, slope, values, levels, weight, ap_price, en_price)


def _most_served(model: StochasticModel) -> Ints:
    """The whole units that each AP can serve within its delay limit, at the strongest levels and with no rivals."""
    data = model.data
    strongest = np.where(np.isfinite(model.level_price[: data.link_count]), model.least_link_spike, np.inf).min(axis=1)
    most = np.repeat(data.max_served[:, None], len(model.severity), axis=1)
    for ap in range(data.ap_count):
        model.clock.check()
        links, allowance = np.flatnonzero(data.link_ap == ap), delay_allowance(data, ap)
        for number, severity in reversed(list(enumerate(model.severity))):
            delays = data.min_delay[links] + severity * strongest[links], severity * model.crowding[links]
            if (units := most_units(*delays, data.max_load[links], allowance)) >= data.max_served[ap]:
                break
            most[ap, number] = max(units, data.min_served[ap])
    return most
