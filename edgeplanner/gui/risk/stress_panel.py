"""What the two stress-test panels share: a comparison's plot, table and verdict."""

from __future__ import annotations

from PySide6.QtCore import SignalInstance
from PySide6.QtWidgets import QWidget

from edgeplanner.analysis.comparison_results import Comparison
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.files.csv_export import write_csv
from edgeplanner.gui.plots.colours import method_colour
from edgeplanner.gui.plots.distribution import DistributionPlot, Sample
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.analysis_controls import (
    STRESS_OPTIONS,
    Choice,
    ExportButton,
    share_storms,
    workload_choice,
)
from edgeplanner.gui.widgets.analysis_panel import AnalysisPanel, PlotOrTable
from edgeplanner.gui.widgets.parts import attempt
from edgeplanner.gui.widgets.result_table import DataTable


class StressPanel(AnalysisPanel):
    plot: DistributionPlot

    def __init__(self, workspace: Workspace, parent: QWidget | None, *signals: SignalInstance, boxes: bool) -> None:
        super().__init__(workspace, parent, *signals)
        self.comparison: Comparison | None = None
        self.stress, self.workload = Choice("Stress", STRESS_OPTIONS, StressOptions().stress), workload_choice()
        share_storms(workspace, stress=self.stress, reroute=self.workload)
        self.plot, self.table = DistributionPlot(boxes=boxes), DataTable("cost statistics")
        self.view, self.export_button = PlotOrTable(self.plot, self.table), ExportButton(self.plot, self.table)
        self.export_button.add("Export every scenario's cost as CSV…", self._export_scenarios)
        workspace.case_changed.connect(self._show_table)

    def _show_comparison(self, comparison: Comparison | None) -> None:
        self.comparison = comparison
        schemes = list(comparison.schemes.values()) if comparison else []
        self.plot.caption = comparison.options.description if comparison else ""
        self.plot.show_samples(
            [Sample(each.label, each.costs, each.breached, method_colour(each.name)) for each in schemes]
        )
        self._show_table()
        self.export_button.setEnabled(bool(self.plot.samples))

    def _show_table(self) -> None:
        units = self.workspace.case.units
        self.plot.set_units(units)
        self.table.set_rows(*(self.comparison.table(units) if self.comparison else ([], [])))

    def _export_scenarios(self) -> None:
        comparison = self.comparison
        if comparison and (
            path := dialogs.ask_save_path(self, "Export table", "scenario costs.csv", "CSV files (*.csv)")
        ):
            table = comparison.scenario_table(self.workspace.case.units)
            attempt(self, "The table was not exported", write_csv, path, *table)
