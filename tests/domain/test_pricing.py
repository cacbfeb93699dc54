from dataclasses import replace

import pytest

from edgeplanner import Case, InputError, Link, Parameters, Plan, PlanRow, Site, evaluate

SITES = (
    Site("A", "", "ap", 0, 0, demand=10, unmet_penalty=7, max_delay_ms=9, max_unmet_share=0.1),
    Site("B", "", "ap", 0, 1, demand=4, max_delay_ms=50),
    Site("X", "", "en", 1, 0, capacity=10),
    Site("Y", "", "en", 1, 1, capacity=5),
)
LINKS = (
    Link("A", "X", 2, 4, 0.1, (1, 3), (0.5, 0.75)),
    Link("A", "Y", 3, 2, 0, (1, 3), (0.5, 0.75)),
    Link("B", "X", 1, 5, 0, (1, 3), (0.5, 0.75)),
)
CASE = Case(SITES, LINKS, Parameters(budget=6, uncertainty_budget=1.5, delay_penalty=0.5, cost_scale=2))
PLAN = Plan((PlanRow("A", "X", 2, 6), PlanRow("A", "Y", 0, 3), PlanRow("B", "X", 0, 4)))


def with_link(**changes):
    return replace(CASE, links=(replace(LINKS[0], **changes), *LINKS[1:]))


def test_a_plan_priced_by_hand():
    found = evaluate(CASE, PLAN)
    # Weights are 24, 6 and 20, so Γ goes 0.25 to the first link, 1 to the third and the last 0.25 to the second.
    assert found.link_spike.tolist() == [0.25, 0.25, 1]
    assert found.cost == pytest.approx(6 + 7 + 0.5 * (25 + 14.4 + 27.5))
    # Alone, A's links take 0.25 and 1. Its average divides by demand, not by what is served.
    assert found.ap_worst_delay_ms.tolist() == pytest.approx([(21 + 14.4 + 12) / 10, 6])
    assert found.breaches == ()


@pytest.mark.parametrize(
    ("case", "kind"),
    [
        (CASE.with_settings(budget=5.99), "budget"),
        (CASE.with_settings(max_unmet_share=0), "unmet"),
        (CASE.with_settings(max_delay_ms=5), "delay"),
        (replace(CASE, sites=(*SITES[:3], replace(SITES[3], capacity=2))), "capacity"),
        (with_link(forbid_hardening=True), "link"),
        (with_link(pinned_level=1), "link"),
        (with_link(in_service=False), "link"),
    ],
)
def test_each_limit_is_checked(case, kind):
    assert {breach.kind for breach in evaluate(case, PLAN).breaches} == {kind}


@pytest.mark.parametrize(("existing", "payment"), [(2, 0), (1, 4)])
def test_an_existing_level_is_free_and_an_upgrade_pays_the_difference(existing, payment):
    assert evaluate(with_link(existing_level=existing), PLAN).payment == payment


@pytest.mark.parametrize(
    ("row", "words"),
    [(("B", "Y", 0, 1), "no link B – Y"), (("A", "X", 3, 1), "no level 3"), (("A", "X", 0, 1.5), "whole number")],
)
def test_a_plan_that_does_not_fit_is_refused(row, words):
    with pytest.raises(InputError, match=words):
        evaluate(CASE, Plan((PlanRow(*row),)))


def test_the_graph_is_bipartite_with_missing_links():
    assert sorted(CASE.graph.edges) == [("A", "X"), ("A", "Y"), ("B", "X")]
    assert dict(CASE.graph.nodes(data="bipartite")) == {"A": 0, "B": 0, "X": 1, "Y": 1}
