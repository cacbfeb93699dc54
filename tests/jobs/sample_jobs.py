"""Jobs for the tests to run in a child process."""

import os
import subprocess
import sys
import time

from edgeplanner.domain.errors import InputError
from edgeplanner.jobs.worker import Job, Worker


def count(limit, report):
    for number in range(limit):
        report(number)
    return {"counted": (limit,)}


def refuse(report):
    raise InputError("Enter a number.", "sites.csv", 2)


def chatter(report):
    while True:
        report(os.getpid())
        time.sleep(0.01)


def hang_with_a_child(report):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
    report((os.getpid(), child.pid))
    time.sleep(60)


def own_a_job():
    worker = Worker(lambda job, message: print(*message.value, flush=True), None, 0)
    worker.want(Job(hang_with_a_child, ()))
    time.sleep(60)
