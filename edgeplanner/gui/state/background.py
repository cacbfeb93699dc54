"""Work on the window's own data, done on another thread so that it causes no stall.

Never import a module that uses Qt this way. PySide makes its classes on first use, and crashes if two threads do so.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication

Value = TypeVar("Value")

_UNNOTICED_SECONDS = 0.025
_POLL_MS = 5

_waits: list[QEventLoop] = []


def wait_for(function: Callable[..., Value], *arguments: Any) -> Value:
    """Call a function that touches no widget on another thread. Meanwhile the window paints, and input is queued."""
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(function, *arguments)
        if wait([future], _UNNOTICED_SECONDS).not_done:
            loop, poll = QEventLoop(), QTimer(interval=_POLL_MS)
            poll.timeout.connect(lambda: loop.quit() if future.done() else None)
            poll.start()
            QGuiApplication.setOverrideCursor(Qt.CursorShape.BusyCursor)
            _waits.append(loop)
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
            _waits.pop()
            QGuiApplication.restoreOverrideCursor()
            poll.stop()
        return future.result()


class BackgroundCall(QObject):
    """Calls a function that touches no widget and writes nothing, while the user works on.

    A call that is replaced or cancelled runs to its end unheard.
    """

    running_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._call: tuple[Future, Callable[[Future], object]] | None = None
        self._poll = QTimer(self, interval=_POLL_MS)
        self._poll.timeout.connect(self._deliver)

    @property
    def running(self) -> bool:
        return self._call is not None

    def start(self, function: Callable[[], Value], then: Callable[[Future[Value]], object]) -> None:
        """`then` gets the finished future, on the window's thread."""
        future: Future[Value] = Future()

        def call() -> None:
            try:
                future.set_result(function())
            except Exception as error:
                future.set_exception(error)

        # A daemon, so that quitting does not wait for it.
        threading.Thread(target=call, name="edgeplanner background", daemon=True).start()
        self._call = future, then
        self._poll.start()
        self.running_changed.emit()

    def cancel(self) -> None:
        if self.running:
            self._call = None
            self._poll.stop()
            self.running_changed.emit()

    def _deliver(self) -> None:
        # A command that is waiting for a dialog or in `wait_for` must find the workspace as it left it.
        if self._call and self._call[0].done() and not _waits and not QApplication.activeModalWidget():
            future, then = self._call
            self.cancel()
            then(future)
