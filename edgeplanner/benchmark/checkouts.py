"""Time the same solve in another checkout of the project, such as an earlier release."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from edgeplanner.benchmark import probe
from edgeplanner.benchmark.runs import Request, Run
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_METHOD
from edgeplanner.files.case_folder import write_case_folder

THIS_CHECKOUT = Path(__file__).resolve().parents[2]


def checked_checkout(folder: str) -> Path:
    if getattr(sys, "frozen", False):
        raise InputError("--against: The standalone program cannot run another checkout. Run this from a clone.")
    if not (Path(folder) / "edgeplanner" / "__init__.py").is_file():
        raise InputError(f"--against {folder}: This is no checkout of edgeplanner. Name the folder that holds one.")
    return Path(folder).resolve()


def measure_in(checkout: Path, case: Case, request: Request) -> Run:
    """A checkout that cannot settle a plan proves the request's gap instead."""
    with TemporaryDirectory() as scratch:
        write_case_folder(case, Path(scratch) / "case")
        arguments = ["case", str(request.gap), str(request.time_limit), "settle" * request.settle]
        finished = subprocess.run(
            [sys.executable, "-P", probe.__file__, *arguments],
            cwd=scratch,
            env={**os.environ, "PYTHONPATH": str(checkout)},
            capture_output=True,
            text=True,
        )
    if finished.returncode:
        raise InputError(f"{checkout.name} could not solve it. {finished.stderr.strip().rpartition(chr(10))[2]}")
    return Run(DEFAULT_METHOD, **json.loads(finished.stdout.splitlines()[-1]))
