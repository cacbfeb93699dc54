import os
import subprocess
import sys
import time

import psutil
import pytest

from edgeplanner.gui.state.task_runner import TaskRunner

HERE = "tests.jobs.sample_jobs"


@pytest.fixture
def runner():
    runner = TaskRunner(patience=2)
    yield runner
    runner.shutdown()


def outcome(qtbot, signal, start, *arguments):
    with qtbot.waitSignal(signal, timeout=30_000) as blocker:
        start(*arguments)
    return blocker.args[0] if blocker.args else None


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_reports_arrive_in_order_and_errors_leave_the_process_warm(qtbot, runner):
    reports = []
    runner.reported.connect(reports.append)
    assert outcome(qtbot, runner.finished, runner.start, f"{HERE}:count", 3) == {"counted": (3,)}
    assert reports == [0, 1, 2]
    pid = runner.process_id
    assert outcome(qtbot, runner.failed, runner.start, f"{HERE}:refuse") == "sites.csv, row 2: Enter a number."
    assert "TypeError" in outcome(qtbot, runner.failed, runner.start, f"{HERE}:count", "three")
    assert runner.process_id == pid != os.getpid()
    assert not runner.running


def test_a_replaced_task_is_never_heard_again_and_its_process_is_reused(qtbot, runner):
    pid = outcome(qtbot, runner.reported, runner.start, f"{HERE}:chatter")
    time.sleep(0.1)  # lets reports queue up behind the replacement
    reports = []
    runner.reported.connect(reports.append)
    outcome(qtbot, runner.finished, runner.start, f"{HERE}:count", 1)
    assert reports == [0]
    assert runner.process_id == pid


def test_cancel_kills_a_deaf_task_with_its_descendants(qtbot, runner):
    family = outcome(qtbot, runner.reported, runner.start, f"{HERE}:hang_with_a_child")
    outcome(qtbot, runner.cancelled, runner.cancel)
    qtbot.waitUntil(lambda: all(map(gone, family)))


def test_the_death_of_the_process_is_reported_and_the_next_task_runs(qtbot, runner):
    pid, grandchild = outcome(qtbot, runner.reported, runner.start, f"{HERE}:hang_with_a_child")
    assert "worker process" in outcome(qtbot, runner.failed, psutil.Process(pid).kill)
    if sys.platform != "win32":
        qtbot.waitUntil(lambda: gone(grandchild))
    assert outcome(qtbot, runner.finished, runner.start, f"{HERE}:count", 0) == {"counted": (0,)}


def test_arguments_that_cannot_be_sent_fail_the_task(qtbot, runner):
    assert "could not be started" in outcome(qtbot, runner.failed, runner.start, f"{HERE}:count", lambda: 1)


def test_no_process_outlives_a_killed_owner(qtbot, request):
    command = [sys.executable, "-c", f"from {HERE} import own_a_job; own_a_job()"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=request.config.rootpath) as owner:
        family = [int(pid) for pid in owner.stdout.readline().split()]
        owner.kill()
    assert len(family) == 2
    qtbot.waitUntil(lambda: all(map(gone, family)))
