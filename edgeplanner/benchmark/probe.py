"""Time one solve. As a program, this times whichever edgeplanner is first on the path, so it keeps to the public API
of the first release:

    python probe.py CASE_FOLDER GAP TIME_LIMIT [settle]
"""

from __future__ import annotations

import inspect
import json
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from statistics import median
from typing import Any, TypeVar

# A quick solve is repeated for about this long, and its median time is taken.
_REPEAT_SECONDS = 1.0
_MOST_REPEATS = 5

Outcome = TypeVar("Outcome")


def timed(solve: Callable[[], Outcome]) -> tuple[Outcome, float]:
    times: list[float] = []
    while True:
        started = time.perf_counter()
        result = solve()
        times.append(time.perf_counter() - started)
        if sum(times) > _REPEAT_SECONDS or len(times) == _MOST_REPEATS:
            return result, median(times)


def peak_megabytes() -> float:
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 2**20
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def _main(folder: str, gap: str, time_limit: str, settle: str = "") -> None:
    import edgeplanner
    from edgeplanner.optimize import warm_up

    options: dict[str, Any] = {"gap": float(gap), "time_limit": float(time_limit)}
    if settle and "settle" in inspect.signature(edgeplanner.solve).parameters:
        options["settle"] = True
    warm_up()
    case = edgeplanner.load_case(folder)
    result, seconds = timed(lambda: edgeplanner.solve(replace(case), **options))
    answer = {"status": result.status, "cost": result.cost, "bound": result.lower_bound, "gap": result.gap}
    print(json.dumps({**answer, "seconds": seconds, "peak_megabytes": peak_megabytes()}))


if __name__ == "__main__":
    _main(*sys.argv[1:])
