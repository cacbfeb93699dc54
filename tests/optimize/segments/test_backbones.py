"""Cases too large to enumerate, where the cuts, the branching and the heuristics all have work to do."""

from dataclasses import replace

import pytest

from edgeplanner import WarmStart, export_model, load_case, solve
from edgeplanner.optimize.clock import Clock, OutOfTime
from edgeplanner.optimize.segments import search, tree
from edgeplanner.optimize.segments.heuristics import Heuristics
from tests.benchmarks.backbones import TWISTS, backbone_case
from tests.optimize.test_settling import rows_of, shuffled
from tests.test_model_files import optimum_of


@pytest.mark.parametrize("seed", range(len(TWISTS)), ids=TWISTS)
def test_the_optimum_is_that_of_the_plain_milp(seed, tmp_path):
    case = backbone_case(6, seed).with_settings(delay_penalty=0.3)
    export_model(case, tmp_path / "plain.lp", "fast")
    result = solve(case, gap=0)
    assert (result.status, result.evaluation.breaches) == ("optimal", ())
    assert result.cost == pytest.approx(optimum_of(tmp_path / "plain.lp"), rel=1e-6)


@pytest.mark.parametrize("max_links", [None, 1])
@pytest.mark.parametrize("seed", range(3))
def test_with_no_load_effect_the_optimum_is_that_of_the_plain_milp(seed, max_links, tmp_path):
    case = backbone_case(6, seed).with_settings(delay_penalty=0.3)
    sites = tuple(
        replace(site, max_links=max_links, max_delay_ms=2 * site.max_delay_ms)
        if site.role == "ap"
        else replace(site, capacity=site.capacity + 30)
        for site in case.sites
    )
    case = replace(case, sites=sites, links=tuple(replace(link, load_impact=0) for link in case.links))
    export_model(case, tmp_path / "plain.lp", "fast")
    assert solve(case, gap=0).cost == pytest.approx(optimum_of(tmp_path / "plain.lp"), rel=1e-6)


@pytest.mark.parametrize("seed", range(len(TWISTS)), ids=TWISTS)
def test_the_tree_cuts_off_no_plan_that_the_heuristics_find(seed, monkeypatch):
    case = backbone_case(14, seed)
    usual = solve(case, gap=1e-3)
    for heuristic in ("route", "anneal", "dive", "overbuy", "search_neighbourhood"):
        monkeypatch.setattr(Heuristics, heuristic, lambda *_: None)
    monkeypatch.setattr(tree, "_CHECKPOINT_BYTES", 0)
    alone = solve(case, gap=1e-3)
    assert (usual.status, alone.status) == ("optimal", "optimal")
    assert max(usual.lower_bound, alone.lower_bound) <= min(usual.cost, alone.cost)


def test_the_sample_settles_to_one_plan_in_any_order():
    case = load_case("backbone")
    usual, other = solve(case, settle=True), solve(shuffled(case, 0), settle=True)
    assert usual.settled and usual.gap <= 1e-4
    assert rows_of(usual) == rows_of(other)


def test_settling_gives_up_by_its_work_and_not_by_the_clock(monkeypatch):
    case = backbone_case(25, 1)
    monkeypatch.setattr(search, "_SETTLING_LIMITS", ((1e6, 1.0),))
    usual = solve(case, settle=True)
    monkeypatch.setattr(Clock, "elapsed", property(lambda _: 1e6))
    slow = solve(shuffled(case, 0), settle=True)
    assert (usual.settled, usual.status) == (True, "feasible")
    assert (rows_of(slow), slow.lower_bound) == (rows_of(usual), usual.lower_bound)
    assert usual.lower_bound < solve(case).cost


def test_settling_ends_even_with_no_plan(monkeypatch):
    monkeypatch.setattr(search, "_SETTLING_WORK_WITHOUT_PLAN", -1)
    result = solve(backbone_case(10, 0), settle=True)
    assert result.status == "no_plan" and "without settling" in result.reasons[0]


def test_a_stopped_solve_keeps_its_best_plan_and_can_be_resumed():
    def stop_at_the_first_plan(progress):
        if progress.plan is not None:
            raise OutOfTime

    case, warm = backbone_case(20, 2), WarmStart()
    stopped = solve(case, warm_start=warm, on_progress=stop_at_the_first_plan)
    assert (stopped.status, stopped.evaluation.breaches) == ("feasible", ())
    reports = []
    resumed = solve(case, warm_start=warm, on_progress=reports.append)
    assert next(report.plan for report in reports if report.plan) == stopped.plan
    assert resumed.status == "optimal" and stopped.lower_bound <= resumed.cost <= stopped.cost


def test_the_least_budget_for_tight_delay_limits_is_enough_and_less_is_not():
    case = backbone_case(10, 0)
    sites = tuple(
        replace(site, max_delay_ms=0.55 * site.max_delay_ms) if site.role == "ap" else site for site in case.sites
    )
    case = replace(case, sites=sites).with_settings(budget=0)
    repair = solve(case).repair
    repaired = repair.apply(case)
    assert 0.99 * repair.budget < solve(repaired, gap=0.05).payment <= repair.budget
    assert solve(repaired.with_settings(budget=0.99 * repair.budget)).status == "infeasible"


def test_no_time_gives_no_plan():
    assert solve(backbone_case(10, 0), time_limit=0).status == "no_plan"


def test_a_warm_start_from_another_network_is_ignored():
    case, warm = backbone_case(10, 0), WarmStart()
    solve(case, warm_start=warm)
    fewer = replace(case, links=case.links[:-1])
    assert solve(fewer, warm_start=warm).plan == solve(fewer).plan
