"""What the Replay page runs in its child process, which keeps a log that it has read for the next plan."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from edgeplanner.domain.case import Case
from edgeplanner.domain.plan import Plan
from edgeplanner.importing.findings import ImportProgress
from edgeplanner.importing.options import Times
from edgeplanner.importing.sources import Source

if TYPE_CHECKING:
    from edgeplanner.replay.results import Replay

_REPORT_SECONDS = 0.1


class LogChoice(NamedTuple):
    """The arguments of `replay_plan`. With no `delays`, it is the case's own log."""

    delays: tuple[Source, ...] = ()
    times: Times | None = None
    since: str | None = None
    until: str | None = None
    window: str | None = None


def run_replay(case: Case, plan: Plan, choice: LogChoice, *, report: Callable[[Any], None]) -> Replay:
    from edgeplanner.replay.run import replay_plan  # here, so that the window loads no reader

    last = 0.0

    def on_progress(progress: ImportProgress) -> None:
        nonlocal last
        if progress.fraction is None or time.monotonic() - last >= _REPORT_SECONDS:
            last = time.monotonic()
            report(progress)

    return replay_plan(case, plan, **choice._asdict(), on_progress=on_progress)
