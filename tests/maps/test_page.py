import json
import re
from base64 import b64encode
from hashlib import sha256
from itertools import accumulate

from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.maps import network_data, scene
from edgeplanner.maps.page import leaflet_file, map_page, to_script
from edgeplanner.resource_paths import resource_path
from tests.maps.hostile import HOSTILE_NAMES, hostile_case, hostile_plan


def test_the_page_links_to_nothing_and_users_text_opens_no_tag():
    case = hostile_case()
    page = map_page(scene.case_state(case, hostile_plan(case)))
    assert not re.search(r"<(script|link)[^>]*(src|href)=", page)
    assert page.count("</script>") == map_page(scene.empty_state()).count("</script>")
    assert "{{7*7}}" in page


def test_script_data_reads_back_the_same():
    assert "<" not in to_script(HOSTILE_NAMES)
    assert json.loads(to_script(HOSTILE_NAMES)) == list(HOSTILE_NAMES)


def test_a_huge_network_sends_only_the_links_of_its_plan(monkeypatch):
    monkeypatch.setattr(network_data, "MAX_DRAWN_LINKS", 10)
    network = scene.case_state(generate_case(4, 3), Plan((PlanRow("AP2", "EN3", 1, 5),)))["network"]
    assert [(network["sites"][ap][0], network["sites"][en][0]) for (ap, en, *_), *_ in network["links"]] == [
        ("AP2", "EN3")
    ]
    assert not network["complete"]


def test_points_that_are_not_on_earth_go_with_their_labels():
    assert scene.points_data([1, float("nan"), 95, 4], [1, 2, 3, 4], labels="abcd")["labels"] == ["a", "d"]


def test_no_outline_of_the_basemap_is_a_band_across_the_world():
    basemap = json.loads(resource_path("map", "basemap.json").read_text(encoding="utf-8"))
    degrees = basemap["scale"][0]
    assert len(basemap["land"]) > 1000
    for line in basemap["land"] + basemap["lakes"]:
        columns = list(accumulate(line[::2]))
        assert columns[0] == columns[-1]
        assert max(map(abs, line[2::2])) * degrees < 20


def test_leaflet_is_the_release_that_its_makers_published():
    published = {  # for 1.9.4, at leafletjs.com/download
        "leaflet.js": "20nQCchB9co0qIjJZRGuk2/Z9VM+kNiyxNV1lvTlZBo=",
        "leaflet.css": "p4NxAoJBhIIN+hmNHrzRCf9tD/miZyoHS5obTRR9BMY=",
    }
    assert {name: b64encode(sha256(leaflet_file(name)).digest()).decode() for name in published} == published
