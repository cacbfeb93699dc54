"""The public names, and the slips that a script's author is likely to make."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import edgeplanner as ep

CASE = ep.generate_case(4, 3).with_settings(delay_penalty=0.3)
FEW = ep.StressOptions(scenarios=40)


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda: replace(CASE.links[0], forbid_hardening="no"), "True or False"),
        (lambda: replace(CASE.sites[0], in_service="false"), "True or False"),
        (lambda: ep.solve("paper"), "load_case"),
        (lambda: ep.write_plan(CASE, None, "plan.csv"), "no plan to write"),
        (lambda: ep.sweep(CASE, {"budget": [1]}, stress="storm"), "StressOptions"),
    ],
)
def test_a_slip_is_named(slip, words):
    with pytest.raises(ep.InputError, match=words):
        slip()


def test_values_are_easy_to_make_and_to_look_at():
    assert ep.Plan([("AP1", "EN1", 1, 5)]).hardened == (ep.PlanRow("AP1", "EN1", 1, 5),)
    assert "7 sites, 12 links" in repr(CASE)
    assert set(ep.__all__) <= set(dir(ep))


def test_the_verdict_on_given_plans_does_not_depend_on_their_order():
    plans = {"old": ep.solve(CASE, "nh").plan, "new": ep.solve(CASE).plan}
    orders = (plans, dict(reversed(plans.items())))
    (verdict,) = {ep.stress_test(CASE, order, FEW, aim=plans["new"]).verdict for order in orders}
    assert "against “old”" in verdict


def test_hardening_is_not_judged_by_a_random_plan_when_no_robust_one_exists():
    comparison = ep.compare(CASE.with_settings(max_delay_ms=6), ["fast", "nh", "rand"], FEW)
    assert comparison.schemes["rand"].plan is not None
    assert "cannot be judged" in comparison.verdict


def test_a_narrow_breach_shows_enough_digits():
    plan = ep.solve(CASE).plan
    limit = round(ep.evaluate(CASE, plan).ap_worst_delay_ms.max() - 0.0002, 4)
    (breach,) = ep.evaluate(CASE.with_settings(max_delay_ms=limit), plan).breaches
    assert limit < float(breach.message.split("reach ")[1].split()[0]) < limit + 0.01


def test_type_checkers_see_every_public_name_where_it_is_loaded_from():
    source = Path(ep.__file__).read_text(encoding="utf-8")
    seen = re.findall(r"from edgeplanner\.([\w.]+) import (\w+) as \2", source)
    assert {name: home for home, name in seen} == ep._HOMES
    assert all(getattr(ep, name) for name in ep.__all__)


def test_a_result_shows_a_summary_in_a_notebook_and_gives_plain_records():
    result = ep.solve(replace(CASE, name="<b>Mine</b>", units=ep.Units("€")))
    assert "&lt;b&gt;Mine" in result._repr_html_() and f"€{result.payment:.4g} of €100" in result._repr_html_()
    links = result.records()
    assert [tuple(record.values())[:4] for record in links] == list(result.plan.rows)
    assert sum(record["price"] for record in links) == pytest.approx(result.payment)
    assert sum(en["load"] for en in result.records("ens")) == sum(
        ap["demand"] - ap["unmet"] for ap in result.records("aps")
    )
