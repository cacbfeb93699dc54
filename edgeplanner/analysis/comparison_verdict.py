"""The sentence that says when hardening pays and when it does not."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from edgeplanner.analysis.statistics import margin_of_error, tail_mean
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.arrays import Flags

if TYPE_CHECKING:
    from edgeplanner.analysis.comparison_results import SchemeOutcome

_SETTINGS = {"spread": "Under spread-out spikes", "burst": "Under random bursts", "storm": "In storms"}
# A difference below this share of the cost is no reason to act, however sure it is.
NEGLIGIBLE = 0.0005
_FEWEST_FOR_A_TAIL = 20  # with fewer scenarios, the worst 5% is less than one


def verdict(plan: SchemeOutcome, baseline: SchemeOutcome, options: StressOptions) -> str:
    """Judge on the scenarios that both have met. A mean counts as lower only beyond the paired confidence interval."""
    count = min(len(plan.costs), len(baseline.costs))
    if not count:
        return ""
    costs, base_costs = plan.costs[:count], baseline.costs[:count]
    noise = NEGLIGIBLE * float(base_costs.mean())
    saving, tail_saving = float((base_costs - costs).mean()), tail_mean(base_costs) - tail_mean(costs)
    margin = max(margin_of_error(base_costs - costs), noise)
    breached, base_breached = plan.breached[:count], baseline.breached[:count]
    breaches_saved = int(base_breached.sum()) - int(breached.sum())

    if _levels(plan) == _levels(baseline):
        finding = "there is no hardening to judge, as the plan buys none"
    elif saving > margin:
        finding = "hardening pays" if options.reroute else "hardening with its routing pays"
        if breaches_saved < 0:
            finding += " in money, but not in keeping the limits"
    elif tail_saving > noise and count >= _FEWEST_FOR_A_TAIL:
        finding = "hardening pays in the bad scenarios but not on average"
    elif breaches_saved > 0:
        finding = "hardening pays by keeping the limits, not in money"
    else:
        finding = "hardening does not pay" if saving < -margin else "hardening makes no clear difference"
    average = _difference(saving, float(base_costs.mean()), margin)
    tail = _difference(tail_saving, tail_mean(base_costs), noise)
    figures = f"against “{baseline.label}”, {_subject(plan)} costs {average} on average"
    figures += f" and {tail} in the worst 5% of scenarios{_breaches(breached, base_breached)}"
    insured = (baseline.worst_case or 0) - (plan.worst_case or 0)
    if saving <= margin and tail_saving <= noise < insured:
        figures += f"; in its worst case, though, it costs {_difference(insured, baseline.worst_case or 0, noise)}"
    return f"{_SETTINGS[options.stress]}, {finding}: {figures}."


def _levels(scheme: SchemeOutcome) -> set[tuple[str, str, int]]:
    return {(row.ap, row.en, row.level) for row in scheme.plan.hardened} if scheme.plan else set()


def _subject(scheme: SchemeOutcome) -> str:
    names = {"rand": "the random plan", "sddu": "the stochastic plan"}
    return "the plan" if scheme.status == "given" else names.get(scheme.name, "the robust plan")


def _difference(saving: float, whole: float, margin: float) -> str:
    if abs(saving) <= margin:
        return "about the same"
    amount = f"{_figure(100 * abs(saving) / whole)}%" if whole else _figure(abs(saving))
    return f"{amount} {'less' if saving > 0 else 'more'}"


def _breaches(breached: Flags, base_breached: Flags) -> str:
    if not breached.any() and not base_breached.any():
        return ""
    own, base = (f"{_figure(100 * float(flags.mean()))}%" for flags in (breached, base_breached))
    if own == base:
        return f", and both break a limit in {own} of all scenarios"
    return f", and breaks a limit in {own} of all scenarios instead of {base}"


def _figure(value: float) -> str:
    return f"{round(value, 1):,g}" if value >= 1 else np.format_float_positional(value, 2, fractional=False, trim="-")
