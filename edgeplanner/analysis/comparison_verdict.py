"""The sentence that says when hardening pays and when it does not."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from edgeplanner.analysis.comparison_outcome import SchemeOutcome
from edgeplanner.analysis.statistics import margin_of_error, tail_mean
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.arrays import Flags
from edgeplanner.domain.methods import METHODS

_SETTINGS = {"spread": "Under spread-out spikes", "burst": "Under random bursts", "storm": "In storms"}
# A difference below this share of the cost is no reason to act, however sure it is.
NEGLIGIBLE = 0.0005
_FEWEST_FOR_A_TAIL = 20  # with fewer scenarios, the worst 5% is less than one


def verdict(schemes: Mapping[str, SchemeOutcome], options: StressOptions, done: bool) -> str:
    """Set the robust plan, or else the first, against no hardening."""
    planned = [scheme for scheme in schemes.values() if scheme.plan is not None]
    if not planned:
        return "No scheme found a plan, so there is nothing to compare." if done else ""
    unhardened = [schemes[name] for name in ("nh", "ro-nh") if name in schemes]
    if any(scheme.status == "infeasible" and METHODS[scheme.name].robust for scheme in schemes.values()):
        return "No plan keeps the limits in the worst case, so hardening cannot be judged."
    # The first plan is the one to judge even if it buys nothing, unless a given plan that hardens follows it.
    first = 0 if any(scheme.status == "given" and scheme.plan and scheme.plan.levels for scheme in planned) else 1
    unhardened += [scheme for scheme in planned[first:] if scheme.plan and not scheme.plan.levels]
    baseline = next((scheme for scheme in unhardened if scheme.plan is not None), None)
    others = [scheme for scheme in schemes.values() if scheme not in unhardened]
    others.sort(key=lambda scheme: not (scheme.name in METHODS and METHODS[scheme.name].robust))
    judged = next((scheme for scheme in others if scheme.plan is not None or scheme.status == "waiting"), None)
    if others and judged is None:
        return "No scheme that hardens has a plan here, so hardening cannot be judged."
    if judged is None or baseline is None:
        return "To see whether hardening pays, compare a plan that hardens with no hardening." if done else ""
    return _judge(judged, baseline, options)


def _judge(plan: SchemeOutcome, baseline: SchemeOutcome, options: StressOptions) -> str:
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

    if plan.plan and baseline.plan and plan.plan.levels == baseline.plan.levels:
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
