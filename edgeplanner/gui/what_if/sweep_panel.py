"""Sweeps in the window: the curves fill in as points finish, and a click puts a point's plan on show."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from edgeplanner.analysis.presets import PRESETS
from edgeplanner.analysis.sweep_definition import Point, describe_settings
from edgeplanner.analysis.sweep_records import read_sweep_record, sweep_record
from edgeplanner.analysis.sweep_results import Sweep, SweepRow
from edgeplanner.domain.case import PARAMETER_FIELDS
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.project import same_problem
from edgeplanner.domain.result import Result
from edgeplanner.gui.plots.sweep import SweepPlot
from edgeplanner.gui.state import analysis_jobs
from edgeplanner.gui.state.background import wait_for
from edgeplanner.gui.state.workspace import Preview, Workspace
from edgeplanner.gui.what_if.sweep_form import SweepForm
from edgeplanner.gui.what_if.sweep_words import caption, describe_row, readable_table, row_title
from edgeplanner.gui.widgets.analysis_controls import ExportButton
from edgeplanner.gui.widgets.analysis_panel import AnalysisPanel, PlotOrTable, RunButton
from edgeplanner.gui.widgets.parts import column, push_button, row
from edgeplanner.gui.widgets.result_table import DataTable

_REDRAW_MS = 200
_RECORD = "sweep"


class SweepPanel(AnalysisPanel):
    plot: SweepPlot

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(workspace, parent, workspace.case_changed, workspace.options_changed, workspace.result_changed)
        self.sweep: Sweep | None = None
        self._preview: Preview | None = None
        self._has_case = True  # false for a saved sweep whose inputs are gone
        self._ending = ""  # how the last run ended, if not well
        self.run_button = RunButton("Sweep", "Solve the case at each of these values.")
        self.form = SweepForm(workspace, self.run_button)
        self.plot, self.table = SweepPlot(), DataTable("sweep")
        self.view, self.export_button = PlotOrTable(self.plot, self.table), ExportButton(self.plot, self.table)
        self.use_button = push_button("Use this point", self._use_point)
        self.use_button.setToolTip("Give the scenario this point's settings. You can undo it.")
        self.back_button = push_button("Back", partial(self._choose, None))
        self.back_button.setToolTip("Show the scenario's own plan on the map again.")
        self._redraw_timer = QTimer(self, singleShot=True, interval=_REDRAW_MS)

        bar = row(self.status, self.use_button, self.back_button, self.view.switch, self.export_button)
        results = column(bar, spacing=3)
        results.addWidget(self.view, 1)
        self.setLayout(layout := row(self.form, results, spacing=10))
        layout.setContentsMargins(0, 6, 0, 0)

        self._redraw_timer.timeout.connect(self._show_rows)
        self.run_button.clicked.connect(self._run_or_cancel)
        self.form.changed.connect(self._show_state)
        self.plot.row_clicked.connect(self._choose)
        self.table.keys_selected.connect(self._choose_from_table)
        workspace.preview_changed.connect(self._preview_changed)
        workspace.opened.connect(self._start_afresh)
        self._start_afresh()

    def refresh(self) -> None:
        self.form.follow_case()
        if self.plot.units != self.workspace.case.units:
            self._show_rows()
        self._show_state()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # the tab was left, which a minimised window's is not
            self._choose(None)

    def _start_afresh(self) -> None:
        """Show the sweep that was saved with the project, if there is one."""
        self.runner.cancel()
        self.sweep, self._has_case, self._ending = None, True, ""
        self.form.reset()
        if record := self.workspace.project.analyses.get(_RECORD):
            cases = (each.case for each in (self.workspace.scenario, *self.workspace.project.scenarios))
            try:
                self.sweep, self._has_case = wait_for(read_sweep_record, record, cases)
                self.form.show_definition(self.sweep.definition)
            except InputError as error:
                self._ending = str(error)
        self._show_rows()

    def _run_or_cancel(self) -> None:
        if self.runner.running:
            self.runner.cancel()
            self._stopped("")
            return
        try:
            definition = self.form.definition()
        except InputError as error:
            self.status.say(self.form.problem or str(error), "bad")
            return
        self._choose(None)
        self.sweep, self._has_case, self._ending = Sweep(self.workspace.case, definition), True, ""
        self.runner.start(analysis_jobs.run_sweep, self.sweep.case, definition)
        self._show_rows()

    def _reported(self, rows: Any) -> None:
        assert self.sweep is not None
        self.sweep = self.sweep.with_rows(rows)
        if not self._redraw_timer.isActive():
            self._redraw_timer.start()

    def _finished(self, value: object) -> None:
        self._show_rows()
        self.workspace.store_analysis(_RECORD, wait_for(sweep_record, self.sweep))

    def _stopped(self, problem: str) -> None:
        self._ending = problem or "Cancelled."
        self._show_rows()

    def _show_rows(self) -> None:
        self._redraw_timer.stop()
        sweep = self.sweep
        self.plot.caption = caption(sweep) if sweep else ""
        self.plot.units = self.workspace.case.units
        self.plot.show_sweep(sweep)
        if sweep:
            self.table.set_rows(*readable_table(sweep, self.plot.units), keys=[_key(each) for each in sweep.rows])
        else:
            self.table.set_rows([], [])
        self.export_button.setEnabled(bool(sweep and sweep.rows))
        self._show_state()

    def _show_state(self) -> None:
        sweep, running, chosen = self.sweep, self.runner.running, self.plot.selected
        self.run_button.show_running(running)
        self.status.show_progress(len(sweep.rows) / sweep.expected_rows if sweep and running else None)
        self._mark_stale(sweep is not None and bool(sweep.rows or running) and not self._fits(sweep))
        self.use_button.setVisible(chosen is not None and chosen.status != "invalid" and not self.stale)
        self.back_button.setVisible(chosen is not None)
        question = PRESETS[name].question if (name := self.form.preset.value) else "How do cost and payment respond?"
        self._show_placeholder("Solving the first point…" if running else f"{question} Press Sweep to find out.")
        if self.form.problem:
            self.status.say(self.form.problem, "bad")
        elif sweep is None:
            invitation = "Choose a preset, or one or two settings and their values."
            self.status.say(self._ending or invitation, "warning" if self._ending else "muted")
        elif chosen is not None:
            self.status.say(describe_row(sweep, chosen))
        else:
            held = f"{describe_settings(sweep.definition.held)} throughout." if sweep.definition.held else ""
            hint = "Click a point to see its plan." if sweep.rows else ""
            words = " ".join(filter(None, (self._ending, sweep.summary, held, hint)))
            self.status.say(words, "warning" if self._ending else "")

    def _fits(self, sweep: Sweep) -> bool:
        try:
            if not self._has_case or self.form.definition() != sweep.definition:
                return False
        except InputError:
            return False
        # The case's own value of a parameter that the sweep varies makes no difference to it.
        varied = {
            name: getattr(sweep.case.parameters, name) for name in sweep.definition.names if name in PARAMETER_FIELDS
        }
        case = self.workspace.case
        return same_problem(replace(case, parameters=replace(case.parameters, **varied)), sweep.case)

    def _choose_from_table(self, keys: list) -> None:
        if self.sweep and len(keys) < 2:
            self._choose(next((each for each in self.sweep.rows if [_key(each)] == keys), None))

    def _choose(self, chosen: SweepRow | None) -> None:
        preview = None
        if self.sweep and chosen and chosen.status != "invalid" and self._has_case:
            case = replace(wait_for(self.sweep.case_of, chosen), units=self.workspace.case.units)
            result = Result(case, chosen.method, chosen.status, chosen.plan)
            preview = Preview(row_title(self.sweep, chosen), case, chosen.plan, result=result)
        before, self._preview = self._preview, preview
        self.plot.select(chosen)
        self.table.select_keys([_key(chosen)] if chosen else [])
        if preview or self.workspace.preview is before:
            self.workspace.show_preview(preview)
        self._show_state()

    def _preview_changed(self) -> None:
        if self._preview is not None and self.workspace.preview is not self._preview:
            self._choose(None)

    def _use_point(self) -> None:
        if self.sweep and (chosen := self.plot.selected):
            self._choose(None)
            self.workspace.apply_edit("Use a point of the sweep", self.sweep.definition.case_at, chosen.point)


def _key(sweep_row: SweepRow) -> tuple[Point, str]:
    return sweep_row.point, sweep_row.method
