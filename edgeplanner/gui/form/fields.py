"""Boxes for one value each. They show what they are given, and ask for a change when the user has finished typing."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from statistics import fmean

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QSlider, QWidget

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.quantities import Quantity
from edgeplanner.gui.widgets.text import decimal_mark, format_number, parse_typed_number, plain_tooltip, set_role

_SLIDER_STEPS = 100
_BOX_PADDING = 17
_PLAIN_LENGTH = 7
_GROUPED_FROM = 10_000
_SUFFIXES = ((9, "bn"), (6, "M"))


class TextField(QLineEdit):
    """`apply(text)` makes the change or raises InputError, and then the box goes back to the value in force."""

    refused = Signal(str)  # the reason, or "" once a value has been accepted

    def __init__(self, name: str, apply: Callable[[str], object]) -> None:
        super().__init__()
        self._apply, self._shown = apply, ""
        self.setAccessibleName(name)
        self.editingFinished.connect(self._finish)

    def show_text(self, text: str) -> None:
        set_role(self, "")
        if text != self._shown or not self.isModified():
            self._shown = text
            self._revert()

    def _revert(self) -> None:
        self.setText(self._shown)
        self.setCursorPosition(0)

    def _finish(self) -> None:
        if self.isModified():
            self.submit(self.text())

    def submit(self, text: str) -> None:
        self.setModified(False)
        problem = ""
        try:
            self._apply(text)
        except InputError as error:
            problem = error.problem
        self._revert()
        if self.hasFocus():
            self.selectAll()
        set_role(self, "bad" if problem else "")
        self.refused.emit(problem)

    def event(self, event: QEvent) -> bool:
        escape = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape
        if escape and event.type() == QEvent.Type.ShortcutOverride and self._has_typing():
            event.accept()  # it takes back the typing, and cancels no solve
            return True
        return super().event(event)

    def _has_typing(self) -> bool:
        return self.isModified() or self.property("role") == "bad"

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._revert()
            set_role(self, "")
            self.refused.emit("")
        else:
            super().keyPressEvent(event)


class NumberField(TextField):
    """A number of any size. The arrow keys step it. `change(None)` is called for an empty box if that is allowed."""

    def __init__(self, quantity: Quantity, change: Callable, *, percent: bool = False, blank: str = "") -> None:
        super().__init__(quantity.label, self._read)
        self._quantity, self._change, self._scale = quantity, change, 100 if percent else 1
        self._value: float | None = None
        self.setPlaceholderText(blank)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setAccessibleDescription(quantity.help)
        self.setFixedWidth(self.usual_width(self))

    @staticmethod
    def usual_width(widget: QWidget) -> int:
        return widget.fontMetrics().horizontalAdvance("≈0,000.0") + _BOX_PADDING

    def show_values(self, values: Sequence[float]) -> None:
        """Show the value, or the mean of values that differ from site to site or from link to link."""
        tip = describe(self._quantity)
        low, high = min(values, default=0), max(values, default=0)
        varies = not math.isclose(low, high, rel_tol=1e-9)
        self._value = fmean(values) if varies else low if values else None
        if varies:
            tip += f"\n\nIt varies from {format_number(low)} to {format_number(high)}, and this is the mean."
        self.setToolTip(plain_tooltip(tip))
        text = "" if self._value is None else "≈" * varies + _short_text(self._value * self._scale, 3 if varies else 10)
        self.show_text(text)
        # A box that hid a digit would show another number.
        self.setFixedWidth(max(self.usual_width(self), self.fontMetrics().horizontalAdvance(text) + _BOX_PADDING))

    def _read(self, text: str) -> None:
        text = text.strip().removeprefix("≈")
        if not text and self.placeholderText():
            self._change(None)
            return
        scale = 100 if text.endswith("%") and self._quantity.maximum <= 1 else self._scale
        value = float(f"{parse_typed_number(text.removesuffix('%') if scale == 100 else text) / scale:.12g}")
        if self._scale == 100 and not self._quantity.minimum <= value <= self._quantity.maximum:
            raise InputError(f"Enter a percentage from 0 to {self._quantity.maximum * 100:g}.")
        self._change(self._quantity.check(value))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        direction = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}.get(Qt.Key(event.key()))
        if direction is None or self._value is None:
            super().keyPressEvent(event)
            return
        quantity, value = self._quantity, self._value
        step = 10.0 ** (math.floor(math.log10(abs(value))) - 1) if value else 0.01 if quantity.maximum <= 1 else 1
        stepped = value + direction * (max(step, 1) if quantity.whole else step)
        self.submit(_short_text(min(max(stepped, quantity.minimum), quantity.maximum) * self._scale, 10))


def _short_text(value: float, digits: int) -> str:
    """Digits as the locale groups them, or a form such as 250M or 2.5e-7 where those would be long."""
    number = Decimal(f"{value:.{digits - 1}e}").normalize()
    forms = [f"{number:,f}" if abs(number) >= _GROUPED_FROM else f"{number:f}"]
    if len(forms[0]) > _PLAIN_LENGTH:
        forms += [f"{number.scaleb(-power):f}{suffix}" for power, suffix in _SUFFIXES if abs(number) >= 10**power]
        forms.append(f"{number:e}".replace("e+", "e"))
    text = next((form for form in forms if len(form) <= _PLAIN_LENGTH), forms[0])
    return text.translate(str.maketrans(",.", " ,")) if decimal_mark() == "," else text


def describe(quantity: Quantity) -> str:
    details = ", ".join(part for part in (quantity.symbol, quantity.unit) if part)
    return f"{quantity.label}{f' ({details})' if details else ''}\n{quantity.help}"


class ValueSlider(QSlider):
    """Runs from 0 to a round number, in round steps.

    It has the range that suited its first value whenever that will do, so a mistyped value leaves no trace once undone.
    """

    def __init__(self, quantity: Quantity, change: Callable[[float], object]) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._quantity, self._change = quantity, change
        self._first_end = self._end = 0.0
        self._value: float | None = None
        self.setRange(0, _SLIDER_STEPS)
        self.setAccessibleName(quantity.label)
        self.setToolTip(plain_tooltip(describe(quantity)))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.valueChanged.connect(self._slide)

    def _slide(self, step: int) -> None:
        self._value = min(float(f"{self._end * step / _SLIDER_STEPS:.12g}"), self._quantity.maximum)
        self._change(self._value)

    def forget_range(self) -> None:
        self._first_end, self._value = 0.0, None

    def show_value(self, value: float, usual: float) -> None:
        """`usual` is the size to make room for when the value is 0."""
        if self._value is None or not math.isclose(value, self._value):  # the range must hold still under a drag
            self._first_end = self._first_end or _round_end(value or usual)
            fits = value == 0 or 2 * self._first_end / _SLIDER_STEPS <= value <= self._first_end
            self._end, self._value = self._first_end if fits else _round_end(value), value
        self.blockSignals(True)
        self.setValue(round(_SLIDER_STEPS * value / self._end))
        self.blockSignals(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the wheel scrolls the form, and must not edit it on the way


def _round_end(value: float) -> float:
    reach = 1.5 * (value or 1)
    power = 10.0 ** math.floor(math.log10(max(reach, 1e-300)))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= reach)


class Choice(QComboBox):
    """A list of (value, label, help) that gives way in a narrow column."""

    def __init__(self, name: str, choose: Callable) -> None:
        super().__init__()
        self._options: list[tuple[object, str, str]] = []
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.activated.connect(lambda index: choose(self._options[index][0]))

    def show_options(self, options: Sequence[tuple[object, str, str]], chosen: object) -> None:
        if list(options) != self._options:
            self._options = list(options)
            self.clear()
            for index, (_, label, tip) in enumerate(options):
                self.addItem(label)
                self.setItemData(index, plain_tooltip(tip), Qt.ItemDataRole.ToolTipRole)
        index = [value for value, _, _ in options].index(chosen)
        self.setCurrentIndex(index)
        self.setToolTip(plain_tooltip(options[index][2]))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
