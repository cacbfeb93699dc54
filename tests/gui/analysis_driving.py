"""Working the analysis panels as a user would."""

import csv

from PySide6.QtCore import Qt

from edgeplanner.domain.generator import generate_case
from tests.gui.driving import SOLVE_TIMEOUT_MS

LEFT = Qt.MouseButton.LeftButton
# Delay is dear enough here that the plan hardens several links.
CASE = generate_case(4, 3).with_settings(delay_penalty=0.3, uncertainty_budget=4)


def settle(qtbot, window, panel):
    """Wait for the solver, and then for whatever the panel does about it."""

    def settled():
        return not window.solver.busy and (panel.up_to_date or not panel.isVisible()) and not panel.runner.running

    qtbot.waitUntil(settled, timeout=SOLVE_TIMEOUT_MS)


def retype(qtbot, box, text):
    box.selectAll()
    qtbot.keyClicks(box, text)


def click_row(qtbot, table, row):
    qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(row, 0)).center())


def export_everything(panel, answers, folder):
    """Use each item of the panel's Export menu. Returns the tables that were written."""
    tables = []
    for number, action in enumerate(panel.export_button.menu().actions()):
        kind = action.text().rstrip("…").split()[-1].lower()
        answers.paths.append(path := folder / f"export {number}.{kind}")
        action.trigger()
        if kind == "csv":
            tables.append(list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())))
        else:
            assert {"png": b"\x89PNG", "svg": b"<svg"}[kind] in path.read_bytes()[:200]
    assert not answers.errors
    return tables
