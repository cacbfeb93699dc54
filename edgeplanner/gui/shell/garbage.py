"""Collecting garbage on the window's thread alone, as Qt objects require, and without a stall."""

from __future__ import annotations

import gc

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication

_INTERVAL_MS = 250
_BULK_OBJECTS = 10_000  # so many new ones in an interval are a large case, its plan or a library
_MOST_SEARCHED_OBJECTS = 100_000


class GarbageCollector(QObject):
    """Modules and bulk data are frozen, which keeps them out of every search. Reference counts still free them."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._froze_bulk = False
        self._timer = QTimer(self, interval=_INTERVAL_MS)
        self._timer.timeout.connect(self.collect)

    def take_over(self) -> None:
        gc.disable()
        gc.freeze()
        self._timer.start()  # which also gives Python its chance to see a signal such as Ctrl+C

    def collect(self) -> None:
        due = [count > threshold for count, threshold in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        new = gc.get_count()[0]
        if due[0] and new <= _MOST_SEARCHED_OBJECTS:
            gc.collect(2 if due[2] else 1 if due[1] else 0)
        if new > _BULK_OBJECTS:
            gc.freeze()
            self._froze_bulk = True
        elif self._froze_bulk and QGuiApplication.applicationState() != Qt.ApplicationState.ApplicationActive:
            # Cycles that were frozen along with the bulk are freed while the user is in another program.
            gc.unfreeze()
            gc.collect()
            gc.freeze()
            self._froze_bulk = False
