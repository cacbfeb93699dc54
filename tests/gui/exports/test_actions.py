import psutil
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QPushButton

from edgeplanner.analysis.comparison import compare
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.gui.exports import ExportActions
from edgeplanner.gui.map import MapView
from edgeplanner.gui.widgets.theme import set_theme
from edgeplanner.maps.palette import surface_colours
from edgeplanner.optimize import solve
from tests.gui.driving import SOLVE_TIMEOUT_MS
from tests.gui.map.driving import describe


@pytest.fixture
def view(qtbot):
    view = MapView()
    qtbot.addWidget(view)
    return view


@pytest.fixture
def exports(solved_workspace, view):
    exports = ExportActions(solved_workspace, view, view)
    yield exports
    exports.shutdown()


def enabled(exports):
    return [suffix for suffix, action in exports.by_suffix.items() if action.isEnabled()]


def test_a_stale_result_cannot_be_reported(exports, solved_workspace):
    assert enabled(exports) == [".html", ".pdf", ".xlsx", ".geojson", ".png"]
    solved_workspace.change_settings({"budget": 1})
    assert enabled(exports) == [".png"]


def test_the_report_is_made_in_the_background_with_the_users_comparison(
    qtbot, exports, solved_workspace, answers, tmp_path
):
    options = StressOptions("burst", scenarios=7, reroute=False)
    result = solve(solved_workspace.case, settle=True)
    solved_workspace.set_result(result, solved_workspace.unhardened)
    solved_workspace.comparison = compare(result.case, ("fast", "ro-nh"), options, solved=[result])
    answers.paths.append(tmp_path / "r.html")
    with qtbot.waitSignal(exports.exported, timeout=SOLVE_TIMEOUT_MS):
        exports.by_suffix[".html"].trigger()
        assert exports.progress.isVisible()
        assert enabled(exports) == []
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert all(
        words in text for words in ("met 7 random", "the burst scenarios", "No hardening, load ignored", "unsaved work")
    )
    assert (exports.progress, len(enabled(exports))) == (None, 5)


def test_the_picture_is_the_map_as_it_is_on_the_screen(qtbot, exports, view, solved_workspace, answers, tmp_path):
    set_theme("dark")
    view.resize(800, 450)
    view.show()
    view.show_case(solved_workspace.case, solved_workspace.result.plan)
    fitted = describe(qtbot, view)["view"]
    view.browser.command(view={**fitted, "zoom": fitted["zoom"] - 0.7})
    nodes = [site for site in describe(qtbot, view)["sites"] if site["role"] == "en"]
    answers.paths.append(tmp_path / "m.png")
    with qtbot.waitSignal(exports.exported, timeout=SOLVE_TIMEOUT_MS):
        exports.by_suffix[".png"].trigger()
    picture, ink = QImage(str(tmp_path / "m.png")), QColor(surface_colours("dark")["ink"])
    assert picture.size().toTuple() == (3200, 1800)
    found = [picture.pixelColor(QPoint(round(4 * node["x"]), round(4 * node["y"]))).lightness() for node in nodes]
    assert found == [pytest.approx(ink.lightness(), abs=6)] * 3


def test_a_cancelled_or_killed_export_leaves_the_old_file(qtbot, exports, answers, tmp_path):
    (tmp_path / "r.pdf").write_text("old")
    answers.paths += [tmp_path / "r.pdf"] * 2
    exports.by_suffix[".pdf"].trigger()
    exports.progress.findChild(QPushButton).click()
    assert not exports.runner.running
    exports.by_suffix[".pdf"].trigger()
    qtbot.waitUntil(lambda: exports.runner.process_id is not None, timeout=SOLVE_TIMEOUT_MS)
    psutil.Process(exports.runner.process_id).kill()
    qtbot.waitUntil(lambda: bool(answers.errors), timeout=SOLVE_TIMEOUT_MS)
    assert (tmp_path / "r.pdf").read_text() == "old"
    assert len(enabled(exports)) == 5


def test_a_place_that_cannot_be_written_is_explained(qtbot, exports, answers, tmp_path):
    answers.paths.append(tmp_path / "missing" / "p.geojson")
    exports.by_suffix[".geojson"].trigger()
    qtbot.waitUntil(lambda: bool(answers.errors), timeout=SOLVE_TIMEOUT_MS)
    assert "could not be written" in answers.errors[0]
