"""Which scenario is being presented, and the what-if that the sliders make of it. No widgets."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from edgeplanner.analysis.storms import BasePlan
from edgeplanner.domain.changes import compare_plans, describe_plan_changes
from edgeplanner.domain.project import Project, Scenario, Variant
from edgeplanner.domain.result import Result
from edgeplanner.gui.state.solving import SolveController
from edgeplanner.gui.state.workspace import Workspace, awaits_settling
from edgeplanner.gui.widgets.text import format_number
from edgeplanner.reports.headline import comparison_verdict
from edgeplanner.reports.outlines import describe_size, summarise_changes


class Slides(QObject):
    """The sliders work on a copy, `stage`. An edit to the base itself would put every stored result out of date."""

    changed = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self.index = workspace.scenario_index
        self.stage = Workspace(parent=self)
        self.solver = SolveController(self.stage, self)
        self.against_previous = False
        self.stage.project_changed.connect(self._share_answer)
        self.stage.project_changed.connect(self.changed)
        self.stage.progress_changed.connect(self.changed)
        workspace.project_changed.connect(self._take_settled)
        workspace.project_changed.connect(self.changed)

    @property
    def scenarios(self) -> tuple[Scenario, ...]:
        return self.workspace.project.scenarios

    @property
    def scenario(self) -> Scenario:
        return self.scenarios[self.index]

    @property
    def is_what_if(self) -> bool:
        return self.stage.case.parameters != self.scenario.case.parameters

    @property
    def reference(self) -> Scenario | None:
        """What changes are shown against: the scenario for a what-if, and otherwise the base or the slide before."""
        if self.is_what_if:
            return self.scenario
        return self.scenarios[self.index - 1 if self.against_previous else 0] if self.index else None

    @property
    def base_plan(self) -> BasePlan | None:
        """For the storms. A what-if counts as one more scenario, so its figures stay when it is kept."""
        base = self.scenarios[0].result
        own = not (self.index or self.is_what_if)
        return None if own or base is None or base.plan is None else BasePlan(base.case, base.plan)

    @property
    def compared_results(self) -> tuple[Result, Result] | None:
        """The reference's result and the stage's, once both hold."""
        reference, shown = self.reference, self.stage.scenario
        if reference and reference.solved and reference.result and shown.solved and shown.result:
            return reference.result, shown.result
        return None

    def go_to(self, index: int) -> None:
        """Show a scenario as it is stored. One with no result is solved now."""
        self.index = index
        case = self.scenario.case
        self.solver.auto_solve = True
        self.stage.open(Project((replace(self.scenario, variant=Variant(case, case)),)))

    def step(self, direction: int) -> None:
        if self.index + direction in range(len(self.scenarios)):
            self.go_to(self.index + direction)

    def switch_reference(self) -> None:
        self.against_previous = not self.against_previous
        self.changed.emit()

    def reset(self) -> None:
        self.go_to(self.index)

    def keep(self) -> None:
        """Add the what-if to the project, as its last scenario."""
        if not self.is_what_if:
            return
        project, case = self.workspace.project, self.stage.case
        name = f"Budget {format_number(case.parameters.budget)}, Γ {format_number(case.parameters.uncertainty_budget)}"
        project = project.with_duplicate(self.index, project.free_name(name))
        project = project.with_case(project.current, case)
        project = project.with_scenario(project.current, notes="", answer=self.stage.scenario.answer)
        self.workspace.edit_project("Keep a what-if", project)
        self.go_to(project.current)

    def story(self) -> tuple[str, str]:
        """Two lines: how the inputs differ from the reference's, and what came of it. The first slide introduces."""
        reference, case = self.reference, self.stage.case
        if reference is None:
            return describe_size(case), "".join(case.notes.partition(". ")[:2])
        inputs = summarise_changes(reference.case, case) or ["the same inputs"]
        outcome = ""
        if results := self.compared_results:
            before, after = results
            if before.plan is not None and after.plan is not None:
                changes = describe_plan_changes(compare_plans(before.plan, after.plan))
                outcome = f"{comparison_verdict(before, after, reference.name)} {changes}."
        return "  ·  ".join([f"Against “{reference.name}”", *inputs]), outcome

    def _take_settled(self) -> None:
        """The window may still have been settling this plan when the slides began."""
        staged = self.stage.scenario
        index = self.workspace.project.index_of(staged.key)
        answer = None if index is None else self.scenarios[index].answer
        if answer and answer.result.settled and awaits_settling(staged) and staged.fits(answer):
            self.stage.store_answer(staged.key, answer)

    def _share_answer(self) -> None:
        """A result that was missing from the project and got solved here is worth keeping."""
        answer, scenario = self.stage.scenario.answer, self.scenario
        missing = not scenario.solved or scenario.unhardened is None or awaits_settling(scenario)
        if answer and missing and answer is not scenario.answer and scenario.fits(answer):
            self.workspace.store_answer(scenario.key, answer)
