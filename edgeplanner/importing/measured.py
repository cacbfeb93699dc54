"""Each link's numbers from delay logs: fitted where it was measured, and else estimated from those that were."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.domain.geography import FIBRE_MS_PER_KM, distance_km
from edgeplanner.domain.wording import counted
from edgeplanner.importing.calibration.coverage import Backtest, Router, backtest, fit_for_coverage
from edgeplanner.importing.calibration.credible import LogRequest, PairLog, read_pair_log
from edgeplanner.importing.calibration.estimates import FEWEST_PAIRS, SitePairs, estimate_delays, estimate_spikes
from edgeplanner.importing.calibration.fit import (
    MINIMUM_PERCENTILE,
    LinkFit,
    fit_links,
    load_slopes,
    share_spiking_together,
    since_last_change,
    without_load,
)
from edgeplanner.importing.calibration.likely_plans import LikelyPlans
from edgeplanner.importing.calibration.link_log import LinkLog
from edgeplanner.importing.calibration.remembered_log import Choices, log_choices
from edgeplanner.importing.calibration.windows import shortest_window, window_words
from edgeplanner.importing.findings import Findings, ImportProgress, OnProgress, begin, some_of
from edgeplanner.importing.identity import KnownSites
from edgeplanner.importing.options import DEFAULT_SPIKE_MS, ImportOptions
from edgeplanner.importing.readers.timestamps import format_moment

_WRONG_UNIT_RATIO = 100
_IMPOSSIBLE_PER_CREDIBLE = 20
_CHANGEABLE_POINTS = 0.1
_WIDE_MARGIN = 0.05


class LinkEnds(NamedTuple):
    """The links to measure. `start` and `end` index `sites`."""

    sites: KnownSites
    start: Ints
    end: Ints
    km: Floats
    expected_ms: Floats  # from distance, or from a topology
    is_local: Flags
    by_topology: bool


class OtherPairs(NamedTuple):
    """The measured pairs of sites that are no link. They tell of the segments that they cross."""

    log: PairLog
    numbers: Ints
    percentile: float  # that the links were fitted at


@dataclass(frozen=True, eq=False)
class Measured:
    """One-way ms for each link, and NaN where the logs do not say."""

    fit: LinkFit
    estimate: LinkFit  # from the measured pairs, if there are enough
    load_slope: Floats  # ms for each unit of load
    uncertainty_budget: float | None = None
    log: LinkLog | None = None  # the credible samples of each link
    choices: Choices = field(default_factory=list)
    other_pairs: OtherPairs | None = None

    @classmethod
    def nothing(cls, link_count: int) -> Measured:
        unknown = np.full(link_count, np.nan)
        return cls(LinkFit(unknown, unknown), LinkFit(unknown, unknown), unknown)


def measure_links(
    links: LinkEnds, plans: LikelyPlans, options: ImportOptions, findings: Findings, on_progress: OnProgress
) -> Measured:
    percentile = 100 * options.coverage if options.coverage else options.delay_percentile
    request = LogRequest(options.delays, options.times, options.period, bool(options.coverage), percentile)
    pairs = read_pair_log(request, links.sites, findings, on_progress)
    on_progress(ImportProgress("Fitting the links"))
    # Where nearly every time is impossible, the few others are freaks too.
    is_usable = (pairs.log.counts > 0) & (pairs.log.counts * _IMPOSSIBLE_PER_CREDIBLE > pairs.impossible)
    pair_of = pairs.pair_of_links(links.start, links.end, is_usable)
    log = pairs.log.of_links(pair_of)
    slopes = load_slopes(log)
    idle = without_load(log, slopes, FIBRE_MS_PER_KM * links.km) if np.any(slopes > 0) else log
    current = since_last_change(idle)
    fit = fit_links(idle, current, percentile)
    estimate = _estimate(links, fit, pairs, pair_of, is_usable, percentile)

    trial, choices = None, _choices(options, log)
    if options.coverage and len(log.link):
        width = shortest_window(log)
        route, on_fraction = _router(links, plans, estimate), begin("Trying the coverage", on_progress)
        trial = backtest(idle, plans.link_ap, route, options.coverage, width, on_fraction)
        _report_coverage(trial, options.coverage, width, findings)
        choices += [("coverage", f"{options.coverage:g}"), ("window", window_words(width))]
    together_percentile = percentile
    if trial:
        percentile, fit = trial.percentile, fit_for_coverage(current, trial.percentile)
    together = share_spiking_together(idle, fit, together_percentile)
    budget = None if together is None else round(together * log.link_count, 1)
    if budget is not None and options.coverage:
        budget = max(budget, 1.0)  # below 1, an AP's one link would not be promised its whole spike

    _report_fit(log, current, pairs, percentile, findings)
    _warn_of_dead_links(links, pairs, pair_of, findings)
    _check_unit(fit.delay_ms, links, findings)
    if together is None and not np.isnan(log.seconds).all():
        findings.notes.append("The timestamps are too few, or overlap too little, to suggest Γ.")
    others = OtherPairs(pairs, np.setdiff1d(np.flatnonzero(is_usable), pair_of), percentile)
    return Measured(fit, estimate, slopes, budget, log, [*choices, ("percentile", f"{percentile:g}")], others)


def km_between(sites: KnownSites, start: Ints, end: Ints) -> Floats:
    return distance_km(sites.lats[start], sites.lons[start], sites.lats[end], sites.lons[end])


def _router(links: LinkEnds, plans: LikelyPlans, estimate: LinkFit) -> Router:
    usual = estimate.filled_from(LinkFit(links.expected_ms, np.full(len(links.km), DEFAULT_SPIKE_MS)))
    unmeasured = LinkFit(*(values * ~links.is_local for values in usual))
    return lambda fit: plans.workloads(fit.filled_from(unmeasured))


def _estimate(
    links: LinkEnds, fit: LinkFit, pairs: PairLog, pair_of: Ints, is_usable: Flags, percentile: float
) -> LinkFit:
    """Pairs that are not links teach too, if they are no longer than links. Only links have a path in a topology."""
    km = links.km
    wanted = SitePairs(links.start, links.end, links.expected_ms if links.by_topology else km)
    columns: list[NDArray[Any]] = [values[~links.is_local] for values in (*wanted, *fit)]
    if not links.by_topology and np.isnan(fit.spike_ms[~links.is_local]).any():
        start, end = pairs.ends
        pair_km = km_between(links.sites, start, end)
        is_other = is_usable & (pair_km > 0) & ~np.isin(np.arange(len(start)), pair_of)
        is_near = is_other & (pair_km <= km.max())
        if np.count_nonzero(is_near) + np.count_nonzero(pair_of >= 0) >= FEWEST_PAIRS:
            is_other = is_near
        others = pairs.log.of_links(np.flatnonzero(is_other))
        more = (start[is_other], end[is_other], pair_km[is_other], *fit_links(others, others, percentile))
        columns = [np.r_[values, added] for values, added in zip(columns, more, strict=True)]
    estimates = []
    for estimate, values in zip((estimate_delays, estimate_spikes), columns[3:], strict=True):
        has_value = ~np.isnan(values)
        known = SitePairs(*(column[has_value] for column in columns[:3]))
        is_enough = len(known.start) >= FEWEST_PAIRS
        estimates.append(estimate(known, values[has_value], wanted) if is_enough else np.full(len(km), np.nan))
    return LinkFit(np.maximum(estimates[0], FIBRE_MS_PER_KM * km), estimates[1])


def _choices(options: ImportOptions, log: LinkLog) -> Choices:
    choices = log_choices(options.delays) + ([("times", options.times)] if options.times else [])
    ends = {"since": options.period.since, "until": options.period.until}
    if not np.isnan(log.seconds).all():
        ends |= {"first_sample": np.nanmin(log.seconds), "last_sample": np.nanmax(log.seconds)}
    return choices + [(name, format_moment(seconds)) for name, seconds in ends.items() if np.isfinite(seconds)]


def _report_fit(log: LinkLog, current: LinkLog, pairs: PairLog, percentile: float, findings: Findings) -> None:
    findings.notes.append(
        f"Delays are measured on {np.count_nonzero(log.counts):,} of {counted(log.link_count, 'link')}"
        f"{', halved from round trips' * pairs.is_halved}, with percentile {MINIMUM_PERCENTILE} as the minimum and "
        f"percentile {percentile:g} as the worst case. They use {len(log.link):,} of "
        f"{counted(pairs.total, 'measurement')}; the others are left out, or are for pairs or directions that are "
        "not links."
    )
    if changed := int(np.count_nonzero(current.counts < log.counts)):
        findings.notes.append(
            f"The delay of {counted(changed, 'link')} changed in the log, so the latest part counts most."
        )


def _report_coverage(trial: Backtest | None, coverage: float, width: float, findings: Findings) -> None:
    if trial is None:
        findings.warnings.append(
            f"The log is too short to try a coverage of {100 * coverage:g}% on a later part of it, so percentile "
            f"{100 * coverage:g} of each link is used untried. Replay the plan when there is more."
        )
        return
    findings.notes.append(
        f"For a coverage of {100 * coverage:g}%, the worst case is percentile {trial.percentile:g}. Fitted on earlier "
        f"parts of the log, that promise held in {trial.held:.1%} of the later windows of {window_words(width)}, "
        f"give or take {100 * trial.margin:.1f} points."
    )
    if trial.held < coverage - 0.005:
        findings.warnings.append(
            f"The log is too changeable for a coverage of {100 * coverage:g}%: even the worst delays seen earlier "
            f"held in only {trial.held:.1%} of later windows. Ask for less, or leave out its older part (--since)."
        )
    elif trial.highest - trial.lowest > _CHANGEABLE_POINTS:
        findings.warnings.append(
            f"The log is too changeable to be sure of a coverage of {100 * coverage:g}%: the promise held in "
            f"{trial.lowest:.0%} to {trial.highest:.0%} of later windows, by where the log was split."
        )
    elif trial.margin > _WIDE_MARGIN:
        findings.warnings.append(
            f"The log is too uneven to be sure of a coverage of {100 * coverage:g}%: the promise held far more often "
            f"at some APs than at others, so it may be off by {100 * trial.margin:.0f} points. Replay the plan on "
            "later data to see which."
        )


def _warn_of_dead_links(links: LinkEnds, pairs: PairLog, pair_of: Ints, findings: Findings) -> None:
    names = links.sites.names
    for counts, fault, fix in (
        (pairs.lost, "never answered", "Take out of service any that is down."),
        (pairs.impossible, "had no credible time", "Check the clocks and positions of those sites."),
    ):
        if len(at := np.flatnonzero((pair_of < 0) & (pairs.both_ways(counts, links.start, links.end) > 0))):
            named = some_of(f"{names[links.start[k]]} – {names[links.end[k]]}" for k in at)
            findings.warnings.append(f"{counted(len(at), 'link')} {fault}, and got an estimate: {named}. {fix}")


def _check_unit(delay_ms: Floats, links: LinkEnds, findings: Findings) -> None:
    compared = ~np.isnan(delay_ms) & ~links.is_local
    if compared.any():
        usual, expected = np.median(delay_ms[compared]), np.median(links.expected_ms[compared])
        if expected and not 1 / _WRONG_UNIT_RATIO < usual / expected < _WRONG_UNIT_RATIO:
            findings.warnings.append(
                f"The measured delays are about {usual:,.4g} ms, where about {expected:.2g} ms is to be expected. "
                "If the times are not in ms, give their unit (--delay-unit)."
            )
