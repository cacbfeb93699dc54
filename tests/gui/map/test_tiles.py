import re
import subprocess
import sys

import pytest

from edgeplanner.gui.map import TilesDialog
from edgeplanner.gui.map.tiles import saved_tile_source
from tests.gui.map.driving import describe, run_script
from tests.gui.map.loopback import picture_server


def choose_tiles(qtbot, url, enabled=True):
    dialog = TilesDialog()
    qtbot.addWidget(dialog)
    dialog.enabled.setChecked(enabled)
    dialog.url.setText(url)
    dialog.attribution.setText("<b>My tiles</b>")
    dialog.accept()
    return dialog


def test_tiles_are_fetched_only_while_switched_on(qtbot, view, case):
    def tile_count():
        describe(qtbot, view)
        return run_script(qtbot, view.browser.page(), "document.querySelectorAll('.leaflet-tile-loaded').length")

    assert saved_tile_source() is None
    with picture_server() as (address, requests):
        url = address + "/{z}/{x}/{y}.png"
        choose_tiles(qtbot, url, enabled=False)
        view.show_case(case)
        assert (tile_count(), requests) == (0, [])

        choose_tiles(qtbot, url)
        qtbot.waitUntil(lambda: tile_count() >= 6, timeout=20_000)
        path, headers = requests[0]
        assert re.fullmatch(r"/\d+/\d+/\d+\.png", path)
        assert "Referer" not in headers
        assert headers["User-Agent"].startswith("edgeplanner/")
        assert describe(qtbot, view)["credit"] == "<b>My tiles</b>"

        choose_tiles(qtbot, url, enabled=False)
        assert tile_count() == 0


LAUNCH = """
from PySide6.QtCore import QTimer
from edgeplanner.gui.app import ensure_application
from edgeplanner.gui.map import MapView

application, view, timer = ensure_application(), MapView(), QTimer(interval=50)
view.show()
loaded = "['.leaflet-tile', '.leaflet-tile-loaded'].map((name) => document.querySelectorAll(name).length).join()"

def finish(counts):
    wanted, shown = counts.split(",") if counts else ("0", "0")
    if wanted == shown != "0":
        application.quit()

timer.timeout.connect(lambda: view.is_settled and view.browser.page().runJavaScript(loaded, 0, finish))
timer.start()
application.exec()
"""


def test_the_next_launch_takes_its_tiles_from_the_disk(qtbot):
    with picture_server() as (address, requests):
        choose_tiles(qtbot, address + "/{z}/{x}/{y}.png")
        asked = []
        for _ in range(2):
            subprocess.run([sys.executable, "-c", LAUNCH], check=True, timeout=120)
            asked.append(len(requests))
    assert 0 < asked[0] == asked[1]


@pytest.mark.parametrize(
    ("path", "advice"), [("/map.png", "needs {z}, {x} and {y}"), ("/{z}/{x}/{y}?key={key}", "cannot fill in {key}")]
)
def test_a_bad_address_is_explained_and_not_saved(qtbot, path, advice):
    with picture_server() as (address, _):
        assert advice in choose_tiles(qtbot, address + path).problem.text()
        assert "https://" in choose_tiles(qtbot, path).problem.text()
    assert saved_tile_source() is None
