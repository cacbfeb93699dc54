"""A report's sentences. Each says only what the result in hand supports."""

from __future__ import annotations

import hashlib
import platform
from collections import Counter
from contextlib import suppress
from importlib import metadata

from edgeplanner import __version__
from edgeplanner.analysis.comparison_verdict import NEGLIGIBLE
from edgeplanner.domain.changes import cost_slack
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.result import Result
from edgeplanner.domain.wording import counted, listed
from edgeplanner.reports.contents import Report
from edgeplanner.reports.numbers import format_number, format_percent

_LIBRARIES = {"highspy": "HiGHS", "pyomo": "Pyomo", "numpy": "NumPy", "numba": "Numba"}
_STRESS_NAMES = {"spread": "spread-out spikes", "burst": "random bursts", "storm": "storms"}


def recommendation(report: Report) -> str:
    """The one line that a reader in a hurry takes away."""
    result = report.result
    if result.status == "infeasible":
        return "No plan can keep all the limits."
    if result.plan is None:
        return "The solver was stopped before it found a plan."
    bought = _bought_levels(result)
    if not bought:
        return "The plan buys no hardening."
    links, saving = counted(bought.total(), "link"), _proven_saving(report)
    if saving is None or saving < 0:
        return f"The plan hardens {links}."
    return f"Hardening {links} cuts the worst-case cost by {format_percent(saving)}."


def _proven_saving(report: Report) -> float | None:
    """The share saved against zero budget, if the plan keeps its limits and the gaps cannot explain the difference."""
    result, unhardened = report.result, report.unhardened
    if result.evaluation is None or result.evaluation.breaches or unhardened is None or not unhardened.cost:
        return None
    saving = unhardened.cost - result.evaluation.cost
    return saving / unhardened.cost if abs(saving) > cost_slack(unhardened if saving > 0 else result) else None


def findings(report: Report) -> list[str]:
    result = report.result
    if result.plan is None:
        repair = [f"The smallest repair: {result.repair.summary.rstrip('.')}."] if result.repair else []
        return [*result.reasons, *repair] or ["Allow a longer time limit, and make the report again."]
    sentences = (_purchases(result), _worth(report), _insurance(report), _limits(result), _proof(result))
    return [sentence for sentence in sentences if sentence]


def _bought_levels(result: Result) -> Counter[int]:
    case, rows = result.case, result.plan.hardened if result.plan else ()
    return Counter(row.level for row in rows if row.level != case.links[case.link_index[row.key]].existing_level)


def _purchases(result: Result) -> str:
    assert result.plan is not None
    case, bought = result.case, _bought_levels(result)
    used = sum(row.workload > 0 for row in result.plan.rows)
    sentence = f"The plan routes the workload over {used:,} of the {counted(len(case.links), 'link')}."
    if bought:
        levels = [f"{case.level_name(level)} on {counted(bought[level], 'link')}" for level in sorted(bought)[::-1]]
        sentence += f" It spends {format_number(result.payment)} to put {listed(levels)}."
    if kept := len(result.plan.hardened) - bought.total():
        sentence += f" It keeps the existing hardening of {counted(kept, 'link')}."
    return sentence


def _worth(report: Report) -> str:
    result, unhardened = report.result, report.unhardened
    assert result.evaluation is not None
    start = f"In the worst case it costs {format_number(result.cost, 5)}"
    if unhardened is None or result.evaluation.breaches or not _bought_levels(result):
        return f"{start}."
    if unhardened.status == "infeasible":
        return f"{start}, hardening included. Without hardening, no plan keeps the limits."
    if unhardened.cost is None:
        return f"{start}, hardening included."
    saving = _proven_saving(report)
    other = f"the best plan with zero budget, at {format_number(unhardened.cost, 5)}"
    if saving is None:
        whose, loose = ("that", unhardened) if unhardened.cost > result.evaluation.cost else ("this", result)
        gap = f", {format_percent(loose.gap)}" if cost_slack(loose) and loose.gap else ""
        return (
            f"{start}, hardening included, against {format_number(unhardened.cost, 5)} for the best plan with zero "
            f"budget. The difference is within the solver's gap on {whose} plan{gap}."
        )
    share = format_percent(abs(saving))
    return f"{start}, hardening included: {share} {'less' if saving > 0 else 'more'} than {other}."


