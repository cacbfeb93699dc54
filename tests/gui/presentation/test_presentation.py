from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QPushButton

from edgeplanner.domain.project import Answer, Project, SolveOptions, without_hardening
from edgeplanner.files.loading import load_case
from edgeplanner.gui.map import MapView
from edgeplanner.gui.presentation import PresentationWindow
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.text import format_number
from edgeplanner.optimize import solve
from tests.gui.driving import SOLVE_TIMEOUT_MS, catch_up, shown
from tests.gui.map.driving import click, describe, describe_when
from tests.maps.hostile import hostile_case


@pytest.fixture(scope="module")
def project():
    """Two scenarios with stored results, and an infeasible one with none."""
    base = hostile_case().with_settings(budget=4)
    project = Project.of(base).with_duplicate(0, "<b>More</b>").with_case(1, base.with_settings(budget=9))
    for index, scenario in enumerate(project.scenarios):
        answer = Answer(solve(scenario.case), SolveOptions(), solve(without_hardening(scenario.case)))
        project = project.with_scenario(index, answer=answer)
    project = project.with_duplicate(0, "Strict").with_case(2, base.with_settings(max_delay_ms=1))
    return replace(project, current=0)


@pytest.fixture
def workspace(project):
    return Workspace(project)


@pytest.fixture
def room(qtbot, workspace):
    room = PresentationWindow(workspace)
    qtbot.addWidget(room)
    room.present()
    qtbot.waitUntil(room.isActiveWindow)
    yield room
    room.shutdown()


def press(qtbot, room, key):
    qtbot.keyClick(room.windowHandle(), key)
    qtbot.wait(5)


def cost_shown(room):
    return room.headline.cost.value.text()


def test_arrows_step_through_stored_results_with_the_changes_highlighted(qtbot, room, workspace, project):
    assert room.isFullScreen()
    first, second = (scenario.result for scenario in project.scenarios[:2])
    assert cost_shown(room) == format_number(first.cost, 5)
    drawn = describe(qtbot, room.map)
    with qtbot.waitSignal(room.map.selection_changed):
        click(qtbot, room.map, drawn["sites"][0])  # the keys must still work once the map has the focus

    press(qtbot, room, Qt.Key.Key_Right)
    assert (room.title.text(), room.title.textFormat()) == ("<b>More</b>", Qt.TextFormat.PlainText)
    assert cost_shown(room) == format_number(second.cost, 5)
    assert not room.slides.solver.runner.running
    assert "Budget: 4 → 9" in room.story[0].text()
    assert "lower" in room.story[1].text()
    changed = describe(qtbot, room.map)
    levels = {row.key: row.level for row in first.plan.rows}
    expected = {row.key for row in second.plan.rows if row.level != levels[row.key]}
    assert {(link["ap"], link["en"]) for link in changed["links"] if link["change"]} == expected != set()
    assert changed["view"] == drawn["view"]
    press(qtbot, room, Qt.Key.Key_H)
    assert not any(link["change"] for link in describe(qtbot, room.map)["links"])

    press(qtbot, room, Qt.Key.Key_Escape)
    assert not room.isVisible()
    assert workspace.scenario_index == 1
    assert not workspace.modified


