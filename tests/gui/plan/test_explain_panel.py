from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QPointF

from edgeplanner.analysis.explanation import explain
from tests.gui.analysis_driving import CASE, LEFT, click_row, export_everything, settle
from tests.gui.map.driving import click, describe_when, links_of, sites_of


def test_every_page_explains_the_plan_together_with_the_map(qtbot, make_window):
    window = make_window(CASE)
    workspace, view, panel = window.workspace, window.map.view, window.tabs.show_panel("Explain")
    result, expected = workspace.result, explain(CASE, workspace.result.plan)

    def turn_to(words):
        qtbot.mouseClick(next(button for button in panel.pages.buttons if button.text() == words), LEFT)
        settle(qtbot, window, panel)
        return panel.table.shown_rows()

    def spiked(drawn):
        return {key for key, link in links_of(drawn).items() if link["spiked"]}

    assert sum(row[2] for row in turn_to("Cost")) == pytest.approx(result.cost)

    assert turn_to("AP delays") == expected.ap_table()[1]
    click_row(qtbot, panel.table, 1)
    describe_when(qtbot, view, lambda drawn: sites_of(drawn)["AP2"]["selected"])
    third_bar = panel.plot.panes[0].vb.mapViewToScene(QPointF(panel.plot.drawn.index(2), 1))
    qtbot.mouseClick(panel.plot.viewport(), LEFT, pos=third_bar.toPoint())
    assert (workspace.selection.sites, panel.table.selected_keys()) == ({"AP3"}, ["AP3"])

    assert turn_to("EN loads") == expected.en_table()[1]
    click(qtbot, view, sites_of(describe_when(qtbot, view, bool))["EN2"])
    qtbot.waitUntil(lambda: panel.table.selected_keys() == ["EN2"] and panel.plot.selected == (1,))

    assert turn_to("Worst case") == expected.spike_table()[1] != []
    describe_when(qtbot, view, lambda drawn: spiked(drawn) == {hit.key for hit in expected.spiked})
    window.tabs.show_panel("Routing")
    describe_when(qtbot, view, lambda drawn: not spiked(drawn))
    window.tabs.show_panel("Explain")
    assert set(workspace.spiked_links) == {hit.key for hit in expected.spiked}

    click_row(qtbot, panel.table, 0)
    assert workspace.selection.links == {expected.spiked[0].key}

    window.auto_solve.setChecked(False)
    workspace.change_settings({"budget": 0})
    qtbot.waitUntil(lambda: panel.stale)
    window.auto_solve.setChecked(True)
    assert turn_to("Cost")[0][2] == 0
    assert not panel.stale

    workspace.change_settings({"demand_scale": 9})
    assert turn_to("Cost") == []
    assert not panel.export_button.isEnabled()


def test_an_exported_plot_names_every_bar(qtbot, make_window, answers, tmp_path):
    window = make_window("americas")
    panel = window.tabs.show_panel("Explain")
    for button in panel.pages.buttons[1:]:
        qtbot.mouseClick(button, LEFT)
        settle(qtbot, window, panel)
        export_everything(panel, answers, tmp_path)
        texts = {text.strip() for text in ElementTree.parse(tmp_path / "export 1.svg").getroot().itertext()}
        names = {row[0] for row in panel.table.shown_rows()}
        assert len(names) > 10 and names <= texts
        assert {f"{window.workspace.case.name}: {button.text()}", "Delays and demands are illustrative."} <= texts
