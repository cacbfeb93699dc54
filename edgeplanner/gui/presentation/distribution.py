"""The cost distribution of the plan being presented, beside no hardening."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from edgeplanner.analysis.comparison_results import Comparison
from edgeplanner.analysis.storms import storm_aim
from edgeplanner.analysis.stress import STRESSES, StressOptions
from edgeplanner.domain.case import Parameters
from edgeplanner.domain.plan import Plan
from edgeplanner.gui.plots.colours import method_colour
from edgeplanner.gui.plots.distribution import DistributionPlot, Sample
from edgeplanner.gui.presentation.slides import Slides
from edgeplanner.gui.state.task_runner import TaskRunner
from edgeplanner.gui.widgets.analysis_panel import settled_result
from edgeplanner.gui.widgets.parts import column
from edgeplanner.gui.widgets.text import ElidedLabel, plain_label

_Key = tuple[str, Parameters, Plan, Plan, StressOptions]
# Long enough for a replaced test to stop by itself, which keeps its process warm.
_PATIENCE_SECONDS = 3.0


class DistributionCard(QWidget):
    """Finished tests are remembered, so that stepping back to a scenario shows its picture at once."""

    def __init__(self, slides: Slides) -> None:
        super().__init__()
        self._slides = slides
        self._turns = 0
        self._wanted: _Key | None = None
        self._finished: dict[_Key, Comparison] = {}
        self.heading, self.plot = ElidedLabel(role="heading"), DistributionPlot(compact=True)
        self.verdict = plain_label(role="muted", wrap=True)
        self.verdict.setObjectName("verdict")
        self.verdict.setAlignment(Qt.AlignmentFlag.AlignTop)
        layout = column(self.heading, self.plot, self.verdict)
        layout.setStretchFactor(self.plot, 1)
        self.setLayout(layout)
        self.runner = TaskRunner(self, prepare="edgeplanner.optimize:warm_up", patience=_PATIENCE_SECONDS)
        self.runner.reported.connect(self._show)
        self.runner.finished.connect(self._remember)
        self.runner.failed.connect(self._clear)

    def next_stress(self) -> None:
        self._turns += 1
        self.refresh()

    def shutdown(self) -> None:
        self.runner.shutdown()
        self._wanted = None
        self._finished.clear()

    def refresh(self) -> None:
        scenario = self._slides.stage.scenario
        storms = self._slides.workspace.storms
        stresses = sorted(STRESSES, key=lambda stress: stress != storms.stress)
        options = replace(storms, stress=stresses[self._turns % len(stresses)])
        self.heading.setText(f"Stress test: {options.stress}")
        self.plot.set_units(scenario.case.units)
        result = settled_result(self._slides.stage)
        plan = result.plan if result else None
        aim = storm_aim(scenario.case, self._slides.base_plan, plan)
        key = None if plan is None else (scenario.key, scenario.case.parameters, plan, aim, options)
        if key is not None and key == self._wanted:
            return
        self._wanted = key
        self.runner.cancel()
        if key in self._finished:
            self._show(self._finished[key])
        elif key is None and scenario.solved and not self._slides.stage.answer_coming:
            self._clear("There is no plan to test.")
        else:
            self.plot.set_faded(True)
            self.verdict.setText("Waiting for the plan…" if key is None else "Running the scenarios…")
            if key is not None:
                self.runner.start("edgeplanner.gui.state.analysis_jobs:stress_plan", scenario.case, plan, options, aim)

    def _remember(self, comparison: Comparison) -> None:
        assert self._wanted is not None
        self._finished[self._wanted] = comparison
        self._show(comparison)

    def _show(self, comparison: Comparison) -> None:
        schemes = comparison.schemes.values()
        if comparison.done or len(comparison.samples()) == len(schemes):
            self.plot.set_faded(False)
            self.plot.show_samples([Sample(s.label, s.costs, s.breached, method_colour(s.name)) for s in schemes])
        if comparison.done:
            self.verdict.setText(comparison.verdict)

    def _clear(self, message: str) -> None:
        self.plot.clear()
        self.verdict.setText(message)
