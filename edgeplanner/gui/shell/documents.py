"""Opening, importing and saving. Whatever fails, the open project stays as it was."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Future
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget

from edgeplanner.domain.case import Case
from edgeplanner.domain.project import Project
from edgeplanner.files.case_folder import is_case_folder, read_case_folder, write_case_folder
from edgeplanner.files.loading import case_folder_of, load_case
from edgeplanner.files.project_file import SUFFIX, read_project, write_project
from edgeplanner.gui.state.background import BackgroundCall, wait_for
from edgeplanner.gui.state.preferences import recent_paths, set_recent_paths
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.parts import attempt, finish_typing
from edgeplanner.resource_paths import resource_path

_PROJECTS = f"Projects (*{SUFFIX})"
_NOT_OPENED, _NOT_SAVED = "It could not be opened", "It could not be saved"


class Document(NamedTuple):
    project: Project
    path: Path | None = None  # the file that Save writes to
    notes: Sequence[str] = ()  # what the reader had to guess


class _Stamp(NamedTuple):
    """What tells one state of a file from the next."""

    modified_ns: int
    size: int


def _stamp_of(path: Path | None) -> _Stamp | None:
    try:
        status = path.stat() if path else None
    except (OSError, ValueError):
        return None
    return _Stamp(status.st_mtime_ns, status.st_size) if status else None


def read_source(source: str | Path) -> Document:
    """Read a case folder, a sample or a project file."""
    notes: list[str] = []
    if folder := case_folder_of(source):
        return Document(Project.of(read_case_folder(folder, on_note=notes.append)), None, notes)
    if Path(source).suffix.lower() == SUFFIX:
        return Document(read_project(source, on_note=notes.append), Path(source).resolve(), notes)
    load_case(source)  # explains what to do with a file that is no project
    # A backup under another name, which Save must not overwrite.
    return Document(read_project(source, on_note=notes.append), None, notes)


def _read_for_showing(source: str | Path) -> tuple[Document, _Stamp | None]:
    """Also work out what the panels ask for first, which a case and a result remember."""
    stamp = _stamp_of(Path(source))  # first, so that a change during the reading counts as one
    document = read_source(source)
    scenario = document.project.scenarios[document.project.current]
    _ = scenario.stale, scenario.case.arrays, scenario.case.link_index
    _ = [result.evaluation for result in (scenario.result, scenario.unhardened) if result]
    return document, stamp


class Documents(QObject):
    announced = Signal(str)
    guessed = Signal(object)  # the notes of the document that has just been opened

    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self.reading, self.reading_name = BackgroundCall(self), ""
        self._stamp: _Stamp | None = None  # of the project's file, when it was opened or last saved
        workspace.opened.connect(self.reading.cancel)
        workspace.opened.connect(self._note_file)

    @property
    def _front(self) -> QWidget:
        """What a question must appear over. It can come from the import dialog."""
        return QApplication.activeModalWidget() or self._window

    def _note_file(self) -> None:
        self._stamp = _stamp_of(self._workspace.path)

    def note_recovery(self, made: datetime) -> None:
        """Recovered work knows nothing of what was saved to its file after the copy was made."""
        if self._stamp and self._stamp.modified_ns / 1e9 > made.timestamp():
            self._stamp = None

    def shutdown(self) -> None:
        self.reading.cancel()

    def may_discard(self) -> bool:
        """Whether the open project may go, after asking about any unsaved work."""
        finish_typing()
        if not self._workspace.modified:
            return True
        question = f"Save the changes to {self._workspace.title}?"
        choice = dialogs.ask_choice(self._front, "Unsaved changes", question, ("Save", "Discard", "Cancel"))
        return self.save() if choice == "Save" else choice == "Discard"

    def new(self) -> None:
        if self.may_discard():
            self._workspace.open(Project.of(Case((), ())))

    def ask_to_open_project(self) -> None:
        if path := dialogs.ask_open_path(self._window, "Open a project", f"{_PROJECTS};;All files (*)"):
            self.open(path)

    def ask_to_open_folder(self) -> None:
        if path := dialogs.ask_folder(self._window, "Open a case folder"):
            self.open(path)

    def open(self, source: str | Path) -> None:
        """Start reading. The open project stays in use until the new one is there to replace it."""
        self.reading_name = Path(source).name
        self.reading.start(partial(_read_for_showing, source), partial(attempt, self, _NOT_OPENED, self._show, source))

    def _show(self, source: str | Path, read: Future[tuple[Document, _Stamp | None]]) -> None:
        (project, path, notes), stamp = read.result()
        was_modified = self._workspace.modified
        if not self.may_discard():
            return
        if was_modified and path and path == self._workspace.path:
            stamp, project = _stamp_of(path), wait_for(read_project, path)  # it may just have been saved
        self._workspace.open(project, path)
        self._stamp = stamp
        self.guessed.emit(notes)
        remember(source)

    def import_files(self, paths: Sequence[Path] = ()) -> None:
        from edgeplanner.gui.importing import ImportDialog

        dialog = ImportDialog(paths, self._window, may_finish=self.may_discard)
        case = dialog.case if dialog.exec() else None
        dialog.deleteLater()
        if case is not None:
            self._workspace.open(Project.of(case), modified=True)

    def take_dropped(self, paths: Sequence[Path]) -> None:
        first = paths[0]
        if first.suffix.lower() == SUFFIX or is_case_folder(first) or (first.is_file() and case_folder_of(first)):
            self.open(first)
        else:
            self.import_files(paths)

    def save(self) -> bool:
        path = self._workspace.path
        if path is None:
            return self.save_as()
        if _stamp_of(path) in (None, self._stamp):  # a file that has gone holds nothing to lose
            return self._save_to(path)
        question = f"{path.name} has changed on disk since you opened or saved it. Overwriting loses those changes."
        choice = dialogs.ask_choice(self._front, "The file has changed", question, ("Save As…", "Overwrite", "Cancel"))
        if choice == "Overwrite":
            return self._save_to(path)
        return choice != "Cancel" and self.save_as()

    def save_as(self) -> bool:
        path = dialogs.ask_save_path(self._front, "Save the project", f"{self._workspace.title}{SUFFIX}", _PROJECTS)
        if path and path.suffix.lower() != SUFFIX:
            path = path.with_name(f"{path.name}{SUFFIX}")
            if path.exists() and not self._may_replace(path.name):
                return False
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        finish_typing()
        project = self._workspace.project
        if not attempt(self._front, _NOT_SAVED, wait_for, write_project, project, path):
            return False
        self._workspace.mark_saved(path.resolve(), project)
        self._note_file()
        remember(path)
        self.announced.emit(f"Saved {path}")
        return True

    def save_case_folder(self) -> None:
        finish_typing()
        folder = dialogs.ask_folder(self._window, "Save this scenario as a case folder")
        if folder is None or (is_case_folder(folder) and not self._may_replace(f"the case in {folder}")):
            return
        if attempt(self, _NOT_SAVED, wait_for, write_case_folder, self._workspace.case, folder):
            remember(folder)
            self.announced.emit(f"Saved the case to {folder}")

    def _may_replace(self, what: str) -> bool:
        return dialogs.ask_choice(self._front, "Replace", f"Replace {what}?", ("Replace", "Cancel")) == "Replace"


def remember(source: str | Path) -> None:
    """Put a file or folder at the top of the recent ones. The samples have a menu of their own."""
    path = (case_folder_of(source) or Path(source)).resolve()
    if not path.is_relative_to(resource_path("samples").resolve()):
        set_recent_paths([path, *recent_paths()])
