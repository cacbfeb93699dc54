"""One step of the undo history."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Protocol

from PySide6.QtGui import QUndoCommand

from edgeplanner.domain.project import Project
from edgeplanner.gui.widgets.text import menu_text

_MERGE_SECONDS = 2.0


class Editable(Protocol):
    project: Project

    def restore(self, project: Project) -> None: ...


class ProjectEdit(QUndoCommand):
    """Projects are immutable and share their unchanged parts, so a step simply holds the one before and after."""

    def __init__(self, workspace: Editable, label: str, project: Project, merge: str | None) -> None:
        super().__init__(menu_text(label))
        self._workspace, self._merge, self._made = workspace, merge, time.monotonic()
        self._before, self._after = workspace.project, project

    def id(self) -> int:
        return -1 if self._merge is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        assert isinstance(other, ProjectEdit)
        same_gesture = other._merge == self._merge and other._made - self._made < _MERGE_SECONDS
        if not same_gesture or other._after.current != self._after.current:
            return False
        self._after, self._made = other._after, other._made
        return True

    def redo(self) -> None:
        self._before = self._step(self._before, self._after)

    def undo(self) -> None:
        self._after = self._step(self._after, self._before)

    def _step(self, origin: Project, target: Project) -> Project:
        """Go to the target. Returns the state left behind, with the results that it has gained meanwhile."""
        left = replace(self._workspace.project, current=origin.current)
        self._workspace.restore(target)
        return left
