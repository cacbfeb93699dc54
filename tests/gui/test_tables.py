import csv

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocumentFragment

from edgeplanner.gui.widgets.result_table import DataTable
from tests.gui.driving import click_cell, click_heading, shown

MARKUP = "<img src=x onerror=alert(1)>"
ROWS = [("beta", 10.0), ("=1+1", 9.25), (MARKUP, None), ("Alpha", 0.0004)]


@pytest.fixture
def table(qtbot):
    table = shown(qtbot, DataTable())
    table.set_rows(["Name", "Cost"], ROWS, keys="abcd")
    return table


def test_numbers_sort_as_numbers_and_the_selection_follows_its_row(qtbot, table):
    heard = []
    table.keys_selected.connect(heard.append)
    click_cell(qtbot, table, 0, "Name")
    click_heading(qtbot, table, "Cost")
    assert [cost for _, cost in table.shown_rows()] == [0.0004, 9.25, 10, None]
    table.set_filter("ALP")
    assert table.shown_rows() == [ROWS[3]]
    table.set_filter("")
    assert (table.selected_keys(), heard) == (["a"], [["a"]])


def test_decimals_line_up_but_never_hide_a_small_number(table):
    assert [table.model().index(row, 1).data() for row in range(4)] == ["10.000", "9.250", "", "0.0004"]


def test_text_stays_text_in_tooltips_the_clipboard_and_exports(qapp, table, answers, tmp_path):
    tip = table.model().index(2, 0).data(Qt.ItemDataRole.ToolTipRole)
    assert QTextDocumentFragment.fromHtml(tip).toPlainText() == MARKUP
    table.select_keys("b")
    table.copy()
    assert qapp.clipboard().text() == "'=1+1\t9.25\n"
    answers.paths += [tmp_path / "missing" / "t.csv", tmp_path / "t.csv"]
    table.ask_export()
    table.ask_export()
    assert len(answers.errors) == 1
    assert list(csv.reader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))[2] == ["'=1+1", "9.25"]


def test_a_column_fits_its_longest_name_wherever_that_is(qtbot):
    table, name = shown(qtbot, DataTable(), 120), "East Pensacola Heights"
    table.set_rows(["Site", "Load"], [(name if index == 1 else "Ely", index) for index in range(400)])
    assert table.columnWidth(0) > table.fontMetrics().horizontalAdvance(name)


def test_a_column_is_as_wide_as_its_widest_name_not_its_longest(table):
    table.resize(60, 200)
    table.set_rows(["N"], [["illilllilli"], ["WWWWWWWWW"]])
    assert table.columnWidth(0) > table.fontMetrics().horizontalAdvance("WWWWWWWWW")
