"""The actual cost of the plan on screen beside no hardening. It works itself out again after each solve."""

from __future__ import annotations

from typing import Any

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Result
from edgeplanner.gui.risk.stress_panel import StressPanel
from edgeplanner.gui.state import analysis_jobs
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.analysis_panel import no_plan_message, same_plan, settled_result
from edgeplanner.gui.widgets.parts import lay_out_panel, row


class DistributionPanel(StressPanel):
    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(workspace, parent, workspace.project_changed, workspace.progress_changed, boxes=False)
        self._tested: tuple[Result, StressOptions, Plan] | None = None  # what is shown, or is being worked out
        lay_out_panel(
            self, row(self.status, self.stress, self.workload, self.view.switch, self.export_button), self.view
        )

    def refresh(self) -> None:
        workspace = self.workspace
        result, options = settled_result(workspace), workspace.storms
        aim = workspace.storm_aim(workspace.scenario, result.plan if result else None)
        if self._tested and same_plan(result, self._tested[0]) and (options, aim) == self._tested[1:]:
            if not self.runner.running:
                self._mark_stale(False)
                self.status.say(self.comparison.verdict if self.comparison else "")
            return
        self._abandon()
        if message := no_plan_message(self.workspace):
            self._tested = None
            self._clear(message)
            return
        self._mark_stale(self.comparison is not None)
        self._show_placeholder(
            "" if result else "Settling the plan…" if workspace.settling else "Solve the case to see this."
        )
        if workspace.settling:
            self.status.say("Waiting for the settled plan…", "muted")
        elif result:
            self._tested = result, options, aim
            self.runner.start(analysis_jobs.stress_plan, result.case, result.plan, options, aim)
            self.status.say(f"Testing the plan in {options.scenarios:,} scenarios…", "muted")
            self.status.show_progress(0)

    def hideEvent(self, event: QHideEvent) -> None:
        self._abandon()
        self.invalidate()

    def _abandon(self) -> None:
        if self.runner.running:
            self.runner.cancel()
            self._tested = None
            self.status.say("")
            self.status.show_progress(None)

    def _clear(self, message: str) -> None:
        self._show_comparison(None)
        self._mark_stale(False)
        self._show_placeholder(message)
        self.status.say("")

    def _reported(self, comparison: Any) -> None:
        self.status.show_progress(comparison.progress)
        if comparison.samples():  # until then, the old picture stays
            self._show_comparison(comparison)
            self._mark_stale(False)

    def _finished(self, comparison: Any) -> None:
        self._reported(comparison)
        self.status.show_progress(None)
        self.status.say(comparison.verdict)

    def _stopped(self, problem: str) -> None:
        self._tested = None
        self._clear("The stress test failed. It runs again after the next solve, or when you come back to this tab.")
        self.status.show_progress(None)
        self.status.say(problem, "bad")
