"""A replay in sentences and tables, the same on the terminal, in the window and in a report."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from edgeplanner.domain.numbers import format_number, format_percent
from edgeplanner.domain.wording import counted, listed
from edgeplanner.importing.calibration.windows import window_words
from edgeplanner.importing.readers.timestamps import format_moment
from edgeplanner.replay.results import Replay

CAVEAT = "The effect of hardening is the impact that the case states, not a measurement."
AP_HEADER = (
    "ap", "name", "scored", "promise_ms", "covered_share", "limit_ms", "breach_share", "unhardened_breach_share",
    "mean_delay_ms", "unhardened_mean_delay_ms", "unmeasured_workload_share",
)  # fmt: skip
WINDOW_HEADER = ("ap", "window_start_utc", "delay_ms", "unhardened_delay_ms", "promise_ms", "limit_ms")

_USUAL_COVERAGE = 0.95
_NEAR_ENOUGH = 0.05


class Verdict(NamedTuple):
    tone: Literal["good", "warning"]
    promise: str
    limits: str
    scope: str  # what was replayed, and what the log cannot speak for


def verdict(replay: Replay) -> Verdict:
    score, before = replay.score, replay.score.unhardened
    if score.covered_share is None:
        return Verdict("warning", "No window could be scored.", "", _scope(replay))
    asked = _asked_coverage(replay)
    is_short = score.covered_share < (asked or _USUAL_COVERAGE) - _NEAR_ENOUGH
    promise = f"The promised worst delay held {'only ' * is_short}{format_percent(score.covered_share)} of the time"
    promise += f", where {format_percent(asked)} was asked for" if asked else ""
    promise += ", on data that the case was fitted on." if replay.fitted_share > 0.5 else "."
    mean, mean_before = (format_number(each.mean_delay_ms, 3) for each in (score, before))
    limits = (
        f"APs were over their limits {format_percent(score.breach_share)} of the time and averaged {mean} ms, against "
        f"{format_percent(before.breach_share)} and {mean_before} ms with nothing bought."
    )
    return Verdict("warning" if is_short else "good", promise, limits, _scope(replay))


def _asked_coverage(replay: Replay) -> float | None:
    try:
        return float(replay.case.provenance.choice("coverage") or "")
    except ValueError:
        return None


def _scope(replay: Replay) -> str:
    first, last = (format_moment(seconds)[:10] for seconds in (replay.first_seconds, replay.last_seconds))
    aps = sum(len(ap.seconds) > 0 for ap in replay.aps)
    scope = (
        f"From {listed(replay.logs, 2, 'files')}, {first if first == last else f'{first} to {last}'}: "
        f"{counted(replay.score.scored, 'window')} of {window_words(replay.window_seconds)} at {counted(aps, 'AP')}."
    )
    unmeasured, local = replay.unmeasured_workload_share, replay.local_workload_share
    if not unmeasured:
        return f"The log speaks for all of the workload. {scope}"
    stays = "it all" if local > unmeasured - 1e-9 else format_percent(local)
    stays = f" ({stays} stays at its own site)" * (local > 0)
    return f"The log cannot speak for {format_percent(unmeasured)} of the workload{stays}. {scope}"


def ap_rows(replay: Replay) -> list[tuple]:
    """As AP_HEADER, with the AP whose promise failed most often first, and those that were not scored last."""
    rows = []
    for site, ap in zip(replay.case.aps, replay.aps, strict=True):
        score = ap.score
        rows.append((
            ap.id, site.name, score.scored, ap.promise_ms, score.covered_share, ap.limit_ms, score.breach_share,
            score.unhardened.breach_share, score.mean_delay_ms, score.unhardened.mean_delay_ms,
            ap.unmeasured_workload_share,
        ))  # fmt: skip
    return sorted(rows, key=lambda row: (not row[2], row[4] or 0, -(row[6] or 0), -(row[7] or 0)))


def window_rows(replay: Replay) -> Iterator[tuple]:
    """As WINDOW_HEADER."""
    for ap in replay.aps:
        for seconds, *delays in zip(ap.seconds.tolist(), ap.delay_ms.tolist(), ap.unhardened_ms.tolist(), strict=True):
            yield ap.id, format_moment(seconds, whole=True), *delays, ap.promise_ms, ap.limit_ms
