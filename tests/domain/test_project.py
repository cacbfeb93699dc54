from dataclasses import replace

import pytest

from edgeplanner.domain import editing
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.patch import Patch
from edgeplanner.domain.project import Answer, Project, SolveOptions, without_hardening
from edgeplanner.domain.result import Result

CASE = generate_case(4, 3)
LINK = ("AP1", "EN1")


def with_variant(case):
    return Project.of(CASE).with_duplicate(0, "Variant").with_case(1, case)


def test_an_edit_to_the_base_reaches_a_scenario_except_where_it_has_its_own_value():
    project = with_variant(CASE.with_settings(budget=50, impact_3=0.8))
    project = project.with_case(0, CASE.with_settings(budget=70, uncertainty_budget=2, impact_1=0.2, impact_3=1))
    assert project.scenarios[1].case == CASE.with_settings(budget=50, uncertainty_budget=2, impact_1=0.2, impact_3=0.8)


def test_a_scenario_keeps_its_value_while_the_base_passes_through_it():
    project = with_variant(CASE.with_settings(budget=50))
    for budget in (50, 20):
        project = project.with_case(0, CASE.with_settings(budget=budget))
    assert project.scenarios[1].case.parameters.budget == 50


def test_changes_to_what_the_base_has_lost_are_passed_over():
    grown = editing.add_sites(CASE, [editing.typical_site(CASE, "New", "ap", 40, -95)])
    project = with_variant(editing.edit_items(grown, {LINK: {"pinned_level": 3}, ("AP1", "EN2"): {"pinned_level": 3}}))
    case = project.scenarios[1].changes.apply(editing.remove_top_level(editing.remove(CASE, ["EN1"])))
    assert {link.en for link in case.links if link.ap == "New"} == {"EN2", "EN3"}
    assert case.level_count == 2
    assert all(link.pinned_level is None for link in case.links)


def test_a_scenarios_pin_wins_over_a_ban_in_the_base():
    project = with_variant(editing.edit_items(CASE, {LINK: {"pinned_level": 2}}))
    link = project.with_case(0, editing.edit_items(CASE, {LINK: {"forbid_hardening": True}})).scenarios[1].case.links[0]
    assert (link.pinned_level, link.forbid_hardening) == (2, False)


def test_a_patch_keeps_a_new_order():
    shuffled = replace(CASE, sites=CASE.sites[::-1], links=CASE.links[3:] + CASE.links[:3])
    assert Patch.between(CASE, shuffled).apply(CASE) == shuffled


def test_a_result_is_stale_after_any_edit_that_can_change_it():
    project = Project.of(CASE).with_scenario(0, answer=Answer(Result(CASE, "fast", "infeasible"), SolveOptions()))
    assert project.scenarios[0].solved
    assert project.with_case(0, editing.name_level(CASE, 1, "Basic")).scenarios[0].solved
    assert project.with_case(0, CASE.with_settings(load_impact=0)).scenarios[0].stale
    assert project.with_scenario(0, options=SolveOptions(method="nh")).scenarios[0].stale


@pytest.mark.parametrize("name", ["base", " "])
def test_names_are_needed_and_unique(name):
    with pytest.raises(InputError, match="name"):
        Project.of(CASE).with_duplicate(0, name)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match="'Base', 'Variant'"):
        with_variant(CASE).scenario_named("Other")


def test_without_hardening_leaves_only_what_is_built_even_when_levels_are_free():
    rules = {LINK: {"existing_level": 2}, ("AP1", "EN2"): {"pinned_level": 3}}
    data = without_hardening(editing.edit_items(CASE, rules).with_settings(cost_scale=0)).arrays
    assert data.allowed.sum(axis=1).tolist() == [1] * 12
    assert data.allowed.argmax(axis=1).tolist() == [2] + [0] * 11