def _insurance(report: Report) -> str:
    """How the plan does on average under each stress, whether or not that flatters it."""
    parts = []
    for test in report.stress_tests:
        own, baseline = test.schemes.get(report.result.method) or test.schemes.get("plan"), test.schemes.get("nh")
        if own and baseline and own.summary and baseline.summary and baseline.summary.mean:
            change = own.summary.mean / baseline.summary.mean - 1
            amount = f"{format_percent(abs(change))} {'more' if change > 0 else 'less'}"
            parts.append(
                f"{amount if abs(change) >= NEGLIGIBLE else 'the same'} in {_STRESS_NAMES[test.options.stress]}"
            )
    if not parts or not _bought_levels(report.result):
        return ""
    against = f"against the scheme “{METHODS['nh'].label}”"
    insures = (_proven_saving(report) or 0) > 0
    return f"{'Hardening is insurance. ' * insures}In simulation, {against}, the plan costs on average {listed(parts)}."


def _limits(result: Result) -> str:
    assert result.evaluation is not None
    breaches, unmet = result.evaluation.breaches, float(result.evaluation.ap_unmet.sum())
    if breaches:
        return f"The plan breaks {counted(len(breaches), 'limit')} in the worst case: see Limits."
    served = f"leaves {format_number(unmet)} units of demand unmet" if unmet else "serves all demand"
    sentence = f"The plan {served}, and keeps every delay, capacity and budget limit even in the worst case."
    if dropped := sum(ap.demand for ap in result.case.aps if not ap.in_service):
        sentence += f" That leaves out {format_number(dropped)} units at access points that are out of service."
    return sentence


def _proof(result: Result) -> str:
    if not METHODS[result.method].robust:
        return f"The plan comes from the scheme “{METHODS[result.method].label}”, which does not aim at the worst case."
    if result.gap is None:
        return "The solver was stopped early, and has not proven how close this is to the best plan."
    stopped = "" if result.status == "optimal" else "The solver was stopped early. "
    if result.gap == 0:
        return f"{stopped}It is proven that no plan has a lower worst-case cost."
    return f"{stopped}It is proven that no plan has a worst-case cost more than {format_percent(result.gap)} lower."


def assumptions(report: Report) -> list[str]:
    case = report.case
    links, spiking = case.links, format_number(case.parameters.uncertainty_budget)
    sources = Counter(link.delay_source or "of unstated origin" for link in links)
    origins = [f"{source} for {counted(count, 'link')}" for source, count in sources.items()]
    if len(sources) == 1:
        origins = [f"all {source}" for source in sources if links[0].delay_source]
    special = {
        "out of service": sum(not link.in_service for link in links),
        "already hardened": sum(link.existing_level > 0 for link in links),
        "pinned to a level": sum(link.pinned_level is not None for link in links),
        "barred from hardening": sum(link.forbid_hardening for link in links),
    }
    rules = [f"{counted(count, 'link')} {state}" for state, count in special.items() if count]
    if down := sum(not site.in_service for site in case.sites):
        rules.append(f"{counted(down, 'site')} out of service")
    sentences = [
        "Cost is the payment for hardening, plus a penalty for each unit of unmet demand, plus a penalty for each "
        "millisecond of delay on each unit of workload. All are in the case's own unit of money, for one period.",
        f"The worst case has spikes worth {spiking} whole links at once, placed where they hurt most. Hardening "
        "removes a share of a link's spike, but not its minimum delay or the delay that its own load causes.",
        "Demand and capacity are taken as known, and links as slow but never cut.",
        origins and f"The delays are {listed(origins)}.",
        rules and f"The case has {listed(rules)}.",
    ]
    return [sentence for sentence in sentences if isinstance(sentence, str)]


def provenance(report: Report) -> list[tuple[str, str]]:
    """What it takes to get the same figures again."""
    result, options, case = report.result, report.request.scenario.options, report.case
    versions = [f"edgeplanner {__version__}", f"Python {platform.python_version()}"]
    for package, name in _LIBRARIES.items():
        with suppress(metadata.PackageNotFoundError):  # a frozen build may not carry it
            versions.append(f"{name} {metadata.version(package)}")
    digest = hashlib.sha256(repr((case.sites, case.links, case.parameters)).encode()).hexdigest()
    proven = "" if result.gap is None else f", {format_percent(result.gap)} proven"
    bound = "" if result.lower_bound is None else f" (lower bound {format_number(result.lower_bound, 6)})"
    return [
        ("Method", f"{METHODS[result.method].label} ({result.method})"),
        ("Status", result.status.replace("_", " ")),
        ("Gap", f"{100 * options.gap:g}% asked for{proven}{bound}"),
        ("Time limit", "none" if options.time_limit is None else f"{options.time_limit:g} s"),
        ("Seed", str(options.seed)),
        ("Stress test", report.comparison.options.description if report.comparison else "not run"),
        ("Input fingerprint", digest[:16]),
        ("Versions", ", ".join(versions)),
        *([("Project", "It had unsaved work. Save it before running the command.")] if report.request.unsaved else []),
        ("Command", report.request.command),
    ]
