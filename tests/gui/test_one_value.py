"""A plan's figures read the same on every page."""

import numpy as np
from PySide6.QtCore import Qt

from edgeplanner.domain.project import Project
from edgeplanner.gui.widgets.text import format_number
from tests.gui.analysis_driving import CASE, retype, settle
from tests.gui.driving import SOLVE_TIMEOUT_MS, catch_up, open_page, press, wait_until_idle


def test_the_mean_under_storms_is_the_same_on_every_page_and_slide(qtbot, make_window):
    project = Project.of(CASE).with_duplicate(0, "Lean").with_case(1, CASE.with_settings(budget=2))
    project = project.with_duplicate(0, "Busy").with_case(2, CASE.with_settings(demand_scale=1.2))
    window = make_window(project)
    workspace = window.workspace
    workspace.choose_storms(scenarios=40, seed=3)
    window.solver.solve_all()
    wait_until_idle(qtbot, window.solver)

    def costs_on(title, place=0):
        panel = open_page(window, title)
        if hasattr(panel, "run_button"):
            press(qtbot, panel.run_button)
        settle(qtbot, window, panel)
        return panel.plot.samples[place].costs

    busy = costs_on("Actual cost")
    assert len(busy) == 40 and np.array_equal(costs_on("Compare scenarios", 1), busy)
    base = costs_on("Compare scenarios")
    schemes = open_page(window, "Schemes")
    schemes.schemes.set_methods(["fast"])
    assert np.array_equal(costs_on("Schemes"), busy)
    workspace.switch_scenario(0)
    assert np.array_equal(costs_on("Actual cost"), base) and not np.array_equal(base, busy)

    sweeps = open_page(window, "Sweeps")
    retype(qtbot, sweeps.form.values[0], "2, 0.1k")
    sweeps.form.stress.set_value("storm")
    press(qtbot, sweeps.run_button)
    settle(qtbot, window, sweeps)
    lean, whole = sweeps.sweep.rows
    assert (whole.plan, whole.mean) == (workspace.result.plan, base.mean())
    assert lean.plan == workspace.project.scenarios[1].result.plan
    sweeps.plot.row_clicked.emit(lean)
    catch_up()
    assert window.headline.cost.value.text() == format_number(lean.cost, 5)
    assert "B = 2" in window.headline.standing.text()

    workspace.switch_scenario(2)
    window.present.trigger()
    room = window.presentation
    qtbot.waitUntil(lambda: "harden" in room.distribution.verdict.text(), timeout=SOLVE_TIMEOUT_MS)
    assert np.array_equal(room.distribution.plot.samples[0].costs, busy)
    assert room.story[0].text().startswith("Against “Base”")
    qtbot.keyClick(room, Qt.Key.Key_C)
    catch_up()
    assert room.story[0].text().startswith("Against “Lean”")
