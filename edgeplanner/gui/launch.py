"""Running the window as a program."""

from __future__ import annotations

import gc
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from edgeplanner.domain.project import Project
from edgeplanner.gui.app import ensure_application
from edgeplanner.gui.shell.appearance import apply_chosen_theme
from edgeplanner.gui.shell.crashes import CrashGuard
from edgeplanner.gui.shell.window import MainWindow
from edgeplanner.resource_paths import resource_path

_HOUSEKEEPING_MS = 250
# The window waits this long for a busy background thread each time it needs the interpreter. The default is 5 ms.
_THREAD_SWITCH_SECONDS = 0.0005


def open_window(project: Project, path: Path | None = None) -> MainWindow:
    application = ensure_application()
    application.setWindowIcon(QIcon(str(resource_path("icons", "edgeplanner.png"))))
    apply_chosen_theme()
    window = MainWindow()
    window.workspace.open(project, path)
    window.show()
    return window


def run_window(project: Project, path: Path | None = None) -> int:
    with CrashGuard() as guard:
        guard.window = window = open_window(project, path)
        try:
            keep_responsive(window)
            QApplication.styleHints().colorSchemeChanged.connect(lambda: apply_chosen_theme())
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda received, _: QApplication.exit(128 + received))
            QTimer.singleShot(0, window, window.autosave.offer_recovery)
            return QApplication.exec()
        finally:
            window.shutdown()


def keep_responsive(window: MainWindow) -> None:
    """Collect garbage on the window's thread alone, as Qt objects require, and never among the modules' own objects.

    The timer also gives Python its chance to see a signal such as Ctrl+C.
    """
    sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
    gc.disable()
    gc.freeze()
    timer = QTimer(window, interval=_HOUSEKEEPING_MS)
    timer.timeout.connect(_collect_garbage)
    timer.start()


def _collect_garbage() -> None:
    due = [count > threshold for count, threshold in zip(gc.get_count(), gc.get_threshold(), strict=True)]
    if due[0]:
        gc.collect(2 if due[2] else 1 if due[1] else 0)
