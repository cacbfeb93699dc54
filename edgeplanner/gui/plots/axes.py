"""One pair of axes in a chart, with titles and numbers that stay readable when it is small."""

from __future__ import annotations

import html
import math
import re
from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF
from PySide6.QtWidgets import QGraphicsGridLayout

from edgeplanner.gui.widgets.text import format_number
from edgeplanner.gui.widgets.theme import Theme

_GRID_ALPHA = 110


class TitledAxis(pg.AxisItem):
    """Whole numbers such as 12,500, where pyqtgraph would rescale them or write 1.25e+04."""

    def __init__(self, orientation: str) -> None:
        self._metrics = QFontMetricsF(QFont())
        super().__init__(orientation)
        self.enableAutoSIPrefix(False)
        self.setGrid(_GRID_ALPHA)
        self.title, self.suffix, self.whole = "", "", False
        self.ceiling = math.inf  # no numbers above this
        self._font, self._colour = QFont(), ""
        self._names: list[str] | None = None

    def set_style(self, font: QFont, theme: Theme) -> None:
        self._font, self._metrics, self._colour = font, QFontMetricsF(font), theme.text
        self.setStyle(tickFont=font, tickLength=0, tickTextOffset=4)
        self.setPen(theme.border)
        self.setTickPen(theme.border)
        self.setTextPen(theme.muted)
        self.label.setFont(font)
        self.label.document().setDocumentMargin(0)

    def reset(self) -> None:
        """Forget the last drawing, since the next may put other things on this axis."""
        self.title, self.suffix, self.whole, self.ceiling, self._names = "", "", False, math.inf, None
        self.setTicks(None)
        self.setGrid(_GRID_ALPHA)

    def set_names(self, names: Sequence[str]) -> None:
        """Name the positions 0, 1, 2… in place of numbers."""
        self._names = [" ".join(name.split()) for name in names]
        self.setGrid(False)

    def fit(self, length: float, room: float) -> None:
        """Take the space that the numbers and the title need, on a pane `length` along this axis and `room` across."""
        line, elide = self._metrics.height(), Qt.TextElideMode.ElideRight
        parts = [self.title] if self.title else []
        if self.orientation == "left" and self._metrics.horizontalAdvance(self.title) > length - 2 * line:
            parts = re.split(r" (?=\()", self.title, maxsplit=1)  # the unit takes a line of its own
        lines = (html.escape(self._metrics.elidedText(part, elide, length)) for part in parts)
        self.setLabel("<br>".join(lines), color=self._colour)
        if self.orientation == "bottom":
            # Names that would run together are left to the tooltips.
            widest = max(map(self._metrics.horizontalAdvance, self._names or ()), default=0)
            crowded = bool(self._names) and (widest + 4) * abs(self.range[1] - self.range[0]) > length
            self.setTicks(None if self._names is None else [[] if crowded else list(enumerate(self._names))])
            self.setHeight(line + 4 if crowded else 2 * line + 1)
            return
        if self._names:
            texts = [self._metrics.elidedText(name, elide, 0.5 * room) for name in self._names]
            self.setTicks([list(enumerate(texts))])
        else:
            ((spacing, values),) = self.tickValues(self.range[0], self.range[1], max(length - 2 * line, line))
            texts = self.tickStrings(values, 1, spacing)
        widest = max(map(self._metrics.horizontalAdvance, texts), default=0)
        self.setWidth(widest + 8 + 1.1 * line * len(parts))

    def boundingRect(self) -> QRectF:
        """With room past both ends, where pyqtgraph would drop a number that overhangs."""
        line = self._metrics.height()
        across, up = (line, 0) if self.orientation == "bottom" else (0, line)
        return super().boundingRect().adjusted(-across, -up, across, up)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low, high))
        if not high > low or size <= 0:
            return [(1.0, [])]
        line = self._metrics.height()
        widest = self._metrics.horizontalAdvance(format_number(max(-low, high), 3) + self.suffix)
        apart = max(widest + 1.6 * line, 3 * line) if self.orientation == "bottom" else max(1.4 * line, size / 7)
        least = max((high - low) * min(apart / size, 0.5), float(self.whole))
        unit = 10.0 ** math.floor(math.log10(least))
        factors = (1, 2, 2.5, 5, 10) if self.suffix else (1, 2, 5, 10)
        step = next(unit * factor for factor in factors if unit * factor >= least)
        return [
            (
                step,
                [
                    index * step
                    for index in range(math.ceil(low / step), math.floor(min(high, self.ceiling) / step) + 1)
                ],
            )
        ]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [format_number(value, 10) + self.suffix for value in values]


class Pane(pg.GraphicsWidget):
    """It always shows all of its data: a wheel that zoomed would lose the picture in a panel that one scrolls past.

    pyqtgraph's PlotItem would do, but each brings dozens of hidden widgets, which are slow to make and to restyle.
    """

    def __init__(self) -> None:
        super().__init__()
        self.items: list[pg.GraphicsObject] = []
        self.vb = pg.ViewBox(self, enableMouse=False, enableMenu=False)
        self.vb.disableAutoRange()
        self.x_axis, self.y_axis = TitledAxis("bottom"), TitledAxis("left")
        self.grid = QGraphicsGridLayout(self)
        self.grid.setContentsMargins(1, 1, 1, 1)
        self.grid.setSpacing(0)
        for item, row, column in ((self.y_axis, 0, 0), (self.vb, 0, 1), (self.x_axis, 1, 1)):
            self.grid.addItem(item, row, column)
        for axis in (self.x_axis, self.y_axis):
            axis.linkToView(self.vb)
            axis.setZValue(-1000)  # the grid goes behind the data

    def add(self, item: pg.GraphicsObject) -> None:
        self.items.append(item)
        self.vb.addItem(item)

    def clear(self) -> None:
        self.vb.invertY(False)
        for axis in (self.x_axis, self.y_axis):
            axis.reset()
        while self.items:
            self.vb.removeItem(self.items.pop())

    def set_titles(self, x: str, y: str) -> None:
        self.x_axis.title, self.y_axis.title = x, y

    def show_range(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        self.vb.setRange(xRange=x, yRange=y, padding=0)

    def draw_line(self, x: Any, y: Any, pen: Any, **options: Any) -> None:
        self.add(pg.PlotCurveItem(x, y, pen=pen, antialias=True, **options))


def padded(low: float, high: float, below: float = 0.04, above: float = 0.04) -> tuple[float, float]:
    """A range with a margin at each end, also around values that are all the same."""
    size = max(abs(low), abs(high))
    if high - low <= 1e-9 * size:
        low, high = low - (0.01 * size or 1), high + (0.01 * size or 1)
    return low - below * (high - low), high + above * (high - low)
