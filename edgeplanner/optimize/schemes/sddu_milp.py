"""The stochastic model as a MILP, over the choices that the Lagrangian bound has not ruled out."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from edgeplanner.domain.arrays import NO_LIMIT, CaseArrays, Flags, Ints
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.pyomo_names import (
    Binary,
    ConcreteModel,
    ConstraintList,
    NonNegativeIntegers,
    NonNegativeReals,
    Objective,
    VarList,
)
from edgeplanner.optimize.routing.network import delay_allowance, limited_aps, price_scale
from edgeplanner.optimize.schemes.sddu_bound import Relaxed
from edgeplanner.optimize.schemes.sddu_model import StochasticModel, draw_severities
from edgeplanner.optimize.secants import Squares


class Survivors(NamedTuple):
    """The (item, level) pairs that a plan below the cutoff may use. Workloads are by link's pair and scenario."""

    item: Ints
    level: Ints
    most: Ints
    near: Ints


def find_survivors(model: StochasticModel, relaxed: Relaxed, cutoff: float) -> Survivors:
    """A plan costs at least the bound, plus what each of its choices is worse than the relaxation's."""
    data = model.data
    room = (cutoff - relaxed.bound) * (1 + 1e-9) - (relaxed.values - relaxed.values.min(axis=1, keepdims=True))
    link, level = np.nonzero(room[: data.link_count] >= 0)
    ap, severity, top = data.link_ap[link], model.severity, data.max_load[link, None]
    weight = relaxed.delay_weight[ap]
    linear = weight * (data.min_delay[link, None] + severity * model.least_link_spike[link, level][:, None])
    linear += relaxed.en_price[data.link_en[link]] - relaxed.ap_price[ap]
    quadratic = weight * severity * model.crowding[link, None]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        near = np.clip(np.nan_to_num(np.floor(0.5 - linear / (2 * quadratic))), 0, top)
        ceiling = (linear + quadratic * near) * near + len(severity) * room[link, level][:, None]
        root = np.sqrt(np.maximum(linear**2 + 4 * quadratic * ceiling, 0))
        # The larger root of quadratic·x² + linear·x = ceiling, in whichever form does not cancel.
        most = np.where(linear > 0, 2 * ceiling / (linear + root), (root - linear) / (2 * quadratic))
    most = np.clip(np.floor(np.nan_to_num(most, nan=np.inf, posinf=np.inf) + 1e-6), near, top)
    item, item_level = np.nonzero(room >= 0)
    return Survivors(item, item_level, most.astype(np.int64), near.astype(np.int64))


def whole_model(data: CaseArrays, scenarios: int) -> Any:
    """The exact MILP with every choice, in the user's money, for uniform scenarios from seed 0."""
    model = StochasticModel(data, draw_severities(scenarios, "uniform", 0), Clock(), exact=True)
    item, level = np.nonzero(np.isfinite(model.level_price))
    most = np.repeat(data.max_load[item[item < data.link_count], None], scenarios, axis=1)
    milp = StochasticMilp(model, Survivors(item, level, most, 0 * most))
    milp.squares.complete()
    milp.model.cost.expr *= milp.money_unit
    return milp.model