def test_sliders_solve_live_and_leave_the_project_alone_until_kept(qtbot, room, workspace, project):
    plot = room.distribution.plot
    room.sliders["budget"].setValue(0)
    press(qtbot, room, Qt.Key.Key_BracketLeft)
    what_if = room.slides.stage.case
    assert (what_if.parameters.budget, what_if.parameters.uncertainty_budget) == (0, 8)
    expected = format_number(solve(what_if).cost, 5)
    qtbot.waitUntil(
        lambda: room.slides.stage.scenario.solved and cost_shown(room) == expected, timeout=SOLVE_TIMEOUT_MS
    )
    assert {link["change"] for link in describe(qtbot, room.map)["links"]} == {None, "dropped"}
    qtbot.waitUntil(lambda: "no hardening to judge" in room.distribution.verdict.text(), timeout=SOLVE_TIMEOUT_MS)
    assert [len(sample.costs) for sample in plot.samples] == [1000, 1000]
    assert workspace.project == project

    press(qtbot, room, Qt.Key.Key_K)
    kept = workspace.project.scenarios[-1]
    assert (kept.name, kept.case, kept.solved) == ("Budget 0, Γ 8", what_if, True)

    press(qtbot, room, Qt.Key.Key_Left)
    qtbot.waitUntil(lambda: workspace.project.scenarios[2].solved, timeout=SOLVE_TIMEOUT_MS)
    infeasible = describe_when(qtbot, room.map, lambda drawn: "delay" in drawn["notice"])
    assert (infeasible["links"], plot.samples, cost_shown(room)) == ([], (), "No plan")
    assert any(site["marked"] for site in infeasible["sites"])


def test_slides_that_differ_in_budget_meet_the_same_storms(qtbot):
    base = load_case("europe")
    project = Project.of(base).with_duplicate(0, "Less").with_case(1, base.with_settings(budget=10))
    for index, scenario in enumerate(project.scenarios):
        project = project.with_scenario(index, answer=Answer(solve(scenario.case), SolveOptions()))
    room, costs = PresentationWindow(Workspace(replace(project, current=0))), []
    qtbot.addWidget(room)
    room.present()
    try:
        for scenario in project.scenarios:
            qtbot.waitUntil(lambda name=scenario.name: room.title.text() == name)
            qtbot.waitUntil(lambda: "In storms" in room.distribution.verdict.text(), timeout=SOLVE_TIMEOUT_MS)
            costs.append([list(sample.costs) for sample in room.distribution.plot.samples])
            room.slides.step(1)
    finally:
        room.shutdown()
    (plan, unhardened), (poorer_plan, unhardened_again) = costs
    assert plan != poorer_plan
    assert unhardened == unhardened_again


def test_a_projector_and_a_4k_wall_show_the_same_picture(qtbot, room):
    ordinary = MapView()
    qtbot.addWidget(ordinary)
    ordinary.resize(400, 300)
    ordinary.show()
    room.showNormal()
    shares = []
    for width, height in ((1366, 768), (3840, 2160)):
        room.resize(width, height)
        qtbot.waitUntil(lambda width=width: 0.65 * width < room.map.width() < 0.75 * width)
        describe(qtbot, room.map)
        for widget in (*room.findChildren(QPushButton), *room.headline.findChildren(QLabel)):
            has_a_name = widget is room.headline.delay.detail
            assert has_a_name or widget.width() >= widget.sizeHint().width(), widget.text()
        figure = room.headline.cost.value.fontInfo().pixelSize()
        shares.append((figure / height, room.map.height() / height, room.map.browser.zoomFactor() / height))
    assert shares[0][0] > 0.05
    assert shares[1] == pytest.approx(shares[0], rel=0.05)
    assert describe(qtbot, ordinary)["size"] == [400, 300]  # the engine's zoom has not spread to other maps


def test_a_long_network_name_and_large_sums_leave_the_title_and_the_figures_whole(qtbot):
    case = replace(hostile_case(), name="W" * 300).with_settings(delay_penalty=1e6, unmet_penalty=1e9)
    answer = Answer(solve(case), SolveOptions(), solve(without_hardening(case)))
    room = PresentationWindow(Workspace(Project.of(case).with_scenario(0, answer=answer).with_duplicate(0, "Copy")))
    room.present()
    try:
        room.showNormal()
        shown(qtbot, room, 1366, 768)
        catch_up()
        cost = room.headline.cost.value
        assert cost.text() == f"{answer.result.cost / 1e6:.5g}M"
        assert all(label.width() >= label.sizeHint().width() for label in (room.title, cost))
    finally:
        room.shutdown()
