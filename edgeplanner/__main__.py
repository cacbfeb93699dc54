"""The program's entry point."""

import os
import sys
import threading

from edgeplanner.cli import main
from edgeplanner.optimize.clock import LATE_THREAD


def run() -> None:
    code = main()
    if any(thread.name == LATE_THREAD for thread in threading.enumerate()):
        # A normal exit would wait for HiGHS, past the time limit.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)


if __name__ == "__main__":
    run()
