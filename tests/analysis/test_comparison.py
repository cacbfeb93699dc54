import json
import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from edgeplanner import InputError, Plan, PlanRow, solve
from edgeplanner.analysis import comparison as comparing
from edgeplanner.analysis.comparison import compare, stress_against_no_hardening, stress_test
from edgeplanner.analysis.comparison_results import Comparison, SchemeOutcome
from edgeplanner.analysis.stress import STRESSES, Draw, StressOptions
from edgeplanner.domain.generator import generate_case
from tests.optimize.routing.direct_milp import direct_cost

CASE = generate_case(5, 3).with_settings(demand_scale=0.4, uncertainty_budget=4, delay_penalty=0.4, load_impact=0.05)
FEW = StressOptions(scenarios=60)


@pytest.fixture(scope="module")
def tight():
    """A case whose delay limits the robust plan just keeps, and that plan."""
    result = solve(CASE.with_settings(cost_scale=0.01))
    limits = result.evaluation.ap_worst_delay_ms
    aps = (replace(ap, max_delay_ms=1.3 * limit) for ap, limit in zip(CASE.aps, limits, strict=True))
    return replace(CASE, sites=(*aps, *CASE.ens)), result.plan


class Backwards:
    """An executor whose tasks finish last to first."""

    def run(self, function, items, **_):
        return ((index, function(items[index])) for index in reversed(range(len(items))))


def test_each_scenario_equals_a_direct_milp_and_breaches_stay_counted(tight):
    case, plan = tight
    data, options = case.arrays, StressOptions("burst", scenarios=20)
    lifted = case.with_settings(max_delay_ms=1e6)
    comparison = stress_against_no_hardening(case, plan, options)
    for scheme in comparison.schemes.values():
        exposure = data.exposure_at(scheme.plan.to_arrays(case)[0])
        for number in range(options.scenarios):
            spikes = Draw(data, options, plan.to_arrays(case)[1], number).spikes(exposure)
            delays = data.min_delay + data.deviation * spikes, data.deviation * data.load_impact
            best = direct_cost(case, *delays)
            assert scheme.breached[number] == math.isinf(best)
            expected = direct_cost(lifted, *delays) if math.isinf(best) else best
            assert scheme.costs[number] == pytest.approx(scheme.payment + expected)
    assert comparison.schemes["plan"].summary.breach_share == 0 < comparison.schemes["nh"].summary.breach_share < 1


@pytest.mark.parametrize("stress", STRESSES)
def test_solving_again_beats_fixed_routing_which_stays_within_the_worst_case(stress, tight):
    case, plan = tight
    again, fixed = (
        stress_against_no_hardening(case, plan, replace(FEW, stress=stress, reroute=reroute)).schemes
        for reroute in (True, False)
    )
    assert (again["plan"].costs <= fixed["plan"].costs + 1e-9).all()
    assert (fixed["plan"].costs <= fixed["plan"].worst_case + 1e-9).all()
    assert not fixed["plan"].breached.any() and not fixed["plan"].broken_limits
    assert fixed["nh"].breached.any() and fixed["nh"].broken_limits
    assert (fixed["nh"].breached >= again["nh"].breached).all()


def test_a_storm_on_every_link_is_the_worst_case_of_a_fixed_plan(tight):
    case, plan = tight
    scheme = stress_test(case.with_settings(uncertainty_budget=99), {"a": plan}, replace(FEW, reroute=False)).schemes[
        "a"
    ]
    assert scheme.costs == pytest.approx(scheme.worst_case)


def test_a_fixed_plan_that_serves_nobody_always_breaches():
    assert stress_test(CASE, {"idle": Plan()}, replace(FEW, reroute=False)).schemes["idle"].breached.all()


def test_costs_do_not_depend_on_company_order_of_finishing_or_count():
    together = compare(CASE, ["fast", "nh", "rand"], replace(FEW, scenarios=130), executor=Backwards())
    alone = compare(CASE, ["nh"], FEW)
    assert np.array_equal(together.schemes["nh"].costs[:60], alone.schemes["nh"].costs)


def test_another_plan_can_aim_the_storm():
    robust, bare = solve(CASE).plan, solve(CASE, "nh").plan
    beside = stress_test(CASE, {"robust": robust, "bare": bare}, FEW).schemes["bare"].costs
    assert np.array_equal(stress_test(CASE, {"bare": bare}, FEW, aim=robust).schemes["bare"].costs, beside)
    assert not np.array_equal(stress_test(CASE, {"bare": bare}, FEW).schemes["bare"].costs, beside)


