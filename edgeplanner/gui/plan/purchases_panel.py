"""What to buy and what each purchase is worth. After a budget cut, what to drop."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from edgeplanner.analysis.purchase_list import VERDICTS, PurchaseList
from edgeplanner.analysis.purchases import list_purchases
from edgeplanner.domain.case import Case, ItemKey
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.result import Result
from edgeplanner.files.csv_export import write_csv
from edgeplanner.gui.plan.budget_cut import BudgetCutDialog, add_cut_scenario
from edgeplanner.gui.plan.purchase_tables import Rows, change_rows, purchase_rows
from edgeplanner.gui.plan.selecting import select_items, selected_items
from edgeplanner.gui.state.workspace import Preview, Workspace
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.analysis_controls import Switch
from edgeplanner.gui.widgets.analysis_panel import AnalysisPanel, RunButton, no_plan_message, same_plan
from edgeplanner.gui.widgets.parts import lay_out_panel, push_button, row
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.settling import ready_to_export
from edgeplanner.gui.widgets.text import plain_tooltip
from edgeplanner.gui.widgets.theme import current_theme, theme_events
from edgeplanner.maps.palette import level_colours

_VALUE = "edgeplanner.gui.plan.plan_jobs:value"
_KEY = "\n".join(f"{verdict.capitalize()}: {meaning}" for verdict, meaning in VERDICTS.items())


class PurchasesPanel(AnalysisPanel):
    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(workspace, parent, workspace.result_changed, workspace.progress_changed, theme_events.changed)
        self.found: PurchaseList | None = None
        self._finished_for: Result | None = None
        self._halted, self._problem = False, ""  # cancelled or failed, so it waits to be asked again
        self._preview: Preview | None = None
        self._shown: tuple = ()
        self.views = Switch([("What to drop", "The changes from the approved plan."), ("What is left", _KEY)])
        self.table = DataTable("purchases")
        self.table.horizontalHeader().setToolTip(plain_tooltip(_KEY))
        self.run_button = RunButton("Value them", "Work out what is lost without each purchase.")
        self.afresh_button = push_button("Plan afresh", self._plan_afresh)
        self.afresh_button.setToolTip(
            "Allow purchases that the approved plan does not have. Undo brings the rule back."
        )
        self.cut_button = push_button("Cut the budget…", self.ask_cut)
        self.cut_button.setToolTip("See what to drop from this plan for a smaller budget.")
        self.export_button = push_button("Export…", self.ask_export)
        self.export_button.setToolTip("Save this list as CSV, with ids, prices and totals.")
        buttons = self.run_button, self.afresh_button, self.cut_button, self.export_button
        lay_out_panel(self, row(self.views, self.status, *buttons), self.table)

        self.views.switched.connect(self.invalidate)
        self.run_button.clicked.connect(self._retry_or_cancel)
        self.table.keys_selected.connect(self._select)
        workspace.selection_changed.connect(self._show_selection)

    def refresh(self) -> None:
        workspace, result = self.workspace, self.workspace.result
        if not same_plan(result, self.found.result if self.found else None):
            self.runner.cancel()
            self._show_alternative(None)
            self.found = list_purchases(result) if result else None
            self._finished_for, self._halted, self._problem = None, False, ""
        elif result and self.found and result is not self.found.result:
            self.found = replace(self.found, result=result)  # it may have new labels, or be settled now
        if workspace.stale:
            self.runner.cancel()
        elif result and self._can_value(result) and not (self.runner.running or self._halted or self._finished_for):
            self.runner.start(_VALUE, result)
        self._show_rows()
        self._show_state()

    def ask_cut(self) -> None:
        if self.workspace.answer_coming and not ready_to_export(self, self.workspace):
            return
        result = self.workspace.result
        if result is None or result.plan is None or self.workspace.stale:
            raise InputError("A cut starts from a plan for the inputs on screen. Solve them first.")
        dialog = BudgetCutDialog(result, self)
        if dialog.exec():
            self.views.buttons[0].setChecked(True)
            add_cut_scenario(self.workspace, result.plan, dialog.budget)
        dialog.deleteLater()

    def ask_export(self) -> None:
        if not ready_to_export(self, self.workspace):
            return
        self.refresh()
        name = f"{self.workspace.scenario.name} {'changes' if self._on_changes else 'purchases'}.csv"
        path = dialogs.ask_save_path(self, "Export the list", name, "CSV files (*.csv)")
        if path and (found := self.found):
            write_csv(path, *(found.spending if found.spending and self._on_changes else found).table())

    def hideEvent(self, event: QHideEvent) -> None:
        self.runner.cancel()
        self._show_alternative(None)
        self.invalidate()

    @property
    def _on_changes(self) -> bool:
        return bool(self.found and self.found.spending) and self.views.index == 0

    def _can_value(self, result: Result) -> bool:
        worth_asking = bool(self.found and self.found.purchases) or result.case.approved is not None
        return worth_asking and METHODS[result.method].robust and not self.workspace.answer_coming

    def _retry_or_cancel(self) -> None:
        self._halted, self._problem = self.runner.running, ""
        self.runner.cancel()
        self.refresh()

    def _plan_afresh(self) -> None:
        self.workspace.apply_edit("Plan afresh", Case.within, None)

    def _reported(self, found: object) -> None:
        if isinstance(found, PurchaseList) and self.found:
            self.found = replace(found, result=self.found.result)
            self.invalidate()

    def _finished(self, found: object) -> None:
        self._reported(found)
        self._finished_for = self.found.result if self.found else None
        if same_plan(self._finished_for, self.workspace.result):
            self.workspace.purchases = self.found

    def _stopped(self, problem: str) -> None:
        self._halted, self._problem = True, problem
        self.invalidate()

    def _show_rows(self) -> None:
        found, theme = self.found, current_theme()
        shown = (found, self._on_changes, theme)
        if len(self._shown) and all(now is before for now, before in zip(shown, self._shown, strict=True)):
            return
        self._shown = shown
        rows, colours = Rows([], [], [], {}), tuple[str, ...]()
        if found is not None:
            rows = change_rows(found.spending) if found.spending and self._on_changes else purchase_rows(found)
            colours = tuple(level_colours(found.result.case.level_count, theme.name))
        self.table.set_rows(*rows[:3], {cell: colours[level] for cell, level in rows.levels.items()})
        self._show_selection()

    def _show_state(self) -> None:
        workspace, found, running = self.workspace, self.found, self.runner.running
        has_plan, restricted = bool(found and found.result.plan), workspace.case.approved is not None
        self.status.badge.setVisible(found is not None and workspace.stale)
        self.status.show_progress(found.valued / max(len(found.purchases), 1) if found and running else None)
        self.status.say(self._problem or self._sentence(), "bad" if self._problem else "")
        self.views.setVisible(bool(found and found.spending))
        self.run_button.setVisible(running or self._halted)
        self.run_button.show_running(running)
        self.afresh_button.setVisible(restricted)
        self.cut_button.setVisible(not restricted)
        self.cut_button.setEnabled(bool(found and found.purchases))
        self.export_button.setEnabled(has_plan)
        self.table.set_placeholder(no_plan_message(workspace) or "The plan buys nothing.")

    def _sentence(self) -> str:
        found = self.found
        if found is None or found.result.plan is None:
            return found.restriction_summary if found else ""
        words = found.spending.summary if found.spending and self._on_changes else found.summary
        if self.workspace.scenario_unsettled:
            return f"{words} This is a preview: the list is not settled yet."
        if self.runner.running and not self._on_changes:
            return f"{words} Working out what each is worth…"
        return f"{words} {found.restriction_summary}".strip()

    def _show_selection(self) -> None:
        self.table.select_keys(selected_items(self.workspace))

    def _select(self, keys: list[ItemKey]) -> None:
        select_items(self.workspace, keys)
        self._show_alternative(keys[0] if len(keys) == 1 and not self._on_changes else None)

    def _show_alternative(self, key: ItemKey | None) -> None:
        """A selected tie puts the plan that does without it on the map."""
        found, workspace = self.found, self.workspace
        tie = next((p for p in found.purchases if p.key == key and p.verdict == "tie"), None) if found else None
        if found and tie and not workspace.stale:
            title = f"A tie: the plan without {found.result.case.item_label(tie.key)}"
            self._preview = Preview(title, found.result.case, tie.alternative, before=found.result)
            workspace.show_preview(self._preview)
        elif workspace.preview is self._preview:
            workspace.show_preview(None)
