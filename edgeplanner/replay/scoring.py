"""The delays that a plan would have had, from each link's measured delay in each window."""

from __future__ import annotations

import numpy as np

from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS, CaseArrays, Floats, Ints
from edgeplanner.domain.case import Case, LinkKey
from edgeplanner.domain.evaluation import Pricing, worst_spikes
from edgeplanner.importing.calibration.link_log import LinkLog
from edgeplanner.importing.calibration.windows import WindowMeans, ap_windows
from edgeplanner.replay.results import ApHistory, LinkHistory

_MOST_SAMPLES_KEPT = 500_000
_MOST_OF_ONE_LINK = 5000


def replayed_delays(data: CaseArrays, levels: Ints, means: WindowMeans) -> Floats:
    """d̄ + (κ / κ₀)(m − d̄) for a measured delay m over d̄, where κ₀ is of the level at which it was measured."""
    excess = np.maximum(means.delay - data.min_delay[means.link], 0)
    return means.delay - (1 - _share_of_excess_left(data, levels))[means.link] * excess


def _share_of_excess_left(data: CaseArrays, levels: Ints) -> Floats:
    """A link's excess is shared among its own spike and its segments' by their sizes today, or else equally."""
    before = data.exposure_at(data.existing_level)
    left = np.divide(data.exposure_at(levels), before, out=np.ones(data.item_count), where=before > 0)
    spike = data.deviation * before
    total = _along_links(data, spike)
    equally = _along_links(data, left) / _along_links(data, np.ones(data.item_count))
    return np.divide(_along_links(data, spike * left), total, out=equally, where=total > 0)


def _along_links(data: CaseArrays, item_values: Floats) -> Floats:
    return item_values[: data.link_count] + data.sum_over_path(item_values[data.link_count :])


def modelled_worst(data: CaseArrays, levels: Ints, workloads: Ints) -> Floats:
    """Each link's delay under its workload, were all of Γ spent on it and its segments."""
    link = np.r_[np.arange(data.link_count), data.crossing_link]
    item = np.r_[np.arange(data.link_count), data.link_count + data.crossing_segment]
    spikes = worst_spikes(data.deviation[item], data.exposure_at(levels)[item], data.uncertainty_budget, link)
    loaded = data.min_delay + data.link_deviation * data.load_impact * workloads
    return loaded + np.bincount(link, data.deviation[item] * spikes, data.link_count)


def ap_histories(
    case: Case, pricing: Pricing, means: WindowMeans, replayed: Floats, width: float
) -> tuple[ApHistory, ...]:
    """`means` are those of the links with workload. One that has none counts at its modelled worst."""
    data, workloads = case.arrays, pricing.link_workload
    unmeasured = workloads * (np.bincount(means.link, minlength=data.link_count) == 0)
    scored = ap_windows(means, data.link_ap)
    divisor = np.where(data.demand > 0, data.demand, 1.0)

    def delays(link_ms: Floats, levels: Ints) -> list[Floats]:
        assumed = data.sum_by_ap(unmeasured * modelled_worst(data, levels, workloads))
        total = scored.sum(workloads[means.link] * link_ms) + assumed[scored.ap]
        return scored.by_ap(total / divisor[scored.ap], data.ap_count)

    shares = data.sum_by_ap(unmeasured) / np.maximum(data.sum_by_ap(workloads), 1)
    numbers = zip(
        *(each.tolist() for each in (data.demand, pricing.ap_worst_delay_ms, data.max_delay_ms, shares)), strict=True
    )
    series = zip(
        scored.by_ap(scored.window * width, data.ap_count),
        delays(replayed, pricing.item_level),
        delays(means.delay, data.existing_level),
        strict=True,
    )
    return tuple(
        ApHistory(ap.id, demand, promise, limit, share, *over_time)
        for ap, (demand, promise, limit, share), over_time in zip(case.aps, numbers, series, strict=True)
    )


def link_histories(
    case: Case, log: LinkLog, means: WindowMeans, replayed: Floats, width: float
) -> dict[LinkKey, LinkHistory]:
    data, measured = case.arrays, np.flatnonzero(log.counts)
    worst = data.min_delay + _along_links(data, data.deviation * data.exposure_at(data.existing_level))
    over = np.bincount(log.link, log.delay > worst[log.link] + DELAY_TOLERANCE_MS, data.link_count)
    starts, bounds = (
        means.window.astype(np.float64) * width,
        np.searchsorted(means.link, np.arange(data.link_count + 1)),
    )
    most = min(_MOST_OF_ONE_LINK, _MOST_SAMPLES_KEPT // len(measured) + 1)
    histories = {}
    for k in measured.tolist():
        count, span, windows = int(log.counts[k]), log.span_of(k), slice(bounds[k], bounds[k + 1])
        kept = np.arange(span.start, span.stop, -(-count // most))
        fitted = float(data.min_delay[k]), float(worst[k]), float(over[k] / count)
        histories[case.links[k].key] = LinkHistory(
            count, log.seconds[kept], log.delay[kept], *fitted, starts[windows], replayed[windows]
        )
    return histories
