"""A report's sentences. Each says only what the result in hand supports."""

from __future__ import annotations

import hashlib
import platform
from collections import Counter
from contextlib import suppress
from importlib import metadata

from edgeplanner import __version__
from edgeplanner.analysis.comparison_verdict import NEGLIGIBLE
from edgeplanner.domain.assumed import assumed_kinds, assumption_notice, origin_counts
from edgeplanner.domain.changes import cost_slack
from edgeplanner.domain.methods import DEFAULT_METHOD, METHODS
from edgeplanner.domain.numbers import format_number, format_percent
from edgeplanner.domain.result import Result
from edgeplanner.domain.service import service_of
from edgeplanner.domain.wording import counted, listed
from edgeplanner.reports.contents import Report

_LIBRARIES = {"highspy": "HiGHS", "pyomo": "Pyomo", "numpy": "NumPy", "numba": "Numba"}
_STRESS_NAMES = {"spread": "spread-out spikes", "burst": "random bursts", "storm": "storms"}


def recommendation(report: Report) -> str:
    """The one line that a reader in a hurry takes away."""
    result = report.result
    if result.status == "infeasible":
        return "No plan can keep all the limits."
    if result.plan is None:
        return "The solver was stopped before it found a plan."
    assert result.evaluation is not None
    service, units = service_of(result.case, result.evaluation), result.case.units
    if service.demand and service.worst_ap is None:
        return "The plan serves none of the demand."
    if not service.purchases:
        return "The plan buys no hardening."
    spend, saving = f"{units.money(service.spent)} on {_things(report)}", _proven_saving(report)
    if report.unhardened and report.unhardened.status == "infeasible" and not result.evaluation.breaches:
        return f"Spend {spend}: without hardening, no plan keeps the limits."
    if saving is None or saving < 0:
        return f"The plan spends {spend}."
    return f"Spend {spend}, to cut the worst-case cost by {format_percent(saving)}."


def _things(report: Report) -> str:
    segments = sum(isinstance(each.key, str) for each in report.purchases.purchases)
    counts = {"segment": segments, "link": len(report.purchases.purchases) - segments}
    return listed([counted(count, noun) for noun, count in counts.items() if count])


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
    cut = report.purchases.spending
    cut_words = cut and f"This only cuts from an approved plan. {cut.summary} {report.purchases.restriction_summary}"
    sentences = (cut_words, _purchases(report), _worth(report), _life(result), _limits(result), _proof(result))
    return [sentence.strip() for sentence in sentences if sentence]


def _purchases(report: Report) -> str:
    case, plan = report.case, report.result.plan
    assert plan is not None
    bought = Counter(each.level for each in report.purchases.purchases)
    used = counted(sum(row.workload > 0 for row in plan.rows), "link")
    levels = [f"{bought[level]:,} × {case.level_name(level)}" for level in sorted(bought, reverse=True)]
    sentence = f"It routes the workload over {used}."
    if bought:
        sentence = f"It buys {listed(levels)}, and routes the workload over {used}."
    if kept := len(plan.levels) - bought.total():
        sentence += f" It keeps the existing hardening of {counted(kept, 'item' if case.segments else 'link')}."
    return sentence


def _worth(report: Report) -> str:
    result, unhardened = report.result, report.unhardened
    assert result.evaluation is not None
    cost = result.case.units.cost
    start = f"In the worst case it costs {cost(result.cost, 5)}"
    if unhardened is None or result.evaluation.breaches or not report.purchases.purchases:
        return f"{start}."
    if unhardened.status == "infeasible":
        return f"{start}, hardening included. Without hardening, no plan keeps the limits."
    if unhardened.cost is None:
        return f"{start}, hardening included."
    saving = _proven_saving(report)
    other = f"the best plan with zero budget, at {cost(unhardened.cost, 5)}"
    if saving is None:
        whose, loose = ("that", unhardened) if unhardened.cost > result.evaluation.cost else ("this", result)
        gap = f", {format_percent(loose.gap)}" if cost_slack(loose) and loose.gap else ""
        return (
            f"{start}, hardening included, against {cost(unhardened.cost, 5)} for the best plan with zero "
            f"budget. The difference is within the solver's gap on {whose} plan{gap}."
        )
    share = format_percent(abs(saving))
    return f"{start}, hardening included: {share} {'less' if saving > 0 else 'more'} than {other}."


