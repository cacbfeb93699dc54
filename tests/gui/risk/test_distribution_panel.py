import numpy as np
import psutil

from edgeplanner.analysis.comparison import stress_against_no_hardening
from edgeplanner.analysis.stress import StressOptions
from tests.gui.analysis_driving import CASE, export_everything, settle
from tests.gui.driving import SOLVE_TIMEOUT_MS, pick


def assert_shows(panel, result, options):
    expected = stress_against_no_hardening(result.case, result.plan, options)
    assert [sample.name for sample in panel.plot.samples] == ["This plan", "No hardening, spikes ignored"]
    for sample, scheme in zip(panel.plot.samples, expected.schemes.values(), strict=True):
        assert len(sample.costs) == 1000
        assert np.array_equal(sample.costs, scheme.costs)
    assert (panel.status.text, panel.stale) == (expected.verdict, False)


def test_the_distribution_follows_each_solve_while_it_can_be_seen(qtbot, make_window, answers, tmp_path):
    window = make_window(CASE)
    workspace, panel = window.workspace, window.tabs.show_panel("Actual cost")
    settle(qtbot, window, panel)
    assert_shows(panel, workspace.result, StressOptions())
    statistics, scenarios = export_everything(panel, answers, tmp_path)
    assert [row["Scheme"] for row in statistics] == ["This plan", "No hardening, spikes ignored"]
    assert len(scenarios) == 1000

    window.auto_solve.setChecked(False)
    workspace.change_settings({"budget": 2})
    qtbot.waitUntil(lambda: panel.stale)
    assert panel.plot.faded and not panel.runner.running
    workspace.undo_stack.undo()
    qtbot.waitUntil(lambda: not panel.stale)
    assert not panel.runner.running

    window.tabs.show_panel("Routing")
    window.auto_solve.setChecked(True)
    worst_delay = workspace.result.evaluation.ap_worst_delay_ms.max()
    with qtbot.assertNotEmitted(panel.runner.finished):
        workspace.change_settings({"max_delay_ms": worst_delay + 0.01})
        settle(qtbot, window, panel)
    window.tabs.show_panel("Actual cost")
    pick(panel.workload, "Fixed")
    settle(qtbot, window, panel)
    assert_shows(panel, workspace.result, StressOptions(reroute=False))
    assert [sample.breach_share > 0 for sample in panel.plot.samples] == [False, True]
    assert "break a limit" in panel.plot.legend.entries[1].text

    worker = psutil.Process(panel.runner.process_id)
    worker.suspend()
    pick(panel.stress, "Burst")
    qtbot.waitUntil(lambda: panel.runner.running)
    qtbot.wait(50)
    with qtbot.waitSignal(panel.runner.failed, timeout=SOLVE_TIMEOUT_MS):
        worker.kill()
    assert "worker process" in panel.status.text
    assert not panel.plot.samples

    workspace.change_settings({"demand_scale": 9})
    settle(qtbot, window, panel)
    assert (panel.plot.message, panel.export_button.isEnabled()) == ("There is no plan to look at.", False)
