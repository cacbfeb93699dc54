"""Values for what the files do not say, sized so that the case has a plan whether it spans a block or the globe."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.domain.case import Parameters
from edgeplanner.domain.wording import counted
from edgeplanner.importing.findings import Findings
from edgeplanner.importing.options import DEFAULT_DELAY_LIMIT_MS, DEFAULT_DEMAND
from edgeplanner.importing.paths import Pairs
from edgeplanner.importing.places import Place

LEVEL_COSTS = (1.0, 1.2, 1.4)
LEVEL_IMPACTS = (0.1, 0.5, 0.9)

_LOAD_IMPACT = 0.1
_SPARE_CAPACITY = 1.5
_SPARE_DELAY = 1.2
_BISECTIONS = 50


class Routing(NamedTuple):
    """A workload that serves all demand with the least delay, were every link to spike at once unhardened."""

    workload: Ints
    worst_delay_ms: Floats  # of each AP


def load_impact(demand: Floats, findings: Findings) -> float:
    """The paper's u is for demands of about 50. This keeps its effect the same in any unit of demand."""
    mean = float(demand[demand > 0].mean()) if demand.any() else DEFAULT_DEMAND
    value = float(f"{_LOAD_IMPACT * DEFAULT_DEMAND / mean:.2g}")
    findings.notes.append(f"The load effect u is {value:g}.")
    return value


def reference_routing(pairs: Pairs, spike_ms: Floats, load_effect: Floats, demand: Floats) -> Routing:
    """Each AP fills its links to one marginal delay, which bisection finds for all APs at once."""

    def by_ap(values: Floats) -> Floats:
        return np.bincount(pairs.ap, values, len(demand)).astype(np.float64)

    idle, slope = pairs.delay_ms + spike_ms, np.maximum(spike_ms * load_effect, 1e-9)
    low, high = np.zeros(len(demand)), by_ap(idle + 2 * slope * (demand[pairs.ap] + 1))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        enough = by_ap(np.maximum(middle[pairs.ap] - idle, 0) / (2 * slope)) > demand
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    flow = np.maximum(high[pairs.ap] - idle, 0) / slope
    # Rounding the running total gives whole units that still add up to each demand.
    running = np.cumsum(flow / by_ap(flow)[pairs.ap] * demand[pairs.ap])
    workload = np.diff(np.round(running), prepend=0).astype(np.int64)
    return Routing(workload, by_ap(workload * (idle + slope * workload)) / np.maximum(demand, 1))


def capacities(
    ens: Sequence[Place], pairs: Pairs, routing: Routing, demand: Floats, given: float | None, findings: Findings
) -> Floats:
    load = np.bincount(pairs.en, routing.workload, len(ens))
    sized = np.ceil(np.maximum(_SPARE_CAPACITY * load, demand.mean()))
    capacity, filled = _fill(ens, "capacity", sized if given is None else given)
    if len(filled):
        why = f": {_SPARE_CAPACITY:g} times the demand that is best sent there" if given is None else ""
        findings.notes.append(f"Capacity is {span(filled)} units for {counted(len(filled), 'EN')} with none{why}.")
    return capacity


def delay_limits(aps: Sequence[Place], routing: Routing, given: float | None, findings: Findings) -> Floats:
    reachable = np.maximum(DEFAULT_DELAY_LIMIT_MS, np.ceil(_SPARE_DELAY * routing.worst_delay_ms))
    limits, filled = _fill(aps, "max_delay_ms", reachable if given is None else given)
    if len(filled):
        note = f"The delay limit is {given or filled.min():g} ms for {counted(len(filled), 'AP')} with none."
        if given is None and (raised := filled[filled > DEFAULT_DELAY_LIMIT_MS]).size:
            note = (
                f"The delay limit is {DEFAULT_DELAY_LIMIT_MS:g} ms by default. It is raised to {span(raised)} "
                f"ms for {counted(len(raised), 'AP')} that would break it, or nearly, with no hardening."
            )
        findings.notes.append(note)
    return limits


def parameters(ap_count: int, suggested: float | None, findings: Findings) -> Parameters:
    """The paper's values, which are for ten APs, grow with larger networks."""
    paper = Parameters()
    usual = max(paper.uncertainty_budget, round(0.75 * ap_count))
    chosen = Parameters(max(paper.budget, ap_count), usual if suggested is None else suggested)
    why = "" if suggested is None else ", suggested by how much the links deviate together in the logs"
    findings.notes.append(f"The budget is {chosen.budget:g}, and Γ is {chosen.uncertainty_budget:g}{why}.")
    findings.notes.append(
        f"Hardening levels cost {', '.join(f'{cost:g}' for cost in LEVEL_COSTS)} and remove "
        f"{', '.join(f'{impact:.0%}' for impact in LEVEL_IMPACTS)} of a spike."
    )
    return chosen


def _fill(places: Sequence[Place], name: str, usual: Floats | float) -> tuple[Floats, Floats]:
    """Every place's value, and those of them that are defaults."""
    own = np.array([place.numbers.get(name, np.nan) for place in places])
    values = np.where(np.isnan(own), usual, own)
    return values, values[np.isnan(own)]


def span(values: Floats) -> str:
    return f"{values.min():g}" if values.min() == values.max() else f"{values.min():g} to {values.max():g}"
