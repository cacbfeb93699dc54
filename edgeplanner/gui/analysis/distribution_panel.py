"""The actual cost of the plan on screen beside no hardening. It works itself out again after each solve."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from edgeplanner.analysis.stress import StressOptions
from edgeplanner.gui.analysis import work
from edgeplanner.gui.analysis.panel import ShownPlan, awaits_new_plan, no_plan_message, shown_plan
from edgeplanner.gui.analysis.stress_panel import StressPanel
from edgeplanner.gui.workspace import Workspace


class DistributionPanel(StressPanel):
    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(workspace, parent, boxes=False)
        self._tested: tuple[ShownPlan, StressOptions] | None = None  # what the plot shows, or is being worked out
        column, top = QVBoxLayout(self), QHBoxLayout()
        column.setContentsMargins(0, 4, 0, 0)
        column.setSpacing(2)
        column.addLayout(top)
        column.addWidget(self.view, 1)
        top.setSpacing(6)
        top.addWidget(self.status, 1)
        for widget in (self.stress, self.workload, self.view.switch, self.export_button):
            top.addWidget(widget)

        # One edit sends several signals, and this answers them once.
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._follow)
        for signal in (workspace.result_changed, workspace.progress_changed, workspace.preview_changed):
            signal.connect(self._timer.start)
        for choice in (self.stress, self.workload):
            choice.currentIndexChanged.connect(self._follow)

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()

    def _follow(self, *_: object) -> None:
        shown, seed = shown_plan(self.workspace), self.workspace.scenario.options.seed
        options = StressOptions(self.stress.value, seed=seed, reroute=self.workload.value)
        if self.closed:
            return
        if shown and self._tested and shown.matches(self._tested[0]) and options == self._tested[1]:
            self._tested = shown, options
            if not self.runner.running:
                self._show_verdict()
            return
        if self.runner.running:
            self.runner.cancel()
            self._tested = None
        self.status.show_progress(None)
        if shown is None and not (self.comparison and awaits_new_plan(self.workspace)):
            self._clear(no_plan_message(self.workspace))
            return
        self._mark_stale(self.comparison is not None)
        if shown and self.isVisible():
            self._tested = shown, options
            self.runner.start(work.stress_plan, shown.case, shown.plan, options)
            self.status.say(f"Testing the plan in {options.scenarios:,} scenarios…", "muted")
            self.status.show_progress(0)
            self._show_placeholder("")

    def _clear(self, message: str) -> None:
        self._tested = None
        self._show_comparison(None)
        self._mark_stale(False)
        self._show_placeholder(message)
        self.status.say("")

    def _reported(self, comparison: Any) -> None:
        self.status.show_progress(comparison.progress)
        # The old picture stays until both plans have something to show, so that the axes do not leap about.
        if len(comparison.samples()) > 1:
            self._show_comparison(comparison)
            self._mark_stale(False)

    def _finished(self, comparison: Any) -> None:
        self._show_comparison(comparison)
        self._show_verdict()

    def _show_verdict(self) -> None:
        self.status.show_progress(None)
        self._mark_stale(False)
        if self._tested and self.comparison:
            self.status.say(self._tested[0].introduce(self.comparison.verdict))

    def _stopped(self, problem: str) -> None:
        self.status.show_progress(None)
        self._clear("The stress test failed. It runs again after the next solve, or when you change its options.")
        self.status.say(problem, "bad")
