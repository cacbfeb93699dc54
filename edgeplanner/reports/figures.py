"""The five numbers that sum up a plan, in words, for the window, presentation mode and reports."""

from __future__ import annotations

from typing import NamedTuple

from edgeplanner.domain.changes import cost_slack
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.result import Progress, Result
from edgeplanner.domain.wording import counted
from edgeplanner.reports.numbers import NO_VALUE, format_brief, format_percent

COST, SAVING, GAP = 0, 1, 4  # places among the figures below
_HELP = {
    "Worst-case cost": "Hardening, unmet demand and delay together, when the spikes fall where they hurt most.",
    "Saving against zero budget": (
        "How much lower the worst-case cost is than that of the best plan with zero budget, which hardens nothing but "
        "routes with spikes and load in mind. The “No hardening” schemes route with less care, so their costs differ. "
        "The zero-budget plan has a gap of its own, and a saving smaller than that is unproven."
    ),
    "Budget used": "What the plan pays for hardening.",
    "Links hardened": "How many links the plan hardens, including those that are hardened already.",
    "Proven gap": "No plan can be cheaper than this one by more than this share.",
}
_NO_PLAN = {"infeasible": "no plan keeps the limits", "no_plan": "stopped before a plan"}

_Reading = tuple[str, str, str]  # value, detail, tone
_BLANK = (NO_VALUE, "", "muted")


class Figure(NamedTuple):
    label: str
    value: str
    detail: str
    tone: str  # a role of the style sheet, and a colour of the theme: "", "good", "warning", "bad" or "muted"
    help: str


def progress_figures(progress: Progress) -> list[Figure]:
    bound = f"bound {format_brief(progress.lower_bound, 5)}"
    cost = (format_brief(progress.cost, 5), "best so far", "muted")
    return _figures([cost, _BLANK, _BLANK, _BLANK, (format_percent(progress.gap), bound, "muted")])


def result_figures(result: Result | None, unhardened: Result | None) -> list[Figure]:
    if result is None:
        return _figures([(NO_VALUE, "not solved yet", "muted"), *[_BLANK] * 4])
    if result.plan is None:
        return _figures([("No plan", _NO_PLAN[result.status], "bad"), *[_BLANK] * 4])
    return _figures([_cost(result), _saving(result, unhardened), _budget(result), _links(result), _gap(result)])


def result_numbers(result: Result | None, unhardened: Result | None) -> list[float | None]:
    """The numbers behind `result_figures`, in full. The saving and the gap are shares."""
    if result is None or result.plan is None:
        return [None] * len(_HELP)
    return [result.cost, _saved_share(result, unhardened), result.payment, len(result.plan.hardened), result.gap]


def _saved_share(result: Result, unhardened: Result | None) -> float | None:
    """Against zero budget. A plan that breaks a limit has none."""
    assert result.evaluation is not None
    if unhardened is None or unhardened.cost is None or result.evaluation.breaches:
        return None
    saving = unhardened.cost - result.evaluation.cost
    return saving / unhardened.cost if unhardened.cost and abs(saving) > 1e-12 * unhardened.cost else 0.0


def _figures(readings: list[_Reading]) -> list[Figure]:
    return [Figure(label, *reading, help) for (label, help), reading in zip(_HELP.items(), readings, strict=True)]


def _cost(result: Result) -> _Reading:
    assert result.evaluation is not None
    value = format_brief(result.cost, 5)
    if breaches := result.evaluation.breaches:
        return value, f"breaks {counted(len(breaches), 'limit')}", "bad"
    return value, "keeps every limit", ""


def _saving(result: Result, unhardened: Result | None) -> _Reading:
    assert result.evaluation is not None
    if unhardened is None:
        return NO_VALUE, "not worked out yet", "muted"
    if result.evaluation.breaches:
        return NO_VALUE, "this plan breaks limits", "muted"
    if unhardened.status == "infeasible":
        return "Essential", "no plan exists without hardening", "good"
    if unhardened.cost is None:
        return NO_VALUE, "no zero-budget plan was found", "muted"
    saving = unhardened.cost - result.evaluation.cost
    share = format_percent(_saved_share(result, unhardened))
    if abs(saving) <= 1e-12 * unhardened.cost:
        return "0%", "the same cost", ""
    # Only the dearer plan's gap can overturn the order, and the one on the next tile is this plan's.
    if 0 < saving <= cost_slack(unhardened):
        return share, f"within zero-budget gap, {format_percent(cost_slack(unhardened) / unhardened.cost)}", ""
    if 0 < -saving <= cost_slack(result):
        return share, "within this plan's gap", ""
    detail = f"{format_brief(abs(saving), 3)} {'below' if saving > 0 else 'above'} {format_brief(unhardened.cost, 5)}"
    return share, detail, "good" if saving > 0 else "warning"


def _budget(result: Result) -> _Reading:
    budget, payment = result.case.parameters.budget, result.payment or 0.0
    detail = f"{format_percent(payment / budget)} of {format_brief(budget)}" if budget else "no budget"
    return format_brief(payment), detail, ""


def _links(result: Result) -> _Reading:
    assert result.plan is not None
    used = sum(row.workload > 0 for row in result.plan.rows)
    return f"{len(result.plan.hardened):,}", f"{counted(used, 'link')} in use", ""


def _gap(result: Result) -> _Reading:
    if result.gap is None:
        return NO_VALUE, "no bound", "muted"
    if not METHODS[result.method].robust:
        return format_percent(result.gap), "for this scheme's own aim", ""
    bound = f"bound {format_brief(result.lower_bound, 5)}"
    if result.status == "optimal":
        return format_percent(result.gap), bound, ""
    return format_percent(result.gap), f"stopped early, {bound}", "warning"
