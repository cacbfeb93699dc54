from dataclasses import replace

import pytest

from edgeplanner.domain.project import Answer, Project, SolveOptions
from edgeplanner.gui.widgets.text import format_number
from tests.gui.analysis_driving import CASE, export_everything
from tests.gui.driving import SOLVE_TIMEOUT_MS, catch_up, press, wait_until_idle


def test_everything_is_exported_from_one_button_with_numbers_as_numbers(qtbot, make_window, answers, tmp_path):
    project = Project.of(CASE).with_duplicate(0, "Lean").with_case(1, CASE.with_settings(budget=2))
    window = make_window(project, auto_solve=False)
    panel = window.tabs.show_panel("Compare scenarios")
    catch_up()
    answers.paths.append(unsolved := tmp_path / "unsolved.csv")
    panel.numbers.ask_export()
    assert unsolved.read_text(encoding="utf-8-sig").splitlines()[1] == "Worst-case cost,,"
    press(qtbot, panel.solve_button)
    wait_until_idle(qtbot, window.solver)
    qtbot.waitUntil(lambda: len(panel.plot.samples) == 2, timeout=SOLVE_TIMEOUT_MS)

    assert panel.export_button.isVisible() and panel.export_button.isEnabled()
    numbers, inputs, links = export_everything(panel, answers, tmp_path)
    for column, scenario in enumerate(window.workspace.project.scenarios, 1):
        result = scenario.result
        assert {row["Number"]: float(row[scenario.name]) for row in numbers} == pytest.approx(
            {
                "Worst-case cost": result.cost,
                "Saving against zero budget (%)": 100 * (1 - result.cost / scenario.unhardened.cost),
                "Budget used": result.payment,
                "Links hardened": len(result.plan.hardened),
                "Proven gap (%)": 100 * result.gap,
            }
        )
        assert panel.numbers.model().index(0, column).data() == format_number(result.cost, 5)
    assert inputs == [{"Input": "Budget", "Base": "100", "Lean": "2"}]
    assert len(links) == len(panel.links.shown_rows()) > 0


def test_a_tiny_difference_is_not_called_zero(make_window, small_case, small_results):
    dearer = small_case.with_settings(cost_scale=1.00001)
    project = Project.of(small_case).with_duplicate(0, "Dearer").with_case(1, dearer)
    for index, case in enumerate((small_case, dearer)):
        project = project.with_scenario(index, answer=Answer(replace(small_results[0], case=case), SolveOptions()))
    panel = make_window(project, auto_solve=False).tabs.show_panel("Compare scenarios")
    catch_up()
    assert "(<0.01%) higher. That is smaller than the dearer plan's gap" in panel.verdict.text()
