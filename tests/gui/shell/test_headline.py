"""What the headline and the banners say while the inputs and the result are out of step."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from edgeplanner.gui.plan.routing_panel import PlanPanel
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
    workspace, card = window.workspace, window.headline.cards[1]
    enter(qtbot, window.sidebar.options.fields["gap"], "0")
    wait_for_a_first_plan(qtbot, workspace)
    qtbot.keyClick(window, Qt.Key.Key_Escape)
    assert "the solve stopped before this" in words_of(card) and not window.solver.busy
    plan = workspace.result.plan
    press(qtbot, window.headline.work_out)
    wait_until_idle(qtbot, window.solver)
    assert card.value.text().endswith("%") and not window.headline.work_out.isVisible()
    assert workspace.result.plan == plan


def test_the_headline_says_when_demand_is_dropped(make_window, small_case):
    window = make_window(small_case, auto_solve=False)
    ap = small_case.aps[0]
    assert "Take an edge node out of service" in words_of(window.tips)
    for site, dropped in (("EN1", False), (ap.id, True)):
        window.workspace.select([site])
        choose(window, "Network", "Take Out")
        assert ("is dropped" in words_of(window.headline)) == dropped
    assert f"Demand of {ap.demand:g} (" in words_of(window.headline) and ap.label in words_of(window.headline)
    choose(window, "Edit", "Undo")
    assert "is dropped" not in words_of(window.headline)


def test_an_unproven_saving_names_the_gap_that_leaves_it_open(make_window, small_case, small_results):
    window, (result, unhardened) = make_window(small_case, auto_solve=False), small_results
    window.workspace.set_result(result, replace(unhardened, lower_bound=0.5 * unhardened.cost))
    catch_up()
    detail = window.headline.cards[1].detail
    assert result.gap < 1 - result.cost / unhardened.cost < 0.5
    assert detail.text() == "within zero-budget gap, 50%"
    assert detail.sizeHint().width() <= detail.width()
