from collections import Counter
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from edgeplanner.domain.case import Case, Link, Site
from edgeplanner.domain.plan import Plan
from edgeplanner.files.loading import load_case
from edgeplanner.gui.map import TilesDialog
from tests.gui.map.driving import click, describe, describe_when, links_of, press_button, run_script, sites_of


@pytest.fixture(scope="module")
def crowded():
    """Eighty access points in and around São Paulo, and their edge node far away."""
    aps = [Site(f"a{n}", f"São Paulo {n}", "ap", -23.5 + n % 9 / 50, -46.6 + n // 9 / 50, demand=2) for n in range(80)]
    links = tuple(Link(ap.id, "L", 5, 1, 0, (1,), (0.5,)) for ap in aps)
    plan = Plan([(*link.key, int(n < 10), 2) for n, link in enumerate(links)])
    return Case((*aps, Site("L", "Lima", "en", -12, -77, capacity=200)), links), plan


def test_a_crowd_is_one_mark_with_bundled_links_until_it_is_clicked(qtbot, view, crowded):
    view.show_case(*crowded)
    drawn = describe(qtbot, view)
    (cluster,) = drawn["clusters"]
    assert (len(cluster["sites"]), list(sites_of(drawn))) == (80, ["L"])
    assert {bundle["level"]: bundle["workload"] for bundle in drawn["bundles"]} == {0: 140, 1: 20}
    click(qtbot, view, cluster)
    describe_when(qtbot, view, lambda now: len(now["sites"]) == 80 and not now["clusters"])


def test_a_site_in_a_crowd_is_found_by_name_and_typing_removes_nothing(qtbot, view, crowded):
    view.show_case(*crowded)
    view.set_selection(["L"])
    view.start_finding()
    describe(qtbot, view)
    keyboard = view.browser.focusProxy()
    with qtbot.waitSignal(view.selection_changed) as found, qtbot.assertNotEmitted(view.remove_requested):
        qtbot.keyClicks(keyboard, "sao paulo 77")
        qtbot.keyClick(keyboard, Qt.Key.Key_Backspace)
        qtbot.keyClick(keyboard, Qt.Key.Key_Return)
    assert found.args[0] == ("a7",)
    assert sites_of(describe(qtbot, view))["a7"]["selected"]


def test_the_filter_keeps_what_is_hardened_or_at_risk(qtbot, view, case, plan):
    tight = tuple(replace(site, max_delay_ms=7) if site.id == "mia" else site for site in case.sites)
    view.show_case(replace(case, sites=tight), plan)
    for name, links in (("Hardened", {row.key for row in plan.hardened}), ("At risk", {("mia", "DA")})):
        press_button(qtbot, view, name)
        drawn = describe_when(qtbot, view, lambda now, links=links: set(links_of(now)) == links)
    assert set(sites_of(drawn)) == {"mia", "DA"}
    view.show_case(case, plan)
    assert describe(qtbot, view)["notice"].startswith("No access point is within 10%")


@pytest.mark.parametrize(("lon", "zoom"), [(0, 0), (170, 1), (-60, 1.7)])
def test_a_world_map_shows_each_place_once(qtbot, view, lon, zoom):
    sites = tuple(Site(str(east), "", "ap", 0, east) for east in range(-175, 180, 50))
    view.show_case(Case(sites, ()))
    view.browser.command(view={"lat": 0, "lon": lon, "zoom": zoom})
    assert Counter(site["id"] for site in describe(qtbot, view)["sites"]) == {site.id: 1 for site in sites}


def test_at_city_scale_the_map_offers_streets(qtbot, view, crowded):
    view.browser.change(streetsOffered=True)
    view.show_case(*crowded)
    assert "Show streets…" not in [button["text"] for button in describe(qtbot, view)["buttons"]]
    view.browser.command(view={"lat": -23.5, "lon": -46.6, "zoom": 12})
    press_button(qtbot, view, "Show streets…")
    qtbot.waitUntil(lambda: view.findChild(TilesDialog) is not None)
    view.findChild(TilesDialog).reject()


def test_no_site_shifts_for_a_banner_or_for_the_first_sites_of_a_project(qtbot, view, case):
    def after_a_banner(height):
        view.resize(900, height)
        drawn = describe_when(qtbot, view, lambda now: now["size"][1] == height)
        view.resize(900, 560)
        describe_when(qtbot, view, lambda now: now["size"][1] == 560)
        return drawn

    view.show_case(Case((), ()))
    view.set_editing(True)
    view.fit()
    zoom = describe(qtbot, view)["view"]["zoom"]
    for count in (1, 2):
        view.show_case(Case(case.sites[:count], ()))
        assert after_a_banner(300)["view"]["zoom"] == zoom
    view.set_editing(False)
    view.fit()
    chicago = sites_of(describe(qtbot, view))["chi"]
    assert sites_of(after_a_banner(490))["chi"] == chicago
    americas = load_case("americas")  # but what has only just been opened stays whole
    view.show_case(americas)
    describe(qtbot, view)
    assert len(after_a_banner(450)["sites"]) == len(americas.sites)


def test_the_caveat_lies_outside_the_map(qtbot, view):
    view.show_case(load_case("americas"))
    assert describe(qtbot, view)["caveat"]
    edge = "document.querySelector('{}').getBoundingClientRect()"
    script = f"{edge.format('.bar')}.top - {edge.format('.leaflet-container')}.bottom"
    assert run_script(qtbot, view.browser.page(), script) == 0
