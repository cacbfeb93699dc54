from dataclasses import replace

import pytest

from edgeplanner.domain import editing
from edgeplanner.domain.changes import compare_plans, cost_verdict, describe_changes, describe_plan_changes
from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.domain.result import Result

CASE = generate_case(4, 3)


def plan_with(*levels):
    return Plan(tuple(PlanRow(*link.key, level, 10) for link, level in zip(CASE.links, levels, strict=False)))


def test_few_changes_are_named_and_many_are_counted():
    after = editing.set_in_service(CASE.with_settings(budget=50, load_impact=0.2), ["EN2"], [], False)
    assert [change.sentence for change in describe_changes(CASE, editing.remove(after, links=[("AP1", "EN1")]))] == [
        "Budget: 100 → 50",
        "In service, Node 2 (EN2): yes → no",
        "Link Area 1 – Node 1: removed",
        "Load effect, 11 links: 0.1 → 0.2",
    ]
    assert describe_changes(CASE, replace(CASE)) == []
    (pin,) = describe_changes(CASE, editing.edit_items(CASE, {("AP1", "EN1"): {"pinned_level": 2}}))
    assert pin.sentence == "Pinned level, link Area 1 – Node 1: none → Level 2"


def test_plans_differ_by_links_added_dropped_raised_and_lowered():
    changes = compare_plans(plan_with(3, 1, 2, 0, 2, 0), plan_with(1, 3, 0, 1, 2, 0))
    assert [change[2:5] for change in changes] == [
        ("added", 0, 1),
        ("dropped", 2, 0),
        ("raised", 1, 3),
        ("lowered", 3, 1),
    ]
    assert describe_plan_changes(changes) == "1 link added, 1 dropped, 1 raised, 1 lowered"


@pytest.mark.parametrize(("slack", "is_open"), [(0.5, False), (2.0, True)])
def test_a_difference_within_the_dearer_plans_gap_is_called_so(slack, is_open):
    cheap, dear = sorted((Result(CASE, "fast", "optimal", plan_with(n)) for n in (0, 3)), key=lambda each: each.cost)
    dear = replace(dear, lower_bound=dear.cost - slack * (dear.cost - cheap.cost))
    assert "higher" in cost_verdict(cheap, dear)
    assert "lower" in cost_verdict(dear, cheap)
    assert ("smaller than the dearer plan's gap" in cost_verdict(cheap, dear)) == is_open
    assert ("smaller than the dearer plan's gap" in cost_verdict(dear, cheap)) == is_open
