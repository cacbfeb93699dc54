"""Rows of plain values as a Qt table model."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from numbers import Integral
from statistics import median_low
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from edgeplanner.gui.widgets.text import format_number, plain_tooltip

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


class Worded(float):
    """A number that is shown in the given words, and sorted, copied and exported as itself. None exports as empty."""

    words: str

    def __new__(cls, value: float | None, words: str) -> Worded:
        number = super().__new__(cls, math.nan if value is None else value)
        number.words = words
        return number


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
        if isinstance(value, Worded):
            return value.words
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
