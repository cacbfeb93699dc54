"""A titled part of the form that folds away."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QGridLayout, QToolButton, QWidget

from edgeplanner.domain.quantities import Quantity
from edgeplanner.gui.form.fields import NumberField, TextField, describe
from edgeplanner.gui.state.preferences import flag, preferences
from edgeplanner.gui.widgets.parts import column, row
from edgeplanner.gui.widgets.text import plain_label, plain_tooltip
from edgeplanner.resource_paths import resource_path


class Section(QWidget):
    def __init__(self, title: str, *, unfolded: bool = True) -> None:
        super().__init__()
        self._preference = f"unfolded/{title}"
        self.heading = QToolButton()
        self.heading.setText(title)
        self.heading.setCheckable(True)
        self.heading.setObjectName("section")
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading.setIconSize(QSize(12, 12))
        self._body = QWidget()
        self.grid = QGridLayout(self._body)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setHorizontalSpacing(6)
        self.grid.setVerticalSpacing(3)
        self.grid.setColumnStretch(0, 1)
        self._problem = plain_label(role="bad", wrap=True)
        self.title_row = row(self.heading, None, spacing=4)  # stays on show when the section is folded
        self.setLayout(column(self.title_row, self._body, self._problem, spacing=2))
        self._problem.hide()
        self.heading.setChecked(flag(self._preference, unfolded))
        self._show_folding()
        self.heading.toggled.connect(self._show_folding)
        self.heading.clicked.connect(lambda checked: preferences().setValue(self._preference, checked))

    def _show_folding(self) -> None:
        unfolded = self.heading.isChecked()
        self.heading.setIcon(QIcon(str(resource_path("style", "down.svg" if unfolded else "right.svg"))))
        self._body.setVisible(unfolded)

    def add_wide(self, widget: QWidget) -> None:
        self.grid.addWidget(widget, self.grid.rowCount(), 0, 1, 2)

    def add_number(self, quantity: Quantity, field: NumberField, unit: str | None = None) -> QWidget:
        """Add a line with the quantity's words, symbol and unit. Returns the line."""
        label = plain_label(quantity.label)
        label.setBuddy(field)
        unit = quantity.unit if unit is None else unit
        evident = unit == "×" or unit in quantity.label.lower()
        details = plain_label(quantity.symbol if evident else f"{quantity.symbol} ({unit})".strip(), "muted")
        line = QWidget()
        line.setLayout(row(label, details, None, field, spacing=5))
        line.setToolTip(plain_tooltip(describe(quantity)))
        self.add_wide(line)
        self.watch(field)
        return line

    def watch(self, field: TextField) -> None:
        field.refused.connect(self.show_problem)

    def show_problem(self, problem: str) -> None:
        self._problem.setText(problem)
        self._problem.setVisible(bool(problem))
