"""The choices that make up a sweep: a preset, or one or two settings with their values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QPushButton, QWidget

from edgeplanner.analysis.presets import PRESETS, SOLVE_SECONDS, suggest_values
from edgeplanner.analysis.sweep_definition import Axis, SweepDefinition, format_value
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_METHOD
from edgeplanner.domain.quantities import QUANTITIES
from edgeplanner.domain.settings import SETTINGS
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.analysis_controls import (
    STRESS_OPTIONS,
    Choice,
    FormButton,
    SchemesButton,
    scenario_count_box,
    share_storms,
    workload_choice,
)
from edgeplanner.gui.widgets.parts import row
from edgeplanner.gui.widgets.text import plain_label, plain_tooltip

_MOST_CURVES = 12

_FIRST_PRESET = "budget"
_SUGGESTED_CURVES = 3
_WIDTH_IN_LINES = 18


class SweepForm(QWidget):
    """A preset's values follow the case until the user types their own."""

    changed = Signal()

    def __init__(self, workspace: Workspace, run_button: QPushButton) -> None:
        super().__init__()
        self._workspace = workspace
        self._held: tuple[tuple[str, float], ...] = ()
        self._typed = False
        self.problem = ""  # why there are no values to suggest

        presets = [(preset.name, preset.label, preset.question) for preset in PRESETS.values()]
        self.preset = Choice(
            "Preset", [*presets, (None, "Your own sweep", "Choose the settings below.")], _FIRST_PRESET
        )
        quantities = [QUANTITIES[name] for name in SETTINGS]
        settings = [(each.name, f"{each.label} {each.symbol}".strip(), each.help) for each in quantities]
        self.settings = (
            Choice("Setting to vary", settings, "budget"),
            Choice(
                "Second setting", [(None, "No second setting", "Each of its values gets a curve."), *settings], None
            ),
        )
        self.values = (_values_box("Values"), _values_box("Values of the second setting"))
        self.schemes = SchemesButton([DEFAULT_METHOD])
        self.stress = Choice(
            "Stress", [(None, "Not measured", "Plot the worst-case cost only."), *STRESS_OPTIONS], None
        )
        self.workload, self.scenarios = workload_choice(), scenario_count_box()
        share_storms(workspace, reroute=self.workload, scenarios=self.scenarios)
        self.settle = QCheckBox("Settle each point")
        self.settle.setChecked(True)
        self.settle.setToolTip(plain_tooltip("A point then has the very plan that its inputs give. It takes longer."))
        actual = FormButton("More", "Stress-test each plan too, or do without settling.")
        for words, field in (("Actual cost", self.stress), ("Workload", self.workload), ("Scenarios", self.scenarios)):
            actual.form.addRow(words, field)
        actual.form.addRow(self.settle)

        self._lay_out((self.schemes, actual, run_button))

        self.preset.activated.connect(self.load_preset)
        for setting, box in zip(self.settings, self.values, strict=True):
            setting.activated.connect(self._setting_chosen)
            box.textEdited.connect(self._values_typed)
            box.returnPressed.connect(run_button.click)
        for signal in (
            self.schemes.changed,
            self.settle.toggled,
            self.stress.activated,
            self.workload.currentIndexChanged,
            self.scenarios.valueChanged,
        ):
            signal.connect(self._announce)

    def _lay_out(self, buttons: Sequence[QWidget]) -> None:
        form, bar = QFormLayout(self), row(*buttons)
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(4)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        fields = (self.preset, self.settings[0], self.values[0], self.settings[1], self.values[1])
        for words, field in zip(("Preset", "Vary", "over", "and", "over"), fields, strict=True):
            form.addRow(plain_label(words, "muted"), field)
        form.addRow(bar)
        self.setFixedWidth(max(bar.sizeHint().width(), _WIDTH_IN_LINES * self.fontMetrics().height()))

    def definition(self) -> SweepDefinition:
        """Raises InputError if the choices make no sweep."""
        pairs = zip(self.settings, self.values, strict=True)
        axes = tuple(Axis.parse(setting.value, box.text()) for setting, box in pairs if setting.value)
        options = self._workspace.scenario.options
        stress = self.stress.value and replace(self._workspace.storms, stress=self.stress.value)
        result, aim = self._workspace.result, None
        if self.stress.value == "storm" and result and result.plan is not None and not self._workspace.stale:
            aim = self._workspace.storm_aim(self._workspace.scenario, result.plan)
        methods = self.schemes.methods
        if len(axes) > 1 and (curves := len(axes[1].values) * len(methods)) > _MOST_CURVES:
            fix = "Give the second setting fewer values, or run `edgeplanner sweep` for a table."
            raise InputError(f"That makes {curves} curves, and a plot holds {_MOST_CURVES}. {fix}")
        time_limit = options.time_limit or SOLVE_SECONDS
        return SweepDefinition(
            axes, methods, self._held, stress, options.gap, time_limit, options.seed, self.settle.isChecked(), aim
        )

    def show_definition(self, definition: SweepDefinition) -> None:
        self.preset.set_value(None)
        self._typed, self._held, self.problem = True, definition.held, ""
        for setting, box, axis in zip_longest(self.settings, self.values, definition.axes):
            setting.set_value(axis and axis.name)
            _fill(box, axis.text if axis else "")
        self.stress.set_value(definition.stress and definition.stress.stress)
        self.settle.setChecked(definition.settle)
        self.schemes.set_methods(definition.methods)

    def reset(self) -> None:
        """Values that were chosen for one network mean nothing for the next."""
        self.preset.set_value(self.preset.value or _FIRST_PRESET)
        self.load_preset()

    def load_preset(self) -> None:
        self._typed, self._held = False, ()
        if self.preset.value and (definition := self._fit_preset()):
            self.schemes.set_methods(definition.methods)
            self.stress.set_value(definition.stress and definition.stress.stress)
        self._announce()

    def follow_case(self) -> None:
        if self.preset.value and not self._typed:
            self._fit_preset()
            self._announce()

    def _fit_preset(self) -> SweepDefinition | None:
        preset = PRESETS[self.preset.value]
        names = (*preset.axes, None)
        try:
            definition, self.problem = preset.fit(self._workspace.case), ""
        except InputError as error:
            definition, self.problem = None, str(error)
        self._held = definition.held if definition else ()
        texts = [axis.text for axis in definition.axes] if definition else [""]
        for setting, box, name, text in zip(self.settings, self.values, names, (*texts, ""), strict=False):
            setting.set_value(name)
            _fill(box, text)
        return definition

    def _setting_chosen(self) -> None:
        index = 0 if self.sender() is self.settings[0] else 1
        self.preset.set_value(None)
        self._held, self.problem = (), ""
        try:
            values = suggest_values(self._workspace.case, name) if (name := self.settings[index].value) else []
        except InputError as error:
            values, self.problem = [], str(error)
        if index and len(values) > _SUGGESTED_CURVES:
            values = [values[0], values[len(values) // 2], values[-1]]
        _fill(self.values[index], ", ".join(map(format_value, values)))
        self._announce()

    def _values_typed(self) -> None:
        self._typed, self.problem = True, ""
        self._announce()

    def _announce(self) -> None:
        self.values[1].setEnabled(self.settings[1].value is not None)
        for field in (self.workload, self.scenarios):
            field.setEnabled(self.stress.value is not None)
        self.changed.emit()


def _values_box(name: str) -> QLineEdit:
    box = QLineEdit()
    box.setAccessibleName(name)
    box.setPlaceholderText("0, 5, 20  or  0:100:10")
    box.setToolTip(plain_tooltip("Numbers with commas between them, or a range FROM:TO:STEP."))
    return box


def _fill(box: QLineEdit, text: str) -> None:
    if text != box.text():
        box.setText(text)
        box.setCursorPosition(0)
