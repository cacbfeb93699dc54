"""From bytes to text: byte-order marks, UTF-16 and legacy code pages."""

from __future__ import annotations

import codecs
import io
import re
from pathlib import Path
from typing import IO, NamedTuple

from edgeplanner.domain.errors import InputError
from edgeplanner.files.code_pages import guess_code_page
from edgeplanner.files.limits import MAX_STREAMED_BYTES
from edgeplanner.files.unpacking import open_bytes, read_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0"
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]+)")
_FOREIGN_PHRASE = re.compile(rb"[^,;\t\r\n\"<>]{0,40}[\x80-\xff][^,;\t\r\n\"<>]*")
_CHUNK = 1 << 20
_SAMPLE_PHRASES = 300


class Encoding(NamedTuple):
    name: str
    note: str = ""  # set when the file does not say, and the name is a guess


def detect_encoding(path: Path, given: str | None = None) -> Encoding:
    """What the file marks, else what the user gave, else UTF-8 if the whole file is that, else a code page."""
    with open_bytes(path, MAX_STREAMED_BYTES) as file:
        return _detect(file, path, given)


def read_head(path: Path, size: int, encoding: str | None = None) -> str:
    """The start of a file, decoded well enough to tell its form."""
    with open_bytes(path, MAX_STREAMED_BYTES) as file:
        head = file.read(size)
    name = _marked_encoding(head[:4096], path) or (_known(encoding, path) if encoding else "utf-8")
    return head.decode(name, "replace").lstrip("\ufeff")


def _detect(file: IO[bytes], path: Path, given: str | None) -> Encoding:
    head = file.read(4096)
    if name := _marked_encoding(head, path) or (given and _known(given, path)):
        return Encoding(name)
    decoder = codecs.getincrementaldecoder("utf-8")()
    chunk = head + file.read(_CHUNK)
    try:
        decoder.decode(chunk)
        while more := file.read(_CHUNK):
            decoder.decode(chunk := more)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return _legacy_encoding(head, chunk, path)
    return Encoding("utf-8")


def read_text(path: Path, encoding: str | None = None) -> tuple[str, list[str]]:
    """The whole text of a file, and any note on how it was read."""
    return decode(read_bytes(path), path, encoding)


def decode(content: bytes, path: Path, encoding: str | None = None) -> tuple[str, list[str]]:
    """The same for bytes from the file at `path`, which may be an archive."""
    found = _detect(io.BytesIO(content), path, encoding)
    try:
        return content.decode(found.name).lstrip("\ufeff"), [found.note] if found.note else []
    except UnicodeError as error:
        raise decoding_error(path, found.name, error) from None


def decoding_error(path: Path, encoding: str, error: UnicodeError) -> InputError:
    problem = f"It is not valid {encoding.removesuffix('-sig')} text throughout"
    if not isinstance(error, UnicodeDecodeError):
        return InputError(f"{problem}. Save it again as UTF-8.", str(path))
    codec = error.encoding if error.encoding.startswith("utf") else encoding  # only the error knows the byte order
    near = error.object[max(error.start - 20, 0) : error.start + 20].decode(codec, "replace")
    return InputError(f"{problem}: see {near!r}. Retype that, and save it as UTF-8.", str(path))


def _marked_encoding(head: bytes, path: Path) -> str | None:
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if head.startswith(_OLD_OFFICE_FILE):
        problem = "This is an old .xls workbook, or one with a password. Save it as .xlsx or CSV, with no password."
        raise InputError(problem, str(path))
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    if even or odd or head.startswith(b"%PDF"):
        raise InputError("This is not a text file. Unpack it if it is packed, or export it as CSV or XLSX.", str(path))
    return None


def _declared(head: bytes, path: Path) -> str | None:
    match = _DECLARED.match(head)
    return _known(match[1].decode(), path) if match and not match[1].lower().startswith(b"utf") else None


def _known(name: str, path: Path) -> str:
    try:
        b"a".decode(name, "replace")
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding {name!r}. Name one such as utf-8 or cp1252.", str(path)) from None
    return name


def _legacy_encoding(head: bytes, chunk: bytes, path: Path) -> Encoding:
    if name := _declared(head, path):
        return Encoding(name)
    as_utf8 = chunk.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) >= 3 * broken > 0:
        at = as_utf8.index("\ufffd")
        problem = f"It mixes UTF-8 with another encoding, near {as_utf8[max(at - 20, 0) : at + 20]!r}."
        raise InputError(f"{problem} Retype that, and save it as UTF-8.", str(path))
    lines = b"\n".join(line for line in chunk.splitlines() if not line.isascii())
    phrases = list(dict.fromkeys(_FOREIGN_PHRASE.findall(lines)))[:_SAMPLE_PHRASES]
    name = guess_code_page(b"\n".join(phrases))
    if not name or not phrases:
        raise InputError("Its text encoding could not be recognised. Save it again as UTF-8.", str(path))
    example = phrases[0].decode(name, "replace").strip()[:40]
    note = f"{path.name} is not UTF-8 and was read as {name}, which gives {example!r}."
    return Encoding(name, f"{note} If that looks wrong, save it as UTF-8.")
