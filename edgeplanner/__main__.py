"""The program's entry point."""

import os
import sys
import threading

from edgeplanner.cli import main
from edgeplanner.optimize.clock import LATE_THREAD
from edgeplanner.optimize.compiling import before_first_compile


def run() -> None:
    before_first_compile(_say_compiling)
    code = main()
    if any(thread.name == LATE_THREAD for thread in threading.enumerate()):
        # A normal exit would wait for HiGHS, past the time limit.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)


def _say_compiling(kept: bool) -> None:
    later = "Later runs skip this." if kept else "To do so only once, set NUMBA_CACHE_DIR to a folder you can write to."
    print(f"edgeplanner: compiling the solver, which takes some seconds. {later}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    run()
