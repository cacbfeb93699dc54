"""Opening, importing and saving. Whatever fails, the open project stays as it was."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Future
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from edgeplanner.domain.case import Case
from edgeplanner.domain.project import Project
from edgeplanner.files.case_folder import is_case_folder, read_case_folder, write_case_folder
from edgeplanner.files.loading import case_folder_of, load_case
from edgeplanner.files.project_file import SUFFIX, read_project, write_project
from edgeplanner.gui import dialogs
from edgeplanner.gui.background import BackgroundCall, wait_for
from edgeplanner.gui.preferences import recent_paths, set_recent_paths
from edgeplanner.gui.widgets import attempt, finish_typing
from edgeplanner.gui.workspace import Workspace
from edgeplanner.resource_paths import resource_path

_PROJECTS = f"Projects (*{SUFFIX})"
_NOT_OPENED, _NOT_SAVED = "It could not be opened", "It could not be saved"


class Document(NamedTuple):
    project: Project
    path: Path | None = None  # the file that Save writes to
    notes: Sequence[str] = ()  # what the reader had to guess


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


def _read_for_showing(source: str | Path) -> Document:
    """Also work out what the panels ask for first, which a case and a result remember."""
    document = read_source(source)
    scenario = document.project.scenarios[document.project.current]
    _ = scenario.stale, scenario.case.arrays, scenario.case.link_index
    _ = [result.evaluation for result in (scenario.result, scenario.unhardened) if result]
    return document


class Documents(QObject):
    announced = Signal(str)
    guessed = Signal(object)  # the notes of the document that has just been opened

    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self.reading, self.reading_name = BackgroundCall(self), ""
        workspace.opened.connect(self.reading.cancel)

    def shutdown(self) -> None:
        self.reading.cancel()

    def may_discard(self) -> bool:
        """Whether the open project may go, after asking about any unsaved work."""
        finish_typing()
        if not self._workspace.modified:
            return True
        question = f"Save the changes to {self._workspace.title}?"
        choice = dialogs.ask_choice(self._window, "Unsaved changes", question, ("Save", "Discard", "Cancel"))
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

    def _show(self, source: str | Path, read: Future[Document]) -> None:
        project, path, notes = read.result()
        was_modified = self._workspace.modified
        if not self.may_discard():
            return
        if was_modified and path and path == self._workspace.path:
            project = wait_for(read_project, path)  # it may just have been saved
        self._workspace.open(project, path)
        self.guessed.emit(notes)
        remember(source)

    def import_files(self, paths: Sequence[Path] = ()) -> None:
        dialog = wait_for(import_module, "edgeplanner.gui.importing").ImportDialog(paths, self._window)
        case = dialog.case if dialog.exec() else None
        dialog.deleteLater()
        if case is not None and self.may_discard():
            self._workspace.open(Project.of(case), modified=True)

    def take_dropped(self, paths: Sequence[Path]) -> None:
        first = paths[0]
        if first.suffix.lower() == SUFFIX or is_case_folder(first) or (first.is_file() and case_folder_of(first)):
            self.open(first)
        else:
            self.import_files(paths)

    def save(self) -> bool:
        path = self._workspace.path
        return self._save_to(path) if path else self.save_as()

    def save_as(self) -> bool:
        path = dialogs.ask_save_path(self._window, "Save the project", f"{self._workspace.title}{SUFFIX}", _PROJECTS)
        if path and path.suffix.lower() != SUFFIX:
            path = path.with_name(f"{path.name}{SUFFIX}")
            if path.exists() and not self._may_replace(path.name):
                return False
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        finish_typing()
        project = self._workspace.project
        if not attempt(self, _NOT_SAVED, wait_for, write_project, project, path):
            return False
        self._workspace.mark_saved(path.resolve(), project)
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
        return dialogs.ask_choice(self._window, "Replace", f"Replace {what}?", ("Replace", "Cancel")) == "Replace"


def remember(source: str | Path) -> None:
    """Put a file or folder at the top of the recent ones. The samples have a menu of their own."""
    path = (case_folder_of(source) or Path(source)).resolve()
    if not path.is_relative_to(resource_path("samples").resolve()):
        set_recent_paths([path, *recent_paths()])
