import socket
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import pytest

from edgeplanner.analysis.executors import Executor, cluster
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.analysis.sweep import sweep
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.generator import generate_case
from tests.analysis.executors.tasks import square_alone

distributed = pytest.importorskip("distributed")


@pytest.fixture
def scheduler():
    """A scheduler on the loopback interface, with no dashboard and no workers yet."""
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "protocol": "tcp"}
    with distributed.LocalCluster(
        n_workers=0, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options
    ) as local:
        yield local


@pytest.fixture
def workers(scheduler, tmp_path):
    """Two worker processes by their ids. Each has two threads, as `dask worker` has by default on two cores."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address, "--host", "127.0.0.1"]
    command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--no-nanny", "--nthreads", "2"]
    command += ["--local-directory", str(tmp_path)]
    with ExitStack() as stack:
        started = {}
        for _ in range(2):
            process = stack.enter_context(
                subprocess.Popen(command, cwd=Path(__file__).parents[3], stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            started[process.pid] = process
        with distributed.Client(scheduler, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield started


def test_a_cluster_gives_the_same_results_with_a_worker_killed_on_the_way(scheduler, workers, monkeypatch):
    executor = Executor(scheduler=scheduler.scheduler_address)
    results = dict(executor.run(square_alone, range(12)))
    assert [results[number][0] for number in range(12)] == [number * number for number in range(12)]
    assert {pid for _, pid in results.values()} == set(workers)

    victim, held_tasks = next(iter(workers.values())), []

    def kill_a_worker(so_far):
        if not held_tasks:
            held_tasks.append([bool(state.processing) for state in scheduler.scheduler.workers.values()])
            victim.kill()

    vary, stress = {"budget": range(8), "impact_step": [0.4, 0.9]}, StressOptions(scenarios=20)
    run = partial(sweep, generate_case(4, 3), vary, ["fast", "rand"], stress=stress)
    assert run(executor=executor, on_progress=kill_a_worker) == run(executor=Executor(workers=1))
    assert held_tasks == [[True, True]]

    monkeypatch.setattr(cluster, "__version__", "99.0")
    with pytest.raises(InputError, match=r"Install edgeplanner 99\.0 on every worker"):
        list(executor.run(square_alone, [1]))

    monkeypatch.undo()
    run = executor.run(square_alone, range(200))
    next(run)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    for worker in workers.values():
        worker.kill()
    with pytest.raises(InputError, match="last worker has gone"):
        list(run)


def test_a_cluster_with_no_workers_says_so(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with pytest.raises(InputError, match="has no workers"):
        list(Executor(scheduler=scheduler.scheduler_address).run(abs, [1]))


def test_a_silent_address_says_so(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as held:  # bound by this test and not listening, so nothing else can be there
        held.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No scheduler answers"):
            list(Executor(scheduler=f"tcp://127.0.0.1:{held.getsockname()[1]}").run(abs, [1]))


@pytest.mark.parametrize("address", ["", "nonsense://127.0.0.1"])
def test_a_malformed_address_says_how_to_write_one(address):
    with pytest.raises(InputError, match="tcp://HOST:PORT"):
        list(Executor(scheduler=address).run(abs, [1]))


def test_a_missing_extra_names_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\.\[cluster\]"):
        list(Executor(scheduler="").run(abs, [1]))
