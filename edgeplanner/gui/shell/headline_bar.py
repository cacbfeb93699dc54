"""The five headline numbers above the map."""

from __future__ import annotations

from PySide6.QtWidgets import QFrame, QSizePolicy

from edgeplanner.gui.headline import headline_figures
from edgeplanner.gui.text import ElidedLabel, plain_tooltip, set_role
from edgeplanner.gui.widgets import Panel, column, row
from edgeplanner.gui.workspace import Workspace
from edgeplanner.reports.figures import Figure


class FigureCard(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.label, self.value, self.detail = ElidedLabel(role="muted"), ElidedLabel(), ElidedLabel(role="muted")
        self.value.setObjectName("figure")
        self.detail.setObjectName("caption")
        layout = column(self.label, self.value, self.detail, spacing=0)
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
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.result_changed, workspace.unhardened_changed, workspace.progress_changed)
        self._workspace = workspace
        self.cards = [FigureCard() for _ in headline_figures(workspace)]
        self.setLayout(row(*self.cards, spacing=8))

    def refresh(self) -> None:
        for card, figure in zip(self.cards, headline_figures(self._workspace), strict=True):
            card.show_figure(figure)
