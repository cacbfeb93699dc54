"""How each input file is read: its sheet or list, its columns, and the places that its names may mean."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from edgeplanner.gui.importing.fields import AUTOMATIC, Choice, ColumnFields, Form, PathField
from edgeplanner.gui.widgets.text import plain_label, plain_tooltip
from edgeplanner.importing.places import Question
from edgeplanner.importing.preview import FileOutline
from edgeplanner.importing.sources import DELAY_FIELDS, Source

_UNITS = [("As the file says, or ms", None), ("Seconds", "s"), ("Milliseconds", "ms"), ("Microseconds", "us"),
          ("Nanoseconds", "ns")]  # fmt: skip
_MOST_QUESTIONS = 30


class FileFields(QWidget):
    """The choices for the file in `field`. They show once there is a file, and start afresh with another."""

    changed = Signal()

    def __init__(self, field: PathField, fields: Mapping[str, str]) -> None:
        super().__init__()
        self.field, self.form = field, Form(self)
        self.sheet = Choice([AUTOMATIC], "Automatic reads every sheet, list or table that fits, and names the others.")
        self.columns = ColumnFields(fields)
        self.form.add_field("Sheet or list", self.sheet)
        self.form.addRow(self.columns)
        self.sheet.changed.connect(self.columns.reset)
        self.sheet.changed.connect(self.changed)
        self.columns.changed.connect(self.changed)
        field.changed.connect(self.start_afresh)
        self.setVisible(False)

    def source(self, **others: Any) -> Source | None:
        path = self.field.path
        return Source(path, self.columns.choices, self.sheet.currentData(), **others) if path else None

    def show_outline(self, outline: FileOutline) -> None:
        self._offer_tables(outline.tables, self.sheet.currentData())
        self.columns.show_columns(outline.columns)

    def _offer_tables(self, names: Iterable[str], current: str | None = None) -> None:
        self.sheet.offer([AUTOMATIC, *((name, name) for name in names)], current)
        self.form.setRowVisible(self.sheet, self.sheet.count() > 1)

    def start_afresh(self) -> None:
        self._offer_tables(())
        self.columns.reset()
        self.setVisible(self.field.path is not None)


class DelayFileFields(FileFields):
    """The same for several files of delays, one at a time. Each keeps its own choices."""

    def __init__(self, field: PathField) -> None:
        super().__init__(field, DELAY_FIELDS)
        self._sources: dict[Path, Source] = {}
        self._outlines: dict[Path, FileOutline] = {}
        self.file = Choice(tip="The file that the choices below are for.")
        self.summary = plain_label("", "muted", wrap=True)
        self.unit = Choice(_UNITS, "The unit of times that name none.")
        self.origin = QLineEdit(placeholderText="As the file says")
        self.origin.setToolTip(plain_tooltip("The id or name of the site that measured, for ping and fping reports."))
        self.form.insertRow(0, "Choices for", self.file)
        self.form.insertRow(1, self.summary)
        self.form.add_field("Unit", self.unit)
        self.form.add_field("Measured from", self.origin)
        self.file.changed.connect(self._show_file)
        self.unit.changed.connect(self.changed)
        self.origin.textEdited.connect(self.changed)
        self.changed.connect(self._keep)

    def sources(self, **others: Any) -> tuple[Source, ...]:
        return tuple(replace(source, **others) for source in self._sources.values())

    def show_outline(self, outline: FileOutline) -> None:
        self._outlines[outline.path] = outline
        if str(outline.path) == self.file.currentData():
            super().show_outline(outline)
            self.summary.setText(outline.summary)
            self.form.setRowVisible(self.summary, bool(outline.summary))

    def _keep(self) -> None:
        path, origin = Path(self.file.currentData()), self.origin.text().strip() or None
        table = self.columns.choices, self.sheet.currentData()
        self._sources[path] = Source(path, *table, unit=self.unit.currentData(), origin=origin)

    def start_afresh(self) -> None:
        paths = self.field.paths
        self._sources = {path: self._sources.get(path, Source(path)) for path in paths}
        self._outlines = {path: outline for path, outline in self._outlines.items() if path in paths}
        self.file.offer(((path.name, str(path)) for path in paths), str(paths[-1]) if paths else None)
        self.form.setRowVisible(self.file, len(paths) > 1)
        self.setVisible(bool(paths))
        if paths:
            self._show_file()

    def _show_file(self) -> None:
        source = self._sources[Path(self.file.currentData())]
        outline = self._outlines.get(source.path)
        self._offer_tables(outline.tables if outline else (), source.sheet)
        self.columns.reset(source.columns)
        self.unit.offer(_UNITS, source.unit)
        self.origin.setText(source.origin or "")
        self.form.setRowVisible(self.summary, False)
        if outline:
            self.show_outline(outline)


class PlaceQuestions(QWidget):
    """A choice for each name that fits several places."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, Choice] = {}
        self._form = Form(self)
        self.setVisible(False)

    @property
    def answers(self) -> tuple[tuple[str, str], ...]:
        return tuple((name, box.currentData()) for name, box in self.boxes.items() if box.currentData())

    def ask(self, questions: Sequence[Question]) -> None:
        questions = questions[:_MOST_QUESTIONS]
        if list(self.boxes) == [question.name for question in questions]:
            return
        self.boxes = {}
        while self._form.rowCount():
            self._form.removeRow(0)
        self._form.add_heading("Which place is meant?")
        for name, choices, answer in questions:
            box = self.boxes[name] = Choice()
            box.offer([("Choose…", ""), *((choice, choice) for choice in choices)], answer)
            box.setAccessibleName(name)
            box.changed.connect(self.changed)
            self._form.addRow(plain_label(name, wrap=True))
            self._form.addRow(box)
        self.setVisible(bool(questions))
