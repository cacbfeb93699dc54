"""Tick boxes for the values of a column, as in a spreadsheet's filter."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QToolButton, QWidget

from edgeplanner.gui.importing.fields import Choice
from edgeplanner.gui.widgets.parts import column, row
from edgeplanner.gui.widgets.text import plain_label
from edgeplanner.importing.findings import some_of
from edgeplanner.importing.options import Match
from edgeplanner.importing.preview import SitePreview

_VALUE = Qt.ItemDataRole.UserRole


class ValueFilter(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.matches: list[Match] = []
        self._values: dict[str, list[tuple[str, int]]] = {}
        self.heading = Choice(tip="The column to filter by. Filters on several columns all apply.")
        self.heading.setAccessibleName("Column to filter by")
        self.search = QLineEdit(placeholderText="Find, or Enter to keep all with this text", clearButtonEnabled=True)
        self.search.setAccessibleName("Find a value")
        self.list = QListWidget()
        self.list.setAccessibleName("Values to keep")
        self.list.setSpacing(2)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.clear_button = QToolButton()
        self.clear_button.setText("Clear")
        self._summary = plain_label(role="muted", wrap=True)
        footer = row(self._summary, self.clear_button)
        footer.setStretch(0, 1)
        self.setLayout(column(self.heading, self.search, self.list, footer))
        self.heading.changed.connect(self._fill)
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self._keep_containing)
        self.list.itemChanged.connect(self._tick)
        self.clear_button.clicked.connect(self._clear)
        self._summarise()

    def reset(self) -> None:
        self.matches, self._values = [], {}
        self.heading.clear()
        self._fill()

    def show_preview(self, preview: SitePreview) -> None:
        if preview.values != self._values:
            self._values, headings = preview.values, preview.columns.headings
            likely = self.heading.currentData() or headings.get("country") or headings.get("operator")
            self.heading.offer(((name, name) for name in preview.values), likely)
            self._fill()

    def _fill(self) -> None:
        heading = self.heading.currentData()
        self.list.clear()
        for value, count in self._values.get(heading, ()):
            item = QListWidgetItem(f"{' '.join(value.split()) or '(empty)'}  ({count:,})")
            item.setData(_VALUE, value)
            is_kept = Match(heading, value) in self.matches
            item.setCheckState(Qt.CheckState.Checked if is_kept else Qt.CheckState.Unchecked)
            self.list.addItem(item)
        self._narrow()
        self._summarise()

    def _narrow(self) -> None:
        wanted = self.search.text().strip().casefold()
        for item in map(self.list.item, range(self.list.count())):
            item.setHidden(wanted not in item.data(_VALUE).casefold())

    def _tick(self, item: QListWidgetItem) -> None:
        match = Match(self.heading.currentData(), item.data(_VALUE))
        others = [other for other in self.matches if other != match]
        self._set([*others, match] if item.checkState() == Qt.CheckState.Checked else others)

    def _keep_containing(self) -> None:
        if self.search.text().strip() and self.heading.count():
            self._set([*self.matches, Match(self.heading.currentData(), f"*{self.search.text().strip()}*")])

    def _clear(self) -> None:
        self._set([])
        self._fill()

    def _set(self, matches: list[Match]) -> None:
        self.matches = list(dict.fromkeys(matches))
        self._summarise()
        self.changed.emit()

    def _summarise(self) -> None:
        headings = dict.fromkeys(match.column for match in self.matches)
        parts = [f"{name}: {some_of((m.value for m in self.matches if m.column == name), 4)}" for name in headings]
        self._summary.setText("; ".join(parts) or "With nothing ticked, every row is kept.")
        self.clear_button.setEnabled(bool(parts))