def test_case_1_plans_and_prices_without_the_load_effect():
    first = compare(CASE, ["fast"], replace(FEW, load_effect=False), solved=[solve(CASE)]).schemes["fast"]
    same = compare(CASE.with_settings(load_impact=0), ["fast"], FEW).schemes["fast"]
    assert first.plan == same.plan != solve(CASE).plan
    assert np.array_equal(first.costs, same.costs)


def test_a_result_at_hand_is_not_solved_again():
    result = solve(CASE)
    assert compare(CASE, ["fast"], FEW, solved=[result]).schemes["fast"].plan is result.plan


def test_results_fill_in(monkeypatch):
    monkeypatch.setattr(comparing, "_SECONDS_BETWEEN_REPORTS", 0)
    reports = []
    final = compare(CASE, options=replace(FEW, scenarios=120), sddu_scenarios=5, on_progress=reports.append)
    progress = [report.progress for report in reports]
    assert progress == sorted(progress) and progress[0] == 0 and final.progress == 1
    assert final.done and not any(report.done for report in reports)
    partial = next(report for report in reports if len(report.schemes["nh"].costs) == 50)
    assert partial.schemes["sddu"].status == "waiting" and partial.verdict
    assert np.array_equal(partial.schemes["nh"].costs, final.schemes["nh"].costs[:50])
    for header, rows in (partial.table(), final.table(), partial.scenario_table(), final.scenario_table()):
        assert {len(row) for row in rows} == {len(header)}
    assert len(final.samples()) == 4


def test_a_scheme_with_no_plan_is_shown_with_its_reasons(tight):
    comparison = compare(tight[0].with_settings(budget=0, max_unmet_share=0), ["fast", "nh"], FEW)
    schemes = json.loads(json.dumps(comparison.to_dict(), allow_nan=False))["schemes"]
    assert (schemes["fast"]["status"], schemes["fast"]["mean"]) == ("infeasible", None) and schemes["fast"]["reasons"]
    assert schemes["nh"]["count"] == 60 and "cannot be judged" in comparison.verdict


@pytest.mark.parametrize(("methods", "words"), [([], "no method to compare"), (["fast", "best"], "'best'")])
def test_bad_methods_are_refused(methods, words):
    with pytest.raises(InputError, match=words):
        compare(CASE, methods)


NOISE = np.tile([-1.0, 1.0], 50)
RARE = np.arange(100) < 5
NEVER = np.zeros(100, bool)


@pytest.mark.parametrize(
    ("costs", "breached", "base_costs", "base_breached", "words"),
    [
        (
            90 + NOISE,
            NEVER,
            100 + NOISE,
            NEVER,
            "hardening pays: against “Bare”, the robust plan costs 10% less on",
        ),
        (90 + NOISE, RARE, 100 + NOISE, NEVER, "pays in money, but not in keeping the limits"),
        (110 + NOISE, NEVER, 100 + 50.0 * RARE, NEVER, "in the bad scenarios but not on average"),
        (110 + NOISE, NEVER, 100 + NOISE, RARE, "breaks a limit in 0% of all scenarios instead of 5%"),
        (110 + NOISE, NEVER, 100 + NOISE, NEVER, "does not pay: against “Bare”, the robust plan costs 10% more"),
        (110 + NOISE, NEVER, 100 + NOISE, NEVER, "in its worst case, though, it costs 25% less"),
        (99.9 + 2 * NOISE, NEVER, 100 - NOISE, NEVER, "no clear difference"),
    ],
)
def test_the_verdict_follows_the_numbers(costs, breached, base_costs, base_breached, words):
    plan = Plan((PlanRow("A", "E", 1, 5),))
    schemes = {
        "nh": SchemeOutcome("nh", "Bare", "optimal", Plan(), worst_case=200, costs=base_costs, breached=base_breached),
        "rand": SchemeOutcome("rand", "", "optimal", plan, worst_case=900, costs=9 * costs, breached=breached),
        "fast": SchemeOutcome("fast", "", "optimal", plan, worst_case=150, costs=costs, breached=breached),
    }
    assert words in Comparison(FEW, schemes).verdict


def test_the_verdict_says_when_there_is_nothing_to_judge():
    assert "buys none" in compare(CASE.with_settings(budget=0), ["fast", "nh"], FEW).verdict
    assert "compare a plan that hardens with no hardening" in compare(CASE, ["fast"], FEW).verdict


def test_the_window_can_hold_results_without_the_solvers():
    code = (
        "import sys; from edgeplanner.analysis import comparison, explanation, outages; "
        "assert not {'numba', 'pyomo', 'highspy', 'PySide6'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
