"""The paper's RDDU and e-RDDU, row for row, with its misprints corrected and the tightest valid big-M values.

Delay rows are multiplied through by λ, so that an AP with no demand needs no special case.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from pyomo.core import (
    Binary,
    Block,
    ConcreteModel,
    ConstraintList,
    NonNegativeIntegers,
    NonNegativeReals,
    Objective,
    Var,
    quicksum,
)

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.problem import Problem


class PublishedModel:
    """The formulation is `e-rddu`, `rddu` or `quadratic`."""

    def __init__(self, problem: Problem, formulation: str, clock: Clock) -> None:
        self._problem, self._data, self._clock = problem, problem.data, clock
        self._formulation = formulation
        self._links = range(self._data.link_count)
        self._levels = range(1, self._data.price.shape[1])
        self.model = ConcreteModel(name=formulation)
        self._add_decisions()
        self._add_resource_limits()
        square = self._add_squares()
        self._add_delay_limits(square)
        self._add_objective(square)

    def read_plan(self) -> tuple[Ints, Ints]:
        model = self.model
        levels = [sum(r * round(model.t[k, r].value or 0) for r in self._levels) for k in self._links]
        return np.array(levels, np.int64), np.array([round(model.x[k].value or 0) for k in self._links], np.int64)

    def _each_link(self) -> Any:
        for link in self._links:
            self._clock.check()
            yield link

    def _links_of(self, ap: int) -> range:
        return range(self._problem.first_link[ap], self._problem.first_link[ap + 1])

    def _add_decisions(self) -> None:
        """t: a link's level, with Σ_r t ≤ 1. x: its workload. w: an AP's unmet demand, with w ≤ αλ."""
        model, data = self.model, self._data
        model.t = Var(self._links, self._levels, within=Binary, bounds=lambda _, k, r: (0, int(data.allowed[k, r])))
        model.x = Var(self._links, within=NonNegativeIntegers, bounds=lambda _, k: (0, int(data.max_load[k])))
        model.w = Var(range(data.ap_count), within=NonNegativeReals)
        model.one_level = ConstraintList()
        for k in self._each_link() if self._levels else ():
            model.one_level.add((int(not data.allowed[k, 0]), quicksum(model.t[k, r] for r in self._levels), 1))

    def _payment(self) -> Any:
        return quicksum(self._data.price[k, r] * self.model.t[k, r] for k in self._each_link() for r in self._levels)

    def _add_resource_limits(self) -> None:
        """Ψ Σ h t ≤ B;  Σ_i x ≤ C;  Σ_j x + w = λ;  w ≤ αλ."""
        model, data = self.model, self._data
        model.budget, model.capacity, model.demand = ConstraintList(), ConstraintList(), ConstraintList()
        if data.price[:, 1:].any():
            model.budget.add(self._payment() <= data.budget)
        for en in np.unique(data.link_en):
            model.capacity.add(quicksum(model.x[k] for k in np.flatnonzero(data.link_en == en)) <= data.capacity[en])
        for ap in range(data.ap_count):
            model.demand.add(quicksum(model.x[k] for k in self._links_of(ap)) + model.w[ap] == data.demand[ap])
            model.demand.add(model.w[ap] <= data.demand[ap] - data.min_served[ap])

    def _add_squares(self) -> list[Any]:
        """x = Σ 2^b y and x² = Σ 2^b Y, where Y = y·x by its McCormick rows."""
        model, data = self.model, self._data
        if self._formulation == "quadratic":
            return [model.x[k] ** 2 for k in self._links]
        bits = [range(int(most).bit_length()) for most in data.max_load]
        digits = [(k, b) for k in self._links for b in bits[k]]
        model.y, model.Y = Var(digits, within=Binary), Var(digits, within=NonNegativeReals)
        rows = model.expansion = ConstraintList()
        for k in self._each_link():
            x, most = model.x[k], int(data.max_load[k])
            rows.add(x == quicksum(2**b * model.y[k, b] for b in bits[k]))
            for b in bits[k]:
                rows.add(model.Y[k, b] <= most * model.y[k, b])
                rows.add(model.Y[k, b] <= x)
                rows.add(model.Y[k, b] >= x - most * (1 - model.y[k, b]))
        return [quicksum(2**b * model.Y[k, b] for b in bits[k]) for k in self._each_link()]

    def _add_worst_case(self, name: str, weight: Floats, owner: Ints, owners: int) -> tuple[Any, list[Any]]:
        """The dual of max Σ weight·x·g: Γβ + Σ κξ with β + ξ ≥ weight·x. Returns β and each link's κξ."""
        block = Block(concrete=True)
        self.model.add_component(name, block)
        big_m = weight * self._data.max_load
        block.beta = Var(range(owners), within=NonNegativeReals)
        block.xi = Var(self._links, bounds=lambda _, k: (0, big_m[k]))
        block.product = Var(self._links, self._levels, within=NonNegativeReals)
        block.rows = ConstraintList()
        remaining = self._standard_remainder if self._formulation == "rddu" else self._enhanced_remainder
        terms = []
        for k in self._each_link():
            block.rows.add(block.beta[owner[k]] + block.xi[k] >= weight[k] * self.model.x[k])
            terms.append(remaining(block, k, big_m[k]))
        return block.beta, terms

    def _standard_remainder(self, block: Any, k: int, big_m: float) -> Any:
        """RDDU: κξ = ξ − Σ γT, where T = t·ξ by all its McCormick rows."""
        xi, impact = block.xi[k], 1 - self._data.exposure[k]
        for r in self._levels:
            product, chosen = block.product[k, r], self.model.t[k, r]
            block.rows.add(product <= big_m * chosen)
            block.rows.add(product <= xi)
            block.rows.add(product >= xi - big_m * (1 - chosen))
        return xi - quicksum(impact[r] * block.product[k, r] for r in self._levels)

    def _enhanced_remainder(self, block: Any, k: int, big_m: float) -> Any:
        """e-RDDU: κξ = (1 − Σγ)ξ + ΣV, where V ≥ γξ − M·t. The factor may be negative, and must not be clamped."""
        xi, impact = block.xi[k], 1 - self._data.exposure[k]
        for r in self._levels:
            block.rows.add(block.product[k, r] >= impact[r] * xi - impact[r] * big_m * self.model.t[k, r])
        return (1 - impact[1:].sum()) * xi + quicksum(block.product[k, r] for r in self._levels)

    def _certain_delay(self, k: int, square: list[Any]) -> Any:
        data = self._data
        return data.min_delay[k] * self.model.x[k] + data.deviation[k] * data.load_impact[k] * square[k]

    def _add_delay_limits(self, square: list[Any]) -> None:
        """Σ_j (d̄x + d̂ux²) + Γβ + Σ_j κξ ≤ Δλ for each AP, each with a worst case of its own."""
        data = self._data
        beta, spikes = self._add_worst_case("ap_worst_case", data.deviation, data.link_ap, data.ap_count)
        self.model.delay = ConstraintList()
        for ap in np.unique(data.link_ap):
            self._clock.check()
            delay = quicksum(self._certain_delay(k, square) + spikes[k] for k in self._links_of(ap))
            self.model.delay.add(delay + data.uncertainty_budget * beta[ap] <= self._problem.delay_allowance[ap])

    def _add_objective(self, square: list[Any]) -> None:
        """Ψ Σ h t + Σ s w + ρ Σ (d̄x + d̂ux²) + Γβ + Σ κξ."""
        model, data = self.model, self._data
        weight = data.delay_penalty * data.deviation
        beta, spikes = self._add_worst_case("worst_case", weight, np.zeros(data.link_count, np.int64), 1)
        unmet = quicksum(data.unmet_penalty[ap] * model.w[ap] for ap in range(data.ap_count))
        delay = quicksum(data.delay_penalty * self._certain_delay(k, square) + spikes[k] for k in self._each_link())
        model.cost = Objective(expr=self._payment() + unmet + delay + data.uncertainty_budget * beta[0])
