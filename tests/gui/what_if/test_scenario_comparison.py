from dataclasses import replace

import pytest

from edgeplanner.domain.case import Case, Link, Site
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.domain.project import Answer, Project, SolveOptions
from edgeplanner.domain.result import Result
from edgeplanner.gui.widgets.text import format_number
from tests.gui.analysis_driving import CASE, export_everything
from tests.gui.driving import SOLVE_TIMEOUT_MS, catch_up, open_page, pick, press, wait_until_idle


def test_everything_is_exported_from_one_button_with_numbers_as_numbers(qtbot, make_window, answers, tmp_path):
    project = Project.of(CASE).with_duplicate(0, "Lean").with_case(1, CASE.with_settings(budget=2))
    window = make_window(project, auto_solve=False)
    panel = window.tabs.show_panel("Compare scenarios")
    catch_up()
    answers.paths.append(unsolved := tmp_path / "unsolved.csv")
    panel.numbers.ask_export()
    assert unsolved.read_text(encoding="utf-8-sig").splitlines()[1] == "Spent,,"
    press(qtbot, panel.solve_button)
    wait_until_idle(qtbot, window.solver)
    qtbot.waitUntil(lambda: len(panel.plot.samples) == 2, timeout=SOLVE_TIMEOUT_MS)

    assert panel.export_button.isVisible() and panel.export_button.isEnabled()
    numbers, inputs, links = export_everything(panel, answers, tmp_path)
    for column, scenario in enumerate(window.workspace.project.scenarios, 1):
        result = scenario.result
        exported = {row["Number"]: float(row[scenario.name]) for row in numbers}
        expected = {
            "Worst-case cost": result.cost,
            "Saving against buying nothing (%)": 100 * (1 - result.cost / scenario.unhardened.cost),
            "Spent": result.payment,
            "Built already": 0,
            "Notional part of the cost": result.cost - result.payment,
            "Unserved (units)": result.evaluation.ap_unmet.sum(),
            "Purchases": len(result.plan.hardened),
            "Proven gap (%)": 100 * result.gap,
        }
        assert {name: exported[name] for name in expected} == pytest.approx(expected)
        assert panel.numbers.model().index(2, column).data() == format_number(result.cost, 5)
    assert inputs == [{"Input": "Budget", "Base": "100", "Lean": "2"}]
    *bought, total = links
    assert sum(row["change"] != "kept" for row in bought) == len(panel.changes.shown_rows()) > 0
    base, lean = (scenario.result.payment for scenario in window.workspace.project.scenarios)
    assert (total["name"], float(total["price_change"])) == ("Total", pytest.approx(lean - base))


def test_a_tiny_difference_is_not_called_zero(make_window, small_case, small_results):
    dearer = small_case.with_settings(cost_scale=1.00001)
    project = Project.of(small_case).with_duplicate(0, "Dearer").with_case(1, dearer)
    for index, case in enumerate((small_case, dearer)):
        project = project.with_scenario(index, answer=Answer(replace(small_results[0], case=case), SolveOptions()))
    panel = make_window(project, auto_solve=False).tabs.show_panel("Compare scenarios")
    catch_up()
    assert "(<0.01%) higher. That is smaller than the dearer plan's gap" in panel.verdict.text


def test_ties_are_marked_and_what_is_built_stays_apart_from_new_spending(qtbot, make_window):
    sites = [Site(name, name, "ap", 50, 8, demand=10) for name in "AB"] + [Site("E", "E", "en", 50, 8, capacity=20)]
    case = Case(tuple(sites), tuple(Link(ap, "E", 1, 10, 0, (1,), (0.5,)) for ap in "AB")).with_settings(budget=1)
    plans = [Plan(tuple(PlanRow(ap, "E", int(ap == chosen), 10) for ap in "AB")) for chosen in "AB"]
    built = replace(case, links=(replace(case.links[0], existing_level=1), case.links[1])).with_settings(budget=0)
    project = Project.of(case).with_duplicate(0, "Other").with_duplicate(0, "Built").with_case(2, built)
    for index, (each, plan) in enumerate(zip((case, case, built), (*plans, plans[0]), strict=True)):
        result = Result(each, "fast", "optimal", plan, settled=True)
        project = project.with_scenario(index, answer=Answer(result, SolveOptions()))
    panel = open_page(make_window(project, auto_solve=False), "Compare scenarios")
    assert [row[1:] for row in panel.numbers.shown_rows()[:2]] == [(1, 0), (0, 1)]
    assert "leaves out 1 of hardening that is built already" in panel.verdict.text
    assert [row[0] for row in panel.changes.shown_rows()] == ["Built"]
    pick(panel.sides[1], "Other")
    qtbot.waitUntil(lambda: "2 of those only by a tie" in panel.verdict.text, timeout=SOLVE_TIMEOUT_MS)
    assert [row[0] for row in panel.changes.shown_rows()] == ["Dropped (a tie)", "Added (a tie)"]
