"""Exports of the plan as CSV, and of the model for other solvers."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from edgeplanner.files.plan_csv import write_plan
from edgeplanner.gui.state.task_runner import TaskRunner
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.parts import command
from edgeplanner.gui.widgets.settling import ready_to_export


class PlanExports(QObject):
    exported = Signal(str)

    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self._progress: QProgressDialog | None = None
        self.plan = command(
            self, "&Plan as CSV…", self._export_plan, "Ctrl+E", "A row for each link that the plan uses."
        )
        tip = "The chosen method's formulation, for another solver."
        self.models = [
            command(self, text, partial(self._export_model, kind), tip=tip)
            for kind, text in (("LP", "Model as &LP…"), ("MPS", "Model as MP&S…"))
        ]
        self.runner = TaskRunner(self)
        self.runner.finished.connect(self._finish)
        self.runner.failed.connect(self._fail)
        workspace.result_changed.connect(self._update)
        workspace.progress_changed.connect(self._update)
        self._update()

    def shutdown(self) -> None:
        self.runner.shutdown()
        if progress := self._progress:
            self._progress = None
            progress.hide()
            progress.deleteLater()

    def _update(self) -> None:
        result = self._workspace.result
        self.plan.setEnabled(self._workspace.answer_coming or (result is not None and result.plan is not None))

    def _export_plan(self) -> None:
        if not ready_to_export(self, self._workspace):
            return
        result = self._workspace.result
        assert result is not None
        name = f"{self._workspace.title} plan.csv"
        if path := dialogs.ask_save_path(self._window, "Export the plan", name, "CSV files (*.csv)"):
            write_plan(result.case, result.plan, path)
            self.exported.emit(str(path))

    def _export_model(self, kind: str) -> None:
        workspace, suffix = self._workspace, f".{kind.lower()}"
        name_filter = f"{kind} files (*{suffix})"
        if path := dialogs.ask_save_path(self._window, "Export the model", f"{workspace.title}{suffix}", name_filter):
            self.shutdown()
            self._progress = QProgressDialog("Writing the model…", "Cancel", 0, 0, self._window)
            self._progress.setWindowTitle("Export the model")
            self._progress.canceled.connect(self.shutdown)
            self._progress.show()
            method = workspace.scenario.options.method
            self.runner.start("edgeplanner.jobs.solving:export_model", workspace.case, path, method)

    def _finish(self, path: Path) -> None:
        self.shutdown()
        self.exported.emit(str(path))

    def _fail(self, message: str) -> None:
        self.shutdown()
        dialogs.show_error(self._window, "The model was not exported", message)
