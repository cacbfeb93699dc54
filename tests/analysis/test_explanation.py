from dataclasses import replace

import pytest

from edgeplanner import Case, Link, Parameters, Plan, PlanRow, Site, evaluate, solve
from edgeplanner.analysis.explanation import explain
from edgeplanner.domain.generator import generate_case
from tests.domain.ring import PLAN, RING


def test_a_plan_small_enough_to_price_by_hand():
    sites = (
        Site("A", "Area", "ap", 0, 0, demand=11, unmet_penalty=7, max_delay_ms=9, max_unmet_share=0.1),
        Site("E", "", "en", 0, 0, capacity=8),
        Site("F", "", "en", 0, 0, capacity=16),
    )
    links = (Link("A", "E", 2, 10, 0, (3,), (0.75,)), Link("A", "F", 5, 2, 0.25, (3,), (0.75,)))
    case = Case(sites, links, Parameters(uncertainty_budget=1, delay_penalty=1))
    explanation = explain(case, Plan((PlanRow("A", "E", 1, 6), PlanRow("A", "F", 0, 4))))
    assert [part.cost for part in explanation.breakdown] == [3, 7, 32, 8, 21]
    assert explanation.ap_table()[1] == [["Area (A)", 11, 1, 40 / 11, 61 / 11, 9, 9 - 61 / 11]]
    assert explanation.en_table()[1] == [["E", 6, 8, 75], ["F", 4, 16, 25]]
    assert explanation.spike_table()[1] == [["Area – E", 1, 6, 25, 2.5, 15], ["Area – F", 0, 4, 75, 1.5, 6]]
    assert explanation.savings == ((("A", "E"), 1, 6, 3, 39, 36, ("A",)),)
    assert sum(share for *_, share in explanation.breakdown_table()[1]) == pytest.approx(100)


def test_each_saving_is_the_price_of_the_plan_without_that_link():
    case = generate_case(8, 4).with_settings(delay_penalty=0.3, uncertainty_budget=6)
    case = replace(case, links=tuple(replace(link, existing_level=k % 2) for k, link in enumerate(case.links)))
    result = solve(case)
    savings = explain(case, result.plan).savings
    assert {saving.key for saving in savings} == {row.key for row in result.plan.hardened}
    bought = [saving for saving in savings if saving.payment]
    assert len(bought) > 3
    for saving in bought:
        before = case.links[case.link_index[saving.key]].existing_level
        rows = tuple(row._replace(level=before) if row.key == saving.key else row for row in result.plan.rows)
        without = evaluate(case, Plan(rows))
        assert saving.net_saving == pytest.approx(without.cost - result.cost)
        assert bool(saving.needed_by) == bool(without.breaches)


def test_segments_are_explained_as_links_are():
    explanation = explain(RING.with_settings(max_delay_ms=12), PLAN)
    assert [(hit.key, hit.workload, hit.cost) for hit in explanation.spiked] == [("S1", 6, 24), ("S2", 10, 20)]
    assert explanation.savings == (("S1", 1, 6, 3, 4, 1, ("A",)),)
