"""The headline numbers of the moment, for the window and for presentation mode."""

from __future__ import annotations

from edgeplanner.domain.methods import METHODS
from edgeplanner.gui.workspace import Workspace
from edgeplanner.reports.figures import Figure, progress_figures, result_figures


def headline_figures(workspace: Workspace) -> list[Figure]:
    """The figures of the running solve once it has any, and otherwise those of the latest result."""
    progress = workspace.progress
    # The running cost of any other scheme is its own objective, not a worst case.
    if progress and progress.cost is not None and METHODS[workspace.scenario.options.method].robust:
        return progress_figures(progress)
    figures = result_figures(workspace.result, workspace.unhardened)
    if workspace.stale:
        figures = [figure._replace(tone="muted") for figure in figures]
        figures[0] = figures[0]._replace(detail="stale: for earlier inputs")
    elif workspace.solving and workspace.result is None:
        figures[0] = figures[0]._replace(detail="solving…")
    return figures
