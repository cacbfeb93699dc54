"""Work in a child process, seen from the window as signals."""

from __future__ import annotations

from PySide6.QtCore import QObject, Qt, Signal

from edgeplanner.jobs.process import Function, Message
from edgeplanner.jobs.worker import Job, Worker


class TaskRunner(QObject):
    """Runs `function(*arguments, report=callback)`, one task at a time. Nothing is heard of a replaced task again."""

    reported = Signal(object)
    finished = Signal(object)
    failed = Signal(str)
    cancelled = Signal()

    _arrived = Signal(object, object)

    def __init__(self, parent: QObject | None = None, *, prepare: Function | None = None, patience: float = 0.25):
        super().__init__(parent)
        self._prepare, self._patience = prepare, patience
        self._worker: Worker | None = None
        self._job: Job | None = None
        self._arrived.connect(self._announce, Qt.ConnectionType.QueuedConnection)

    @property
    def running(self) -> bool:
        return self._job is not None

    @property
    def ready(self) -> bool:
        """False while a task is still waiting for its process to start."""
        return self._worker is not None and self._worker.ready

    @property
    def process_id(self) -> int | None:
        return self._worker.process_id if self._worker else None

    def warm_up(self) -> None:
        """Start the process and run `prepare` now, so that the first task does not wait for them."""
        self._want(self._job)

    def start(self, function: Function, *arguments: object) -> None:
        self._want(Job(function, arguments))

    def cancel(self) -> None:
        if self.running:
            self._want(None)
            self.cancelled.emit()

    def shutdown(self) -> None:
        """End the thread and the process before returning. A later `start` makes new ones."""
        worker, self._worker, self._job = self._worker, None, None
        if worker:
            worker.close()

    def _want(self, job: Job | None) -> None:
        self._job = job
        self._worker = self._worker or Worker(self._arrived.emit, self._prepare, self._patience)
        self._worker.want(job)

    def _announce(self, job: Job, message: Message) -> None:
        if job is not self._job:
            return
        if message.kind == "report":
            self.reported.emit(message.value)
            return
        self._job = None
        (self.finished if message.kind == "done" else self.failed).emit(message.value)
