"""Running the window as a program."""

from __future__ import annotations

import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from edgeplanner.domain.project import Project
from edgeplanner.gui.app import ensure_application
from edgeplanner.gui.shell.appearance import follow_chosen_theme, theme_to_show
from edgeplanner.gui.shell.crashes import CrashGuard
from edgeplanner.gui.shell.garbage import GarbageCollector
from edgeplanner.gui.shell.menus import build_menus
from edgeplanner.gui.shell.window import MainWindow
from edgeplanner.gui.widgets.theme import set_theme
from edgeplanner.resource_paths import resource_path

# The window waits this long for a busy background thread each time it needs the interpreter. The default is 5 ms.
_THREAD_SWITCH_SECONDS = 0.0005


def open_window(project: Project, path: Path | None = None, notes: Sequence[str] = ()) -> MainWindow:
    application = ensure_application()
    application.setWindowIcon(QIcon(str(resource_path("icons", "edgeplanner.png"))))
    set_theme(theme_to_show())
    window = MainWindow()
    build_menus(window)
    window.workspace.open(project, path)
    window.guesses.show_notes(notes)
    window.show()
    return window


def run_window(project: Project, path: Path | None = None, notes: Sequence[str] = ()) -> int:
    with CrashGuard() as guard:
        guard.window = window = open_window(project, path, notes)
        try:
            keep_responsive(window)
            QApplication.styleHints().colorSchemeChanged.connect(lambda: follow_chosen_theme())
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda received, _: QApplication.exit(128 + received))
            QTimer.singleShot(0, window, window.autosave.offer_recovery)
            return QApplication.exec()
        finally:
            window.shutdown()


def keep_responsive(window: MainWindow) -> None:
    sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
    GarbageCollector(window).take_over()
