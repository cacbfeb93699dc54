"""What the headline and the banners say while the inputs and the result are out of step."""

from dataclasses import replace

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QLabel

from edgeplanner.domain.case import Case
from edgeplanner.domain.project import Project
from edgeplanner.files.loading import load_case
from edgeplanner.gui.plan.routing_panel import PlanPanel
from edgeplanner.reports.headline import describe_service
from tests.gui.driving import SOLVE_TIMEOUT_MS, catch_up, choose, enter, press, wait_until_idle


def words_of(widget):
    catch_up()
    return " ".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def wait_for_a_first_plan(qtbot, workspace):
    qtbot.waitUntil(lambda: bool(workspace.progress and workspace.progress.plan), timeout=SOLVE_TIMEOUT_MS)


def test_the_no_plan_banner_is_outdated_by_the_fix_and_goes_with_the_first_plan(qtbot, make_window):
    window = make_window("americas")
    workspace, banner = window.workspace, window.problem
    workspace.change_settings({"max_delay_ms": 14})
    enter(qtbot, window.sidebar.options.fields["gap"], "0")
    wait_until_idle(qtbot, window.solver)
    assert (banner.title.text(), banner.property("role")) == ("No plan keeps the limits", "bad")
    press(qtbot, banner.button)
    assert banner.title.text().startswith("Solving again") and not banner.property("role")
    wait_for_a_first_plan(qtbot, workspace)
    assert workspace.solving and not banner.isVisible()
    assert "best plan so far is on the map" in window.findChild(PlanPanel).table._placeholder


def test_after_a_cancel_the_saving_is_one_click_away(qtbot, make_window):
    window = make_window("americas")
    workspace, headline = window.workspace, window.headline

    def cancel_at_the_first_plan(progress):  # from the signal, because the whole solve takes but a moment
        if progress and progress.plan and workspace.solving:
            qtbot.keyClick(window, Qt.Key.Key_Escape)

    window.solver.runner.reported.connect(cancel_at_the_first_plan)
    enter(qtbot, window.sidebar.options.fields["gap"], "0")
    wait_until_idle(qtbot, window.solver)
    assert "Stopped early" in words_of(headline) and not window.solver.busy
    plan = workspace.result.plan
    press(qtbot, headline.finish)
    wait_until_idle(qtbot, window.solver)
    assert "% below buying nothing" in headline.saving.text() and not headline.finish.isVisible()
    assert workspace.result.plan == plan


def test_the_headline_says_when_demand_is_dropped(make_window, small_case):
    window = make_window(small_case, auto_solve=False)
    ap = small_case.aps[0]
    for site, dropped in (("EN1", False), (ap.id, True)):
        window.workspace.select([site])
        window.network.take_out.trigger()
        assert ("is dropped" in words_of(window.headline)) == dropped
    assert f"Demand of {ap.demand:g} units (" in words_of(window.headline) and ap.label in words_of(window.headline)
    choose(window, "Edit", "Undo")
    assert "is dropped" not in words_of(window.headline)


def test_an_unproven_saving_names_the_gap_that_leaves_it_open(make_window, small_case, small_results):
    window, (result, unhardened) = make_window(small_case, auto_solve=False), small_results
    window.workspace.set_result(result, replace(unhardened, lower_bound=0.5 * unhardened.cost))
    catch_up()
    detail = window.headline.saving
    assert result.gap < 1 - result.cost / unhardened.cost < 0.5
    assert detail.text().endswith("lower, but unproven") and "a gap of 50%" in detail.toolTip()
    assert detail.sizeHint().width() <= detail.width()


def test_a_fix_says_what_it_gives_up_and_the_headline_then_says_the_same(qtbot, make_window, small_case):
    window = make_window(small_case)
    workspace, banner, headline = window.workspace, window.problem, window.headline
    places = [part.mapTo(window, QPoint()) for part in (window.map, window.tabs)]
    assert headline.unserved.value.text() == "None"
    workspace.change_settings({"max_delay_ms": 0.001})
    wait_until_idle(qtbot, window.solver)
    promise = banner.message.text()
    assert "Then expect about: " in promise and "the last plan" in promise
    assert [part.mapTo(window, QPoint()) for part in (window.map, window.tabs)] == places
    press(qtbot, banner.button)
    wait_until_idle(qtbot, window.solver)
    assert describe_service(workspace.result).partition(",")[0] in promise

    workspace.change_settings({"max_unmet_share": 1, "unmet_penalty": 0})
    wait_until_idle(qtbot, window.solver)
    assert (headline.unserved.value.text(), headline.unserved.value.property("role")) == ("All", "bad")
    assert headline.delay.detail.text() == "nothing is served" and "keeps every limit" not in words_of(headline)


def test_a_network_that_is_being_drawn_gets_its_next_step_and_no_fix(qtbot, make_window):
    window = make_window(Case((), ()))
    window.workspace.open(Project.of(Case((), ())))
    assert window.tabs.current_title == "Sites"
    window.network.add_site("ap", 50, 8)
    wait_until_idle(qtbot, window.solver)
    assert "Add an edge node" in words_of(window.problem)
    assert window.workspace.result is None and not window.workspace.marked_sites
    assert not window.problem.property("role") and not window.problem.button.isVisible()
    window.network.add_site("en", 45, 2)
    wait_until_idle(qtbot, window.solver)
    assert not window.problem.isVisible()
    window.network.remove_parts(["EN1"], (), ())
    assert window.status.state.text() == "Nothing to solve yet"


def test_doubtful_inputs_are_pointed_out_once_and_left_alone(qtbot, make_window):
    case = load_case("paper")
    case = replace(case, links=(replace(case.links[0], existing_level=1), *case.links[1:]))
    pinned = replace(case, links=(replace(case.links[0], pinned_level=2), *case.links[1:]))
    window = make_window(Project.of(case).with_duplicate(0, "Pinned").with_case(1, pinned), auto_solve=False)
    workspace, banner = window.workspace, window.doubts
    workspace.switch_scenario(0)
    workspace.edit_case("Faster", replace(case, links=tuple(replace(link, min_delay_ms=0) for link in case.links)))
    qtbot.waitUntil(lambda: "faster than light" in words_of(banner))
    press(qtbot, banner.dismiss)
    workspace.change_settings({"load_impact": 0})
    qtbot.wait(400)
    assert not banner.isVisible() and not any(link.min_delay_ms for link in workspace.case.links)
    workspace.change_settings({"impact_2": 0.01})
    qtbot.waitUntil(lambda: "In “Pinned”, the pin of the link" in words_of(banner))
