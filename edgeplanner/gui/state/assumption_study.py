"""Finds out, in a quiet moment, which assumptions the plan on screen depends on. The headline and a page follow it."""

from __future__ import annotations

from PySide6.QtCore import QObject, QTimer, Signal

from edgeplanner.analysis.assumption_results import Assumptions
from edgeplanner.domain.assumed import assumed_kinds
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.result import Result
from edgeplanner.gui.state.preferences import flag
from edgeplanner.gui.state.task_runner import TaskRunner
from edgeplanner.gui.state.workspace import Workspace

_VARY = "edgeplanner.gui.plan.plan_jobs:vary"
_QUIET_MS = 3000
# The study takes some fifty solves. For a larger case it waits until its page is opened.
_MOST_LINKS_UNASKED = 1000


class AssumptionStudy(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.found: Assumptions | None = None
        self.problem, self.halted = "", False  # after a cancel or a failure it waits to be asked again
        self._workspace = workspace
        self._studied: Result | None = None
        self.runner = TaskRunner(self, patience=1.0)
        self.runner.reported.connect(self._take)
        self.runner.finished.connect(self._take)
        self.runner.failed.connect(self._fail)
        self._quiet = QTimer(self, singleShot=True, interval=_QUIET_MS)
        self._quiet.timeout.connect(self._start_unasked)
        for signal in (workspace.case_changed, workspace.result_changed, workspace.progress_changed):
            signal.connect(self._follow)

    @property
    def result(self) -> Result | None:
        """The plan to study, once it is final."""
        workspace, result = self._workspace, self._workspace.result
        final = result and result.plan is not None and not (workspace.stale or workspace.answer_coming)
        return result if result and final and METHODS[result.method].robust else None

    def start(self) -> None:
        result = self.result
        if result and not (self.runner.running or (self.found and self.found.done)) and assumed_kinds(result.case):
            self._studied, self.problem, self.halted = result, "", False
            self.runner.start(_VARY, result)
            self.changed.emit()

    def cancel(self) -> None:
        self.halted = True
        self.runner.cancel()
        self.changed.emit()

    def shutdown(self) -> None:
        self._quiet.stop()
        self._quiet.blockSignals(True)
        self.runner.shutdown()

    def _follow(self) -> None:
        if self._studied and (self._workspace.stale or self._workspace.result is not self._studied):
            self.runner.cancel()
            self._studied, self.found, self.problem, self.halted = None, None, "", False
            self.changed.emit()
        self._quiet.start()

    def _start_unasked(self) -> None:
        small = len(self._workspace.case.links) <= _MOST_LINKS_UNASKED
        if small and not self.halted and flag("vary_assumptions", True):
            self.start()

    def _take(self, found: object) -> None:
        if isinstance(found, Assumptions):
            self.found = found
            if found.done:
                self._workspace.assumptions = found
            self.changed.emit()

    def _fail(self, problem: str) -> None:
        self.problem, self.halted = problem, True
        self.changed.emit()
