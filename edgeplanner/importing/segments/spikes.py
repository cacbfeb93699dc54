"""Each segment's largest spike, from a log of delays, the backbone's file or a default, and what is left to links."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats
from edgeplanner.domain.provenance import Origin
from edgeplanner.domain.wording import counted
from edgeplanner.importing.calibration.fit import fit_links
from edgeplanner.importing.findings import Findings, some_of
from edgeplanner.importing.measured import Measured
from edgeplanner.importing.options import DEFAULT_SPIKE_MS, ImportOptions
from edgeplanner.importing.places import Place
from edgeplanner.importing.segments import tomography
from edgeplanner.importing.segments.link_paths import PathFinder, RoutedLinks, SpanPath
from edgeplanner.importing.segments.tomography import Crossings

_MOST_OTHER_PAIRS = 5000
_ENOUGH_SAMPLES = 100
_GROUPS_SHOWN = 5


class Spikes(NamedTuple):
    segment_ms: Floats
    origins: list[Origin]
    own_ms: Floats  # of each link, and NaN for one that crosses no segment
    total_ms: Floats  # of each link with its path, and NaN likewise


class _Evidence(NamedTuple):
    path: SpanPath
    spike_ms: float
    samples: int


def share_out_spikes(
    routed: RoutedLinks,
    listed: Sequence[Place],
    measured: Measured,
    options: ImportOptions,
    findings: Findings,
) -> Spikes:
    finder, _, paths = routed
    spans = finder.layout.spans
    links = Crossings.of(paths, len(spans))
    fitted, is_unsure = _from_log(finder, _evidence(finder, paths, listed, measured), findings)
    is_seen, stated = ~np.isnan(fitted), np.array([span.spike_ms for span in spans], float)

    usual: tuple[float, Origin] = DEFAULT_SPIKE_MS, "default"
    if options.max_deviation_ms is not None:
        usual = options.max_deviation_ms, "given"
    elif is_seen.any() or not np.isnan(stated).all():
        usual = round(float(np.nanmedian(fitted if is_seen.any() else stated)), 2), "estimated"
    spikes = np.where(is_seen, fitted, np.where(np.isnan(stated), usual[0], stated))
    origins: list[Origin] = [
        ("estimated" if unsure else "measured") if seen else usual[1] if span.spike_ms is None else "given"
        for span, seen, unsure in zip(spans, is_seen, is_unsure, strict=True)
    ]
    if filled := int(np.count_nonzero(~is_seen & np.isnan(stated))):
        why = ", the median of the others" * (usual[1] == "estimated")
        findings.notes.append(f"The largest spike is taken as {usual[0]:g} ms{why}, on {counted(filled, 'segment')}.")
    if outranked := int(np.count_nonzero(is_seen & ~np.isnan(stated))):
        findings.notes.append(
            f"The log outranks the spike that the backbone gives for {counted(outranked, 'segment')}."
        )

    promised = measured.fit.spike_ms
    if options.coverage:
        whole, spikes = spikes, tomography.within(links, spikes, np.where(np.isnan(promised), np.inf, promised))
        if lowered := int(np.count_nonzero(spikes < 0.99 * whole)):
            findings.notes.append(
                f"The spikes of {counted(lowered, 'segment')} were lowered, so that along no measured link do they "
                "add up to more than the coverage calls for."
            )
    spikes = np.floor(spikes * 1000 + 1e-6) / 1000
    along = links.along_paths(spikes)
    own = np.fmax(measured.fit.filled_from(measured.estimate).spike_ms - along, 0).round(3)
    own[[not path for path in paths]] = np.nan
    if (total := np.nansum(promised[~np.isnan(own)])) > 0:
        left = own[~np.isnan(own) & ~np.isnan(promised)].sum() / total
        findings.notes.append(
            f"Segments explain {1 - left:.0%} of the links' measured spikes. The links keep the rest."
        )
    return Spikes(spikes, origins, own, own + along)


def _evidence(
    finder: PathFinder, paths: Sequence[SpanPath], listed: Sequence[Place], measured: Measured
) -> list[_Evidence]:
    """The links' own measurements, and those of the other pairs, which help to tell segments apart."""
    if measured.log is None or measured.other_pairs is None:
        return []
    of_links = zip(paths, measured.fit.spike_ms.tolist(), measured.log.counts.tolist(), strict=True)
    evidence = [_Evidence(*values) for values in of_links]
    pairs, others, percentile = measured.other_pairs
    starts, ends = pairs.ends
    others = others[np.argsort(-pairs.log.counts[others], kind="stable")[:_MOST_OTHER_PAIRS]]
    # Their load is not taken out, so with a load effect they would overstate the spikes.
    if len(others) and not np.any(measured.load_slope > 0):
        log = pairs.log.of_links(others)
        spikes = fit_links(log, log, percentile).spike_ms
        for pair, spike, samples in zip(others.tolist(), spikes.tolist(), log.counts.tolist(), strict=True):
            evidence.append(_Evidence(finder.path(listed[starts[pair]], listed[ends[pair]]) or (), spike, samples))
    return [one for one in evidence if one.path and not np.isnan(one.spike_ms)]


def _from_log(finder: PathFinder, evidence: list[_Evidence], findings: Findings) -> tuple[Floats, Flags]:
    """Each segment's spike or NaN, and whether the log cannot tell it from another's."""
    layout, count = finder.layout, len(finder.layout.spans)
    is_unsure = np.zeros(count, bool)
    if not evidence:
        return np.full(count, np.nan), is_unsure
    paths, spikes, samples = zip(*evidence, strict=True)
    crossings = Crossings.of(paths, count)
    # A long path is the least sure to be the one that the probes took.
    weights = np.sqrt(np.minimum(samples, _ENOUGH_SAMPLES)) / crossings.along_paths(np.ones(count))
    fitted = tomography.fit_spikes(crossings, np.array(spikes), weights)
    findings.notes.append(
        f"The spikes of {counted(int(crossings.is_crossed.sum()), 'segment')} are fitted to "
        f"{counted(len(paths), 'measured pair')}, which are taken to follow the shortest paths."
    )
    groups = tomography.confounded(crossings)
    for group in groups:
        is_unsure[group] = True
    if groups:
        named = [some_of(layout.label(layout.spans[at]) for at in group) for group in groups[:_GROUPS_SHOWN]]
        more = f"; and {len(groups) - _GROUPS_SHOWN:,} more groups" * (len(groups) > _GROUPS_SHOWN)
        findings.warnings.append(
            f"The log cannot tell these segments apart, so their spikes are marked as estimated: {'; '.join(named)}"
            f"{more}. Measure from a site between them."
        )
    if unseen := [
        layout.label(span) for span, seen in zip(layout.spans, crossings.is_crossed, strict=True) if not seen
    ]:
        findings.warnings.append(f"No measured pair crosses {counted(len(unseen), 'segment')}: {some_of(unseen, 8)}.")
    return fitted, is_unsure
