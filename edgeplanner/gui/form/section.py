"""A titled part of the form that folds away."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QLabel, QToolButton, QWidget

from edgeplanner.domain.quantities import Quantity
from edgeplanner.domain.units import Units
from edgeplanner.gui.form.fields import NumberField, TextField, describe
from edgeplanner.gui.state.preferences import flag, preferences
from edgeplanner.gui.widgets.parts import column, row
from edgeplanner.gui.widgets.text import ElidedLabel, plain_label, plain_tooltip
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
        self._lines = column(spacing=3)
        self._body.setLayout(self._lines)
        self._problems: list[QLabel] = []
        self._details: dict[str, tuple[Quantity, QLabel]] = {}
        self.title_row = row(self.heading, None, spacing=4)  # stays on show when the section is folded
        self.setLayout(column(self.title_row, self._body, spacing=2))
        self.heading.setChecked(flag(self._preference, unfolded))
        self._show_folding()
        self.heading.toggled.connect(self._show_folding)
        self.heading.clicked.connect(lambda checked: preferences().setValue(self._preference, checked))

    def _show_folding(self) -> None:
        unfolded = self.heading.isChecked()
        self.heading.setIcon(QIcon(str(resource_path("style", "down.svg" if unfolded else "right.svg"))))
        self._body.setVisible(unfolded)

    def add_wide(self, widget: QWidget) -> None:
        self._lines.addWidget(widget)

    def add_line(self, words: str, field: TextField, details: QLabel | None = None) -> QWidget:
        """Add a labelled box, with room right below it for the reason why a value was refused. Returns the line."""
        label = plain_label(words)
        label.setBuddy(field)
        line = QWidget()
        parts = row(label, *([details] if details else []), None, field, spacing=5)
        line.setLayout(column(parts, self.problem_label(field), spacing=2))
        self.add_wide(line)
        return line

    def add_number(self, quantity: Quantity, field: NumberField, unit: str | None = None) -> QWidget:
        details = ElidedLabel(_unit_or_symbol(quantity, quantity.unit if unit is None else unit), "muted")
        self._details[quantity.name] = quantity, details
        line = self.add_line(quantity.label, field, details)
        line.setToolTip(plain_tooltip(describe(quantity)))
        return line

    def show_units(self, units: Units) -> None:
        for name, (quantity, label) in self._details.items():
            label.setText(_unit_or_symbol(quantity, units.of(name)))

    def problem_label(self, *fields: TextField) -> QLabel:
        """A label that shows why one of these boxes refused a value. It belongs right below them."""
        label = plain_label(role="bad", wrap=True)
        label.hide()
        self._problems.append(label)
        for field in fields:
            field.refused.connect(partial(self._show_problem, label))
        return label

    def clear_problems(self) -> None:
        for label in self._problems:
            label.hide()

    def _show_problem(self, label: QLabel, problem: str) -> None:
        self.clear_problems()
        label.setText(problem)
        label.setVisible(bool(problem))


def _unit_or_symbol(quantity: Quantity, unit: str) -> str:
    """The tooltip has both."""
    evident = unit == "×" or unit in quantity.label.lower()
    return quantity.symbol if evident else unit
