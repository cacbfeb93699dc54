import pytest

from edgeplanner.domain.evaluation import evaluate
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.files.plan_csv import write_plan
from edgeplanner.gui.plan.check_panel import PlanCheckPanel
from tests.gui.driving import catch_up, click_cell, press, shown


@pytest.fixture
def panel(qtbot, solved_workspace):
    return shown(qtbot, PlanCheckPanel(solved_workspace))


def load(qtbot, panel, answers, path):
    answers.paths.append(path)
    press(qtbot, panel.load_button)
    qtbot.waitUntil(lambda: not panel.reading.running)
    catch_up()


def test_an_exported_plan_is_at_no_distance_until_the_inputs_change(qtbot, panel, solved_workspace, answers, tmp_path):
    workspace = solved_workspace
    write_plan(workspace.case, workspace.result.plan, tmp_path / "plan.csv")
    load(qtbot, panel, answers, tmp_path / "plan.csv")
    assert "keeps every limit" in panel.verdict.text() and "the same as the best" in panel.verdict.text()
    assert workspace.preview.plan == workspace.result.plan
    workspace.change_settings({"max_delay_ms": 1})
    catch_up()
    assert "breaks 4 limits" in panel.verdict.text() and "solve these inputs" in panel.verdict.text()
    panel.hide()
    assert workspace.preview is None


def test_a_users_own_plan_is_priced_and_its_breaches_point_at_sites(qtbot, panel, solved_workspace, answers, tmp_path):
    workspace = solved_workspace
    (tmp_path / "own.csv").write_text("AP;EN;Level;Workload\nAP1;EN1;2;40\n")
    load(qtbot, panel, answers, tmp_path / "own.csv")
    evaluation = evaluate(workspace.case, Plan((PlanRow("AP1", "EN1", 2, 40),)))
    assert panel.costs.shown_rows()[0] == ("Worst-case cost", evaluation.cost, workspace.result.cost)
    assert "above the best" in panel.verdict.text()
    click_cell(qtbot, panel.limits, 0, "Limits")
    assert workspace.selection.sites == set(evaluation.breaches[0].sites)
    press(qtbot, panel.adopt)
    assert workspace.case.links[0].existing_level == 2


def test_a_loaded_plan_can_be_the_approved_one(qtbot, make_window, small_case, answers, tmp_path):
    window = make_window(small_case, page="Check a plan")
    panel = window.tabs.current_panel
    (tmp_path / "own.csv").write_text("ap,en,level,workload\nAP1,EN1,2,40\n")
    load(qtbot, panel, answers, tmp_path / "own.csv")
    press(qtbot, panel.approve)
    assert (window.workspace.case.approved, window.tabs.current_title) == (((("AP1", "EN1"), 2),), "Purchases")


def test_a_bad_plan_file_names_its_row(qtbot, panel, answers, tmp_path):
    (tmp_path / "bad.csv").write_text("ap,en,level,workload\nAP1,EN1,9,40\n")
    load(qtbot, panel, answers, tmp_path / "bad.csv")
    assert "bad.csv, row 2, column level" in answers.errors[0]
    assert not panel.costs.shown_rows()


def test_what_was_guessed_about_a_plan_file_is_said(qtbot, panel, answers, tmp_path):
    (tmp_path / "own.csv").write_text("ap,en,level,workload,note\nAP1,EN1,2,40,Zürich\n", encoding="cp1252")
    load(qtbot, panel, answers, tmp_path / "own.csv")
    assert "own.csv is not UTF-8 and was read as cp1252, which gives 'Zürich'" in panel.verdict.text()
