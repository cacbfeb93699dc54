"""What adding and removing a level on the base does to the scenarios."""

import pytest

from edgeplanner.domain import editing
from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.project import Project
from edgeplanner.gui.form.parameters import ParameterForm
from edgeplanner.gui.state.workspace import Workspace
from tests.gui.driving import shown

BASE = generate_case(4, 3)
GROWN = editing.add_sites(BASE, [editing.typical_site(BASE, "New", "ap", 40, -95)])
LINK = ("AP1", "EN1")


@pytest.fixture
def on_the_base(qtbot):
    def make(**cases):
        project = Project.of(BASE)
        for index, (name, case) in enumerate(cases.items(), 1):
            project = project.with_duplicate(0, name).with_case(index, case)
        workspace = Workspace(project)
        workspace.switch_scenario(0)
        forms.append(shown(qtbot, ParameterForm(workspace), 290, 900))
        return workspace, forms[-1].levels

    forms = []
    return make


def cases_of(workspace):
    return [scenario.case for scenario in workspace.project.scenarios]


def test_a_level_that_scenarios_use_stays_and_they_are_named(on_the_base, answers):
    using = {
        "Pinned": editing.edit_items(BASE, {LINK: {"pinned_level": 3}}),
        "Built": editing.edit_items(GROWN, {("New", "EN2"): {"existing_level": 3}}),
        "Taller": editing.add_level(BASE),
    }
    workspace, levels = on_the_base(**using, Lower=editing.edit_items(BASE, {LINK: {"pinned_level": 2}}))
    before = cases_of(workspace)
    levels.remove_action.trigger()
    assert (cases_of(workspace), workspace.undo_stack.count()) == (before, 0)
    (message,) = answers.errors
    assert all(f"“{name}”" in message for name in using) and "Lower" not in message
    assert "AP1 – EN1 is pinned" in message and "New – EN2 has it already" in message


def test_a_level_that_no_scenario_uses_goes_from_all_of_them(on_the_base, answers):
    dear, short = editing.name_level(GROWN.with_settings(cost_3=9), 3, "Gold"), editing.remove_top_level(BASE)
    workspace, levels = on_the_base(Dear=dear, Short=short)
    levels.remove_action.trigger()
    assert cases_of(workspace) == [short, editing.remove_top_level(dear), short]
    # The scenario now has two levels as a value of its own, so the second cannot go from under it.
    levels.remove_action.trigger()
    assert "“Short”" in answers.errors[0] and workspace.case == short


def test_a_new_level_continues_each_scenarios_own_ladder(on_the_base, answers):
    dear, taller = BASE.with_settings(cost_3=9, impact_3=0.98), editing.add_level(BASE).with_settings(cost_4=7)
    workspace, levels = on_the_base(Dear=dear, Grown=GROWN, Taller=taller, Short=editing.remove_top_level(BASE))
    before = cases_of(workspace)
    levels.add_action.trigger()
    assert cases_of(workspace) == [*map(editing.add_level, before[:3]), *before[3:]]
    levels.remove_action.trigger()
    assert (cases_of(workspace), answers.errors) == (before, [])


def test_a_new_level_follows_the_base_where_a_scenario_has_no_ladder_of_its_own(on_the_base):
    workspace, levels = on_the_base(Dear=BASE.with_settings(cost_3=9))
    levels.add_action.trigger()
    workspace.change_settings({"impact_4": 0.97, "cost_4": 2})
    link = cases_of(workspace)[1].links[0]
    assert link.impacts[3] == 0.97 and link.costs[3] > 9
