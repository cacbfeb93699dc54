import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from edgeplanner.analysis.comparison import compare
from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.analysis.sweep import sweep
from edgeplanner.analysis.sweep_definition import UNLIMITED, Axis, SweepDefinition
from edgeplanner.analysis.sweep_results import Sweep, SweepRow
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.evaluation import evaluate
from edgeplanner.domain.generator import generate_case
from edgeplanner.optimize import solve

CASE = generate_case(4, 3).with_settings(delay_penalty=0.3)
IN_PLACE = Executor(workers=1)


@pytest.fixture(scope="module")
def budget_sweep():
    return sweep(CASE, {"B": [40, 0, 2, 2, 5], "cost_scale": [1, 2]}, ["fast", "nh"], executor=IN_PLACE)


def test_each_row_is_the_solve_of_its_own_case(budget_sweep):
    expected = [((b, scale), method) for b in (0, 2, 5, 40) for scale in (1, 2) for method in ("fast", "nh")]
    assert [(row.point, row.method) for row in budget_sweep.rows] == expected
    for row in budget_sweep.rows:
        case = CASE.with_settings(budget=row.point[0], cost_scale=row.point[1])
        priced = evaluate(case, row.plan)
        assert budget_sweep.case_of(row) == case
        assert row.plan == solve(case, row.method).plan
        assert (row.cost, row.payment, row.limits_broken) == (priced.cost, priced.payment, len(priced.breaches))


def test_past_saturation_more_money_buys_nothing_and_before_it_money_helps(budget_sweep):
    for curve in budget_sweep.curves():
        if curve.method == "nh":
            assert curve.saturation is None
            continue
        case, point = CASE.with_settings(cost_scale=curve.second_value), curve.saturation
        assert solve(case.with_settings(budget=1e6)).cost >= point.cost * (1 - point.margin) * (1 - 1e-9)
        assert point.margin <= 0.004
        assert solve(case.with_settings(budget=point.budget)).cost <= point.cost / (1 - 0.002)
        assert curve.rows[1].cost > point.cost * 1.01


def test_saturation_is_at_the_thriftiest_plan_within_the_gap():
    plans = ((50, 1010.0, 50), (100, 1001.0, 99), (150, 1000.0, 148), (UNLIMITED, 1000.0, 160))
    rows = [SweepRow((budget,), "fast", "optimal", None, cost, payment, 0.001) for budget, cost, payment in plans]
    result = Sweep(CASE, SweepDefinition((Axis("budget", (50, 100, 150)),))).with_rows(rows)
    assert "Past a budget of 99 more money buys nothing, to within a proven 0.2%." in result.summary


def test_a_curve_that_is_flat_only_for_want_of_money_is_not_called_saturated():
    result = sweep(CASE, {"budget": [0, 0.25, 0.5]}, executor=IN_PLACE)
    assert len({row.cost for row in result.rows}) == 1
    assert result.saturation(result.rows[0]).budget > 5


def test_infeasible_and_invalid_points_are_rows_and_the_sweep_goes_on():
    result = sweep(CASE, {"demand_scale": [1, 5], "impact_step": [0.4, 0.9]}, executor=IN_PLACE)
    assert [row.status for row in result.rows] == ["optimal", "invalid", "infeasible", "invalid"]
    assert "impact_3" in result.rows[1].reasons[0]
    assert result.rows[2].reasons == solve(CASE.with_settings(demand_scale=5)).reasons != ()
    assert result.summary == "4 of 4 rows, 1 infeasible, 2 invalid."
    header, rows = result.table()
    assert [row[header.index("cost")] is None for row in rows] == [False, True, True, True]


