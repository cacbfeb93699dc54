"""The import dialog's controls. Each has a `changed` signal, for what the user does and for nothing else."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QToolButton, QWidget

from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import parse_number
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.parts import row
from edgeplanner.gui.widgets.text import ElidedLabel, plain_label, plain_tooltip, set_role
from edgeplanner.importing.options import OPTION_QUANTITIES, ImportOptions
from edgeplanner.importing.preview import Columns
from edgeplanner.importing.sources import ColumnChoices

AUTOMATIC = ("Automatic", None)

_USUAL_FIELDS = {"id", "name", "lat", "lon", "role", "demand", "capacity", "source", "destination", "delay", "max",
                 "timestamp", "usage"}  # fmt: skip


class Form(QFormLayout):
    """Labels have one width, so that a form within a form lines up with it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setContentsMargins(0, 0, 0, 0)
        self.setVerticalSpacing(3)
        self.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def add_field(self, text: str, field: QWidget) -> None:
        self.addRow(text, field)
        label = self.labelForField(field)
        label.setMinimumWidth(label.fontMetrics().horizontalAdvance("Worst-case percentile "))

    def add_heading(self, text: str) -> None:
        heading = plain_label(text, "heading")
        heading.setContentsMargins(0, 6 if self.rowCount() else 0, 0, 0)
        self.addRow(heading)


class Choice(QComboBox):
    changed = Signal()

    def __init__(self, items: Iterable[tuple[str, Any]] = (), tip: str = "") -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(12)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setToolTip(plain_tooltip(tip))
        self.offer(items)
        self.activated.connect(self.changed)

    def offer(self, items: Iterable[tuple[str, Any]], current: Any = None) -> None:
        listed = list(items)
        if listed != [(self.itemText(at), self.itemData(at)) for at in range(self.count())]:
            self.clear()
            for text, value in listed:
                self.addItem(text, value)
        self.setCurrentIndex(next((at for at, item in enumerate(listed) if item[1] == current), 0))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling down the page must not change what passes under the pointer


class NumberField(QLineEdit):
    """One of the import's numeric options. Left empty, it has its default."""

    changed = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.quantity, self._default = OPTION_QUANTITIES[name], getattr(ImportOptions, name)
        self.setPlaceholderText("automatic" if self._default is None else f"{self._default:g}")
        self.setToolTip(plain_tooltip(self.quantity.help))
        self.textEdited.connect(self.changed)

    def value(self) -> float | None:
        set_role(self, "")
        try:
            return self.quantity.check(parse_number(self.text())) if self.text().strip() else self._default
        except InputError as error:
            set_role(self, "bad")
            raise InputError(error.problem if error.column else f"{self.quantity.label}: {error.problem}") from None


class PathField(QWidget):
    """Chooses a file, a folder if there is no name filter, or several files one after another."""

    changed = Signal()

    def __init__(self, title: str, name_filter: str = "", *, several: bool = False, optional: bool = True) -> None:
        super().__init__()
        self.paths: list[Path] = []
        self._title, self._name_filter, self._several, self._optional = title, name_filter, several, optional
        self._label = ElidedLabel()
        self.browse_button, self.clear_button = QToolButton(), QToolButton()
        self.browse_button.setText("Add…" if several else "Choose…")
        self.browse_button.setAccessibleName(title)
        self.browse_button.clicked.connect(self._browse)
        self.clear_button.setText("Clear")
        self.clear_button.clicked.connect(lambda: self.choose([]))
        layout = row(self._label, self.clear_button, self.browse_button)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setFocusProxy(self.browse_button)
        self._show()

    @property
    def path(self) -> Path | None:
        return self.paths[0] if self.paths else None

    def choose(self, paths: Iterable[Path]) -> None:
        self.paths = list(dict.fromkeys(paths))
        self._show()
        self.changed.emit()

    def _browse(self) -> None:
        if self._name_filter:
            path = dialogs.ask_open_path(self, self._title, f"{self._name_filter};;All files (*)")
        else:
            path = dialogs.ask_folder(self, self._title)
        if path:
            self.choose([*self.paths, path] if self._several else [path])

    def _show(self) -> None:
        names = [path.name for path in self.paths]
        self._label.setText(f"{len(names)} files" if len(names) > 1 else "".join(names) or "None")
        set_role(self._label, "" if self.paths else "muted")
        self.clear_button.setVisible(self._optional and bool(self.paths))


class ColumnFields(QWidget):
    """A column for each field. It shows the guesses, and remembers only the user's corrections.

    The rarer fields stay folded away unless they have a column.
    """

    changed = Signal()

    def __init__(self, fields: Mapping[str, str]) -> None:
        super().__init__()
        self.boxes = {name: Choice() for name in fields}
        self._corrections: dict[str, str] = {}
        self._form = Form(self)
        for name, box in self.boxes.items():
            self._form.add_field(fields[name], box)
            box.changed.connect(self._correct)
        self.more = QCheckBox("Show all fields")
        self.more.toggled.connect(self._fold)
        self._form.addRow("", self.more)
        self._form.setRowVisible(self.more, not _USUAL_FIELDS.issuperset(fields))
        self.reset()

    @property
    def choices(self) -> ColumnChoices:
        return tuple(self._corrections.items())

    def reset(self, choices: ColumnChoices = ()) -> None:
        self._corrections = dict(choices)
        self.show_columns(Columns([], {}))

    def show_columns(self, columns: Columns) -> None:
        self._header = columns.header
        self.setEnabled(bool(columns.header))
        items = [("–", ""), *((" ".join(heading.split()), heading) for heading in columns.header)]
        for name, box in self.boxes.items():
            heading = columns.headings.get(name, "")
            several = [(heading, heading)] if heading and heading not in columns.header else []
            box.offer([*items, *several], heading)
        self._fold()

    def _fold(self) -> None:
        for name, box in self.boxes.items():
            is_wanted = name in _USUAL_FIELDS or name in self._corrections or box.currentData()
            self._form.setRowVisible(box, bool(is_wanted) or self.more.isChecked())

    def _correct(self) -> None:
        name = next(name for name, box in self.boxes.items() if box is self.sender())
        if (heading := self.boxes[name].currentData()) in ("", *self._header):
            self._corrections[name] = heading
            self.changed.emit()
