"""The plain MILP of a case with segments: each AP's workload on an item is split by level, so κ needs no big-M."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.formulations.decisions import DecisionModel
from edgeplanner.optimize.problem import Problem
from edgeplanner.optimize.pyomo_names import ConstraintList, NonNegativeReals, Objective, Var, VarList, quicksum
from edgeplanner.optimize.secants import secant


class SplitLevelModel(DecisionModel):
    def __init__(self, problem: Problem, clock: Clock) -> None:
        super().__init__(problem, "split_levels", clock)
        model, data = self.model, self._data
        model.part, model.xi = VarList(within=NonNegativeReals), VarList(within=NonNegativeReals)
        model.beta, model.ap_beta = Var(within=NonNegativeReals), Var(range(data.ap_count), within=NonNegativeReals)
        model.split, model.excess = ConstraintList(), ConstraintList()
        square = self._add_squares()

        ap_spikes = [[data.uncertainty_budget * model.ap_beta[ap]] for ap in range(data.ap_count)]
        across: dict[tuple[int, int], list[Any]] = defaultdict(list)
        for ap, item, amount, most in self._in_time(self._ap_loads()):
            for level, part in self._split(item, amount, most).items():
                ap_spikes[ap].append(self._excess(item, level, part, model.ap_beta[ap]))
                across[item, level].append(part)
        self._limit_delays(square, [quicksum(terms) for terms in ap_spikes])
        spikes = quicksum(self._excess(*choice, quicksum(parts), model.beta) for choice, parts in across.items())
        worst_case = data.delay_penalty * (data.uncertainty_budget * model.beta + spikes)
        model.cost = Objective(expr=self._certain_cost(square) + worst_case)

    def _add_squares(self) -> list[Any]:
        model, data = self.model, self._data
        model.square, model.secants = Var(self._links, within=NonNegativeReals), ConstraintList()
        for k in self._in_time(np.flatnonzero(data.link_deviation * data.load_impact).tolist()):
            for slope, intercept in map(secant, range(data.max_load[k])):
                model.secants.add(model.square[k] >= slope * model.x[k] + intercept)
        return [model.square[k] for k in self._links]

    def _split(self, item: int, amount: Any, most: int) -> dict[int, Any]:
        """X = Σ_r X_r, with X_r ≤ most·t_r."""
        model, levels = self.model, np.flatnonzero(self._data.allowed[item]).tolist()
        if len(levels) == 1:
            return {levels[0]: amount}
        parts = {level: model.part.add() for level in levels}
        model.split.add(quicksum(parts.values()) == amount)
        for level, part in parts.items():
            chosen = model.t[item, level] if level else 1 - quicksum(model.t[item, r] for r in self._levels)
            model.split.add(part <= most * chosen)
        return parts

    def _excess(self, item: int, level: int, amount: Any, threshold: Any) -> Any:
        """κ (d̂X − β)⁺."""
        xi = self.model.xi.add()
        self.model.excess.add(xi + threshold >= self._data.deviation[item] * amount)
        return self._data.exposure[item, level] * xi
