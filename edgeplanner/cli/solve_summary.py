"""What `edgeplanner solve` prints about its result."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from edgeplanner.domain.case import Case
from edgeplanner.domain.evaluation import Evaluation
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.numbers import format_number, format_percent
from edgeplanner.domain.result import Result
from edgeplanner.domain.service import service_of

_BREACHES_SHOWN = 10
_DIGITS = 7
_HEADLINES = {
    "optimal": "a plan, proven within the gap",
    "feasible": "a plan, not proven within the gap",
    "infeasible": "no plan meets the limits",
    "no_plan": "stopped before a plan or a proof",
}

Lines = list[tuple[str, str]]


def summary_object(result: Result) -> dict[str, Any]:
    repair, plan, evaluation = result.repair, result.plan, result.evaluation
    service = evaluation and service_of(result.case, evaluation)
    changes = ("site_changes", "segment_changes")
    return {
        "status": result.status,
        "settled": result.settled,
        "method": result.method,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "payment": result.payment,
        "notional_cost": service and service.notional_cost,
        "objective": result.cost if result.objective is None else result.objective,
        "hardened_links": plan and len(plan.hardened),
        "hardened_segments": plan and len(plan.segments),
        "unserved": service and service.unserved,
        "worst_ap": service and service.worst_ap and service.worst_ap.id,
        "worst_delay_ms": service and service.worst_delay_ms,
        "units": asdict(result.case.units),
        "breaches": [] if evaluation is None else [breach.message for breach in evaluation.breaches],
        "seconds": result.seconds,
        "reasons": list(result.reasons),
        "repair": repair
        and asdict(repair) | {name: [each._asdict() for each in getattr(repair, name)] for name in changes},
    }


def summary_text(result: Result) -> str:
    headline = _HEADLINES[result.status] + (", and settled" if result.settled and result.plan else "")
    lines = [("status", f"{result.status}: {headline}"), ("method", METHODS[result.method].label)]
    if result.plan is not None and result.evaluation is not None:
        case, cost = result.case, result.case.units.cost
        lines += [
            (
                "payment",
                " of ".join(case.units.money(each, _DIGITS) for each in (result.payment, case.parameters.budget)),
            )
        ]
        lines += [("links hardened", str(len(result.plan.hardened)))]
        lines += [("segments hardened", str(len(result.plan.segments)))] * bool(case.segments)
        lines += _service_lines(case, result.evaluation)
        lines += [("own objective", cost(result.objective, _DIGITS))] * (result.objective is not None)
        lines += [("lower bound", cost(result.lower_bound, _DIGITS))]
        lines += [("gap", "none yet" if result.gap is None else f"{result.gap:.3%}")]
        breaches = result.evaluation.breaches
        lines += [("breaks a limit", breach.message) for breach in breaches[:_BREACHES_SHOWN]]
        if len(breaches) > _BREACHES_SHOWN:
            lines.append(("", f"and {len(breaches) - _BREACHES_SHOWN} more; --json lists all"))
    lines += [("reason", reason) for reason in result.reasons]
    if result.repair:
        lines.append(("repair", f"{result.repair.summary}."))
    lines.append(("seconds", f"{result.seconds:.2f}"))
    return "\n".join(f"{name:<19}{text}" for name, text in lines)


def _service_lines(case: Case, evaluation: Evaluation) -> Lines:
    service, units = service_of(case, evaluation), case.units
    lines = []
    if service.worst_ap is not None:
        delay, limit = format_number(service.worst_delay_ms), format_number(service.delay_limit_ms)
        lines.append(
            ("tightest delay", f"{delay} ms in the worst case at {service.worst_ap.label}, against {limit} ms")
        )
    unserved = f"{units.workload(service.unserved)} of {units.workload(service.demand)}"
    lines.append(("unserved", f"{unserved} ({format_percent(service.unserved_share)})" if service.unserved else "none"))
    lines.append(("worst-case cost", units.cost(service.cost, _DIGITS)))
    lines.append(("  hardening", units.cost(evaluation.hardening_cost, _DIGITS)))
    lines.append(("  notional", f"{units.cost(service.notional_cost, _DIGITS)}, for delay and unmet demand"))
    return lines
