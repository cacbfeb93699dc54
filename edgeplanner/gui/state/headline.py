"""What the headline says at this moment, for the window and for presentation mode. It follows the plan on the map."""

from __future__ import annotations

from dataclasses import replace

from edgeplanner.domain.case import Case
from edgeplanner.domain.project import same_problem
from edgeplanner.domain.result import Result
from edgeplanner.domain.wording import counted, listed
from edgeplanner.gui.state.workspace import Preview, Workspace
from edgeplanner.gui.widgets.text import format_percent, shortened
from edgeplanner.reports.headline import Headline, headline_of, standing

_MOST_NAMED = 3
# A solve that ends sooner goes straight from the old figures to the new ones, with no flicker between.
_SHOW_PROGRESS_AFTER_SECONDS = 1.0


def current_headline(workspace: Workspace) -> tuple[Headline, str]:
    """The figures, and the small print that says how far they can be relied on."""
    progress, result = workspace.progress, workspace.result
    if preview := other_plan_on_show(workspace):
        return _preview_headline(workspace, preview), f"These figures are for: {preview.subject or preview.title}"
    if not workspace.case.links and not workspace.scenario.solved:
        return headline_of(None, None), ""
    if progress and progress.plan is not None and progress.seconds > _SHOW_PROGRESS_AFTER_SECONDS:
        so_far = Result(workspace.case, workspace.scenario.options.method, "feasible", progress.plan)
        return _greyed(headline_of(so_far, None)), "Solving · the best plan so far"
    headline = headline_of(result, workspace.unhardened)
    if workspace.stale:
        return _greyed(headline), "Solving…" if workspace.solving else "Stale: these are for earlier inputs"
    if workspace.settling:
        return headline, "Preview · settling…"
    return headline, "Solving…" if workspace.solving else standing(result)


def other_plan_on_show(workspace: Workspace) -> Preview | None:
    preview = workspace.preview
    return preview if preview and (preview.result is None or preview.result is not workspace.result) else None


def _preview_headline(workspace: Workspace, preview: Preview) -> Headline:
    result = preview.result or Result(preview.case, "fast", "feasible" if preview.plan else "no_plan", preview.plan)
    # What buying nothing costs does not depend on the budget.
    parameters = replace(preview.case.parameters, budget=workspace.case.parameters.budget)
    comparable = not workspace.stale and same_problem(replace(preview.case, parameters=parameters), workspace.case)
    return headline_of(result, preview.unhardened or (workspace.unhardened if comparable else None))


def _greyed(headline: Headline) -> Headline:
    return Headline(*(figure._replace(tone="muted") for figure in headline))


def dropped_demand(case: Case) -> str:
    """A warning if access points are out of service, because that lowers the cost and so looks like a gain."""
    down = [ap for ap in case.aps if not ap.in_service and ap.demand]
    if not down:
        return ""
    dropped, total = (sum(ap.demand for ap in aps) for aps in (down, case.aps))
    names = [shortened(ap.label) for ap in down]
    who = listed(names) if len(names) <= _MOST_NAMED else counted(len(names), "access point")
    return (
        f"Demand of {case.units.workload(dropped)} ({format_percent(dropped / total)}) is dropped and counted nowhere: "
        f"{who} {'is' if len(down) == 1 else 'are'} out of service."
    )
