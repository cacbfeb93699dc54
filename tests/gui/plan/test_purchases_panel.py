import csv
from dataclasses import replace

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

import edgeplanner as ep
from edgeplanner.domain.provenance import with_origins
from tests.analysis.test_purchases import twins
from tests.gui.analysis_driving import CASE, click_row, retype, settle
from tests.gui.driving import SOLVE_TIMEOUT_MS, catch_up, open_page, press

FUNDED = replace(CASE.with_settings(budget=10), units=ep.Units("€", "Gb/s", "year"))


def export(qtbot, panel, answers, path):
    answers.paths.append(path)
    press(qtbot, panel.export_button)
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_a_budget_cut_from_the_first_click_to_the_file_for_finance(qtbot, make_window, answers, tmp_path):
    window = make_window(FUNDED)
    workspace, panel = window.workspace, open_page(window, "Purchases")
    settle(qtbot, window, panel)
    approved = workspace.result
    *bought, total = export(qtbot, panel, answers, tmp_path / "buy.csv")
    assert {(row["ap"], row["en"]): int(row["level"]) for row in bought} == ep.solve(FUNDED, settle=True).plan.levels
    assert {row["verdict"] for row in bought} <= {"essential", "firm", "tie"}
    assert panel.table.rows_model.header[2:4] == ["Price (€)", "Lost without it (€/year)"]
    typed = []

    def answer_the_dialog():
        dialog = QApplication.activeModalWidget()
        for text in ("140", "40"):
            retype(qtbot, dialog.percent, text)
            typed.append((dialog.confirm.isEnabled(), dialog.amount.text()))
        press(qtbot, dialog.confirm)

    QTimer.singleShot(0, answer_the_dialog)
    press(qtbot, panel.cut_button)
    assert typed[0][0] is False and typed[1] == (True, "6")
    settle(qtbot, window, panel)
    assert workspace.scenario.name == "Cut by 40%" and "Planning afresh would cost" in panel.status.text
    *rows, total = export(qtbot, panel, answers, tmp_path / "cut.csv")
    assert "dropped" in {row["change"] for row in rows} <= {"dropped", "lowered", "kept"}
    assert all(row["ap"] and row["en"] and row["name"] and row["currency"] == "€" for row in rows)
    assert (float(total["price_before"]), float(total["price_after"])) == pytest.approx(
        (approved.payment, ep.solve(FUNDED.with_settings(budget=6), settle=True, within=approved.plan).payment)
    )

    press(qtbot, panel.afresh_button)
    assert workspace.case.approved is None
    workspace.undo_stack.undo()
    assert dict(workspace.case.approved) == approved.plan.levels and not answers.errors


def test_a_selected_tie_shows_its_alternative_on_the_map(qtbot, make_window):
    window = make_window(twins(), page="Purchases")
    workspace, panel = window.workspace, window.tabs.current_panel
    settle(qtbot, window, panel)
    ((name, *_, verdict, instead),) = panel.table.shown_rows()
    assert (verdict, {name, instead.removesuffix(" (Level 1)")}) == ("Tie", {"Town – EE", "Town – FF"})
    click_row(qtbot, panel.table, 0)
    assert workspace.preview.plan.levels.keys() == {("A", "E"), ("A", "F")} - workspace.result.plan.levels.keys()
    open_page(window, "Routing")
    assert workspace.preview is None


def test_valuing_can_be_cancelled_and_taken_up_again(qtbot, make_window):
    window = make_window(FUNDED)
    panel = open_page(window, "Purchases")
    press(qtbot, panel.run_button)
    catch_up()
    assert not panel.runner.running and panel.table.shown_rows() and not panel.found.done
    press(qtbot, panel.run_button)
    settle(qtbot, window, panel)
    assert panel.found.done and window.workspace.purchases.done


def test_the_assumptions_page_varies_what_was_assumed_until_it_is_edited(qtbot, make_window):
    case = twins()
    window = make_window(replace(case, links=[with_origins(link, costs="default") for link in case.links]))
    panel = open_page(window, "Assumptions")
    qtbot.waitUntil(lambda: window.workspace.assumptions is not None, timeout=SOLVE_TIMEOUT_MS)
    catch_up()
    assert panel.table.shown_rows()[0] == ["Hardening prices", "default", "0.5 / 2", "74.6% / 73.3%", "0 / 0"]
    window.workspace.change_settings({"cost_1": 2})
    catch_up()
    assert panel.status.text == "No number here is marked as assumed."
