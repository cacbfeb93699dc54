from dataclasses import replace
from itertools import combinations

import numpy as np
import psutil
import pytest

from edgeplanner.domain.case import Case, Link, Site
from edgeplanner.domain.generator import generate_case
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.files.loading import load_case
from edgeplanner.gui.widgets.theme import set_theme
from edgeplanner.maps.palette import change_colours, level_colours
from tests.gui.map.driving import (
    describe,
    describe_when,
    hover,
    links_of,
    point_of,
    press_button,
    run_script,
    sites_of,
)
from tests.maps.hostile import HOSTILE_NAMES, hostile_case, hostile_plan


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_level_is_colour_on_the_screen_and_workload_is_width(qtbot, view, case, plan, theme):
    view.show_case(case, plan)
    set_theme(theme)
    drawn = describe(qtbot, view)
    links, colours = links_of(drawn), level_colours(3, theme)
    assert {key: link["colour"] for key, link in links.items()} == {row.key: colours[row.level] for row in plan.rows}
    assert sorted(links, key=lambda key: links[key]["width"]) == sorted(links, key=lambda key: links[key]["workload"])
    assert all(name in drawn["legend"] for name in ("Gold", "Silver", "Bronze", "Not hardened", "Up to 50 units"))

    def pixels_match():
        picture = view.grab().toImage()
        return all(picture.pixelColor(point_of(view, links[r.key])).name() == colours[r.level] for r in plan.hardened)

    qtbot.waitUntil(pixels_match, timeout=10_000)


def test_the_view_stays_for_a_new_plan_or_an_edit_and_moves_for_a_new_network(qtbot, view, case, plan):
    view.show_case(case)
    fitted = describe(qtbot, view)["view"]
    press_button(qtbot, view, "Zoom in")
    chosen = describe_when(qtbot, view, lambda drawn: drawn["view"]["zoom"] > fitted["zoom"] + 0.7)["view"]
    view.show_case(case, plan)
    assert describe(qtbot, view)["view"] == chosen
    view.show_case(replace(case, sites=(*case.sites, Site("far", "Far", "ap", 0, 0))), plan, stale=True)
    assert describe(qtbot, view)["view"] == chosen
    europe = load_case("europe")
    view.show_case(europe)
    describe_when(qtbot, view, lambda drawn: set(sites_of(drawn)) == set(europe.site_by_id))


def test_a_stale_plan_fades_and_survives_the_loss_of_its_links(qtbot, view, case, plan):
    view.show_case(replace(case, links=case.links[:-1]), plan, stale=True)
    drawn = describe(qtbot, view)
    assert "Stale" in drawn["notice"]
    assert [link["alpha"] < 0.5 for link in drawn["links"]] == [True] * 3
    view.show_case(case, plan)
    assert describe(qtbot, view)["notice"] == ""


def test_marks_spikes_and_outages_are_drawn_and_explained(qtbot, view, case, plan):
    sites = (*case.sites[:-1], replace(case.sites[-1], in_service=False))
    links = (case.links[0], replace(case.links[1], in_service=False), *case.links[2:])
    view.show_case(replace(case, sites=sites, links=links), Plan(plan.rows[:2]))
    view.set_marked_sites(["mia", "gone"])
    view.set_spiked_items([("den", "CH")])
    drawn = describe(qtbot, view)
    assert [site["id"] for site in drawn["sites"] if site["marked"]] == ["mia"]
    assert [key for key, link in links_of(drawn).items() if link["spiked"]] == [("den", "CH")]
    assert sites_of(drawn)["DA"]["status"] == links_of(drawn)["chi", "DA"]["status"] == "out of service"
    assert all(text in drawn["legend"] for text in ("Out of service", "Worst case hits", "Needs attention"))


def test_a_difference_shows_each_kind_of_change_even_on_a_removed_site(qtbot, view, case, plan):
    smaller = replace(case, sites=case.sites[:2] + case.sites[3:], links=case.links[:4])
    after = Plan((PlanRow("chi", "CH", 2, 50), PlanRow("den", "CH", 1, 5), PlanRow("den", "DA", 3, 35)))
    view.show_difference(case, plan, smaller, after)
    kinds = {("chi", "CH"): "lowered", ("den", "CH"): "added", ("den", "DA"): "raised", ("mia", "DA"): "dropped"}
    links = links_of(describe(qtbot, view))
    assert {key: (link["change"], link["colour"]) for key, link in links.items()} == {
        key: (kind, change_colours()[kind]) for key, kind in kinds.items()
    }
    view.show_difference(case, plan, smaller, after, keep_level_colours=True)
    assert links_of(describe(qtbot, view))["den", "DA"]["colour"] == level_colours(3)[3]


