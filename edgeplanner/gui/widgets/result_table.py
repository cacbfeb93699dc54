"""A table of a header and rows that sorts, filters, copies and exports."""

from __future__ import annotations

import csv
import io
from collections.abc import Hashable, Iterable, Mapping, Sequence
from heapq import nlargest
from itertools import groupby
from pathlib import Path
from typing import Any

from PySide6.QtCore import (
    QItemSelection,
    QItemSelectionModel,
    QItemSelectionRange,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QAction, QColor, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QTableView, QWidget

from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import format_result
from edgeplanner.files.csv_export import write_csv
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.rows_model import Row, RowsModel
from edgeplanner.gui.widgets.theme import current_theme

_MAX_COLUMN_WIDTH = 420
_MIN_WRAPPED_WIDTH = 130
_WRAPPED_PADDING = 6
_CELL_PADDING = 17
_SWATCH_WIDTH = 16
_NAMES_MEASURED = 20  # of those with the most letters, since letters differ in width


class DataTable(QTableView):
    """`keys` name the rows, so that a selection survives sorting, filtering and new rows."""

    keys_selected = Signal(list)

    def __init__(self, name: str = "table", parent: QWidget | None = None, model: RowsModel | None = None) -> None:
        super().__init__(parent)
        self._name, self._placeholder = name, ""
        self._quiet = self._sized_by_user = False
        self._widths: list[int] = []
        self._wrapped: Sequence[int] = ()
        self._shown_keys: list[Hashable] = []
        self._selected: set[Hashable] = set()
        self._keyed_actions: dict[QKeySequence.StandardKey, QAction] = {}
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
        header.sectionResized.connect(self._note_resize)
        header.sortIndicatorChanged.connect(self._sort)
        # A click on a heading sorts; it should not select the column too.
        header.sectionPressed.disconnect()
        header.sectionEntered.disconnect()
        self.verticalScrollBar().valueChanged.connect(self._fit_rows)
        self.selectionModel().selectionChanged.connect(self._announce_selection)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        copy, export = QAction("&Copy", self), QAction("&Export as CSV…", self)
        copy.triggered.connect(lambda: self.copy())
        export.triggered.connect(lambda: self.ask_export())
        self.addActions([copy, export])
        self.bind_key(QKeySequence.StandardKey.Copy, copy)

    def bind_key(self, key: QKeySequence.StandardKey, action: QAction) -> None:
        """Not as a shortcut: the Edit menu has the same keys, and Qt runs neither of two shortcuts that clash."""
        self._keyed_actions[key] = action
        action.setText(f"{action.text()}\t{QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText)}")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if action := next((action for key, action in self._keyed_actions.items() if event.matches(key)), None):
            action.trigger()
        else:
            super().keyPressEvent(event)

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

    def wrap_columns(self, columns: Sequence[int], hiding: Sequence[int] = ()) -> None:
        """In a narrow table, `columns` give way and their text takes more lines. `hiding` others makes more room."""
        for column in range(self.rows_model.columnCount()):
            self.setColumnHidden(column, column in hiding)
        if columns != self._wrapped:
            self._wrapped = columns
            self.setWordWrap(bool(columns))
            for row in range(self.rows_model.rowCount()):
                self.setRowHeight(row, self.verticalHeader().defaultSectionSize())
        self._spread_columns()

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
        return [self._shown_keys[row] for row in self.selected_rows()]

    def select_keys(self, keys: Iterable[Hashable]) -> None:
        self._selected = set(keys)
        if self._restore_selection():
            self.scroll_to_selection()

    def scroll_to_selection(self) -> None:
        if rows := self.selected_rows():
            self.updateGeometries()  # new rows reach the scroll bar only later, and it would stop short of them
            self.scrollTo(self.rows_model.index(rows[0], max(0, self.columnAt(0))))

    def copy(self) -> None:
        """Copy the selection as a spreadsheet would. With nothing selected, copy the whole table with its header."""
        model, rows, columns = self.rows_model, self.selected_rows(), self.selected_columns()
        cells: list[Row] = [[model.value(row, column) for column in columns] for row in rows]
        text = io.StringIO()
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
            map(format_result, row) for row in cells or [model.header, *self.shown_rows()]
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
        """Show the rows anew, with the selection and the keyboard still on the same cells."""
        model, current = self.rows_model, self.currentIndex()
        columns = (
            self.selected_columns() if self.selectionBehavior() == QTableView.SelectionBehavior.SelectItems else []
        )
        key = self._shown_keys[current.row()] if 0 <= current.row() < len(self._shown_keys) else None
        column = current.column()
        self._quiet = True
        model.arrange()
        self._shown_keys = [model.keys[row] for row in model.order]
        if not self.currentIndex().isValid() and key in self._shown_keys:
            self.setAutoScroll(False)
            index = model.index(self._shown_keys.index(key), column)
            self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.NoUpdate)
            self.setAutoScroll(True)
        self._restore_selection(columns)
        self._fit_rows()

    def _restore_selection(self, columns: Sequence[int] = ()) -> list[int]:
        """Select the rows of the remembered keys. Returns those rows, or none if they were selected already."""
        model, last = self.rows_model, self.rows_model.columnCount() - 1
        rows = [row for row, key in enumerate(self._shown_keys) if key in self._selected]
        left, right = (min(columns[0], last), min(columns[-1], last)) if columns else (0, last)
        if rows == self.selected_rows():
            self._quiet = False
            return []
        selection = QItemSelection()
        for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
            span = [row for _, row in run]
            selection.select(model.index(span[0], left), model.index(span[-1], right))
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
        sample, with_swatch = model.sample(), {column for _, column in model.colours}
        if shrink:
            self._widths, self._sized_by_user = [0] * len(model.header), False
        for column, title in enumerate(model.header):
            longest = max((model.text(row[column], column) for row in sample), key=len, default="")
            if sample and isinstance(sample[0][column], str):  # names vary too much for a sample
                names = {row[column] for row in model.rows if isinstance(row[column], str)}
                longest = max(nlargest(_NAMES_MEASURED, names, key=len), key=measure)
            if self.horizontalHeader().stretchLastSection() and column == len(model.header) - 1:
                longest = ""
            width = max(measure(title), measure(longest) + _SWATCH_WIDTH * (column in with_swatch)) + _CELL_PADDING
            self._widths[column] = max(self._widths[column], min(width, _MAX_COLUMN_WIDTH))
        self._spread_columns()

    def _spread_columns(self) -> None:
        """Share any spare width among the columns, until the user sizes one by hand."""
        shown = [column for column in range(len(self._widths)) if not self.isColumnHidden(column)]
        if self._sized_by_user or not shown:
            return
        spare = self.viewport().width() - sum(self._widths[column] for column in shown)
        extra = 0 if self.horizontalHeader().stretchLastSection() else max(0, spare) // len(shown)
        yielding = sum(self._widths[column] for column in shown if column in self._wrapped)
        for column in shown:
            width = self._widths[column]
            if spare < 0 and column in self._wrapped:
                width = max(width + spare * width // yielding, min(width, _MIN_WRAPPED_WIDTH))
            self.setColumnWidth(column, width + extra)
        self._fit_rows()

    def _fit_rows(self) -> None:
        """Make room for wrapped text. Only in the rows in view, as there can be thousands."""
        if not self._wrapped:
            return
        first, least = max(0, self.rowAt(0)), self.verticalHeader().defaultSectionSize()
        for row in range(first, min(first + self.viewport().height() // least + 2, self.rows_model.rowCount())):
            self.setRowHeight(row, max(least, self.sizeHintForRow(row) + _WRAPPED_PADDING))

    def _note_resize(self) -> None:
        dragged = self.horizontalHeader().underMouse() and QApplication.mouseButtons() == Qt.MouseButton.LeftButton
        self._sized_by_user |= dragged and self.horizontalHeader().cursor().shape() == Qt.CursorShape.SplitHCursor
        if self._sized_by_user:
            self._fit_rows()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._spread_columns()
