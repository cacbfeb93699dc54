import json
import re
from itertools import accumulate

from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.maps import network_data, scene
from edgeplanner.maps.page import map_page, to_script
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
