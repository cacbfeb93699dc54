"""The fast method on cases too large to enumerate."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edgeplanner import Case, InputError, Site, WarmStart, evaluate, generate_case, load_case, solve
from edgeplanner.optimize.clock import Clock, OutOfTime
from edgeplanner.optimize.decomposition import search
from edgeplanner.optimize.decomposition.spike_cost import beta_range
from edgeplanner.optimize.formulations.restricted import RestrictedModel
from edgeplanner.optimize.milp import solve_milp
from edgeplanner.optimize.problem import Problem

GAP = 0.002


def in_other_money(case, factor):
    sites = tuple(replace(site, unmet_penalty=site.unmet_penalty * factor) for site in case.sites)
    links = tuple(replace(link, costs=tuple(cost * factor for cost in link.costs)) for link in case.links)
    old = case.parameters
    return Case(sites, links, replace(old, budget=old.budget * factor, delay_penalty=old.delay_penalty * factor))


def crowded_case(seed):
    """No load effect and little spare capacity: the relaxation is weak, so cuts and branches are needed."""
    draw, case = random.Random(seed), generate_case(4, 3, seed=seed)
    room = sum(ap.demand // 4 for ap in case.aps) / 3
    sites = tuple(replace(s, demand=s.demand // 4, capacity=int(room + 3 * draw.random() + 1)) for s in case.sites)
    links = tuple(replace(link, max_deviation_ms=3 * link.max_deviation_ms) for link in case.links)
    return Case(sites, links).with_settings(u=0, B=draw.choice([4, 7, 50]), Gamma=draw.choice([2, 20]), Delta=30)


@pytest.mark.parametrize("seed", range(12))
def test_cuts_and_branches_agree_with_one_whole_milp(seed, monkeypatch):
    monkeypatch.setattr(search, "_FIRST_FINISH_SIZE", -1)
    case = crowded_case(seed)
    problem = Problem.of(case.arrays, rescale=False)
    whole = RestrictedModel(problem, problem.choices, beta_range(problem.data), Clock(), all_secants=True)
    optimum = solve_milp(whole.model, gap=0, time_limit=None).objective
    result = solve(case, gap=1e-5)
    assert result.cost == pytest.approx(optimum, rel=2e-5)
    assert result.lower_bound <= optimum * (1 + 1e-6)


@settings(max_examples=8)
@given(st.integers(0, 1000))
def test_cost_never_rises_with_budget_nor_falls_with_uncertainty(seed):
    case = generate_case(8, 5, seed=seed).with_settings(max_delay_ms=40, delay_penalty=0.3)
    by_budget = [solve(case.with_settings(budget=budget)).cost for budget in (0, 3, 12, 100)]
    by_gamma = [solve(case.with_settings(uncertainty_budget=gamma)).cost for gamma in (30, 7, 2.5, 0.5, 0)]
    for costs in (by_budget, by_gamma):
        assert all(later * (1 - GAP) <= earlier for earlier, later in pairwise(costs))
        assert costs[-1] < costs[0]


@pytest.mark.parametrize("factor", [1, 1e-3, 1e6])
def test_the_same_case_in_any_money_gives_the_same_plan(factor):
    case = generate_case(20, 10, seed=3).with_settings(budget=9)
    usual, scaled = solve(case), solve(in_other_money(case, factor))
    assert scaled.plan == usual.plan
    assert scaled.cost == pytest.approx(usual.cost * factor, rel=1e-9)
    assert scaled.status == "optimal"


def test_finer_units_cost_no_more():
    case = generate_case(12, 6, seed=1)
    sites = tuple(
        replace(s, demand=s.demand * 1000, capacity=s.capacity * 1000, unmet_penalty=s.unmet_penalty / 1000)
        for s in case.sites
    )
    coarse, fine = solve(case), solve(replace(case, sites=sites).with_settings(u=1e-4, rho=1e-4))
    assert fine.status == "optimal"
    assert 0.98 * coarse.cost < fine.lower_bound <= coarse.cost


@pytest.mark.parametrize("gamma", [0.7, 2, 15])
def test_binding_delay_limits_are_kept_and_cost_something(gamma):
    loose = generate_case(12, 6, seed=5).with_settings(uncertainty_budget=gamma, max_delay_ms=1000, cost_scale=3)
    free = solve(loose, gap=1e-4)
    limit = 0.97 * free.evaluation.ap_worst_delay_ms.max()
    tight = solve(loose.with_settings(max_delay_ms=limit))
    assert tight.status == "optimal"
    assert tight.evaluation.ap_worst_delay_ms.max() <= limit + 1e-6
    assert tight.cost > free.lower_bound


def test_warm_and_cold_agree_within_the_gap():
    case, state = generate_case(20, 10, seed=2), WarmStart()
    edits = [
        {},
        {"budget": 12},
        {"budget": 20},
        {"Gamma": 20},
        {"Gamma": 4},
        {"rho": 0.3},
        {"Psi": 0.5},
        {"impact_3": 0.6},
    ]
    for edit in [*edits, {"aps": 15}]:
        case = case.with_settings(**edit)
        warm, cold = solve(case, warm_start=state), solve(case)
        assert warm.status == "optimal"
        assert warm.lower_bound <= cold.cost
        assert cold.lower_bound <= warm.cost


def test_the_showcase_closes_with_no_load_effect():
    assert solve(load_case("americas").with_settings(load_impact=0), time_limit=60).status == "optimal"


def test_the_showcase_closes_on_the_least_budget_that_its_limits_allow():
    case = load_case("americas").with_settings(max_delay_ms=14)
    assert solve(solve(case).repair.apply(case), time_limit=60).status == "optimal"


@pytest.mark.parametrize("method", ["fast", "e-rddu"])
def test_stopping_early_keeps_the_best_plan_and_its_true_gap(method):
    case, reports = generate_case(6, 4).with_settings(budget=4), []

    def stop_at_the_first_plan(progress):
        reports.append(progress)
        if progress.plan is not None:
            raise OutOfTime

    result = solve(case, method, gap=0, on_progress=stop_at_the_first_plan)
    assert (result.status, result.plan) == ("feasible", reports[-1].plan)
    assert reports[-1].cost == pytest.approx(evaluate(case, result.plan).cost)
    assert result.lower_bound <= solve(case, gap=0).cost
    assert result.gap == 1 - result.lower_bound / result.cost > 0


@pytest.mark.parametrize("method", ["fast", "e-rddu", "rddu"])
def test_no_time_gives_no_plan(method):
    result = solve(generate_case(6, 4), method, time_limit=0)
    assert (result.status, result.cost, result.gap) == ("no_plan", None, None)


@pytest.mark.parametrize("method", ["fast", "e-rddu", "rddu"])
def test_cases_with_nothing_to_decide(method):
    assert solve(Case((), ()), method).cost == 0
    lonely = Site("A", "", "ap", 0, 0, demand=4, unmet_penalty=2, max_unmet_share=1)
    assert solve(Case((lonely,), ()), method).cost == 8


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "quick"}, "no method 'quick'"),
        ({"gap": float("nan")}, "gap cannot be nan"),
        ({"time_limit": -1}, "time limit cannot be -1"),
        ({"method": "e-rddu", "solver": "nonesuch"}, "cannot find the solver 'nonesuch'"),
    ],
)
def test_bad_requests_are_named(options, words):
    with pytest.raises(InputError, match=words):
        solve(generate_case(2, 2), **options)


def test_sizes_past_the_limits_are_refused():
    many = Case(tuple(Site(f"A{i}", "", "ap", 0, 0) for i in range(5001)), ())
    with pytest.raises(InputError, match="at most 5,000 access points"):
        solve(many)
    with pytest.raises(InputError, match="demands up to 10,000,000"):
        solve(generate_case(2, 2).with_settings(demand_scale=1e6))
    with pytest.raises(InputError, match="at most 2,000,000 links"):
        generate_case(100_000, 100_000)
