import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edgeplanner import WarmStart, solve
from edgeplanner.optimize.clock import Clock
from edgeplanner.optimize.incumbent import Incumbent
from edgeplanner.optimize.problem import Problem
from edgeplanner.optimize.segments import SegmentSearch
from edgeplanner.optimize.segments.thrift import ThriftyIncumbent
from tests.optimize.segments.tiny import FLAVOURS, enumerated_optimum, feasible_plans, tiny_case
from tests.optimize.test_against_enumeration import check, edits

tiny_cases = st.builds(tiny_case, st.integers(0, 10**6), st.sampled_from(FLAVOURS))


@pytest.mark.parametrize(("method", "seeds"), [("fast", 12), ("e-rddu", 3), ("rddu", 3)])
@pytest.mark.parametrize("flavour", FLAVOURS)
def test_gap_zero_equals_enumeration(flavour, method, seeds):
    for seed in range(seeds):
        case = tiny_case(seed, flavour)
        check(solve(case, method, gap=0), enumerated_optimum(case))


@pytest.mark.parametrize("method", ["fast", "e-rddu", "rddu"])
def test_a_cut_within_an_approved_plan_equals_enumeration(method):
    restricted = 0
    for seed in range(10):
        case = tiny_case(seed, "hard-links").with_settings(budget=3, delay_penalty=1, cost_scale=1)
        if (approved := solve(case.with_settings(uncertainty_budget=0.5, budget=4)).plan) is None:
            continue
        plans, prices = feasible_plans(case), np.array([(0, *item.costs) for item in case.items])
        items = np.arange(len(prices))
        no_dearer = (prices[items, plans.levels] <= prices[items, approved.to_arrays(case)[0]]).all(axis=1)
        best = plans.cost[no_dearer].min(initial=math.inf)
        check(solve(case, method, gap=0, within=approved), best)
        restricted += best > enumerated_optimum(case)
    assert restricted


def test_the_side_problem_denies_only_budgets_that_have_no_plan():
    denied = 0
    for seed in range(40):
        case = tiny_case(seed, "tight-delay").with_settings(cost_scale=1, budget=50)
        least = feasible_plans(case).payment.min(initial=math.inf)
        for budget in (least, 0) if 0 < least < math.inf else ():
            incumbent = Incumbent(Problem.of(case.with_settings(budget=budget).arrays), 0, Clock())
            side = ThriftyIncumbent(incumbent, np.array([0.01]))
            SegmentSearch(side).run()
            assert incumbent.infeasible == (budget == 0)
            denied += incumbent.infeasible
    assert denied > 3


def test_the_seeds_hold_both_feasible_and_infeasible_cases():
    optima = [enumerated_optimum(tiny_case(seed, flavour)) for flavour in FLAVOURS for seed in range(12)]
    assert 10 <= optima.count(math.inf) <= 40


@given(tiny_cases, st.sampled_from([0, 0.002, 0.05, 0.3]))
def test_no_bound_passes_the_optimum_at_any_moment(case, gap):
    optimum, reports = enumerated_optimum(case), []
    check(solve(case, gap=gap, on_progress=reports.append), optimum, gap)
    assert all((report.lower_bound or 0) <= optimum + 1e-6 for report in reports)


@settings(max_examples=30)
@given(tiny_cases, st.lists(edits, min_size=1, max_size=4))
def test_warm_solves_equal_enumeration(case, run_of_edits):
    state = WarmStart()
    solve(case, warm_start=state)
    for name, value in run_of_edits:
        case = case.with_settings(**{name: value})
        check(solve(case, warm_start=state), enumerated_optimum(case), 0.002)
