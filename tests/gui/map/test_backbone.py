from dataclasses import replace

import pytest

from edgeplanner.domain import editing
from edgeplanner.domain.paths import with_cut
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.units import Units
from edgeplanner.maps.overlay import ApReading, Overlay
from edgeplanner.maps.palette import change_colours, level_colours, surface_colours
from tests.gui.map.driving import click, describe, links_of, press_button, segments_of, sites_of, tooltip_at
from tests.maps.backbone import BACKBONE, PLAN


@pytest.fixture
def drawn(qtbot, view):
    view.show_case(replace(BACKBONE, units=Units(workload_unit="Gb/s")), PLAN)
    return describe(qtbot, view)


def lit(drawn):
    return tuple({key for key, part in of(drawn).items() if part["lit"]} for of in (sites_of, links_of, segments_of))


def test_a_segment_has_the_colour_of_its_level_the_width_of_its_load_and_follows_its_route(qtbot, view, drawn):
    segments, sites = segments_of(drawn), sites_of(drawn)
    assert {name: each["workload"] for name, each in segments.items()} == {"S1": 10, "S2": 20, "S3": 30, "S4": 0}
    assert [segments[name]["colour"] for name in ("S1", "S2", "S3")] == [level_colours(2)[n] for n in (0, 1, 2)]
    assert segments["S4"]["width"] < segments["S1"]["width"] < segments["S2"]["width"] < segments["S3"]["width"]
    assert segments["S4"]["y"] < sites["den"]["y"] - 60  # its route swings north of both its ends
    assert (drawn["links"], sites["kc"]["role"]) == ([], "junction")
    tooltip = tooltip_at(qtbot, view, segments["S3"], "Segment S3")
    assert all(fact in tooltip for fact in ("Kansas City – Chicago", "30 Gb/s (60%)", "Denver, Dallas", "river"))


def test_a_link_lights_its_path_and_a_segment_what_depends_on_it(qtbot, view, drawn):
    with qtbot.waitSignal(view.selection_changed) as clicked:
        click(qtbot, view, segments_of(drawn)["S3"])
    assert clicked.args == [(), (), ("S3",)]
    assert lit(describe(qtbot, view)) == ({"den", "dal"}, {("den", "CH"), ("dal", "CH")}, set())
    view.set_selection(links=[("dal", "CH")])
    assert lit(describe(qtbot, view)) == (set(), set(), {"S2", "S3"})


def test_spikes_and_differences_show_on_segments_even_removed_ones(qtbot, view):
    view.show_difference(BACKBONE, PLAN, editing.remove(BACKBONE, segments=["S3"]), Plan(PLAN.rows, [("S1", 1)]))
    view.set_spiked_items(["S2", ("den", "CH")])
    segments = segments_of(describe(qtbot, view))
    assert {name: each["change"] for name, each in segments.items()} == {
        "S1": "added", "S2": "dropped", "S3": "dropped", "S4": None
    }  # fmt: skip
    assert segments["S1"]["colour"] == change_colours()["added"]
    assert [name for name, each in segments.items() if each["spiked"]] == ["S2"]


def test_junctions_and_segments_are_added_and_removed_with_the_tools(qtbot, view, drawn):
    view.set_editing(True)
    press_button(qtbot, view, "Add junction")
    with qtbot.waitSignal(view.site_add_requested) as added:
        click(qtbot, view, {"x": 800, "y": 400})
    press_button(qtbot, view, "Add segment")
    with qtbot.waitSignal(view.segment_add_requested) as joined:
        for end in ("den", "dal"):
            click(qtbot, view, sites_of(drawn)[end])
    press_button(qtbot, view, "Remove")
    with qtbot.waitSignal(view.remove_requested) as removed:
        click(qtbot, view, segments_of(drawn)["S4"])
    assert (added.args[0], joined.args, removed.args) == ("junction", ["den", "dal"], [(), (), ("S4",)])


def test_places_to_import_are_previewed_over_their_backbone(qtbot, view):
    view.show_points([33, 42], [-105, -87], labels=["West", "East"], over=replace(BACKBONE, links=()))
    drawn = describe(qtbot, view)
    assert (drawn["points"], set(segments_of(drawn))) == (2, set(BACKBONE.segment_by_id))
    assert "Segment\n4" in drawn["legend"]


def test_a_cut_shows_what_is_lost_where_the_workload_goes_and_who_suffers(qtbot, view):
    aps = {"den": ApReading(12, 10, 0, 0), "dal": ApReading(21.5, 11, 2, 0), "chi": ApReading(1, 1, 0, 0)}
    cut = with_cut(BACKBONE, ["S3"])
    view.show_overlay(
        Overlay("If S3 is cut", cut, PLAN, aps, lost_segments=["S3"], plan_before=PLAN, case_before=BACKBONE)
    )
    drawn = describe(qtbot, view)
    assert {name: (each["lost"], each["shift"]) for name, each in segments_of(drawn).items()} == {
        "S1": (False, 10), "S2": (False, 0), "S3": (True, -30), "S4": (False, 30)
    }  # fmt: skip
    assert [sites_of(drawn)[ap]["state"] for ap in aps] == ["slower", "over", None]
    assert "Dallas 11 → 21.5 ms" in [label["text"] for label in drawn["labels"]]
    assert drawn["notice"] == "If S3 is cut"
    assert all(text in drawn["legend"] for text in ("Failed", "Over its limit", "Takes on workload"))
    assert "Unmet\n2 units\nUnmet before\n0 units" in tooltip_at(qtbot, view, sites_of(drawn)["dal"], "Dallas")
    view.show_case(BACKBONE, PLAN)
    assert not any(part["lost"] for part in describe(qtbot, view)["segments"])


def test_a_moment_shows_measured_delays_and_what_was_not_measured(qtbot, view, case, plan):
    aps = {"chi": ApReading(5.1), "den": ApReading(16, 30), "mia": ApReading(float("nan"))}
    delays = {("chi", "CH"): 5.1, ("den", "CH"): 6.5, ("den", "DA"): 18}
    view.show_overlay(Overlay("3 May", case, plan, aps, "Delay", "with nothing bought", link_delays_ms=delays))
    drawn = describe(qtbot, view)
    links = links_of(drawn)
    assert [links[row.key]["weather"] for row in plan.rows] == ["calm", "spiking", "beyond", "unknown"]
    assert links["den", "DA"]["colour"] == surface_colours()["alert"]
    assert [sites_of(drawn)[ap]["state"] for ap in aps] == ["within", "over", "unknown"]
    assert "Delay with nothing bought\n30 ms" in tooltip_at(qtbot, view, sites_of(drawn)["den"], "Access point den")