def test_a_link_crosses_the_date_line_the_short_way(qtbot, view):
    sites = (Site("fj", "Suva", "ap", -18.1, 178.4, demand=1), Site("ws", "Apia", "en", -13.8, -171.8, capacity=1))
    view.show_case(Case(sites, (Link("fj", "ws", 1, 1, 0, (), ()),)), Plan((PlanRow("fj", "ws", 0, 1),)))
    drawn = describe(qtbot, view)
    (link,), places = drawn["links"], sites_of(drawn)
    assert places["fj"]["x"] < link["x"] < places["ws"]["x"]
    assert drawn["view"]["zoom"] > 5


def test_labels_cover_neither_each_other_nor_a_site(qtbot, view):
    americas = load_case("americas")
    view.show_case(americas)
    drawn = describe(qtbot, view)
    labels = drawn["labels"]
    assert {en.name for en in americas.ens} <= {label["text"] for label in labels}
    for a, b in combinations(labels, 2):
        assert a["right"] <= b["left"] or b["right"] <= a["left"] or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]
    for site in drawn["sites"]:
        assert not any(a["left"] < site["x"] < a["right"] and a["top"] < site["y"] < a["bottom"] for a in labels)


@pytest.mark.parametrize("size", [(700, 400), (960, 530), (1100, 420)])
def test_a_name_is_nearer_to_its_own_site_than_to_any_other(qtbot, view, size):
    americas = load_case("americas")
    view.resize(*size)
    view.show_case(americas)
    drawn = describe(qtbot, view)
    assert len(drawn["labels"]) > 12
    for box in drawn["labels"]:

        def distance(site, box=box):
            across = max(box["left"] - site["x"], 0, site["x"] - box["right"])
            return across**2 + max(box["top"] - site["y"], 0, site["y"] - box["bottom"]) ** 2

        assert americas.site_by_id[min(drawn["sites"], key=distance)["id"]].name == box["text"]


def test_hostile_names_stay_text_in_labels_legend_and_tooltips(qtbot, view):
    case = hostile_case()
    view.show_case(case, hostile_plan(case))
    view.set_notice(HOSTILE_NAMES[1])
    drawn = describe(qtbot, view)
    assert set(HOSTILE_NAMES) <= {label["text"] for label in drawn["labels"]}
    assert "<u>one</u>" in drawn["legend"]
    assert drawn["notice"] == HOSTILE_NAMES[1]
    for name in HOSTILE_NAMES:
        hover(qtbot, view, sites_of(drawn)[name])
        describe_when(qtbot, view, lambda now, name=name: now["tooltip"].startswith(name))
    assert run_script(qtbot, view.browser.page(), "typeof hit + document.querySelectorAll('img, b, i, u').length") == (
        "undefined0"
    )


def test_thousands_of_links_and_a_hundred_thousand_points_are_all_taken(qtbot, view):
    view.show_case(generate_case(200, 50, links_per_ap=20))
    view.set_unused_links_visible(True)
    view.browser.change(grouped=False)
    assert len(describe(qtbot, view)["links"]) == 4000
    lats, lons = np.random.default_rng(0).uniform(30, 50, (2, 100_000))
    view.show_points(lats, lons, roles=["ap", "en"] * 50_000, included=np.arange(100_000) < 60_000)
    drawn = describe(qtbot, view)
    assert (drawn["points"], drawn["links"]) == (100_000, [])
    assert drawn["legend"].split("\n")[1:] == ["Access point", "30,000", "Edge node", "30,000", "Left out", "40,000"]


def test_a_filter_leaves_the_view_alone_and_fit_goes_to_the_points_that_are_left(qtbot, view):
    places = [50, 52, -30], [5, 9, 140]
    view.show_points(*places)
    everything = describe(qtbot, view)["view"]
    view.show_points(*places, included=[True, True, False])
    assert describe(qtbot, view)["view"] == everything
    view.fit()
    assert describe(qtbot, view)["view"]["lat"] == pytest.approx(51, abs=0.1)


def test_an_empty_case_and_a_single_site_are_drawn(qtbot, view):
    view.show_case(Case((), ()))
    assert describe(qtbot, view)["sites"] == []
    view.show_case(Case((Site("pole", "", "en", 90, 180),), ()))
    assert [label["text"] for label in describe(qtbot, view)["labels"]] == ["pole"]


def test_the_map_comes_back_when_its_process_dies(qtbot, view, case, plan):
    view.show_case(case, plan)
    describe(qtbot, view)
    with qtbot.waitSignal(view.browser.renderProcessTerminated, timeout=10_000):
        psutil.Process(view.browser.page().renderProcessPid()).kill()
    assert set(links_of(describe(qtbot, view))) == {row.key for row in plan.rows}


def test_a_long_ladder_lists_only_its_levels_in_use(qtbot, view, case, plan):
    links = tuple(replace(link, costs=(1,) * 20, impacts=(0.5,) * 20) for link in case.links)
    view.show_case(replace(case, links=links), plan)
    legend = describe(qtbot, view)["legend"]
    assert "Gold" in legend and "Level" not in legend
