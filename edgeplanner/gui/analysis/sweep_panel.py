"""Sweeps in the window: the curves fill in as points finish, and a click puts a point's plan on the map."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from edgeplanner.analysis.presets import PRESETS
from edgeplanner.analysis.sweep_definition import describe_settings
from edgeplanner.analysis.sweep_results import Sweep, SweepRow
from edgeplanner.domain.case import PARAMETER_FIELDS
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.settings import setting_quantity
from edgeplanner.gui.analysis import work
from edgeplanner.gui.analysis.controls import ExportButton
from edgeplanner.gui.analysis.panel import AnalysisPanel, PlotOrTable, RunButton
from edgeplanner.gui.analysis.sweep_form import SweepForm
from edgeplanner.gui.plots.sweep import SweepPlot
from edgeplanner.gui.tables import DataTable
from edgeplanner.gui.text import counted, format_number
from edgeplanner.gui.workspace import Preview, Workspace

_REDRAW_MS = 200
_REFIT_MS = 200
_HEADINGS = {
    "method": "Scheme", "status": "Status", "cost": "Worst-case cost", "payment": "Payment", "gap": "Gap (%)",
    "links_hardened": "Links hardened", "limits_broken": "Limits broken", "mean": "Mean actual cost",
    "p95": "95th percentile", "breach_share": "Breaches (%)", "saturation_budget": "Saturates at", "reasons": "Why",
}  # fmt: skip


class SweepPanel(AnalysisPanel):
    plot: SweepPlot

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(workspace, parent)
        self.sweep: Sweep | None = None
        self._preview: Preview | None = None
        self._ending = ""  # how the last run ended, if not well
        self.run_button = RunButton("Sweep", "Solve the case at each of these values.")
        self.form = SweepForm(workspace, self.run_button)
        self.plot, self.table = SweepPlot(), DataTable("sweep")
        self.view, self.export_button = PlotOrTable(self.plot, self.table), ExportButton(self.plot, self.table)
        self.use_button = QToolButton()
        self.use_button.setText("Use this point")
        self.use_button.setToolTip("Give the scenario this point's settings. You can undo it.")
        self.use_button.hide()
        self._redraw_timer = QTimer(self, singleShot=True, interval=_REDRAW_MS)
        self._refit_timer = QTimer(self, singleShot=True, interval=_REFIT_MS)
        self._lay_out()

        self._redraw_timer.timeout.connect(self._show_rows)
        self._refit_timer.timeout.connect(self.form.follow_case)
        self.run_button.clicked.connect(self._run_or_cancel)
        self.use_button.clicked.connect(self._use_point)
        self.form.changed.connect(self._show_state)
        self.plot.row_clicked.connect(self._choose)
        self.table.keys_selected.connect(self._choose_from_table)
        workspace.case_changed.connect(self._inputs_changed)
        workspace.options_changed.connect(self._inputs_changed)
        workspace.preview_changed.connect(self._preview_changed)
        workspace.opened.connect(self._forget)
        self.form.load_preset()

    def _lay_out(self) -> None:
        row, results, top = QHBoxLayout(self), QVBoxLayout(), QHBoxLayout()
        row.setContentsMargins(0, 4, 0, 0)
        row.setSpacing(8)
        row.addWidget(self.form)
        row.addLayout(results, 1)
        results.setSpacing(2)
        results.addLayout(top)
        results.addWidget(self.view, 1)
        top.setSpacing(6)
        top.addWidget(self.status, 1)
        for widget in (self.use_button, self.view.switch, self.export_button):
            top.addWidget(widget)

    def showEvent(self, event: QShowEvent) -> None:
        self.form.follow_case()

    def _inputs_changed(self) -> None:
        self._show_state()
        if self.isVisible():
            self._refit_timer.start()

    def _forget(self) -> None:
        self.runner.cancel()
        self.sweep, self._ending = None, ""
        self.form.load_preset()
        self._show_rows()

    def _run_or_cancel(self) -> None:
        if self.runner.running:
            self.runner.cancel()
            self._stopped("")
            return
        self.form.follow_case()
        try:
            definition = self.form.definition()
        except InputError as error:
            self.status.say(self.form.problem or str(error), "bad")
            return
        self._choose(None)
        self.sweep, self._ending = Sweep(self.workspace.case, definition), ""
        self.runner.start(work.run_sweep, self.sweep.case, definition)
        self._show_rows()

    def _reported(self, rows: Any) -> None:
        assert self.sweep is not None
        self.sweep = self.sweep.with_rows(rows)
        if not self._redraw_timer.isActive():
            self._redraw_timer.start()

    def _finished(self, value: object) -> None:
        self._show_rows()

    def _stopped(self, problem: str) -> None:
        self._ending = problem or "Cancelled."
        self._show_rows()

    def _show_rows(self) -> None:
        self._redraw_timer.stop()
        sweep = self.sweep
        self.plot.caption = _caption(sweep) if sweep else ""
        self.plot.show_sweep(sweep)
        if sweep:
            self.table.set_rows(*_readable_table(sweep), keys=[(row.point, row.method) for row in sweep.rows])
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
        question = f"{PRESETS[name].question} " if (name := self.form.preset.value) else ""
        self._show_placeholder("Solving the first point…" if running else f"{question}Press Sweep to find out.")
        if self.form.problem:
            self.status.say(self.form.problem, "bad")
        elif sweep is None:
            self.status.say("Choose a preset, or one or two settings and their values.", "muted")
        elif chosen is not None:
            self.status.say(_describe_row(sweep, chosen))
        else:
            held = f"{describe_settings(sweep.definition.held)} throughout." if sweep.definition.held else ""
            hint = "Click a point to see its plan." if sweep.rows else ""
            words = " ".join(filter(None, (self._ending, sweep.summary, held, hint)))
            self.status.say(words, "warning" if self._ending else "")

    def _fits(self, sweep: Sweep) -> bool:
        try:
            if self.form.definition() != sweep.definition:
                return False
        except InputError:
            return False
        # The case's own value of a parameter that the sweep varies makes no difference to it.
        varied = {
            name: getattr(sweep.case.parameters, name) for name in sweep.definition.names if name in PARAMETER_FIELDS
        }
        case = self.workspace.case
        same_parameters = replace(case.parameters, **varied) == sweep.case.parameters
        return same_parameters and (case.sites, case.links) == (sweep.case.sites, sweep.case.links)

    def _choose_from_table(self, keys: list) -> None:
        rows = self.sweep.rows if self.sweep else ()
        if len(keys) < 2:
            self._choose(next((row for row in rows if [(row.point, row.method)] == keys), None))

    def _choose(self, row: SweepRow | None) -> None:
        before, self._preview = self._preview, None
        self.plot.select(row)
        self.table.select_keys([(row.point, row.method)] if row else [])
        if self.sweep and row and row.status != "invalid":
            self._preview = Preview(_title(self.sweep, row), self.sweep.case_of(row), row.plan)
        if self._preview or self.workspace.preview is before:
            self.workspace.show_preview(self._preview)
        self._show_state()

    def _preview_changed(self) -> None:
        if self._preview is not None and self.workspace.preview is not self._preview:
            self._choose(None)

    def _use_point(self) -> None:
        if preview := self._preview:
            self._choose(None)
            self.workspace.edit_case("Use a point of the sweep", preview.case)


def _title(sweep: Sweep, row: SweepRow) -> str:
    scheme = f", {METHODS[row.method].label}" if len(sweep.definition.methods) > 1 else ""
    return f"Sweep point {sweep.definition.describe(row.point)}{scheme}"


def _describe_row(sweep: Sweep, row: SweepRow) -> str:
    if row.plan is None:
        return " ".join([f"{_title(sweep, row)}: {row.status.replace('_', ' ')}.", *row.reasons])
    broken = f", {counted(row.limits_broken, 'limit')} broken" if row.limits_broken else ""
    numbers = f"worst-case cost {format_number(row.cost)}, payment {format_number(row.payment)}"
    return f"{_title(sweep, row)}: {numbers}, {counted(len(row.plan.hardened), 'link')} hardened{broken}."


def _caption(sweep: Sweep) -> str:
    definition = sweep.definition
    stress = definition.stress.description if definition.stress else ""
    return " · ".join(filter(None, (sweep.case.name, describe_settings(definition.held), stress)))


def _readable_table(sweep: Sweep) -> tuple[list[str], list[list[Any]]]:
    header, rows = sweep.table()
    method = header.index("method")
    shares = [header.index(name) for name in ("gap", "breach_share") if name in header]
    for row in rows:
        row[method] = METHODS[str(row[method])].label
        for column in shares:
            row[column] = 100 * share if isinstance(share := row[column], float) else None
    return [_HEADINGS.get(name) or setting_quantity(name).label for name in header], rows
