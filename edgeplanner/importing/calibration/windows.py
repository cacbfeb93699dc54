"""Windows of time, in which the samples of different links count as one moment."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.domain.errors import InputError
from edgeplanner.importing.calibration.link_log import LinkLog, numbered

_UNITS = {"w": 604_800, "d": 86_400, "h": 3600, "min": 60, "s": 1}
_UNIT_WORDS = {"w": "week", "d": "day", "h": "hour", "min": "minute", "s": "second"}
_WRITTEN = re.compile(
    r"(\d+(?:\.\d+)?) ?(w(?:eeks?)?|d(?:ays?)?|h(?:ours?|rs?)?|m(?:in(?:ute)?s?)?|s(?:ec(?:ond)?s?)?)"
)
USUAL_WINDOWS = (1, 10, 30, 60, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400, 172_800, 604_800)
_MERGED_SHARE = 0.02


class WindowMeans(NamedTuple):
    """One entry for each link and window with a sample, link by link. Window w begins at w × width after 1970."""

    link: Ints
    window: Ints
    delay: Floats

    def where(self, kept: Flags) -> WindowMeans:
        return WindowMeans(self.link[kept], self.window[kept], self.delay[kept])


class ApWindows(NamedTuple):
    """The windows in which each measured link of an AP has a sample, AP by AP and in order of time."""

    ap: Ints
    window: Ints
    slot: Ints  # for each of the window means, the number of its AP and window among all, whole or not
    is_whole: Flags

    def sum(self, values: Floats) -> Floats:
        """From a value for each of the window means."""
        return np.bincount(self.slot, values, len(self.is_whole))[self.is_whole].astype(np.float64)

    def by_ap(self, values: NDArray[Any], ap_count: int) -> list[Floats]:
        return np.split(values.astype(np.float64), np.searchsorted(self.ap, np.arange(1, ap_count)))


def ap_windows(means: WindowMeans, link_ap: Ints) -> ApWindows:
    first, ap = means.window.min(), link_ap[means.link]
    stride = means.window.max() - first + 1
    codes, slot = numbered(ap * stride + (means.window - first), int((ap.max() + 1) * stride))
    measured_links = np.bincount(link_ap, np.bincount(means.link, minlength=len(link_ap)) > 0)
    is_whole = np.bincount(slot) == measured_links[codes // stride]
    return ApWindows(codes[is_whole] // stride, codes[is_whole] % stride + first, slot, is_whole)


def parse_window(text: str) -> float:
    match = _WRITTEN.fullmatch(text.strip().lower())
    seconds = float(match[1]) * _UNITS[match[2][0].replace("m", "min")] if match else 0
    if not 1 <= seconds <= 1e9:
        raise InputError(f"{text[:40]!r} is not a length of time. Write one such as 15min, 1h or 1d (--window).")
    return seconds


def window_words(seconds: float) -> str:
    """Such as "1 hour" or "15 minutes", which `parse_window` reads back."""
    unit = next((unit for unit, size in _UNITS.items() if seconds % size == 0), "s")
    count = seconds / _UNITS[unit]
    return f"{count:g} {_UNIT_WORDS[unit]}{'s' * (count != 1)}"


def window_means(log: LinkLog, width: float) -> WindowMeans:
    window, firsts = window_runs(log, width)
    sizes = np.diff(firsts, append=len(window))
    return WindowMeans(log.link[firsts], window[firsts], np.add.reduceat(log.delay, firsts) / sizes)


def window_runs(log: LinkLog, width: float) -> tuple[Ints, Ints]:
    """Each sample's window, and where each run of samples of one link in one window begins."""
    window = np.floor(log.seconds / width).astype(np.int64)
    is_first = np.ones(len(window), bool)
    is_first[1:] = (log.link[1:] != log.link[:-1]) | (window[1:] != window[:-1])
    return window, np.flatnonzero(is_first)


def shortest_window(log: LinkLog) -> float:
    """The shortest usual window in which most of the log's links have a sample.

    It then grows while that merges no link's samples, so that hourly rounds get an hour and not a second.
    """
    moments, links = np.unique(log.seconds), np.count_nonzero(log.counts)
    chosen, chosen_runs = USUAL_WINDOWS[-1], 0
    for width in USUAL_WINDOWS:
        runs = len(window_runs(log, width)[1])
        windows = 1 + np.count_nonzero(np.diff(np.floor(moments / width)))
        if chosen_runs and (runs < (1 - _MERGED_SHARE) * chosen_runs or len(moments) == 1):
            break
        if runs > windows * links / 2:
            chosen, chosen_runs = width, chosen_runs or runs
    return chosen
