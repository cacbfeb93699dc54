"""Run independent tasks on this machine's cores or on a Dask cluster, and yield the results as they finish."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from edgeplanner.domain.errors import InputError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

MAX_WORKERS = 256
# Each process holds its own solver, so a large machine is filled only when asked.
_MOST_BY_DEFAULT = 8


@dataclass(frozen=True)
class Executor:
    """Where tasks run: in up to `workers` local processes, or on the cluster at `scheduler`."""

    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.workers is not None and self.scheduler is not None:
            raise InputError("A cluster has its own workers. Give a number of workers or a scheduler, not both.")
        if self.workers is not None and (not isinstance(self.workers, int) or not 1 <= self.workers <= MAX_WORKERS):
            raise InputError(f"There cannot be {self.workers} workers. Enter a whole number from 1 to {MAX_WORKERS}.")

    def run(
        self,
        function: Callable[[Item], Outcome],
        items: Sequence[Item],
        *,
        prepare: Callable[[], object] | None = None,
        expected_seconds: float = 0.0,
    ) -> Generator[tuple[int, Outcome], None, None]:
        """Yield `(index, function(items[index]))` for each item, in any order. Closing the generator stops the work.

        `function` travels once to each worker, so bind large shared inputs to it with `functools.partial`. `prepare`
        loads what the tasks need before a process is given one. `expected_seconds` is a low guess at all the work on
        one core, and lets a long job start its workers without timing a task first. A task's error is raised here.
        """
        if self.scheduler is not None:
            from edgeplanner.analysis.executors.cluster import run_on_cluster

            return run_on_cluster(function, items, self.scheduler)
        from edgeplanner.analysis.executors.pool import run_on_pool

        return run_on_pool(function, items, self.workers or default_workers(), prepare, expected_seconds)


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_BY_DEFAULT)
