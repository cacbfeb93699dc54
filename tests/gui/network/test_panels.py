from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication

from edgeplanner.domain.project import Project
from edgeplanner.domain.provenance import origin_of, with_origins
from edgeplanner.domain.units import Units
from edgeplanner.gui.network.panels import LinksPanel, SitesPanel
from edgeplanner.gui.network.segments_panel import SegmentsPanel
from tests.gui.driving import catch_up, choose, click_cell, click_heading, column_of, pick, shown, type_in_cell
from tests.maps.backbone import BACKBONE

SHIFT, CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def sites(qtbot, workspace, commands):
    return shown(qtbot, SitesPanel(workspace, commands, QAction("Edit", commands)))


@pytest.fixture
def links(qtbot, workspace, commands):
    return shown(qtbot, LinksPanel(workspace, commands))


@pytest.fixture
def segments(qtbot, workspace, commands):
    workspace.open(Project.of(BACKBONE))
    return shown(qtbot, SegmentsPanel(workspace, commands))


def cell(table, row, title, role):
    return table.model().index(row, column_of(table, title)).data(role)


def paste(qtbot, table, text):
    QApplication.clipboard().setText(text)
    table.setFocus()
    qtbot.keyClick(table, Qt.Key.Key_V, CONTROL)
    catch_up()


def test_one_entry_fills_the_selected_rows_of_a_sorted_table_in_one_undo_step(qtbot, sites, workspace, small_case):
    click_heading(qtbot, sites.table, "Demand")
    smallest = sorted(small_case.aps, key=lambda ap: ap.demand)[:2]
    click_cell(qtbot, sites.table, 0, "Demand")
    click_cell(qtbot, sites.table, 1, "Demand", SHIFT)
    assert workspace.selection.sites == {ap.id for ap in smallest}
    type_in_cell(qtbot, sites.table, "*2")
    changed = [(old, new) for old, new in zip(small_case.sites, workspace.case.sites, strict=True) if old != new]
    assert {old for old, new in changed if new.demand == 2 * old.demand} == set(smallest)
    assert sites.table.selected_keys() == [ap.id for ap in smallest]
    assert sites.table.selected_columns() == [sites.table.currentIndex().column()] == [column_of(sites.table, "Demand")]
    workspace.undo_stack.undo()
    assert workspace.case == small_case


def test_opening_a_cell_and_leaving_it_changes_nothing(qtbot, links, workspace):
    for title in ("Largest spike", "Pinned"):
        click_cell(qtbot, links.table, 0, title)
        click_cell(qtbot, links.table, 3, title, SHIFT)
        qtbot.keyClick(links.table, Qt.Key.Key_F2)
        links.filter.setFocus()
        catch_up()
    assert not workspace.modified


def test_a_filtered_table_edits_only_the_rows_on_show(qtbot, links, workspace, answers):
    qtbot.keyClicks(links.filter, "en2")
    click_cell(qtbot, links.table, 0, "Load effect")
    qtbot.keyClick(links.table, Qt.Key.Key_A, CONTROL)
    catch_up()
    answers.texts.append("0.5")
    links.table.fill_action.trigger()
    assert all((link.load_impact == 0.5) == (link.en == "EN2") for link in workspace.case.links)


def test_cells_go_to_a_spreadsheet_and_come_back(qtbot, sites, workspace, small_case):
    click_cell(qtbot, sites.table, 0, "Demand")
    click_cell(qtbot, sites.table, 1, "Demand", SHIFT)
    qtbot.keyClick(sites.table, Qt.Key.Key_C, CONTROL)
    assert QApplication.clipboard().text().split() == [f"{ap.demand:g}" for ap in small_case.aps[:2]]
    click_cell(qtbot, sites.table, 1, "Delay limit")
    paste(qtbot, sites.table, "20,5\t10%\r\n30\t0.2\r\n")
    limits = [(ap.max_delay_ms, ap.max_unmet_share) for ap in workspace.case.aps]
    assert limits == [(15, 0.05), (20.5, 0.1), (30, 0.2), (15, 0.05)]


@pytest.mark.parametrize("kind", ["sites", "links"])
def test_a_whole_table_pastes_back_as_it_was(qtbot, request, workspace, small_case, answers, kind):
    table = request.getfixturevalue(kind).table
    table.copy()
    copied = QApplication.clipboard().text()
    workspace.change_settings({"demand_scale": 2} if kind == "sites" else {"load_impact": 1})
    catch_up()
    paste(qtbot, table, copied)
    assert (workspace.case, answers.errors) == (small_case, [])


def test_rows_with_headings_are_matched_by_id_and_new_ones_are_added(qtbot, sites, workspace, answers):
    paste(qtbot, sites.table, "ID\trole\tlat\tlon\tdemand\tcolour\n007\tap\t41\t-95\t12\tred\nAP2\tap\t\t\t7\t\n")
    case = workspace.case
    assert (case.site_by_id["007"].demand, case.site_by_id["AP2"].demand) == (12, 7)
    assert sum(link.ap == "007" for link in case.links) == 3
    assert answers.errors[0].startswith("Not used: 'colour'.")


