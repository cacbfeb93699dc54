"""Tasks on a Dask cluster. Dask gives the tasks of a worker that dies to the others."""

from __future__ import annotations

import pickle
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from queue import Empty, SimpleQueue
from typing import Any

from edgeplanner import __version__
from edgeplanner.domain.errors import InputError

CONNECT_SECONDS = 10.0
_WAIT_SECONDS = 0.5

# A worker's threads share one interpreter, so solves side by side would use up each other's time limits.
_ONE_TASK_AT_A_TIME = threading.Lock()


def run_on_cluster(
    function: Callable[[Any], Any], items: Sequence[Any], address: str
) -> Generator[tuple[int, Any], None, None]:
    try:
        from distributed import KilledWorker
    except ImportError:
        raise InputError('A cluster needs Dask. In a clone of edgeplanner, run: pip install ".[cluster]"') from None

    with _connect(address) as client:
        _check_workers(client, address)
        # A task, not scattered data, so that it is made again if the worker that holds it dies.
        shared = client.submit(pickle.loads, pickle.dumps(function), pure=False)
        # Items go as bytes, since Dask would look inside tuples and dataclasses for tasks of its own.
        futures = [client.submit(_call, shared, pickle.dumps(item), pure=False) for item in items]
        positions = {future.key: position for position, future in enumerate(futures)}
        try:
            for key, result in _results(client, futures, address):
                yield positions[key], result
        except KilledWorker:
            problem = "One task ended every worker that tried it. Give the workers more memory, and run again."
            raise InputError(f"{address}: {problem}") from None
        except CancelledError:
            raise InputError(f"{address}: The scheduler went away. Start it, and run again.") from None


def _results(client: Any, futures: list[Any], address: str) -> Generator[tuple[Any, Any], None, None]:
    """With no worker left, Dask waits for ever for a task, or for a result that was lost. So another thread does the
    waiting, while this one watches the workers."""
    from distributed import as_completed

    arrived: SimpleQueue[tuple[Any, Any] | BaseException] = SimpleQueue()

    def fetch() -> None:
        try:
            for future in as_completed(futures, loop=client.loop):
                arrived.put((future.key, future.result()))
        except BaseException as error:
            arrived.put(error)

    threading.Thread(target=fetch, name="edgeplanner cluster results", daemon=True).start()
    left = len(futures)
    while left:
        try:
            outcome = arrived.get(timeout=_WAIT_SECONDS)
        except Empty:
            _require_worker(client, address, "The cluster's last worker has gone")
            continue
        if isinstance(outcome, BaseException):
            raise outcome
        left -= 1
        yield outcome


def _require_worker(client: Any, address: str, problem: str) -> None:
    """Allows time for a worker that is starting, or that Dask is starting again."""
    try:
        if client.scheduler is None:
            raise ConnectionError
        if not client.nthreads():
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        raise InputError(f"{address}: {problem}. Start one with: dask worker {address}") from None
    except (OSError, RuntimeError):
        raise InputError(f"{address}: The scheduler went away. Start it, and run again.") from None


def _connect(address: str) -> Any:
    from distributed import Client

    try:
        if not address.strip():
            raise ValueError("an empty address")
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError:
        raise InputError(f"{address!r} is not a scheduler's address. Write it as tcp://HOST:PORT.") from None
    except OSError:
        raise InputError(f"{address}: No scheduler answers there. Check the address, and that it is running.") from None


def _check_workers(client: Any, address: str) -> None:
    """The same results need the same code, so refuse a cluster that has another release, or none."""

    def installed_version() -> str:  # a local function travels by value, and so runs where the package is missing
        try:
            import edgeplanner
        except ImportError:
            return "no edgeplanner"
        return f"edgeplanner {edgeplanner.__version__}"

    _require_worker(client, address, "The cluster has no workers")
    wanted = f"edgeplanner {__version__}"
    for worker, found in client.run(installed_version, on_error="ignore").items():
        if found != wanted:
            raise InputError(f"The worker {worker} has {found}. Install {wanted} on every worker.")


def _call(function: Callable[[Any], Any], pickled_item: bytes) -> Any:
    with _ONE_TASK_AT_A_TIME:
        return function(pickle.loads(pickled_item))