def _life(result: Result) -> str:
    """Why the cost holds less for hardening than is spent on it."""
    life, units = result.case.parameters.purchase_life, result.case.units
    if life == 1 or not result.payment:
        return ""
    lasts = f"{format_number(life)} {units.period or 'period'}s"
    return f"Purchases last {lasts}, so that cost counts {units.cost(result.payment / life)} for them."


def insurance(report: Report) -> str:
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
    if not parts or not report.purchases.purchases:
        return ""
    against = f"against the scheme “{METHODS['nh'].label}”"
    insures = (_proven_saving(report) or 0) > 0
    return f"{'Hardening is insurance. ' * insures}In simulation, {against}, the plan costs on average {listed(parts)}."


def _limits(result: Result) -> str:
    assert result.evaluation is not None
    breaches, unmet = result.evaluation.breaches, float(result.evaluation.ap_unmet.sum())
    if breaches:
        return f"The plan breaks {counted(len(breaches), 'limit')} in the worst case. {breaches[0].message}"
    case, workload = result.case, result.case.units.workload
    share = format_percent(service_of(case, result.evaluation).unserved_share)
    served = f"leaves {workload(unmet)} ({share}) of demand unserved" if unmet else "serves all demand"
    sentence = f"It {served}, and keeps every delay, capacity and budget limit even in the worst case."
    limits = [kind.words for kind in assumed_kinds(case) if kind.field in ("max_delay_ms", "capacity")]
    if limits:
        sentence += f" But the {listed(limits)} are assumed, not given."
    if dropped := sum(ap.demand for ap in result.case.aps if not ap.in_service):
        sentence += f" That leaves out {workload(dropped)} at access points that are out of service."
    return sentence


def _proof(result: Result) -> str:
    if not METHODS[result.method].robust:
        return f"The plan comes from the scheme “{METHODS[result.method].label}”, which does not aim at the worst case."
    if result.gap is None:
        return "The solver was stopped early, and has not proven how close this is to the best plan."
    stopped = "" if result.status == "optimal" else "The solver was stopped early. "
    if result.method == DEFAULT_METHOD and not result.settled:
        stopped += "The plan is not settled, so another solve may list other purchases. "
    if result.gap == 0:
        return f"{stopped}It is proven that no plan has a lower worst-case cost."
    return f"{stopped}It is proven that no plan has a worst-case cost more than {format_percent(result.gap)} lower."


def caution(report: Report) -> str:
    """For the first page: that the answer rests on assumptions, and which of them matter most."""
    notice, found = assumption_notice(report.case), report.studies.assumptions
    return f"{notice} {found.summary}" if notice and found and found.share_done and found.base else notice


def assumptions(report: Report) -> list[str]:
    case = report.case
    items, spiking = case.items, format_number(case.parameters.uncertainty_budget)
    thing = "item" if case.segments else "link"
    things = "links or segments" if case.segments else "links"
    special = {
        "out of service": sum(not item.in_service for item in items),
        "already hardened": sum(item.existing_level > 0 for item in items),
        "pinned to a level": sum(item.pinned_level is not None for item in items),
        "barred from hardening": sum(item.forbid_hardening for item in case.segments or case.links),
    }
    rules = [f"{counted(count, thing)} {state}" for state, count in special.items() if count]
    if down := sum(not site.in_service for site in case.sites):
        rules.append(f"{counted(down, 'site')} out of service")
    known: dict[str, list[str]] = {}
    for row in origin_counts(case):
        if not row.assumed and "measured" in row.counts:
            known.setdefault(row.words, []).append(row.kind.words)
    sentences = [
        "Only hardening is money spent. The rest of the cost is notional: a penalty for each unit of unserved demand, "
        "and for each millisecond of delay on each unit of workload.",
        f"The worst case has spikes worth {spiking} whole {things} at once, placed where they "
        "hurt most. Hardening removes a share of a spike, but not the minimum delay or the delay from load.",
        *(
            f"From the measurements: {listed(kinds)}{f' ({words})' * (words != 'measured')}."
            for words, kinds in known.items()
        ),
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
    digest = hashlib.sha256(repr((case.sites, case.items, case.parameters, case.approved)).encode()).hexdigest()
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
