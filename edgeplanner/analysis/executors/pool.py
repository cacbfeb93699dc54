"""A local process pool that starts only when it will pay.

The caller does the tasks itself until enough work is left to repay starting workers, and goes on with quick ones until
a worker is ready. The task of a worker that dies goes to another, or back to the caller.
"""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.process import BaseProcess
from queue import Empty, SimpleQueue
from types import ModuleType
from typing import Any, Literal, NamedTuple

# About three times what a worker needs to import and load the solver.
_WORTH_STARTING_SECONDS = 4.0
_QUICK_TASK_SECONDS = 0.5
# Windows delivers Ctrl+C only between waits.
_WAIT_SECONDS = 0.2
_HIDING_MAIN = threading.Lock()


class _Message(NamedTuple):
    kind: Literal["result", "error", "lost"]
    position: int
    value: Any = None


def run_on_pool(
    function: Callable[[Any], Any],
    items: Sequence[Any],
    workers: int,
    prepare: Callable[[], object] | None,
    expected_seconds: float,
) -> Generator[tuple[int, Any], None, None]:
    pool = _Pool(function, items, workers, prepare)
    left, own_count, own_seconds = len(items), 0, 0.0
    try:
        pool.start_if_worthwhile(expected_seconds)
        while left:
            # Once a worker is at work, a slow task here would hold back its results.
            quick = own_seconds < own_count * _QUICK_TASK_SECONDS
            position = pool.take() if not pool.alive or (quick and not pool.ready) else None
            if position is not None:
                if prepare and not own_count:
                    prepare()
                started = time.perf_counter()
                value = function(items[position])
                own_count, own_seconds = own_count + 1, own_seconds + time.perf_counter() - started
                left -= 1
                yield position, value
                pool.start_if_worthwhile(len(pool.waiting) * own_seconds / own_count)
            for finished in pool.collect(wait=position is None):
                left -= 1
                yield finished
    except KeyboardInterrupt:
        yield from pool.collect(wait=False)
        raise
    finally:
        pool.stop()


class _Pool:
    """The workers, each with a thread here that feeds it."""

    def __init__(
        self, function: Callable[[Any], Any], items: Sequence[Any], size: int, prepare: Callable[[], object] | None
    ) -> None:
        self.waiting = deque(range(len(items)))
        self.ready = False
        self._job, self._items = (function, prepare), items
        self._size = 0 if multiprocessing.current_process().daemon else size
        self._messages: SimpleQueue[_Message] = SimpleQueue()
        self._workers: list[tuple[BaseProcess, threading.Thread]] = []

    @property
    def alive(self) -> bool:
        return any(feeder.is_alive() for _, feeder in self._workers)

    def take(self) -> int | None:
        try:
            return self.waiting.popleft()
        except IndexError:
            return None

    def start_if_worthwhile(self, seconds_left: float) -> None:
        count = min(self._size, len(self.waiting))
        if self._workers or count < 2 or seconds_left < _WORTH_STARTING_SECONDS:
            return
        context, job = multiprocessing.get_context("spawn"), pickle.dumps(self._job)
        for _ in range(count):
            ours, theirs = context.Pipe()
            process = context.Process(target=_work, args=(theirs,), name="edgeplanner worker", daemon=True)
            with _HIDING_MAIN, _main_module_hidden():
                process.start()
            theirs.close()
            feeder = threading.Thread(target=self._feed, args=(ours, job), daemon=True)
            feeder.start()
            self._workers.append((process, feeder))

    def collect(self, wait: bool) -> Iterator[tuple[int, Any]]:
        while True:
            try:
                kind, position, value = self._messages.get(wait, _WAIT_SECONDS)
            except Empty:
                return
            wait = False
            if kind == "error":
                raise value
            if kind == "lost":
                self.waiting.appendleft(position)
            else:
                yield position, value

    def stop(self) -> None:
        self.waiting.clear()
        for process, _ in self._workers:
            process.kill()
        for process, feeder in self._workers:
            process.join()
            feeder.join()

    def _feed(self, connection: Any, job: bytes) -> None:
        position = None
        with connection:
            try:
                connection.send_bytes(job)
                connection.recv()
                self.ready = True
                while (position := self.take()) is not None:
                    connection.send(self._items[position])
                    kind, value = connection.recv()
                    self._messages.put(_Message(kind, position, value))
            except Exception:  # the worker died, or something would not pickle: the task goes back
                if position is not None:
                    self._messages.put(_Message("lost", position))


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """Keep a worker from running the user's script again, as it would one with no `if __name__ == "__main__"`."""
    main = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _work(connection: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the caller's to handle
    if sys.platform != "win32":
        # Pyomo and Numba each make a process lock. Under "spawn" it is a named one, which a killed worker would leak
        # with a warning. A worker starts no processes, so this changes nothing else.
        multiprocessing.set_start_method("fork", force=True)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        function, prepare = pickle.loads(connection.recv_bytes())
        if prepare:
            prepare()
        connection.send("ready")
        while True:
            item = connection.recv()
            try:
                message = "result", function(item)
            except Exception as error:
                error.add_note(f"In a worker process:\n{traceback.format_exc()}")
                message = "error", error
            connection.send(message)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
