"""What the Outages page runs in its child processes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.outage_failure import Failure, assess_failure
from edgeplanner.analysis.outage_losses import Loss
from edgeplanner.analysis.outage_protection import Protection, protect
from edgeplanner.analysis.outages import OutageRanking, rank_outages
from edgeplanner.domain.case import Case
from edgeplanner.domain.plan import Plan

Report = Callable[[Any], None]


def rank_losses(case: Case, plan: Plan, *, report: Report) -> OutageRanking:
    return rank_outages(case, plan, executor=Executor(), on_progress=report)


def fail(case: Case, plan: Plan, lost: Sequence[Loss], *, report: Report) -> Failure:
    return assess_failure(case, plan, lost)


def find_protection(case: Case, plan: Plan, ranking: OutageRanking, *, report: Report) -> Protection:
    return protect(case, plan, ranking=ranking, on_progress=report)
