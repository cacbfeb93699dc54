"""The paper's RDDU and e-RDDU, row for row, with its misprints corrected and the tightest valid big-M values.

A segment enters each worst case as a link does, weighed by the workload across it.
"""

from __future__ import annotations

from typing import Any

from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.formulations.decisions import DecisionModel, Load
from edgeplanner.optimize.problem import Problem
from edgeplanner.optimize.pyomo_names import Binary, Block, ConstraintList, NonNegativeReals, Objective, Var, quicksum


class PublishedModel(DecisionModel):
    """The formulation is `e-rddu`, `rddu` or `quadratic`."""

    def __init__(self, problem: Problem, formulation: str, clock: Clock) -> None:
        super().__init__(problem, formulation, clock)
        self._formulation = formulation
        square = self._add_squares()
        self._add_delay_limits(square)
        self._add_objective(square)

    def _add_squares(self) -> list[Any]:
        """x = Σ 2^b y and x² = Σ 2^b Y, where Y = y·x by its McCormick rows."""
        model, data = self.model, self._data
        if self._formulation == "quadratic":
            return [model.x[k] ** 2 for k in self._links]
        bits = [range(int(most).bit_length()) for most in data.max_load]
        digits = [(k, b) for k in self._links for b in bits[k]]
        model.y, model.Y = Var(digits, within=Binary), Var(digits, within=NonNegativeReals)
        rows = model.expansion = ConstraintList()
        for k in self._in_time(self._links):
            x, most = model.x[k], int(data.max_load[k])
            rows.add(x == quicksum(2**b * model.y[k, b] for b in bits[k]))
            for b in bits[k]:
                rows.add(model.Y[k, b] <= most * model.y[k, b])
                rows.add(model.Y[k, b] <= x)
                rows.add(model.Y[k, b] >= x - most * (1 - model.y[k, b]))
        return [quicksum(2**b * model.Y[k, b] for b in bits[k]) for k in self._in_time(self._links)]

    def _add_worst_case(self, name: str, factor: float, loads: list[Load], owners: int) -> list[Any]:
        """The dual of max Σ factor·d̂·X·g, for each owner: Γβ + Σ κξ with β + ξ ≥ factor·d̂·X."""
        block, data = Block(concrete=True), self._data
        self.model.add_component(name, block)
        big_m = [factor * data.deviation[load.item] * load.most for load in loads]
        block.beta = Var(range(owners), within=NonNegativeReals)
        block.xi = Var(range(len(loads)), bounds=lambda _, n: (0, big_m[n]))
        block.product = Var(range(len(loads)), self._levels, within=NonNegativeReals)
        block.rows = ConstraintList()
        remaining = self._standard_remainder if self._formulation == "rddu" else self._enhanced_remainder
        terms: list[list[Any]] = [[] for _ in range(owners)]
        for n, load in self._in_time(enumerate(loads)):
            block.rows.add(block.beta[load.owner] + block.xi[n] >= factor * data.deviation[load.item] * load.amount)
            terms[load.owner].append(remaining(block, n, load.item, big_m[n]))
        return [quicksum(own) + data.uncertainty_budget * block.beta[owner] for owner, own in enumerate(terms)]

    def _standard_remainder(self, block: Any, n: int, item: int, big_m: float) -> Any:
        """RDDU: κξ = ξ − Σ γT, where T = t·ξ by all its McCormick rows."""
        xi, impact = block.xi[n], 1 - self._data.exposure[item]
        for r in self._levels:
            product, chosen = block.product[n, r], self.model.t[item, r]
            block.rows.add(product <= big_m * chosen)
            block.rows.add(product <= xi)
            block.rows.add(product >= xi - big_m * (1 - chosen))
        return xi - quicksum(impact[r] * block.product[n, r] for r in self._levels)

    def _enhanced_remainder(self, block: Any, n: int, item: int, big_m: float) -> Any:
        """e-RDDU: κξ = (1 − Σγ)ξ + ΣV, where V ≥ γξ − M·t. The factor may be negative, and must not be clamped."""
        xi, impact = block.xi[n], 1 - self._data.exposure[item]
        for r in self._levels:
            block.rows.add(block.product[n, r] >= impact[r] * xi - impact[r] * big_m * self.model.t[item, r])
        return (1 - impact[1:].sum()) * xi + quicksum(block.product[n, r] for r in self._levels)

    def _add_delay_limits(self, square: list[Any]) -> None:
        """Σ_j (d̄x + d̂ux²) + Γβ + Σ κξ ≤ Δλ for each AP, each with a worst case of its own."""
        self._limit_delays(square, self._add_worst_case("ap_worst_case", 1.0, self._ap_loads(), self._data.ap_count))

    def _add_objective(self, square: list[Any]) -> None:
        """Ψ Σ h t + Σ s w + ρ Σ (d̄x + d̂ux²) + Γβ + Σ κξ."""
        (spikes,) = self._add_worst_case("worst_case", self._data.delay_penalty, self._item_loads(), 1)
        self.model.cost = Objective(expr=self._certain_cost(square) + spikes)
