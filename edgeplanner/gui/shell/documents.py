"""Opening, importing and saving. Whatever fails, the open project stays as it was."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from edgeplanner.domain.case import Case
from edgeplanner.domain.project import Project
from edgeplanner.files.case_folder import is_case_folder, write_case_folder
from edgeplanner.files.loading import case_folder_of, load_case
from edgeplanner.files.project_file import SUFFIX, read_project, write_project
from edgeplanner.gui import dialogs
from edgeplanner.gui.background import wait_for
from edgeplanner.gui.preferences import recent_paths, set_recent_paths
from edgeplanner.gui.widgets import attempt, finish_typing
from edgeplanner.gui.workspace import Workspace
from edgeplanner.resource_paths import resource_path

_PROJECTS = f"Projects (*{SUFFIX})"
_NOT_OPENED, _NOT_SAVED = "It could not be opened", "It could not be saved"


def read_source(source: str | Path) -> tuple[Project, Path | None]:
    """The project that a case folder, a sample or a project file gives, and the file that Save writes to."""
    if case_folder_of(source):
        return Project.of(load_case(source)), None
    if Path(source).suffix.lower() == SUFFIX:
        return read_project(source), Path(source).resolve()
    load_case(source)  # explains what to do with a file that is no project
    return read_project(source), None  # a backup under another name, which Save must not overwrite


class Documents(QObject):
    announced = Signal(str)

    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window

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
        attempt(self, _NOT_OPENED, self._open, source)

    def _open(self, source: str | Path) -> None:
        project, path = wait_for(read_source, source)
        was_modified = self._workspace.modified
        if not self.may_discard():
            return
        if was_modified and path and path == self._workspace.path:
            project = wait_for(read_project, path)  # it may just have been saved
        self._workspace.open(project, path)
        remember(source)

    def import_files(self, paths: Sequence[Path] = ()) -> None:
        from edgeplanner.gui.importing import ImportDialog

        dialog = ImportDialog(paths, self._window)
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
