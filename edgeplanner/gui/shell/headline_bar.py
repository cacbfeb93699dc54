"""The headline figures above the map, with a line of small print. Its height never changes, so the map stays put."""

from __future__ import annotations

import operator
from collections.abc import Callable

from PySide6.QtWidgets import QFrame, QSizePolicy, QToolButton

from edgeplanner.domain.assumed import assumption_notice
from edgeplanner.domain.wording import listed
from edgeplanner.gui.state.background import wait_for
from edgeplanner.gui.state.headline import current_headline, dropped_demand, other_plan_on_show
from edgeplanner.gui.state.solving import SolveController
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.parts import Panel, column, open_page, row
from edgeplanner.gui.widgets.text import ElidedLabel, plain_tooltip, set_role
from edgeplanner.reports.headline import Figure

_CARD_SHARES = (1, 1, 1, 2)
_SETTLED_HELP = (
    "Each edit is answered at once with a preview. When you pause, the plan is settled: it then depends on the inputs "
    "alone, and not on earlier edits. The gap is the most by which any other plan could be cheaper."
)


class FigureCard(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.label, self.value, self.detail = ElidedLabel(role="muted"), ElidedLabel(), ElidedLabel(role="muted")
        self.value.setObjectName("figure")
        self.detail.setObjectName("caption")
        self.middle = row(self.value, spacing=10)
        layout = column(self.label, self.middle, self.detail, spacing=0)
        layout.setContentsMargins(11, 5, 8, 5)
        self.setLayout(layout)

    def show_figure(self, figure: Figure) -> None:
        self.label.setText(figure.label)
        self.value.setText(figure.value)
        self.detail.setText(figure.detail)
        set_role(self.value, figure.tone)
        self.setToolTip(plain_tooltip(f"{figure.label}: {figure.value}, {figure.detail}\n\n{figure.help}"))
        self.setAccessibleName(f"{figure.label}: {figure.value}, {figure.detail}")


class HeadlineBar(Panel):
    """With a solver, as in the main window, it offers to finish what is missing and leads to the assumptions."""

    def __init__(self, workspace: Workspace, solver: SolveController | None = None) -> None:
        super().__init__(workspace.project_changed, workspace.progress_changed, workspace.preview_changed)
        self._workspace, self._solver = workspace, solver
        self._noticed: tuple = ()
        self._notice = ""
        self.spent, self.delay, self.unserved, self.cost = self.cards = [FigureCard() for _ in _CARD_SHARES]
        self.saving = ElidedLabel()
        self.saving.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.cost.middle.addWidget(self.saving, 1)
        self.warning, self.standing = ElidedLabel(role="warning"), ElidedLabel(role="muted")
        self.standing.setToolTip(plain_tooltip(_SETTLED_HELP))
        self.standing.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Preferred)
        for label in (self.warning, self.standing):
            label.setObjectName("caption")
        self.see_assumptions = _link("See the assumptions", lambda: open_page(self, "Assumptions"))
        self.finish = _link("Finish", solver.finish if solver else lambda: None)
        self.finish.setToolTip(plain_tooltip("Settle the plan, and work out its saving."))
        cards = row(spacing=8)
        for card, share in zip(self.cards, _CARD_SHARES, strict=True):
            cards.addWidget(card, share)
        small_print = row(self.warning, self.see_assumptions, None, self.standing, self.finish)
        small_print.setContentsMargins(2, 0, 2, 0)
        self.setLayout(column(cards, small_print, spacing=3))
        if solver:
            solver.state_changed.connect(self.invalidate)

    def refresh(self) -> None:
        workspace = self._workspace
        headline, standing = current_headline(workspace)
        for card, figure in zip(self.cards, headline, strict=False):
            card.show_figure(figure)
        self.saving.setText(f"{headline.saving.value} {headline.saving.detail}".strip())
        self.saving.setToolTip(plain_tooltip(headline.saving.help))
        set_role(self.saving, headline.saving.tone)
        self.standing.setText(standing)
        set_role(self.standing, "warning" if other_plan_on_show(workspace) else "muted")
        self.finish.setVisible(
            self._solver is not None and self._solver.unfinished and not other_plan_on_show(workspace)
        )
        dropped, assumed = dropped_demand(workspace.case), self._assumed()
        self.warning.setText(f"{dropped} {assumed}".strip())
        self.see_assumptions.setVisible(bool(assumed) and self._solver is not None)

    def _assumed(self) -> str:
        case, study = self._workspace.case, self._workspace.assumptions
        if not case.links:
            return ""
        if study and study.most_important:
            kinds = [row.origins.kind.words for row in study.most_important]
            return f"This rests on assumptions, above all the {listed(kinds)}."
        parts = case.sites, case.links, case.segments, case.provenance
        if not all(map(operator.is_, parts, self._noticed)) or not self._noticed:  # it looks at every link
            self._noticed, self._notice = parts, wait_for(assumption_notice, case)
        return self._notice


def _link(text: str, run: Callable[[], object]) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setObjectName("smallLink")
    button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)  # or showing it would move the map
    button.clicked.connect(lambda: run())
    button.hide()
    return button
