"""Whole journeys through the real window, with the real solver and the real map."""

from dataclasses import replace

import psutil
import pytest
from PySide6.QtCore import Qt

from edgeplanner.domain.changes import compare_plans
from edgeplanner.domain.evaluation import evaluate
from edgeplanner.domain.project import Project, SolveOptions
from edgeplanner.files.loading import load_case
from edgeplanner.files.plan_csv import read_plan
from edgeplanner.files.project_file import read_project
from edgeplanner.maps.palette import level_colours
from tests.gui.driving import (
    SOLVE_TIMEOUT_MS,
    catch_up,
    choose,
    click_cell,
    click_heading,
    enter,
    press,
    wait_until_idle,
)
from tests.gui.map.driving import click, describe, describe_when, drag, links_of, press_button, sites_of

CONTROL = Qt.KeyboardModifier.ControlModifier


def drawn_links(qtbot, window):
    return links_of(describe(qtbot, window.map.view))


def assert_map_shows_plan(qtbot, window, theme="light"):
    case, plan = window.workspace.case, window.workspace.result.plan
    colours = level_colours(case.level_count, theme)
    drawn = {key: link["colour"] for key, link in drawn_links(qtbot, window).items()}
    assert drawn == {row.key: colours[row.level] for row in plan.rows}


def start_endless_solve(qtbot, window):
    """The paper's own MILP soon has a plan for its case, and would need hours to prove the optimum."""
    workspace = window.workspace
    workspace.open(Project.of(load_case("paper")))
    workspace.edit_scenario("Method", options=SolveOptions(method="e-rddu", gap=0))
    qtbot.waitUntil(lambda: bool(workspace.progress and workspace.progress.gap), timeout=SOLVE_TIMEOUT_MS)
    catch_up()


def test_edit_solve_map_click_plot_export_cancel(qtbot, make_window, answers, tmp_path):
    window = make_window("americas")
    workspace, form, view = window.workspace, window.sidebar.form, window.map.view
    assert "illustrative" in window.sidebar.note.text()
    assert {row.level for row in workspace.result.plan.hardened} == {1, 2, 3}
    assert_map_shows_plan(qtbot, window)
    first, camera = workspace.result, describe(qtbot, view)["view"]

    enter(qtbot, form.fields["budget"], "60")
    assert workspace.stale and "Stale" in window.status.state.text()
    wait_until_idle(qtbot, window.solver)
    result = workspace.result
    assert result.status == "optimal" and result.payment <= 60 and result.cost > first.cost
    assert window.headline.cost.value.text() == workspace.case.units.money(result.cost, 5)
    assert_map_shows_plan(qtbot, window)
    assert describe(qtbot, view)["view"] == camera

    table = window.tabs.show_panel("Routing").table
    key, link = max(drawn_links(qtbot, window).items(), key=lambda item: (item[1]["level"] > 0, -item[1]["y"]))
    click(qtbot, view, link)
    qtbot.waitUntil(lambda: table.selected_keys() == [key])
    click_heading(qtbot, table, "Workload")
    click_cell(qtbot, table, 0, "Workload")
    lightest = table.selected_keys()[0]
    assert drawn_links(qtbot, window)[lightest]["selected"]
    assert drawn_links(qtbot, window)[lightest]["workload"] == min(row.workload for row in result.plan.rows)

    panel = window.tabs.show_panel("Actual cost")
    qtbot.waitUntil(lambda: [len(each.costs) for each in panel.plot.samples] == [1000, 1000], timeout=SOLVE_TIMEOUT_MS)
    assert [sample.name for sample in panel.plot.samples] == ["This plan", "No hardening, spikes ignored"]
    assert result.payment < panel.plot.samples[0].costs.max() <= result.cost * 1.001
    window.tabs.show_panel("Routing")

    answers.paths.append(tmp_path / "plan.csv")
    choose(window, "File", "Export", "Plan as CSV")
    assert evaluate(workspace.case, read_plan(workspace.case, tmp_path / "plan.csv")).cost == result.cost

    start_endless_solve(qtbot, window)
    assert all(word in window.status.state.text() for word in ("cost", "bound", "gap"))
    assert window.sidebar.solve_button.text() == "Cancel"
    best = workspace.progress
    press(qtbot, window.sidebar.solve_button)
    assert not window.solver.busy and not workspace.stale
    assert (workspace.result.status, workspace.result.plan) == ("feasible", best.plan)
    assert workspace.result.gap == pytest.approx(best.gap)

    workspace.select()  # a selected link is drawn even if this plan leaves it idle
    choose(window, "View", "Theme", "Dark")
    catch_up()
    assert_map_shows_plan(qtbot, window, "dark")
    assert not answers.errors


def test_a_killed_solver_loses_nothing_and_the_next_solve_works(qtbot, make_window, answers, tmp_path):
    window = make_window("paper")
    workspace, path = window.workspace, tmp_path / "saved.edgeplan"
    answers.paths.append(path)
    choose(window, "File", "Save")
    saved = workspace.project
    start_endless_solve(qtbot, window)
    with qtbot.waitSignal(window.solver.failed):
        psutil.Process(window.solver.runner.process_id).kill()
    assert window.problem.isVisible() and window.problem.title.text() == "The solver stopped"
    assert workspace.result.status == "feasible" and not workspace.stale
    assert read_project(path) == saved

    workspace.edit_scenario("Method", options=SolveOptions())
    wait_until_idle(qtbot, window.solver)
    assert workspace.result.status == "optimal" and not window.problem.isVisible()


