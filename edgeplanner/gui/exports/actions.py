"""The menu's exports. They are made in a child process, so the window stays in use meanwhile."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QProgressDialog, QWidget

from edgeplanner.domain.errors import InputError
from edgeplanner.files.atomic import atomic_write
from edgeplanner.files.project_file import SUFFIX
from edgeplanner.gui.state.task_runner import TaskRunner
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.settling import ready_to_export
from edgeplanner.gui.widgets.text import plain_label

if TYPE_CHECKING:
    from edgeplanner.gui.map import MapView
    from edgeplanner.maps.scene import State
    from edgeplanner.reports.request import ReportRequest

_WORK = "edgeplanner.gui.exports.export_jobs"
_SMALLEST_PICTURE = (480, 270)  # room for the legend, when the map is squeezed or hidden


class _Format(NamedTuple):
    text: str
    noun: str
    kind: str
    tip: str


_FORMATS = {
    ".html": _Format("&Report as HTML…", "report", "Web page", "One file with an interactive map. It works offline."),
    ".pdf": _Format("Report as P&DF…", "report", "PDF document", "The decision on about three A4 pages."),
    ".xlsx": _Format("&Workbook as XLSX…", "plan", "Excel workbook", "The plan and the report's tables."),
    ".geojson": _Format("Plan as &GeoJSON…", "plan", "GeoJSON", "The sites and the plan's links, for a GIS."),
    ".png": _Format("&Map as PNG…", "map", "PNG picture", "The map as it is now, at high resolution."),
}


class ExportActions(QObject):
    """One export runs at a time, on the project as it was when the user asked."""

    exported = Signal(str)

    def __init__(self, workspace: Workspace, map_view: MapView, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._workspace, self._map, self._window = workspace, map_view, parent
        self._path: Path | None = None  # where the running export goes
        self.progress: QProgressDialog | None = None
        self.runner = TaskRunner(self, patience=0)
        self.runner.reported.connect(self._show_activity)
        self.runner.finished.connect(self._save)
        self.runner.failed.connect(self._fail)
        self.by_suffix: dict[str, QAction] = {}
        for suffix, (text, _, _, tip) in _FORMATS.items():
            action = self.by_suffix[suffix] = QAction(text, self)
            action.setStatusTip(tip)
            action.triggered.connect(partial(self._export, suffix))
        self.long_pdf = QAction("Report as PDF, with &Appendix…", self)
        self.long_pdf.setStatusTip("The report and its long tables: every purchase, site, link and outage.")
        self.long_pdf.triggered.connect(partial(self._export, ".pdf", appendix=True))
        self.actions = list(self.by_suffix.values())
        self.actions.insert(self.actions.index(self.by_suffix[".pdf"]) + 1, self.long_pdf)
        workspace.progress_changed.connect(self._enable)
        workspace.project_changed.connect(self._enable)
        self._enable()

    def shutdown(self) -> None:
        """Stop any export. The process is not kept, since it holds a solver and perhaps a web engine."""
        self._path = None
        self.runner.shutdown()
        if self.progress:
            self.progress.hide()
            self.progress.deleteLater()
            self.progress = None
        self._enable()

    def _enable(self) -> None:
        scenario = self._workspace.scenario
        for suffix, action in self.by_suffix.items():
            ready = bool(scenario.case.sites) if suffix == ".png" else scenario.solved or self._workspace.answer_coming
            action.setEnabled(ready and self._path is None)
        self.long_pdf.setEnabled(self.by_suffix[".pdf"].isEnabled())

    def _export(self, suffix: str, *_: object, appendix: bool = False) -> None:
        # Only a plan that is on its way is waited for: a report settles any other by itself.
        if suffix != ".png" and self._workspace.answer_coming and not ready_to_export(self, self._workspace):
            return
        noun, kind = _FORMATS[suffix].noun, _FORMATS[suffix].kind
        name = f"{self._workspace.title} {noun}{suffix}"
        if path := dialogs.ask_save_path(self._window, f"Export the {noun}", name, f"{kind} (*{suffix})"):
            self.export_to(path, suffix, appendix=appendix)

    def export_to(self, path: Path, suffix: str, *, appendix: bool = False) -> None:
        self._path = path
        self._enable()
        self._show_progress(_FORMATS[suffix].noun)
        if suffix != ".png":
            self.runner.start(f"{_WORK}:make_report", replace(_request(self._workspace), appendix=appendix), suffix)
        else:
            self._map.describe(self._start_picture)

    def _start_picture(self, drawn: State) -> None:
        if self._path is not None:
            state = {**self._map.browser.state, "view": drawn["view"]}
            size = map(max, drawn["size"], _SMALLEST_PICTURE)
            self.runner.start(f"{_WORK}:make_picture", state, *size)

    def _show_progress(self, noun: str) -> None:
        self.progress = QProgressDialog("", "Cancel", 0, 0, self._window)
        self.progress.setWindowTitle(f"Exporting the {noun}")
        self.progress.setLabel(plain_label("Starting…"))
        self.progress.setMinimumWidth(440)
        self.progress.canceled.connect(self.shutdown)
        self.progress.show()

    def _show_activity(self, activity: str) -> None:
        if self.progress:
            self.progress.setLabelText(activity)

    def _save(self, content: bytes) -> None:
        path = self._path
        assert path is not None
        try:
            with atomic_write(path) as file:
                file.write(content)
        except InputError as error:
            self._fail(str(error))
            return
        self.shutdown()
        self.exported.emit(str(path))

    def _fail(self, message: str) -> None:
        self.shutdown()
        dialogs.show_error(self._window, "Nothing was exported", message)


def _request(workspace: Workspace) -> ReportRequest:
    from edgeplanner.reports.request import ReportRequest
    from edgeplanner.reports.studies import Studies

    scenario, comparison = workspace.scenario, workspace.comparison
    name = workspace.path.name if workspace.path else f"PROJECT{SUFFIX}"
    source = (name, *(("--scenario", scenario.name) if workspace.scenario_index else ()))
    unsaved = workspace.path is None or workspace.modified
    known = Studies(workspace.purchases, workspace.outages, workspace.assumptions, workspace.replay)
    request = ReportRequest(workspace.project, source, workspace.storms, unsaved=unsaved)
    if workspace.scenario_unsettled:  # the report will settle the plan, and what is known is about the preview
        return request
    request = replace(request, known=known)
    # The user's own comparison is used when it tested this very plan on this very case.
    own = comparison and comparison.done and comparison.schemes.get(scenario.options.method)
    if own and scenario.result and own.plan == scenario.result.plan and comparison.options.load_effect:
        return replace(request, stress=comparison.options, methods=tuple(comparison.schemes), comparison=comparison)
    return request
