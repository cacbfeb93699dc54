"""How large an input file may be. Each limit is checked before the memory for it is taken."""

from __future__ import annotations

import stat
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from edgeplanner.domain.errors import InputError

MEGABYTE = 1_000_000
MAX_STREAMED_BYTES = 2_000 * MEGABYTE  # CSV and TSV, which are read row by row
MAX_DOCUMENT_BYTES = 200 * MEGABYTE  # everything that is parsed whole
MAX_UNPACKED_BYTES = 200 * MEGABYTE  # the contents of an XLSX or KMZ
MAX_LINE_CHARACTERS = 1_000_000
MAX_ROWS = 20_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 25_000_000  # of a table that is held whole, empty ones included
MAX_NESTING = 64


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
        raise _too_large("It is", status.st_size, limit, path)
    return status.st_size


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """A zip archive within the limits. `zipfile` never unpacks more than the sizes that are checked here."""
    check_file(path, MAX_DOCUMENT_BYTES)
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > MAX_UNPACKED_BYTES:
                raise _too_large("It unpacks to", unpacked, MAX_UNPACKED_BYTES, path)
            if any(member.flag_bits & 1 for member in archive.infolist()):
                raise InputError("It is protected by a password. Save a copy without one.", str(path))
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
        raise InputError("It is damaged or cut short. Save or download it again.", str(path)) from None


def is_archive(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"


def check_cells(path: Path, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        problem = f"With {columns:,} columns it passes the limit of {MAX_CELLS:,} cells. Remove some columns or rows."
        raise InputError(problem, str(path))


def nesting_error(path: Path) -> InputError:
    return InputError(f"It is nested more than {MAX_NESTING} levels deep. Export it as a flat list.", str(path))


def _too_large(subject: str, size: int, limit: int, path: Path) -> InputError:
    problem = f"{subject} {size / MEGABYTE:,.0f} MB, and the limit is {limit / MEGABYTE:,.0f} MB."
    return InputError(f"{problem} Split it, or export only the rows that you need.", str(path))
