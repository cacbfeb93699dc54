"""The import dialog with its real child process, map and solver."""

import csv

import openpyxl
import psutil
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QLabel

from edgeplanner.domain.evaluation import evaluate
from edgeplanner.files.plan_csv import read_plan
from edgeplanner.gui.importing import ImportDialog
from edgeplanner.gui.importing.dialog import GO_BACK, REPAIR
from edgeplanner.importing.options import ImportOptions, Source
from edgeplanner.importing.pipeline import choose_sites, design_network
from edgeplanner.optimize import solve
from tests.gui.driving import SOLVE_TIMEOUT_MS, choose, click_cell, enter, pick, press, wait_until_idle
from tests.gui.map.driving import describe, drag, links_of, press_button
from tests.importing.workbooks import write_workbook

MESSY = [
    ["Our sites (draft)"],
    [],
    [" Site Code ", "NAME", "Country", "North", "East", "Demand"],
    ["007", "Zürich", "CH", "47°22'N", "8°32'E", "40,0"],
    ["NA", "<b>Milano</b>", "IT", "45,46", "9,19", 55],
    [],
    ["=1+1", "München", "DE", 48.14, 11.58, None],
    ["FRA", "Frankfurt", "DE", "50.11 N", "8.68 E", None],
    ["BER", "Berlin", "DE", None, None, 30],
    ["NYC", "New York", "US", 40.7, -74.0, 60],
]
LIST = "id,lat,lon\nA,40,-75\nB,41,-74\nC,42,-73\nD,35,-100\n"


def settle(qtbot, dialog):
    qtbot.waitUntil(lambda: not dialog.is_busy, timeout=SOLVE_TIMEOUT_MS)


def roles(dialog):
    return {cells[4] or cells[0]: cells[1] for cells in dialog.pane.rows.shown_rows()}


def import_with(window, work):
    """Choose File > Import, and do the work in the modal dialog."""
    failures = []

    def work_the_modal_dialog():
        dialog = QApplication.activeModalWidget()
        try:
            work(dialog)
        except BaseException as failure:
            failures.append(failure)
        if dialog.isVisible():
            dialog.reject()

    QTimer.singleShot(0, work_the_modal_dialog)
    choose(window, "File", "Import")
    if failures:
        raise failures[0]


