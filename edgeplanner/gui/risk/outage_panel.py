"""What breaks when something fails: every single loss ranked, the chosen one in detail, and the capacity to mend it."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QSplitter

from edgeplanner.analysis.outage_failure import Failure
from edgeplanner.analysis.outage_losses import Loss
from edgeplanner.analysis.outage_protection import Protection
from edgeplanner.analysis.outages import OutageRanking
from edgeplanner.domain.case import LinkKey
from edgeplanner.domain.result import Result
from edgeplanner.gui.risk import outage_jobs
from edgeplanner.gui.risk.outage_views import BriefTable, failure_overlay, show_aps, show_protection, show_ranking
from edgeplanner.gui.state.task_runner import TaskRunner
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.analysis_panel import RunButton, StatusLine, no_plan_message, same_plan, settled_result
from edgeplanner.gui.widgets.parts import MenuButton, Panel, lay_out_panel, push_button, row
from edgeplanner.maps.overlay import Overlay

_PATIENCE_SECONDS = 1.0
_HINT = "Pick a loss to see what it does to each AP. Hold Ctrl to pick several.\nPurchases stay, and workload moves."


class OutagePanel(Panel):
    """One task runs at a time: the picked failure, then the ranking, then the protection if it was asked for."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.result_changed, workspace.progress_changed)
        self.workspace = workspace
        self.ranking: OutageRanking | None = None
        self.failure: Failure | None = None
        self.protection: Protection | None = None
        self._result: Result | None = None  # what those three are for
        self._lost: tuple[Loss, ...] = ()
        self._protecting = False
        self._task: object = None  # what the runner is working on
        self._halted, self._problem, self._activity = False, "", ""
        self._overlay: Overlay | None = None

        self.runner, self.status = TaskRunner(self, patience=_PATIENCE_SECONDS), StatusLine()
        self.table, self.detail = BriefTable("outages"), BriefTable("failure")
        self.run_button = RunButton("Try again", "Work this out again.")
        self.back_button = push_button("Clear", lambda: self._pick(()))
        self.back_button.setToolTip("Show the network with nothing lost.")
        self.protect_button = push_button("Protect", self._protect)
        self.protect_button.setToolTip("Find the least added capacity with which every single loss keeps the limits.")
        self.apply_button = push_button("Add this capacity", self._apply, "primary")
        self.apply_button.setToolTip("Raise these capacities in this scenario. Undo takes it back.")
        self.export_button = MenuButton("Export", "Save a table as a file.")
        self._export_ranking = self.export_button.menu().addAction("Export ranking as CSV…", self.table.ask_export)
        self._export_detail = self.export_button.menu().addAction("", self.detail.ask_export)
        splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        splitter.addWidget(self.table)
        splitter.addWidget(self.detail)
        splitter.setSizes([2000, 3000])
        buttons = self.run_button, self.apply_button, self.back_button, self.protect_button, self.export_button
        lay_out_panel(self, row(self.status, *buttons), splitter)

        self.runner.reported.connect(self._arrived)
        self.runner.finished.connect(self._arrived)
        self.runner.failed.connect(self._stopped)
        self.run_button.clicked.connect(self._retry_or_cancel)
        self.table.keys_selected.connect(self._pick)
        self.detail.keys_selected.connect(self._select_aps)
        workspace.overlay_changed.connect(self._follow_overlay)
        workspace.opened.connect(self._forget_pick)

    def show_failure(
        self, sites: Collection[str] = (), links: Collection[LinkKey] = (), segments: Collection[str] = ()
    ) -> None:
        """Lose these ENs, links and segments together. Any other site is passed over."""
        lost = [Loss("en", (en.id,)) for en in self.workspace.case.ens if en.id in sites]
        lost += [Loss("link", key) for key in sorted(links)] + [Loss("segment", (name,)) for name in sorted(segments)]
        self._pick(lost)

    def shutdown(self) -> None:
        self.hide()  # so that no later signal starts new work
        self.runner.shutdown()

    def hideEvent(self, event: QHideEvent) -> None:
        self.runner.cancel()
        self._draw(None)
        self.invalidate()

    def refresh(self) -> None:
        result = settled_result(self.workspace)
        old = self._result
        holds = result and old and same_plan(result, old) and result.case.units == old.case.units
        if (result and not holds) or no_plan_message(self.workspace):
            self._start_over(result)
        if result and not self._halted:
            self._work(result)
        else:
            self.runner.cancel()
        if result and self.ranking and self.ranking.done:
            self.workspace.outages = self.ranking
        self._show(current=result is not None)

    def _start_over(self, result: Result | None) -> None:
        self.runner.cancel()
        self._result, self._halted, self._problem, self._protecting = result, False, "", False
        self.ranking = self.failure = self.protection = None
        self._lost = tuple(loss for loss in self._lost if loss.can_happen(self.workspace.case))
        show_ranking(self.table, None)
        self._fill_detail()

    def _forget_pick(self) -> None:
        self._lost = ()
        self._start_over(None)

    def _work(self, result: Result) -> None:
        task: tuple | None = None
        if self._lost and not self.failure:
            task = outage_jobs.fail, self._lost
        elif not (self.ranking and self.ranking.done):
            task = (outage_jobs.rank_losses,)
        elif self._protecting and not self.protection:
            task = outage_jobs.find_protection, self.ranking
        if task is None:
            self.runner.cancel()
        elif task != self._task or not self.runner.running:
            self._activity = ""
            self.runner.start(task[0], result.case, result.plan, *task[1:])
        self._task = task

    def _arrived(self, value: object) -> None:
        if isinstance(value, OutageRanking):
            # A ranking that a picked failure interrupted starts again. Its rows stay until it has caught up.
            if self.ranking is None or len(value.outages) >= len(self.ranking.outages):
                self.ranking = value
                show_ranking(self.table, value)
                self.table.select_keys(self._lost)
                if value.done:
                    self.table.scroll_to_selection()
        elif isinstance(value, str):
            self._activity = value
        else:
            self.failure = value if isinstance(value, Failure) else self.failure
            self.protection = value if isinstance(value, Protection) else self.protection
            self._fill_detail()
        self.refresh()

    def _stopped(self, problem: str) -> None:
        self._halted, self._problem = True, problem
        self.refresh()

    def _retry_or_cancel(self) -> None:
        if self.runner.running and self._protecting:
            self._protecting = False
        else:
            self._halted, self._problem = self.runner.running, ""
        self.refresh()

    def _pick(self, lost: Sequence[Loss], *, protecting: bool = False) -> None:
        if (chosen := tuple(sorted(lost))) != self._lost:
            self._lost, self.failure = chosen, None
        self._protecting, self._halted, self._problem = protecting, False, ""
        if set(self.table.selected_keys()) != set(chosen):
            self.table.select_keys(chosen)
        self._fill_detail()
        self.refresh()

    def _protect(self) -> None:
        self._pick((), protecting=True)

    def _apply(self) -> None:
        if self.protection:
            self.workspace.apply_edit("Add capacity against outages", self.protection.apply)

    def _select_aps(self, ids: Sequence[str]) -> None:
        if self.failure:
            self.workspace.select(ids)

    def _fill_detail(self) -> None:
        if self._protecting and self.protection:
            show_protection(self.detail, self.protection)
        else:
            show_aps(self.detail, self.failure)

    def _show(self, current: bool) -> None:
        running, ranking = self.runner.running, self.ranking
        protection = self.protection if self._protecting else None
        finding = protection or self.failure or ranking
        waiting = running and (self._protecting or bool(self._lost and not self.failure))
        words = self._activity or "Working it out…" if waiting else finding.summary if finding else ""
        breaks = finding is self.failure and bool(self.failure and self.failure.broken_limit)
        self.status.say(self._problem or words, "bad" if self._problem or (breaks and not waiting) else "")
        self.status.badge.setVisible(finding is not None and not current)
        self.status.show_progress((len(ranking.outages) / max(ranking.total, 1) if ranking else 0) if running else None)

        self.run_button.setVisible(running or self._halted)
        self.run_button.show_running(running)
        self.back_button.setVisible(bool(self._lost or protection))
        self.protect_button.setVisible(not self._protecting)
        self.protect_button.setEnabled(current)
        self.apply_button.setVisible(bool(protection and protection.additions))
        self.apply_button.setEnabled(current)
        self.export_button.setEnabled(current and finding is not None)
        self._export_ranking.setEnabled(bool(ranking and ranking.done))
        self._export_detail.setText(f"Export {'added capacity' if protection else 'this failure'} as CSV…")
        self._export_detail.setEnabled(bool(self.detail.rows_model.rows))

        idle = no_plan_message(self.workspace) or ("" if current else "Waiting for the plan…")
        self.table.set_placeholder("Working it out…" if running else idle)
        self.detail.set_placeholder("" if idle or waiting else "No capacity is needed." if protection else _HINT)
        if self.failure or not (current and self._lost):  # the last failure stays on the map until the next is ready
            self._draw(self.failure if current else None)

    def _draw(self, failure: Failure | None) -> None:
        old, plan = self._overlay, self._result.plan if self._result else None
        if failure and not (old and old.plan is failure.plan and self.workspace.overlay is old):
            self._overlay = failure_overlay(failure, plan)
            self.workspace.show_overlay(self._overlay)
        elif old and not failure:
            self._overlay = None
            if self.workspace.overlay is old:
                self.workspace.show_overlay(None)

    def _follow_overlay(self) -> None:
        """If the user closes the failure on the map, it is closed here too. After an edit it is worked out again."""
        if self._overlay and self.workspace.overlay is None and same_plan(settled_result(self.workspace), self._result):
            self._overlay = None
            self._pick(())
