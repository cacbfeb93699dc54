import pytest

from edgeplanner.analysis.comparison import compare
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.project import Project
from tests.gui.analysis_driving import CASE, LEFT, export_everything, settle
from tests.gui.driving import SOLVE_TIMEOUT_MS, pick


def test_schemes_are_compared_with_every_option_and_a_cancel_keeps_what_came(qtbot, make_window, answers, tmp_path):
    window = make_window(CASE)
    workspace, panel = window.workspace, window.tabs.show_panel("Schemes")
    assert panel.runner.process_id is None
    workspace.change_settings({"demand_scale": 9})
    qtbot.mouseClick(panel.run_button, LEFT)
    settle(qtbot, window, panel)
    assert panel.status.text.startswith("No scheme found a plan")
    assert panel.plot.message in workspace.result.reasons
    workspace.undo_stack.undo()

    for choice, words in ((panel.stress, "Burst"), (panel.load_case, "No load effect"), (panel.distribution, "Normal")):
        pick(choice, words)
    for box, value in ((panel.scenarios, 60), (panel.seed, 7), (panel.sddu_samples, 3)):
        box.setValue(value)
    qtbot.mouseClick(panel.run_button, LEFT)
    settle(qtbot, window, panel)

    options = StressOptions("burst", 60, 7, load_effect=False)
    expected = compare(CASE, options=options, sddu_scenarios=3, distribution="normal")
    assert [sample.name for sample in panel.plot.samples] == list(expected.samples())
    assert len(panel.plot.panes) == 3
    assert panel.status.text == expected.verdict != ""
    assert workspace.comparison is panel.comparison
    statistics, _ = export_everything(panel, answers, tmp_path)
    means = [scheme.summary.mean for scheme in expected.schemes.values()]
    assert [float(row["Mean"]) for row in statistics] == pytest.approx(means)

    assert not panel.table.isVisible()
    qtbot.mouseClick(panel.view.switch.buttons[1], LEFT)
    assert panel.table.isVisible() and not panel.plot.isVisible()
    window.enlarge_tabs.setChecked(True)
    qtbot.waitUntil(lambda: panel.table.isVisible() and panel.plot.isVisible())

    assert not panel.stale
    workspace.change_settings({"budget": 1})
    qtbot.waitUntil(lambda: panel.stale)
    assert workspace.comparison is None
    workspace.undo_stack.undo()
    qtbot.waitUntil(lambda: not panel.stale)
    panel.sddu_samples.setValue(1000)
    qtbot.waitUntil(lambda: panel.stale)

    qtbot.mouseClick(panel.run_button, LEFT)
    qtbot.waitUntil(lambda: bool(panel.plot.samples), timeout=SOLVE_TIMEOUT_MS)
    assert (panel.run_button.text(), panel.status.progress.isVisible(), panel.stale) == ("Cancel", True, False)
    qtbot.mouseClick(panel.run_button, LEFT)
    assert [sample.name for sample in panel.plot.samples] == list(expected.samples())[:3]
    assert not panel.comparison.done
    assert panel.status.text.startswith("Cancelled")
    assert workspace.comparison.options == options

    for box in panel.schemes.boxes.values():
        box.setChecked(False)
    settle(qtbot, window, panel)
    qtbot.mouseClick(panel.run_button, LEFT)
    assert "at least one scheme" in panel.status.text
    workspace.open(Project.of(CASE.with_settings(aps=2)))
    assert not panel.plot.samples
