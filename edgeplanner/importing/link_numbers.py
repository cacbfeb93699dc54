"""Each link's minimum delay, largest spike and load effect, from the best that is known of it, and their origins."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.domain.geography import FIBRE_MS_PER_KM
from edgeplanner.domain.provenance import ORIGINS, Origin
from edgeplanner.domain.quantities import QUANTITIES
from edgeplanner.domain.wording import counted
from edgeplanner.importing import defaults
from edgeplanner.importing.findings import Findings
from edgeplanner.importing.measured import LinkEnds, Measured
from edgeplanner.importing.options import DEFAULT_SPIKE_MS
from edgeplanner.importing.paths import Pairs

LOCAL_DELAY_MS = 0.1
LOCAL_SPIKE_MS = 0.1

_DIGITS = 3
_LEAST_LOADED_SPIKE_MS = 0.01  # the load effect is a share of the spike, so it needs one


class Sourced(NamedTuple):
    values: Floats
    origin: Ints  # into ORIGINS

    def has_origin(self, origin: Origin) -> Flags:
        return self.origin == ORIGINS.index(origin)


class LinkNumbers(NamedTuple):
    """The fields are named as those of a link."""

    min_delay_ms: Sourced
    max_deviation_ms: Sourced
    load_impact: Sourced


def link_numbers(
    pairs: Pairs,
    links: LinkEnds,
    measured: Measured,
    given_spike_ms: float | None,
    demand: Floats,
    findings: Findings,
    has_segments: bool = False,
) -> LinkNumbers:
    delay = _delays(pairs, links, measured, findings)
    spike = _spikes(pairs, links.is_local, measured, given_spike_ms, findings)
    if delay.has_origin("measured").any():
        spike, load = _measured_load_effects(measured.load_slope, spike, findings)
    elif has_segments:
        findings.notes.append("The load effect u is 0, since the spikes are on the segments, which have none.")
        load = _first_known(len(pairs.ap), (0.0, "default"))
    else:
        load = _first_known(len(pairs.ap), (defaults.load_impact(demand, findings), "default"))
    return LinkNumbers(delay, spike, load)


def _first_known(count: int, *candidates: tuple[Floats | float, Origin]) -> Sourced:
    """For each link, the first candidate that is not NaN."""
    values, origins = np.full(count, np.nan), np.zeros(count, np.int64)
    for candidate, origin in candidates:
        is_open = np.isnan(values)
        values, origins = np.where(is_open, candidate, values), np.where(is_open, ORIGINS.index(origin), origins)
    return Sourced(values, origins)


def _local(values: Floats, is_local: Flags, otherwise: float) -> Floats:
    """What this network's measured sites take to reach their own ENs."""
    known = values[is_local & ~np.isnan(values)]
    return np.where(is_local, np.median(known) if len(known) else otherwise, np.nan)


def _delays(pairs: Pairs, links: LinkEnds, measured: Measured, findings: Findings) -> Sourced:
    fit, estimate, is_local = measured.fit.delay_ms, measured.estimate.delay_ms, links.is_local
    local, stated = (
        _local(fit, is_local, LOCAL_DELAY_MS),
        np.where(pairs.is_given, pairs.delay_ms, np.nan),
    )
    values, origin = _first_known(
        len(fit), (fit, "measured"), (local, "estimated"), (stated, "estimated"), (estimate, "estimated"),
        (pairs.delay_ms, "estimated"),
    )  # fmt: skip
    if count := int(np.count_nonzero(unmeasured_local := is_local & np.isnan(fit))):
        usual = local[unmeasured_local][0]
        findings.notes.append(f"An AP reaches the EN at its own site in {usual:.3g} ms, on {counted(count, 'link')}.")
    if count := int(np.count_nonzero(np.isnan(fit) & ~is_local & np.isnan(stated) & ~np.isnan(estimate))):
        findings.notes.append(
            f"The delay of {counted(count, 'link')} with no measurement is estimated from this network's measured "
            "pairs, on the slow side, so that a plan does not prefer a link for being unknown."
        )
    rounded, least = values.round(_DIGITS), FIBRE_MS_PER_KM * links.km
    rounded += 10.0**-_DIGITS * ((rounded < least) & (least <= values))  # rounding must not beat light
    return Sourced(rounded.round(_DIGITS), origin)


def _spikes(pairs: Pairs, is_local: Flags, measured: Measured, given: float | None, findings: Findings) -> Sourced:
    fit, estimate = measured.fit.spike_ms, measured.estimate.spike_ms
    stated = pairs.spike_ms
    known = fit[~np.isnan(fit) & ~is_local]
    usual = round(float(np.median(known)), 2) if len(known) else DEFAULT_SPIKE_MS
    spike = _first_known(
        len(fit), (fit, "measured"), (stated, "given"), (np.nan if given is None else given, "given"),
        (_local(fit, is_local, LOCAL_SPIKE_MS), "estimated"), (estimate, "estimated"),
        (usual, "estimated" if len(known) else "default"),
    )  # fmt: skip
    filled = np.isnan(fit) & np.isnan(stated) & (~is_local | (given is not None))
    if filled.any():
        why = "" if given is not None or not len(known) else ", the median of the measured ones"
        why = ", from the measured pairs" if given is None and not np.isnan(estimate).all() else why
        taken, links = defaults.span(spike.values[filled].round(2)), counted(int(filled.sum()), "link")
        findings.notes.append(f"The largest spike is taken as {taken} ms{why}, on {links} with none measured.")
    return spike._replace(values=spike.values.round(_DIGITS))


def _measured_load_effects(slopes: Floats, spike: Sourced, findings: Findings) -> tuple[Sourced, Sourced]:
    """The model's load adds d̂ u ms for each unit, so u is the fitted slope over the spike."""
    if np.isnan(slopes).all():
        findings.notes.append("The load effect u is 0, since measured delays already contain today's load.")
        return spike, _first_known(len(slopes), (0.0, "default"))
    slope = _first_known(len(slopes), (slopes, "measured"), (float(np.nanmedian(slopes)), "estimated"))
    spike_ms = np.where(slope.values > 0, np.maximum(spike.values, _LEAST_LOADED_SPIKE_MS), spike.values)
    effect = np.divide(slope.values, spike_ms, out=np.zeros(len(slopes)), where=slope.values > 0)
    effect = np.array([float(f"{value:.4g}") for value in effect.clip(max=QUANTITIES["load_impact"].maximum)])
    fitted = counted(int(slope.has_origin("measured").sum()), "link")
    findings.notes.append(
        f"The load effect u is fitted from the log's load on {fitted}, whose delays are then those of an idle link. "
        "The load is taken to be in the unit of demand."
    )
    return spike._replace(values=spike_ms), slope._replace(values=effect)
