"""Which columns of a table hold the measured times, their spread, their losses and their timestamps."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from statistics import median

from edgeplanner.files.cells import UNCALCULATED, is_lost, is_missing
from edgeplanner.files.headers import heading_keys, is_numeric
from edgeplanner.importing.headings import Meaning, meaning_of, words_of
from edgeplanner.importing.readers.timestamps import looks_like_times

Fields = dict[str, list[int]]  # the columns of each field. Only repeated probes, as in rtt1 and rtt2, are several

TIME_FIELDS = ("min", "delay", "max")
SPREAD_FIELDS = ("max", "deviation", "jitter", "stddev")  # the first that a table has gives its spikes
_STAMP_KEYS = ("timestamp", "datetime", "time", "date", "ts", "epoch")
_STAMP_WORDS = {*_STAMP_KEYS, "unixtime", "unix", "utc", "stamp", "clock", "at", "when", "start", "started", "created"}
_EPOCH = re.compile(r"1\d{9}(?:\d{3}){0,3}(?:\.\d+)?")
_CLOCK = re.compile(r"\d\d?:\d\d(?::[\d.]+)?(?: ?[AP]M)?", re.IGNORECASE)
_TIME_WITH_UNIT = re.compile(r"[<≈~]?[\d.,' ]*\d ?[a-zµμ]{0,12}", re.IGNORECASE)


def holds_values(cells: Sequence[str]) -> bool:
    """Whether a column is mostly numbers, or else empty."""
    filled = [cell for cell in cells[:200] if not is_missing(cell) and not is_lost(cell) and cell != UNCALCULATED]
    return 2 * sum(bool(is_numeric(cell) or _TIME_WITH_UNIT.fullmatch(cell[:40])) for cell in filled) >= len(filled)


def likely_unit(cells: Iterable[str]) -> str:
    """Prometheus keeps seconds, but a query that drops the metric's name may have multiplied them by 1000."""
    numbers = []
    for cell in cells:
        with suppress(ValueError):
            numbers.append(float(cell))
    positive = [number for number in numbers if number > 0]
    return "" if not positive else "s" if median(positive) < 1 else "ms"


def timestamp_columns(header: Sequence[str], columns: Sequence[Sequence[str]], free: Sequence[int]) -> list[int]:
    """One column, or a date and then a time of day. Dates are timestamps whatever their heading."""
    samples = {at: [cell for cell in columns[at][:100] if cell] for at in free}
    clocks = [at for at, cells in samples.items() if cells and all(map(_CLOCK.fullmatch, cells))]
    dated = [
        at
        for at, cells in samples.items()
        if cells and at not in clocks and (_are_epochs(header[at], cells) or _are_dates(cells))
    ]
    headed = [at for key in _STAMP_KEYS for at in free if key in heading_keys(header[at])]
    # `time` may be what ping calls a delay.
    has_delay = any(meaning_of(header[at]).field in TIME_FIELDS for at in free if at not in headed)
    headed = [at for at in headed if at in dated or has_delay or "time" not in heading_keys(header[at])]
    best = next(iter([at for at in headed if at in dated] or dated or headed), None)
    if best is None:
        return []
    return [best, clocks[0]] if clocks and best in dated and ":" not in samples[best][0] else [best]


def _are_dates(cells: Sequence[str]) -> bool:
    """Logs that were joined may have Unix times among their written dates."""
    written = [cell for cell in cells if not _EPOCH.fullmatch(cell)]
    return bool(written) and not is_numeric(written[0]) and looks_like_times(written)


def _are_epochs(heading: str, cells: Sequence[str]) -> bool:
    could_be = heading.startswith("column ") or not _STAMP_WORDS.isdisjoint(words_of(heading))
    return could_be and all(map(_EPOCH.fullmatch, cells))


def choose_fields(meanings: Mapping[int, tuple[str, Meaning]], percentile: float) -> Fields:
    """The best column for each field, from each column's heading and meaning."""
    candidates = defaultdict(list)
    for at, (_, meaning) in meanings.items():
        if meaning.field:
            candidates[meaning.field].append(at)
    fields: Fields = {}
    for field, columns in candidates.items():
        best = max(columns, key=lambda at: preference(meanings[at][1], percentile))
        heading, meaning = meanings[best]
        is_probe = field == "delay" and meaning.rank in (1, 1.5, 2) and re.search(r"\d", heading)
        alike = (at for at in columns if re.sub(r"\d+", "", meanings[at][0]) == re.sub(r"\d+", "", heading))
        fields[field] = list(alike) if is_probe else [best]
    # A bare `value` or `result` is a delay only where nothing else is.
    if "delay" in fields and not meanings[fields["delay"][0]][1].rank and fields.keys() & {"min", "max"}:
        del fields["delay"]
    return fields


def preference(meaning: Meaning, percentile: float) -> tuple[float, float]:
    """Of several worst cases, the one nearest to the percentile that is planned for, and then the higher."""
    return -abs(meaning.rank - percentile) if meaning.field == "max" else 0, meaning.rank


def without_idle(fields: Fields, chosen: Sequence[str] = ()) -> Fields:
    """Without the columns that another makes pointless, so that they are named as unused."""
    spreads = [name for name in SPREAD_FIELDS if name in fields and (name != "max" or fields.keys() & {"min", "delay"})]
    kept = [name for name in spreads if name in chosen] or spreads[:1]
    idle = {name for name in spreads if name not in kept} | (set() if "loss" in fields else {"sent"})
    return {name: columns for name, columns in fields.items() if name not in idle}
