"""A warm child process that runs one job at a time and streams its reports."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from edgeplanner.domain.errors import InputError

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

# Text of the form "package.module:function" names a function that only the child should import.
Function = Callable[..., Any] | str

_STOP = b"stop"
_NICENESS = 5


class Stopped(BaseException):
    """Raised in the child by `report` once the job is no longer wanted. `except Exception` lets it through."""


class Message(NamedTuple):
    kind: Literal["ready", "report", "done", "stopped", "failed", "died"]
    value: Any = None
    details: str = ""  # a traceback, for the log


class JobProcess:
    """The parent's handle on the child. Only `kill` may be called from a second thread."""

    def __init__(self, prepare: Function | None = None) -> None:
        context = multiprocessing.get_context("spawn")
        self._connection, far_end = context.Pipe()
        # Not daemonic, so that a job may start a process pool.
        self._process = context.Process(target=_serve, args=(far_end, prepare), name="edgeplanner job")
        self._process.start()
        far_end.close()
        self.pid = int(self._process.pid or 0)
        self._killing = threading.Lock()
        self._killed = False

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.is_alive()

    def submit(self, function: Function, arguments: tuple) -> None:
        self._send(pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL))

    def ask_to_stop(self) -> None:
        self._send(_STOP)

    def _send(self, data: bytes) -> None:
        with contextlib.suppress(OSError):  # the child is gone, and `receive` will say so
            self._connection.send_bytes(data)

    def receive(self, timeout: float) -> Message | None:
        """The child's next message, or None if there is none in time."""
        try:
            if self._connection.poll(timeout):
                return self._connection.recv()
            if self._process.is_alive() or self._connection.poll():
                return None
        except (EOFError, OSError):
            pass
        self._process.join(1)
        return Message("died", _describe_exit(self._process.exitcode))

    def kill(self) -> None:
        with self._killing:
            if not self._killed:
                self._killed = True
                _kill_family(self.pid)
                self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.join()
        self._connection.close()


def _describe_exit(code: int | None) -> str:
    if code is not None and code < 0:
        return f"The worker process was ended by signal {-code}, as happens when memory runs out."
    return f"The worker process ended unexpectedly with exit code {code}."


def _kill_family(pid: int) -> None:
    """End the processes that a child has started, and on POSIX the child with them."""
    if sys.platform == "win32":
        import psutil

        with contextlib.suppress(psutil.Error):
            for descendant in psutil.Process(pid).children(recursive=True):
                with contextlib.suppress(psutil.Error):
                    descendant.kill()
    else:
        # The child leads its own group, which reaches its descendants even after it has died.
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


def _serve(connection: Connection, prepare: Function | None) -> None:
    if sys.platform != "win32":
        os.setsid()
        os.nice(_NICENESS)  # the window comes first when cores are few
        # Locks that libraries make are then nameless, so a kill leaks none. Pools must ask for "spawn" themselves.
        multiprocessing.set_start_method("fork", force=True)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if prepare is not None:
        # The first job meets the same fault, and reports it to the user.
        with contextlib.suppress(Exception):
            _resolve(prepare)()
    with contextlib.suppress(EOFError, OSError):
        connection.send(Message("ready"))
        while True:
            job = connection.recv_bytes()
            if job != _STOP:  # else the request crossed with the job's last message
                _run(connection, job)
    _end_with_parent()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    _kill_family(os.getpid())
    os._exit(1)


def _run(connection: Connection, job: bytes) -> None:
    sending = threading.Lock()

    def report(value: object) -> None:
        with sending:
            if connection.poll():  # during a job, the parent sends nothing but a request to stop
                raise Stopped
            connection.send(Message("report", value))

    try:
        function, arguments = pickle.loads(job)
        connection.send(Message("done", _resolve(function)(*arguments, report=report)))
    except Stopped:
        connection.send(Message("stopped"))
    except InputError as error:
        connection.send(Message("failed", str(error)))
    except MemoryError:
        connection.send(Message("failed", "There was not enough memory. Close other programs, or use a smaller case."))
    except Exception as error:
        summary = f"An unexpected error stopped the work: {type(error).__name__}: {error}"
        connection.send(Message("failed", summary, traceback.format_exc()))


def _resolve(function: Function) -> Callable[..., Any]:
    if not isinstance(function, str):
        return function
    module, _, name = function.partition(":")
    return getattr(import_module(module), name)
