"""Keeps the last few files that were read, so that a changed filter or role does not read a long file again."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Generic, TypeVar

from edgeplanner.files.limits import MAX_STREAMED_BYTES, check_file
from edgeplanner.importing.findings import OnProgress
from edgeplanner.importing.sources import Source

Content = TypeVar("Content")
Reader = Callable[[Source, OnProgress], Content]


class Memory(Generic[Content]):
    """Callers share what is read, and must not change it."""

    def __init__(self, files_kept: int) -> None:
        self._files_kept = files_kept
        self._kept: dict[Hashable, tuple[object, Content]] = {}

    def recall(self, source: Source, read: Callable[[], Content], depends_on: object = None) -> Content:
        size = check_file(source.path, MAX_STREAMED_BYTES)
        name, state = (source.path.resolve(), source.sheet), (source, size, source.path.stat().st_mtime_ns, depends_on)
        if name not in self._kept or self._kept[name][0] != state:
            self._kept.pop(name, None)
            if len(self._kept) == self._files_kept:
                del self._kept[next(iter(self._kept))]
            self._kept[name] = state, read()
        return self._kept[name][1]


def remembered(files_kept: int) -> Callable[[Reader[Content]], Reader[Content]]:
    def decorate(read: Reader[Content]) -> Reader[Content]:
        memory: Memory[Content] = Memory(files_kept)

        @wraps(read)
        def recall(source: Source, on_progress: OnProgress) -> Content:
            return memory.recall(source, lambda: read(source, on_progress))

        return recall

    return decorate
