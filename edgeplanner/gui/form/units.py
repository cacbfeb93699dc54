"""The user's own words for money, workload and time."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt

from edgeplanner.domain.case import Case
from edgeplanner.gui.form.fields import NumberField, TextField
from edgeplanner.gui.form.section import Section
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.text import plain_tooltip

_LABELS = {
    "currency": ("Currency", "e.g. €", "What budgets, prices and costs are counted in."),
    "workload_unit": ("Workload unit", "e.g. Gb/s", "What demand and capacity are counted in."),
    "period": ("Period", "e.g. year", "The time that the costs of delay and unserved demand run for."),
}


class UnitsSection(Section):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Units", unfolded=False)
        self._workspace = workspace
        self.fields: dict[str, TextField] = {}
        for name, (label, example, help) in _LABELS.items():
            field = self.fields[name] = TextField(label, partial(self._change, name))
            field.setPlaceholderText(example)
            field.setToolTip(plain_tooltip(f"{help} It is a label: no number is converted."))
            field.setAlignment(Qt.AlignmentFlag.AlignRight)
            field.setFixedWidth(NumberField.usual_width(self))
            self.add_line(label, field)

    def show_case(self, case: Case) -> None:
        for name, field in self.fields.items():
            field.show_text(getattr(case.units, name))

    def _change(self, name: str, text: str) -> None:
        """On the base, whichever scenario is on screen: scenarios in different units could not be compared."""
        project = self._workspace.project
        if (units := replace(project.base.units, **{name: text})) != project.base.units:
            edited = project.with_case(0, replace(project.base, units=units))
            self._workspace.edit_project(f"Change {_LABELS[name][0].lower()}", edited)
