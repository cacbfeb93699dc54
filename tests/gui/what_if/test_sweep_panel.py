from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.presets import PRESETS
from edgeplanner.analysis.sweep import sweep
from edgeplanner.domain.case import Case
from edgeplanner.domain.project import Project
from edgeplanner.files.project_file import read_project
from edgeplanner.gui.what_if.sweep_panel import SweepPanel
from tests.gui.analysis_driving import CASE, LEFT, click_row, export_everything, retype, settle
from tests.gui.driving import SOLVE_TIMEOUT_MS, pick
from tests.gui.map.driving import describe_when, links_of


@pytest.fixture
def panel(qtbot, workspace):
    panel = SweepPanel(workspace)
    qtbot.addWidget(panel)
    panel.show()
    yield panel
    panel.shutdown()


def click_point(qtbot, panel, index):
    mark = panel.plot.marks[index]
    qtbot.mouseClick(panel.plot.viewport(), LEFT, pos=mark.position.toPoint())
    return mark.row


def wait_for_map(qtbot, window, plan):
    levels = {row.key: row.level for row in plan.rows}

    def shows_plan(drawn):
        return {key: link["level"] for key, link in links_of(drawn).items()} == levels

    return describe_when(qtbot, window.map.view, shows_plan)


def test_a_sweep_from_a_preset_to_a_plan_on_the_map(qtbot, make_window, answers, tmp_path):
    window = make_window(CASE)
    workspace, panel = window.workspace, window.tabs.show_panel("Sweeps")
    form = panel.form
    assert panel.runner.process_id is None
    qtbot.mouseClick(panel.run_button, LEFT)
    settle(qtbot, window, panel)
    budgets = PRESETS["budget"].fit(CASE).axes[0].values
    assert panel.sweep == sweep(CASE, {"budget": budgets}, time_limit=30, settle=True, executor=Executor(workers=1))
    assert "more money buys nothing" in panel.status.text
    (table,) = export_everything(panel, answers, tmp_path)
    assert [float(row["Worst-case cost"]) for row in table] == pytest.approx([row.cost for row in panel.sweep.rows])

    finished = panel.sweep
    answers.paths.append(path := tmp_path / "swept.edgeplan")
    window.documents.save()
    workspace.open(read_project(path), path)
    assert window.tabs.current_title == "Actual cost"
    window.tabs.show_panel("Sweeps")
    settle(qtbot, window, panel)
    assert (panel.sweep, panel.stale, form.definition()) == (finished, False, finished.definition)

    row = click_point(qtbot, panel, 3)
    assert row.plan != workspace.result.plan
    assert f"B = {budgets[3]:g}" in wait_for_map(qtbot, window, row.plan)["notice"]
    qtbot.mouseClick(panel.back_button, LEFT)
    wait_for_map(qtbot, window, workspace.result.plan)
    click_point(qtbot, panel, 3)
    qtbot.mouseClick(panel.use_button, LEFT)
    settle(qtbot, window, panel)
    assert (workspace.case.parameters.budget, workspace.preview, panel.stale) == (budgets[3], None, False)
    workspace.change_settings({"uncertainty_budget": 2})
    qtbot.waitUntil(lambda: panel.stale)

    pick(form.settings[0], "Demand scale")
    retype(qtbot, form.values[0], "1, 9")
    pick(form.settings[1], "Impact step")
    retype(qtbot, form.values[1], "0.4, 0.8")
    pick(form.stress, "Storm")
    form.schemes.boxes["nh"].setChecked(True)
    qtbot.keyClick(form.values[1], Qt.Key.Key_Return)
    settle(qtbot, window, panel)
    assert "8 of 8 rows, 2 infeasible, 4 invalid" in panel.status.text
    assert [pane.y_axis.title for pane in panel.plot.panes] == ["Mean actual cost", "Worst-case cost", "Spent"]
    qtbot.mouseClick(panel.view.switch.buttons[1], LEFT)
    click_row(qtbot, panel.table, 2)
    assert "out of range" in panel.status.text and workspace.preview is None
    click_row(qtbot, panel.table, 1)
    assert workspace.preview.plan == panel.sweep.rows[1].plan
    window.tabs.show_panel("Routing")
    assert workspace.preview is None

    window.tabs.show_panel("Sweeps")
    retype(qtbot, form.values[0], "0.5:1:0.0002")
    qtbot.mouseClick(panel.run_button, LEFT)
    qtbot.waitUntil(lambda: bool(panel.table.shown_rows()), timeout=SOLVE_TIMEOUT_MS)
    qtbot.mouseClick(panel.run_button, LEFT)
    assert 0 < len(panel.table.shown_rows()) == len(panel.sweep.rows) < panel.sweep.expected_rows
    assert panel.status.text.startswith("Cancelled") and panel.export_button.isEnabled()


@pytest.mark.parametrize("preset", PRESETS.values(), ids=PRESETS)
def test_the_form_holds_each_preset_exactly(qtbot, panel, small_case, preset):
    pick(panel.form.preset, preset.label)
    assert panel.form.definition() == replace(preset.fit(small_case), settle=True)


def test_a_preset_follows_the_case_until_the_user_types(qtbot, panel, workspace):
    box, before = panel.form.values[0], panel.form.values[0].text()
    workspace.change_settings({"cost_scale": 100})
    qtbot.waitUntil(lambda: box.text() != before)
    retype(qtbot, box, "1, 2")
    workspace.change_settings({"cost_scale": 1})
    qtbot.waitUntil(lambda: panel.up_to_date)
    assert box.text() == "1, 2"
    pick(panel.form.preset, "Your own sweep")
    workspace.open(Project.of(workspace.case))
    assert box.text() == before


def test_bad_choices_say_why_and_start_nothing(qtbot, panel, workspace):
    def refusal():
        qtbot.mouseClick(panel.run_button, LEFT)
        assert not panel.runner.running
        return panel.status.text

    retype(qtbot, panel.form.values[0], "1, <b>")
    assert "'<b>' is not a number" in refusal()
    pick(panel.form.preset, "Budget and price")
    retype(qtbot, panel.form.values[1], "1:99:1")
    assert "99 curves" in refusal()
    workspace.open(Project.of(Case((), ())))
    assert "nothing to harden" in refusal()
