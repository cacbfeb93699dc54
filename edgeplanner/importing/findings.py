"""What an import tells the user: how far it is, what it assumed, and each row that it left out."""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeVar

from edgeplanner.domain.errors import InputError

Item = TypeVar("Item")

SKIPPED_HEADER = ("file", "row", "reason")
_REPORT_EVERY = 4096


class ImportProgress(NamedTuple):
    stage: str
    fraction: float | None = None


# To cancel an import, raise from this.
OnProgress = Callable[[ImportProgress], None]


def reading(path: Path, on_progress: OnProgress) -> Callable[[float], None]:
    """Announce that a file is being read, and return the callback for how much of it is done."""
    return begin(f"Reading {path.name}", on_progress)


def begin(stage: str, on_progress: OnProgress) -> Callable[[float], None]:
    on_progress(ImportProgress(stage))
    return lambda fraction: on_progress(ImportProgress(stage, fraction))


def with_progress(items: Iterable[Item], total: int, stage: str, on_progress: OnProgress) -> Iterator[Item]:
    for done, item in enumerate(items):
        if not done % _REPORT_EVERY:
            on_progress(ImportProgress(stage, done / total))
        yield item


def without_flags(message: str) -> str:
    """Messages name the command line's flag in brackets, which means nothing in the window."""
    return re.sub(r" \(--[a-z][^()]*\)", "", message)


def some_of(items: Iterable[object], shown: int = 5) -> str:
    listed = list(items)
    more = f" and {len(listed) - shown:,} more" if len(listed) > shown else ""
    return ", ".join(map(str, listed[:shown])) + more


@dataclass
class Findings:
    """Rows are kept by file and reason, so that a million of them stay small."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # notes that the user should check
    skipped: dict[tuple[str, str], array[int]] = field(default_factory=dict)

    def skip(self, file: str, rows: Iterable[int], reason: str) -> None:
        self.skipped.setdefault((file, reason), array("q")).extend(rows)

    def skip_error(self, error: InputError) -> None:
        reason = f"Column {error.column}: {error.problem}" if error.column else error.problem
        self.skip(error.file or "", [error.row or 0], reason)

    def add(self, other: Findings) -> None:
        self.notes += other.notes
        self.warnings += other.warnings
        for (file, reason), rows in other.skipped.items():
            self.skip(file, rows, reason)

    @property
    def skipped_count(self) -> int:
        return sum(map(len, self.skipped.values()))

    def skipped_rows(self) -> Iterator[tuple[str, int, str]]:
        for (file, reason), rows in self.skipped.items():
            name = Path(file).name
            yield from ((name, row, reason) for row in rows)
