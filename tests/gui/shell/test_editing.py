"""Editing the network in the whole window."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from tests.gui.driving import catch_up, choose, click_cell, column_of, type_in_cell


@pytest.fixture
def window(make_window, small_case):
    return make_window(small_case, auto_solve=False)


def paste(window, text):
    window.tabs.show_panel("Sites").table.setFocus()
    catch_up()
    QApplication.clipboard().setText(text)
    choose(window, "Edit", "Paste")
    catch_up()


def add_edge_node(window, lat):
    window.map.view.site_add_requested.emit("en", lat, -95.0)
    return window.workspace.case.ens[-1]


def test_a_site_added_to_the_base_reaches_a_scenario_that_added_its_own(window, answers):
    answers.texts.append("Growth")
    choose(window, "Scenario", "New")
    own = add_edge_node(window, 35.0)
    choose(window, "Scenario", "Previous")
    shared = add_edge_node(window, 45.0)
    choose(window, "Scenario", "Next")
    assert {own, shared} < set(window.workspace.case.ens)


def test_a_new_site_does_not_inherit_what_a_scenario_did_to_a_removed_one(window, answers):
    answers.texts.append("Without EN3")
    for step in ("New", "Previous"):
        choose(window, "Scenario", step)
        window.workspace.select(["EN3"])
        choose(window, "Network", "Remove")
    added = add_edge_node(window, 45.0)
    choose(window, "Scenario", "Next")
    assert added in window.workspace.case.ens


def test_a_site_pasted_into_the_base_under_a_scenarios_id_is_pointed_out(window, answers):
    answers.texts.append("Growth")
    choose(window, "Scenario", "New")
    own = add_edge_node(window, 35.0)
    choose(window, "Scenario", "Previous")
    paste(window, f"id\trole\tlat\tlon\n{own.id}\ten\t45\t-95\n")
    assert answers.errors == [f"The scenario Growth keeps its own {own.id}. Use new ids to reach it."]


def test_pasted_columns_that_are_not_used_are_named(window, answers):
    paste(window, "id\tDemand\tMax delay\tOwner\tdemand\tEmpty\nAP1\t12\t21\tOps\t99\t\tstray\n")
    ap = window.workspace.case.aps[0]
    assert (ap.demand, ap.max_delay_ms) == (12, 21)
    [message] = answers.errors
    assert message.startswith("Not used: 'Owner', 'demand' and column 7.") and "Delay limit (ms)" in message


def test_pasted_headings_give_their_units(window, answers):
    paste(window, "id\tDelay limit (s)\tmax_unmet_share (%)\nAP1\t0.02\t0.5\nAP2\t30 ms\t10%\n")
    limits = [(ap.max_delay_ms, ap.max_unmet_share) for ap in window.workspace.case.aps[:2]]
    assert (limits, answers.errors) == ([(20, 0.005), (30, 0.1)], [])


def test_enter_moves_to_the_next_row_unless_the_value_is_refused(qtbot, window, answers, small_case):
    table = window.tabs.show_panel("Sites").table
    catch_up()
    click_cell(qtbot, table, 0, "Demand")
    for text in ("11", "lots", "12"):
        type_in_cell(qtbot, table, text)
    assert [ap.demand for ap in window.workspace.case.aps[:3]] == [11, 12, small_case.aps[2].demand]
    qtbot.keyClick(table, Qt.Key.Key_F2)
    qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Escape)
    assert (table.selected_keys(), table.currentIndex().column()) == (["AP3"], column_of(table, "Demand"))
    click_cell(qtbot, table, 6, "Capacity")
    type_in_cell(qtbot, table, "500")
    assert (table.selected_keys(), len(answers.errors)) == (["EN3"], 1)
