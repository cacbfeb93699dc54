"""The cost of a plan from a file, the limits that it breaks, and its distance from the best."""

from __future__ import annotations

from concurrent.futures import Future
from functools import partial
from pathlib import Path

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSplitter

from edgeplanner.domain import editing
from edgeplanner.domain.case import Case
from edgeplanner.domain.changes import compare_plans, cost_slack, describe_plan_changes
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.evaluation import Breach, Evaluation, evaluate
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Result
from edgeplanner.domain.units import with_unit
from edgeplanner.domain.wording import counted
from edgeplanner.files.plan_csv import read_plan
from edgeplanner.gui.state.background import BackgroundCall
from edgeplanner.gui.state.workspace import Preview, Workspace
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.parts import Panel, attempt, lay_out_panel, open_page, push_button, row
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.text import format_percent, plain_label

_COST_PARTS = {
    "cost": "Worst-case cost",
    "hardening_cost": "Hardening",
    "unmet_cost": "Unmet demand",
    "distance_cost": "Delay from distance",
    "load_cost": "Delay from load",
    "spike_cost": "Delay from spikes",
}
_INVITATION = "Load a plan CSV, your own or an exported one, to price it under the inputs on screen."


class PlanCheckPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.case_changed, workspace.result_changed)
        self._workspace = workspace
        self._plan: Plan | None = None
        self._preview: Preview | None = None
        self._breaches: tuple[Breach, ...] = ()
        self._name = ""
        self._notes: list[str] = []
        self.reading = BackgroundCall(self)
        self.reading.running_changed.connect(self.invalidate)
        self.verdict = plain_label(wrap=True)
        self.costs, self.limits = DataTable("plan check"), DataTable("broken limits")
        self.limits.horizontalHeader().setStretchLastSection(True)
        self.limits.keys_selected.connect(self._point_at)
        self.load_button = push_button("Load a plan…", self.ask_to_load)
        self.adopt = push_button("Count it as built", self._adopt)
        self.adopt.setToolTip("Mark its levels as already hardened, so that the next plan starts from them.")
        self.approve = push_button("Only cut from it", self._approve)
        self.approve.setToolTip("Treat it as approved: plan again, but buy nothing that costs more than it does.")
        tables = QSplitter()
        tables.addWidget(self.costs)
        tables.addWidget(self.limits)
        tables.setSizes([400, 600])
        bar = row(self.load_button, self.approve, self.adopt, spacing=10)
        bar.insertWidget(1, self.verdict, 1)
        lay_out_panel(self, bar, tables)
        workspace.opened.connect(self._forget)

    def ask_to_load(self) -> None:
        if path := dialogs.ask_open_path(self, "Check a plan", "CSV files (*.csv *.tsv *.txt);;All files (*)"):
            self.load(path)

    def load(self, path: Path) -> None:
        notes: list[str] = []
        read = partial(read_plan, self._workspace.case, path, on_note=notes.append)
        self.reading.start(read, partial(attempt, self, "The plan could not be loaded", self._take, path.name, notes))

    def shutdown(self) -> None:
        self.reading.cancel()

    def _take(self, name: str, notes: list[str], read: Future[Plan]) -> None:
        self._plan, self._name, self._notes = read.result(), name, notes
        self.invalidate()

    def _forget(self) -> None:
        self.reading.cancel()
        self._plan = None
        self.invalidate()

    def refresh(self) -> None:
        if self.reading.running:
            self.verdict.setText("Reading the plan…")
            self._enable_uses(False)
            return
        case, plan, evaluation = self._workspace.case, self._plan, None
        verdict = _INVITATION
        if plan is not None:
            try:
                evaluation = evaluate(case, plan)
            except InputError as error:
                verdict = f"The plan no longer fits the network. {error.problem}"
        best = self._best()
        self._enable_uses(evaluation is not None)
        self._breaches = evaluation.breaches if evaluation else ()
        self.limits.set_placeholder("It keeps every limit." if evaluation else "")
        self.limits.set_rows(["Limits that it breaks"], [(breach.message,) for breach in self._breaches])
        reference = best.evaluation if best else None
        parts = _COST_PARTS.items() if evaluation else ()
        rows = [(title, getattr(evaluation, name), getattr(reference, name, None)) for name, title in parts]
        self.costs.set_rows([with_unit("Cost", case.units.cost_label), "Loaded plan", "Best plan"], rows)
        if evaluation and plan is not None:
            sentences = _standing(case, self._name, evaluation), _distance(plan, evaluation, best), *self._notes
            self.verdict.setText(" ".join(sentences))
            self._preview = Preview(f"Loaded plan: {self._name}", case, plan)
            self._workspace.show_preview(self._preview)
        else:
            self.verdict.setText(verdict)

    def _best(self) -> Result | None:
        result = self._workspace.result
        usable = result and result.status != "no_plan" and METHODS[result.method].robust and not self._workspace.stale
        return result if usable else None

    def _point_at(self, positions: list[int]) -> None:
        breaches = [self._breaches[position] for position in positions]
        sites = [site for breach in breaches if breach.kind != "link" for site in breach.sites]
        self._workspace.select(sites, [(b.sites[0], b.sites[1]) for b in breaches if b.kind == "link"])

    def _adopt(self) -> None:
        self._workspace.apply_edit("Count the loaded plan as built", editing.adopt_plan, self._plan)

    def _approve(self) -> None:
        self._workspace.apply_edit("Only cut from the loaded plan", Case.within, self._plan)
        open_page(self, "Purchases")

    def _enable_uses(self, enabled: bool) -> None:
        self.adopt.setEnabled(enabled)
        self.approve.setEnabled(enabled)

    def showEvent(self, event: QShowEvent) -> None:
        self.invalidate()
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        if self._workspace.preview is self._preview:
            self._workspace.show_preview(None)


def _standing(case: Case, name: str, evaluation: Evaluation) -> str:
    limits = f"breaks {counted(len(evaluation.breaches), 'limit')}" if evaluation.breaches else "keeps every limit"
    return f"{name} costs {case.units.cost(evaluation.cost, 5)} in its worst case, and {limits}."


def _distance(plan: Plan, evaluation: Evaluation, best: Result | None) -> str:
    if best is None:
        return "To see its distance from the best, solve these inputs with a robust method."
    if best.plan is None or best.cost is None:
        return "No plan can keep them all."
    excess = evaluation.cost - best.cost
    size = f"{best.case.units.cost(abs(excess))} ({format_percent(abs(excess) / best.cost if best.cost else None)})"
    if abs(excess) <= 1e-12 * best.cost:
        words = "That is the same as the best plan found."
    elif excess > 0:
        words = f"That is {size} above the best plan found."
    else:
        within_gap = not evaluation.breaches and -excess <= cost_slack(best)
        reason = "which is within the solver's gap" if within_gap else "which has to keep the limits"
        words = f"That is {size} below the best plan found, {reason}."
    changes = compare_plans(plan, best.plan)
    return f"{words} To get from it to the best: {describe_plan_changes(changes)}." if changes else words