@pytest.mark.parametrize(
    ("title", "text", "words"),
    [
        ("Demand", "5\n-3\n", "AP2, Demand: Demand cannot be -3"),
        ("Demand", "5\n" * 9, "do not fit"),
        ("Id", "X\n", "cannot be changed"),
        ("Id", "id\tdemand\nX\t5\n", "needs the columns role, lat and lon"),
    ],
)
def test_one_bad_cell_refuses_the_whole_paste(qtbot, sites, workspace, answers, title, text, words):
    click_cell(qtbot, sites.table, 0, title)
    paste(qtbot, sites.table, text)
    assert words in answers.errors[0]
    assert not workspace.modified


def test_links_are_pinned_forbidden_and_taken_out_in_the_table(qtbot, links, workspace, answers):
    table = links.table
    click_cell(qtbot, table, 0, "Pinned")
    qtbot.keyClick(table, Qt.Key.Key_F2)
    pick(QApplication.focusWidget(), "Level 2")
    box = table.visualRect(table.model().index(1, column_of(table, "In service")))
    qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(box.left() + 12, box.center().y()))
    for row in (2, 0):
        catch_up()
        click_cell(qtbot, table, row, "Forbidden")
        qtbot.keyClick(table, Qt.Key.Key_Space)
    catch_up()
    rules = [(link.pinned_level, link.in_service, link.forbid_hardening) for link in workspace.case.links[:3]]
    assert rules == [(2, True, False), (None, False, False), (None, True, True)]
    assert "cannot be pinned" in answers.errors[0]


def test_commands_act_on_the_selection(workspace, commands):
    key = ("AP1", "EN1")
    assert not commands.remove.isEnabled()
    workspace.select(links=[key])
    choose(commands.rules, "Already", "Level 1")
    choose(commands.rules, "Pin", "Level 3")
    assert (workspace.case.links[0].existing_level, workspace.case.links[0].pinned_level) == (1, 3)
    commands.remove.trigger()
    assert key not in workspace.case.link_index
    workspace.select(sites=key)
    commands.link_sites.trigger()
    assert workspace.case.links[-1].key == key


def test_segments_are_edited_ruled_pasted_and_undone_as_links_are(qtbot, segments, workspace, commands, answers):
    table = segments.table
    table.copy()
    copied = QApplication.clipboard().text()
    for row, title, text in ((0, "Capacity", "1.2k"), (2, "Capacity", " "), (1, "Risk groups", "coast; duct 7")):
        click_cell(qtbot, table, row, title)
        type_in_cell(qtbot, table, text)
    click_cell(qtbot, table, 3, "Id")
    choose(commands.rules, "Pin", "Level 2")
    edited = workspace.case.segments
    assert [segment.capacity for segment in edited] == [1200, None, None, None]
    assert (edited[1].risk_groups, edited[3].pinned_level) == (("coast", "duct 7"), 2)
    catch_up()
    paste(qtbot, table, copied)
    assert (workspace.case, answers.errors) == (BACKBONE, [])
    paste(qtbot, table, "id\tfrom\tto\tcost_1\nS9\tdal\tCH\t1\n")
    new = workspace.case.segments[-1]
    assert (new.start, origin_of(new, "costs"), origin_of(new, "impacts")) == ("dal", "given", "default")
    workspace.undo_stack.undo()
    assert workspace.case == BACKBONE


def test_a_typed_path_must_join_up(qtbot, segments, links, workspace, answers):
    for text in ("S2 > S3", "S4"):
        click_cell(qtbot, links.table, 0, "Path")
        type_in_cell(qtbot, links.table, text)
    assert answers.errors[0].startswith("The link den – CH: The path does not reach den")
    assert workspace.case.links[0].path == ("S4",)


def test_removing_a_segment_says_what_became_of_its_links(qtbot, segments, workspace, commands):
    workspace.select(["kc"])
    with qtbot.waitSignal(commands.announced) as news:
        commands.remove.trigger()
    assert "On a new path: 1 link. With no path left: 1 link." in news.args[0]


def test_an_assumed_value_is_marked_until_the_user_types_one(qtbot, sites, workspace, small_case):
    first = with_origins(small_case.sites[0], demand="default", max_delay_ms="estimated")
    assert not sites.key.isVisible()
    workspace.edit_case("", replace(small_case, sites=(first, *small_case.sites[1:]), units=Units("€", "Gb/s")))
    catch_up()
    table, roles = sites.table, Qt.ItemDataRole
    assert sites.key.isVisible() and "Demand (Gb/s)" in table.rows_model.header
    assert cell(table, 0, "Demand", roles.FontRole).italic() and cell(table, 1, "Demand", roles.FontRole) is None
    assert "a default" in cell(table, 0, "Demand", roles.ToolTipRole)
    for title, text in (("Demand", "250k"), ("Delay limit", "15"), ("Most links", "2")):  # 15 is the value it has
        click_cell(qtbot, table, 0, title)
        type_in_cell(qtbot, table, text)
    assert workspace.case.sites[0] == replace(small_case.sites[0], demand=250_000, max_links=2)
    assert not sites.key.isVisible()


def test_a_delay_that_beats_light_is_warned_of_and_kept(qtbot, segments, links, workspace, commands):
    click_cell(qtbot, links.table, 0, "Minimum delay")
    with qtbot.waitSignal(commands.announced) as warning:
        type_in_cell(qtbot, links.table, "0.3")
    assert "light in fibre takes at least 7.2" in warning.args[0]
    assert workspace.case.links[0].min_delay_ms == 0.3
    assert "light in fibre" in cell(links.table, 0, "Minimum delay", Qt.ItemDataRole.ToolTipRole)
