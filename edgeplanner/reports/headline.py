"""The figures that sum up a plan, in words, for the window, presentation mode, comparisons and reports."""

from __future__ import annotations

import math
from typing import NamedTuple

from edgeplanner.domain.changes import cost_slack, cost_verdict
from edgeplanner.domain.evaluation import Evaluation
from edgeplanner.domain.methods import DEFAULT_METHOD, METHODS
from edgeplanner.domain.numbers import NO_VALUE, format_brief, format_number, format_percent
from edgeplanner.domain.result import Result
from edgeplanner.domain.service import Service, service_of
from edgeplanner.domain.units import Units, with_unit
from edgeplanner.domain.wording import counted

_HELP = {
    "Spent": "New money that the plan pays for hardening. Levels that are built already are not paid for again.",
    "Worst delay": "The access point nearest to its delay limit, when the spikes fall where they hurt it most.",
    "Unserved demand": (
        "Demand that the plan sends to no edge node, because there is no room or because serving it costs more than "
        "its penalty. The unmet share limit says how much is allowed."
    ),
    "Worst-case cost": (
        "The money spent, spread over the purchase life, plus the notional cost of delay and unserved demand when the "
        "spikes fall where they hurt most. Nobody is paid the notional part."
    ),
    "Saving": (
        "The saving is against the best plan with zero budget, which routes as carefully and buys nothing. That plan "
        "has a gap of its own, and a saving smaller than that is unproven."
    ),
}
_NO_PLAN = {"infeasible": "none keeps the limits", "no_plan": "stopped before a plan"}
_ROUNDING = 1e-12


class Figure(NamedTuple):
    label: str
    value: str
    detail: str
    tone: str  # a role of the style sheet, and a colour of the theme: "", "good", "warning", "bad" or "muted"
    help: str


class Headline(NamedTuple):
    """The saving belongs beside the cost, and its value and detail read as one phrase."""

    spent: Figure
    delay: Figure
    unserved: Figure
    cost: Figure
    saving: Figure


class Number(NamedTuple):
    """A figure in full, for a table. The label holds the unit, so that an export needs none in its cells."""

    label: str
    value: float | None
    digits: int = 2  # to show, as in the headline


def plan_numbers(result: Result | None, unhardened: Result | None, units: Units) -> dict[str, Number]:
    service = service_of(result.case, result.evaluation) if result and result.evaluation else None
    saving, gap = (saved_share(result, unhardened), result.gap) if result else (None, None)
    numbers = {
        name: Number(with_unit(label, unit), getattr(service, name, None), digits)
        for name, label, unit, digits in (
            ("spent", "Spent", units.currency, 4),
            ("built", "Built already", units.currency, 4),
            ("cost", "Worst-case cost", units.cost_label, 5),
            ("unserved", "Unserved", units.workload_label, 3),
            ("worst_delay_ms", "Worst delay", "ms", 3),
            ("delay_limit_ms", "Its limit", "ms", 4),
            ("notional_cost", "Notional part of the cost", units.cost_label, 5),
            ("purchases", "Purchases", "", 4),
        )
    }
    numbers["saving"] = Number("Saving against buying nothing (%)", saving and 100 * saving)
    numbers["gap"] = Number("Proven gap (%)", gap and 100 * gap)
    return numbers


def headline_of(result: Result | None, unhardened: Result | None) -> Headline:
    blank = Headline(*(Figure(label, NO_VALUE, "", "muted", help) for label, help in _HELP.items()))
    if result is None or result.evaluation is None:
        words = ("No plan", _NO_PLAN[result.status], "bad") if result else (NO_VALUE, "not solved yet", "muted")
        return blank._replace(cost=_figure("Worst-case cost", *words), saving=_figure("Saving", "", ""))
    case, evaluation = result.case, result.evaluation
    service, units = service_of(case, evaluation), case.units
    return Headline(
        _spent(service, case.parameters.budget, units),
        _delay(service, evaluation),
        _unserved(service, units),
        _cost(service, evaluation, units),
        _saving(result, unhardened),
    )


def standing(result: Result | None) -> str:
    """The small print: whether the plan is settled, and how near to the best it is proven to be."""
    if result is None or result.plan is None:
        return ""
    proof = "no proven gap" if result.gap is None else f"proven within {format_percent(result.gap)} of the best"
    if not METHODS[result.method].robust:
        return f"{METHODS[result.method].label} · {proof} for its own aim"
    if result.gap == 0:
        proof = "proven the best"
    state = "Settled" if result.settled else "Not settled" if result.status == "optimal" else "Stopped early"
    return f"{state} · {proof}"


def saved_share(result: Result, unhardened: Result | None) -> float | None:
    """Against zero budget. A plan that breaks a limit has none."""
    if result.evaluation is None or unhardened is None or unhardened.cost is None or result.evaluation.breaches:
        return None
    saving = unhardened.cost - result.evaluation.cost
    return saving / unhardened.cost if unhardened.cost and abs(saving) > _ROUNDING * unhardened.cost else 0.0


