import math
import multiprocessing
import os
import subprocess
import sys
import time
from functools import partial
from itertools import islice
from pathlib import Path

import psutil
import pytest

from edgeplanner.analysis.executors import Executor, pool
from edgeplanner.domain.errors import InputError
from tests.analysis.executors.tasks import hang_unless, misbehave, square_with_pid, wait_for

SQUARES = [(number, number * number) for number in range(12)]


def shared_run(folder, how):
    task = partial(misbehave, os.getpid(), folder, how)
    return Executor(workers=2).run(task, range(12), expected_seconds=math.inf)


def squares(results):
    return sorted((index, square) for index, (square, _) in results)


def pool_workers():
    return [child for child in multiprocessing.active_children() if child.name == "edgeplanner worker"]


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_small_job_starts_no_process():
    results = []
    for result in Executor(workers=4).run(square_with_pid, range(12)):
        assert not pool_workers()
        results.append(result)
    assert squares(results) == SQUARES


def test_no_items_give_no_results():
    assert list(Executor().run(square_with_pid, [], expected_seconds=math.inf)) == []


def test_workers_start_once_the_tasks_prove_slow_and_are_never_waited_for(monkeypatch):
    monkeypatch.setattr(pool, "_WORTH_STARTING_SECONDS", 0.02)
    never_ready = partial(hang_unless, os.getpid())
    counts = [len(pool_workers()) for _ in Executor(workers=3).run(time.sleep, [0.01] * 6, prepare=never_ready)]
    assert (counts[0], counts[-1]) == (0, 3)
    assert not pool_workers()


@pytest.mark.parametrize("how", ["one dies", "all die"])
def test_the_task_of_a_dead_worker_is_done_again(tmp_path, how):
    assert squares(shared_run(tmp_path, how)) == SQUARES
    assert any(tmp_path.iterdir())
    assert not pool_workers()


def test_a_workers_error_reaches_the_caller_whole(tmp_path):
    with pytest.raises(InputError, match=r"sites\.csv, row 4: Not that one"):
        list(shared_run(tmp_path, "raise"))
    assert not pool_workers()


def test_a_slow_task_holds_back_no_other_and_closing_the_run_ends_it(tmp_path):
    run = shared_run(tmp_path, "hang")
    assert squares(islice(run, 11)) == SQUARES[1:]
    assert len(pool_workers()) == 2
    run.close()
    assert not pool_workers()


def test_workers_die_with_a_killed_parent_and_never_run_its_script_again(tmp_path):
    (marks := tmp_path / "marks").mkdir()
    script = tmp_path / "unguarded.py"
    script.write_text(
        "import functools, os, pathlib\n"
        "from edgeplanner.analysis.executors import Executor\n"
        "from tests.analysis.executors.tasks import misbehave\n"
        "print('started', flush=True)\n"
        "task = functools.partial(misbehave, os.getpid(), pathlib.Path('marks'), 'hang')\n"
        "list(Executor(2).run(task, range(4), expected_seconds=99))\n"
    )
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[3])}
    with subprocess.Popen([sys.executable, script], cwd=tmp_path, env=environment, stdout=subprocess.PIPE) as parent:
        try:
            wait_for(lambda: any(marks.iterdir()))
        finally:
            parent.kill()
        wait_for(lambda: is_gone(int(next(marks.iterdir()).name)))
        assert parent.stdout.read().split() == [b"started"]


@pytest.mark.parametrize(
    "options", [{"workers": 0}, {"workers": 1.5}, {"workers": 2, "scheduler": "tcp://127.0.0.1:1"}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match="workers"):
        Executor(**options)
