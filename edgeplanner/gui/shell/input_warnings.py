"""Doubts about the inputs that do not stop a solve. The numbers are left as the user gave them."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QTimer

from edgeplanner.domain.light import light_warning
from edgeplanner.domain.project import Project
from edgeplanner.gui.shell.banners import WarningBanner
from edgeplanner.gui.state.background import BackgroundCall
from edgeplanner.gui.state.workspace import Workspace

_PAUSE_MS = 300


class InputWarnings(WarningBanner):
    """It looks only when the network has changed, and on another thread, since a large one takes a while."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Check the inputs")
        self._workspace = workspace
        self._looked_at: tuple = ()
        self._looking = BackgroundCall(self)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._look)
        workspace.case_changed.connect(self._follow_edit)
        workspace.opened.connect(self._start_afresh)

    def shutdown(self) -> None:
        self._pause.stop()
        self._looking.cancel()

    def _start_afresh(self) -> None:
        self.show_notes(())
        self._look()

    def _follow_edit(self) -> None:
        case = self._workspace.case
        network = case.sites, case.links, case.segments
        if list(map(id, network)) != list(map(id, self._looked_at)):
            self._looked_at = network
            self._pause.start()

    def _look(self) -> None:
        self._pause.stop()
        self._looking.start(partial(_doubts, self._workspace.project), lambda done: self.show_notes(done.result()))


def _doubts(project: Project) -> list[str]:
    too_fast = light_warning(project.scenarios[project.current].case)
    return [*project.dropped_pins(), *([too_fast] if too_fast else [])]
