import pytest
from PySide6.QtCore import Qt

from edgeplanner.domain.case import Case
from tests.gui.map.driving import click, describe, describe_when, drag, hover, links_of, press_button, sites_of

OPEN_SEA = {"x": 860, "y": 400}


@pytest.fixture
def drawn(qtbot, view, case, plan):
    view.show_case(case, plan)
    return describe(qtbot, view)


def test_an_ap_and_an_en_in_one_city_and_their_link_can_each_be_clicked(qtbot, view, drawn):
    for site in ("chi", "CH"):
        with qtbot.waitSignal(view.selection_changed) as clicked:
            click(qtbot, view, sites_of(drawn)[site])
        assert clicked.args == [(site,), (), ()]
    with qtbot.waitSignal(view.selection_changed) as clicked:
        click(qtbot, view, links_of(drawn)["chi", "CH"])
    assert clicked.args == [(), (("chi", "CH"),), ()]


def test_control_adds_to_the_selection_and_the_background_clears_it(qtbot, view, drawn):
    control, plain = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.NoModifier
    for item, modifier, expected in (
        (links_of(drawn)["mia", "DA"], plain, [(), (("mia", "DA"),)]),
        (sites_of(drawn)["den"], control, [("den",), (("mia", "DA"),)]),
        (links_of(drawn)["mia", "DA"], control, [("den",), ()]),
        (OPEN_SEA, plain, [(), ()]),
    ):
        with qtbot.waitSignal(view.selection_changed) as changed:
            click(qtbot, view, item, modifier)
        assert changed.args == [*expected, ()]
        assert [site["id"] for site in describe(qtbot, view)["sites"] if site["selected"]] == list(expected[0])


def test_unused_links_appear_when_selected_or_asked_for(qtbot, view, drawn, case):
    assert ("mia", "CH") not in links_of(drawn)
    view.set_selection(links=[("mia", "CH")])
    assert links_of(describe(qtbot, view))["mia", "CH"]["selected"]
    with qtbot.waitSignal(view.unused_links_toggled):
        press_button(qtbot, view, "Show unused links")
    assert set(links_of(describe(qtbot, view))) == set(case.link_index)


def test_tooltips_give_the_facts(qtbot, view, drawn):
    for item, facts in (
        (links_of(drawn)["mia", "DA"], ("Miami → Dallas", "Silver", "30 units", "estimated")),
        (links_of(drawn)["den", "CH"], ("Denver → Chicago", "Not hardened", "measured")),
        (sites_of(drawn)["DA"], ("Edge node DA", "80 units", "65 units (81%)")),
        (sites_of(drawn)["mia"], ("Access point mia", "6.6 ms", "15 ms")),
    ):
        hover(qtbot, view, item)
        tooltip = describe_when(qtbot, view, lambda now, facts=facts: facts[0] in now["tooltip"])["tooltip"]
        assert all(fact in tooltip for fact in facts)


def test_reveal_moves_the_view_only_for_what_is_out_of_sight(qtbot, view, drawn):
    view.reveal(links=[("mia", "DA")])
    assert describe(qtbot, view)["view"] == drawn["view"]
    view.browser.command(view={"lat": 0, "lon": 60, "zoom": 6})
    assert not describe(qtbot, view)["sites"]
    view.reveal(links=[("mia", "DA")])
    assert {"mia", "DA"} <= set(sites_of(describe(qtbot, view)))


def test_sites_are_moved_added_and_removed(qtbot, view, drawn):
    view.set_editing(True)
    describe(qtbot, view)
    denver, dallas = sites_of(drawn)["den"], sites_of(drawn)["DA"]
    with qtbot.waitSignal(view.site_moved) as moved:
        drag(qtbot, view, denver, {"x": dallas["x"], "y": denver["y"]})
    assert moved.args == ["den", pytest.approx(39.74, abs=0.1), pytest.approx(-96.81, abs=0.1)]
    # Nobody took the edit up, so the site is back, and the map has not been dragged along.
    assert sites_of(describe(qtbot, view))["den"] == denver

    press_button(qtbot, view, "Add EN")
    with qtbot.waitSignal(view.site_add_requested) as added:
        click(qtbot, view, {"x": denver["x"], "y": dallas["y"]})
    assert added.args == ["en", pytest.approx(32.78, abs=0.1), pytest.approx(-104.98, abs=0.1)]
    with qtbot.waitSignal(view.site_add_requested):  # the tool stays in hand
        click(qtbot, view, {"x": dallas["x"], "y": denver["y"]})

    press_button(qtbot, view, "Remove")
    with qtbot.waitSignal(view.remove_requested) as removed:
        click(qtbot, view, dallas)
    assert removed.args == [("DA",), (), ()]


def test_an_area_across_the_date_line_is_selected_and_cleared(qtbot, view):
    view.show_points([-20, -10], [170, -170], labels=["west", "east"])
    view.set_area_selection(True)
    press_button(qtbot, view, "Select area")
    with qtbot.waitSignal(view.area_selected) as selected:
        drag(qtbot, view, {"x": 350, "y": 200}, {"x": 700, "y": 400})
    south, west, north, east = selected.args[0]
    assert -20 < south < north < -10
    assert 170 < west < 180
    assert -180 < east < -170
    with qtbot.waitSignal(view.area_selected) as cleared:
        press_button(qtbot, view, "Clear")
    assert cleared.args == [None]


def test_on_an_empty_map_the_first_click_adds_a_site(qtbot, view):
    view.show_case(Case((), ()))
    view.set_editing(True)
    describe(qtbot, view)
    with qtbot.waitSignal(view.site_add_requested) as added:
        click(qtbot, view, {"x": 450, "y": 300})
    assert added.args[0] == "ap"
