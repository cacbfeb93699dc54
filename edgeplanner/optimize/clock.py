"""Elapsed time against an optional limit."""

from __future__ import annotations

import math
import time

# The name of a thread in which HiGHS may still be running after its solve has returned.
LATE_THREAD = "HiGHS under a time limit"


class OutOfTime(Exception):
    """Unwinds a solve at its time limit. The best plan and bound are kept elsewhere."""


class Clock:
    def __init__(self, time_limit: float | None = None) -> None:
        self._started = time.perf_counter()
        self._limit = math.inf if time_limit is None else time_limit

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        return max(0.0, self._limit - self.elapsed)

    def check(self) -> None:
        if self.remaining == 0:
            raise OutOfTime
