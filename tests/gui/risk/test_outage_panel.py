import csv
from dataclasses import replace

import pytest

from edgeplanner import Case, Link, Parameters, Site
from edgeplanner.domain.units import Units
from tests.gui.analysis_driving import click_row, settle
from tests.gui.driving import choose, open_page, press


def region():
    """Without Dallas, Austin moves to Houston, which is 4 units too small for it."""
    aps = [
        Site(name[0], name, "ap", 30 + k, -97, demand=10, max_unmet_share=0)
        for k, name in enumerate(["Austin", "Waco"])
    ]
    ens = [
        Site(name[0], name, "en", 31, -95 + k, capacity=room)
        for k, (name, room) in enumerate([("Dallas", 20), ("Houston", 16)])
    ]
    delays = {"AD": 1, "AH": 4, "WD": 3, "WH": 2}
    links = (Link(ap, en, delay, 0, 0, (), ()) for (ap, en), delay in delays.items())
    return Case((*aps, *ens), tuple(links), Parameters(delay_penalty=1), units=Units("€", "Gb/s", "week"))


def exported(panel, answers, path, words):
    answers.paths.append(path)
    choose(panel.export_button.menu(), words)
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_a_week_without_dallas_from_the_first_click_to_the_exported_file(qtbot, make_window, answers, tmp_path):
    window = make_window(region())
    workspace, panel = window.workspace, open_page(window, "Outages")
    settle(qtbot, window, panel)
    assert panel.status.text.startswith("Of 4 single losses, 1 would break a limit.")
    assert workspace.outages is panel.ranking

    click_row(qtbot, panel.table, [row[0] for row in panel.table.shown_rows()].index("Dallas (D)"))
    settle(qtbot, window, panel)
    assert "capacity is 4 Gb/s short" in panel.status.text
    assert workspace.overlay.lost_sites == ["D"] and workspace.overlay.aps["A"].unmet == 4
    assert not workspace.modified  # a failure is a question, not an edit

    press(qtbot, panel.protect_button)
    settle(qtbot, window, panel)
    assert workspace.overlay is None
    (addition,) = exported(panel, answers, tmp_path / "capacity.csv", "Export added capacity")
    assert (addition["Where"], addition["Add (Gb/s)"]) == ("Houston (H)", "4")
    press(qtbot, panel.apply_button)
    qtbot.waitUntil(lambda: panel.up_to_date and panel.protection is None, timeout=60_000)
    settle(qtbot, window, panel)
    assert "none would break a limit" in panel.status.text

    workspace.select(["D"])
    window.network.fail.trigger()
    settle(qtbot, window, panel)
    assert "rises by €30/week" in panel.status.text
    austin, waco = exported(panel, answers, tmp_path / "dallas.csv", "Export this failure")
    assert [float(austin[f"Delay {when} (ms)"]) for when in ("before", "after")] == [1, 4]
    assert (austin["Name"], float(waco["Unmet after (Gb/s)"])) == ("Austin", 0)
    ranked = {row["Lost"]: row for row in exported(panel, answers, tmp_path / "ranking.csv", "Export ranking")}
    assert float(ranked["Dallas (D)"]["Increase (€/week)"]) == pytest.approx(30)

    workspace.undo_stack.undo()
    qtbot.waitUntil(lambda: "4 Gb/s short" in panel.status.text, timeout=60_000)
    assert workspace.case.site_by_id["H"].capacity == 16 and workspace.overlay.lost_sites == ["D"]
    without_dallas = replace(
        workspace.case, sites=workspace.case.sites[:2] + workspace.case.sites[3:], links=workspace.case.links[1::2]
    )
    workspace.edit_case("Delete", without_dallas)
    qtbot.waitUntil(lambda: panel.failure is None, timeout=60_000)
    open_page(window, "Routing")
    assert workspace.overlay is None and not answers.errors


def test_a_loss_picked_before_the_ranking_arrives_is_scrolled_into_view(qtbot, make_window):
    window = make_window("europe")
    window.workspace.select([window.workspace.case.aps[0].id])
    window.network.fail.trigger()
    assert window.status.currentMessage().startswith("Select an edge node")
    window.workspace.select(["AM"])
    window.network.fail.trigger()
    panel = open_page(window, "Outages")
    settle(qtbot, window, panel)
    (row,) = panel.table.selected_rows()
    assert 0 < panel.table.rowAt(0) <= row <= panel.table.rowAt(panel.table.viewport().height() - 1)

    window.network.take_out.trigger()
    qtbot.waitUntil(lambda: panel.failure is None, timeout=60_000)
    settle(qtbot, window, panel)
    assert window.workspace.overlay is None and "single losses" in panel.status.text
