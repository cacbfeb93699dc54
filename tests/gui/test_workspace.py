import contextlib
from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from edgeplanner.domain import editing
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.domain.project import Answer, Project, SolveOptions
from edgeplanner.domain.result import Result
from edgeplanner.files.case_folder import read_case_folder, write_case_folder
from edgeplanner.files.project_file import read_project, write_project
from edgeplanner.gui.state.workspace import Workspace

SETTINGS = ("budget", "uncertainty_budget", "max_delay_ms", "load_impact", "first_cost", "impact_step", "impact_1")
RULES = ({"pinned_level": 2}, {"forbid_hardening": True}, {"existing_level": 1}, {"in_service": False}, {"cost_1": 7})


def one_of(items, number):
    if not items:
        raise InputError("There is none left.")
    return items[number % len(items)]


def add_site(case, number, text):
    role = one_of(("ap", "en"), number)
    return editing.add_sites(
        case, [editing.typical_site(case, editing.free_site_id(case, role), role, number, -number)]
    )


CASE_EDITS = (
    lambda case, n, text: case.with_settings(**{one_of(SETTINGS, n): n / 100}),
    lambda case, n, text: editing.edit_items(case, {one_of(case.links, n).key: one_of(RULES, n // 3)}),
    lambda case, n, text: editing.edit_sites(case, {one_of(case.sites, n).id: {"name": text, "lat": n}}),
    lambda case, n, text: editing.remove(case, [one_of(case.sites, n).id]),
    lambda case, n, text: editing.remove(case, links=[one_of(case.links, n).key]),
    lambda case, n, text: editing.add_links(case, [(one_of(case.aps, n).id, one_of(case.ens, n // 2).id)]),
    lambda case, n, text: editing.name_level(case, one_of(range(1, case.level_count + 1), n), text),
    lambda case, n, text: editing.add_level(case),
    lambda case, n, text: editing.remove_top_level(case) if case.level_count > 1 else case,
    add_site,
)


def answer(workspace, number, text):
    plan = Plan((PlanRow(*one_of(workspace.case.links, number).key, 1, number),))
    workspace.set_result(Result(workspace.case, "fast", "feasible", plan, lower_bound=number / 7))


OTHER_STEPS = (
    lambda w, n, text: w.edit_project("Duplicate", w.project.with_duplicate(w.scenario_index, f"{text}{n}")),
    lambda w, n, text: w.edit_project("Delete", w.project.without(w.scenario_index)),
    lambda w, n, text: w.edit_project("Move", w.project.with_moved(w.scenario_index, n % 3)),
    lambda w, n, text: w.edit_scenario("Rename", name=text),
    lambda w, n, text: w.edit_scenario("Notes", merge="notes", notes=text),
    lambda w, n, text: w.edit_scenario("Options", options=SolveOptions("rand", seed=n)),
    lambda w, n, text: w.switch_scenario(n % len(w.project.scenarios)),
    lambda w, n, text: w.switch_scenario(0),
    lambda w, n, text: w.undo_stack.undo(),
    answer,
)
STEPS = (*(lambda w, n, text, edit=edit: w.apply_edit("Edit", edit, n, text) for edit in CASE_EDITS), *OTHER_STEPS)
runs = st.lists(st.tuples(st.sampled_from(STEPS), st.integers(0, 80), st.text(max_size=4)), min_size=8, max_size=30)


def inputs_of(project):
    return [(each.name, each.notes, each.options, each.case) for each in project.scenarios]


@settings(max_examples=60)
@given(run=runs)
def test_any_run_of_edits_undoes_to_the_start_and_survives_save_and_reopen(small_case, tmp_path, run):
    start = Project.of(small_case).with_duplicate(0, "Variant")
    workspace = Workspace(start)
    for step, number, text in run:
        with contextlib.suppress(InputError):
            step(workspace, number, text)
    end, stack = workspace.project, workspace.undo_stack

    write_project(end, tmp_path / "run.edgeplan")
    reopened = read_project(tmp_path / "run.edgeplan")
    assert reopened == end
    assert inputs_of(reopened) == inputs_of(end)

    done = stack.index()
    stack.setIndex(0)
    assert inputs_of(workspace.project) == inputs_of(start)
    assert not workspace.modified
    stack.setIndex(done)
    assert inputs_of(workspace.project) == inputs_of(end)


def test_an_edited_case_saves_back_to_a_folder_with_nothing_lost(workspace, tmp_path):
    for number, edit in enumerate(CASE_EDITS):
        workspace.apply_edit("Edit", edit, number, "=Zürich")
    write_case_folder(workspace.case, tmp_path / "case")
    assert read_case_folder(tmp_path / "case") == workspace.case


def test_undo_brings_back_the_result_without_solving(solved_workspace):
    workspace, first = solved_workspace, solved_workspace.result
    workspace.change_settings({"budget": 1})
    assert workspace.stale
    workspace.set_result(second := replace(first, case=workspace.case, seconds=99))
    workspace.undo_stack.undo()
    assert (workspace.result, workspace.stale) == (first, False)
    workspace.undo_stack.redo()
    assert (workspace.result, workspace.stale) == (second, False)


def test_a_late_result_never_overwrites_a_newer_one(solved_workspace):
    workspace, late = solved_workspace, solved_workspace.result
    workspace.change_settings({"budget": 1})
    workspace.set_result(newer := replace(late, case=workspace.case))
    workspace.store_answer(workspace.scenario.key, Answer(late, SolveOptions()))
    assert workspace.result is newer


def test_one_drag_is_one_undo_step_and_a_save_splits_it(workspace, tmp_path):
    for budget in (90, 80, 70):
        workspace.change_settings({"budget": budget}, merge="budget")
    assert workspace.undo_stack.count() == 1
    workspace.mark_saved(tmp_path / "p.edgeplan", workspace.project)
    workspace.change_settings({"budget": 60}, merge="budget")
    assert (workspace.undo_stack.count(), workspace.modified) == (2, True)


def test_the_selection_forgets_what_is_removed(workspace):
    workspace.select(["AP1", "AP2"], [("AP1", "EN1"), ("AP2", "EN1")])
    workspace.apply_edit("Remove", editing.remove, ["AP1"])
    assert (workspace.selection.sites, workspace.selection.links) == ({"AP2"}, {("AP2", "EN1")})
