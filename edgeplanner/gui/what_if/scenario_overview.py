"""The Scenarios page: every scenario with its numbers, and the notes of the current one."""

from __future__ import annotations

from collections.abc import Collection

from PySide6.QtWidgets import QPlainTextEdit, QSplitter, QTableView

from edgeplanner.domain.changes import describe_scenario_changes
from edgeplanner.domain.project import Project, Scenario
from edgeplanner.gui.state.background import wait_for
from edgeplanner.gui.state.solving import SolveController
from edgeplanner.gui.state.workspace import Workspace, awaits_settling
from edgeplanner.gui.what_if.scenario_commands import ScenarioCommands
from edgeplanner.gui.widgets.parts import Panel, action_button, lay_out_panel, row
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.rows_model import Worded
from edgeplanner.gui.widgets.text import ElidedLabel, format_number
from edgeplanner.reports.headline import plan_numbers

_NUMBERS = ("spent", "worst_delay_ms", "unserved", "cost")
_STATES = {"optimal": "Solved", "feasible": "Stopped early", "infeasible": "No plan exists", "no_plan": "No plan found"}
_HINT = "An edit to the base reaches every scenario that has no value of its own there."


class ScenariosPanel(Panel):
    def __init__(self, workspace: Workspace, solver: SolveController, commands: ScenarioCommands) -> None:
        super().__init__(workspace.project_changed)
        self._workspace, self._solver = workspace, solver
        self._queue: tuple[str | None, tuple[str, ...]] = (None, ())
        self.table = DataTable("scenarios")
        self.table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.keys_selected.connect(self._switch)
        self.table.doubleClicked.connect(commands.rename.trigger)
        self.table.addActions([commands.duplicate, commands.rename, commands.move_up, commands.move_down])
        self.notes = QPlainTextEdit(placeholderText="Notes on this scenario", tabChangesFocus=True)
        self.notes.setAccessibleName("Notes on this scenario")
        self.notes.textChanged.connect(self._keep_notes)
        body = QSplitter()
        body.addWidget(self.table)
        body.addWidget(self.notes)
        body.setSizes([860, 170])
        buttons = map(action_button, (commands.duplicate, commands.rename, commands.delete))
        solve_all = action_button(commands.solve_all, "Solve all")
        bar = row(action_button(commands.new, "New…"), *buttons, ElidedLabel(_HINT, "muted"), None, solve_all)
        lay_out_panel(self, bar, body)
        solver.state_changed.connect(self._follow_solver)
        workspace.project_changed.connect(self._show_notes)
        self._show_notes()

    def refresh(self) -> None:
        project, active = self._workspace.project, self._solver.active_scenario
        self._queue = (active.key if active else None, self._solver.waiting)
        rows = wait_for(_rows, project, *self._queue)
        numbers = plan_numbers(None, None, project.base.units)
        header = ["Scenario", "State", *(numbers[name].label for name in _NUMBERS), "Changes from the base"]
        self.table.set_rows(header, rows, [scenario.key for scenario in project.scenarios])
        self.table.select_keys([self._workspace.scenario.key])

    def _follow_solver(self) -> None:
        active = self._solver.active_scenario
        if (active.key if active else None, self._solver.waiting) != self._queue:
            self.invalidate()

    def _switch(self, keys: list[str]) -> None:
        if keys and (index := self._workspace.project.index_of(keys[0])) is not None:
            self._workspace.switch_scenario(index)

    def _show_notes(self) -> None:
        if self.notes.toPlainText() != self._workspace.scenario.notes:
            self.notes.blockSignals(True)
            self.notes.setPlainText(self._workspace.scenario.notes)
            self.notes.blockSignals(False)

    def _keep_notes(self) -> None:
        self._workspace.edit_scenario("Edit notes", merge="notes", notes=self.notes.toPlainText())


def _rows(project: Project, active: str | None, waiting: Collection[str]) -> list[tuple]:
    base = project.scenarios[0]
    return [
        (
            scenario.name,
            "Solving…" if scenario.key == active else _state(scenario, scenario.key in waiting),
            *_numbers(scenario),
            "; ".join(change.sentence for change in describe_scenario_changes(base, scenario)),
        )
        for scenario in project.scenarios
    ]


def _state(scenario: Scenario, waiting: bool) -> str:
    if scenario.result and not scenario.stale:
        if scenario.result.settled and scenario.result.plan is not None:
            return "Settled"
        if awaits_settling(scenario):
            return "Not settled"
        return _STATES[scenario.result.status]
    return "Waiting" if waiting else "Stale" if scenario.stale else "Not solved"


def _numbers(scenario: Scenario) -> list[float | None]:
    numbers = plan_numbers(scenario.result if scenario.solved else None, None, scenario.case.units)
    chosen = (numbers[name] for name in _NUMBERS)
    return [
        None if each.value is None else Worded(each.value, format_number(each.value, each.digits)) for each in chosen
    ]
