"""Keeps the last few files that were read, so that a changed filter or role does not read a long file again."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from edgeplanner.files.limits import MAX_STREAMED_BYTES, check_file
from edgeplanner.importing.findings import OnProgress
from edgeplanner.importing.options import Source

Content = TypeVar("Content")
Reader = Callable[[Source, OnProgress], Content]


def remembered(files_kept: int) -> Callable[[Reader[Content]], Reader[Content]]:
    """Callers share what is read, and must not change it."""

    def decorate(read: Reader[Content]) -> Reader[Content]:
        kept: dict[str, tuple[object, Content]] = {}

        @wraps(read)
        def recall(source: Source, on_progress: OnProgress) -> Content:
            size = check_file(source.path, MAX_STREAMED_BYTES)
            name, state = str(source.path.resolve()), (source, size, source.path.stat().st_mtime_ns)
            if name not in kept or kept[name][0] != state:
                kept.pop(name, None)
                if len(kept) == files_kept:
                    del kept[next(iter(kept))]
                kept[name] = state, read(source, on_progress)
            return kept[name][1]

        return recall

    return decorate
