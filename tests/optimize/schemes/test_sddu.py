import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from edgeplanner import solve
from edgeplanner.domain.generator import generate_case
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.schemes import sddu
from edgeplanner.optimize.schemes.sddu_bound import LagrangianBound
from edgeplanner.optimize.schemes.sddu_model import StochasticModel, draw_severities
from tests.optimize.routing.direct_milp import direct_cost
from tests.optimize.segments import tiny as tiny_with_segments
from tests.optimize.tiny import tiny_case

SCENARIOS = 3


def enumerated_mean_cost(case, severities):
    """Try every workload in every scenario for every choice of levels."""
    data, best = case.arrays, math.inf
    loads = np.array(list(product(*(range(most + 1) for most in data.max_load))), float)
    by_ap, by_en = np.eye(data.ap_count)[data.link_ap], np.eye(data.en_count)[data.link_en]
    unmet = data.demand - loads @ by_ap
    share = np.array([ap.max_unmet_share for ap in case.aps])
    fits = ((unmet >= 0) & (unmet <= share * data.demand + 1e-9)).all(1) & (loads @ by_en <= data.capacity).all(1)
    fits &= ((loads > 0) @ by_ap <= [ap.max_links or math.inf for ap in case.aps]).all(1)
    crosses = np.array([[each.id in link.path for each in case.segments] for link in case.links], float)
    fits &= (loads @ crosses <= [each.capacity or math.inf for each in case.segments]).all(1)
    loads, unmet_cost = loads[fits], unmet[fits] @ data.unmet_penalty
    for choice in product(*map(np.flatnonzero, data.allowed)):
        levels = np.array(choice, int)
        own, shared = np.split(data.deviation * data.exposure_at(levels), [data.link_count])
        spike = own + crosses @ shared + data.link_deviation * data.load_impact * loads
        delays = ((data.min_delay + severities[:, None, None] * spike) * loads) @ by_ap
        allowed = (delays <= data.max_delay_ms * data.demand + 1e-9).all(2)
        costs = np.where(allowed, unmet_cost + data.delay_penalty * delays.sum(2), math.inf)
        if data.payment(levels) <= data.budget + 1e-9:
            best = min(best, data.payment(levels) / data.purchase_life + costs.min(1, initial=math.inf).mean())
    return best


def assert_exact(case, seed):
    severities = draw_severities(SCENARIOS, "uniform", seed)
    best, result = (
        enumerated_mean_cost(case, severities),
        solve(case, "sddu", gap=0, sddu_scenarios=SCENARIOS, seed=seed),
    )
    if math.isinf(best):
        assert result.status == "infeasible" and result.reasons
        return
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best)
    model = StochasticModel(case.arrays.per_period(), severities, Clock(), exact=True)
    relaxation = LagrangianBound(model, model.recourse(case.arrays.base_level))
    relaxation.ascend(100, math.inf)
    assert relaxation.best.bound <= best + 1e-5


@pytest.mark.parametrize("flavour", ["plain", "no-budget", "no-load-effect", "missing-links", "tight-delay", "rules"])
def test_tiny_cases_equal_enumeration(flavour):
    for seed in range(5):
        assert_exact(tiny_case(seed, flavour), seed)


@pytest.mark.parametrize("flavour", tiny_with_segments.FLAVOURS)
def test_tiny_cases_with_segments_equal_enumeration(flavour):
    for seed in range(3):
        assert_exact(tiny_with_segments.tiny_case(seed, flavour), seed)


def test_the_milp_alone_finds_the_best_levels(monkeypatch):
    monkeypatch.setattr(sddu, "_ASCENT_STEPS", (1,))
    monkeypatch.setattr(sddu, "_SINGLE_CHANGES", 0)
    monkeypatch.setattr(StochasticModel, "affordable_levels", lambda model, _: model.data.base_level)
    for seed in range(8):
        assert_exact(tiny_case(seed).with_settings(delay_penalty=1, budget=2.5), seed)
        assert_exact(tiny_with_segments.tiny_case(seed, "everything"), seed)


def test_the_objective_is_the_mean_of_a_workload_for_each_scenario():
    case = generate_case(5, 3).with_settings(demand_scale=0.5, delay_penalty=0.4)
    data, result = case.arrays, solve(case, "sddu", sddu_scenarios=4, distribution="normal", seed=2)
    spike = data.deviation * data.exposure_at(result.plan.to_arrays(case)[0])
    costs = [
        direct_cost(case, data.min_delay + severity * spike, severity * data.deviation * data.load_impact)
        for severity in draw_severities(4, "normal", 2)
    ]
    assert result.payment > 0
    assert result.objective == pytest.approx(result.payment + np.mean(costs))


def test_twenty_scenarios_are_proven_with_progress_and_the_same_plan_each_time():
    case, reports = generate_case(10, 10).with_settings(budget=12), []
    result = solve(case, "sddu", on_progress=reports.append)
    assert result.status == "optimal" and result.gap <= 0.002 and result.payment <= 12
    assert [report.cost for report in reports] == sorted((report.cost for report in reports), reverse=True)
    assert (reports[-1].plan, reports[-1].cost) == (result.plan, result.objective)
    assert solve(case, "sddu").plan == result.plan


def test_the_time_limit_returns_the_best_plan_with_its_true_gap(monkeypatch):
    case, reports = generate_case(8, 5), []
    finished = solve(case, "sddu")
    monkeypatch.setattr(Clock, "remaining", property(lambda _: 0.0 if reports else 1.0))
    stopped = solve(case, "sddu", on_progress=reports.append)
    assert (stopped.status, stopped.plan) == ("feasible", reports[-1].plan)
    assert stopped.lower_bound <= finished.objective < stopped.objective
    assert solve(case, "sddu").status == "no_plan"


def test_the_repair_of_an_infeasible_case_gives_it_a_plan():
    case = generate_case(4, 3)
    case = replace(case, sites=(replace(case.sites[0], max_delay_ms=0.5), *case.sites[1:]))
    result = solve(case, "sddu")
    assert result.status == "infeasible" and "AP1" in " ".join(result.reasons)
    assert solve(result.repair.apply(case), "sddu", gap=0.05).plan is not None


@pytest.mark.parametrize(
    ("distribution", "mean", "deviation"),
    [("uniform", 0.5, 0.289), ("normal", 0.5, 0.191), ("exponential", 0.231, 0.209)],
)
def test_distributions_are_truncated_to_the_unit_interval(distribution, mean, deviation):
    draws = draw_severities(20_000, distribution, 0)
    assert draws.min() >= 0 and draws.max() <= 1
    assert (draws.mean(), draws.std()) == pytest.approx((mean, deviation), abs=0.006)
