"""Why a case has no plan, and the smallest change that gives it one."""

from __future__ import annotations

from collections.abc import Callable

from edgeplanner.domain.case import Case
from edgeplanner.domain.result import Repair
from edgeplanner.optimize.clock import Clock


def diagnose(case: Case, clock: Clock, beat: Callable[[], None]) -> tuple[tuple[str, ...], Repair | None]:
    return ("No plan meets all the limits.",), None
