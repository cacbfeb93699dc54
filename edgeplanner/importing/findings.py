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
_MOST_DETAILS = 20_000
_HEADINGS_SHOWN = 30
_QUOTED = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_VALUES = [
    (re.compile(pattern), general)
    for pattern, general in (
        (rf"^{_QUOTED} and {_QUOTED}", "The two cells"),
        (rf"^{_QUOTED}", "The cell"),
        (rf"(?<= ){_QUOTED}", "of that name"),
        (r"^\S+ could mean .*", "The number could be read with either decimal mark. Say which it has (--decimal)."),
        (r"^The row has \d+ cells and", "The row has more cells than the header:"),
        (r"(cannot be|, not) -?[\d.,]*\d(?:e[+-]\d+)?", r"\1 that"),
        (r"repeats row \d+", "repeats an earlier row"),
    )
]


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
    return re.sub(r" \(--[a-z](?:[^()]|\([^()]*\))*\)", "", message)


def some_of(items: Iterable[object], shown: int = 5) -> str:
    listed = list(items)
    more = f" and {len(listed) - shown:,} more" if len(listed) > shown else ""
    return ", ".join(map(str, listed[:shown])) + more


@dataclass(frozen=True)
class Reading:
    """What became of one table of a file: a sheet, a list, or the whole of a plain file."""

    file: str
    table: str  # empty if the file has only one
    read_as: str  # "sites", "delays", "nodes", "edges" or "demand"; empty if the table was not used
    columns: dict[str, str] = field(default_factory=dict)  # the heading that each field came from
    unused: tuple[str, ...] = ()
    delays_from: tuple[str, ...] = ()
    spikes_from: tuple[str, ...] = ()
    remark: str = ""  # how it is laid out, or why it was not used
    header: tuple[str, ...] = ()
    is_minor: bool = False  # unused, and nothing in it suggests that it should have been

    @property
    def title(self) -> str:
        return f"{Path(self.file).name}, {self.table}" if self.table else Path(self.file).name

    @property
    def lines(self) -> list[str]:
        if not self.read_as:
            return [f"{self.title} was not used: {self.remark}."]
        fields = ", ".join(f"{name}={heading}" for name, heading in self.columns.items())
        fields = f"Columns: {fields}" * bool(fields)
        lines = [f"{self.title} gave the {self.read_as}{f', {self.remark}' * bool(self.remark)}. {fields}".strip()]
        if self.delays_from:
            spikes = f"Spikes come from {some_of(self.spikes_from)}" if self.spikes_from else "Nothing gives spikes"
            lines.append(f"Delays come from {some_of(self.delays_from)}. {spikes}.")
        if self.unused:
            kept = ", but kept with the sites" * (self.read_as == "sites")
            lines.append(f"Not used{kept}: {some_of(self.unused, _HEADINGS_SHOWN)}.")
        return lines


@dataclass
class Findings:
    """Rows are kept by file and cause, so that a million of them stay small."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # notes that the user should check
    skipped: dict[tuple[str, str], array[int]] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)
    details: dict[tuple[str, str, int], str] = field(default_factory=dict)  # a row's own words, by file, cause and row

    def skip(self, file: str, rows: Iterable[int], reason: str) -> None:
        self.skipped.setdefault((file, reason), array("q")).extend(rows)

    def skip_one(self, file: str, row: int, cause: str, detail: str) -> None:
        """`cause` is the same for all rows of a kind, and `detail` names this row's value."""
        self.skip(file, [row], cause)
        if detail != cause and len(self.details) < _MOST_DETAILS:
            self.details[file, cause, row] = detail

    def skip_error(self, error: InputError) -> None:
        column = f"Column {error.column}: " if error.column else ""
        self.skip_one(error.file or "", error.row or 0, column + _cause(error.problem), column + error.problem)

    def add(self, other: Findings) -> None:
        self.notes += other.notes
        self.warnings += other.warnings
        self.readings += other.readings
        self.details |= other.details
        for (file, reason), rows in other.skipped.items():
            self.skip(file, rows, reason)

    @property
    def skipped_count(self) -> int:
        return sum(map(len, self.skipped.values()))

    def skipped_rows(self) -> Iterator[tuple[str, int, str]]:
        for (file, reason), rows in self.skipped.items():
            name = Path(file).name
            yield from ((name, row, self.details.get((file, reason, row), reason)) for row in rows)

    def causes(self) -> Iterator[tuple[str, str, array[int]]]:
        """Each file, cause and its rows. A cause with only one row is told in that row's own words."""
        for (file, reason), rows in self.skipped.items():
            yield file, self.details.get((file, reason, rows[0]), reason) if len(rows) == 1 else reason, rows

    @property
    def accounts(self) -> list[Reading]:
        """The readings, less "not used" for a table that gave something when its file was read for another purpose."""
        used = {(Path(reading.file), reading.table) for reading in self.readings if reading.read_as}
        unused: dict[tuple[Path, str], Reading] = {}
        for reading in (reading for reading in self.readings if not reading.read_as):
            key = Path(reading.file), reading.table
            if key not in unused or "(--" in unused[key].remark:  # advice that has been followed is out of date
                unused[key] = reading
        traces = {
            (reading.header, *reading.columns.values()): reading
            for reading in reversed(self.readings)
            if reading.read_as == "demand"
        }
        others = [reading for reading in self.readings if reading.read_as not in ("", "demand")]
        # Traces come by the hundred, so the first of each form stands for the rest.
        return [
            *others,
            *reversed(traces.values()),
            *(reading for key, reading in unused.items() if key not in used),
        ]

    @property
    def to_check(self) -> list[str]:
        """The warnings, and each table that gave nothing and might have."""
        unused = [reading for reading in self.accounts if not reading.read_as and not reading.is_minor]
        return [*self.warnings, *(reading.lines[0] for reading in unused)]


def _cause(problem: str) -> str:
    """A problem without the values that differ from row to row."""
    for pattern, general in _VALUES:
        problem = pattern.sub(general, problem)
    return problem
