"""Why there is no plan, or that the solver failed, with the one click that puts it right and what that gives up."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from edgeplanner.domain.case import Case
from edgeplanner.domain.result import Result
from edgeplanner.gui.shell.banners import MessageBanner
from edgeplanner.gui.state.solving import SolveController
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.parts import push_button
from edgeplanner.gui.widgets.text import format_percent, set_role
from edgeplanner.reports.headline import describe_service

Remedy = tuple[str, Callable[[], None]]  # a button's text, and what it does


class ProblemBanner(MessageBanner):
    def __init__(self, workspace: Workspace, solver: SolveController) -> None:
        super().__init__()
        self._workspace, self._solver = workspace, solver
        self._failed = False
        self._last_cost: float | None = None  # of this scenario's last plan
        self._remedy: Callable[[], None] = workspace.request_solve
        self.button = push_button("Fix", lambda: self._remedy(), "primary")
        self.content.addWidget(self.button)
        workspace.case_changed.connect(self._forget_failure)
        workspace.scenario_changed.connect(self._forget_cost)
        for signal in (workspace.case_changed, workspace.result_changed, solver.state_changed):
            signal.connect(self._show_result)
        solver.failed.connect(self._show_failure)
        self._show_result()

    def _show_result(self) -> None:
        workspace = self._workspace
        result = workspace.result
        self._failed &= not self._solver.busy
        if self._failed:
            return
        if result and result.plan is not None:
            self._last_cost = result.cost
        plan_found = workspace.progress is not None and workspace.progress.plan is not None
        if step := _next_step(workspace.case):
            self._say("", "The network is not complete yet", [step])
        elif result is None or result.plan is not None or plan_found or (workspace.stale and not self._solver.busy):
            self.hide()
        elif workspace.stale or workspace.solving:
            self._show_outdated(result)
        elif result.status == "no_plan":
            advice = "The solver stopped before it found a plan. Allow it more time, under Solver."
            self._say("warning", "No plan was found", result.reasons or [advice])
        else:
            self._show_infeasible(result)

    def _show_outdated(self, result: Result) -> None:
        """It keeps its place until there is a plan, or the map would change size under a dragged slider."""
        if _next_step(result.case):
            self.hide()
            return
        set_role(self, "")
        self.title.setText("Solving again. This is from the last solve:")
        self._set_current(False)

    def _show_infeasible(self, result: Result) -> None:
        title = "No plan keeps the limits"
        if result.repair is None:
            self._say("bad", title, result.reasons)
            return
        outcome = self._solver.repair_outcome
        pending = outcome is None and self._solver.busy
        effect = "Working out what that gives up…" if pending else _describe_outcome(outcome, self._last_cost)
        self._say(
            "bad",
            title,
            result.reasons,
            f"Fix: {result.repair.summary.rstrip('.')}.\n{effect}",
            ("Apply the fix", self._repair),
        )
        self.button.setEnabled(not pending)

    def _forget_failure(self) -> None:
        self._failed = False

    def _forget_cost(self) -> None:
        self._last_cost = None

    def _show_failure(self, message: str) -> None:
        self._failed = True
        remedy = ("Solve again", self._workspace.request_solve)
        self._say("warning", "The solver stopped", [message], "Your work is safe.", remedy)

    def _say(
        self, role: str, title: str, causes: Sequence[str], advice: str = "", remedy: Remedy | None = None
    ) -> None:
        self.button.setVisible(remedy is not None)
        if remedy:
            self.button.setText(remedy[0])
            self._remedy = remedy[1]
        self._set_current(True)
        self.say(role, title, causes, advice)

    def _set_current(self, current: bool) -> None:
        for part in (self.message, self.details, self.button):
            part.setEnabled(current)

    def _repair(self) -> None:
        result = self._workspace.result
        assert result is not None and result.repair is not None
        self._workspace.apply_edit("Apply the fix", result.repair.apply)
        self._workspace.request_solve()


def _next_step(case: Case) -> str:
    """What a network that is being drawn still lacks. That is no fault, and no limit should be loosened for it."""
    if case.aps and not case.ens:
        return "Add an edge node to serve the demand."
    if case.sites and not case.aps:
        return "Add an access point, where demand arrives."
    if case.sites and not case.links:
        return "Select an access point and an edge node, and choose Network ▸ Link Selected Sites."
    return ""


def _describe_outcome(outcome: Result | None, last_cost: float | None) -> str:
    if outcome is None or outcome.cost is None:
        return "What that gives up has not been worked out. You can undo it."
    change = outcome.cost / last_cost - 1 if last_cost else 0
    against = f", {format_percent(round(abs(change), 3))} {'above' if change > 0 else 'below'} the last plan"
    return f"Then expect about: {describe_service(outcome)}{against if round(change, 3) else ''}."