def test_edit_on_the_map_lose_every_plan_and_repair_it(qtbot, make_window):
    window = make_window("paper")
    workspace, view = window.workspace, window.map.view
    start = workspace.case

    busiest = start.ens[workspace.result.evaluation.en_load.argmax()].id
    click(qtbot, view, sites_of(describe(qtbot, view))[busiest])
    qtbot.waitUntil(lambda: workspace.selection.sites == {busiest})
    qtbot.keyClick(window, Qt.Key.Key_R, CONTROL | Qt.KeyboardModifier.ShiftModifier)
    wait_until_idle(qtbot, window.solver)
    assert not workspace.case.site_by_id[busiest].in_service
    assert all(row.en != busiest for row in workspace.result.plan.rows)

    choose(window, "Network", "Edit Sites")
    ap = sites_of(describe(qtbot, view))[start.aps[0].id]
    drag(qtbot, view, ap, {"x": ap["x"] + 5, "y": ap["y"] + 25})
    qtbot.waitUntil(lambda: workspace.case.aps[0].lat < start.aps[0].lat)
    press_button(qtbot, view, "Add EN")
    click(qtbot, view, {"x": view.width() - 120, "y": 120})
    qtbot.waitUntil(lambda: len(workspace.case.ens) == len(start.ens) + 1)
    added = workspace.case.ens[-1].id
    assert any(link.en == added for link in workspace.case.links)
    press_button(qtbot, view, "Remove")
    click(qtbot, view, sites_of(describe_when(qtbot, view, lambda page: added in sites_of(page)))[added])
    qtbot.waitUntil(lambda: added not in workspace.case.site_by_id)
    for _ in range(4):
        qtbot.keyClick(window, Qt.Key.Key_Z, CONTROL)
    assert workspace.case == start and workspace.scenario.solved

    workspace.change_settings({"demand_scale": 4, "max_delay_ms": 100})
    wait_until_idle(qtbot, window.solver)
    page = describe(qtbot, view)
    assert window.problem.isVisible() and "Capacity is short" in window.problem.message.text()
    assert not page["links"] and not window.tabs.show_panel("Routing").table.shown_rows()
    assert {site["id"] for site in page["sites"] if site["marked"]} == set(workspace.result.repair.sites) != set()
    press(qtbot, window.problem.button)
    wait_until_idle(qtbot, window.solver)
    assert workspace.result.status == "optimal" and not window.problem.isVisible()
    assert not any(site["marked"] for site in describe(qtbot, view)["sites"])


def test_scenarios_are_made_solved_compared_and_reopened(qtbot, make_window, answers, tmp_path):
    window = make_window("europe", auto_solve=False)
    workspace, overview = window.workspace, window.tabs.show_panel("Scenarios")
    answers.texts += ["Lean", "Spare", "lean", "<i>Pinned</i>"]
    choose(window, "Scenario", "Duplicate")
    enter(qtbot, window.sidebar.form.fields["budget"], "20")
    qtbot.keyClicks(overview.notes, "If the board says no.")
    choose(window, "Scenario", "New")
    choose(window, "Scenario", "Rename")
    assert "already a scenario named" in answers.errors.pop()
    choose(window, "Scenario", "Rename")
    pinned, banned = (link.key for link in workspace.case.links[:2])
    for key, rule in ((pinned, ("Pin", workspace.case.level_name(2))), (banned, ("Forbid",))):
        workspace.select(links=[key])
        choose(window, "Network", "Hardening Rule", *rule)
    choose(window, "Solve", "Solve All")
    wait_until_idle(qtbot, window.solver)
    assert [row[:2] for row in overview.table.shown_rows()] == [
        (n, "Settled") for n in ("Base", "Lean", "<i>Pinned</i>")
    ]
    levels = {row.key: row.level for row in workspace.result.plan.rows}
    assert (levels[pinned], levels.get(banned, 0)) == (2, 0)
    choose(window, "Scenario", "Delete")
    assert (workspace.scenario.name, overview.notes.toPlainText()) == ("Lean", "If the board says no.")

    panel = window.tabs.show_panel("Compare scenarios")
    qtbot.waitUntil(lambda: len(panel.plot.samples) == 2, timeout=SOLVE_TIMEOUT_MS)
    base, lean = workspace.project.scenarios
    changes = {change.key: change.kind for change in compare_plans(base.result.plan, lean.result.plan)}
    assert [(sample.name, len(sample.costs)) for sample in panel.plot.samples] == [("Base", 1000), ("Lean", 1000)]
    assert panel.inputs.shown_rows() == [("Budget", "65", "20")]
    assert "higher" in panel.verdict.text and len(panel.changes.shown_rows()) == len(changes) > 0
    assert {key: link["change"] for key, link in drawn_links(qtbot, window).items() if link["change"]} == changes
    window.tabs.show_panel("Routing")
    catch_up()
    assert_map_shows_plan(qtbot, window)

    answers.paths.append(tmp_path / "board.edgeplan")
    choose(window, "File", "Save")
    saved = workspace.project
    choose(window, "Solve", "Solve as I Edit")
    choose(window, "File", "New")
    with qtbot.waitSignal(workspace.opened):
        choose(window, "File", "Open Recent", str(tmp_path))
    assert workspace.project == saved and not window.solver.busy and not workspace.modified
    assert replace(workspace.result, case=None) == replace(lean.result, case=None)
    assert not answers.errors
