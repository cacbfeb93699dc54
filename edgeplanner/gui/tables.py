"""A table of a header and rows that sorts, filters, copies and exports."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import groupby
from numbers import Integral
from pathlib import Path
from statistics import median_low
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QItemSelectionRange,
    QModelIndex,
    QPersistentModelIndex,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QAction, QColor, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QTableView, QWidget

from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import format_cell
from edgeplanner.files.csv_export import write_csv
from edgeplanner.gui import dialogs
from edgeplanner.gui.text import format_number, plain_tooltip
from edgeplanner.gui.theme import current_theme

Index = QModelIndex | QPersistentModelIndex
Row = Sequence[Any]

_ROOT = QModelIndex()
# Plain numbers, because `data` runs for every role of every cell that is painted.
_DISPLAY, _SWATCH, _TOOLTIP, _ALIGNMENT = (
    int(role)
    for role in (
        Qt.ItemDataRole.DisplayRole,
        Qt.ItemDataRole.DecorationRole,
        Qt.ItemDataRole.ToolTipRole,
        Qt.ItemDataRole.TextAlignmentRole,
    )
)
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_MEASURED_ROWS = 40
_MAX_COLUMN_WIDTH = 420


class RowsModel(QAbstractTableModel):
    """Sorts and filters by itself: a proxy model would call into Python for every comparison."""

    digits = 4
    rounding = 0.005  # the share of a number that may be lost to lining it up with its column

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.header: list[str] = []
        self.rows: Sequence[Row] = []
        self.keys: Sequence[Hashable] = []
        self.colours: Mapping[tuple[int, int], str] = {}
        self.order: list[int] = []  # the position in `rows` of each row on show
        self.filter_words: list[str] = []
        self.sorting = (-1, False)
        self._numeric: list[bool] = []
        self._decimals: list[int] = []

    def arrange(self) -> None:
        """Bring `order` up to date, with a reset only if the rows on show have moved."""
        order = [row for row in range(len(self.rows)) if not self.filter_words or self._matches(row)]
        column, descending = self.sorting
        if 0 <= column < len(self.header):
            order.sort(key=lambda row: _sort_key(self.rows[row][column]), reverse=descending)
        columns = [[row[column] for row in self.sample()] for column in range(len(self.header))]
        numeric = [any(map(_is_number, values)) for values in columns]
        decimals = [_shared_decimals(values, self.digits) for values in columns]
        if order and order == self.order and numeric == self._numeric:
            self._decimals = decimals
            self.dataChanged.emit(self.index(0, 0), self.index(len(order) - 1, len(numeric) - 1))
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(numeric) - 1)
        else:
            self.beginResetModel()
            self.order, self._numeric, self._decimals = order, numeric, decimals
            self.endResetModel()

    def sample(self) -> Sequence[Row]:
        return self.rows[:: max(1, len(self.rows) // _MEASURED_ROWS)]

    def _matches(self, row: int) -> bool:
        text = " ".join([cell for cell in self.rows[row] if isinstance(cell, str)]).casefold()
        return all(word in text for word in self.filter_words)

    def value(self, row: int, column: int) -> Any:
        return self.rows[self.order[row]][column]

    def text(self, value: Any, column: int) -> str:
        if value is None or isinstance(value, str):
            return value or ""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, Integral):
            return f"{value:,}"
        decimals = self._decimals[column]
        if abs(value) < 1e15 and abs(round(value, decimals) - value) <= self.rounding * abs(value):
            return f"{value + 0:,.{decimals}f}"
        return format_number(value, self.digits)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._numeric)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return self.text(self.value(index.row(), index.column()), index.column())
        if role == _ALIGNMENT:
            return _RIGHT if self._numeric[index.column()] else _LEFT
        if role == _SWATCH and self.colours:
            colour = self.colours.get((self.order[index.row()], index.column()))
            return QColor(colour) if colour else None
        if role == _TOOLTIP:
            value = self.value(index.row(), index.column())
            return plain_tooltip(value) if isinstance(value, str) else None
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _ALIGNMENT) or orientation != Qt.Orientation.Horizontal:
            return None
        if section >= min(len(self.header), len(self._numeric)):
            return None
        return self.header[section] if role == _DISPLAY else _RIGHT if self._numeric[section] else _LEFT


def _is_number(value: Any) -> bool:
    return value is not None and not isinstance(value, str | bool)


def _shared_decimals(values: Sequence[Any], digits: int) -> int:
    """As many decimals as the column needs, but no more than give its typical number so many digits."""
    sizes = [abs(value) for value in values if isinstance(value, float) and 1e-4 <= abs(value) < 1e15]
    if not sizes:
        return 0
    needed = max(len(format_number(size, digits + 1).partition(".")[2]) for size in sizes)
    return min(needed, max(1, digits - 1 - math.floor(math.log10(median_low(sizes)))))


def _sort_key(value: Any) -> tuple[int, Any]:
    if isinstance(value, str):
        return 1, value.casefold()
    return (2, 0) if value is None or value != value else (0, value)


class DataTable(QTableView):
    """`keys` name the rows, so that a selection survives sorting, filtering and new rows."""

    keys_selected = Signal(list)

    def __init__(self, name: str = "table", parent: QWidget | None = None, model: RowsModel | None = None) -> None:
        super().__init__(parent)
        self._name, self._placeholder = name, ""
        self._quiet = False
        self._selected: set[Hashable] = set()
        self.rows_model = model or RowsModel()
        self.rows_model.setParent(self)
        self.setModel(self.rows_model)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setIconSize(QSize(10, 10))
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        # With the table's own selection, painting a heading would ask about every selected cell below it.
        header.setSelectionModel(QItemSelectionModel(self.rows_model, header))
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self._sort)
        # A click on a heading sorts; it should not select the column too.
        header.sectionPressed.disconnect()
        header.sectionEntered.disconnect()
        self.selectionModel().selectionChanged.connect(self._announce_selection)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.add_command("&Copy", self.copy, QKeySequence.StandardKey.Copy)
        self.add_command("&Export as CSV…", self.ask_export)

    def add_command(
        self, text: str, run: Callable[[], object], keys: QKeySequence.StandardKey | str | None = None
    ) -> QAction:
        """Add an item to the table's right-click menu."""
        action = QAction(text, self)
        if keys is not None:
            action.setShortcut(QKeySequence(keys))
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(lambda: run())
        self.addAction(action)
        return action

    def set_rows(
        self,
        header: Sequence[str],
        rows: Sequence[Row],
        keys: Sequence[Hashable] | None = None,
        colours: Mapping[tuple[int, int], str] | None = None,
    ) -> None:
        model = self.rows_model
        new_columns = list(header) != model.header or not model.rows
        model.header, model.rows, model.colours = list(header), rows, colours or {}
        model.keys = range(len(rows)) if keys is None else keys
        self._arrange()
        self._fit_columns(shrink=new_columns)

    def set_filter(self, text: str) -> None:
        """Show only the rows whose text holds every one of these words."""
        self.rows_model.filter_words = text.casefold().split()
        self._arrange()

    def set_placeholder(self, text: str) -> None:
        """What to say while there are no rows."""
        self._placeholder = text
        self.viewport().update()

    def shown_rows(self) -> list[Row]:
        return [self.rows_model.rows[row] for row in self.rows_model.order]

    def _selected_spans(self) -> list[QItemSelectionRange]:
        selection = self.selectionModel().selection()
        return [selection.at(index) for index in range(selection.count())]

    def selected_rows(self) -> list[int]:
        return sorted({row for span in self._selected_spans() for row in range(span.top(), span.bottom() + 1)})

    def selected_columns(self) -> list[int]:
        return sorted({column for span in self._selected_spans() for column in range(span.left(), span.right() + 1)})

    def selected_keys(self) -> list[Any]:
        return [self.rows_model.keys[self.rows_model.order[row]] for row in self.selected_rows()]

    def select_keys(self, keys: Iterable[Hashable]) -> None:
        self._selected = set(keys)
        if rows := self._restore_selection():
            self.scrollTo(self.rows_model.index(rows[0], max(0, self.columnAt(0))))

    def copy(self) -> None:
        """Copy the selection as a spreadsheet would. With nothing selected, copy the whole table with its header."""
        model, rows, columns = self.rows_model, self.selected_rows(), self.selected_columns()
        cells: list[Row] = [[model.value(row, column) for column in columns] for row in rows]
        text = io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
            map(format_cell, row) for row in cells or [model.header, *self.shown_rows()]
        )
        QApplication.clipboard().setText(text.getvalue())

    def export_csv(self, path: Path) -> None:
        write_csv(path, self.rows_model.header, self.shown_rows())

    def ask_export(self) -> None:
        if path := dialogs.ask_save_path(self, "Export table", f"{self._name}.csv", "CSV files (*.csv)"):
            try:
                self.export_csv(path)
            except InputError as error:
                dialogs.show_error(self, "The table was not exported", str(error))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rows_model.order:
            message = "No row matches the filter." if self.rows_model.rows else self._placeholder
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(current_theme().muted))
                area = self.viewport().rect().adjusted(12, 0, -12, 0)
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, message)

    def _sort(self, column: int, order: Qt.SortOrder) -> None:
        self.rows_model.sorting = (column, order == Qt.SortOrder.DescendingOrder)
        self._arrange()

    def _arrange(self) -> None:
        self._quiet = True
        self.rows_model.arrange()
        self._restore_selection()

    def _restore_selection(self) -> list[int]:
        """Select the rows of the remembered keys. Returns those rows, or none if they were selected already."""
        model, wanted = self.rows_model, self._selected
        rows = [shown for shown, row in enumerate(model.order) if model.keys[row] in wanted] if wanted else []
        if rows == self.selected_rows():
            self._quiet = False
            return []
        selection = QItemSelection()
        for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
            span = [row for _, row in run]
            selection.select(model.index(span[0], 0), model.index(span[-1], model.columnCount() - 1))
        self._quiet = True
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._quiet = False
        return rows

    def _announce_selection(self) -> None:
        if not self._quiet:
            keys = self.selected_keys()
            self._selected = set(keys)
            self.keys_selected.emit(keys)

    def _fit_columns(self, shrink: bool) -> None:
        model, measure = self.rows_model, self.fontMetrics().horizontalAdvance
        sample = model.sample()
        with_swatch = {column for _, column in model.colours}
        for column, title in enumerate(model.header):
            longest = max((model.text(row[column], column) for row in sample), key=len, default="")
            width = max(measure(title), measure(longest) + 16 * (column in with_swatch)) + 17
            stretches = self.horizontalHeader().stretchLastSection() and column == len(model.header) - 1
            width = measure(title) if stretches else min(width, _MAX_COLUMN_WIDTH)
            if shrink or (width > self.columnWidth(column) and not stretches):
                self.setColumnWidth(column, width)