class StochasticMilp:
    """Each level of an item has workloads of its own, so neither a product nor a big-M is needed."""

    def __init__(self, model: StochasticModel, survivors: Survivors) -> None:
        self._stochastic, self._survivors, data = model, survivors, model.data
        self.money_unit = price_scale(data)
        self.model = milp = ConcreteModel()
        milp.chosen, milp.workload = VarList(domain=Binary), VarList(domain=NonNegativeIntegers)
        milp.square, milp.rows = VarList(domain=NonNegativeReals), ConstraintList()
        milp.served = VarList(domain=NonNegativeIntegers)
        milp.across, milp.used = VarList(domain=NonNegativeReals), VarList(domain=Binary)
        self.squares = Squares(milp.rows)
        self._chosen = [milp.chosen.add() for _ in survivors.item]
        self._options = defaultdict(list)
        for item, level, chosen in zip(survivors.item.tolist(), survivors.level.tolist(), self._chosen, strict=True):
            self._options[item].append((level, chosen))
        for options in self._options.values():
            milp.rows.add(sum(chosen for _, chosen in options) == 1)
        prices = (data.price[survivors.item, survivors.level] / self.money_unit).tolist()
        payment = sum(price * chosen for price, chosen in zip(prices, self._chosen, strict=True))
        if any(prices):
            milp.rows.add(payment <= data.spendable / self.money_unit)
        costs = [self._add_scenario(number) for number in range(len(model.severity))]
        milp.cost = Objective(expr=payment + sum(costs) / (len(costs) * self.money_unit))

    def _add_scenario(self, number: int) -> Any:
        """Add one scenario's workloads and its capacity, demand and delay rows. Returns its cost."""
        model, survivors, milp, data = self._stochastic, self._survivors, self.model, self._stochastic.data
        severity = float(model.severity[number])
        sent, hosted, delays, carried = (defaultdict[int, list](list) for _ in range(4))
        for pair in np.flatnonzero(survivors.most[:, number]).tolist():
            model.clock.check()
            link, most, chosen = survivors.item[pair], int(survivors.most[pair, number]), self._chosen[pair]
            ap, workload = data.link_ap[link], milp.workload.add()
            workload.setub(most)
            milp.rows.add(workload <= most * chosen)
            sent[ap].append(workload)
            carried[link].append(workload)
            hosted[data.link_en[link]].append(workload)
            delays[ap].append(
                float(data.min_delay[link] + severity * model.spike[link, survivors.level[pair]]) * workload
            )
            if crowding := severity * float(model.crowding[link]):
                square = milp.square.add()
                self.squares.add(square, workload, 0, most, int(survivors.near[pair, number]), chosen)
                delays[ap].append(crowding * square)
        for en, workloads in hosted.items():
            milp.rows.add(sum(workloads) <= int(data.capacity[en]))
        self._add_segments(severity, carried, delays)
        self._add_link_limits(carried)
        cost = 0.0
        for ap in range(data.ap_count):
            served = milp.served.add()
            served.bounds = int(data.min_served[ap]), int(data.max_served[ap])
            milp.rows.add(served == sum(sent[ap]))
            if delays[ap]:
                milp.rows.add(sum(delays[ap]) <= delay_allowance(data, ap))
            cost += data.delay_penalty * sum(delays[ap]) + float(data.unmet_penalty[ap]) * (
                float(data.demand[ap]) - served
            )
        return cost

    def _add_segments(self, severity: float, carried: dict[int, list], delays: dict[int, list]) -> None:
        """Keep each segment's capacity, and split each AP's workload across it by level: X = Σ Xᵣ with Xᵣ ≤ λ tᵣ."""
        model, milp, data = self._stochastic, self.model, self._stochastic.data
        across: dict[int, dict[int, list]] = defaultdict(lambda: defaultdict(list))
        for link, segment in zip(data.crossing_link.tolist(), data.crossing_segment.tolist(), strict=True):
            if link in carried:
                across[segment][data.link_ap[link]] += carried[link]
        for segment, by_ap in across.items():
            model.clock.check()
            item, capacity = data.link_count + segment, int(data.segment_capacity[segment])
            if capacity < NO_LIMIT:
                milp.rows.add(sum(map(sum, by_ap.values())) <= capacity)
            for ap, workloads in by_ap.items():
                parts = [milp.across.add() for _ in self._options[item]]
                milp.rows.add(sum(parts) == sum(workloads))
                for part, (level, chosen) in zip(parts, self._options[item], strict=True):
                    milp.rows.add(part <= min(int(data.max_served[ap]), capacity) * chosen)
                    delays[ap].append(severity * float(model.spike[item, level]) * part)

    def _add_link_limits(self, carried: dict[int, list]) -> None:
        """x ≤ max x · v for each link, and Σ v ≤ max_links for each AP."""
        milp, data = self.model, self._stochastic.data
        for ap in np.flatnonzero(limited_aps(data)):
            used = {link: milp.used.add() for link in carried if data.link_ap[link] == ap}
            for link, switch in used.items():
                milp.rows.add(sum(carried[link]) <= int(data.max_load[link]) * switch)
            if used:
                milp.rows.add(sum(used.values()) <= int(data.max_links[ap]))

    def levels(self) -> Ints:
        """The levels of the solution that is in the variables."""
        on: Flags = np.array([(chosen.value or 0) > 0.5 for chosen in self._chosen])
        levels = self._stochastic.data.base_level.copy()
        levels[self._survivors.item[on]] = self._survivors.level[on]
        return levels
