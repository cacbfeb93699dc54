import numpy as np
import pytest

from edgeplanner.domain.evaluation import evaluate
from edgeplanner.domain.geography import distance_km
from edgeplanner.domain.plan import Plan
from edgeplanner.importing.advice import advise
from edgeplanner.importing.nearest import nearest
from edgeplanner.optimize import solve

SPANS = {"one building": 0, "a city block": 1e-5, "a country": 0.05, "the globe": 1}


def scatter(count, span, seed=0):
    return np.array([10, 0]) + np.random.default_rng(seed).uniform(-1, 1, (count, 2)) * [70, 180] * span


def site_list(count, span, demand=None):
    rows = (
        f"{lat},{lon}" + (f",{demand * (at % 4)}" if demand else "")
        for at, (lat, lon) in enumerate(scatter(count, span))
    )
    return "lat,lon" + ",demand" * bool(demand) + "\n" + "\n".join(rows)


@pytest.mark.parametrize("span", SPANS.values(), ids=SPANS)
@pytest.mark.parametrize(("count", "demand", "spike"), [(1, None, None), (60, None, None), (30, 0.3, 0), (30, 2e6, 40)])
def test_the_defaults_leave_a_plan_at_any_scale(run, span, count, demand, spike):
    case, design = run(site_list(count, span, demand), max_deviation_ms=spike)
    plan = Plan.from_arrays(case, case.arrays.base_level, design.workload)
    evaluation = evaluate(case, plan)
    assert (evaluation.breaches, evaluation.unmet_cost) == ((), 0)
    assert len(case.links) == count * min(5, len(case.ens))


def test_each_default_is_stated(run):
    imported = run(site_list(30, 1))
    for words in ("every site is an AP", "5 nearest ENs", "Demand is 50", "Capacity is", "raised to", "budget is 100"):
        assert words in imported.notes
    assert solve(imported.case, gap=0.01).status == "optimal"


@pytest.mark.parametrize(("limit", "cause"), [({"capacity": 20}, "apacity"), ({"max_delay_ms": 3}, " ms")])
def test_infeasible_values_come_with_a_repair_that_works(run, limit, cause):
    case, design = run(site_list(8, 0.05), **limit)
    advice = advise(case, design.workload)
    assert advice.verdict == "infeasible"
    assert cause in " ".join(advice.reasons)
    assert solve(advice.repair.apply(case), gap=0.1).plan is not None


def test_the_solver_is_asked_when_only_another_routing_fits(run):
    text = "id,role,lat,lon,capacity\nA,ap,40,-75,\nNear,en,40,-75,0\nFar,en,40,-75.1,50\n"
    case, design = run(text, max_delay_ms=30)
    assert design.workload[0] > 0
    assert advise(case, design.workload).verdict == "feasible"


@pytest.mark.parametrize("span", SPANS.values(), ids=SPANS)
def test_nearest_agrees_with_comparing_every_pair(span):
    origins, targets = scatter(700, span), scatter(300, span, seed=1)
    km = distance_km(origins[:, :1], origins[:, 1:], targets[:, 0], targets[:, 1])
    found = np.take_along_axis(km, nearest(origins, targets, 4), axis=1)
    assert found == pytest.approx(np.sort(km)[:, :4], abs=1e-6)


def test_a_case_too_large_to_solve_is_not_said_to_have_a_plan(run, monkeypatch):
    imported = run("lat,lon\n40.1,-75.1\n41.1,-76.1\n42.1,-77.1\n")
    assert advise(imported.case, imported.design.workload).verdict == "feasible"
    monkeypatch.setattr("edgeplanner.optimize.limits.MAX_APS", 2)
    advice = advise(imported.case, imported.design.workload)
    assert (advice.verdict, "at most 2 access points" in advice.reasons[0]) == ("unknown", True)
