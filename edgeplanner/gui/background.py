"""Short work on the window's own data, such as reading a file, without a stall."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtGui import QGuiApplication

Value = TypeVar("Value")

_UNNOTICED_SECONDS = 0.025
_POLL_MS = 5


def wait_for(function: Callable[..., Value], *arguments: Any) -> Value:
    """Call a function that touches no widget on another thread. Meanwhile the window paints, and input is queued."""
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(function, *arguments)
        if wait([future], _UNNOTICED_SECONDS).not_done:
            loop, poll = QEventLoop(), QTimer(interval=_POLL_MS)
            poll.timeout.connect(lambda: loop.quit() if future.done() else None)
            poll.start()
            QGuiApplication.setOverrideCursor(Qt.CursorShape.BusyCursor)
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
            QGuiApplication.restoreOverrideCursor()
            poll.stop()
        return future.result()
