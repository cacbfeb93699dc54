"""The import dialog. Every file is read in a child process, so a long one never holds up the window."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QFrame, QProgressBar, QPushButton, QVBoxLayout, QWidget

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.gui.importing.options_form import OptionsForm
from edgeplanner.gui.importing.preview_pane import PreviewPane
from edgeplanner.gui.state.background import wait_for
from edgeplanner.gui.state.task_runner import TaskRunner
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.parts import column, push_button, row
from edgeplanner.gui.widgets.text import ElidedLabel, plain_label, set_role
from edgeplanner.importing.advice import Advice
from edgeplanner.importing.findings import Findings, ImportProgress, some_of, without_flags
from edgeplanner.importing.options import ImportOptions
from edgeplanner.importing.preview import CasePart, FileOutline, Inputs, Outlook, SitePreview

REPAIR, AS_IT_IS, GO_BACK = "Change it and import", "Import as it is", "Go back"
TO_FILTERS = "Back to the filters"

_TASKS = "edgeplanner.importing.dialog_jobs"
_TYPING_PAUSE_MS = 250
_LAYOUT_PAUSE_MS = 100
_PATIENCE_SECONDS = 2.0  # a process that stops by itself keeps the files that it has read
_WARNINGS_SHOWN = 2


class ImportDialog(QDialog):
    """After accept, `case` is the new case. The dialog changes nothing else, and writes no case.

    `may_finish` is asked last. If it says no, the dialog stays open with all its settings.
    """

    def __init__(
        self,
        paths: Iterable[str | Path] = (),
        parent: QWidget | None = None,
        may_finish: Callable[[], bool] = lambda: True,
    ) -> None:
        super().__init__(parent)
        self._may_finish = may_finish
        self.case: Case | None = None
        self._findings = Findings()
        self._unused: list[str] = []
        self._parts: list[CasePart] = []
        self._runner = TaskRunner(self, prepare=f"{_TASKS}:prepare", patience=_PATIENCE_SECONDS)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self.form, self.pane = OptionsForm(self), PreviewPane(self)
        self._lay_out()
        self._runner.reported.connect(self._show_report)
        self._runner.finished.connect(self._take_result)
        self._runner.failed.connect(self._show_problem)
        self._pause.timeout.connect(self._preview)
        self.form.source_changed.connect(self.pane.reset)
        self.form.changed.connect(self._preview_soon)
        self.pane.changed.connect(self._preview_soon)
        self.pane.save_requested.connect(self._save_skipped)
        self._preview()
        self.add_paths(paths)

    @property
    def is_busy(self) -> bool:
        return self._runner.running or self._pause.isActive()

    def add_paths(self, paths: Iterable[str | Path]) -> None:
        """Take any mix of site lists, delays, topologies and traces."""
        if given := [Path(path) for path in paths]:
            self._start("sort_inputs", given)

    def done(self, result: int) -> None:
        self._pause.stop()
        self._runner.shutdown()
        super().done(result)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.add_paths(url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile())

    def _lay_out(self) -> None:
        self.setWindowTitle("Import a network")
        self.setAcceptDrops(True)
        self.setSizeGripEnabled(True)
        self.message = plain_label(wrap=True)
        self._banner = QFrame()
        self._banner.setObjectName("banner")
        QVBoxLayout(self._banner).addWidget(self.message)
        self.status = ElidedLabel()
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(160, 6)
        self.stop_button = push_button("Stop", self._stop)
        self.import_button = push_button("Import", self._import, "primary")
        self.form.setFixedWidth(self.form.tabBar().sizeHint().width() + self.fontMetrics().height())
        right = column(self._banner, self.pane)
        right.setStretch(1, 1)
        cancel = push_button("Cancel", self.reject)
        layout = QVBoxLayout(self)
        layout.addLayout(row(self.form, right, spacing=10), 1)
        layout.addLayout(row(self.progress, self.stop_button, self.status, None, cancel, self.import_button))
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(False)  # Enter belongs to the field that is being typed in
        room = self.screen().availableSize()
        self.resize(min(1200, room.width() - 40), min(720, room.height() - 80))

    def _options(self) -> ImportOptions:
        return self.form.options(**self.pane.choices())

    def _preview_soon(self) -> None:
        self._runner.cancel()
        self._pause.start()
        self.import_button.setEnabled(self.form.sites.path is not None)

    def _preview(self) -> None:
        try:
            self._start("preview", self._options())
        except InputError as error:
            self._show_problem(str(error))

    def _import(self) -> None:
        try:
            self._start("finish", self._options())
        except InputError as error:
            self._show_problem(str(error))
        self.import_button.setEnabled(False)

    def _save_skipped(self) -> None:
        if path := dialogs.ask_save_path(self, "Save the rows left out", "skipped_rows.csv", "CSV files (*.csv)"):
            self._start("save_skipped", self._findings, path)

    def _start(self, task: str, *arguments: object) -> None:
        self._pause.stop()
        self._parts = []
        self._runner.start(f"{_TASKS}:{task}", *arguments)
        self._show_report(ImportProgress("Starting"))

    def _stop(self) -> None:
        self._runner.cancel()
        self._rest("Stopped. Change a setting or press Import to start again.", self.form.sites.path is not None)

    def _rest(self, status: str, can_import: bool) -> None:
        self.status.setText(status)
        self.progress.hide()
        self.stop_button.hide()
        self.import_button.setEnabled(can_import)

    def _show_report(self, report: ImportProgress | SitePreview | FileOutline | CasePart) -> None:
        if isinstance(report, ImportProgress):
            self.status.setText(f"{report.stage}…")
            self.progress.setRange(0, 0 if report.fraction is None else 100)
            self.progress.setValue(round(100 * (report.fraction or 0)))
            self.progress.show()
            self.stop_button.show()
        elif isinstance(report, CasePart):
            self._parts.append(report)
            self._show_report(ImportProgress("Loading the case", report.fraction))
        elif isinstance(report, SitePreview):
            self.form.show_preview(report)
            self.pane.show_preview(report)
        else:
            self.form.show_outline(report)

    def _take_result(self, result: Inputs | Outlook | Path | tuple[Case, Advice]) -> None:
        if isinstance(result, Inputs):
            self._unused = self.form.take(result)
            self._preview()
        elif isinstance(result, Outlook):
            self._show_outlook(result)
        elif isinstance(result, Path):
            self._rest(f"Saved {result.name}.", True)
        else:
            self._conclude(*result)

    def _show_outlook(self, outlook: Outlook) -> None:
        self._findings = outlook.findings
        self.pane.show_findings(outlook.findings)
        self.pane.show_segments(outlook.segments)
        if outlook.problem:
            self._show_problem(outlook.problem)
            return
        unused = [f"Not used, for lack of a place: {some_of(self._unused)}."] if self._unused else []
        warnings = [*unused, *outlook.findings.to_check]
        shown = [f"{'• ' * (len(warnings) > 1)}{warning}" for warning in warnings[:_WARNINGS_SHOWN]]
        more = ["There is more to check under Assumptions."] if len(warnings) > _WARNINGS_SHOWN else []
        self._show_banner("\n".join([*shown, *more]), "warning")
        self._rest(outlook.summary, True)

    def _show_problem(self, problem: str) -> None:
        # The field above shows the file, and its folder would only crowd the message.
        for path in (path for file in self.form.files.values() for path in file.field.paths):
            problem = problem.replace(str(path), path.name)
        self._show_banner(problem, "bad" if self.form.sites.path else "")
        self._rest("", False)

    def _show_banner(self, text: str, role: str) -> None:
        text = without_flags(text)
        if len(text) > len(self.message.text()):  # a taller banner would push the southern sites off the map
            QTimer.singleShot(_LAYOUT_PAUSE_MS, self.pane, self.pane.fit_map)
        self.message.setText(text)
        set_role(self._banner, role)
        self._banner.setVisible(bool(text))

    def _conclude(self, outline: Case, advice: Advice) -> None:
        parts, self._parts = self._parts, []
        case = wait_for(_assembled, outline, parts)
        self._rest("", True)
        if advice.verdict == "infeasible":
            fix = [f"What would fix it: {advice.repair.summary}"] if advice.repair else []
            question = "\n\n".join(["With these values, no plan keeps the limits.", *advice.reasons, *fix])
            choice = dialogs.ask_choice(self, "No plan exists", question, [*[REPAIR] * len(fix), AS_IT_IS, GO_BACK])
            if choice == GO_BACK:
                self._show_banner(" ".join(question.split()), "warning")
                return
            if choice == REPAIR and advice.repair:
                case = advice.repair.apply(case)
        elif advice.verdict == "unknown" and advice.reasons:
            question = "\n\n".join(advice.reasons)
            if dialogs.ask_choice(self, "The case may not solve", question, [AS_IT_IS, TO_FILTERS]) == TO_FILTERS:
                self._show_banner(" ".join(advice.reasons), "warning")
                self.form.show_filters()
                return
        if self._may_finish():
            self.case = case
            self.accept()


def _assembled(outline: Case, parts: list[CasePart]) -> Case:
    whole: dict[str, Any] = {
        name: tuple(chain.from_iterable(getattr(part, name) for part in parts))
        for name in ("sites", "links", "segments")
    }
    return replace(outline, **whole)
