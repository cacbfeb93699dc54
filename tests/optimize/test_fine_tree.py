"""The compiled tree on its own: the coarse search, which it can fall back on, would hide its mistakes."""

import math
from dataclasses import replace

import numpy as np
import pytest

from edgeplanner import WarmStart, generate_case, solve
from edgeplanner.optimize import clock
from edgeplanner.optimize.decomposition.fine import heuristics, nodes, search
from tests.optimize.test_against_enumeration import check
from tests.optimize.tiny import FLAVOURS, enumerated_optimum, tiny_case

GAP = 1e-5


@pytest.fixture
def alone(monkeypatch):
    monkeypatch.setattr(search, "Search", lambda *_: pytest.fail("The fine tree left its proof unfinished."))


def binding_case(aps=14, ens=5, seed=0):
    return generate_case(aps, ens, links_per_ap=4, seed=seed, tight_budget=True)


@pytest.mark.parametrize("flavour", FLAVOURS)
def test_equals_enumeration_with_and_without_listed_columns(flavour, alone, monkeypatch):
    most_listed = nodes._MOST_LISTED
    for seed in range(20, 30):
        case = tiny_case(seed, flavour)
        optimum = enumerated_optimum(case)
        for listed in (most_listed, 0):
            monkeypatch.setattr(nodes, "_MOST_LISTED", listed)
            reports = []
            check(solve(case, gap=GAP, on_progress=reports.append), optimum, GAP)
            assert all((report.lower_bound or 0) <= optimum + 1e-6 for report in reports)


@pytest.mark.parametrize("flavour", ["rules", "max-links", "purchase-life", "fractional-gamma"])
def test_a_warm_plan_within_another_equals_enumeration(flavour, alone):
    restricted = 0
    for seed in range(10):
        case, warm = tiny_case(seed, flavour).with_settings(delay_penalty=1), WarmStart()
        if approved := solve(case.with_settings(cost_scale=2, budget=5), gap=GAP, warm_start=warm).plan:
            cheaper = case.with_settings(cost_scale=0.3)
            best_within, best = enumerated_optimum(cheaper.within(approved)), enumerated_optimum(cheaper)
            check(solve(cheaper, gap=GAP, within=approved, warm_start=warm), best_within, GAP)
            check(solve(cheaper, gap=GAP, warm_start=warm), best, GAP)
            restricted += best_within > best
    assert restricted


@pytest.mark.parametrize("settings", [{}, {"max_links": 2}, {"purchase_life": 3, "Gamma": 4.5}])
def test_neither_tree_has_a_plan_below_the_others_bound(settings, alone):
    case = binding_case(8, 4).with_settings(**settings)
    fine = solve(case, gap=GAP)
    coarse = solve(case)
    assert (fine.status, fine.evaluation.breaches) == ("optimal", ())
    assert max(fine.lower_bound, coarse.lower_bound) <= min(fine.cost, coarse.cost) * (1 + 1e-7)


def test_planning_by_districts_reaches_the_same_optimum(alone, monkeypatch):
    case = binding_case(30, 10)
    usual = solve(case, settle=True)
    monkeypatch.setattr(heuristics, "_LARGE_APS", 0)
    monkeypatch.setattr("edgeplanner.optimize.decomposition.fine.districts._DISTRICT_APS", 8)
    by_districts = solve(case, settle=True)
    assert by_districts.evaluation.breaches == ()
    assert max(usual.lower_bound, by_districts.lower_bound) <= min(usual.cost, by_districts.cost)
    assert by_districts.gap <= 1e-4


def test_settling_stops_at_the_same_plan_on_a_slower_machine(monkeypatch):
    case = binding_case(30, 10)
    monkeypatch.setattr(search, "_MOST_WORK", 1e7)
    usual = solve(case, settle=True)
    ticks = iter(np.arange(10**6) * 60.0)
    monkeypatch.setattr(clock, "time", type("Slow", (), {"perf_counter": lambda: next(ticks)}))
    slow = solve(replace(case), settle=True, on_progress=lambda _: None)
    assert 1e-4 < usual.gap <= 0.002
    assert (slow.settled, slow.plan, slow.lower_bound) == (True, usual.plan, usual.lower_bound)


def test_a_time_limit_at_any_node_leaves_a_valid_bound(monkeypatch):
    case = binding_case()
    best = solve(case, gap=GAP).cost
    statuses = set()
    for limit in (0, 3, 10, 30, 100, 300):
        ticks = iter(range(10**6))
        monkeypatch.setattr(clock, "time", type("Counted", (), {"perf_counter": ticks.__next__}))
        result = solve(case, gap=GAP, time_limit=limit)
        statuses.add(result.status)
        assert result.seconds <= limit + 10
        assert result.lower_bound <= best <= (result.cost or math.inf) * (1 + GAP)
    assert {"no_plan", "feasible"} <= statuses
