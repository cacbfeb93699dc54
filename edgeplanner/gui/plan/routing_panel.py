"""Where the workload goes: a row for each link that carries some, or is hardened."""

from __future__ import annotations

from dataclasses import replace
from operator import itemgetter

from PySide6.QtGui import QAction

from edgeplanner.domain.case import Case
from edgeplanner.domain.elements import PATH_SEPARATOR
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.units import with_unit
from edgeplanner.domain.wording import counted
from edgeplanner.files.plan_csv import plan_table
from edgeplanner.gui.network.commands import NetworkCommands
from edgeplanner.gui.state.background import wait_for
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.parts import Panel, action_button, filter_box, lay_out_panel, row
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.text import ElidedLabel, format_number, set_role
from edgeplanner.gui.widgets.theme import current_theme, theme_events
from edgeplanner.maps.palette import level_colours

_NUMBERS = {
    "workload": "Workload",
    "min_delay_ms": "Minimum (ms)",
    "loaded_delay_ms": "Under load (ms)",
    "worst_delay_ms": "At worst (ms)",
}
_HEADER = ("Access point", "Edge node", "Hardening", *_NUMBERS.values(), "Path", "Source")
_SWATCH_COLUMN = _HEADER.index("Hardening")


class PlanPanel(Panel):
    def __init__(self, workspace: Workspace, commands: NetworkCommands, export: QAction) -> None:
        super().__init__(workspace.result_changed, theme_events.changed)
        self._workspace = workspace
        self._shown: tuple = ()
        self.table = DataTable("plan")
        self.table.keys_selected.connect(self._select)
        self.table.addActions([commands.rules.menuAction(), commands.fail, commands.take_out])
        self.summary = ElidedLabel()
        self.filter = filter_box(self.table)
        bar = row(self.filter, self.summary, None, action_button(export, "Export plan…"), spacing=12)
        lay_out_panel(self, bar, self.table)
        workspace.selection_changed.connect(self._show_selection)
        workspace.progress_changed.connect(self._explain_empty_table)

    def refresh(self) -> None:
        result, stale = self._workspace.result, self._workspace.stale
        set_role(self.summary, "warning" if stale else "muted")
        self._explain_empty_table()
        if result is None or result.plan is None:
            self._shown = ()
            self.table.set_rows(_HEADER, [])
            self.summary.setText("")
            return
        plan = result.plan
        if (shown := (plan, result.case, current_theme())) != self._shown:
            self._shown = shown
            self._show_rows(result.case, plan)
        assert result.evaluation is not None
        served, unmet = result.evaluation.link_workload.sum(), result.evaluation.ap_unmet.sum()
        used, units = int((result.evaluation.link_workload > 0).sum()), result.case.units
        summary = f"{units.workload(served)} served on {counted(used, 'link')}, {format_number(unmet)} unmet"
        self.summary.setText("Stale: the inputs have changed since this plan was made." if stale else summary)

    def _explain_empty_table(self) -> None:
        result, progress = self._workspace.result, self._workspace.progress
        if result and result.plan is not None:
            words = "This plan uses no link."
        elif progress and progress.plan is not None:
            words = "Solving. The best plan so far is on the map; cancel to keep it."
        elif result and result.status == "infeasible" and not self._workspace.stale:
            words = "No plan keeps the limits."
        else:
            words = "No plan yet."
        self.table.set_placeholder(words)

    def _show_rows(self, case: Case, plan: Plan) -> None:
        ordered = sorted(plan.rows, key=lambda line: case.link_index[line.key] if line.workload else len(case.links))
        plan = replace(plan, rows=tuple(ordered))
        rows = wait_for(_rows, case, plan)
        colours = level_colours(case.level_count, current_theme().name)
        swatches = {(index, _SWATCH_COLUMN): colours[link.level] for index, link in enumerate(plan.rows)}
        header = [with_unit(title, case.units.workload_unit) if title == "Workload" else title for title in _HEADER]
        self.table.set_rows(header, rows, [link.key for link in plan.rows], swatches)
        self.table.setColumnHidden(_SWATCH_COLUMN, bool(case.segments) and not plan.hardened)
        self.table.setColumnHidden(_HEADER.index("Path"), not case.segments)
        self.table.setColumnHidden(len(_HEADER) - 1, not any(line[-1] for line in rows))

    def _show_selection(self) -> None:
        self.table.select_keys(self._workspace.selection.links)

    def _select(self, keys: list) -> None:
        self._workspace.select(links=keys)


def _rows(case: Case, plan: Plan) -> list[tuple]:
    header, lines = plan_table(case, plan)
    details = itemgetter(*(header.index(name) for name in ("level_name", *_NUMBERS)))
    label = {site.id: site.label for site in case.sites}
    links = (case.links[case.link_index[line.key]] for line in plan.rows)
    return [
        (label[link.ap], label[link.en], *details(line), PATH_SEPARATOR.join(link.path), link.delay_source)
        for link, line in zip(links, lines, strict=False)  # the segments' lines follow
    ]
