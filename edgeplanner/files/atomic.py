"""Writing a file so that it is either wholly new or wholly as it was."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from edgeplanner.domain.errors import InputError

_NO_PERMISSION = "Close any program that has it open, or choose a place where you may write."
_FIXES = {
    errno.ENOSPC: "Free some space, or choose another disk.",
    errno.ENOENT: "Make its folder first, or choose another one.",
    errno.EACCES: _NO_PERMISSION,
    errno.EPERM: _NO_PERMISSION,
}


@contextmanager
def atomic_write(path: str | Path) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` once the block has ended well."""
    try:
        if is_stream(path):
            with Path(path).open("wb") as stream:
                yield stream
        else:
            with _replacing(Path(os.path.realpath(path))) as file:
                yield file
    except OSError as error:
        raise write_error(path, error) from error


def is_stream(path: str | Path) -> bool:
    """A pipe or a device such as /dev/stdout has no old content, and must not be replaced by a file."""
    try:
        return stat.S_IFMT(Path(path).stat().st_mode) not in (stat.S_IFREG, stat.S_IFDIR)
    except OSError:
        return False


def check_writable(path: str | Path) -> None:
    """Refuse a place that cannot be written, before a long wait for what is to go there. Changes nothing."""
    if not is_stream(path):
        with suppress(_TrialOverError), atomic_write(path):
            raise _TrialOverError


class _TrialOverError(Exception):
    pass


def write_together(contents: Mapping[Path, bytes]) -> None:
    """Replace several files, none of them before all are safely on the disk."""
    with ExitStack() as stack:
        for path, content in contents.items():
            file = stack.enter_context(atomic_write(path))
            file.write(content)
            _flush(file)


def write_error(path: str | Path, error: OSError) -> InputError:
    fix = _FIXES.get(error.errno or 0, "Choose another name or place.")
    return InputError(f"It could not be written ({error.strerror or error}). {fix}", str(path))


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            yield file
            _flush(file)
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _flush(file: BinaryIO) -> None:
    if not file.closed:
        file.flush()
        os.fsync(file.fileno())
