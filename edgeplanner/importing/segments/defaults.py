"""Prices, a budget and Γ for a backbone whose files give none, in scale with what its spikes cost."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.domain.case import Parameters
from edgeplanner.domain.wording import counted
from edgeplanner.importing.defaults import span as range_of
from edgeplanner.importing.findings import Findings
from edgeplanner.importing.segments.layout import Layout

_LEVEL_IMPACTS = (0.5, 0.75, 0.9)
_FIXED_SHARE = 0.5  # of the price of a segment of middling length: the equipment at its ends
_FIRST_PRICE_SHARE = 0.2  # of what the spike of a middling loaded segment costs
_BUDGET_SHARE = 0.5


class Levels(NamedTuple):
    """A row for each segment."""

    costs: Floats
    impacts: Floats


def levels(layout: Layout, spike_cost: Floats, findings: Findings) -> Levels:
    """`spike_cost` is what each segment's whole spike would cost, unhardened, under a likely routing."""
    spans = layout.spans
    count = next((len(own) for span in spans if (own := span.costs or span.impacts)), len(_LEVEL_IMPACTS))
    usual_impacts = np.linspace(0.5, 0.9, count).round(3) if count != len(_LEVEL_IMPACTS) else np.array(_LEVEL_IMPACTS)
    impacts = np.array([span.impacts or usual_impacts for span in spans])
    size = _FIXED_SHARE + (1 - _FIXED_SHARE) * layout.km / max(float(np.median(layout.km)), 1e-9)
    if given := [np.array(span.costs) / each for span, each in zip(spans, size, strict=True) if span.costs]:
        usual_costs = np.median(given, axis=0)
    else:
        first = _FIRST_PRICE_SHARE * float(np.median(spike_cost[spike_cost > 0])) if spike_cost.any() else 1.0
        level = np.arange(1, count + 1)
        usual_costs = _rounded(first, 1) * level * (level + 3) / 4  # 1, 2.5, 4.5: each step costs more than the last
    costs = np.array([
        span.costs or [_rounded(cost, 3) for cost in usual_costs * each] for span, each in zip(spans, size, strict=True)
    ])  # fmt: skip
    if unpriced := [at for at, span in enumerate(spans) if not span.costs]:
        scale = "like the given ones" if given else "scaled so that hardening a busy segment pays"
        findings.warnings.append(
            f"The prices of {counted(len(unpriced), 'segment')} are assumed. They grow with length, and are {scale}: "
            f"{range_of(costs[unpriced, 0])} for level 1. Enter your own before you act on the plan."
        )
    if not all(span.impacts for span in spans):
        findings.notes.append(f"Hardening removes {', '.join(f'{each:.0%}' for each in usual_impacts)} of a spike.")
    return Levels(costs, impacts)


def budget(offered: Levels, spike_cost: Floats) -> float:
    """A share of the price of every level that would pay, so that the plan has to choose."""
    gains = spike_cost[:, None] * offered.impacts - offered.costs
    worthwhile = np.take_along_axis(offered.costs, gains.argmax(axis=1)[:, None], 1)[gains.max(axis=1) > 0]
    return _rounded(max(_BUDGET_SHARE * worthwhile.sum(), float(np.median(offered.costs[:, -1]))), 2)


def parameters(budget: float, uncertainty_budget: float, why: str, findings: Findings) -> Parameters:
    findings.notes.append(
        f"The budget is {budget:g}, about half the price of all that might pay. Γ is {uncertainty_budget:g}: {why}."
    )
    return Parameters(budget, uncertainty_budget)


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
