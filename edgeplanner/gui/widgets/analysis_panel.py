"""What the analysis panels have in common: a child process, a status line, and a plot with its table."""

from __future__ import annotations

from PySide6.QtCore import Qt, SignalInstance
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QProgressBar, QPushButton, QSizePolicy, QSplitter, QWidget

from edgeplanner.domain.project import same_problem
from edgeplanner.domain.result import Result
from edgeplanner.gui.plots.chart import Chart
from edgeplanner.gui.state.task_runner import TaskRunner
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.analysis_controls import Switch
from edgeplanner.gui.widgets.parts import Panel, row
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.text import plain_label, plain_tooltip, set_role

_PROGRESS_STEPS = 1000
# Long enough for most tasks to reach their next report and stop there, which keeps the process warm.
_PATIENCE_SECONDS = 1.0
_ROOM_FOR_BOTH = 400
_MOST_LINES, _LEAST_LETTERS = 5, 36


def settled_result(workspace: Workspace) -> Result | None:
    """The result on screen, if it has a plan that matches the inputs and is not about to be replaced."""
    result = workspace.result
    final = not (workspace.stale or workspace.solving or workspace.settling)
    return result if result and result.plan is not None and final else None


def same_plan(first: Result | None, second: Result | None) -> bool:
    return bool(first and second and first.plan == second.plan and same_problem(first.case, second.case))


def no_plan_message(workspace: Workspace) -> str:
    """What to say in place of results, or nothing while a plan is on the map, even an old one."""
    result = workspace.result
    if result and result.plan is not None:
        return ""
    if workspace.solving:
        return "Waiting for the solver…"
    return "There is no plan to look at." if result and not workspace.stale else "Solve the case to see this."


class StatusLine(QWidget):
    """A sentence of a few lines, after a badge while the results are stale and before a progress bar."""

    def __init__(self) -> None:
        super().__init__()
        self.badge = plain_label("Stale", "warning")
        self.badge.setToolTip("The inputs have changed since this was worked out.")
        self.label = plain_label(wrap=True)
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.label.setMinimumWidth(_LEAST_LETTERS * self.fontMetrics().averageCharWidth())
        self.badge.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.progress = QProgressBar()
        self.progress.setTextVisible(False)
        self.progress.setFixedSize(90, 6)
        self.progress.setRange(0, _PROGRESS_STEPS)
        self.setLayout(row(self.badge, self.label, self.progress))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.badge.hide()
        self.progress.hide()
        self.least_lines = 2  # so that the plot does not jump as the words change

    @property
    def text(self) -> str:
        return self.label.text()

    def say(self, text: str, role: str = "") -> None:
        self.label.setText(text)
        self.label.setToolTip(plain_tooltip(text))
        set_role(self.label, role)
        self._align()

    def show_progress(self, share: float | None) -> None:
        self.progress.setVisible(share is not None)
        self.progress.setValue(round((share or 0) * _PROGRESS_STEPS))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._align()

    def _align(self) -> None:
        """Of a sentence that does not fit, show the start. The tooltip has all of it."""
        needed, line = self.label.heightForWidth(self.label.width()), self.fontMetrics().lineSpacing()
        self.setFixedHeight(min(max(needed, self.least_lines * line), _MOST_LINES * line))
        fits = needed <= self.height()
        self.label.setAlignment(Qt.AlignmentFlag.AlignVCenter if fits else Qt.AlignmentFlag.AlignTop)


class PlotOrTable(QSplitter):
    """One of the two by `switch` in a low panel, and both where there is room."""

    def __init__(self, plot: Chart, table: DataTable) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self.switch = Switch([("Plot", "Show the plot."), ("Table", "Show the numbers.")])
        self.switch.switched.connect(self._arrange)
        self.setChildrenCollapsible(False)
        self.addWidget(plot)
        self.addWidget(table)
        self.setStretchFactor(0, 1)
        self._plot, self._table, self._both = plot, table, False
        table.hide()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if (both := self.height() >= _ROOM_FOR_BOTH) != self._both:
            self._both = both
            self._arrange()
            self.setSizes([self.height() - 150, 150])

    def _arrange(self) -> None:
        self.switch.setVisible(not self._both)
        self._plot.setVisible(self._both or self.switch.index == 0)
        self._table.setVisible(self._both or self.switch.index == 1)


class AnalysisPanel(Panel):
    """A subclass starts tasks on `runner`, and hears of them in `_reported`, `_finished` and `_stopped`."""

    plot: Chart
    table: DataTable

    def __init__(self, workspace: Workspace, parent: QWidget | None, *signals: SignalInstance) -> None:
        super().__init__(*signals)
        self.setParent(parent)
        self.workspace = workspace
        self.status = StatusLine()
        self.runner = TaskRunner(self, patience=_PATIENCE_SECONDS)
        self.runner.reported.connect(self._reported)
        self.runner.finished.connect(self._finished)
        self.runner.failed.connect(self._stopped)

    @property
    def stale(self) -> bool:
        return not self.status.badge.isHidden()

    def shutdown(self) -> None:
        self.hide()  # so that no later signal starts new work
        self.runner.shutdown()

    def _mark_stale(self, stale: bool) -> None:
        self.status.badge.setVisible(stale)
        self.plot.set_faded(stale)

    def _show_placeholder(self, message: str) -> None:
        self.plot.message = message
        self.plot.viewport().update()
        self.table.set_placeholder(message)

    def _reported(self, value: object) -> None:
        raise NotImplementedError

    def _finished(self, value: object) -> None:
        raise NotImplementedError

    def _stopped(self, problem: str) -> None:
        """The task failed with this problem, or was cancelled if there is none."""
        raise NotImplementedError


class RunButton(QPushButton):
    """Starts the work, and cancels it while it runs."""

    def __init__(self, text: str, help: str) -> None:
        super().__init__()
        self._text, self._help = text, help
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance(max(text, "Cancel", key=len)) + 34)
        self.show_running(False)

    def show_running(self, running: bool) -> None:
        self.setText("Cancel" if running else self._text)
        self.setToolTip("Stop, and keep what is finished." if running else self._help)
        set_role(self, "" if running else "primary")
