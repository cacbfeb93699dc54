"""The tab that compares two scenarios. While it is on show, the map draws how their plans differ."""

from __future__ import annotations

from functools import partial

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSplitter, QTabWidget

from edgeplanner.analysis.comparison_results import SchemeOutcome
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.changes import (
    LevelChange,
    compare_plans,
    cost_verdict,
    describe_plan_changes,
    describe_scenario_changes,
)
from edgeplanner.domain.project import Scenario
from edgeplanner.domain.result import Result
from edgeplanner.gui.form.fields import Choice
from edgeplanner.gui.plots import DistributionPlot, Sample
from edgeplanner.gui.state.background import wait_for
from edgeplanner.gui.state.solving import SolveController
from edgeplanner.gui.state.task_runner import TaskRunner
from edgeplanner.gui.state.workspace import Preview, Workspace
from edgeplanner.gui.widgets.analysis_controls import STRESS_OPTIONS, ExportButton
from edgeplanner.gui.widgets.parts import Panel, lay_out_panel, push_button, row
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.rows_model import Worded
from edgeplanner.gui.widgets.text import format_percent, plain_label, shortened
from edgeplanner.gui.widgets.theme import current_theme, theme_events
from edgeplanner.maps.palette import change_colours
from edgeplanner.reports.figures import GAP, SAVING, result_figures, result_numbers


