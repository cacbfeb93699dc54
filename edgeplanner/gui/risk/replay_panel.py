"""The Replay page: the plan on screen, run through a log of measured delays."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QSplitter, QWidget

from edgeplanner.domain.case import LinkKey
from edgeplanner.domain.numbers import format_percent
from edgeplanner.domain.result import Result
from edgeplanner.files.csv_export import write_csv
from edgeplanner.gui.importing.fields import Choice
from edgeplanner.gui.risk.replay_dialog import LogDialog
from edgeplanner.gui.risk.replay_job import LogChoice, run_replay
from edgeplanner.gui.risk.replay_plot import ReplayPlot
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.analysis_controls import ExportButton
from edgeplanner.gui.widgets.analysis_panel import AnalysisPanel, RunButton, no_plan_message, same_plan, settled_result
from edgeplanner.gui.widgets.parts import attempt, column, lay_out_panel, push_button, row
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.rows_model import Worded
from edgeplanner.gui.widgets.text import ElidedLabel, plain_tooltip
from edgeplanner.importing.calibration.remembered_log import remembered_log
from edgeplanner.importing.findings import without_flags
from edgeplanner.importing.readers.timestamps import format_moment
from edgeplanner.maps.overlay import ApReading, Overlay
from edgeplanner.replay.results import Replay
from edgeplanner.replay.wording import AP_HEADER, CAVEAT, WINDOW_HEADER, ap_rows, verdict, window_rows

_HEADER = ("Access point", "Promise held", "Over limit", "If unhardened")
_NO_LOG = (
    "Replay runs this plan through a log of measured delays, to see whether its promised worst delay held "
    "and what hardening spared you. Choose a log with timestamps."
)


class ReplayPanel(AnalysisPanel):
    """While it can be seen and has a log, it replays each new plan."""

    plot: ReplayPlot

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(workspace, parent, workspace.project_changed, workspace.progress_changed)
        self.replay: Replay | None = None
        self.choice = LogChoice()
        self._tried: Result | None = None  # what is shown, is being worked out, failed or was cancelled
        self._ap = ""
        self._link: LinkKey | None = None
        self._overlay: Overlay | None = None
        self._build()
        workspace.opened.connect(self._start_afresh)
        workspace.selection_changed.connect(self._follow_selection)
        workspace.overlay_changed.connect(self._follow_overlay)
        self._show_replay(None)

    def _build(self) -> None:
        self.plot, self.table = ReplayPlot(), DataTable("replay by access point")
        self.table.setSelectionMode(DataTable.SelectionMode.SingleSelection)
        self.subject = Choice(tip="The access point's delay, or the samples of one of its links.")
        self.subject.setMinimumContentsLength(22)
        self.worst_button = push_button("Worst moment", self._pick_worst_moment)
        self.worst_button.setToolTip(plain_tooltip("Show it on the map. Click the plot for any other moment."))
        self.log_button = push_button("Log…", self._ask_for_log)
        self.log_button.setToolTip(plain_tooltip("Choose the log, its dates and the length of a window."))
        self.run_button = RunButton("Replay", "Run the plan through the log.")
        self.notes_button = push_button("Notes", self._show_notes)
        self.scope = ElidedLabel()
        self.scope.setProperty("role", "muted")
        self.export_button = ExportButton(self.plot, self.table)
        self.export_button.menu().removeAction(self.export_button.menu().actions()[-1])
        self.export_button.add("Export each AP's figures as CSV…", lambda: self._export("by AP", AP_HEADER, ap_rows))
        self.export_button.add(
            "Export every window as CSV…", lambda: self._export("windows", WINDOW_HEADER, window_rows)
        )
        self.table.keys_selected.connect(lambda ids: self.workspace.select(sites=ids))
        self.subject.changed.connect(self._choose_subject)
        self.plot.moment_picked.connect(self.show_moment)
        self.run_button.clicked.connect(self._run_or_cancel)

        split, body = QSplitter(Qt.Orientation.Horizontal), QWidget()
        split.addWidget(self.table)
        split.addWidget(self.plot)
        split.setChildrenCollapsible(False)
        split.setStretchFactor(1, 1)
        split.setSizes([self.fontMetrics().horizontalAdvance("".join(_HEADER)) + 100, 600])
        footer = row(self.scope, self.notes_button, self.subject, self.worst_button)
        footer.setStretch(0, 1)
        layout = column(split, footer, spacing=4)
        layout.setStretch(0, 1)
        body.setLayout(layout)
        lay_out_panel(self, row(self.status, self.log_button, self.export_button, self.run_button), body)

    def refresh(self) -> None:
        result = settled_result(self.workspace)
        self.run_button.setEnabled(result is not None)
        if same_plan(result, self._tried):
            if self.replay and result and not self.runner.running and not self.stale:
                self.workspace.replay = self.replay
            return
        self._abandon()
        if (message := no_plan_message(self.workspace)) or not self._has_log:
            self._show_replay(None, message or _NO_LOG)
        elif result is None:
            self._mark_stale(self.replay is not None)
            self.show_moment(None)
            if self.replay is None:
                self._show_replay(
                    None, "Settling the plan…" if self.workspace.solving else "Solve the case to see this."
                )
        else:
            self._start(result)

    @property
    def _has_log(self) -> bool:
        return bool(self.choice.delays or remembered_log(self.workspace.case.provenance))

    def _start(self, result: Result) -> None:
        self._tried = result
        self._mark_stale(self.replay is not None)
        self.show_moment(None)
        if self.replay is None:
            self._show_replay(None)
        self.runner.start(run_replay, result.case, result.plan, self.choice)
        self.run_button.show_running(True)
        self.status.say("Replaying the plan…", "muted")
        self.status.show_progress(0)

    def _run_or_cancel(self) -> None:
        if self.runner.running:
            self.runner.cancel()
            self._stopped("")
        elif not self._has_log:
            self._ask_for_log()
        elif result := settled_result(self.workspace):
            self._start(result)

    def _ask_for_log(self) -> None:
        own, choice = remembered_log(self.workspace.case.provenance), self.choice
        if own and not choice.delays:
            choice = LogChoice(own.sources, own.times, own.until)
        dialog = LogDialog(choice, self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(lambda: self.use_log(dialog.choice))
        dialog.open()

    def use_log(self, choice: LogChoice) -> None:
        self.choice, self._tried = choice, None
        self.invalidate()

    def _start_afresh(self) -> None:
        self._abandon()
        self._show_replay(None)
        self.use_log(LogChoice())

    def _abandon(self) -> None:
        self.runner.cancel()
        self._tried = None
        self._show_idle()

    def _show_idle(self) -> None:
        self.run_button.show_running(False)
        self.status.show_progress(None)

    def hideEvent(self, event: QHideEvent) -> None:
        self.show_moment(None)
        self.invalidate()

    def _reported(self, progress: Any) -> None:
        self.status.say(f"{progress.stage}…", "muted")
        self.status.show_progress(progress.fraction or 0)

    def _finished(self, replay: Any) -> None:
        self._show_idle()
        self._show_replay(replay)
        if same_plan(settled_result(self.workspace), self._tried):
            self.workspace.replay = replay

    def _stopped(self, problem: str) -> None:
        self._show_idle()
        self.workspace.replay = None
        self._show_replay(None, "Choose another log, or other dates." if problem else "The replay was cancelled.")
        self.status.say(without_flags(problem), "bad")

    def _show_replay(self, replay: Replay | None, message: str = "") -> None:
        self.replay = replay
        self.show_moment(None)
        self._mark_stale(False)
        for widget in (self.table, self.notes_button, self.subject, self.worst_button):
            widget.setVisible(replay is not None)
        self.export_button.setEnabled(replay is not None)
        if replay is None:
            self.status.say("")
            self.scope.setText("")
            self.plot.show_history(None, message)
            return
        said, rows = verdict(replay), ap_rows(replay)
        self.status.say(
            f"{said.promise} Hardening is taken to work as stated.\n{said.limits}",
            "" if said.tone == "good" else said.tone,
        )
        self.scope.setText(said.scope)
        self.notes_button.setText(f"{len(replay.warnings)} to check" if replay.warnings else "Notes")
        cells = [(name or ap, *map(_share, (held, over, before))) for ap, name, _, _, held, _, over, before, *_ in rows]
        self.table.set_rows(_HEADER, cells, [each[0] for each in rows])
        self.plot.moments = replay.moments
        self.worst_button.setEnabled(len(self.plot.moments) > 0)
        first = replay.first_seconds // replay.window_seconds * replay.window_seconds
        self.plot.span = first, max(replay.last_seconds, first + replay.window_seconds)
        if self._ap not in replay.case.site_by_id or (self._link and self._link not in replay.case.link_index):
            self._ap, self._link = "", None
        self._ap = self._ap or rows[0][0]
        self._follow_selection()

    def _follow_selection(self) -> None:
        """A link or an AP that is picked anywhere, on the map or in a table, comes into the plot."""
        if self.replay is None:
            return
        chosen, case = self.workspace.selection, self.replay.case
        if links := [key for key in chosen.links if key in case.link_index]:
            self._link = min(links)
            self._ap = self._link[0]
        elif aps := [ap.id for ap in case.aps if ap.id in chosen.sites]:
            self._ap, self._link = aps[0], None
        self._show_subject(self.replay)

    def _choose_subject(self) -> None:
        en = self.subject.currentData()
        self.workspace.select(*(((), [(self._ap, en)]) if en else ([self._ap],)))

    def _show_subject(self, replay: Replay) -> None:
        case, ap = replay.case, next((ap for ap in replay.aps if ap.id == self._ap), replay.aps[0])
        used = {each.en for each in replay.plan.rows if each.ap == ap.id and each.workload}
        keys = [link.key for link in case.links if link.ap == ap.id]
        keys = [key for key in keys if key in replay.links or key[1] in used or key == self._link]
        links = [(f"Link {case.item_label(key)}{' (idle)' * (key[1] not in used)}", key[1]) for key in keys]
        name = case.site_by_id[ap.id].name or ap.id
        links.sort(key=lambda option: option[1] not in used)
        self.subject.offer([(f"Delay at {name}", ""), *links], self._link[1] if self._link else "")
        self.table.select_keys([ap.id])
        self.plot.title = self.subject.currentText()
        self.plot.caption = f"{self.scope.text()}\nTimes are UTC. {CAVEAT}"
        if self._link:
            self.plot.show_history(replay.links.get(self._link), "The log has no credible sample of this link.")
        else:
            why = "No window has a sample of each of its links." if used else "It has no workload."
            why = "The log measures none of the links that it uses." if ap.unmeasured_workload_share == 1 else why
            self.plot.show_history(ap if len(ap.seconds) else None, f"{name} was not scored. {why}")

    def show_moment(self, moment: float | None) -> None:
        replay, shown = self.replay, self._overlay
        if moment is None or replay is None or self.stale:
            self._overlay = None
            self.plot.mark(None)
            if shown is not None and self.workspace.overlay is shown:
                self.workspace.show_overlay(None)
        elif moment != self.plot.moment:
            readings = {ap: ApReading(*delays) for ap, delays in replay.aps_at(moment).items()}
            self._overlay = Overlay(
                f"Replay of {format_moment(moment)} UTC", replay.case, replay.plan, readings,
                delay_label="Delay", before_label="with nothing bought", link_delays_ms=replay.links_at(moment),
            )  # fmt: skip
            self.plot.mark(moment)
            self.workspace.show_overlay(self._overlay)

    def _follow_overlay(self) -> None:
        if self.workspace.overlay is not self._overlay:
            self.show_moment(None)

    def _pick_worst_moment(self) -> None:
        if self.replay:
            self.show_moment(self.replay.worst_moment)
            self.plot.setFocus()

    def _show_notes(self) -> None:
        if replay := self.replay:
            said = verdict(replay)
            notes = (*replay.warnings, said.scope, *replay.notes, CAVEAT)
            dialogs.show_information(self, "About this replay", "\n\n".join(map(without_flags, notes)))

    def _export(self, name: str, header: tuple[str, ...], rows_of: Any) -> None:
        replay = self.replay
        if replay and (path := dialogs.ask_save_path(self, "Export table", f"replay {name}.csv", "CSV files (*.csv)")):
            attempt(self, "The table was not exported", write_csv, path, header, rows_of(replay))


def _share(share: float | None) -> Worded:
    return Worded(share, format_percent(share))