def describe_service(result: Result) -> str:
    """The same figures as one phrase, for a result that has a plan."""
    assert result.evaluation is not None
    service, units = service_of(result.case, result.evaluation), result.case.units
    unserved = f"{units.workload(service.unserved)} ({format_percent(service.unserved_share)}) unserved"
    parts = [unserved if service.unserved else "all demand served"]
    if ap := service.worst_ap:
        parts.append(f"worst delay {format_number(service.worst_delay_ms, 3)} ms at {ap.name or ap.id}")
    return ", ".join([*parts, f"{units.money(service.spent)} spent", f"worst-case cost {units.cost(service.cost, 5)}"])


def comparison_verdict(before: Result, after: Result, before_name: str) -> str:
    """How the second cost stands to the first, and whatever makes that difference less than the whole story."""
    sentences = [cost_verdict(before, after)]
    if before.evaluation is None or after.evaluation is None:
        return sentences[0]
    old, new, units = (
        service_of(before.case, before.evaluation),
        service_of(after.case, after.evaluation),
        after.case.units,
    )
    if not math.isclose(old.built, new.built):
        built = f"{units.money(new.built)} of hardening that is built already"
        sentences.append(f"That leaves out {built}, against {units.money(old.built)} in “{before_name}”.")
    if not math.isclose(old.demand, new.demand):
        sentences.append(f"Demand is {units.workload(new.demand)}, against {format_number(old.demand)}.")
    if not math.isclose(old.unserved, new.unserved):
        sentences.append(f"Unserved: {units.workload(new.unserved)}, against {format_number(old.unserved)}.")
    if any(each.method == DEFAULT_METHOD and not each.settled for each in (before, after)):
        sentences.append("The plans are not both settled yet.")
    return " ".join(sentences)


def _figure(label: str, value: str, detail: str, tone: str = "") -> Figure:
    return Figure(label, value, detail, tone, _HELP[label])


def _spent(service: Service, budget: float, units: Units) -> Figure:
    detail = f"of {units.money(budget, brief=True)}, on {counted(service.purchases, 'purchase')}"
    tone = "bad" if service.spent > budget * (1 + 1e-6) + 1e-6 else ""
    return _figure("Spent", units.money(service.spent, brief=True), detail if budget else "there is no budget", tone)


def _delay(service: Service, evaluation: Evaluation) -> Figure:
    if service.worst_ap is None:
        return _figure("Worst delay", NO_VALUE, "nothing is served", "muted")
    detail = f"limit {format_number(service.delay_limit_ms)} ms, at {service.worst_ap.name or service.worst_ap.id}"
    over = any(breach.kind == "delay" for breach in evaluation.breaches)
    return _figure("Worst delay", f"{format_brief(service.worst_delay_ms, 3)} ms", detail, "bad" if over else "")


def _unserved(service: Service, units: Units) -> Figure:
    if not service.unserved:
        return _figure("Unserved demand", "None", f"of {units.workload(service.demand)}")
    if service.worst_ap is None:
        return _figure("Unserved demand", "All", f"of {units.workload(service.demand)}", "bad")
    where = f", at {counted(service.aps_short, 'AP')}" if service.aps_short else ""
    detail = f"{format_percent(service.unserved_share)} of demand{where}"
    return _figure("Unserved demand", units.workload(service.unserved, 3), detail, "warning")


def _cost(service: Service, evaluation: Evaluation, units: Units) -> Figure:
    detail = f"of which {units.money(service.notional_cost, 5, brief=True)} is notional: delay and unserved demand"
    figure = _figure("Worst-case cost", units.money(service.cost, 5, brief=True), detail)
    if evaluation.breaches:
        figure = figure._replace(detail=f"breaks {counted(len(evaluation.breaches), 'limit')}", tone="bad")
    return figure._replace(label=f"{figure.label} per {units.period}") if units.period else figure


def _saving(result: Result, unhardened: Result | None) -> Figure:
    assert result.evaluation is not None
    if unhardened and unhardened.status == "infeasible" and not result.evaluation.breaches:
        return _figure("Saving", "", "no plan without hardening", "good")
    share = saved_share(result, unhardened)
    if share is None or unhardened is None or unhardened.cost is None:
        return _figure("Saving", "", "")
    if share == 0:
        return _figure("Saving", "", "the same as buying nothing", "muted")
    size, direction = format_percent(abs(share)), "below" if share > 0 else "above"
    # Only the dearer plan's gap can overturn the order.
    if abs(share) * unhardened.cost <= cost_slack(unhardened if share > 0 else result):
        figure = _figure("Saving", size, "lower, but unproven" if share > 0 else "higher, but unproven", "muted")
    else:
        figure = _figure("Saving", size, f"{direction} buying nothing", "good" if share > 0 else "warning")
    proof = f"It costs {result.case.units.cost(unhardened.cost, 5)}, with a gap of {format_percent(unhardened.gap)}."
    return figure._replace(help=f"{figure.help} {proof}")
