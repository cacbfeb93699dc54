"""The five headline numbers above the map."""

from __future__ import annotations

from PySide6.QtWidgets import QFrame, QSizePolicy, QToolButton

from edgeplanner.gui.state.headline import dropped_demand, headline_figures
from edgeplanner.gui.state.solving import SolveController
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.parts import Panel, column, row
from edgeplanner.gui.widgets.text import ElidedLabel, plain_label, plain_tooltip, set_role
from edgeplanner.reports.figures import SAVING, Figure


class FigureCard(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.label, self.value, self.detail = ElidedLabel(role="muted"), ElidedLabel(), ElidedLabel(role="muted")
        self.value.setObjectName("figure")
        self.detail.setObjectName("caption")
        self.middle = row(self.value)
        layout = column(self.label, self.middle, self.detail, spacing=0)
        layout.setContentsMargins(11, 6, 8, 6)
        self.setLayout(layout)

    def show_figure(self, figure: Figure) -> None:
        self.label.setText(figure.label)
        self.value.setText(figure.value)
        self.detail.setText(figure.detail)
        set_role(self.value, figure.tone)
        self.setToolTip(plain_tooltip(figure.help))
        self.setAccessibleName(f"{figure.label}: {figure.value}, {figure.detail}")


class HeadlineBar(Panel):
    """With a solver, it offers to work out a saving that is missing."""

    def __init__(self, workspace: Workspace, solver: SolveController | None = None) -> None:
        super().__init__(
            workspace.case_changed, workspace.result_changed, workspace.unhardened_changed, workspace.progress_changed
        )
        self._workspace, self._solver = workspace, solver
        self.cards = [FigureCard() for _ in headline_figures(workspace)]
        self.work_out = QToolButton()
        self.work_out.setText("Work it out")
        self.work_out.setObjectName("link")
        self.work_out.setToolTip(plain_tooltip("Solve the case with zero budget. The plan on screen stays."))
        self.cards[SAVING].middle.addWidget(self.work_out)
        self.warning = plain_label(role="warning", wrap=True)
        self.setLayout(column(row(*self.cards, spacing=8), self.warning, spacing=4))
        self.work_out.hide()
        self.warning.hide()
        if solver:
            solver.state_changed.connect(self.invalidate)
            self.work_out.clicked.connect(solver.work_out_saving)

    def refresh(self) -> None:
        figures = headline_figures(self._workspace)
        missing = self._solver is not None and self._solver.saving_missing
        if missing:
            figures[SAVING] = figures[SAVING]._replace(detail="the solve stopped before this")
        for card, figure in zip(self.cards, figures, strict=True):
            card.show_figure(figure)
        self.work_out.setVisible(missing)
        self.warning.setText(dropped_demand(self._workspace.case))
        self.warning.setVisible(bool(self.warning.text()))
