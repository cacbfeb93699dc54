"""Every table of delays in a file, read and put together. Labels are matched to sites later, by `samples`."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.errors import InputError
from edgeplanner.importing.columns import is_known_heading
from edgeplanner.importing.findings import Findings, OnProgress, Reading, some_of, without_flags
from edgeplanner.importing.headings import OTHER_QUANTITIES, Meaning, is_ratio, meaning_of, words_of
from edgeplanner.importing.identity import KnownSites
from edgeplanner.importing.readers.any_table import (
    FIRST_TABLE,
    is_wanted,
    named_apart,
    no_such_table,
    tables_of,
    unused_table,
    why_unwanted,
)
from edgeplanner.importing.readers.layouts import CHOOSE_ENDS, Layout, find_layout
from edgeplanner.importing.readers.survey import NoDelays
from edgeplanner.importing.readers.time_cells import Entries, TableReader
from edgeplanner.importing.readers.time_columns import SPREAD_FIELDS, TIME_FIELDS, preference, without_idle
from edgeplanner.importing.sources import DELAY_FIELDS, Source

_SIGMAS = 2  # a time two standard deviations above the mean is about its 95th to 98th percentile
_SPREAD_WORDS = {"jitter": " on top of the delay", "stddev": ", doubled, on top of the delay"}
_TITLED_FIELDS = (*TIME_FIELDS, "deviation", "jitter", "stddev", "loss")


class Part(NamedTuple):
    """The measurements of one table: row, source, target, delay, low, high, has_range, lost, seconds and load."""

    file: str
    entries: Entries
    is_matrix: bool


class Measurements(NamedTuple):
    labels: list[str]  # what `source` and `target` index
    parts: list[Part]
    is_round_trip: bool
    has_percentiles: bool  # another percentile might choose other columns
    findings: Findings


@dataclass(eq=False)
class _Read:
    layout: Layout
    reader: TableReader
    entries: Entries
    title: str
    meaning: Meaning  # of a table whose title alone says what it holds. Empty if it does not say

    @property
    def field(self) -> str:
        return self.meaning.field


def read_measurements(source: Source, known: KnownSites, percentile: float, on_progress: OnProgress) -> Measurements:
    labels: dict[str, int] = defaultdict(count().__next__)
    outcomes: list[_Read | Reading] = []
    errors: list[InputError] = []
    titles: dict[str, str] = {}
    for table in tables_of(source, lambda cell: is_known_heading(cell) and not known.knows(cell), on_progress):
        if not is_wanted(table, source):
            outcomes.append(unused_table(table, why_unwanted(source)))
            continue
        # A title holds for the tables below it, until there is another.
        table.title = titles[table.sheet] = table.title or titles.get(table.sheet, "") * bool(table.header_row)
        try:
            outcomes.append(_read_table(find_layout(table, source, known, percentile), source, known, labels))
        except NoDelays as error:
            errors.append(error)
            why = without_flags(error.problem).partition(". ")[0].rstrip(".")
            outcomes.append(unused_table(table, why[0].lower() + why[1:], CHOOSE_ENDS not in error.problem))
    read = [outcome for outcome in outcomes if isinstance(outcome, _Read)]
    if not read:
        if not errors:
            raise no_such_table(source, (one.table for one in outcomes if isinstance(one, Reading)), "--delay-sheet")
        # A table that names no sites at all is the least likely to be the one that was meant.
        raise min(errors, key=lambda error: CHOOSE_ENDS in error.problem)
    return _assemble(list(labels), outcomes, read, percentile)


def _read_table(layout: Layout, source: Source, known: KnownSites, labels: dict[str, int]) -> _Read:
    title, meaning = _title_of(layout)
    if meaning.field == "other" and not source.sheet:
        fix = f"To read it all the same, choose it (--delay-sheet '{layout.table.name or FIRST_TABLE}')."
        raise NoDelays(f"It holds {title}, and no delays. {fix}", layout.table.file)
    reader = TableReader(layout, source, known, labels, is_share=meaning.field == "loss")
    return _Read(layout, reader, reader.read(), title, meaning)


def _title_of(layout: Layout) -> tuple[str, Meaning]:
    table = layout.table
    corner = [table.header_cells[at] for at in layout.columns.get("source", ()) if at < len(table.header_cells)]
    titles = (*(corner if layout.kind != "pairs" else ()), table.title, table.sheet or table.name.rpartition(".")[2])
    for title in titles if layout.is_bare else ():
        meaning = meaning_of(title)
        if meaning.field in _TITLED_FIELDS and meaning != Meaning("delay", 0):
            return title, meaning
        rest = [word for word in words_of(title) if word not in OTHER_QUANTITIES]
        if len(rest) < len(words_of(title)) and meaning_of(" ".join(rest)).rank <= 1:
            return title, Meaning("other")
    return "", Meaning("")


def _assemble(labels: list[str], outcomes: list[_Read | Reading], read: list[_Read], percentile: float) -> Measurements:
    """Tables of delays are pooled. A table of their minimum, worst, jitter or loss is laid over them, pair by pair."""
    by_field: dict[str, list[_Read]] = defaultdict(list)
    for one in read:
        by_field[one.field if one.field in _TITLED_FIELDS else "delay"].append(one)
    base = next((by_field.pop(name) for name in ("delay", "min", "max") if name in by_field), None)
    if base is None:
        raise InputError(f"It holds {some_of(one.title for one in read)}, and no delays.", read[0].reader.file)
    best = {name: max(group, key=lambda one: preference(one.meaning, percentile)) for name, group in by_field.items()}
    wanted = without_idle({"delay": [], **{name: [] for name in best}})
    overlays = [one for name in best if name in wanted for one in by_field[name] if one.meaning == best[name].meaning]
    findings, parts = Findings(), []
    for one in base:
        entries = _laid_over(one.entries, overlays, len(labels))
        parts.append(Part(one.reader.file, _finished(entries), one.layout.kind == "a matrix"))
    for one in (*base, *overlays):
        findings.notes += [note for note in one.layout.table.notes if note not in findings.notes]
        findings.warnings += [*one.layout.table.cautions, *one.layout.warnings]
        findings.add(one.reader.findings)
    readings = [
        outcome if isinstance(outcome, Reading)
        else _reading(outcome, outcome in overlays, overlays) if outcome in base or outcome in overlays
        else unused_table(outcome.layout.table, "another table gives the spikes")
        for outcome in outcomes
    ]  # fmt: skip
    findings.readings = named_apart(readings)
    if len(base) > 1 and len({one.layout.table.sheet or one.layout.table.name for one in base}) > 1:
        names = some_of(reading.table for reading, one in zip(findings.readings, outcomes, strict=True) if one in base)
        findings.warnings.append(
            f"The delays in {Path(base[0].layout.table.file).name} were pooled from {names}. "
            "If not all hold delays, choose one (--delay-sheet)."
        )
    has_percentiles = any(one.layout.has_percentiles for one in read) or len(by_field.get("max", ())) > 1
    return Measurements(labels, parts, base[0].layout.table.is_round_trip, has_percentiles, findings)


def _laid_over(entries: Entries, overlays: list[_Read], label_count: int) -> Entries:
    entries = dict(entries)
    for overlay in overlays:
        own, other = (
            one["source"].astype(np.int64) * label_count + one["target"] for one in (entries, overlay.entries)
        )
        if "seconds" in entries and "seconds" in overlay.entries:
            keys = np.stack([np.r_[own, other], np.r_[entries["seconds"], overlay.entries["seconds"]]], axis=1)
            own, other = np.split(np.unique(keys, axis=0, return_inverse=True)[1].ravel(), [len(own)])
        order = np.lexsort((-overlay.entries["delay"], other))
        match = order[np.searchsorted(other[order], own).clip(max=len(order) - 1)]
        values = np.where(other[match] == own, overlay.entries["delay"][match], np.nan)
        if overlay.field == "loss":
            whole = 1 if is_ratio(overlay.title) else 100
            entries["lost"] = entries["lost"] | (values >= whole) | ((values > 0) & ~(entries["delay"] > 0))
        else:
            entries[overlay.field] = np.fmax(values, entries.get(overlay.field, np.nan))
    return entries


def _finished(entries: Entries) -> Entries:
    """The typical, least and worst time of each entry. They are one array where a table gives one time."""
    lost, nothing = entries["lost"], np.broadcast_to(np.nan, len(entries["row"]))
    times = {name: entries.pop(name) for name in ("delay", "min", "max") if name in entries}
    for values in times.values():
        values[lost] = np.nan
    has_range = ~np.isnan(times.get("max", nothing)) & ~np.isnan(
        np.fmin(times.get("delay", nothing), times.get("min", nothing))
    )
    delay = low = high = next(iter(times.values()))
    if len(times) > 1:  # in place where it can be, since a log may have millions of rows
        low, high = (
            times[name] if name in times and times[name] is not delay else delay.copy() for name in ("min", "max")
        )
        for values in times.values():
            np.copyto(delay, values, where=np.isnan(delay))
        np.fmin(low, high, out=(least := np.empty_like(low)))
        np.fmax(high, np.fmax(low, delay), out=high)
        np.fmin(least, delay, out=low)
    for name, start, factor in (("deviation", low, 1), ("jitter", delay, 1), ("stddev", delay, _SIGMAS)):
        if name in entries:
            high, has_range = (
                np.fmax(high, start + factor * entries[name]),
                has_range | ~np.isnan(entries[name] + start),
            )
    kept = {name: entries.get(name, nothing) for name in ("row", "source", "target", "lost", "seconds", "load")}
    return kept | {"delay": delay, "low": low, "high": high, "has_range": has_range}


def _reading(read: _Read, is_overlay: bool, overlays: list[_Read]) -> Reading:
    layout, table = read.layout, read.layout.table
    fields: dict[str, list[int]] = defaultdict(list)
    for series in layout.series:
        for name, columns in series.fields.items():
            fields[name] += columns
    shown = layout.columns | (fields if layout.kind == "pairs" else {})
    used = {at for columns in (*layout.columns.values(), *fields.values()) for at in columns}
    origins = {series.source for series in layout.series if isinstance(series.source, str)}
    blank = {(0, "source"), (0, "column 1")}  # what a report or a data frame leaves empty
    is_one_origin = len(origins) == 1 and layout.kind != "series"
    reading = Reading(
        table.file,
        table.name,
        "delays",
        {name: ", ".join(table.header[at] for at in columns) for name, columns in shown.items()},
        tuple(heading for at, heading in enumerate(table.header) if at not in used and (at, heading) not in blank),
        remark=f"as {layout.kind}{f' from {origins.pop()}' if is_one_origin else ''}",
        header=tuple(table.header),
    )
    if is_overlay:
        return replace(reading, remark=f"{reading.remark} of their {DELAY_FIELDS[read.field].lower()}")

    def headings(*names: str) -> list[str]:
        if layout.kind == "a matrix" and layout.is_bare:
            return ["the cells of the matrix"] * ("delay" in names)
        return [table.header[at] + _SPREAD_WORDS.get(name, "") for name in names for at in fields.get(name, ())]

    def titles(*names: str) -> list[str]:
        return [one.title + _SPREAD_WORDS.get(one.field, "") for one in overlays if one.field in names]

    delays = [*titles("min"), *(headings("min") or headings("delay") or headings("max"))]
    spikes = [*titles(*SPREAD_FIELDS), *(name for name in headings(*SPREAD_FIELDS) if name not in delays)]
    pairs = read.entries["source"].astype(np.int64)[:100_000] << 32 | read.entries["target"][:100_000]
    if not spikes and (len(np.unique(pairs)) < len(pairs) or ("max" in read.entries and len(fields["delay"]) > 1)):
        spikes = [f"the spread of {heading}" for heading in headings("delay") or delays]
    return replace(reading, delays_from=tuple(delays), spikes_from=tuple(spikes))
