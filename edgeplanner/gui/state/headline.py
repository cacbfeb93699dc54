"""The headline numbers of the moment, for the window and for presentation mode."""

from __future__ import annotations

from edgeplanner.domain.case import Case
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.wording import counted, listed
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.text import format_number, format_percent, shortened
from edgeplanner.reports.figures import COST, Figure, progress_figures, result_figures

_MOST_NAMED = 3


def headline_figures(workspace: Workspace) -> list[Figure]:
    """The figures of the running solve once it has any, and otherwise those of the latest result."""
    progress = workspace.progress
    # The running cost of any other scheme is its own objective, not a worst case.
    if progress and progress.cost is not None and METHODS[workspace.scenario.options.method].robust:
        return progress_figures(progress)
    figures = result_figures(workspace.result, workspace.unhardened)
    if workspace.stale:
        figures = [figure._replace(tone="muted") for figure in figures]
        figures[COST] = figures[COST]._replace(detail="stale: for earlier inputs")
    elif workspace.solving and workspace.result is None:
        figures[COST] = figures[COST]._replace(detail="solving…")
    return figures


def dropped_demand(case: Case) -> str:
    """A warning if access points are out of service, because that lowers the cost and so looks like a gain."""
    down = [ap for ap in case.aps if not ap.in_service and ap.demand]
    if not down:
        return ""
    dropped, total = (sum(ap.demand for ap in aps) for aps in (down, case.aps))
    names = [shortened(ap.label) for ap in down]
    who = listed(names) if len(names) <= _MOST_NAMED else counted(len(names), "access point")
    return (
        f"Demand of {format_number(dropped)} ({format_percent(dropped / total)}) is dropped, and counts neither in the "
        f"cost nor as unmet: {who} {'is' if len(down) == 1 else 'are'} out of service."
    )
