"""The column on the left: which network and scenario this is, the form, and the Solve button."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QScrollArea, QWidget

from edgeplanner.domain.wording import counted
from edgeplanner.gui.form.fields import Choice
from edgeplanner.gui.form.parameters import ParameterForm
from edgeplanner.gui.form.solver import SolverSection
from edgeplanner.gui.shell.banners import TipsBanner
from edgeplanner.gui.state.solving import SolveController
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.what_if.scenario_commands import ScenarioCommands
from edgeplanner.gui.widgets.parts import action_button, column, push_button, row
from edgeplanner.gui.widgets.text import ElidedLabel, plain_label, plain_tooltip
from edgeplanner.maps.caveat import sample_caveat

_SCROLL_BAR_WIDTH = 10


class Sidebar(QWidget):
    def __init__(
        self, workspace: Workspace, solver: SolveController, scenarios: ScenarioCommands, auto_solve: QAction
    ) -> None:
        super().__init__()
        self._workspace, self._solver = workspace, solver
        self.title, self.size_line = ElidedLabel(role="title"), ElidedLabel(role="muted")
        self.note = ElidedLabel(role="muted")
        self.scenario = Choice("Scenario", workspace.switch_scenario)
        scenario_label = plain_label("Scenario")
        scenario_label.setBuddy(self.scenario)
        picker = row(scenario_label, action_button(scenarios.duplicate))
        picker.insertWidget(1, self.scenario, 1)

        self.cut_only = ElidedLabel("Only cuts from an approved plan", "warning")
        self.cut_only.setToolTip(plain_tooltip("Nothing is bought here that costs more than it did in that plan."))

        self.form = ParameterForm(workspace)
        self.form.setContentsMargins(0, 3, 2, 6)
        self._scroll = scroll = QScrollArea(widgetResizable=True)
        scroll.setObjectName("form")
        scroll.setWidget(self.form)
        self.form.installEventFilter(self)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

        self.tips = TipsBanner()
        self.options = SolverSection(workspace)
        self.solve_button = push_button("Solve", self._solve_or_cancel, "primary")
        self.solve_button.setMinimumWidth(self.fontMetrics().averageCharWidth() * 15)
        self.auto_solve = QCheckBox("Solve as I edit")
        self.auto_solve.setChecked(auto_solve.isChecked())
        self.auto_solve.setToolTip(auto_solve.toolTip())
        self.auto_solve.toggled.connect(auto_solve.setChecked)
        auto_solve.toggled.connect(self.auto_solve.setChecked)

        heading = column(self.title, self.size_line, self.note, spacing=1)
        footer = column(self.options, row(self.auto_solve, None, self.solve_button), spacing=4)
        self.setLayout(column(heading, picker, self.cut_only, scroll, self.tips, footer, spacing=6))
        self.setContentsMargins(0, 0, 4, 0)
        workspace.project_changed.connect(self._show_project)
        workspace.modified_changed.connect(self._show_project)
        solver.state_changed.connect(self._show_solver)
        self._show_project()

    def _show_project(self) -> None:
        workspace, case = self._workspace, self._workspace.case
        self.title.setText(workspace.title)
        sizes = counted(len(case.aps), "AP"), counted(len(case.ens), "EN"), counted(len(case.links), "link")
        segments = [counted(len(case.segments), "segment")] if case.segments else []
        self.size_line.setText(" · ".join([*sizes, *segments]))
        self.note.setText(sample_caveat(case) or case.notes)
        self.note.setToolTip(plain_tooltip(case.notes))
        self.note.setHidden(not case.notes)
        self.cut_only.setVisible(case.approved is not None)
        options = [(index, each.name, each.notes) for index, each in enumerate(workspace.project.scenarios)]
        self.scenario.show_options(options, workspace.scenario_index)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Stay as wide as the form needs, which depends on its levels and on the length of its numbers."""
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Show):
            self._scroll.setMinimumWidth(self.form.minimumSizeHint().width() + _SCROLL_BAR_WIDTH)
        return False

    def _show_solver(self) -> None:
        self.solve_button.setText("Cancel" if self._solver.active_scenario else "Solve")

    def _solve_or_cancel(self) -> None:
        if self._solver.active_scenario:
            self._solver.cancel()
        else:
            self._solver.solve()
