"""e-RDDU on a few surviving choices and a range of β, with secant rows for x² and no big-M.

Each open (link, level) has a switch t and a workload x of its own, so κ is a constant beside its ξ.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from edgeplanner.domain.arrays import Ints
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.formulations.restricted_size import MAX_SECANTS
from edgeplanner.optimize.problem import Choices, Problem
from edgeplanner.optimize.pyomo_names import (
    Binary,
    ConcreteModel,
    ConstraintList,
    LinearExpression,
    MonomialTermExpression,
    NonNegativeIntegers,
    Objective,
    VarList,
)
from edgeplanner.optimize.secants import secant

# A linear expression as (coefficient, variable) pairs, where None stands for the constant 1.
Terms = list[tuple[float, Any]]


@dataclass
class _Option:
    link: int
    level: int
    low: int
    high: int
    switch: Any  # None if it is the link's only option
    load: Terms
    square: Terms


class RestrictedModel:
    """Its optimum is a lower bound on the plans within the choices and the range. It is their optimum too, unless a
    wide range of workloads got only some of its secants: `tighten` adds the missing ones."""

    def __init__(
        self,
        problem: Problem,
        choices: Choices,
        beta_range: tuple[float, float],
        clock: Clock,
        *,
        all_secants: bool = False,
    ) -> None:
        self._most_secants = math.inf if all_secants else MAX_SECANTS
        self._problem, self._data, self._choices, self._beta_range = problem, problem.data, choices, beta_range
        model = self.model = ConcreteModel()
        model.switches, model.loads, model.reals = (
            VarList(within=Binary),
            VarList(within=NonNegativeIntegers),
            VarList(),
        )
        model.rows = ConstraintList()
        self.contradictory = False
        self._options: list[_Option] = []
        self._secants: set[tuple[int, int, int]] = set()
        self._beta = self._real(*beta_range)
        self._cost: Terms = [(problem.fixed_payment, None), (self._data.uncertainty_budget, self._beta)]
        for ap in range(self._data.ap_count):
            clock.check()
            links = range(problem.first_link[ap], problem.first_link[ap + 1])
            options = [option for link in links for option in self._add_link(link, choices)]
            self._add_ap(ap, options)
            self._options += options
        self._add_shared_limits()
        model.cost = Objective(expr=_expression(self._cost))

    def read_plan(self) -> tuple[Ints, Ints]:
        levels, workloads = self._data.base_level.copy(), np.zeros(self._data.link_count, np.int64)
        for option in self._options:
            if load := round(_value(option.load)):
                levels[option.link], workloads[option.link] = option.level, load
        return levels, workloads

    def set_start(self, levels: Ints, workloads: Ints) -> bool:
        """Put the plan in the integer variables, if it is within the choices."""
        chosen = (np.arange(len(levels)), levels)
        if not ((self._choices.low[chosen] <= workloads) & (workloads <= self._choices.high[chosen])).all():
            return False
        for option in self._options:
            on = int(levels[option.link] == option.level and option.low <= workloads[option.link] <= option.high)
            if option.switch is not None:
                option.switch.set_value(on)
            if option.low < option.high:
                option.load[0][1].set_value(int(workloads[option.link]) * on)
        return True

    def tighten(self) -> bool:
        """Add secants at the solution's workloads, where x² is too low. Returns whether there was any to add."""
        before = len(self._secants)
        for option in self._options:
            load = round(_value(option.load))
            if option.square and load and option.high - option.low > MAX_SECANTS:
                self._add_secants(option, (load - 1, load))
        return len(self._secants) > before

    def make_infeasible(self) -> None:
        """A contradiction among constants makes no row, so a file needs one that says so."""
        self._require(None, [(1, self._beta)], -1)

    def _real(self, low: float = 0.0, high: float | None = None) -> Any:
        variable = self.model.reals.add()
        variable.bounds = (low, high)
        return variable

    def _require(self, low: float | None, terms: Terms, high: float | None) -> None:
        if low is not None and high is not None and low > high:
            self.contradictory = True
        elif any(variable is not None and factor for factor, variable in terms):
            self.model.rows.add((low, _expression(terms), high))
        else:
            constant = sum(factor for factor, _ in terms)
            self.contradictory |= (low is not None and constant < low) or (high is not None and constant > high)

    def _add_link(self, link: int, choices: Choices) -> list[_Option]:
        """Σ t = 1, and low·t ≤ x ≤ high·t."""
        ranges = [
            (level, low, high)
            for level, (low, high) in enumerate(
                zip(choices.low[link].tolist(), choices.high[link].tolist(), strict=True)
            )
            if low <= high
        ]
        if self._problem.counts_links[self._data.link_ap[link]]:
            # An idle link is an option of its own, so that the switches of the others count the links in use.
            idle = [(level, 0, 0) for level, low, _ in ranges if low == 0]
            ranges = idle + [(level, max(low, 1), high) for level, low, high in ranges if high > 0]
        self.contradictory |= not ranges
        options = []
        for level, low, high in ranges:
            switch = self.model.switches.add() if len(ranges) > 1 else None
            option = _Option(link, level, low, high, switch, [(low, switch)], [(low * low, switch)])
            if low < high:
                self._add_workload(option)
            if high > 0 or switch is not None:
                options.append(option)
        if len(ranges) > 1:
            self._require(1, [(1, option.switch) for option in options], 1)
        return options

    def _add_workload(self, option: _Option) -> None:
        low, high, switch = option.low, option.high, option.switch
        load = self.model.loads.add()
        load.bounds = (low if switch is None else 0, high)
        option.load, option.square = [(1, load)], []
        if switch is not None:
            self._require(None, [(1, load), (-high, switch)], 0)
            if low:
                self._require(0, [(1, load), (-low, switch)], None)
        if self._data.deviation[option.link] * self._data.load_impact[option.link] > 0:
            # The variable is x² / high, which keeps the rows' coefficients near 1 for any size of unit.
            option.square = [(high, self._real())]
            self._add_secants(
                option, np.linspace(low, high - 1, int(min(high - low, self._most_secants))).round().tolist()
            )

    def _add_secants(self, option: _Option, points: Iterable[float]) -> None:
        """x² ≥ (2k + 1)x − k(k + 1)t, which is exact at k and k + 1."""
        for k in map(int, points):
            if (option.link, option.level, k) not in self._secants:
                self._secants.add((option.link, option.level, k))
                slope, intercept = secant(k)
                terms = [*option.square, *_times(-slope, option.load), (-intercept, option.switch)]
                self._require(0, _times(1 / option.high, terms), None)

    def _excess(self, option: _Option, weight: float, threshold: Any, low: float, high: float) -> Terms:
        """κ(weight·x − threshold)⁺ for a threshold between low and high. It is 0 while the option is off."""
        exposure = self._data.exposure[option.link, option.level]
        if exposure == 0 or weight * option.high <= low:
            return []
        weighed = _times(weight, option.load)
        if weight * option.low >= high and (low == high or option.switch is None):
            return _times(exposure, [*weighed, (-low, option.switch) if low == high else (-1, threshold)])
        excess = self._real()
        unpaid = [(1, excess), *_times(-1, weighed)]
        if low < high:
            self._require(low, [*unpaid, (low, option.switch), (1, threshold)], None)
        if low == high or option.switch is not None:
            self._require(0, [*unpaid, (high, option.switch)], None)
        return [(exposure, excess)]

    def _add_ap(self, ap: int, options: list[_Option]) -> None:
        """Its demand, its limits on links and on delay, and its part of the cost."""
        data = self._data
        served = [term for option in options for term in option.load]
        self._require(int(data.min_served[ap]), served, int(data.max_served[ap]))
        if self._problem.counts_links[ap]:
            self._require(None, [(1, option.switch) for option in options if option.low], int(data.max_links[ap]))
        delay: Terms = []
        for option in options:
            link = option.link
            delay += _times(data.min_delay[link], option.load)
            delay += _times(data.deviation[link] * data.load_impact[link], option.square)
            self._cost.append((self._problem.extra_price[link, option.level], option.switch))
            self._cost += self._excess(option, data.delay_penalty * data.deviation[link], self._beta, *self._beta_range)
        self._cost += _times(data.delay_penalty, delay)
        self._cost += _times(data.unmet_penalty[ap], [(data.demand[ap], None), *_times(-1, served)])
        self._add_delay_limit(ap, options, delay)

    def _add_delay_limit(self, ap: int, options: list[_Option], certain_delay: Terms) -> None:
        """Σ (d̄x + d̂ux²) + Γθ + Σ κ(d̂x − θ)⁺ ≤ Δλ, unless even the worst choices keep it."""
        data, allowance = self._data, float(self._problem.delay_allowance[ap])
        worst: dict[int, float] = defaultdict(float)
        exposed: dict[int, float] = defaultdict(float)
        for option in options:
            link, exposure = option.link, data.exposure[option.link, option.level]
            swing = min(exposure, data.uncertainty_budget) + data.load_impact[link] * option.high
            worst[link] = max(worst[link], option.high * (data.min_delay[link] + data.deviation[link] * swing))
            exposed[link] = max(exposed[link], exposure if option.high else 0)
        if sum(worst.values()) <= allowance:
            return
        delay = list(certain_delay)
        if data.uncertainty_budget > 0:
            covered = sum(exposed.values()) <= data.uncertainty_budget
            top = 0.0 if covered else max(data.deviation[option.link] * option.high for option in options)
            theta = self._real(0, top)
            delay.append((data.uncertainty_budget, theta))
            for option in options:
                delay += self._excess(option, data.deviation[option.link], theta, 0.0, top)
        self._require(None, delay, allowance)

    def _add_shared_limits(self) -> None:
        """Σ_i x ≤ C for each EN, and Ψ Σ h t ≤ B."""
        data, problem = self._data, self._problem
        hosted: dict[int, Terms] = defaultdict(list)
        for option in self._options:
            hosted[data.link_en[option.link]] += option.load
        for en, terms in hosted.items():
            if math.isfinite(problem.overflow_price):
                overflow = self.model.loads.add()
                terms.append((-1, overflow))
                self._cost.append((problem.overflow_price, overflow))
            self._require(None, terms, int(data.capacity[en]))
        payment = [(problem.extra_price[option.link, option.level], option.switch) for option in self._options]
        # Scaled up, so that a solver's tolerance cannot buy a level that the budget does not cover.
        scale = 100 / max((price for price, _ in payment if price > 0), default=1.0)
        self._require(None, _times(scale, payment), scale * problem.free_budget)


def _times(factor: float, terms: Terms) -> Terms:
    return [(factor * coefficient, variable) for coefficient, variable in terms]


def _expression(terms: Terms) -> Any:
    constant = float(sum(factor for factor, variable in terms if variable is None))
    products = (
        MonomialTermExpression((float(factor), variable))
        for factor, variable in terms
        if variable is not None and factor
    )
    return LinearExpression([constant, *products])


def _value(terms: Terms) -> float:
    return sum(factor * (1 if variable is None else variable.value or 0) for factor, variable in terms)
