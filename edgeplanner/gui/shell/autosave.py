"""Keeps a recovery copy of unsaved work, and offers the copies that a crash has left."""

from __future__ import annotations

import logging
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.project import Project
from edgeplanner.files.project_file import read_project
from edgeplanner.files.recovery import RecoveryCopy, abandoned_copies
from edgeplanner.gui.state.background import wait_for
from edgeplanner.gui.state.preferences import data_folder
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets import dialogs

_log = logging.getLogger(__name__)

_INTERVAL_MS = 5000


class Autosave(QObject):
    failed = Signal(str)
    recovered = Signal(object)  # when the copy that has just been opened was made

    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._window = workspace, window
        self._folder = data_folder() / "recovery"
        self.copy = RecoveryCopy.for_this_process(self._folder)
        # One thread, so that writes and removals happen in the order they were asked for.
        self._writer = ThreadPoolExecutor(1, "edgeplanner autosave")
        self._closed = False
        self.timer = QTimer(self, singleShot=True, interval=_INTERVAL_MS)
        self.timer.timeout.connect(self.save_now)
        workspace.project_changed.connect(self._follow)
        workspace.modified_changed.connect(self._follow)

    def save_now(self) -> Future[bool]:
        """Start writing the copy. The future says whether it worked."""
        self.timer.stop()
        return self._writer.submit(self._write, self._workspace.project, self._workspace.path)

    def close(self, keep_copy: bool) -> None:
        if self._closed:
            return
        self._closed = True
        self.timer.stop()
        if keep_copy and self._workspace.modified:
            self.save_now()
        else:
            self._writer.submit(self.copy.discard)
        self._writer.shutdown()

    def offer_recovery(self) -> None:
        for copy in abandoned_copies(self._folder):
            name = f" on {copy.original.name}" if copy.original else ""
            question = (
                f"edgeplanner did not close properly. Recover the unsaved work{name} from {copy.saved_at:%d %B, %H:%M}?"
            )
            choice = dialogs.ask_choice(self._window, "Recover your work", question, ("Recover", "Discard", "Later"))
            if choice == "Discard":
                copy.discard()
            elif choice == "Later" or self._recover(copy):
                return

    def _recover(self, copy: RecoveryCopy) -> bool:
        try:
            project = wait_for(read_project, copy.path)
        except InputError as error:
            dialogs.show_error(self._window, "The work could not be recovered", str(error))
            return False
        self._workspace.open(project, copy.original, modified=True)
        self.recovered.emit(copy.saved_at)
        if wait_for(self.save_now().result):  # the old copy stays until there is a new one
            copy.discard()
        return True

    def _follow(self) -> None:
        if self._closed:
            return
        if not self._workspace.modified:
            self.timer.stop()
            self._writer.submit(self.copy.discard)
        elif not self.timer.isActive():
            self.timer.start()

    def _write(self, project: Project, original: Path | None) -> bool:
        try:
            self.copy.write(project, original)
        except InputError as error:
            _log.warning("Autosave failed: %s", error)
            self.failed.emit(f"Autosave failed, so save your work soon. {error.problem}")
            return False
        return True
