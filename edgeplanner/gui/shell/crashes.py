"""What happens on an error that nobody expected: it is logged and shown, and the work stays open."""

from __future__ import annotations

import contextlib
import faulthandler
import logging
import sys
import threading
import traceback
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from edgeplanner.gui.state.preferences import data_folder
from edgeplanner.gui.widgets import dialogs

_log = logging.getLogger(__name__)

_LOG_BYTES = 1_000_000


def log_path() -> Path:
    return data_folder() / "edgeplanner.log"


class CrashGuard(QObject):
    """A context manager that takes over Python's hooks for uncaught errors, on every thread."""

    caught = Signal(str, str)  # a summary, the traceback

    def __init__(self) -> None:
        super().__init__()
        self.window: QWidget | None = None
        self._undo = contextlib.ExitStack()
        self._showing = False
        # Queued: the error may come from another thread, or from the middle of a paint.
        self.caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def __enter__(self) -> CrashGuard:
        with contextlib.suppress(OSError):  # a log that cannot be written must not keep the window shut
            self._open_log()
        self._undo.callback(setattr, sys, "excepthook", sys.excepthook)
        self._undo.callback(setattr, threading, "excepthook", threading.excepthook)
        sys.excepthook = self._catch
        threading.excepthook = lambda hook: self._catch(hook.exc_type, hook.exc_value, hook.exc_traceback)
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    def _open_log(self) -> None:
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), maxBytes=_LOG_BYTES, backupCount=1, encoding="utf-8")
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
        logger = logging.getLogger("edgeplanner")
        logger.addHandler(handler)
        self._undo.callback(handler.close)
        self._undo.callback(logger.removeHandler, handler)
        if not faulthandler.is_enabled():
            faulthandler.enable(self._undo.enter_context(log_path().with_name("crashes.log").open("a")))
            self._undo.callback(faulthandler.disable)

    def _catch(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        _log.error("An unexpected error\n%s", details)
        if not self._showing:  # an error in a timer would otherwise open dialogs without end
            self._showing = True
            self.caught.emit(f"{kind.__name__}: {error}", details)

    def _show(self, summary: str, details: str) -> None:
        message = f"Something unexpected went wrong, but your work is still open.\n\n{summary[:300]}"
        dialogs.show_error(self.window, "Unexpected error", f"{message}\n\nThe details are in {log_path()}.", details)
        self._showing = False
