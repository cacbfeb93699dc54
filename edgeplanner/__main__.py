"""The program's entry point."""

import gc
import os
import sys
import threading

from edgeplanner.cli import main
from edgeplanner.optimize.clock import LATE_THREAD
from edgeplanner.optimize.compiling import before_first_compile

_OBJECTS_BETWEEN_COLLECTIONS = 500_000


def run() -> None:
    before_first_compile(_say_compiling)
    solving = sys.argv[1:2] == ["solve"]
    if solving:
        # Most of a quick solve is imports, whose objects the collector would search in vain, on the way and at exit.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    code = main()
    if solving:
        gc.freeze()
    if any(thread.name == LATE_THREAD for thread in threading.enumerate()):
        # A normal exit would wait for HiGHS, past the time limit.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)


def _say_compiling(kept: bool) -> None:
    later = "Later runs skip this." if kept else "To do so only once, set NUMBA_CACHE_DIR to a folder you can write to."
    print(f"edgeplanner: compiling the solver, which takes up to a minute. {later}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    run()
