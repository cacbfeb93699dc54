"""How large an input file may be. Each limit is checked before the memory for it is taken."""

from __future__ import annotations

import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from edgeplanner.domain.errors import InputError

MEGABYTE = 1_000_000
MAX_STREAMED_BYTES = 2_000 * MEGABYTE  # CSV and TSV, which are read row by row. Limits hold after gzip too
MAX_DOCUMENT_BYTES = 200 * MEGABYTE  # everything that is parsed whole
MAX_UNPACKED_BYTES = 200 * MEGABYTE  # the contents of an XLSX or KMZ
MAX_LINE_CHARACTERS = 1_000_000
MAX_ROWS = 20_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 25_000_000  # of a table that is held whole, empty ones included
MAX_NESTING = 64
MAX_TABLES = 2_000  # sheets, lists and blocks in one file


@contextmanager
def reading(path: str | Path) -> Iterator[None]:
    """Turns the system's refusal into an InputError. Even `Path.exists` raises inside a folder that is closed to us."""
    try:
        yield
    except FileNotFoundError:
        raise InputError("There is no such file. Check its name and folder.", str(path)) from None
    except OSError as error:
        problem = f"It could not be read ({error.strerror}). Check its permissions, and close any program that has it."
        raise InputError(problem, str(path)) from None


def check_file(path: Path, limit: int) -> int:
    """The size of a file that can be read and is within the limit."""
    with reading(path):
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError("This is a folder or a device. Choose a file.", str(path))
        path.open("rb").close()
    if status.st_size > limit:
        raise too_large("It is", status.st_size, limit, path)
    return status.st_size


def check_cells(path: str | Path, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        problem = f"With {columns:,} columns it passes the limit of {MAX_CELLS:,} cells. Remove some columns or rows."
        raise InputError(problem, str(path))


def nesting_error(path: Path) -> InputError:
    return InputError(f"It is nested more than {MAX_NESTING} levels deep. Export it as a flat list.", str(path))


def too_large(subject: str, size: int, limit: int, path: Path) -> InputError:
    problem = f"{subject} {size / MEGABYTE:,.0f} MB, and the limit is {limit / MEGABYTE:,.0f} MB."
    return InputError(f"{problem} Split it, or export only the rows that you need.", str(path))