@pytest.mark.parametrize("load_effect", [True, False])
def test_the_mean_actual_cost_is_that_of_a_comparison(load_effect):
    stress = StressOptions(scenarios=30, seed=3, load_effect=load_effect)
    result = sweep(CASE, {"rho": [0.2]}, ["nh", "rand", "fast"], stress=stress, seed=3, executor=IN_PLACE)
    schemes = compare(CASE.with_settings(rho=0.2), ["fast", "nh", "rand"], stress).schemes
    for row in result.rows:
        assert (row.mean, row.p95) == (schemes[row.method].summary.mean, schemes[row.method].summary.p95)
        assert row.cost == evaluate(result.case_of(row), row.plan).cost


def test_the_storm_does_not_move_with_the_price_of_hardening():
    case, stress = CASE.with_settings(uncertainty_budget=3), StressOptions(scenarios=30)
    robust, unhardened = sweep(case, {"Psi": [0.1, 1, 50]}, ["fast", "nh"], stress=stress, executor=IN_PLACE).curves()
    assert robust.rows[0].plan.hardened and not robust.rows[-1].plan.hardened
    assert {row.mean for row in unhardened.rows} == {robust.rows[-1].mean}


@given(st.randoms())
def test_the_order_in_which_points_finish_makes_no_difference(budget_sweep, random):
    rows = [*budget_sweep.rows, *budget_sweep.unlimited_rows]
    random.shuffle(rows)
    assert Sweep(CASE, budget_sweep.definition).with_rows(rows[:7]).with_rows(rows[7:]) == budget_sweep


@pytest.mark.parametrize(
    ("text", "values"),
    [("3, 1,2,", (1, 2, 3)), ("0:0.3:0.1", (0, 0.1, 0.2, 0.3)), ("-0.3:0:0.1, 1", (-0.3, -0.2, -0.1, 0, 1))],
)
def test_values_are_lists_and_ranges(text, values):
    assert Axis.parse("Δh", text) == Axis("cost_step", values)


@given(st.lists(st.integers(0, 12), min_size=1, max_size=30), st.sampled_from([1, 0.1, 2.5, 1e-7, 1e6]))
def test_an_axis_reads_its_own_text_back(numbers, step):
    axis = Axis("budget", tuple(float(f"{number * step:.10g}") for number in numbers))
    assert Axis.parse("budget", axis.text) == axis


def test_uneven_counts_are_listed_and_even_ones_are_a_range():
    assert Axis("aps", (6, 8, 10, 12, 15, 18, 20, 23)).text == "6, 8, 10, 12, 15, 18, 20, 23"
    assert Axis("aps", tuple(range(2, 20, 2))).text == "2:18:2"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("budgit", "1", "Did you mean budget"),
        ("budget", "", "no values"),
        ("budget", "1,x", "'x' is not a number"),
        ("budget", "5:1:1", "rising range"),
        ("budget", "0:1:0", "rising range"),
        ("budget", "0:1e12:1", "more than 10,000 values"),
        ("budget", "-1", "cannot be -1"),
        ("budget", "nan", "cannot be nan"),
        ("aps", "1.5", "whole number"),
    ],
)
def test_bad_values_are_refused_with_the_fix(name, text, message):
    with pytest.raises(InputError, match=message):
        Axis.parse(name, text)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"axes": ()}, "one or two settings"),
        ({"axes": (Axis("B", (1,)), Axis("budget", (2,)))}, "varied twice"),
        ({"axes": (Axis("B", tuple(range(101))), Axis("rho", tuple(range(100))))}, "at most 10,000 points"),
        ({"axes": (Axis("u", (1,)),), "stress": StressOptions(load_effect=False)}, "Case 1"),
        ({"methods": ()}, "at least one"),
        ({"methods": ("best",)}, "no method 'best'"),
        ({"gap": math.nan}, "gap cannot be"),
        ({"time_limit": 0}, "time limit cannot be"),
        ({"seed": -1}, "seed cannot be"),
    ],
)
def test_a_bad_definition_is_refused_before_any_solve(changed, message):
    with pytest.raises(InputError, match=message):
        replace(SweepDefinition((Axis("budget", (1,)),)), **changed)
