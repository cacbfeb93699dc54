"""The main window: it makes the parts and lays them out. `menus` then puts their commands in its menu bar."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QByteArray, QEvent, QMimeData, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QPaintEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QMainWindow, QSplitter, QWidget

from edgeplanner.gui.exports import ExportActions
from edgeplanner.gui.exports.plan_exports import PlanExports
from edgeplanner.gui.map.pane import MapPane
from edgeplanner.gui.network.commands import NetworkCommands
from edgeplanner.gui.shell.autosave import Autosave
from edgeplanner.gui.shell.banners import WarningBanner
from edgeplanner.gui.shell.documents import Documents
from edgeplanner.gui.shell.headline_bar import HeadlineBar
from edgeplanner.gui.shell.input_warnings import InputWarnings
from edgeplanner.gui.shell.pages import OPENING_PAGE, PAGES, QUESTIONS
from edgeplanner.gui.shell.problem_banner import ProblemBanner
from edgeplanner.gui.shell.shortcuts import ShortcutGuard
from edgeplanner.gui.shell.sidebar import Sidebar
from edgeplanner.gui.shell.status import StatusLine
from edgeplanner.gui.shell.tabs import PanelTabs
from edgeplanner.gui.state.assumption_study import AssumptionStudy
from edgeplanner.gui.state.preferences import flag, preferences
from edgeplanner.gui.state.solving import SolveController
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.what_if.scenario_commands import ScenarioCommands
from edgeplanner.gui.widgets.parts import action_button, column, command, finish_typing, switch

if TYPE_CHECKING:
    from edgeplanner.gui.presentation import PresentationWindow
    from edgeplanner.gui.shell.manual import ManualWindow

_USUAL_SIZE = QSize(1600, 960)
# Room for the title bar and the borders, whose size is not known until the window is on screen.
_FRAME = QSize(16, 48)
_SIDEBAR_WIDTH = 290
_TABS_SHARE = 0.4


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.workspace = workspace = Workspace(parent=self)
        self.solver = SolveController(workspace, self, auto_solve=flag("auto_solve", True))
        self.study = AssumptionStudy(workspace, self)
        self.documents = Documents(workspace, self)
        self.autosave = Autosave(workspace, self)
        self.network = NetworkCommands(workspace, self)
        self.scenarios = ScenarioCommands(workspace, self.solver, self)
        self.plan_exports = PlanExports(workspace, self)
        self.presentation: PresentationWindow | None = None
        self.manual: ManualWindow | None = None
        self._shortcuts = ShortcutGuard(self)
        self._make_commands()
        self._make_parts()
        self._lay_out()
        self._restore_layout()
        self.setAcceptDrops(True)
        workspace.modified_changed.connect(self._show_title)
        self._show_title()

    def _make_commands(self) -> None:
        self.present = command(self, "&Present", self._present, "F11", "Fill the screen with the map and the numbers.")
        self.auto_solve = switch(
            self, "Solve as I &Edit", self._set_auto_solve, tip="Solve again after a short pause in your edits."
        )
        self.auto_solve.setChecked(self.solver.auto_solve)
        self.enlarge_tabs = switch(
            self, "&Enlarge the Tabs", self._enlarge_tabs, "F9", "Give the map's room to the tables and plots."
        )

    def _make_parts(self) -> None:
        workspace, solver = self.workspace, self.solver
        self.sidebar = Sidebar(workspace, solver, self.scenarios, self.auto_solve)
        self.headline = HeadlineBar(workspace, solver)
        self.tips, self.problem = self.sidebar.tips, ProblemBanner(workspace, solver)
        self.guesses = WarningBanner("Check how the case was read")
        self.doubts = InputWarnings(workspace)
        workspace.opened.connect(partial(self.guesses.show_notes, ()))
        self.map = MapPane(workspace, self.network)
        self.report_exports = ExportActions(workspace, self.map.view, self)
        self.status = StatusLine(workspace, solver, self.documents)
        self.tabs = PanelTabs(QUESTIONS, PAGES, lambda page: page.build(self))
        self.map.editing.triggered.connect(lambda: self.enlarge_tabs.setChecked(False))
        workspace.opened.connect(self._show_opening_page)
        self.study.changed.connect(self.headline.invalidate)
        self.documents.announced.connect(self.status.say)
        self.documents.guessed.connect(self.guesses.show_notes)
        self.network.announced.connect(self.status.say)
        self.autosave.failed.connect(self.status.say)
        self.autosave.recovered.connect(self.documents.note_recovery)
        for exports in (self.plan_exports, self.report_exports):
            exports.exported.connect(self._announce_export)

    def _lay_out(self) -> None:
        self._enlarge_button = action_button(self.enlarge_tabs, "Enlarge")
        for button in (self._enlarge_button, action_button(self.present)):
            button.setAutoRaise(True)
            self.tabs.corner.addWidget(button)
        # Banners take their room from the foot of the map, so that no toolbar or table moves under the pointer.
        self._banners = self.guesses, self.doubts, self.problem
        self._map_area, main = QWidget(), QWidget()
        self._map_area.setLayout(layout := column(self.map, *self._banners))
        layout.setStretchFactor(self.map, 1)
        self._rows = _splitter(Qt.Orientation.Vertical, self._map_area, self.tabs)
        main.setLayout(layout := column(self.headline, self._rows, spacing=4))
        layout.setStretchFactor(self._rows, 1)
        self._main = main
        self._columns = _splitter(Qt.Orientation.Horizontal, self.sidebar, main)
        self._columns.setStretchFactor(1, 1)
        centre = QWidget()
        centre.setLayout(layout := column(self._columns))
        layout.setContentsMargins(12, 8, 10, 8)
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)
        self.map.view.setFocus()

    def reset_layout(self) -> None:
        self.enlarge_tabs.setChecked(False)
        self._columns.setSizes([_SIDEBAR_WIDTH, self.width() - _SIDEBAR_WIDTH])
        self._rows.setSizes([round(10_000 * (1 - _TABS_SHARE)), round(10_000 * _TABS_SHARE)])

    def _restore_layout(self) -> None:
        self.resize(_USUAL_SIZE.boundedTo(self.screen().availableSize() - _FRAME))
        self.reset_layout()
        saved = preferences()
        restorers = (self.restoreGeometry, self._columns.restoreState, self._rows.restoreState)
        for name, restore in zip(("geometry", "columns", "rows"), restorers, strict=True):
            if isinstance(state := saved.value(f"layout/{name}"), QByteArray):
                restore(state)
        last = saved.value("layout/tab")
        self._first_page = str(last) if last in self.tabs.titles else OPENING_PAGE

    def paintEvent(self, event: QPaintEvent) -> None:
        """The first page waits until the window is on screen, because its modules take half a second to load."""
        super().paintEvent(event)
        if not self.tabs.current_title:
            QTimer.singleShot(0, self, lambda: self.tabs.current_title or self.tabs.show_panel(self._first_page))

    def _save_layout(self) -> None:
        self.enlarge_tabs.setChecked(False)
        saved = preferences()
        saved.setValue("layout/geometry", self.saveGeometry())
        saved.setValue("layout/columns", self._columns.saveState())
        saved.setValue("layout/rows", self._rows.saveState())
        saved.setValue("layout/tab", self.tabs.current_title)

    def _show_opening_page(self) -> None:
        """The page of the last project may have nothing to say about this one. A launch has its own choice of page."""
        if self.tabs.current_title:
            self.enlarge_tabs.setChecked(False)
            self.tabs.show_panel(OPENING_PAGE if self.workspace.case.sites else "Sites")

    def solve_now(self) -> None:
        finish_typing()
        self.solver.solve()

    def open_page(self, title: str) -> Any:
        return self.tabs.show_panel(title)

    def check_plan(self) -> None:
        self.tabs.show_panel("Check a plan").ask_to_load()

    def focus_panel(self, title: str) -> None:
        self.tabs.show_panel(title)
        self.tabs.setFocus()

    def find_or_filter(self) -> None:
        box, focus = self.tabs.current_panel.findChild(QLineEdit, "filter"), QApplication.focusWidget()
        if box and (not self.map.isVisible() or (focus and self.tabs.isAncestorOf(focus))):
            box.setFocus()
            box.selectAll()
        else:
            self.enlarge_tabs.setChecked(False)
            self.map.find_site.trigger()

    def focus_next_pane(self) -> None:
        focus = QApplication.focusWidget()
        if focus and self.sidebar.isAncestorOf(focus) and self.map.isVisible():
            self.map.view.setFocus()
        elif focus and self.tabs.isAncestorOf(focus):
            self.sidebar.form.fields["budget"].setFocus()
        else:
            self.tabs.setFocus()

    def _enlarge_tabs(self, enlarged: bool) -> None:
        self._map_area.setHidden(enlarged)
        # The button moves from under the pointer, which Qt does not notice: it would stay lit.
        self._enlarge_button.setAttribute(Qt.WidgetAttribute.WA_UnderMouse, False)
        QApplication.sendEvent(self._enlarge_button, QEvent(QEvent.Type.Leave))
        layout = (self._main if enlarged else self._map_area).layout()
        assert layout is not None
        for banner in self._banners:
            hidden = banner.isHidden()
            layout.addWidget(banner)
            banner.setHidden(hidden)

    def _set_auto_solve(self, enabled: bool) -> None:
        if enabled != self.solver.auto_solve:
            preferences().setValue("auto_solve", enabled)
            self.solver.set_auto_solve(enabled)

    def _present(self) -> None:
        from edgeplanner.gui.presentation import PresentationWindow

        self.presentation = self.presentation or PresentationWindow(self.workspace, self)
        self.presentation.present()

    def show_manual(self, page: str = "window.md") -> None:
        from edgeplanner.gui.shell.manual import ManualWindow

        self.manual = self.manual or ManualWindow(self)
        self.manual.show_page(page)

    def _announce_export(self, path: str) -> None:
        self.status.say(f"Exported {path}")

    def _show_title(self) -> None:
        # Qt takes [*] as the place of the unsaved mark, and a doubled one as text.
        self.setWindowTitle(f"{self.workspace.title.replace('[*]', '[*][*]')}[*] – edgeplanner")
        self.setWindowModified(self.workspace.modified)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _local_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := _local_paths(event.mimeData()):
            event.acceptProposedAction()
            # Later, so that the program that the files came from is not held up by a dialog.
            QTimer.singleShot(0, self, partial(self.documents.take_dropped, paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.documents.may_discard():
            event.ignore()
            return
        self._save_layout()
        self.shutdown(keep_autosave=False)

    def shutdown(self, keep_autosave: bool = True) -> None:
        """End every thread and process. Unless the user has been asked, unsaved work is kept for recovery."""
        self.autosave.close(keep_autosave)
        self.doubts.shutdown()
        self.study.shutdown()
        if self.manual:
            self.manual.close()
        for part in (self.documents, self.presentation, self.tabs, self.report_exports, self.plan_exports, self.solver):
            if part is not None:
                part.shutdown()


def _splitter(orientation: Qt.Orientation, *parts: QWidget) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=6)
    for part in parts:
        splitter.addWidget(part)
    return splitter


def _local_paths(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
