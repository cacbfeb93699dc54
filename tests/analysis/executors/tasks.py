"""Tasks for the executor tests, in a module that a worker can import quickly."""

import os
import threading
import time

from edgeplanner.domain.errors import InputError

_running = threading.Lock()


def square_with_pid(number):
    return number * number, os.getpid()


def wait_for(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.01)


def share_with_worker(caller, folder, in_worker, number):
    """The caller holds its task until a worker has taken one, so that both surely take part."""
    if os.getpid() == caller:
        wait_for(lambda: any(folder.iterdir()))
    else:
        (folder / str(os.getpid())).touch()
        if in_worker == "die":
            os._exit(9)
        if in_worker == "raise":
            raise InputError("Not that one.", file="sites.csv", row=4)
        if in_worker == "hang":
            time.sleep(600)
    return square_with_pid(number)


def square_alone(number):
    assert _running.acquire(blocking=False), "two tasks overlapped in one process"
    time.sleep(0.03)
    _running.release()
    return square_with_pid(number)


def hang_unless(caller):
    if os.getpid() != caller:
        time.sleep(600)
