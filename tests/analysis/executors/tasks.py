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


def misbehave(caller, folder, how, number):
    """In a worker, task 0 leaves its process id in the folder and misbehaves. With "all die", every task does."""
    if os.getpid() != caller and (number == 0 or how == "all die"):
        (folder / str(os.getpid())).touch()
        if how == "raise":
            raise InputError("Not that one.", file="sites.csv", row=4)
        if how == "hang":
            time.sleep(600)
        if how == "all die" or len(list(folder.iterdir())) == 1:
            os._exit(9)
    return square_with_pid(number)


def square_alone(number):
    assert _running.acquire(blocking=False), "two tasks overlapped in one process"
    time.sleep(0.03)
    _running.release()
    return square_with_pid(number)


def hang_unless(caller):
    if os.getpid() != caller:
        time.sleep(600)
