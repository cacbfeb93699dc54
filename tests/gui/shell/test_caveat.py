"""The samples say that they are illustrative wherever an audience sees them, and other cases keep their own words."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage

from edgeplanner.domain.project import Project
from edgeplanner.files.loading import load_case
from edgeplanner.gui.exports import ExportActions
from edgeplanner.gui.presentation import PresentationWindow
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.maps.scene import case_state
from tests.gui.driving import SOLVE_TIMEOUT_MS, choose
from tests.gui.map.driving import describe, describe_when

CAVEAT = "Delays and demands are illustrative."


@pytest.mark.parametrize("sample", ["americas", "europe", "paper"])
def test_the_map_of_every_sample_carries_it(sample):
    assert case_state(load_case(sample))["caveat"] == CAVEAT


def test_a_users_notes_are_shown_as_written(qtbot, make_window, small_case):
    window = make_window(replace(small_case, notes="Measured delays, not illustrative."), auto_solve=False)
    assert window.sidebar.note.text() == "Measured delays, not illustrative."
    assert describe_when(qtbot, window.map.view, lambda drawn: drawn["sites"])["caveat"] == ""


def test_it_stays_on_screen_after_the_first_slide(qtbot):
    case = load_case("paper")
    project = Project.of(case).with_duplicate(0, "Lean").with_case(1, case.with_settings(budget=3))
    room = PresentationWindow(Workspace(replace(project, current=0)))
    qtbot.addWidget(room)
    room.present()
    try:
        qtbot.waitUntil(lambda: room.slides.scenario.solved, timeout=SOLVE_TIMEOUT_MS)
        qtbot.mouseClick(room.buttons["next"], Qt.MouseButton.LeftButton)
        qtbot.waitUntil(lambda: "worst-case cost" in room.story[1].text(), timeout=SOLVE_TIMEOUT_MS)
        assert describe(qtbot, room.map)["caveat"] == CAVEAT
    finally:
        room.shutdown()


def test_it_is_in_the_picture_of_the_map(qtbot, make_window, answers, tmp_path):
    window, corners = make_window("paper", auto_solve=False), []
    for name, notes in (("sample", window.workspace.case.notes), ("own", "Mine.")):
        window.workspace.edit_case("Notes", replace(window.workspace.case, notes=notes))
        describe_when(qtbot, window.map.view, lambda drawn: drawn["sites"] and window.map.up_to_date)
        answers.paths.append(path := tmp_path / f"{name}.png")
        with qtbot.waitSignal(window.findChild(ExportActions).exported, timeout=SOLVE_TIMEOUT_MS):
            choose(window, "File", "Export", "Map as PNG")
        picture = QImage(str(path))
        corners.append(picture.copy(picture.width() - 1000, picture.height() - 80, 1000, 80))
    assert corners[0] != corners[1]
