"""From a case, a plan and log files to a Replay."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Flags, Ints
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.evaluation import price
from edgeplanner.domain.numbers import format_percent
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.wording import counted
from edgeplanner.importing.calibration.credible import EmptyPeriod, LogRequest, PairLog, read_pair_log
from edgeplanner.importing.calibration.period import Moment, Period
from edgeplanner.importing.calibration.remembered_log import fitted_span, remembered_log
from edgeplanner.importing.calibration.windows import parse_window, shortest_window, window_means, window_words
from edgeplanner.importing.findings import Findings, ImportProgress, OnProgress
from edgeplanner.importing.identity import KnownSites
from edgeplanner.importing.options import InputFile, Times, as_sources, check_times
from edgeplanner.importing.readers.timestamps import format_moment
from edgeplanner.importing.sources import Source
from edgeplanner.optimize import solve
from edgeplanner.replay.results import ApHistory, Replay, score_of
from edgeplanner.replay.scoring import ap_histories, link_histories, replayed_delays


class NoPlan(InputError):
    """The case is infeasible."""


class _Ends(NamedTuple):
    """Each link's ends among the known sites, and the pair of the log that speaks for it, or -1."""

    start: Ints
    end: Ints
    pair: Ints


def replay_plan(
    case: Case,
    plan: Plan | None = None,
    delays: InputFile | Sequence[InputFile] = (),
    *,
    times: Times | None = None,
    since: Moment = None,
    until: Moment = None,
    window: str | timedelta | None = None,
    on_progress: OnProgress | None = None,
) -> Replay:
    """Run a plan through logs of delays, window by window. To cancel, raise from `on_progress`.

    With no `plan`, the case is solved and settled first. With no `delays`, the case's own log is used, from where its
    import stopped. `since` includes its date and `until` does not. `window` is a length such as "1h".
    """
    on_progress = on_progress or (lambda _: None)
    if isinstance(window, timedelta):
        window = f"{window.total_seconds():.3f}s"
    width = parse_window(window) if window else None
    known, findings = KnownSites.of_case(case), Findings()
    request = _request(case, as_sources(delays), times, Period.between(since, until))
    pairs = _read(case, request, known, findings, on_progress, is_own_log=not delays)
    start, end = (np.array([known.index_of[link.key[side]] for link in case.links], np.int64) for side in (0, 1))
    ends = _Ends(start, end, pairs.pair_of_links(start, end))
    _require_overlap(ends.pair >= 0, "the case", request, findings)

    plan = _settled_plan(case, on_progress) if plan is None else plan
    on_progress(ImportProgress("Replaying the plan"))
    pricing = price(case.arrays, *plan.to_arrays(case))
    is_used = pricing.link_workload > 0
    _require_overlap(is_used & (ends.pair >= 0), "the plan", request, findings)
    log = pairs.log.of_links(ends.pair)
    used = log.where(is_used[log.link])
    width = width or shortest_window(used)
    means = window_means(used, width)
    on_progress(ImportProgress("Scoring the access points"))
    replayed = replayed_delays(case.arrays, pricing.item_level, means)
    aps = ap_histories(case, pricing, means, replayed, width)

    _warn_of_gaps(aps, width, findings)
    _warn_of_losses(pairs, ends, is_used, findings)
    fitted_share = _fitted_share(case, aps, width, findings)
    unmeasured = pricing.link_workload * (ends.pair < 0) / pricing.link_workload.sum()
    return Replay(
        case, plan, score_of(aps), aps, link_histories(case, log, means, replayed, width),
        float(unmeasured.sum()), float(unmeasured[start == end].sum()), fitted_share,
        tuple(source.path.name for source in request.sources), width, used.seconds.min(), used.seconds.max(),
        tuple(findings.to_check), tuple(findings.notes),
    )  # fmt: skip


def _request(case: Case, sources: tuple[Source, ...], times: Times | None, period: Period) -> LogRequest:
    """The case's own log is read as the import read it, unless the user says otherwise."""
    check_times(times)
    own = remembered_log(case.provenance)
    if not sources:
        if own is None:
            raise InputError("The case was not imported from a log of delays. Choose one to replay (--delays).")
        if gone := [source.path for source in own.sources if not source.path.is_file()]:
            raise InputError("The case's log is no longer here. Choose it again (--delays).", str(gone[0]))
        sources, times = own.sources, times or own.times
    elif own:
        by_path = {source.path.resolve(): source for source in own.sources}
        if all(source.path.resolve() in by_path for source in sources):
            times = times or own.times
        sources = tuple(by_path.get(s.path.resolve(), s) if s == Source(s.path) else s for s in sources)
    return LogRequest(sources, times, period, needs_dates=True)


def _read(
    case: Case, request: LogRequest, known: KnownSites, findings: Findings, on_progress: OnProgress, *, is_own_log: bool
) -> PairLog:
    """Of the case's own log, the part that the import left out is the fair test, if there is any."""
    if is_own_log and not request.period.is_bounded and (since := case.provenance.choice("until")):
        try:
            later = Findings()
            pairs = read_pair_log(request._replace(period=Period.between(since, None)), known, later, on_progress)
        except EmptyPeriod:
            pass
        else:
            findings.add(later)
            return pairs
    return read_pair_log(request, known, findings, on_progress)


def _require_overlap(is_measured: Flags, owner: str, request: LogRequest, findings: Findings) -> None:
    if not is_measured.any():
        problem = f"The log has no credible sample of any link that {owner} uses {request.period.words}".strip()
        fix = " ".join(findings.warnings) or "It needs times between the APs and the ENs that serve them."
        raise InputError(f"{problem}. {fix}", str(request.sources[0].path))


def _settled_plan(case: Case, on_progress: OnProgress) -> Plan:
    stage = ImportProgress("Solving the case")
    on_progress(stage)
    result = solve(case, settle=True, on_progress=lambda _: on_progress(stage))
    if result.plan is None:
        raise NoPlan(" ".join(("The case has no plan to replay.", *result.reasons)))
    return result.plan


def _warn_of_gaps(aps: Sequence[ApHistory], width: float, findings: Findings) -> None:
    if missed := sum(ap.demand > 0 and ap.unmeasured_workload_share < 1 and not len(ap.seconds) for ap in aps):
        findings.warnings.append(
            f"For {counted(missed, 'AP')}, no window of {window_words(width)} has a sample of each measured link. "
            "Choose a longer window (--window)."
        )


def _warn_of_losses(pairs: PairLog, ends: _Ends, is_used: Flags, findings: Findings) -> None:
    """A link that is down has no delay to average, and would otherwise pass for one that nobody measured."""
    lost = pairs.both_ways(pairs.lost, ends.start, ends.end) * is_used
    if dead := int(np.count_nonzero(lost * (ends.pair < 0))):
        findings.warnings.append(f"The plan uses {counted(dead, 'link')} that never answered in the log.")
    if lost.any():
        findings.notes.append(f"The plan's links lost {counted(int(lost.sum()), 'sample')}, which no delay counts.")


def _fitted_share(case: Case, aps: Sequence[ApHistory], width: float, findings: Findings) -> float:
    """A window that only straddles the end of the fitted period does not count."""
    span, starts = fitted_span(case.provenance), np.concatenate([ap.seconds for ap in aps])
    if not span or not len(starts):
        return 0.0
    if share := float(np.mean((starts >= span[0]) & (starts + width <= span[1]))):
        findings.warnings.append(
            f"The case was fitted on the log up to {format_moment(span[1])}, which takes in {format_percent(share)} "
            "of these windows and flatters the plan. For a fair test, replay later data."
        )
    return share
