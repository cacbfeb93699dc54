"""Several schemes under the same random scenarios, filling in as they are solved and tested."""

from __future__ import annotations

from typing import Any

from PySide6.QtWidgets import QWidget

from edgeplanner.analysis.comparison import DEFAULT_METHODS
from edgeplanner.analysis.comparison_results import Comparison
from edgeplanner.analysis.presets import SOLVE_SECONDS
from edgeplanner.analysis.storms import BasePlan, base_plan
from edgeplanner.analysis.stress import StressOptions
from edgeplanner.domain.case import Case
from edgeplanner.domain.methods import DISTRIBUTIONS, METHODS
from edgeplanner.domain.project import OPTION_QUANTITIES, same_problem
from edgeplanner.gui.risk.stress_panel import StressPanel
from edgeplanner.gui.state import analysis_jobs
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.analysis_controls import (
    Choice,
    FormButton,
    SchemesButton,
    count_box,
    scenario_count_box,
    share_storms,
)
from edgeplanner.gui.widgets.analysis_panel import RunButton, settled_result
from edgeplanner.gui.widgets.parts import column, lay_out_panel, row

_LOAD_CASES = (
    (True, "Load slows links", "The paper's Case 2: a link's delay grows with its workload."),
    (False, "No load effect", "The paper's Case 1: schemes are planned and tested with u = 0."),
)
_LONGEST_LIMIT_SECONDS = 86_400


class ComparePanel(StressPanel):
    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(workspace, parent, workspace.case_changed, workspace.options_changed, boxes=True)
        self.plot.name, self.status.least_lines = "comparison", 1
        self._asked: tuple[Case, dict[str, Any], BasePlan | None] | None = None
        self._ending = ""  # how the last run ended, if not well
        self.run_button = RunButton("Compare", "Solve each scheme, and test them all on the same random scenarios.")
        self.schemes, self.load_case = SchemesButton(DEFAULT_METHODS), Choice("Load effect", _LOAD_CASES, True)
        choices = (self.schemes, self.stress, self.load_case, self.workload, self._more_options())
        bar = row(*choices, self.run_button, None, self.view.switch, self.export_button)
        lay_out_panel(self, column(bar, self.status, spacing=3), self.view)

        self.run_button.clicked.connect(self._run_or_cancel)
        for signal in (
            *(choice.currentIndexChanged for choice in (self.stress, self.load_case, self.workload, self.distribution)),
            *(box.valueChanged for box in (self.scenarios, self.seed, self.sddu_samples, self.time_limit)),
            self.schemes.changed,
        ):
            signal.connect(self.invalidate)
        workspace.opened.connect(self._forget)

    def _more_options(self) -> FormButton:
        options = self.workspace.scenario.options
        seed, samples = OPTION_QUANTITIES["seed"], OPTION_QUANTITIES["scenarios"]
        self.scenarios = scenario_count_box()
        self.seed = count_box(0, int(seed.maximum), options.seed, seed.help)
        share_storms(self.workspace, scenarios=self.scenarios, seed=self.seed)
        self.sddu_samples = count_box(1, int(samples.maximum), options.scenarios, samples.help)
        shapes = [(name, name.capitalize(), "How SDDU draws the delays that it plans for.") for name in DISTRIBUTIONS]
        self.distribution = Choice("SDDU's distribution", shapes, options.distribution)
        self.time_limit = count_box(
            0, _LONGEST_LIMIT_SECONDS, SOLVE_SECONDS, "Each scheme's solve stops after so long, with its true gap."
        )
        self.time_limit.setSuffix(" s")
        self.time_limit.setSpecialValueText("None")
        button = FormButton("More", "The number of scenarios, the seed, SDDU's options and the time limit.")
        for words, field in (
            ("Scenarios", self.scenarios),
            ("Seed", self.seed),
            ("SDDU's samples", self.sddu_samples),
            ("SDDU's distribution", self.distribution),
            ("Time limit", self.time_limit),
        ):
            button.form.addRow(words, field)
        return button

    def _arguments(self) -> dict[str, Any]:
        stress = StressOptions(
            self.stress.value,
            self.scenarios.value(),
            self.seed.value(),
            load_effect=self.load_case.value,
            reroute=self.workload.value,
        )
        return {
            "methods": self.schemes.methods,
            "options": stress,
            "gap": self.workspace.scenario.options.gap,
            "time_limit": self.time_limit.value() or None,
            "sddu_scenarios": self.sddu_samples.value(),
            "distribution": self.distribution.value,
        }

    def _base_plan(self) -> BasePlan | None:
        return base_plan(self.workspace.project, self.workspace.scenario)

    def _run_or_cancel(self) -> None:
        if self.runner.running:
            self.runner.cancel()
            self._stopped("")
            return
        if not self.schemes.methods:
            self.status.say("There is nothing to compare. Choose at least one scheme.", "bad")
            return
        case, result, arguments = self.workspace.case, settled_result(self.workspace), self._arguments()
        reusable = result and METHODS[result.method].robust and self.load_case.value
        self._asked, self._ending = (case, arguments, self._base_plan()), ""
        self.runner.start(
            analysis_jobs.compare_schemes, case, arguments, result if reusable else None, self._base_plan()
        )
        self._reported(None)

    def _forget(self) -> None:
        self.runner.cancel()
        self._asked, self._ending = None, ""
        self._reported(None)

    def _reported(self, comparison: Any) -> None:
        self._show_comparison(comparison)
        self.refresh()

    def _finished(self, comparison: Any) -> None:
        self._reported(comparison)

    def _stopped(self, problem: str) -> None:
        self._ending = problem or "Cancelled. What was finished is shown."
        self.refresh()

    def refresh(self) -> None:
        comparison, running = self.comparison, self.runner.running
        same_case = self._asked is not None and same_problem(self._asked[0], self.workspace.case)
        current = same_case and self._asked is not None and self._asked[1:] == (self._arguments(), self._base_plan())
        self._mark_stale(not current and (running or comparison is not None))
        if same_case and comparison and comparison.done:
            self.workspace.comparison = comparison
        self.run_button.show_running(running)
        self.status.show_progress((comparison.progress if comparison else 0) if running else None)
        self._show_placeholder("" if running else _placeholder(comparison))
        if self._ending:
            self.status.say(self._ending, "warning")
        elif running:
            self.status.say(comparison.activity if comparison else "Starting…", "muted")
        elif comparison:
            missing = [each.label for each in comparison.schemes.values() if each.plan is None]
            note = f"No plan: {'; '.join(missing)}. " if missing and comparison.samples() else ""
            self.status.say(note + comparison.verdict)
        else:
            self.status.say("Each scheme makes a plan, and every plan meets the same random delays.", "muted")


def _placeholder(comparison: Comparison | None) -> str:
    reasons = [reason for scheme in comparison.schemes.values() for reason in scheme.reasons] if comparison else []
    return reasons[0] if reasons else "Is hardening better than doing nothing? Press Compare to find out."
