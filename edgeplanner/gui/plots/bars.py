"""A bar for each site, link or part of a cost, with a tick at its limit."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from edgeplanner.gui.plots.axes import Pane
from edgeplanner.gui.plots.chart import Chart
from edgeplanner.gui.plots.legend import LegendEntry
from edgeplanner.gui.text import format_number
from edgeplanner.gui.theme import current_theme

Series = tuple[str, Sequence[float | None]]

_BAR_WIDTH = 0.7
_MOST_SPACED = 60  # with more bars, the gaps between them would be under a pixel and shimmer
_FEWEST_PLACES = 5
_PALE_ALPHA = 110


@dataclass(frozen=True)
class Bars:
    """`inner` is drawn inside `outer`, and `ticks` across them. A bar with no value is `alarm`, and fills its place."""

    names: Sequence[str]
    x_title: str
    y_title: str
    outer: Series
    inner: Series | None = None
    ticks: Series | None = None
    alarm: str = ""


class BarPlot(Chart):
    bar_clicked = Signal(int)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__("bars", parent)
        self.bars: Bars | None = None
        self.selected: tuple[int, ...] = ()
        self.redraw()

    def show_bars(self, bars: Bars | None, selected: Collection[int] = ()) -> None:
        if bars is not self.bars or tuple(selected) != self.selected:
            self.bars, self.selected = bars, tuple(selected)
            self.redraw()

    def describe_at(self, position: QPointF) -> str:
        index, bars = self._bar_at(position), self.bars
        if index is None or bars is None:
            return ""
        series = [each for each in (bars.inner, bars.outer, bars.ticks) if each]
        lines = (
            bars.alarm if values[index] is None else f"{name}: {format_number(values[index])}"
            for name, values in series
        )
        return "\n".join([bars.names[index], *lines])

    def _clicked(self, position: QPointF) -> None:
        if (index := self._bar_at(position)) is not None:
            self.bar_clicked.emit(index)

    def _bar_at(self, position: QPointF) -> int | None:
        pane = self._pane_at(position)
        if pane is None or self.bars is None:
            return None
        index = round(pane.vb.mapSceneToView(position).x())
        return index if 0 <= index < len(self.bars.names) else None

    def _twin(self) -> BarPlot:
        twin = BarPlot()
        twin.bars = self.bars
        return twin

    def _draw(self) -> list[LegendEntry]:
        bars, theme = self.bars, current_theme()
        if bars is None or not bars.names:
            return []
        pane, places = self._add_pane(), np.arange(len(bars.names))
        outer = np.array(bars.outer[1], float)
        heights = np.nan_to_num(np.r_[outer, bars.ticks[1] if bars.ticks else []])
        bottom, top = 1.06 * min(heights.min(), 0), 1.06 * max(heights.max(), 0) or 1
        _add_bars(pane, np.array(self.selected), top, QColor(theme.selection), bottom, width=1)

        solid, pale, alarm = QColor(theme.series[0]), QColor(theme.series[0]), QColor(theme.bad)
        pale.setAlpha(_PALE_ALPHA)
        alarm.setAlpha(_PALE_ALPHA)
        missing, entries = np.isnan(outer), []
        layers = [(bars.outer[0], places[~missing], outer[~missing], pale if bars.inner else solid)]
        layers += [(bars.inner[0], places, np.array(bars.inner[1], float), solid)] if bars.inner else []
        layers += [(bars.alarm, places[missing], np.full(missing.sum(), top), alarm)]
        for name, x, y, colour in layers:
            if len(x):
                _add_bars(pane, x, y, colour, width=_BAR_WIDTH if len(places) <= _MOST_SPACED else 1)
                entries.append(LegendEntry(name, None, "s", None, pg.mkBrush(colour)))
        if bars.ticks:
            pen, ends = self._pen(theme.text, 2), np.column_stack([places - 0.42, places + 0.42]).ravel()
            pane.draw_line(ends, np.repeat(np.array(bars.ticks[1], float), 2), pen, connect="pairs")
            entries.append(LegendEntry(bars.ticks[0], pen))
        pane.set_titles(bars.x_title, bars.y_title)
        pane.x_axis.set_names(bars.names)
        spare = max(0, _FEWEST_PLACES - len(places)) / 2
        pane.show_range((-0.6 - spare, len(places) - 0.4 + spare), (bottom, top))
        return entries


def _add_bars(
    pane: Pane, x: np.ndarray, top: np.ndarray | float, colour: QColor, bottom: float = 0, *, width: float
) -> None:
    if len(x):
        pane.add(pg.BarGraphItem(x=x, y0=bottom, y1=top, width=width, pen=pg.mkPen(None), brush=colour))
