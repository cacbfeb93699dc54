"""The dates between which a log is used."""

from __future__ import annotations

import math
from datetime import date
from typing import NamedTuple

from edgeplanner.domain.errors import InputError
from edgeplanner.importing.readers.timestamps import format_moment, parse_moment

Moment = str | date | None  # a datetime is a date too


class Period(NamedTuple):
    """Seconds since 1970. It includes `since`, and ends just before `until`."""

    since: float = -math.inf
    until: float = math.inf

    @classmethod
    def between(cls, since: Moment, until: Moment) -> Period:
        period = cls(_seconds(since, "since", -math.inf), _seconds(until, "until", math.inf))
        if period.since >= period.until:
            raise InputError(f"The date range {period.words} is empty. Make its end (--until) later than its start.")
        return period

    @property
    def is_bounded(self) -> bool:
        return math.isfinite(self.since) or math.isfinite(self.until)

    @property
    def words(self) -> str:
        ends = (("since", self.since), ("until", self.until))
        return " ".join(f"{word} {format_moment(seconds)}" for word, seconds in ends if math.isfinite(seconds))


def _seconds(moment: Moment, flag: str, unbounded: float) -> float:
    if not moment:
        return unbounded
    try:
        return parse_moment(moment.isoformat() if isinstance(moment, date) else str(moment))
    except InputError as error:
        raise InputError(f"{error.problem.removesuffix('.')} (--{flag}).") from None
