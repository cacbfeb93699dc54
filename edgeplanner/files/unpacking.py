"""A file's bytes, through gzip and zip where it has them, and never more of them than the limits allow."""

from __future__ import annotations

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from edgeplanner.domain.errors import InputError
from edgeplanner.files import limits

_GZIP_MARK, _ZIP_MARK = b"\x1f\x8b", b"PK\x03\x04"
_DAMAGED = "It is damaged or cut short. Save or download it again."


class _Gunzipped(io.RawIOBase):
    """Counts what it unpacks, because the size that a gzip file states cannot be trusted."""

    def __init__(self, packed: IO[bytes], path: Path, limit: int) -> None:
        self._content, self._path, self._limit = gzip.GzipFile(fileobj=packed), path, limit

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            size = self._content.readinto(buffer)
        except (gzip.BadGzipFile, zlib.error, EOFError):
            raise InputError(_DAMAGED, str(self._path)) from None
        if self._content.tell() > self._limit:
            raise limits.too_large("It unpacks to more than", self._limit, self._limit, self._path)
        return size


def unpacked(file: io.BufferedReader, path: Path, limit: int) -> IO[bytes]:
    """The content of an open file, whose own position then tells how much has been read."""
    return io.BufferedReader(_Gunzipped(file, path, limit), 1 << 16) if file.peek(2)[:2] == _GZIP_MARK else file


@contextmanager
def open_bytes(path: Path, limit: int) -> Iterator[IO[bytes]]:
    limits.check_file(path, limit)
    with path.open("rb") as file:
        yield unpacked(file, path, limit)


def read_bytes(path: Path) -> bytes:
    with open_bytes(path, limits.MAX_DOCUMENT_BYTES) as content:
        return content.read()


def is_archive(path: Path) -> bool:
    with open_bytes(path, limits.MAX_STREAMED_BYTES) as content:
        return content.read(4) == _ZIP_MARK


def plain_name(path: Path) -> Path:
    """The name that a file has when it is unpacked."""
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """A zip archive within the limits. `zipfile` never unpacks more than the sizes that are checked here."""
    content = io.BytesIO(read_bytes(path))
    try:
        with zipfile.ZipFile(content) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size > limits.MAX_UNPACKED_BYTES:
                raise limits.too_large("It unpacks to", size, limits.MAX_UNPACKED_BYTES, path)
            if any(member.flag_bits & 1 for member in archive.infolist()):
                raise InputError("It is protected by a password. Save a copy without one.", str(path))
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError):
        raise InputError(_DAMAGED, str(path)) from None
