import gc
import weakref

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from edgeplanner.gui.shell.garbage import GarbageCollector


class Cycle:
    def __init__(self):
        self.itself = self


def test_a_cycle_that_was_frozen_with_bulk_data_is_freed_once_the_user_looks_away(workspace, monkeypatch):
    collector, cycle, state = GarbageCollector(workspace), Cycle(), Qt.ApplicationState.ApplicationActive
    monkeypatch.setattr(QGuiApplication, "applicationState", lambda: state)
    alive, bulk = weakref.ref(cycle), [[] for _ in range(50_000)]
    try:
        collector.collect()
        assert gc.get_freeze_count() > len(bulk)
        del cycle
        collector.collect()
        assert alive() is not None
        state = Qt.ApplicationState.ApplicationInactive
        collector.collect()
        assert alive() is None
    finally:
        gc.unfreeze()
