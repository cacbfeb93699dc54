"""Which ENs each AP links to, and the delay to expect there from distance or from a topology's shortest paths."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.domain.geography import ROUND_TRIP_FITS, one_way_delay_ms
from edgeplanner.domain.wording import counted
from edgeplanner.importing.findings import Findings, ImportProgress, OnProgress, begin, some_of
from edgeplanner.importing.nearest import nearest, positions
from edgeplanner.importing.placed_topology import PlacedTopology, km_between
from edgeplanner.importing.places import Place
from edgeplanner.importing.readers.topology import read_topology
from edgeplanner.importing.sources import Source

_SHORT_FIT_KM = 1500
_LONG_HAUL_MS_PER_KM = ROUND_TRIP_FITS["north-america"][1] / 2


class Pairs(NamedTuple):
    """The links to make, AP by AP, as indices of APs and ENs."""

    ap: Ints
    en: Ints
    delay_ms: Floats
    spike_ms: Floats  # NaN unless each edge on the way states one
    is_given: Flags  # each edge on the way states its delay


def estimate_delay_ms(km: Floats) -> Floats:
    """One way. The fit for short links holds to 1,500 km; past that, each km adds what it does on long hauls."""
    return one_way_delay_ms(np.minimum(km, _SHORT_FIT_KM)) + _LONG_HAUL_MS_PER_KM * np.maximum(km - _SHORT_FIT_KM, 0)


def pairs_by_distance(aps: Sequence[Place], ens: Sequence[Place], count: int, on_progress: OnProgress) -> Pairs:
    on_fraction = begin("Finding the nearest ENs", on_progress)
    ap_points, en_points = positions(aps), positions(ens)
    ap, en = np.repeat(np.arange(len(aps)), count), nearest(ap_points, en_points, count, on_fraction).ravel()
    delay_ms = estimate_delay_ms(km_between(ap_points[ap], en_points[en]))
    return Pairs(ap, en, delay_ms, np.full(len(ap), np.nan), np.zeros(len(ap), bool))


def pairs_by_topology(
    aps: Sequence[Place],
    ens: Sequence[Place],
    count: int,
    file: Source | Path,
    findings: Findings,
    on_progress: OnProgress,
) -> Pairs:
    """Each AP's `count` nearest ENs along the topology. Pairs that it does not join get no link."""
    topology = read_topology(file if isinstance(file, Source) else Source(file), on_progress)
    network = PlacedTopology(topology, [*aps, *ens], findings)
    ap_nodes, ap_km = network.attach(aps)
    en_nodes, en_km = network.attach(ens)

    ap_index = {place: at for at, place in enumerate(aps)}
    best, best_en = np.full((len(aps), count), np.inf), np.zeros((len(aps), count), np.int64)
    spike, is_given = np.full(best.shape, np.nan), np.zeros(best.shape, bool)
    reached = np.zeros(len(ens), bool)
    for en, node in enumerate(en_nodes):
        on_progress(ImportProgress("Finding shortest paths", en / len(ens)))
        along, spike_along, is_stated = (values[ap_nodes] for values in network.paths_from(int(node)))
        access = ap_km + en_km[en]
        if ens[en] in ap_index:  # an AP's own EN is reached without the network
            access[ap_index[ens[en]]] = 0
        if network.in_ms:
            delay = along + estimate_delay_ms(access) - one_way_delay_ms(0)
        else:
            delay = estimate_delay_ms(along + access)
        reached[en] = np.isfinite(delay).any()
        slowest = best.argmax(axis=1)
        better = np.flatnonzero(delay < best[np.arange(len(aps)), slowest])
        slots = better, slowest[better]
        best[slots], best_en[slots] = delay[better], en
        spike[slots], is_given[slots] = spike_along[better], is_stated[better]

    if cut_off := np.flatnonzero(np.isinf(best).all(axis=1)).tolist():
        direct = pairs_by_distance([aps[at] for at in cut_off], ens, count, on_progress)
        best[cut_off], best_en[cut_off] = direct.delay_ms.reshape(-1, count), direct.en.reshape(-1, count)
        findings.warnings.append(
            f"The topology joins {counted(len(cut_off), 'AP')} to no EN, such as {aps[cut_off[0]].name}. "
            "Their delays are estimated from distance."
        )
    order = np.argsort(best, axis=1, kind="stable")
    best, best_en, spike, is_given = (np.take_along_axis(v, order, 1) for v in (best, best_en, spike, is_given))
    joined = np.isfinite(best)
    if cut_ens := [ens[at].name for at in np.setdiff1d(np.flatnonzero(~reached), best_en[joined])]:
        findings.warnings.append(f"The topology joins no AP to {some_of(cut_ens)}, so nothing is hosted there.")
    return Pairs(np.nonzero(joined)[0], best_en[joined], best[joined], spike[joined], is_given[joined])
