"""Purchases, ties and budget cuts, against every plan of tiny cases."""

import math
from dataclasses import replace

import numpy as np
import pytest

import edgeplanner as ep
from edgeplanner.analysis.purchase_list import TIE_SHARE
from edgeplanner.analysis.spending import compare_spending
from edgeplanner.domain.editing import adopt_plan
from tests.optimize.segments.tiny import feasible_plans, tiny_case

CASES = [(seed, flavour) for flavour in ("plain", "tight-delay", "hard-links", "everything") for seed in range(12)]


def twins(budget=3, price=1.0):
    """One AP and two ENs that are alike, of which it needs only one."""
    sites = [ep.Site("A", "Town", "ap", 0, 0, demand=10, max_delay_ms=50)]
    sites += [ep.Site(name, name * 2, "en", 0, 1, capacity=10) for name in "EF"]
    links = [ep.Link("A", en, 2, 10, 0, (cost,), (0.9,)) for en, cost in (("E", 1.0), ("F", price))]
    return ep.Case(sites, links, ep.Parameters(budget, 2, 1), units=ep.Units("€", "Gb/s", "year"))


def test_each_loss_lies_between_its_bounds_and_earns_its_verdict():
    seen = set()
    for seed, flavour in CASES:
        case = tiny_case(seed, flavour)
        plans, found = feasible_plans(case), ep.value_purchases(case)
        assert found.done and sum(each.price for each in found.purchases) == pytest.approx(found.result.payment or 0)
        for purchase in found.purchases:
            index = case.item_index[purchase.key]
            without = plans.cost[plans.levels[:, index] == case.items[index].existing_level]
            seen.add(purchase.verdict)
            assert (purchase.verdict == "essential") == (len(without) == 0)
            if len(without):
                loss = without.min() - plans.cost.min()
                assert purchase.loss_low - 1e-6 <= loss <= purchase.loss_high + 1e-6
                assert purchase.loss_high - purchase.loss_low <= 3 * TIE_SHARE * without.min() + 1e-6
                assert purchase.verdict == ("tie" if loss <= TIE_SHARE * plans.cost.min() else "firm")
        worth = [math.inf if each.verdict == "essential" else each.loss for each in found.purchases]
        assert worth == sorted(worth, reverse=True)
    assert seen >= {"essential", "firm"}


def test_a_cut_only_plan_is_the_best_of_those_that_buy_nothing_dearer():
    solved = 0
    for seed, flavour in CASES:
        case = tiny_case(seed, flavour).with_settings(budget=4, cost_scale=1)
        if not (approved := ep.solve(case, gap=0)).payment:
            continue
        cut = case.with_settings(budget=0.6 * approved.payment)
        plans, found = feasible_plans(cut), ep.value_purchases(cut, within=approved.plan, time_limit=0)
        prices = cut.arrays.price[np.arange(len(cut.items)), plans.levels]
        inside = plans.cost[(prices <= cut.arrays.price_at(approved.plan.to_arrays(cut)[0])).all(axis=1)]
        assert found.result.cost == (pytest.approx(inside.min(), rel=TIE_SHARE) if len(inside) else None)
        if len(inside):
            assert found.restriction_cost == pytest.approx(
                inside.min() - plans.cost.min(), abs=TIE_SHARE * inside.min()
            )
            assert all(row.price_change <= 0 for row in found.spending.rows)
            assert (found.spending.before, found.spending.after) == pytest.approx(
                (approved.payment, found.result.payment)
            )
            solved += 1
    assert solved > 5


def test_the_cost_of_only_cutting_is_shown_against_planning_afresh():
    # The approved link no longer fits the budget. Its cheaper twin would, but was not approved.
    found = ep.value_purchases(twins(budget=0.6, price=0.5), within=ep.Plan([("A", "E", 1, 10)]))
    assert (found.purchases, found.result.cost, found.restriction_cost) == ((), 120, pytest.approx(120 - 30.5))
    assert found.spending.summary == "Spending goes from €1 to €0: 1 dropped."
    assert "would cost €89.5/year (74.6%) less, with 1 purchase beyond the approved plan" in found.restriction_summary
    alike = ep.value_purchases(twins(price=0.999), within=ep.Plan([("A", "E", 1, 10)]))
    assert alike.restriction_summary == "Planning afresh would cost the same, to within 0.01%."


def test_a_tie_names_what_is_bought_in_its_place():
    found = ep.value_purchases(twins())
    (purchase,) = found.purchases
    other = {"E": "F", "F": "E"}[purchase.key[1]]
    assert (purchase.verdict, purchase.loss) == ("tie", 0)
    assert found.instead_words(purchase) == f"Town – {other * 2} (Level 1)"
    assert found.to_dict()["purchases"][0]["instead"] == [{"ap": "A", "en": other, "level_before": 0, "level": 1}]
    assert found.summary == "1 purchase for €1: 1 tie."


def test_a_dearer_twin_makes_the_purchase_firm():
    (purchase,) = ep.value_purchases(twins(price=1.5)).purchases
    assert (purchase.key, purchase.verdict, purchase.loss) == (("A", "E"), "firm", pytest.approx(0.5))


def test_what_time_leaves_unvalued_stays_open():
    found = ep.value_purchases(twins(), time_limit=0)
    assert not found.done and [(p.verdict, p.loss_low, p.loss_high) for p in found.purchases] == [("open", 0, None)]


@pytest.mark.parametrize(("price", "ties"), [(1.0, {("A", "E"), ("A", "F")}), (0.5, set())])
def test_a_comparison_marks_only_the_differences_that_are_ties(price, ties):
    case = twins(price=price)
    after = ep.Result(case, "fast", "optimal", ep.Plan([("A", "F", 1, 10)]))
    # The old plan serves too little to be a tie as it stands, so its levels have to be tried one by one.
    assert ep.tied_changes(ep.Plan([("A", "E", 1, 3)]), after) == ties


def test_money_already_spent_is_kept_apart_from_new_spending():
    case, plan = twins(), ep.Plan([("A", "E", 1, 10)])
    spending = compare_spending(case, plan.levels, adopt_plan(case, plan), {("A", "E"): 1, ("A", "F"): 1})
    header, rows = spending.table()
    cells = [[row[header.index(name)] for name in ("name", "change", "price_after", "already_built")] for row in rows]
    assert cells == [["Town – FF", "added", 1, 0], ["Town – EE", "built", 0, 1], ["Total", None, 1, 1]]


def test_a_pin_that_the_approved_plan_does_not_pay_for_is_refused():
    case = twins()
    pinned = replace(case, links=(case.links[0], replace(case.links[1], pinned_level=1)))
    with pytest.raises(ep.InputError, match="link A – F is pinned"):
        ep.solve(pinned, within=ep.Plan([("A", "E", 1, 10)]))
