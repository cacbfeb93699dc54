"""The hardening levels: a name, a cost and an impact for each, or a first level and a step."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPixmap
from PySide6.QtWidgets import QGridLayout, QLabel, QToolButton, QWidget

from edgeplanner.domain import editing
from edgeplanner.domain.case import MAX_LEVELS, Case
from edgeplanner.domain.units import with_unit
from edgeplanner.gui.form.fields import NumberField, TextField
from edgeplanner.gui.form.section import Section
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.parts import action_button, command
from edgeplanner.gui.widgets.text import plain_label, plain_tooltip
from edgeplanner.gui.widgets.theme import current_theme
from edgeplanner.maps.palette import level_colours

_ROOMY_NAME = "A two-word name…"
_LADDER_LINES = (("First level", "first_cost", "first_impact"), ("Step per level", "cost_step", "impact_step"))


class LevelsSection(Section):
    """`field_for(setting)` gives the form's box for a setting, which the form keeps up to date."""

    def __init__(self, workspace: Workspace, field_for: Callable[[str], NumberField]) -> None:
        super().__init__("Hardening levels", unfolded=False)
        self._workspace, self._field_for = workspace, field_for
        self.names: list[TextField] = []
        self._swatches: list[QLabel] = []
        self._level_lines: list[list[QWidget]] = []
        self.add_action = command(self, "Add level", self._add, tip="Add a stronger level above the others.")
        self.remove_action = command(self, "Remove top level", self._remove, tip="Remove the highest level.")

        self._table, ladder = self._new_table(), self._new_table()
        self._table.setColumnMinimumWidth(1, self.fontMetrics().horizontalAdvance(_ROOMY_NAME))
        self._price_title = plain_label(role="muted")
        for position, label in ((2, self._price_title), (3, plain_label("Impact", "muted"))):
            self._table.addWidget(label, 0, position, Qt.AlignmentFlag.AlignRight)
            self._table.setColumnMinimumWidth(position, NumberField.usual_width(self))
        for line, (title, *settings) in enumerate(_LADDER_LINES):
            fields = [field_for(setting) for setting in settings]
            ladder.addWidget(plain_label(title), 2 * line, 0, 1, 2)
            for position, field in enumerate(fields, 2):
                ladder.addWidget(field, 2 * line, position)
            ladder.addWidget(self.problem_label(*fields), 2 * line + 1, 0, 1, 4)
        for action, text in ((self.add_action, "Add"), (self.remove_action, "Remove")):
            button = action_button(action, text)
            button.setObjectName("link")
            self.title_row.addWidget(button)
            self.heading.toggled.connect(button.setVisible)
            button.setHidden(not self.heading.isChecked())

    def _new_table(self) -> QGridLayout:
        holder = QWidget()
        table = QGridLayout(holder)
        table.setContentsMargins(0, 0, 0, 3)
        table.setHorizontalSpacing(4)
        table.setVerticalSpacing(3)
        table.setColumnStretch(1, 1)
        self.add_wide(holder)
        return table

    def show_case(self, case: Case) -> None:
        self._price_title.setText(with_unit("Price", case.units.currency))
        while len(self._level_lines) < case.level_count:
            self._add_line(len(self._level_lines) + 1)
        for level, line in enumerate(self._level_lines, 1):
            for widget in line:
                widget.setVisible(level <= case.level_count)
        colours = level_colours(case.level_count, current_theme().name)
        for level in range(1, case.level_count + 1):
            self.names[level - 1].show_text(case.level_name(level))
            swatch = QPixmap(self._swatches[level - 1].size())
            swatch.fill(QColor(colours[level]))
            self._swatches[level - 1].setPixmap(swatch)
        self.add_action.setEnabled(case.level_count < MAX_LEVELS)
        self.remove_action.setEnabled(case.level_count > 1)

    def _add_line(self, level: int) -> None:
        swatch = QLabel()
        swatch.setFixedSize(5, 16)
        name = TextField(f"Name of level {level}", partial(self._rename, level))
        name.setToolTip(plain_tooltip(f"Your own name for level {level}, shown on the map and in exports."))
        fields = name, self._field_for(f"cost_{level}"), self._field_for(f"impact_{level}")
        line: list[QWidget] = [swatch, *fields]
        self._table.addWidget(self.problem_label(*fields), 2 * level + 1, 0, 1, 4)
        previous = self._level_lines[-1][-1] if self._level_lines else self.findChildren(QToolButton, "link")[-1]
        for position, widget in enumerate(line):
            self._table.addWidget(widget, 2 * level, position)
        for widget in line[1:]:
            QWidget.setTabOrder(previous, widget)
            previous = widget
        self._swatches.append(swatch)
        self.names.append(name)
        self._level_lines.append(line)

    def _rename(self, level: int, name: str) -> None:
        self._workspace.apply_edit(f"Name level {level}", editing.name_level, level, name)

    def _add(self) -> None:
        self._workspace.apply_edit("Add a level", editing.add_level)

    def _remove(self) -> None:
        self._workspace.apply_edit("Remove the top level", editing.remove_top_level)
