"""Asks which log to replay, and which part of it."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QWidget

from edgeplanner.domain.errors import InputError
from edgeplanner.gui.importing.fields import Choice, Form, PathField
from edgeplanner.gui.risk.replay_job import LogChoice
from edgeplanner.gui.widgets.text import plain_label, plain_tooltip
from edgeplanner.importing.calibration.period import Period
from edgeplanner.importing.calibration.windows import parse_window
from edgeplanner.importing.findings import without_flags
from edgeplanner.importing.formats import SUFFIXES
from edgeplanner.importing.sources import Source

_TIMES = [("As the file says", None), ("Round-trip (pings)", "round-trip"), ("One-way", "one-way")]
_UNITS = [("As the file says, or ms", None), ("Seconds", "s"), ("Microseconds", "us"), ("Nanoseconds", "ns")]
_DATE_ORDERS = [("Automatic", None), ("Day first", "dmy"), ("Month first", "mdy")]


class LogDialog(QDialog):
    def __init__(self, choice: LogChoice, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Replay a log")
        self.setMinimumWidth(460)
        self._known = {source.path: source for source in choice.delays}
        first = choice.delays[0] if choice.delays else None
        name_filter = f"Logs of delays ({' '.join(f'*{suffix}' for suffix in SUFFIXES)})"
        self.files = PathField("Choose a log of delays", name_filter, several=True)
        self.files.choose(self._known)
        self.times = _choice(_TIMES, choice.times, "Round trips are halved.")
        self.since = _line(choice.since, "the start, or YYYY-MM-DD", "The first date to replay, in UTC.")
        self.until = _line(choice.until, "the end, or YYYY-MM-DD", "The first date to leave out.")
        tip = "A link's samples in one window are averaged. Automatic is the shortest in which most links have one."
        self.length = _line(choice.window, "automatic, or 15min, 1h, 1d", tip)
        self.unit = _choice(_UNITS, first and first.unit, "The unit of times that name none.")
        self.date_order = _choice(_DATE_ORDERS, first and first.date_order, "How to read a date such as 01/02/2025.")
        self.origin = _line(first.origin if first else None, "as the file says", "The site that ran a ping report.")
        self.problem = plain_label("", "bad", wrap=True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.replay_button = self.buttons.addButton("Replay", QDialogButtonBox.ButtonRole.AcceptRole)
        self.replay_button.setDefault(True)
        self.buttons.accepted.connect(self._check)
        self.buttons.rejected.connect(self.reject)

        form = Form(self)
        form.setContentsMargins(12, 12, 12, 12)
        form.add_field("Files", self.files)
        form.add_field("Times are", self.times)
        form.add_field("Since", self.since)
        form.add_field("Until", self.until)
        form.add_field("Window", self.length)
        form.add_heading("If the file does not say")
        form.add_field("Unit", self.unit)
        form.add_field("Dates", self.date_order)
        form.add_field("Measured from", self.origin)
        form.addRow(self.problem)
        form.addRow(self.buttons)
        self._reading_at_first = self._reading()

    @property
    def choice(self) -> LogChoice:
        """A file that was chosen before keeps its own way of reading, apart from what was changed here."""
        changed = {name: value for name, value in self._reading().items() if value != self._reading_at_first[name]}
        sources = tuple(
            replace(self._known[path], **changed) if path in self._known else Source(path, **self._reading())
            for path in self.files.paths
        )
        return LogChoice(sources, self.times.currentData(), *map(_text, (self.since, self.until, self.length)))

    def _reading(self) -> dict:
        return {
            "unit": self.unit.currentData(),
            "date_order": self.date_order.currentData(),
            "origin": _text(self.origin),
        }

    def _check(self) -> None:
        choice = self.choice
        try:
            if not choice.delays:
                raise InputError("Add a log of delays with timestamps.")
            Period.between(choice.since, choice.until)
            if choice.window:
                parse_window(choice.window)
        except InputError as error:
            self.problem.setText(without_flags(error.problem))
        else:
            self.accept()


def _choice(items: list, current: object, tip: str) -> Choice:
    box = Choice(tip=tip)
    box.offer(items, current)
    return box


def _line(text: str | None, placeholder: str, tip: str) -> QLineEdit:
    field = QLineEdit(text or "", placeholderText=placeholder)
    field.setToolTip(plain_tooltip(tip))
    return field


def _text(field: QLineEdit) -> str | None:
    return field.text().strip() or None
