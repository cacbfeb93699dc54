"""Times in logs and traces, as seconds."""

from __future__ import annotations

import re
from datetime import UTC, datetime

from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import parse_number, quoted

_WRITTEN = re.compile(
    r"(\d{1,4})[./-](\d\d?)[./-](\d{1,4})(?:[ T,]+(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([AP]M)?)?", re.IGNORECASE
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_MONTH = re.compile(
    rf"^(?:[a-z]{{3,9}},? )??(?:(\d\d?)\.?[ -])?({'|'.join(_MONTHS)})[a-z]*\.?[ -](?(1)|(\d\d?),? )", re.IGNORECASE
)
_DAY = 86_400
_EXCEL_DAYS = (20_000, 80_000)  # 1954 to 2119
_LARGEST_SECONDS = 1e11


def parse_timestamp(text: str) -> float:
    """Seconds from ISO 8601, a written date, or Unix time in any unit, whatever the heading claims.

    01/02/2020 is read day first. Times only sort rows into windows of a day or less, so either reading serves.
    """
    try:
        if ":" not in text and not re.search(r"\d[/-]|\..*\.|[A-Za-z]{3}", text):
            return _from_number(text)
        try:
            moment = datetime.fromisoformat(text.removesuffix(" UTC"))
        except ValueError:
            moment = _from_written(text)
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    except (ValueError, OverflowError):
        raise InputError(f"{quoted(text)} is not a time. Write it like 2024-03-31 14:05:00.") from None


def _from_number(text: str) -> float:
    seconds = parse_number(text)
    if not seconds.is_integer() and _EXCEL_DAYS[0] < seconds < _EXCEL_DAYS[1]:
        return round((seconds - 25_569) * _DAY)
    while abs(seconds) > _LARGEST_SECONDS:
        seconds /= 1000
    return seconds


def _number_the_month(match: re.Match[str]) -> str:
    return f"{match[1] or match[3]}/{_MONTHS.index(match[2].lower()) + 1}/"


def _from_written(text: str) -> datetime:
    match = _WRITTEN.fullmatch(_NAMED_MONTH.sub(_number_the_month, text))
    if not match:
        raise ValueError(text)
    day, month, year, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
    if len(match[1]) == 4:
        day, year = year, day
    elif month > 12:
        day, month = month, day
    if match[7]:
        hour = hour % 12 + 12 * (match[7].upper() == "PM")
    return datetime(year + 2000 * (year < 100), month, day, hour, minute, second)
