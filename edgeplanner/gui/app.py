"""Setting up Qt, for the window and for exports from the command line."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING

from edgeplanner import __version__

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication


def has_display() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform != "linux" or any(os.environ.get(name) for name in names)


def prepare_qt() -> None:
    """Set what Qt reads once, before the application exists."""
    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if sys.platform == "linux" and os.geteuid() == 0:
        os.environ.setdefault("QTWEBENGINE_DISABLE_SANDBOX", "1")  # Chromium refuses to run its sandbox as root
    os.environ.setdefault("QTWEBENGINE_CHROMIUM_FLAGS", "--log-level=3")

    from PySide6.QtCore import QCoreApplication, Qt

    if QCoreApplication.instance() is None:
        # Lets the web engine be loaded after the window is up.
        QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)


def ensure_application() -> QApplication:
    prepare_qt()

    from PySide6.QtCore import QLoggingCategory
    from PySide6.QtWidgets import QApplication

    from edgeplanner.gui.widgets.theme import current_theme, set_theme

    application = QApplication.instance()
    if not isinstance(application, QApplication):
        application = QApplication(["edgeplanner"])
        # Qt has said by now if it cannot start. Its remarks on the graphics card would only alarm.
        QLoggingCategory.setFilterRules("*.info=false\n*.warning=false")
    if not application.styleSheet():
        application.setApplicationName("edgeplanner")
        application.setApplicationVersion(__version__)
        application.setDesktopFileName("edgeplanner")
        application.setStyle("Fusion")
        set_theme(current_theme().name)
    return application
