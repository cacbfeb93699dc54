"""Small controls that the analysis panels share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from PySide6.QtCore import QObject, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QButtonGroup,
    QCheckBox,
    QComboBox,
    QFormLayout,
    QSpinBox,
    QToolButton,
    QWidget,
    QWidgetAction,
)

from edgeplanner.analysis.stress import STRESSES, StressOptions
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.wording import counted
from edgeplanner.gui.plots.chart import Chart
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.parts import MenuButton, row
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.text import plain_tooltip

Option = tuple[Any, str, str]  # value, words, help

# More would take too long to draw as they come in. The command line takes more.
_MOST_SCENARIOS = 20_000

STRESS_OPTIONS: list[Option] = [(name, f"{name.capitalize()} stress", help) for name, help in STRESSES.items()]


class Choice(QComboBox):
    """A list to choose from, whose tooltip explains the chosen option. It gives way in a narrow panel."""

    def __init__(self, name: str, options: Iterable[Option], value: Any) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMinimumWidth(60)
        self.setMaxVisibleItems(20)
        self._values = []
        for index, (each, words, help) in enumerate(options):
            self._values.append(each)
            self.addItem(words)
            self.setItemData(index, plain_tooltip(help), Qt.ItemDataRole.ToolTipRole)
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        self.currentIndexChanged.connect(self._explain)
        self.set_value(value)
        self._explain()

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def set_value(self, value: Any) -> None:
        self.setCurrentIndex(self._values.index(value))

    def _explain(self) -> None:
        self.setToolTip(self.currentData(Qt.ItemDataRole.ToolTipRole))


def workload_choice() -> Choice:
    options = [
        (True, "Re-routed", "The workload is solved again in each scenario, once its delays are known."),
        (False, "Fixed routing", "The planned workload stays as it is in every scenario."),
    ]
    return Choice("Workload", options, True)


def count_box(low: int, high: int, value: int, help: str) -> QSpinBox:
    box = QSpinBox()
    box.setRange(low, high)
    box.setValue(value)
    box.setGroupSeparatorShown(True)
    box.setKeyboardTracking(False)
    box.setToolTip(plain_tooltip(help))
    return box


def scenario_count_box() -> QSpinBox:
    box = count_box(1, _MOST_SCENARIOS, StressOptions().scenarios, "How many random scenarios each plan meets.")
    box.setSingleStep(100)
    return box


def share_storms(workspace: Workspace, **controls: Choice | QSpinBox) -> None:
    """Tie controls to the project's one set of random scenarios. Each is named after its field of `StressOptions`."""
    for name, control in controls.items():
        _StormLink(workspace, name, control)


class _StormLink(QObject):
    def __init__(self, workspace: Workspace, name: str, control: Choice | QSpinBox) -> None:
        super().__init__(control)
        self._workspace, self._name, self._control = workspace, name, control
        self._show()
        workspace.project_changed.connect(self._show)
        (control.currentIndexChanged if isinstance(control, Choice) else control.valueChanged).connect(self._choose)

    def _show(self) -> None:
        value = getattr(self._workspace.storms, self._name)
        if isinstance(self._control, Choice):
            self._control.set_value(value)
        else:
            self._control.setValue(min(value, self._control.maximum()))

    def _choose(self) -> None:
        control = self._control
        self._workspace.choose_storms(**{self._name: control.value if isinstance(control, Choice) else control.value()})


class FormButton(MenuButton):
    """A button that drops down a small form."""

    def __init__(self, text: str, help: str) -> None:
        super().__init__(text, help)
        menu, sheet = self.menu(), QWidget()
        self.form = QFormLayout(sheet)
        action = QWidgetAction(menu)
        action.setDefaultWidget(sheet)
        menu.addAction(action)


class SchemesButton(FormButton):
    changed = Signal()

    def __init__(self, chosen: Sequence[str]) -> None:
        super().__init__("Schemes", "The ways of planning to solve and show.")
        self.boxes: dict[str, QCheckBox] = {}
        # The published MILPs go last: they give the default's plan, far more slowly.
        for method in sorted(METHODS.values(), key=lambda method: method.robust and method.name != "fast"):
            box = self.boxes[method.name] = QCheckBox(method.label)
            box.setToolTip(plain_tooltip(method.help))
            box.toggled.connect(self._announce)
            self.form.addRow(box)
        self.set_methods(chosen)

    @property
    def methods(self) -> tuple[str, ...]:
        return tuple(name for name, box in self.boxes.items() if box.isChecked())

    def set_methods(self, methods: Sequence[str]) -> None:
        for name, box in self.boxes.items():
            with QSignalBlocker(box):
                box.setChecked(name in methods)
        self._announce()

    def _announce(self) -> None:
        self.setText(f"{counted(len(self.methods), 'scheme')} ▾")
        self.changed.emit()


class Switch(QWidget):
    """A row of buttons of which one is down."""

    switched = Signal(int)

    def __init__(self, labels: Iterable[tuple[str, str]]) -> None:
        super().__init__()
        self._group = QButtonGroup(self)
        self.buttons: list[QToolButton] = []
        for index, (words, help) in enumerate(labels):
            button = QToolButton()
            button.setText(words)
            button.setToolTip(plain_tooltip(help))
            button.setCheckable(True)
            button.setChecked(index == 0)
            self._group.addButton(button, index)
            self.buttons.append(button)
        self.setLayout(row(*self.buttons, spacing=2))
        self._group.idToggled.connect(self._announce)

    @property
    def index(self) -> int:
        return self._group.checkedId()

    def _announce(self, index: int, down: bool) -> None:
        if down:
            self.switched.emit(index)


class ExportButton(MenuButton):
    """Offers a panel's plot as PNG and SVG, and its table as CSV."""

    def __init__(self, plot: Chart, table: DataTable, noun: str = "table") -> None:
        super().__init__("Export", "Save the plot or the table as a file.")
        self.setEnabled(False)
        self.menu().addActions(plot.actions())
        self.add(f"Export {noun} as CSV…", table.ask_export)

    def add(self, text: str, run: Callable[[], object]) -> None:
        self.menu().addAction(text).triggered.connect(lambda: run())