@pytest.fixture
def save(tmp_path):
    def write(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def open_dialog(qtbot):
    opened = []

    def make(*paths):
        opened.append(dialog := ImportDialog(paths))
        dialog.resize(1200, 690)
        dialog.show()
        return dialog

    yield make
    for dialog in opened:
        dialog.reject()
        dialog.deleteLater()


def test_from_a_messy_spreadsheet_to_an_exported_plan(qtbot, make_window, answers, tmp_path):
    book = openpyxl.Workbook()
    for cells in MESSY:
        book.active.append(cells)
    book.active["A7"].data_type = "s"
    book.save(tmp_path / "sites.xlsx")
    answers.paths += [tmp_path / "sites.xlsx", tmp_path / "plan.csv"]
    window = make_window("paper")

    def work(dialog):
        form, pane = dialog.form, dialog.pane
        assert not dialog.import_button.isEnabled()
        press(qtbot, form.sites.browse_button)
        settle(qtbot, dialog)
        assert "No coordinates were found" in dialog.message.text()
        assert "--column" not in dialog.message.text()
        assert [form.site_file.columns.boxes[name].currentText() for name in ("id", "demand")] == [
            "Site Code",
            "Demand",
        ]
        pick(form.site_file.columns.boxes["lat"], "North")
        pick(form.site_file.columns.boxes["lon"], "East")
        settle(qtbot, dialog)
        assert describe(qtbot, pane.map)["points"] == 5

        form.setCurrentIndex(1)
        for country in ("CH", "DE", "IT"):
            form.filter.list.setCurrentItem(form.filter.list.findItems(country, Qt.MatchFlag.MatchStartsWith)[0])
            qtbot.keyClick(form.filter.list, Qt.Key.Key_Space)
        settle(qtbot, dialog)
        for row, role in ((0, "both"), (3, "en")):
            pane.rows.select_keys([])
            click_cell(qtbot, pane.rows, row, "Row")
            press(qtbot, pane.buttons[role])
            settle(qtbot, dialog)
        expected = {"007": "AP and EN", "NA": "AP", "=1+1": "AP", "FRA": "EN", 9: "unusable", "NYC": "left out"}
        assert roles(dialog) == expected
        reasons = [cells[1:] for cells in pane.skipped.shown_rows()]
        assert reasons == [(9, "It has no coordinates."), (10, "Filtered out by Country.")]
        assert "Demand is 48 units" in pane.notes.toPlainText()
        press(qtbot, dialog.import_button)
        settle(qtbot, dialog)

    import_with(window, work)
    wait_until_idle(qtbot, window.solver)
    case, result = window.workspace.case, window.workspace.result
    assert [(ap.id, ap.name, ap.demand) for ap in case.aps] == [
        ("007", "Zürich", 40), ("NA", "<b>Milano</b>", 55), ("=1+1", "München", 48),
    ]  # fmt: skip
    assert result.status == "optimal"
    assert set(links_of(describe(qtbot, window.map.view))) == {row.key for row in result.plan.rows}

    choose(window, "File", "Export", "Plan as CSV")
    exported = read_plan(case, tmp_path / "plan.csv")
    assert exported == result.plan
    assert (evaluate(case, exported).breaches, answers.errors) == ((), [])


def test_cancelling_the_question_about_unsaved_work_keeps_the_import(qtbot, make_window, small_case, save, answers):
    window = make_window(small_case, auto_solve=False)
    window.workspace.change_settings({"budget": 7})
    answers.choices += ["Cancel", "Discard"]

    def work(dialog):
        dialog.add_paths([save("list.csv", LIST)])
        settle(qtbot, dialog)
        pick(dialog.form.role, "Both")
        for stays_open in (True, False):
            settle(qtbot, dialog)
            press(qtbot, dialog.import_button)
            settle(qtbot, dialog)
            assert dialog.isVisible() == stays_open and window.workspace.case.parameters.budget == 7

    import_with(window, work)
    assert (len(window.workspace.case.aps), len(window.workspace.case.ens), answers.choices) == (4, 4, [])


def test_a_case_that_the_solver_would_refuse_offers_the_filters(qtbot, make_window, small_case, save, answers):
    window = make_window(small_case, auto_solve=False)
    answers.choices += ["Back to the filters", "Import as it is"]

    def work(dialog):
        dialog.add_paths([save("list.csv", "id,lat,lon,demand\nA,40,-75,20000000\nB,41,-74,5\n")])
        for stays_open in (True, False):
            settle(qtbot, dialog)
            press(qtbot, dialog.import_button)
            settle(qtbot, dialog)
            assert dialog.isVisible() == stays_open
            assert dialog.form.tabText(dialog.form.currentIndex()) == "Filter and roles"
            assert "The solver takes" in answers.questions[-1] and "The solver takes" in dialog.message.text()

    import_with(window, work)
    assert [ap.id for ap in window.workspace.case.aps] == ["A", "B"]


def test_dropped_files_find_their_fields_and_the_times_must_be_stated(qtbot, open_dialog, save, answers, tmp_path):
    trace = save("vms/A.csv", "Timestamp;CPU usage [MHZ]\n0;700\n")
    topology = save("net.gml", "graph [ node [ id 0 Latitude 40 Longitude -75 ] ]")
    pings = save("pings.csv", "source,destination,min,max\nA,B,8,12\nA,<i>X</i>,1,2\n")
    dialog = open_dialog(pings, trace.parent, topology, save("list.csv", LIST))
    settle(qtbot, dialog)
    form = dialog.form
    assert (form.sites.path.name, form.delays.paths, form.topology.path) == ("list.csv", [pings], topology)
    assert "one-way or round-trip" in dialog.message.text()
    assert not dialog.import_button.isEnabled()
    assert form.delay_files.columns.boxes["max"].currentText() == "max"
    pick(form.times, "Round-trip (pings)")
    pick(form.role, "Both")
    settle(qtbot, dialog)
    assert "<i>X</i>" in dialog.message.text()
    assert all(
        label.textFormat() == Qt.TextFormat.PlainText for label in dialog.findChildren(QLabel) if "<" in label.text()
    )

    answers.paths.append(tmp_path / "skipped.csv")
    dialog.pane.tabs.setCurrentIndex(2)
    press(qtbot, dialog.pane.save_button)
    settle(qtbot, dialog)
    with (tmp_path / "skipped.csv").open(encoding="utf-8-sig") as file:
        assert [(row["file"], row["row"]) for row in csv.DictReader(file)] == [("pings.csv", "3")]

    press(qtbot, dialog.import_button)
    settle(qtbot, dialog)
    link = dialog.case.links[dialog.case.link_index["A", "B-EN"]]
    assert (link.min_delay_ms, link.max_deviation_ms, link.delay_source) == (4, 2, "measured")
    assert dialog.case.aps[0].demand == 7


def test_an_area_on_the_map_filters_the_rows(qtbot, open_dialog, save):
    dialog = open_dialog(save("list.csv", LIST))
    settle(qtbot, dialog)
    view = dialog.pane.map
    press_button(qtbot, view, "Select area")
    drag(qtbot, view, {"x": view.width() / 2, "y": 3}, {"x": view.width() - 60, "y": view.height() - 60})
    qtbot.waitUntil(lambda: roles(dialog)["D"] == "left out", timeout=SOLVE_TIMEOUT_MS)
    settle(qtbot, dialog)
    assert dialog.pane.skipped.shown_rows() == [("list.csv", 5, "Outside the chosen area.")]


def test_a_bad_number_is_named_and_infeasible_values_offer_their_repair(qtbot, open_dialog, save, answers):
    dialog = open_dialog(save("list.csv", LIST))
    settle(qtbot, dialog)
    dialog.form.setCurrentIndex(4)
    enter(qtbot, dialog.form.numbers["capacity"], "lots")
    settle(qtbot, dialog)
    assert dialog.message.text().startswith("Capacity: 'lots' is not a number")
    enter(qtbot, dialog.form.numbers["capacity"], "10")
    answers.choices += [GO_BACK, REPAIR]
    for is_accepted in (False, True):
        settle(qtbot, dialog)
        press(qtbot, dialog.import_button)
        settle(qtbot, dialog)
        assert (dialog.case is not None) == (dialog.result() == QDialog.DialogCode.Accepted) == is_accepted
    assert "apacity" in answers.questions[0]
    assert solve(dialog.case, gap=0.1).plan is not None


def test_a_long_read_shows_progress_and_stops_and_closing_leaves_no_process(qtbot, open_dialog, save):
    dialog = open_dialog(save("list.csv", LIST))
    settle(qtbot, dialog)
    pick(dialog.form.times, "One-way")
    dialog.add_paths([save("log.csv", "source,destination,rtt\n" + "A,B,5\n" * 1_000_000)])
    qtbot.waitUntil(lambda: "log.csv" in dialog.status.text() and dialog.progress.value() > 0, timeout=SOLVE_TIMEOUT_MS)
    press(qtbot, dialog.stop_button)
    assert (dialog.is_busy, dialog.status.text().startswith("Stopped")) == (False, True)
    press(qtbot, dialog.import_button)
    worker = [child for child in psutil.Process().children() if "spawn_main" in " ".join(child.cmdline())]
    dialog.reject()
    assert worker and not any(child.is_running() for child in worker)
    assert dialog.case is None


def test_a_case_that_arrives_in_parts_is_whole(qtbot, open_dialog, save):
    rows = "".join(f"N{at},{35 + at % 40 / 10},{-100 + at // 40 / 10}\n" for at in range(2100))
    dialog = open_dialog(path := save("list.csv", f"id,lat,lon\n{rows}"))
    settle(qtbot, dialog)
    with qtbot.waitSignal(dialog.accepted, timeout=SOLVE_TIMEOUT_MS):
        press(qtbot, dialog.import_button)
    options, unwatched = ImportOptions(Source(path)), lambda _: None
    assert len(dialog.case.links) == 10_500
    assert dialog.case == design_network(choose_sites(options, unwatched), options, unwatched).make_case(unwatched)


def test_each_file_has_its_own_sheet_and_columns_and_a_shared_name_is_asked_about(qtbot, open_dialog, save, tmp_path):
    book = write_workbook(
        tmp_path / "net.xlsx",
        Sites=[["id", "city", "country", "role"], ["A", "Portland", "US", "ap"], ["B", "Boston", "US", "ap"],
               ["E", "Albany, NY", "US", "en"]],
        March=[[None, "E"], ["A", 60]],
        April=[[None, "E"], ["A", 80]],
    )  # fmt: skip
    dialog = open_dialog(book, save("log.csv", "from,to,rtt,slowest,bad day\nB,E,8000,9000,20000\n"))
    form, files = dialog.form, dialog.form.delay_files
    settle(qtbot, dialog)
    assert (form.sites.path, form.delays.paths[0]) == (book, book)
    assert "Which Portland, US is meant?" in dialog.pane.notes.toPlainText()
    pick(form.questions.boxes["Portland, US"], "Portland, Maine, US (43.66, -70.26)")
    pick(form.times, "One-way")
    pick(files.columns.boxes["max"], "bad day")
    pick(files.unit, "Microseconds")
    pick(files.file, "net.xlsx")
    pick(files.sheet, "April")
    settle(qtbot, dialog)
    uses = dialog.pane.files.shown_rows()
    assert {("log.csv", "Spikes", "bad day"), ("log.csv", "Not used", "slowest")} <= set(uses)
    assert ("net.xlsx, March", "Not used", "'April' was chosen") in uses
    pick(files.file, "log.csv")
    assert (files.unit.currentText(), files.summary.text()) == (
        "Microseconds",
        "Delays come from rtt. Spikes come from bad day.",
    )
    with qtbot.waitSignal(dialog.accepted, timeout=SOLVE_TIMEOUT_MS):
        press(qtbot, dialog.import_button)
    first, second = dialog.case.links
    assert (first.min_delay_ms, second.min_delay_ms, second.max_deviation_ms) == (80, 8, 12)
    assert round(dialog.case.aps[0].lon) == -70
