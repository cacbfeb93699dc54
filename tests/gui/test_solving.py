import time

import pytest

from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.project import Answer, Project, SolveOptions
from edgeplanner.files.loading import load_case
from edgeplanner.gui.state.headline import current_headline
from edgeplanner.gui.state.solving import SolveController
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.analysis_panel import settled_result
from edgeplanner.gui.widgets.settling import ready_to_export
from edgeplanner.optimize import solve
from tests.gui.driving import SOLVE_TIMEOUT_MS, wait_until_idle


@pytest.fixture(scope="module")
def desk(qapp):
    """One solver process for the whole file, because each takes seconds to start."""
    workspace = Workspace()
    solver = SolveController(workspace)
    while solver.runner.process_id is None:  # it must exist before each test's check for leaks begins
        time.sleep(0.01)
    yield workspace, solver
    solver.shutdown()


def open_solved(qtbot, desk, case, auto_solve=True):
    workspace, solver = desk
    solver.set_auto_solve(True)
    workspace.open(Project.of(case))
    wait_until_idle(qtbot, solver)
    solver.set_auto_solve(auto_solve)
    return desk


def test_only_the_last_of_a_run_of_edits_is_answered_in_the_same_process(qtbot, desk):
    workspace, solver = open_solved(qtbot, desk, load_case("americas"))
    process, answered = solver.runner.process_id, set()
    with qtbot.waitSignal(solver.runner.reported, timeout=SOLVE_TIMEOUT_MS):
        workspace.edit_scenario("Gap", options=SolveOptions(gap=0))
    with qtbot.waitSignal(workspace.unhardened_changed, timeout=SOLVE_TIMEOUT_MS):
        workspace.edit_scenario("Gap", options=SolveOptions())
        for budget in (30, 20, 10):
            workspace.change_settings({"budget": budget})
            answered.add(workspace.result.case.parameters.budget)
            assert workspace.stale and not workspace.solving
    wait_until_idle(qtbot, solver)
    assert answered == {100}
    assert workspace.result.case is workspace.case
    assert 0 < workspace.result.payment <= 10
    assert solver.runner.process_id == process


def test_the_saving_is_against_the_robust_optimum_with_nothing_spent(qtbot, desk):
    case = load_case("europe")
    workspace, _ = open_solved(qtbot, desk, case)
    bare = solve(case.with_settings(budget=0))
    assert workspace.unhardened.cost == pytest.approx(bare.cost, rel=0.002)
    saving = float(current_headline(workspace)[0].saving.value.rstrip("%")) / 100
    assert saving == pytest.approx(1 - workspace.result.cost / bare.cost, abs=0.003)


def test_it_says_so_when_no_plan_exists_without_hardening(qtbot, desk, small_case):
    case = small_case.with_settings(load_impact=0, impact_3=1)
    calm = max(min(link.min_delay_ms for link in case.links if link.ap == ap.id) for ap in case.aps)
    workspace, _ = open_solved(qtbot, desk, case.with_settings(max_delay_ms=calm + 0.5))
    assert workspace.result.status == "optimal"
    assert current_headline(workspace)[0].saving.detail == "no plan without hardening"


def test_with_auto_solve_off_an_edit_only_marks_the_result_stale(qtbot, desk, small_case):
    workspace, solver = open_solved(qtbot, desk, small_case, auto_solve=False)
    workspace.change_settings({"budget": 0})
    assert workspace.stale and not solver.busy
    assert current_headline(workspace)[1].startswith("Stale")
    workspace.request_solve()
    wait_until_idle(qtbot, solver)
    assert (workspace.stale, workspace.result.payment, workspace.result.settled) == (False, 0, True)
    assert current_headline(workspace)[0].saving.detail == "the same as buying nothing"


def test_solve_all_answers_each_scenario_by_its_own_method(qtbot, desk, small_case):
    project = Project.of(small_case)
    for index, method in enumerate(METHODS, 1):
        project = project.with_duplicate(0, method).with_scenario(index, options=SolveOptions(method, 0.3, scenarios=2))
    workspace, solver = desk
    solver.set_auto_solve(False)
    workspace.open(project)
    assert not solver.busy
    solver.solve_all()
    wait_until_idle(qtbot, solver)
    scenarios = workspace.project.scenarios
    assert [scenario.result.method for scenario in scenarios[1:]] == list(METHODS)
    assert all(scenario.solved and scenario.unhardened.payment == 0 for scenario in scenarios)


def test_a_preview_is_followed_by_the_settled_plan_whatever_came_before(qtbot, desk):
    case = load_case("europe")
    workspace, solver = open_solved(qtbot, desk, case.with_settings(budget=10))
    with qtbot.waitSignal(workspace.unhardened_changed, timeout=SOLVE_TIMEOUT_MS):
        workspace.change_settings({"budget": 40})
    assert not workspace.result.settled and current_headline(workspace)[1] == "Preview · settling…"
    assert settled_result(workspace) is None and solver.busy
    wait_until_idle(qtbot, solver)
    assert settled_result(workspace).plan == solve(case.with_settings(budget=40), settle=True).plan
    assert current_headline(workspace)[1].startswith("Settled · proven") and workspace.unhardened.settled
    with qtbot.assertNotEmitted(workspace.result_changed):
        solver.solve()
        wait_until_idle(qtbot, solver)


def test_an_export_waits_for_the_settled_plan(qtbot, desk, small_case, answers):
    workspace, _ = open_solved(qtbot, desk, small_case)
    workspace.change_settings({"budget": 1})
    assert ready_to_export(workspace, workspace) and not answers.questions
    assert workspace.result.settled and not workspace.stale


def test_a_saved_preview_stays_as_it_is_until_the_user_asks(qtbot, desk, small_case, small_results, answers):
    (workspace, solver), (result, unhardened) = desk, small_results
    solver.set_auto_solve(True)
    workspace.open(Project.of(small_case).with_scenario(0, answer=Answer(result, SolveOptions(), unhardened)))
    assert not solver.busy and solver.unfinished and current_headline(workspace)[1].startswith("Not settled")
    answers.choices.append("Cancel")
    assert not ready_to_export(workspace, workspace) and "not settled yet" in answers.questions[0]
    solver.finish()
    wait_until_idle(qtbot, solver)
    assert workspace.result.settled and not solver.unfinished
