"""From dropped files to a plan on segments, through the real dialog, map and solver."""

from tests.gui.driving import pick, press, wait_until_idle
from tests.gui.importing.test_dialog import import_with, settle
from tests.gui.map.driving import describe_when, segments_of


def test_a_topology_becomes_segments_in_the_preview_and_in_the_plan(qtbot, make_window, answers, tmp_path):
    sites, edges = tmp_path / "sites.csv", tmp_path / "edges.csv"
    sites.write_text("id,lat,lon,role\nA,50,4,ap\nB,50,6,ap\nC,50,8,en\nD,52,6,ap\n")
    edges.write_text("from,to,duct\nB,C,river\nA,D,\n")
    window = make_window("paper")

    def work(dialog):
        form, pane = dialog.form, dialog.pane
        dialog.add_paths([sites, edges])
        settle(qtbot, dialog)
        assert "segment" not in dialog.status.text() and not pane.tabs.isTabVisible(pane.tabs.indexOf(pane.segments))
        assert form.tabText(form.currentIndex()) == "Backbone"
        pick(form.topology_file.use, "Shared segments")
        settle(qtbot, dialog)
        assert "edges.csv, row 3: The network is in pieces" in dialog.message.text()
        assert not dialog.import_button.isEnabled()
        describe_when(qtbot, pane.map, lambda seen: len(segments_of(seen)) == 2 and seen["points"] == 4)

        edges.write_text("from,to,duct\nB,C,river\nA,D,\nD,B,river\n")
        pick(form.topology_file.columns.boxes["risk_groups"], "duct")
        settle(qtbot, dialog)
        assert dialog.status.text().endswith("across 3 segments")
        assert [(cells[2], cells[8]) for cells in pane.segments.shown_rows()] == [
            ("B – C", 3),
            ("A – D", 1),
            ("D – B", 2),
        ]
        press(qtbot, dialog.import_button)
        qtbot.waitUntil(lambda: not dialog.isVisible(), timeout=60_000)

    import_with(window, work)
    wait_until_idle(qtbot, window.solver)
    case, plan = window.workspace.case, window.workspace.result.plan
    assert [segment.risk_groups for segment in case.segments] == [("river",), (), ("river",)]
    assert case.links[0].path == ("S2", "S3", "S1") and plan.levels["S1"] >= 1
    describe_when(
        qtbot, window.map.view, lambda seen: segments_of(seen).get("S1", {}).get("level") == plan.levels["S1"]
    )