class ScenarioComparisonPanel(Panel):
    def __init__(self, workspace: Workspace, solver: SolveController) -> None:
        super().__init__(workspace.project_changed, theme_events.changed)
        self._workspace = workspace
        self._chosen: list[str | None] = [None, None]
        self._options = StressOptions()
        self._preview: Preview | None = None
        self._tested: tuple = ()
        self._names = ["", ""]
        self._outcomes: list[SchemeOutcome] = []
        self.runner = TaskRunner(self)
        self.runner.reported.connect(self._show_progress)
        self.runner.finished.connect(self._take_outcomes)
        self.runner.failed.connect(self._show_message)
        self._build(solver)
        workspace.selection_changed.connect(self._show_selection)

    def _build(self, solver: SolveController) -> None:
        titles = ("First scenario", "Second scenario")
        self.sides = [Choice(title, partial(self._choose, side)) for side, title in enumerate(titles)]
        self.stress = Choice("Stress", self._choose_stress)
        for choice, letters in zip((*self.sides, self.stress), (14, 14, 11), strict=True):
            choice.setMinimumContentsLength(letters)
        self.verdict = plain_label(wrap=True)
        self.solve_button = push_button("Solve all", solver.solve_all, "primary")
        self.numbers, self.inputs, self.links = map(DataTable, ("numbers", "changed inputs", "changed links"))
        self.links.keys_selected.connect(self._select)
        self.tables = QTabWidget()
        for table, title in ((self.numbers, "Numbers"), (self.inputs, "Inputs"), (self.links, "Links")):
            self.tables.addTab(table, title)
        self.plot = DistributionPlot(compact=True)
        self.export_button = ExportButton(self.plot, self.numbers, "numbers")
        self.export_button.add("Export changed inputs as CSV…", self.inputs.ask_export)
        self.export_button.add("Export changed links as CSV…", self.links.ask_export)
        body = QSplitter()
        body.addWidget(self.tables)
        body.addWidget(self.plot)
        body.setSizes([480, 560])
        arrow = plain_label("→", "muted")
        bar = row(self.sides[0], arrow, self.sides[1], self.solve_button, self.stress, self.export_button)
        bar.insertWidget(3, self.verdict, 1)
        lay_out_panel(self, bar, body)

    def shutdown(self) -> None:
        self.runner.shutdown()

    def refresh(self) -> None:
        scenarios, (first, second) = self._workspace.project.scenarios, self._pair()
        for choice, scenario in zip(self.sides, (first, second), strict=True):
            choice.show_options([(each.key, each.name, each.notes) for each in scenarios], scenario.key)
        self.stress.show_options(STRESS_OPTIONS, self._options.stress)
        self._names = [first.name, second.name]
        inputs = wait_for(describe_scenario_changes, first, second)
        self.inputs.set_placeholder("The inputs are the same.")
        self.inputs.set_rows(["Input", *self._names], inputs)
        before, after = (scenario.result if scenario.solved else None for scenario in (first, second))
        left, right = _numbers(before, first.unhardened), _numbers(after, second.unhardened)
        self.numbers.set_rows(["Number", *self._names], [(label, left[label], right[label]) for label in left])
        self.export_button.setEnabled(first is not second)
        changes = compare_plans(before.plan, after.plan) if before and after and before.plan and after.plan else []
        self._show_links(changes, first, second)
        self.tables.setTabText(1, f"Inputs ({len(inputs):,})")
        self.tables.setTabText(2, f"Links ({len(changes):,})")
        self.solve_button.setVisible(before is None or after is None)
        self.verdict.setText(_verdict(first, second, changes))
        comparable = before and after and before.plan and after.plan and first is not second
        self._show_plans((before, after) if before and after and comparable else None)

    def _pair(self) -> tuple[Scenario, Scenario]:
        """The chosen two. Until the user chooses, the base and the scenario on screen."""
        project = self._workspace.project
        indices = (None if key is None else project.index_of(key) for key in self._chosen)
        usual = (0, project.current or len(project.scenarios) - 1)
        first, second = (fallback if index is None else index for index, fallback in zip(indices, usual, strict=True))
        return project.scenarios[first], project.scenarios[second]

    def _show_links(self, changes: list[LevelChange], first: Scenario, second: Scenario) -> None:
        sites, colours = first.case.site_by_id | second.case.site_by_id, change_colours(current_theme().name)
        rows = [
            (
                change.kind.capitalize(),
                *(sites[end].name or end for end in change.key),
                first.case.level_name(change.before),
                second.case.level_name(change.after),
            )
            for change in changes
        ]
        swatches = {(index, 0): colours[change.kind] for index, change in enumerate(changes)}
        self.links.set_placeholder("No link's hardening differs.")
        self.links.set_rows(
            ["Change", "Access point", "Edge node", *self._names], rows, [c.key for c in changes], swatches
        )

    def _show_plans(self, results: tuple[Result, Result] | None) -> None:
        if results is None:
            self._leave()
            self._tested, self._outcomes = (), []
            self._show_message("The cost distributions appear once two scenarios have plans.")
            return
        before, after = results
        self._preview = Preview(" → ".join(map(shortened, self._names)), after.case, after.plan, before)
        self._workspace.show_preview(self._preview)
        tested = ([(result.case, result.plan) for result in results], self._options)
        if tested != self._tested:
            self._tested, self._outcomes = tested, []
            self._show_progress(0)
            self.runner.start("edgeplanner.gui.what_if.scenario_stress:stress_each", *tested)
        elif self._outcomes:
            self._take_outcomes(self._outcomes)

    def _show_progress(self, share: float) -> None:
        self._show_message(
            f"Testing both plans in {self._options.scenarios:,} draws… {format_percent(round(share, 2))}"
        )

    def _show_message(self, message: str) -> None:
        self.plot.clear(message)

    def _take_outcomes(self, outcomes: list[SchemeOutcome]) -> None:
        self._outcomes = outcomes
        self.plot.caption = self._options.description
        named = zip(self._names, outcomes, strict=True)
        self.plot.show_samples([Sample(name, outcome.costs, outcome.breached) for name, outcome in named])

    def _choose(self, side: int, key: str) -> None:
        self._chosen[side] = key
        self.invalidate()

    def _choose_stress(self, stress: str) -> None:
        self._options = StressOptions(stress=stress)
        self.invalidate()

    def _select(self, keys: list) -> None:
        self._workspace.select(links=keys)

    def _show_selection(self) -> None:
        self.links.select_keys(self._workspace.selection.links)

    def _leave(self) -> None:
        if self.runner.running:
            self.runner.cancel()
            self._tested = ()
        if self._workspace.preview is self._preview:
            self._workspace.show_preview(None)

    def showEvent(self, event: QShowEvent) -> None:
        self.invalidate()
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._leave()


def _numbers(result: Result | None, unhardened: Result | None) -> dict[str, Worded]:
    """The headline numbers by their labels, which hold the unit so that an export needs none in its cells."""
    found = {}
    pairs = zip(result_figures(result, unhardened), result_numbers(result, unhardened), strict=True)
    for index, (figure, number) in enumerate(pairs):
        if index in (SAVING, GAP):
            found[f"{figure.label} (%)"] = Worded(number and 100 * number, figure.value.removesuffix("%"))
        else:
            found[figure.label] = Worded(number, figure.value)
    return found


def _verdict(first: Scenario, second: Scenario, changes: list[LevelChange]) -> str:
    if first is second:
        return "Choose two different scenarios. Scenario ▸ Duplicate makes another."
    if not (first.solved and second.solved and first.result and second.result):
        return "Both need an up-to-date result before their plans can be compared."
    verdict = cost_verdict(first.result, second.result)
    return f"{verdict} {describe_plan_changes(changes)}." if first.result.plan and second.result.plan else verdict
