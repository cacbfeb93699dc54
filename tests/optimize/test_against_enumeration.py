import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edgeplanner import WarmStart, solve
from edgeplanner.optimize.decomposition import pricing, search
from tests.optimize.tiny import FLAVOURS, enumerated_optimum, tiny_case

tiny_cases = st.builds(tiny_case, st.integers(0, 10**6), st.sampled_from(FLAVOURS))


def check(result, optimum, gap=0.0):
    if optimum == math.inf:
        assert (result.status, result.plan) == ("infeasible", None)
        assert result.reasons
        return
    assert result.status == "optimal"
    assert result.evaluation.breaches == ()
    assert result.lower_bound <= optimum * (1 + 1e-7) + 1e-9
    assert optimum - 1e-9 <= result.cost <= optimum / (1 - gap - 1e-6) + 1e-9
    assert result.gap <= gap


@pytest.mark.parametrize("method", ["fast", "e-rddu", "rddu"])
@pytest.mark.parametrize("flavour", FLAVOURS)
def test_gap_zero_equals_enumeration(flavour, method):
    for seed in range(6):
        case = tiny_case(seed, flavour)
        check(solve(case, method, gap=0), enumerated_optimum(case))


def test_the_seeds_hold_both_feasible_and_infeasible_cases():
    optima = [enumerated_optimum(tiny_case(seed, flavour)) for flavour in FLAVOURS for seed in range(6)]
    assert 5 <= optima.count(math.inf) <= 25


@settings(max_examples=80)
@given(tiny_cases, st.sampled_from([0, 0.002, 0.05, 0.3]))
def test_no_bound_passes_the_optimum_at_any_moment(case, gap):
    optimum, reports = enumerated_optimum(case), []
    check(solve(case, gap=gap, on_progress=reports.append), optimum, gap)
    assert all((report.lower_bound or 0) <= optimum + 1e-6 for report in reports)


def test_the_tree_alone_is_exact(monkeypatch):
    monkeypatch.setattr(search, "_FIRST_FINISH_SIZE", -1)
    for flavour in FLAVOURS:
        for seed in range(10, 18):
            case = tiny_case(seed, flavour)
            check(solve(case, gap=1e-5), enumerated_optimum(case), 1e-5)


def test_the_exact_finish_takes_over_where_pricing_gives_up(monkeypatch):
    monkeypatch.setattr(pricing.Pricer, "deepen", lambda *_: None)
    monkeypatch.setattr(pricing, "_QUICK_NODES", 0)
    for seed in range(12):
        case = tiny_case(seed, "tight-delay")
        check(solve(case, time_limit=20), enumerated_optimum(case), 0.002)


edits = st.one_of(
    st.tuples(st.sampled_from(["budget", "uncertainty_budget", "cost_scale"]), st.sampled_from([0, 0.5, 1, 2.5, 6])),
    st.tuples(st.sampled_from(["delay_penalty", "impact_1", "max_unmet_share"]), st.sampled_from([0, 0.3, 0.4, 1])),
    st.tuples(st.sampled_from(["max_links", "purchase_life"]), st.sampled_from([1, 2, 3])),
    st.tuples(st.just("max_delay_ms"), st.sampled_from([6, 9, 20])),
)


@settings(max_examples=60)
@given(tiny_cases, st.lists(edits, min_size=1, max_size=4))
def test_warm_solves_equal_enumeration(case, run_of_edits):
    state = WarmStart()
    solve(case, warm_start=state)
    for name, value in run_of_edits if case.links else ():
        case = case.with_settings(**{name: value})
        check(solve(case, warm_start=state), enumerated_optimum(case), 0.002)


@pytest.mark.parametrize("flavour", ["plain", "rules", "max-links"])
def test_a_plan_within_another_equals_enumeration_and_leaves_a_sound_warm_start(flavour):
    restricted = 0
    for seed in range(10):
        case, warm = tiny_case(seed, flavour).with_settings(delay_penalty=1), WarmStart()
        if (approved := solve(case.with_settings(cost_scale=2, budget=5), warm_start=warm).plan) is not None:
            cheaper = case.with_settings(cost_scale=0.3)
            best_within, best = enumerated_optimum(cheaper.within(approved)), enumerated_optimum(cheaper)
            check(solve(cheaper, within=approved, warm_start=warm), best_within, 0.002)
            check(solve(cheaper, warm_start=warm), best, 0.002)
            restricted += best_within > best
    assert restricted


def test_a_warm_bound_from_a_small_gamma_holds_for_a_larger_one():
    levels = {"cost_scale": 0.01, "budget": 100, "first_impact": 0.5, "impact_step": 0}
    case = tiny_case(61).with_settings(**levels, Delta=1000, rho=1, unmet_penalty=100, u=0)
    state = WarmStart()
    for edited in (case.with_settings(Gamma=0.5), case.with_settings(Gamma=1)):
        check(solve(edited, warm_start=state), enumerated_optimum(edited), 0.002)


@pytest.mark.parametrize(("seed", "price"), [(547, 1e9), (397, 1e15)])
def test_prices_far_beyond_the_budget(seed, price):
    case = tiny_case(seed, "tight-delay").with_settings(cost_scale=price)
    check(solve(case, gap=0), enumerated_optimum(case))


@given(tiny_cases)
def test_a_repair_makes_the_case_solvable(case):
    tight = case.with_settings(max_delay_ms=5, budget=0.5)
    result = solve(tight)
    assert (result.status == "infeasible") == (enumerated_optimum(tight) == math.inf)
    if result.status == "infeasible":
        assert enumerated_optimum(result.repair.apply(tight)) < math.inf
