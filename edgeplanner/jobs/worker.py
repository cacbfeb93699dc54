"""The thread that owns a job process, so that its caller never waits for one."""

from __future__ import annotations

import atexit
import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from edgeplanner.jobs.process import Function, JobProcess, Message

_log = logging.getLogger(__name__)

_POLL_SECONDS = 0.02
_CANCEL_PATIENCE_SECONDS = 0.25


@dataclass(frozen=True, eq=False)
class Job:
    function: Function
    arguments: tuple


class Worker:
    """Runs the latest job it was given. `deliver(job, message)` is called on the worker's thread.

    A job that is replaced gets `patience` seconds to stop by itself, which keeps the process warm. Then it is killed.
    """

    def __init__(self, deliver: Callable[[Job, Message], None], prepare: Function | None, patience: float) -> None:
        self._deliver, self._prepare, self._patience = deliver, prepare, patience
        self._wanted: Job | None = None
        self._closing = False
        self._wake = threading.Event()
        self._process: JobProcess | None = None
        self.ready = False  # the process has started and prepared itself
        self._thread = threading.Thread(target=self._work, name="edgeplanner worker", daemon=True)
        self._thread.start()
        # multiprocessing waits for its children at exit; this runs before it does.
        atexit.register(self.close)

    @property
    def process_id(self) -> int | None:
        process = self._process
        return process.pid if process else None

    def want(self, job: Job | None) -> None:
        """Run this job in place of any other. With None, stop the running one and stand by with a warm process."""
        self._wanted = job
        self._wake.set()

    def close(self) -> None:
        atexit.unregister(self.close)
        self._closing = True
        self.want(None)
        if process := self._process:
            process.kill()
        self._thread.join()

    def _work(self) -> None:
        last: Job | None = None
        while not self._closing:
            self._wake.wait()
            self._wake.clear()
            job = self._wanted
            try:
                if job is None:
                    if self._prepare and not self._closing:
                        self._live_process()
                elif job is not last:
                    last = job
                    self._run(job)
            except Exception as error:
                _log.exception("A job could not be run")
                self._discard_process()
                if job:
                    self._deliver(job, Message("failed", f"The work could not be started: {error}"))
        self._discard_process()

    def _live_process(self) -> JobProcess:
        if self._process is None or not self._process.alive:
            self._discard_process()
            self._process = JobProcess(self._prepare)
        return self._process

    def _discard_process(self) -> None:
        process, self._process, self.ready = self._process, None, False
        if process:
            process.close()

    def _run(self, job: Job) -> None:
        process = self._live_process()
        submitted = False
        while self._wanted is job:
            if self.ready and not submitted:
                process.submit(job.function, job.arguments)
                submitted = True
            message = process.receive(_POLL_SECONDS)
            if message is None:
                continue
            if message.kind == "ready":
                self.ready = True
                continue
            if message.kind == "died":
                self._discard_process()
            if message.kind in ("died", "failed") and not self._closing:
                _log.error("%s\n%s", message.value, message.details)
            self._deliver(job, message)
            if message.kind != "report":
                return
        if submitted:
            self._stop(process)

    def _stop(self, process: JobProcess) -> None:
        process.ask_to_stop()
        asked = time.monotonic()
        while time.monotonic() - asked < (self._patience if self._wanted else _CANCEL_PATIENCE_SECONDS):
            message = process.receive(_POLL_SECONDS)
            if message and message.kind == "died":
                break
            if message and message.kind != "report":
                return
        self._discard_process()
        self._wake.set()
