"""The status bar: what the solver is doing, with its cost, bound and gap, and which file is being opened."""

from __future__ import annotations

import time

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QStatusBar, QToolButton

from edgeplanner.domain.result import Progress, Result
from edgeplanner.gui.shell.documents import Documents
from edgeplanner.gui.state.solving import SolveController
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.text import format_number, format_percent, plain_label, set_role, shortened

_TICK_MS = 200
_MESSAGE_MS = 8000
_SLOW_START_SECONDS = 3
_COMPILING = "Starting the solver. The first launch also compiles it, which can take half a minute"
_OUTCOMES = {
    "optimal": "Solved in",
    "feasible": "Stopped with the best plan so far after",
    "infeasible": "Proven to have no plan in",
    "no_plan": "Stopped with no plan after",
}


class StatusLine(QStatusBar):
    def __init__(self, workspace: Workspace, solver: SolveController, documents: Documents) -> None:
        super().__init__()
        self._workspace, self._solver, self._documents = workspace, solver, documents
        self.setSizeGripEnabled(False)
        self.opening, self.stop_opening = plain_label(), QToolButton()
        self.opening.setContentsMargins(10, 0, 0, 0)
        self.stop_opening.setFixedHeight(self.fontMetrics().height() + 2)  # or the whole bar would be taller
        self.stop_opening.setText("Cancel")
        self.stop_opening.setObjectName("link")
        self.stop_opening.setAccessibleName("Cancel opening")
        self.stop_opening.clicked.connect(documents.reading.cancel)
        self.addWidget(self.opening)
        self.addWidget(self.stop_opening)
        documents.reading.running_changed.connect(self._show_opening)
        self._show_opening()
        self.state = plain_label()
        self.state.setContentsMargins(0, 0, 8, 0)
        self.addPermanentWidget(self.state)
        self._clock = QTimer(self, interval=_TICK_MS)
        self._clock.timeout.connect(self._show_state)
        solver.state_changed.connect(self._show_state)
        workspace.result_changed.connect(self._show_state)
        self._show_state()

    def say(self, message: str) -> None:
        self.showMessage(message, _MESSAGE_MS)

    def _show_opening(self) -> None:
        running = self._documents.reading.running
        if running:
            self.clearMessage()  # it would cover them
        self.opening.setText(f"Opening {shortened(self._documents.reading_name)}…")
        self.opening.setVisible(running)
        self.stop_opening.setVisible(running)

    def _show_state(self) -> None:
        workspace, active = self._workspace, self._solver.active_scenario
        result, role = workspace.result, "muted"
        if active:
            text = self._running(active.name)
        elif settling := self._solver.settling_scenario:
            text = self._settling(settling.name)
        elif workspace.stale and not workspace.case.links:
            text = "Nothing to solve yet"
        elif workspace.stale:
            text, role = (
                ("Stale: the inputs have changed." + " Press F5 to solve." * (not self._solver.busy)),
                "warning",
            )
        elif result:
            text = f"{'Settled in' if result.settled else _OUTCOMES[result.status]} {_seconds(result)}"
        else:
            text = "Not solved"
        self.state.setText(text)
        set_role(self.state, role)
        if not (active or self._solver.settling_scenario):
            self._clock.stop()
        elif not self._clock.isActive():
            self._clock.start()

    def _running(self, name: str) -> str:
        solver = self._solver
        elapsed = time.monotonic() - solver.began
        if not solver.runner.ready:
            return f"{_COMPILING} · {elapsed:.0f} s" if elapsed > _SLOW_START_SECONDS else "Starting the solver…"
        which = "" if self._workspace.solving else f" {shortened(name)}"
        return " · ".join([f"Solving{which}", *_readings(solver.progress), f"{elapsed:.1f} s"])

    def _settling(self, name: str) -> str:
        elapsed = time.monotonic() - self._solver.began
        words = "Settling the plan" if self._workspace.settling else f"Settling {shortened(name)}"
        if elapsed < _SLOW_START_SECONDS:
            return f"{words}…"
        readings = _readings(self._solver.progress) or ["the first time, this compiles for half a minute"]
        return " · ".join([words, *readings, f"{elapsed:.0f} s", "Esc keeps the preview"])


def _readings(progress: Progress | None) -> list[str]:
    if progress is None:
        return []
    cost, bound = (format_number(value, 6) for value in (progress.cost, progress.lower_bound))
    return [f"cost {cost}", f"bound {bound}", f"gap {format_percent(progress.gap)}"]


def _seconds(result: Result) -> str:
    return f"{max(result.seconds, 0.01):.{2 if result.seconds < 1 else 1}f} s"
