"""A legend that wraps, and draws its entries as plain text. pyqtgraph's own reads them as HTML."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter, QPen


@dataclass(frozen=True)
class LegendEntry:
    """`symbol` is one of pyqtgraph's, drawn with `outline` and `fill` on top of the `line`.

    An entry with a `key` stands for a series that a click hides and shows.
    """

    text: str
    line: QPen | None = None
    symbol: str | None = None
    outline: QPen | None = None
    fill: QBrush | None = None
    key: Hashable = None


class Legend(pg.GraphicsObject):
    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[LegendEntry] = ()
        self.dimmed: Collection[Hashable] = ()
        self._font, self._colour = QFont(), QColor()
        self._placed: list[tuple[LegendEntry, str, QPointF]] = []
        self._bounds = QRectF()
        self._row_height = 0.0

    def set_style(self, font: QFont, colour: str) -> None:
        self._font, self._colour = font, QColor(colour)

    def arrange(self, width: float, max_height: float) -> float:
        """Fill rows from left to right, and return their height. Entries that do not fit are counted."""
        metrics = QFontMetricsF(self._font)
        self.prepareGeometryChange()
        self._row_height = unit = metrics.height() + 1
        last_row = max(1, int(max_height // unit)) - 1
        self._placed = []
        x, row = 0.0, 0
        for index, entry in enumerate(self.entries):
            swatch_width, rest = self._swatch_width(entry), len(self.entries) - index
            text = metrics.elidedText(" ".join(entry.text.split()), Qt.TextElideMode.ElideRight, width - swatch_width)
            needed = swatch_width + metrics.horizontalAdvance(text)
            if x and x + needed > width and row < last_row:
                x, row = 0.0, row + 1
            more = f"and {rest} more"
            if x and row == last_row and x + needed + (rest > 1) * (unit + metrics.horizontalAdvance(more)) > width:
                self._placed.append((LegendEntry(more), more, QPointF(x, row * unit)))
                break
            self._placed.append((entry, text, QPointF(x, row * unit)))
            x += needed + unit
        self._bounds = QRectF(0, 0, width, (row + 1) * unit if self.entries else 0)
        self.update()
        return self._bounds.height()

    def key_at(self, position: QPointF) -> Hashable:
        point, measure = position - self.pos(), QFontMetricsF(self._font).horizontalAdvance
        for entry, text, corner in self._placed:
            if QRectF(corner, QSizeF(self._swatch_width(entry) + measure(text), self._row_height)).contains(point):
                return entry.key
        return None

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self._font)
        unit, ascent = self._row_height, QFontMetricsF(self._font).ascent()
        for entry, text, corner in self._placed:
            painter.setOpacity(0.35 if entry.key in self.dimmed else 1)
            swatch_width = self._swatch_width(entry)
            centre = corner + QPointF(swatch_width / 2 - 0.15 * unit, unit / 2)
            if entry.line:
                painter.setPen(entry.line)
                painter.drawLine(centre - QPointF(0.7 * unit, 0), centre + QPointF(0.7 * unit, 0))
            if entry.symbol:
                painter.save()
                painter.translate(centre)
                size = unit * (0.45 if entry.line else 0.65)
                drawSymbol(painter, entry.symbol, size, entry.outline or pg.mkPen(None), entry.fill or QBrush())
                painter.restore()
            painter.setPen(self._colour)
            painter.drawText(corner + QPointF(swatch_width, ascent), text)

    def _swatch_width(self, entry: LegendEntry) -> float:
        return self._row_height * (1.8 if entry.line else 1.1 if entry.symbol else 0)
