"""What the analysis panels have in common: a child process, a status line, and a plot with its table."""

from __future__ import annotations

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QSizePolicy, QSplitter, QWidget

from edgeplanner.domain.case import Case
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.project import same_problem
from edgeplanner.gui.analysis.controls import Switch
from edgeplanner.gui.plots.chart import Chart
from edgeplanner.gui.tables import DataTable
from edgeplanner.gui.tasks import TaskRunner
from edgeplanner.gui.text import plain_label, plain_tooltip, set_role
from edgeplanner.gui.workspace import Workspace

_PROGRESS_STEPS = 1000
# Long enough for most tasks to reach their next report and stop there, which keeps the process warm.
_PATIENCE_SECONDS = 1.0
_ROOM_FOR_BOTH = 400


class ShownPlan(NamedTuple):
    """The plan on the map: the scenario's own, or one that is being previewed under a `title`."""

    case: Case
    plan: Plan
    title: str = ""

    def matches(self, other: ShownPlan | None) -> bool:
        return other is not None and self.plan == other.plan and same_problem(self.case, other.case)

    def introduce(self, sentence: str) -> str:
        return f"{self.title}. {sentence}" if self.title else sentence


def shown_plan(workspace: Workspace) -> ShownPlan | None:
    """None if there is no plan, or if it is about to be replaced."""
    if preview := workspace.preview:
        return ShownPlan(preview.case, preview.plan, preview.title) if preview.plan else None
    result = workspace.result
    if result is None or result.plan is None or workspace.stale or workspace.solving:
        return None
    return ShownPlan(result.case, result.plan)


def awaits_new_plan(workspace: Workspace) -> bool:
    """True while an old plan stays on the map for want of a new one."""
    has_plan = workspace.result is not None and workspace.result.plan is not None
    return has_plan and workspace.preview is None and (workspace.stale or workspace.solving)


def no_plan_message(workspace: Workspace) -> str:
    if workspace.preview or (workspace.result and not workspace.stale and not workspace.solving):
        return "There is no plan to look at."
    return "Waiting for the solver…" if workspace.solving else "Solve the case to see this."


class StatusLine(QWidget):
    """A sentence of up to two lines, after a badge while the results are out of date and before a progress bar."""

    def __init__(self) -> None:
        super().__init__()
        self.badge = plain_label("Out of date", "warning")
        self.badge.setToolTip("The inputs have changed since this was worked out.")
        self.label = plain_label(wrap=True)
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.progress = QProgressBar()
        self.progress.setTextVisible(False)
        self.progress.setFixedSize(90, 6)
        self.progress.setRange(0, _PROGRESS_STEPS)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.badge)
        row.addWidget(self.label, 1)
        row.addWidget(self.progress)
        self.badge.hide()
        self.progress.hide()
        # A fixed height, so that the plot does not jump as the words change.
        self.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)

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
        fits = self.label.heightForWidth(self.label.width()) <= self.height()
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


class AnalysisPanel(QWidget):
    """A subclass starts tasks on `runner` and hears of them in `_reported`, `_finished` and `_stopped`."""

    plot: Chart
    table: DataTable

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self.status = StatusLine()
        self.closed = False
        self.runner = TaskRunner(self, patience=_PATIENCE_SECONDS)
        self.runner.reported.connect(self._reported)
        self.runner.finished.connect(self._finished)
        self.runner.failed.connect(self._stopped)

    @property
    def stale(self) -> bool:
        return not self.status.badge.isHidden()

    def shutdown(self) -> None:
        self.closed = True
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
