"""The messages above the map: why there is no plan, what went wrong or was guessed, and what a newcomer might try."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import accumulate

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from edgeplanner.domain.wording import counted
from edgeplanner.gui.state.preferences import flag, preferences
from edgeplanner.gui.state.solving import SolveController
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.parts import column, push_button, row
from edgeplanner.gui.widgets.text import plain_label, set_role

Remedy = tuple[str, Callable[[], None]]  # a button's text, and what it does

_MAX_CHARACTERS = 300
_THINGS_TO_TRY = (
    ("1  Drag the Budget slider", "The plan is solved again as you go."),
    ("2  Take an edge node out of service", "Click a square on the map, then Ctrl+K."),
    ("3  Present it", "F11 fills the screen, for a room."),
)


class _Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.content = row(spacing=14)
        self.content.setContentsMargins(11, 6, 8, 6)
        self.setLayout(self.content)


class TipsBanner(_Banner):
    def __init__(self) -> None:
        super().__init__()
        self.content.addWidget(plain_label("Three things\nto try", "heading"))
        for title, detail in _THINGS_TO_TRY:
            words = column(plain_label(title, "heading", wrap=True), plain_label(detail, "muted", wrap=True), spacing=0)
            self.content.addLayout(words, 1)
        self.dismiss = push_button("Got it", self._dismiss)
        self.content.addWidget(self.dismiss)
        self.setHidden(flag("tips_seen", False))

    def _dismiss(self) -> None:
        preferences().setValue("tips_seen", True)
        self.hide()


class GuessesBanner(_Banner):
    """Says what had to be guessed to read the open case, until that is dismissed or another case is opened."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        set_role(self, "warning")
        self.message = plain_label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.content.addLayout(
            column(plain_label("Check how the case was read", "heading"), self.message, spacing=1), 1
        )
        self.dismiss = push_button("Dismiss", self.hide)
        self.content.addWidget(self.dismiss)
        workspace.opened.connect(self.hide)
        self.hide()

    def show_notes(self, notes: Sequence[str]) -> None:
        self.message.setText("\n".join(notes))
        self.setVisible(bool(notes))


class ProblemBanner(_Banner):
    """Says why there is no plan, or that the solver failed, with the one click that puts it right."""

    def __init__(self, workspace: Workspace, solver: SolveController) -> None:
        super().__init__()
        self._workspace, self._solver = workspace, solver
        self._failed = False
        self._remedy: Callable[[], None] = workspace.request_solve
        self.title, self.message = plain_label(role="heading"), plain_label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.button = push_button("Fix", self._take_remedy, "primary")
        self.content.addLayout(column(self.title, self.message, spacing=1), 1)
        self.details = push_button("Details…", self._show_details)
        self._everything = ""
        self.content.addWidget(self.details)
        self.content.addWidget(self.button)
        workspace.case_changed.connect(self._forget_failure)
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
        plan_found = workspace.progress is not None and workspace.progress.plan is not None
        if result is None or result.plan is not None or plan_found or (workspace.stale and not self._solver.busy):
            self.hide()
        elif workspace.stale or workspace.solving:
            # It keeps its place until there is a plan, or the map would jump under a dragged slider.
            set_role(self, "")
            self.title.setText("Solving again. This is from the last solve:")
            self._set_current(False)
        elif result.status == "no_plan":
            advice = "The solver stopped before it found a plan. Allow it more time, or choose e-RDDU, accelerated."
            self._say("warning", "No plan was found", result.reasons or [advice])
        else:
            remedy = ("Apply the fix", self._repair) if result.repair else None
            fix = f"Fix: {result.repair.summary}" if result.repair else ""
            self._say("bad", "No plan keeps the limits", result.reasons, fix, remedy)

    def _forget_failure(self) -> None:
        self._failed = False

    def _show_failure(self, message: str) -> None:
        self._failed = True
        remedy = ("Solve again", self._workspace.request_solve)
        self._say("warning", "The solver stopped", [message], "Your work is safe.", remedy)

    def _say(
        self, role: str, title: str, causes: Sequence[str], advice: str = "", remedy: Remedy | None = None
    ) -> None:
        """Show as many causes as fit in a few lines, and keep the rest behind a button."""
        count = max(1, sum(total <= _MAX_CHARACTERS for total in accumulate(map(len, causes))))
        more = f" And {counted(len(causes) - count, 'more reason')}." if len(causes) > count else ""
        set_role(self, role)
        self.title.setText(title)
        self.message.setText(f"{' '.join(causes[:count])[: 2 * _MAX_CHARACTERS]}{more}\n{advice}".strip())
        self._everything = "\n\n".join([*causes, advice])
        self.details.setVisible(bool(more))
        self.button.setVisible(remedy is not None)
        if remedy:
            self.button.setText(remedy[0])
            self._remedy = remedy[1]
        self._set_current(True)
        self.show()

    def _set_current(self, current: bool) -> None:
        for part in (self.message, self.details, self.button):
            part.setEnabled(current)

    def _show_details(self) -> None:
        dialogs.show_information(self, self.title.text(), self._everything)

    def _take_remedy(self) -> None:
        self._remedy()

    def _repair(self) -> None:
        result = self._workspace.result
        assert result is not None and result.repair is not None
        self._workspace.apply_edit("Apply the fix", result.repair.apply)
        self._workspace.request_solve()
