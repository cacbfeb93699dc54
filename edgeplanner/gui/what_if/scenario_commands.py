"""The commands that make, name, order and delete scenarios."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from edgeplanner.gui.state.solving import SolveController
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.parts import command


class ScenarioCommands(QObject):
    def __init__(self, workspace: Workspace, solver: SolveController, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self.new = command(self, "&New from the Base…", self._new, "Ctrl+T", "Start a scenario with no changes yet.")
        self.duplicate = command(
            self, "&Duplicate…", self._duplicate, "Ctrl+D", "Keep this scenario as it is, and go on in a copy of it."
        )
        self.rename = command(self, "&Rename…", self._rename, "Ctrl+R")
        self.delete = command(self, "De&lete", self._delete, tip="Delete this scenario. Undo brings it back.")
        self.previous = command(self, "&Previous", partial(self._step, -1), "Ctrl+PgUp")
        self.next = command(self, "Ne&xt", partial(self._step, 1), "Ctrl+PgDown")
        self.move_up = command(self, "Move &Up", partial(self._move, -1), tip="Presentations follow this order.")
        self.move_down = command(self, "Move Do&wn", partial(self._move, 1), tip="Presentations follow this order.")
        self.solve_all = command(
            self, "Solve &All", solver.solve_all, "Shift+F5", "Solve every scenario that has no up-to-date result."
        )
        workspace.project_changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        index, last = self._workspace.scenario_index, len(self._workspace.project.scenarios) - 1
        self.delete.setEnabled(index > 0)
        self.previous.setEnabled(index > 0)
        self.next.setEnabled(index < last)
        self.move_up.setEnabled(index > 1)
        self.move_down.setEnabled(0 < index < last)

    def _new(self) -> None:
        self._copy(0, "New scenario", "Scenario")

    def _duplicate(self) -> None:
        index = self._workspace.scenario_index
        self._copy(index, "Duplicate scenario", f"{self._workspace.scenario.name} copy" if index else "Scenario")

    def _copy(self, index: int, title: str, stem: str) -> None:
        name = dialogs.ask_text(self._window, title, "Name:", self._workspace.project.free_name(stem))
        if name is not None:
            self._workspace.edit_project(title, self._workspace.project.with_duplicate(index, name))

    def _rename(self) -> None:
        name = dialogs.ask_text(self._window, "Rename scenario", "Name:", self._workspace.scenario.name)
        if name is not None:
            self._workspace.edit_scenario("Rename scenario", name=name.strip())

    def _delete(self) -> None:
        workspace = self._workspace
        workspace.edit_project(f"Delete {workspace.scenario.name}", workspace.project.without(workspace.scenario_index))

    def _step(self, by: int) -> None:
        self._workspace.switch_scenario(self._workspace.scenario_index + by)

    def _move(self, by: int) -> None:
        index = self._workspace.scenario_index
        self._workspace.edit_project("Move scenario", self._workspace.project.with_moved(index, index + by))
