"""Times in logs and traces, as seconds since 1970. A time that names no zone is taken as UTC."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import parse_number, quoted

DateOrder = Literal["dmy", "mdy"]

DAY_SECONDS = 86_400
DATE_ORDER_FIX = "Say whether the day or the month comes first (--date-order dmy or mdy)."

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# IST and BST each stand for several zones, and so are not here. CST is taken as North America's.
_ZONE_HOURS = {
    "Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "MSK": 3,
    "SAST": 2, "SGT": 8, "HKT": 8, "AWST": 8, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
    "BRT": -3, "EDT": -4, "EST": -5, "CDT": -5, "CST": -6, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8,
}  # fmt: skip
_CLOCK = re.compile(
    r"(?:^|,? at |[ T,:_]+?)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"(?: ?(?P<half>[AP])\.?M\b\.?)?"
    r"(?: ?(?:UTC|GMT)? ?(?P<sign>[+-])(?P<east>\d\d?)(?::?(?P<east_minutes>\d\d))?)?"
    rf"(?: ?\(?(?P<zone>{'|'.join(_ZONE_HOURS)})\b\)?| ?\[?(?P<region>[a-z]+/[\w/+-]+)\]?)?",
    re.IGNORECASE,
)
_NUMBERED_DATE = re.compile(r"(\d{1,4})([./-]) ?(\d\d?)\2 ?(\d{1,4})")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]? +", re.IGNORECASE)
_NAMED_DATE = re.compile(
    rf"(?:(\d{{1,4}})(?:st|nd|rd|th)?[./ -]*)?({'|'.join(_MONTHS)})[a-z]*[./ -]*"
    r"(?(1)|(\d\d?)(?:st|nd|rd|th)?[,/ -]+)(\d{1,4})",
    re.IGNORECASE,
)
_PACKED = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:(\d\d)(\d\d)(\d\d)?)?")
_ISO_LINES = re.compile(r"(?:[12]\d{3}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?Z?)?\n)++")
_EPOCH_LINES = re.compile(r"(?:(?:\d{9,10}|\d{13}|\d{16}|\d{19})(?:\.\d+)?\n)++")
_EXCEL_DAYS = (20_000, 80_000)  # 1954 to 2119
_EXCEL_DAYS_TO_1970 = 25_569
_LARGEST_SECONDS = 1e11


def parse_timestamp(text: str) -> float:
    """Seconds from ISO 8601, a written date, or Unix time in any unit. 01/02/2020 is read day first."""
    day_first, month_first = _both_readings(text)
    if math.isnan(seconds := month_first if math.isnan(day_first) else day_first):
        raise InputError(f"{quoted(text)} is not a time. Write it like 2024-03-31 14:05:00.")
    return seconds


def parse_moment(text: str) -> float:
    """A date or time that a user typed, which must have only one reading."""
    day_first, month_first = _both_readings(text)
    if abs(day_first - month_first) > 0:
        raise InputError(f"{quoted(text)} could have the day or the month first. Write it like 2024-03-31.")
    seconds = month_first if math.isnan(day_first) else day_first
    if math.isnan(seconds) or re.fullmatch(r"\s*[+-]?\d{1,7}(?:\.\d*)?\s*", text):
        raise InputError(f"{quoted(text)} is not a date. Write it like 2024-03-31, or 2024-03-31 14:05.")
    return seconds


def looks_like_times(cells: Sequence[str]) -> bool:
    """Whether most of these cells are written dates. Bare numbers are not, since they may as well be delays."""
    filled = [cell for cell in cells[:200] if cell.strip()]
    dates = sum(not _is_number(cell) and not np.isnan(_both_readings(cell)).all() for cell in filled)
    return dates > 0.8 * len(filled)


class TimeColumn:
    """Reads a column in batches. Whether the day or the month comes first is settled by the column as a whole."""

    def __init__(self, date_order: DateOrder | None = None) -> None:
        self._date_order = date_order
        self._batches: list[Floats] = []  # each with a row for day first and one for month first, unless they agree
        self._example = ""

    def add(self, cells: Sequence[str]) -> None:
        plain = _plain_times(cells)
        if plain is not None:
            self._batches.append(plain[None])
            return
        readings = np.array(list(map(_both_readings, cells)), np.float64).reshape(-1, 2).T
        if not self._example and len(differing := np.flatnonzero(np.abs(readings[0] - readings[1]) > 0)):
            self._example = cells[differing[0]]
        self._batches.append(readings)

    def finish(self) -> Floats:
        """Seconds for every cell that was added, and NaN for one that is no time."""
        if not self._batches:
            return np.empty(0)
        day_first, month_first = (np.concatenate([batch[at] for batch in self._batches]) for at in (0, -1))
        if self._date_order:
            return day_first if self._date_order == "dmy" else month_first
        only_day_first = int(np.count_nonzero(np.isnan(month_first) & ~np.isnan(day_first)))
        only_month_first = int(np.count_nonzero(np.isnan(day_first) & ~np.isnan(month_first)))
        if not self._example:
            return np.fmax(day_first, month_first)
        if min(only_day_first, only_month_first) * 100 >= max(only_day_first, only_month_first):
            raise InputError(f"A date such as {quoted(self._example)} is ambiguous. {DATE_ORDER_FIX}")
        return day_first if only_day_first > only_month_first else month_first


def _plain_times(cells: Sequence[str]) -> Floats | None:
    """A batch that is all UTC in ISO 8601 or all Unix time, as most logs are, converts at once."""
    lines = "\n".join(cells) + "\n"
    with suppress(ValueError):
        if _ISO_LINES.fullmatch(lines):
            bare = [cell.removesuffix("Z") for cell in cells] if "Z" in lines else cells
            return np.array(bare, "datetime64[us]").astype(np.int64) / 1e6
        if _EPOCH_LINES.fullmatch(lines):
            numbers = np.fromiter(map(float, cells), np.float64, len(cells))
            return numbers / 1000.0 ** np.maximum(np.ceil(np.log10((numbers + 1) / _LARGEST_SECONDS) / 3), 0)
    return None


@lru_cache(maxsize=4096)
def _both_readings(text: str) -> tuple[float, float]:
    """Seconds with the day first, and with the month first. NaN where that gives no time."""
    text = text.strip()
    try:
        if _is_number(text):
            seconds = _from_number(text)
        else:
            try:
                seconds = _seconds(datetime.fromisoformat(text))
            except ValueError:
                return _from_written(" ".join(text.split()))
    except (ValueError, OverflowError, ZoneInfoNotFoundError, OSError):
        return math.nan, math.nan
    return seconds, seconds


def _is_number(text: str) -> bool:
    return not re.search(r":|\d[/-]|\..*\.|[A-Za-z]{3}|\dT\d", text)


def _seconds(moment: datetime) -> float:
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def _from_number(text: str) -> float:
    if packed := _PACKED.fullmatch(text):
        year, month, day, hour, minute, second = (int(part or 0) for part in packed.groups())
        return _seconds(datetime(year, month, day, hour, minute, second))
    seconds = parse_number(text)
    if _EXCEL_DAYS[0] < seconds < _EXCEL_DAYS[1] and not seconds.is_integer():
        return round((seconds - _EXCEL_DAYS_TO_1970) * DAY_SECONDS)
    while abs(seconds) > _LARGEST_SECONDS:
        seconds /= 1000
    return seconds


def _from_written(text: str) -> tuple[float, float]:
    clock, zone, since_midnight = _CLOCK.search(text), None, timedelta()
    if clock:
        text, zone, since_midnight = f"{text[: clock.start()]} {text[clock.end() :]}", _zone(clock), _time_of_day(clock)
    readings = []
    for year, month, day in _dates(_WEEKDAY.sub("", " ".join(text.split()))):
        try:
            readings.append(_seconds(datetime(year + 2000 * (year < 100), month, day, tzinfo=zone) + since_midnight))
        except ValueError:
            readings.append(math.nan)
    return readings[0], readings[-1]


def _dates(text: str) -> list[tuple[int, int, int]]:
    """Year, month and day: one reading, or two where the day or the month could come first."""
    if named := _NAMED_DATE.fullmatch(text):
        day, month, year = int(named[1] or named[3]), _MONTHS.index(named[2].lower()) + 1, int(named[4])
        return [(day, month, year) if day > 31 else (year, month, day)]
    numbered = _NUMBERED_DATE.fullmatch(text)
    if not numbered:
        raise ValueError(text)
    first, second, last = int(numbered[1]), int(numbered[3]), int(numbered[4])
    if len(numbered[1]) == 4:
        return [(first, second, last)]
    if len(numbered[4]) not in (2, 4):
        raise ValueError(text)
    if numbered[2] == "." and second <= 12:  # those who write dates with points put the day first
        return [(last, second, first)]
    return [(last, second, first), (last, first, second)]


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour, minute, second = int(clock["hour"]), int(clock["minute"]), float((clock["second"] or "0").replace(",", "."))
    if hour > 24 or minute > 59 or second >= 61:
        raise ValueError(clock[0])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].upper() == "P")
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _zone(clock: re.Match[str]) -> tzinfo | None:
    if clock["sign"]:
        east = timedelta(hours=int(clock["east"]), minutes=int(clock["east_minutes"] or 0))
        return timezone(east if clock["sign"] == "+" else -east)
    if clock["region"]:
        return ZoneInfo(clock["region"])
    return timezone(timedelta(hours=_ZONE_HOURS[clock["zone"].upper()])) if clock["zone"] else None


def format_moment(seconds: float, *, whole: bool = False) -> str:
    """In UTC, and unless `whole`, no longer than it needs to be: 2024-03-31, or 2024-03-31 14:05."""
    text = str(np.datetime64(round(seconds), "s")).replace("T", " ")
    return text if whole else text.removesuffix(":00").removesuffix(" 00:00")
