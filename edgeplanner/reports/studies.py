"""The slower parts of a report: what purchases are worth, outages, the replay and the assumptions."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from edgeplanner.analysis.assumption_results import Assumptions
from edgeplanner.analysis.assumptions import vary_result
from edgeplanner.analysis.executors import Executor
from edgeplanner.analysis.outages import OutageRanking, rank_outages
from edgeplanner.analysis.purchase_list import PurchaseList
from edgeplanner.analysis.purchases import value_result
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Result
from edgeplanner.importing.calibration.remembered_log import remembered_log
from edgeplanner.replay.results import Replay
from edgeplanner.replay.run import replay_plan

Tell = Callable[[str], None]

DEFAULT_SECONDS = 20.0


@dataclass(frozen=True, eq=False)
class Studies:
    purchases: PurchaseList | None = None
    outages: OutageRanking | None = None
    assumptions: Assumptions | None = None
    replay: Replay | None = None
    replay_problem: str = ""  # why the case's own log could not be replayed


def complete_studies(known: Studies, result: Result, seconds: float, tell: Tell) -> Studies:
    """Work out what the window has not. Each study stops after so many seconds, and then says how far it got."""
    case, plan = result.case, result.plan
    if plan is None or not seconds:
        return known
    if METHODS[result.method].robust:
        if known.purchases is None:
            tell("Valuing the purchases…")
            known = replace(known, purchases=value_result(result, time_limit=seconds))
        if known.assumptions is None:
            tell("Varying the assumptions…")
            known = replace(known, assumptions=vary_result(result, time_limit=seconds))
    if known.outages is None or not known.outages.done:
        tell("Ranking the outages…")
        known = replace(known, outages=_rank_outages(case, plan, seconds))
    if known.replay is None and remembered_log(case.provenance):
        tell("Replaying the log…")
        try:
            known = replace(known, replay=replay_plan(case, plan))
        except InputError as error:  # its `file` is a path on the writer's machine
            known = replace(known, replay_problem=error.problem)
    return known


class _TimeUp(Exception):
    def __init__(self, ranking: OutageRanking) -> None:
        self.ranking = ranking


def _rank_outages(case: Case, plan: Plan, seconds: float) -> OutageRanking:
    deadline = time.monotonic() + seconds

    def watch(so_far: OutageRanking) -> None:
        if time.monotonic() > deadline:
            raise _TimeUp(so_far)

    try:
        return rank_outages(case, plan, executor=Executor(), on_progress=watch)
    except _TimeUp as stopped:
        return stopped.ranking
