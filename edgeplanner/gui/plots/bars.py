"""A bar for each site, link or part of a cost, with a tick at its limit."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QSize, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from edgeplanner.gui.plots.axes import Pane
from edgeplanner.gui.plots.chart import EXPORT_SIZE, Chart
from edgeplanner.gui.plots.legend import LegendEntry
from edgeplanner.gui.widgets.text import format_number
from edgeplanner.gui.widgets.theme import current_theme

Series = tuple[str, Sequence[float | None]]

_BAR_WIDTH = 0.7
_MOST_SPACED = 60  # with more bars, the gaps between them would be under a pixel and shimmer
_FEWEST_PLACES = 5
_PALE_ALPHA = 110
_MOST_EXPORTED = 100
_ROW_LINES, _FRAME_LINES = 1.35, 7  # lines of text for each bar of an export, and for its heading, legend and axis


@dataclass(frozen=True)
class Bars:
    """`inner` is drawn inside `outer`, and `ticks` across them. A bar with no value is `alarm`, and fills its place.

    An export has no table beside it, so it names the bars by `labels`. Of too many, it keeps the `foremost`: those
    with the least `rank`, or else the first.
    """

    names: Sequence[str]
    x_title: str
    y_title: str
    outer: Series
    inner: Series | None = None
    ticks: Series | None = None
    alarm: str = ""
    labels: Sequence[str] = ()
    rank: Sequence[float] = ()
    foremost: str = "that come first"

    def for_export(self) -> Bars:
        order = np.argsort(self.rank, kind="stable") if self.rank else range(len(self.names))
        kept = order[:_MOST_EXPORTED] if len(order) > _MOST_EXPORTED else range(len(order))

        def cut(series: Series) -> Series:
            return series[0], [series[1][index] for index in kept]

        names = [(self.labels or self.names)[index] for index in kept]
        inner, ticks = (series and cut(series) for series in (self.inner, self.ticks))
        return replace(self, names=names, outer=cut(self.outer), inner=inner, ticks=ticks, labels=(), rank=())


class BarPlot(Chart):
    bar_clicked = Signal(int)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__("bars", parent)
        self.bars: Bars | None = None
        self.selected: tuple[int, ...] = ()
        self._lying = False  # bars from left to right, which leaves room for any name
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
        if self.bars and self.bars.names:
            twin.bars = self.bars.for_export()
            names, total = twin.bars.names, len(self.bars.names)
            widest = max(map(twin.fontMetrics().horizontalAdvance, names))
            twin._lying = widest * (max(len(names), _FEWEST_PLACES) + 1) > 0.9 * EXPORT_SIZE.width()
            if len(names) < total:
                twin.caption = f"Of {total:,}, these are the {len(names)} {self.bars.foremost}."
        return twin

    def _export_size(self) -> QSize:
        rows = len(self.bars.names) if self.bars and self._lying else 0
        height = round((rows * _ROW_LINES + _FRAME_LINES) * self.fontMetrics().height())
        return EXPORT_SIZE.expandedTo(QSize(0, height))

    def _draw(self) -> list[LegendEntry]:
        bars, theme = self.bars, current_theme()
        if bars is None or not bars.names:
            return []
        pane, places = self._add_pane(), np.arange(len(bars.names))
        outer = np.array(bars.outer[1], float)
        heights = np.nan_to_num(np.r_[outer, bars.ticks[1] if bars.ticks else []])
        bottom, top = 1.06 * min(heights.min(), 0), 1.06 * max(heights.max(), 0) or 1
        self._add_bars(pane, np.array(self.selected), top, QColor(theme.selection), bottom, width=1)

        solid, pale, alarm = QColor(theme.series[0]), QColor(theme.series[0]), QColor(theme.bad)
        pale.setAlpha(_PALE_ALPHA)
        alarm.setAlpha(_PALE_ALPHA)
        missing, entries = np.isnan(outer), []
        layers = [(bars.outer[0], places[~missing], outer[~missing], pale if bars.inner else solid)]
        layers += [(bars.inner[0], places, np.array(bars.inner[1], float), solid)] if bars.inner else []
        layers += [(bars.alarm, places[missing], np.full(missing.sum(), top), alarm)]
        for name, x, y, colour in layers:
            if len(x):
                spaced = self._lying or len(places) <= _MOST_SPACED
                self._add_bars(pane, x, y, colour, width=_BAR_WIDTH if spaced else 1)
                entries.append(LegendEntry(name, None, "s", None, pg.mkBrush(colour)))
        if bars.ticks:
            pen, ends = self._pen(theme.text, 2), np.column_stack([places - 0.42, places + 0.42]).ravel()
            values = np.repeat(np.array(bars.ticks[1], float), 2)
            x, y = (values, ends) if self._lying else (ends, values)
            pane.draw_line(x, y, pen, connect="pairs")
            entries.append(LegendEntry(bars.ticks[0], pen))
        self._set_axes(pane, bars, (bottom, top))
        return entries

    def _set_axes(self, pane: Pane, bars: Bars, values: tuple[float, float]) -> None:
        spare = max(0, _FEWEST_PLACES - len(bars.names)) / 2
        places = (-0.6 - spare, len(bars.names) - 0.4 + spare)
        if self._lying:
            pane.set_titles(bars.y_title, bars.x_title)
            pane.y_axis.set_names(bars.names)
            pane.vb.invertY(True)
            pane.show_range(values, places)
        else:
            pane.set_titles(bars.x_title, bars.y_title)
            pane.x_axis.set_names(bars.names)
            pane.show_range(places, values)

    def _add_bars(
        self, pane: Pane, at: np.ndarray, top: np.ndarray | float, colour: QColor, bottom: float = 0, *, width: float
    ) -> None:
        if len(at):
            names = ("y", "x0", "x1", "height") if self._lying else ("x", "y0", "y1", "width")
            shape = dict(zip(names, (at, bottom, top, width), strict=True))
            pane.add(pg.BarGraphItem(**shape, pen=pg.mkPen(None), brush=colour))
