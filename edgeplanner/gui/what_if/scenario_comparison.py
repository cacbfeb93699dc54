"""The page that compares two scenarios. While it is on show, the map draws how their plans differ."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial
from typing import Any

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSplitter, QStackedWidget

from edgeplanner.analysis.comparison_results import SchemeOutcome
from edgeplanner.domain.case import ItemKey
from edgeplanner.domain.changes import (
    compare_plans,
    describe_plan_changes,
    describe_scenario_changes,
)
from edgeplanner.domain.project import Scenario
from edgeplanner.gui.form.fields import Choice
from edgeplanner.gui.plots import DistributionPlot, Sample
from edgeplanner.gui.state.background import wait_for
from edgeplanner.gui.state.solving import SolveController
from edgeplanner.gui.state.task_runner import TaskRunner
from edgeplanner.gui.state.workspace import Preview, Workspace, awaits_settling
from edgeplanner.gui.what_if.purchase_changes import PurchaseChanges
from edgeplanner.gui.widgets import analysis_controls
from edgeplanner.gui.widgets.analysis_controls import STRESS_OPTIONS, ExportButton, Switch, share_storms
from edgeplanner.gui.widgets.analysis_panel import StatusLine
from edgeplanner.gui.widgets.parts import Panel, column, lay_out_panel, push_button, row
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.rows_model import Worded
from edgeplanner.gui.widgets.text import format_number, format_percent, plain_label, shortened
from edgeplanner.gui.widgets.theme import theme_events
from edgeplanner.reports.headline import comparison_verdict, plan_numbers

_JOBS = "edgeplanner.gui.what_if.comparison_jobs"
_PATIENCE_SECONDS = 1.0
_TABLES = (
    ("Numbers", "Money, service and cost, side by side."),
    ("Inputs", "The inputs that differ."),
    ("Purchases", "What is added, dropped, raised and lowered."),
)


class ScenarioComparisonPanel(Panel):
    def __init__(self, workspace: Workspace, solver: SolveController) -> None:
        super().__init__(workspace.project_changed, workspace.progress_changed, theme_events.changed)
        self._workspace = workspace
        self._chosen: list[str | None] = [None, None]
        self._preview: Preview | None = None
        self._tested: tuple = ()
        self._names = ["", ""]
        self._outcomes: list[SchemeOutcome] = []
        self._compared: list = []
        self._ties: frozenset[ItemKey] | None = None  # of the compared plans, once they are all known
        self.runner = TaskRunner(self, patience=_PATIENCE_SECONDS)
        self.runner.reported.connect(self._show_progress)
        self.runner.finished.connect(self._take)
        self.runner.failed.connect(self._show_message)
        self._build(solver)

    def _build(self, solver: SolveController) -> None:
        titles = ("First scenario", "Second scenario")
        self.sides = [Choice(title, partial(self._choose, side)) for side, title in enumerate(titles)]
        for choice in self.sides:
            choice.setMinimumContentsLength(14)
        self.stress = analysis_controls.Choice("Stress", STRESS_OPTIONS, self._workspace.storms.stress)
        share_storms(self._workspace, stress=self.stress)
        self.verdict = StatusLine()
        self.verdict.least_lines = 1
        self.solve_button = push_button("Solve all", solver.solve_all, "primary")
        self.numbers, self.inputs = DataTable("numbers"), DataTable("changed inputs")
        self.changes = PurchaseChanges(self._workspace)
        self.switch, tables = Switch(_TABLES), QStackedWidget()
        for table in (self.numbers, self.inputs, self.changes):
            tables.addWidget(table)
        self.switch.switched.connect(tables.setCurrentIndex)
        self.plot = DistributionPlot(compact=True)
        self.export_button = ExportButton(self.plot, self.numbers, "numbers")
        self.export_button.add("Export changed inputs as CSV…", self.inputs.ask_export)
        self.export_button.add("Export purchases for finance as CSV…", self.changes.ask_export)
        body = QSplitter()
        body.addWidget(tables)
        body.addWidget(self.plot)
        body.setSizes([660, 380])
        pair = self.sides[0], plain_label("→", "muted"), self.sides[1]
        bar = row(*pair, self.switch, self.solve_button, None, self.stress, self.export_button)
        lay_out_panel(self, column(bar, self.verdict, spacing=3), body)

    def shutdown(self) -> None:
        self.runner.shutdown()

    def refresh(self) -> None:
        scenarios, pair = self._workspace.project.scenarios, self._pair()
        first, second = pair
        for choice, scenario in zip(self.sides, pair, strict=True):
            choice.show_options([(each.key, each.name, each.notes) for each in scenarios], scenario.key)
        self._names = [first.name, second.name]
        inputs = wait_for(describe_scenario_changes, first, second)
        self.inputs.set_placeholder("The inputs are the same.")
        self.inputs.set_rows(["Input", *self._names], inputs)
        self.numbers.set_rows(["Number", *self._names], _number_rows(first, second))
        self.export_button.setEnabled(first is not second)
        before, after = (scenario.result if scenario.solved else None for scenario in pair)
        results = (before, after) if before and after else None
        if (plans := [(each.case, each.plan) for each in results or ()]) != self._compared:
            self._compared, self._ties = plans, None
        self.changes.show_changes(results, self._ties)
        self.switch.buttons[1].setText(f"Inputs ({len(inputs):,})")
        self.switch.buttons[2].setText(f"Purchases ({len(self.changes.rows_model.rows):,})")
        self.solve_button.setVisible(any(not each.solved or awaits_settling(each) for each in pair))
        self.verdict.say(_verdict(first, second, self._ties))
        self.plot.set_units(second.case.units)
        comparable = before and after and before.plan and after.plan and first is not second
        self._show_plans(pair if comparable else None)

    def _pair(self) -> tuple[Scenario, Scenario]:
        """The chosen two. Until the user chooses, the base and the scenario on screen."""
        project = self._workspace.project
        indices = (None if key is None else project.index_of(key) for key in self._chosen)
        usual = (0, project.current or len(project.scenarios) - 1)
        first, second = (fallback if index is None else index for index, fallback in zip(indices, usual, strict=True))
        return project.scenarios[first], project.scenarios[second]

    def _show_plans(self, pair: tuple[Scenario, Scenario] | None) -> None:
        workspace = self._workspace
        results = [each.result for each in pair or () if each.result]
        if pair is None:
            self._leave()
            self._tested, self._outcomes = (), []
            self._show_message("The cost distributions appear once two scenarios have plans.")
            return
        before, after = results
        title = " → ".join(map(shortened, self._names))
        self._preview = Preview(
            title, after.case, after.plan, before, after, pair[1].unhardened, shortened(pair[1].name)
        )
        workspace.show_preview(self._preview)
        aims = (workspace.storm_aim(scenario, result.plan) for scenario, result in zip(pair, results, strict=True))
        tested = [(result.case, result.plan, aim) for result, aim in zip(results, aims, strict=True)], workspace.storms
        if workspace.settling:
            self._stop()
        elif tested != self._tested:
            self._tested, self._outcomes = tested, []
            self._show_progress(0)
            self.runner.start(f"{_JOBS}:stress_each", *tested)
        elif self._outcomes:
            self._show_outcomes()
            if self._ties is None and not self.runner.running:
                self.runner.start(f"{_JOBS}:find_ties", before.plan, after)

    def _take(self, found: Any) -> None:
        if self._outcomes:
            self._ties = found
        else:
            self._outcomes = found
        self.invalidate()

    def _show_progress(self, share: float) -> None:
        if not self._outcomes:
            count = self._workspace.storms.scenarios
            self._show_message(f"Testing both plans in {count:,} scenarios… {format_percent(round(share, 2))}")

    def _show_message(self, message: str) -> None:
        self.plot.clear(message)

    def _show_outcomes(self) -> None:
        self.plot.caption = self._workspace.storms.description
        named = zip(self._names, self._outcomes, strict=True)
        self.plot.show_samples([Sample(name, outcome.costs, outcome.breached) for name, outcome in named])

    def _choose(self, side: int, key: str) -> None:
        self._chosen[side] = key
        self.invalidate()

    def _stop(self) -> None:
        if self.runner.running:
            self.runner.cancel()
            self._tested = self._tested if self._outcomes else ()

    def _leave(self) -> None:
        self._stop()
        if self._workspace.preview is self._preview:
            self._workspace.show_preview(None)

    def showEvent(self, event: QShowEvent) -> None:
        self.invalidate()
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._leave()


def _number_rows(first: Scenario, second: Scenario) -> list[tuple]:
    sides = (
        plan_numbers(each.result if each.solved else None, each.unhardened, second.case.units).values()
        for each in (first, second)
    )
    return [
        (left.label, *(Worded(each.value, format_number(each.value, each.digits)) for each in (left, right)))
        for left, right in zip(*sides, strict=True)
    ]


def _verdict(first: Scenario, second: Scenario, ties: Collection[ItemKey] | None) -> str:
    if first is second:
        return "Choose two different scenarios. Scenario ▸ Duplicate makes another."
    if not (first.solved and second.solved and first.result and second.result):
        return "Both need an up-to-date result before their plans can be compared."
    verdict = comparison_verdict(first.result, second.result, first.name)
    if first.result.plan is None or second.result.plan is None:
        return verdict
    changes = compare_plans(first.result.plan, second.result.plan)
    tied = (
        f"; {len(ties):,} of those only by a tie" if ties else "; looking for ties…" * (ties is None and bool(changes))
    )
    return f"{verdict} {describe_plan_changes(changes)}{tied}{'.' * (not tied.endswith('…'))}"
