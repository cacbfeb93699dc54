import json

import folium
import pytest
import shiboken6
from PySide6.QtCore import QUrl
from PySide6.QtWebEngineWidgets import QWebEngineView

from edgeplanner.domain.errors import InputError
from edgeplanner.maps.folium_map import plan_map
from edgeplanner.maps.page import content_policy
from tests.gui.map.driving import TIMEOUT_MS, run_script
from tests.maps.backbone import PLAN
from tests.maps.hostile import HOSTILE_NAMES, hostile_case, hostile_plan


@pytest.mark.parametrize("notebook", [False, True])
def test_what_a_user_adds_is_drawn_with_the_plan_and_names_stay_text(qtbot, tmp_path, notebook):
    case = hostile_case()
    drawing = plan_map(case, hostile_plan(case))
    assert type(drawing) is folium.Map
    folium.CircleMarker((35, -90), class_name="own").add_to(drawing)
    folium.Marker((33, -85)).add_to(drawing)
    path = tmp_path / "plan.html"
    drawing.save(path)
    page = drawing._repr_html_() if notebook else path.read_text(encoding="utf-8")
    path.write_text(f'<meta charset="utf-8">{content_policy()}{page}', encoding="utf-8")  # the test fetches nothing
    browser = QWebEngineView()
    browser.resize(900, 600)
    browser.show()
    with qtbot.waitSignal(browser.loadFinished, timeout=TIMEOUT_MS):
        browser.load(QUrl.fromLocalFile(path))
    facts = """({ edgeMap, document, hit }) => [
        edgeMap.describe(), document.querySelectorAll('.own').length, typeof hit,
        document.querySelector('.leaflet-marker-icon').naturalWidth,
    ]"""
    script = f"JSON.stringify(({facts})({'frames[0]' if notebook else 'window'}))"
    drawn, added, hit, marker_width = json.loads(run_script(qtbot, browser.page(), script))
    shiboken6.delete(browser)
    assert (added, hit, len(drawn["links"])) == (1, "undefined", len(case.links))
    assert marker_width == 25
    assert set(HOSTILE_NAMES) <= {label["text"] for label in drawn["labels"]}


def test_libraries_are_fetched_only_for_what_is_added_and_leaflet_never():
    drawing = plan_map(hostile_case())
    assert "<script src=" not in drawing.get_root().render()
    folium.Marker((35, -90), popup="Mine").add_to(drawing)
    page = drawing.get_root().render()
    assert page.index("Leaflet 1.9") < page.index("jquery")
    assert "dist/leaflet.js" not in page
    assert page.count("new MapApp(") == 1


def test_a_plan_for_another_network_is_refused():
    with pytest.raises(InputError, match="has no link den – CH"):
        plan_map(hostile_case(), PLAN)
