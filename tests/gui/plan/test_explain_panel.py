from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QPointF, Qt

from edgeplanner.analysis.explanation import explain
from edgeplanner.analysis.outages import rank_outages
from edgeplanner.domain import editing
from edgeplanner.files.loading import load_case
from tests.gui.analysis_driving import CASE, LEFT, click_row, export_everything, settle
from tests.gui.driving import catch_up, column_of
from tests.gui.map.driving import click, describe_when, links_of, sites_of


def test_every_page_explains_the_plan_together_with_the_map(qtbot, make_window, answers, tmp_path):
    window = make_window(CASE)
    workspace, view, panel = window.workspace, window.map.view, window.tabs.show_panel("Explain")
    result, expected = workspace.result, explain(CASE, workspace.result.plan)

    def turn_to(words):
        qtbot.mouseClick(next(button for button in panel.pages.buttons if button.text() == words), LEFT)
        settle(qtbot, window, panel)
        return panel.table.shown_rows()

    def named(table):
        return [[*(CASE.site_by_id[site].label for site in row[:2]), *row[2:]] for row in table[1]]

    def spiked(drawn):
        return {key for key, link in links_of(drawn).items() if link["spiked"]}

    assert sum(row[1] for row in turn_to("Cost")) == pytest.approx(result.cost)
    assert panel.ranking is None

    assert turn_to("AP delays") == expected.ap_table()[1]
    click_row(qtbot, panel.table, 1)
    describe_when(qtbot, view, lambda drawn: sites_of(drawn)["AP2"]["selected"])
    third_bar = panel.plot.panes[0].vb.mapViewToScene(QPointF(2, 1))
    qtbot.mouseClick(panel.plot.viewport(), LEFT, pos=third_bar.toPoint())
    assert (workspace.selection.sites, panel.table.selected_keys()) == ({"AP3"}, ["AP3"])

    assert turn_to("EN loads") == expected.en_table()[1]
    click(qtbot, view, sites_of(describe_when(qtbot, view, bool))["EN2"])
    qtbot.waitUntil(lambda: panel.table.selected_keys() == ["EN2"] and panel.plot.selected == (1,))

    assert turn_to("Worst case") == named(expected.spike_table()) != []
    describe_when(qtbot, view, lambda drawn: spiked(drawn) == {hit.key for hit in expected.spiked})
    window.tabs.show_panel("Plan")
    describe_when(qtbot, view, lambda drawn: not spiked(drawn))
    window.tabs.show_panel("Explain")
    assert set(workspace.spiked_links) == {hit.key for hit in expected.spiked}

    assert turn_to("Savings") == named(expected.saving_table()) != []
    click_row(qtbot, panel.table, 0)
    assert (workspace.selection.links, workspace.spiked_links) == ({expected.savings[0].key}, {})

    qtbot.mouseClick(panel.pages.buttons[-1], LEFT)
    assert panel.run_button.text() == "Cancel"
    panel.run_button.click()
    qtbot.wait(10)
    assert (panel.runner.running, panel.run_button.text()) == (False, "Try again")
    qtbot.mouseClick(panel.run_button, LEFT)
    ranking = rank_outages(CASE, result.plan)
    assert turn_to("Outages") == ranking.table()[1]
    (table,) = export_everything(panel, answers, tmp_path)
    assert [row["Lost"] for row in table] == [loss.label for loss in ranking.outages]

    window.auto_solve.setChecked(False)
    workspace.change_settings({"budget": 0})
    qtbot.waitUntil(lambda: panel.stale)
    window.auto_solve.setChecked(True)
    assert turn_to("Savings") == []
    assert not panel.stale

    workspace.change_settings({"demand_scale": 9})
    assert turn_to("Cost") == []
    assert not panel.export_button.isEnabled()


def test_the_limit_that_an_outage_breaks_is_read_whole_on_a_small_screen(qtbot, make_window):
    window = make_window(load_case("americas").with_settings(max_delay_ms=22))
    panel = window.tabs.show_panel("Explain")
    qtbot.mouseClick(panel.pages.buttons[-1], LEFT)
    settle(qtbot, window, panel)
    table, model = panel.table, panel.table.model()
    cells = [model.index(row, column_of(table, "Limit that breaks")) for row in range(model.rowCount())]
    broken = [cell for cell in cells if cell.data()]
    assert broken
    for cell in broken:
        table.scrollTo(model.index(cell.row(), 0))
        catch_up()
        box = table.visualRect(cell)
        assert box.right() < table.viewport().width()
        assert table.fontMetrics().boundingRect(box, Qt.TextFlag.TextWordWrap, cell.data()).height() <= box.height()
    qtbot.mouseClick(panel.pages.buttons[1], LEFT)
    assert not table.isColumnHidden(1) and table.rowHeight(0) == table.verticalHeader().defaultSectionSize()


def test_an_exported_plot_names_every_bar(qtbot, make_window, answers, tmp_path):
    window = make_window("americas")
    panel = window.tabs.show_panel("Explain")
    for button, name_columns in zip(panel.pages.buttons[1:], (1, 1, 2, 2, 1), strict=True):
        qtbot.mouseClick(button, LEFT)
        settle(qtbot, window, panel)
        export_everything(panel, answers, tmp_path)
        texts = {text.strip() for text in ElementTree.parse(tmp_path / "export 1.svg").getroot().itertext()}
        names = {" – ".join(row[:name_columns]) for row in panel.table.shown_rows()}
        assert len(names) > 10 and names <= texts
        assert {f"{window.workspace.case.name}: {button.text()}", "Delays and demands are illustrative."} <= texts


def test_one_possible_loss_is_spoken_of_in_the_singular(qtbot, make_window):
    window = make_window(editing.remove(CASE, [site.id for site in CASE.sites if site.id != "EN1"]))
    panel = window.tabs.show_panel("Explain")
    qtbot.mouseClick(panel.pages.buttons[-1], LEFT)
    settle(qtbot, window, panel)
    assert panel.status.text == "The only single loss would break no limit."
