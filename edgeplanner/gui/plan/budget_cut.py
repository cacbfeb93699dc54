"""Asking how far the budget is cut, and making the scenario that only cuts from the plan on screen."""

from __future__ import annotations

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.result import Result
from edgeplanner.domain.units import with_unit
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.text import decimal_mark, format_percent, parse_typed_number, plain_label

_FIRST_CUT_PERCENT = 20
_LINE_LETTERS = 62


class BudgetCutDialog(QDialog):
    """Typing in either box fills in the other."""

    def __init__(self, result: Result, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Cut the budget")
        units = result.case.units
        self._before = self.budget = result.case.parameters.budget
        self.percent, self.amount = QLineEdit(), QLineEdit()
        self.problem = plain_label(role="bad")
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.confirm = self.buttons.addButton("Show what to drop", QDialogButtonBox.ButtonRole.AcceptRole)
        self.confirm.setProperty("role", "primary")
        self.confirm.setDefault(True)
        words = (
            f"The plan on screen spends {units.money(result.payment)} of {units.money(self._before)}. It stays as the "
            "approved plan, and a new scenario drops or lowers its purchases to fit. Nothing is added."
        )
        form = QFormLayout(self)
        form.addRow(introduction := plain_label(words, wrap=True))
        introduction.setMinimumWidth(_LINE_LETTERS * self.fontMetrics().averageCharWidth())
        form.addRow(plain_label("Cut by (%)"), self.percent)
        form.addRow(plain_label(with_unit("New budget", units.currency)), self.amount)
        form.addRow(self.problem)
        form.addRow(self.buttons)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.percent.textEdited.connect(lambda: self._follow(self.percent))
        self.amount.textEdited.connect(lambda: self._follow(self.amount))
        self.percent.setText(str(_FIRST_CUT_PERCENT))
        self.percent.selectAll()
        self._follow(self.percent)

    def _follow(self, typed: QLineEdit) -> None:
        try:
            number = parse_typed_number(typed.text().strip().removesuffix("%"))
            budget = float(f"{self._before * (1 - abs(number) / 100):.12g}") if typed is self.percent else number
            if not 0 <= budget <= self._before:
                raise InputError("A cut leaves between nothing and the present budget.")
        except InputError as error:
            self.problem.setText(error.problem if typed.text().strip() else "")
            self.confirm.setEnabled(False)
            return
        self.budget = budget
        share = 100 * (1 - budget / self._before) if self._before else 0.0
        other, text = (self.amount, f"{budget:.12g}") if typed is self.percent else (self.percent, f"{share:.4g}")
        other.setText(text.replace(".", decimal_mark()))
        self.problem.setText("")
        self.confirm.setEnabled(True)


def add_cut_scenario(workspace: Workspace, approved: Plan, budget: float) -> None:
    project, case = workspace.project, workspace.case
    share = 1 - budget / case.parameters.budget if case.parameters.budget else 0.0
    project = project.with_duplicate(project.current, project.free_name(f"Cut by {format_percent(share)}"))
    cut = case.within(approved).with_settings(budget=budget)
    workspace.edit_project("Cut the budget", project.with_case(project.current, cut))
