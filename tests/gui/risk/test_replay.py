import pytest
from PySide6.QtCore import QPointF, Qt

from edgeplanner.domain.project import Project
from edgeplanner.gui.risk.replay_dialog import LogDialog
from edgeplanner.gui.risk.replay_panel import ReplayPanel
from tests.gui.analysis_driving import LEFT, click_row, export_everything, retype, settle
from tests.gui.driving import SOLVE_TIMEOUT_MS, catch_up, open_page, pick, press, shown
from tests.gui.importing.test_dialog import import_with
from tests.importing.calibration.logs import SITES, delays, log_text

BAD_HOUR = 1_736_121_600 + 80 * 3600  # 9 January 2025, 08:00


def legend(panel):
    return " ".join(entry.text for entry in panel.plot.legend.entries)


def test_from_a_site_list_and_a_log_to_a_plan_its_replay_and_a_report(
    qtbot, make_window, small_case, answers, tmp_path
):
    series = delays(96)
    for (ap, _), values in series.items():
        values[80] += 60 * (ap == "A3")
    (sites := tmp_path / "sites.csv").write_text(SITES)
    (log := tmp_path / "log.csv").write_text(log_text(series))
    window = make_window(small_case)
    workspace = window.workspace

    def work(dialog):
        def wait():
            qtbot.waitUntil(lambda: not dialog.is_busy, timeout=SOLVE_TIMEOUT_MS)

        dialog.add_paths([sites, log])
        wait()
        pick(dialog.form.times, "One-way")
        retype(qtbot, dialog.form.calibration.until, "2025-01-09")
        pick(dialog.form.calibration.coverage, "90%")
        wait()
        press(qtbot, dialog.import_button)
        wait()

    import_with(window, work)
    panel = open_page(window, "Replay")
    settle(qtbot, window, panel)
    replay = workspace.replay
    assert (replay.score.scored, replay.plan) == (8 * 24, workspace.result.plan)
    assert "where 90% was asked for" in panel.status.text
    assert "all of the workload" in panel.scope.text()

    row = [cells[0] for cells in panel.table.shown_rows()].index("A3")
    click_row(qtbot, panel.table, row)
    assert workspace.selection.sites == {"A3"}
    assert all(words in legend(panel) for words in ("Delay at A3", "With nothing bought", "Promise", "Limit"))
    view = panel.plot.panes[0].vb
    qtbot.mouseClick(
        panel.plot.viewport(), LEFT, pos=view.mapViewToScene(QPointF(BAD_HOUR, view.viewRect().center().y())).toPoint()
    )
    reading = workspace.overlay.aps["A3"]
    assert "2025-01-09 08:00" in workspace.overlay.title
    assert reading.delay_ms < workspace.case.site_by_id["A3"].max_delay_ms < reading.delay_before_ms
    qtbot.keyClick(panel.plot, Qt.Key.Key_Right)
    assert "09:00" in workspace.overlay.title
    qtbot.keyClick(panel.plot, Qt.Key.Key_Escape)
    assert workspace.overlay is None
    press(qtbot, panel.worst_button)
    assert panel.plot.moment == BAD_HOUR

    pick(panel.subject, "Link A3")
    (key,) = workspace.selection.links
    assert f"Samples (24) Minimum {workspace.case.item(key).min_delay_ms:.3g} ms" in legend(panel)
    by_ap, by_window = export_everything(panel, answers, tmp_path)
    assert (len(by_ap), len(by_window)) == (8, 8 * 24)

    workspace.change_settings({"budget": 0})
    catch_up()
    assert (workspace.overlay, workspace.replay) == (None, None)
    settle(qtbot, window, panel)
    assert workspace.replay.score.mean_delay_ms == pytest.approx(workspace.replay.score.unhardened.mean_delay_ms)

    answers.paths.append(tmp_path / "report.html")
    with qtbot.waitSignal(window.report_exports.exported, timeout=SOLVE_TIMEOUT_MS):
        window.report_exports.by_suffix[".html"].trigger()
    assert (tmp_path / "report.html").stat().st_size


def test_a_log_is_asked_for_and_a_bad_one_or_a_cancel_is_told(qtbot, solved_workspace, small_case, answers, tmp_path):
    (log := tmp_path / "log.csv").write_text(log_text({link.key: [40, 50] for link in small_case.links}))
    panel = shown(qtbot, ReplayPanel(solved_workspace))

    def choose_log(since):
        dialog = next(dialog for dialog in panel.findChildren(LogDialog) if dialog.isVisible())
        dialog.since.setText(since)
        press(qtbot, dialog.replay_button)
        catch_up()
        return dialog

    def wait():
        qtbot.waitUntil(lambda: not panel.runner.running, timeout=SOLVE_TIMEOUT_MS)

    try:
        assert "Choose a log" in panel.plot.message
        press(qtbot, panel.run_button)
        dialog = choose_log("")
        assert "Add a log" in dialog.problem.text()
        answers.paths.append(log)
        press(qtbot, dialog.files.browse_button)
        pick(dialog.times, "One-way")
        assert "is not a date" in choose_log("soon").problem.text()
        choose_log("2026-01-01")
        assert panel.run_button.text() == "Cancel"
        press(qtbot, panel.run_button)
        catch_up()
        assert (panel.runner.running, panel.plot.message) == (False, "The replay was cancelled.")
        press(qtbot, panel.run_button)
        wait()
        assert "no samples since 2026-01-01" in panel.status.text and "--since" not in panel.status.text
        press(qtbot, panel.log_button)
        choose_log("")
        wait()
        assert solved_workspace.replay.score.scored == 2 * len(small_case.aps)
        solved_workspace.open(Project.of(small_case))
        catch_up()
        assert (panel.replay, panel.choice.delays) == (None, ())
    finally:
        panel.shutdown()
