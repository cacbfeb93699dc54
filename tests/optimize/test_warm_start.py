"""What a solve leaves for the next must hold for every plan of the edited case, and must save work."""

import random
from copy import copy
from dataclasses import replace

import numpy as np
import pytest

from edgeplanner import Case, Link, Parameters, Site, WarmStart, generate_case, solve
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.decomposition.pricing import Pricer
from edgeplanner.optimize.problem import Problem
from tests.optimize.tiny import FLAVOURS, dual_costs, feasible_plans, tiny_case

PARAMETERS = ("budget", "uncertainty_budget", "delay_penalty", "cost_scale")


def scaled(case, name, factor):
    def times(owner, field):
        value = getattr(owner, field)
        return replace(
            owner, **{field: value * factor if field != "impacts" else tuple(min(1, v * factor) for v in value)}
        )

    if name in PARAMETERS:
        return replace(case, parameters=times(case.parameters, name))
    if name in ("impacts", "max_deviation_ms"):
        return replace(case, links=tuple(times(link, name) for link in case.links))
    return replace(case, sites=tuple(times(site, name) for site in case.sites))


def check_bounds(case, state):
    """Returns whether the lines say anything about any plan."""
    problem, plans = state.pool.problem, list(feasible_plans(case))
    if not plans:
        return False
    unit, costs_at = problem.money_unit, dual_costs(case, plans)
    unspent = problem.data.spendable * unit - np.array([payment for _, payment, _ in plans])
    for line, _ in state.intervals:
        middle = line.part((line.low + line.high) / 2, line.high)
        for beta, dual in ((line.low, line.at_low), (middle.low, middle.at_low), (line.high, line.at_high)):
            least = (costs_at(beta * unit) - dual.budget_price * unspent).min()
            assert dual.bound * unit <= least + 1e-6 * (1 + abs(least))
    return state.bound > 0


@pytest.mark.parametrize("flavour", FLAVOURS)
def test_transferred_bounds_lie_under_every_plan(flavour):
    names, carried = (*PARAMETERS, *PARAMETERS, "impacts", "max_deviation_ms", "unmet_penalty", "max_delay_ms"), 0
    for seed in range(12):
        draw, case, warm = random.Random(seed), tiny_case(seed, flavour), WarmStart()
        for _ in range(6):
            solve(case, warm_start=warm)
            for name in draw.sample(names, draw.choice([1, 1, 2])):
                case = scaled(case, name, draw.choice([0.55, 0.7, 0.9, 1.1, 1.4, 1.7, 10]))
            if warm._state is not None and (moved := warm._state.moved_to(Problem.of(case.arrays), Clock())):
                carried += check_bounds(case, moved)
    assert carried >= 5


def test_a_lower_gamma_does_not_keep_what_a_delay_limit_proved():
    loose = generate_case(6, 4, seed=5).with_settings(Gamma=3, Delta=1000, Psi=5)
    case = loose.with_settings(Delta=0.97 * solve(loose).evaluation.ap_worst_delay_ms.max())
    warm, edited = WarmStart(), case.with_settings(Gamma=1)
    assert solve(case, warm_start=warm).lower_bound > solve(loose).cost
    moved = warm._state.moved_to(Problem.of(edited.arrays), Clock())
    assert 0 < moved.bound * moved.pool.problem.money_unit <= solve(edited, gap=0).cost


def test_a_gamma_below_one_lets_a_link_carry_more():
    ap = Site("A", "", "ap", 0, 0, demand=10, max_delay_ms=6.5, max_unmet_share=1)
    sites, links = (ap, Site("E", "", "en", 1, 1, capacity=10)), (Link("A", "E", 1, 10, 0, (), ()),)
    warm = WarmStart()
    results = [solve(Case(sites, links, Parameters(0, gamma)), warm_start=warm) for gamma in (0.9, 0.5)]
    assert [result.plan.rows[0].workload for result in results] == [6, 10]


@pytest.mark.parametrize("name", PARAMETERS)
@pytest.mark.parametrize("factor", [0.9, 1.1])
def test_a_small_edit_needs_far_fewer_rounds_of_pricing(name, factor, monkeypatch):
    case, warm, rounds, price = generate_case(40, 15, seed=1), WarmStart(), [], Pricer.price
    solve(case, warm_start=warm)
    monkeypatch.setattr(Pricer, "price", lambda *arguments: rounds.append(1) or price(*arguments))

    def rounds_for(start):
        rounds.clear()
        assert solve(scaled(case, name, factor), warm_start=copy(start)).status == "optimal"
        return len(rounds)

    assert rounds_for(warm) <= rounds_for(WarmStart()) / 2
