"""A bar for each site, link or part of a cost, with a tick at its limit."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QSize, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QResizeEvent
from PySide6.QtWidgets import QWidget

from edgeplanner.gui.plots.axes import Pane
from edgeplanner.gui.plots.chart import EXPORT_SIZE, Chart
from edgeplanner.gui.plots.legend import LegendEntry
from edgeplanner.gui.widgets.text import format_number
from edgeplanner.gui.widgets.theme import current_theme

Series = tuple[str, Sequence[float | None]]

_BAR_WIDTH = 0.7
_FEWEST_PLACES = 5
_PALE_ALPHA = 110
_MOST_EXPORTED = 100
_FRAME_LINES_ON_SCREEN = 5
_ROW_LINES, _FRAME_LINES = 1.35, 7  # lines of text for each bar of an export, and for its heading, legend and axis


@dataclass(frozen=True)
class Bars:
    """`inner` is drawn inside `outer`, and `ticks` across them. A bar with no value is `alarm`, and fills its place.

    With `rank`, the bars with the least come first. Of more than can be read, only the first are drawn, and `foremost`
    says which those are. `labels` name the bars for a reader, where `names` are ids.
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

    def order(self) -> list[int]:
        return np.argsort(self.rank, kind="stable").tolist() if self.rank else list(range(len(self.names)))

    def only(self, kept: Sequence[int]) -> Bars:
        def cut(series: Series) -> Series:
            return series[0], [series[1][index] for index in kept]

        names = [(self.labels or self.names)[index] for index in kept]
        inner, ticks = (series and cut(series) for series in (self.inner, self.ticks))
        return replace(self, names=names, outer=cut(self.outer), inner=inner, ticks=ticks, labels=(), rank=())

    def note_on(self, count: int) -> str:
        total = len(self.names)
        return f"Of {total:,}, these are the {count} {self.foremost}." if count < total else ""


class BarPlot(Chart):
    bar_clicked = Signal(int)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__("bars", parent)
        self.bars: Bars | None = None
        self.selected: tuple[int, ...] = ()
        self.drawn: list[int] = []  # the bars on show, in their order
        self._exporting = False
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
        return "\n".join([(bars.labels or bars.names)[index], *lines])

    def _clicked(self, position: QPointF) -> None:
        if (index := self._bar_at(position)) is not None:
            self.bar_clicked.emit(index)

    def _bar_at(self, position: QPointF) -> int | None:
        pane = self._pane_at(position)
        if pane is None:
            return None
        point = pane.vb.mapSceneToView(position)
        place = round(point.y() if self._lying else point.x())
        return self.drawn[place] if 0 <= place < len(self.drawn) else None

    def _twin(self) -> BarPlot:
        twin = BarPlot()
        twin._exporting = True
        if self.bars and self.bars.names:
            twin.bars = self.bars.only(self.bars.order()[:_MOST_EXPORTED])
            twin._lying = not twin._can_stand(twin.bars.names, EXPORT_SIZE.width())
            twin.caption = self.bars.note_on(len(twin.bars.names))
        return twin

    def _can_stand(self, names: Sequence[str], width: float) -> bool:
        """Whether upright bars would have room for their names."""
        widest = max(map(self.fontMetrics().horizontalAdvance, names))
        return widest * (max(len(names), _FEWEST_PLACES) + 1) <= 0.85 * width

    def _choose_bars(self, bars: Bars) -> list[int]:
        """As many as there is room to name. A selected bar from further down takes the last place."""
        order = bars.order()
        if self._exporting:
            return order
        self._lying = not self._can_stand(bars.labels or bars.names, self.width())
        line = QFontMetricsF(self.text_font).height()
        room = max(_FEWEST_PLACES, int(self.height() / line - _FRAME_LINES_ON_SCREEN)) if self._lying else len(order)
        kept, selected = order[:room], set(self.selected)
        if selected and selected.isdisjoint(kept):
            kept[-1] = next((index for index in order if index in selected), kept[-1])
        return kept

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event is not None and self.bars and self.bars.names:
            lying = self._lying
            if self._choose_bars(self.bars) != self.drawn or lying != self._lying:
                self.redraw()

    def _export_size(self) -> QSize:
        rows = len(self.bars.names) if self.bars and self._lying else 0
        height = round((rows * _ROW_LINES + _FRAME_LINES) * self.fontMetrics().height())
        return EXPORT_SIZE.expandedTo(QSize(0, height))

    def _draw(self) -> list[LegendEntry]:
        if self.bars is None or not self.bars.names:
            self.drawn = []
            return []
        self.drawn = self._choose_bars(self.bars)
        bars, theme = self.bars.only(self.drawn), current_theme()
        selected = np.flatnonzero(np.isin(self.drawn, self.selected))
        pane, places = self._add_pane(), np.arange(len(bars.names))
        outer = np.array(bars.outer[1], float)
        heights = np.nan_to_num(np.r_[outer, bars.ticks[1] if bars.ticks else []])
        bottom, top = 1.06 * min(heights.min(), 0), 1.06 * max(heights.max(), 0) or 1
        self._add_bars(pane, selected, top, QColor(theme.selection), bottom, width=1)

        solid, pale, alarm = QColor(theme.series[0]), QColor(theme.series[0]), QColor(theme.bad)
        pale.setAlpha(_PALE_ALPHA)
        alarm.setAlpha(_PALE_ALPHA)
        missing, entries = np.isnan(outer), []
        layers = [(bars.outer[0], places[~missing], outer[~missing], pale if bars.inner else solid)]
        layers += [(bars.inner[0], places, np.array(bars.inner[1], float), solid)] if bars.inner else []
        layers += [(bars.alarm, places[missing], np.full(missing.sum(), top), alarm)]
        for name, x, y, colour in layers:
            if len(x):
                self._add_bars(pane, x, y, colour, width=_BAR_WIDTH)
                entries.append(LegendEntry(name, None, "s", None, pg.mkBrush(colour)))
        if bars.ticks:
            pen, ends = self._pen(theme.text, 2), np.column_stack([places - 0.42, places + 0.42]).ravel()
            values = np.repeat(np.array(bars.ticks[1], float), 2)
            x, y = (values, ends) if self._lying else (ends, values)
            pane.draw_line(x, y, pen, connect="pairs")
            entries.append(LegendEntry(bars.ticks[0], pen))
        self._set_axes(pane, bars, (bottom, top))
        if len(self.drawn) < len(self.bars.names):
            entries.append(
                LegendEntry(f"{'Worst' if self.bars.rank else 'First'} {len(self.drawn)} of {len(self.bars.names):,}")
            )
        return entries

    def _set_axes(self, pane: Pane, bars: Bars, values: tuple[float, float]) -> None:
        spare = max(0, _FEWEST_PLACES - len(bars.names)) / 2
        places = (-0.6 - spare, len(bars.names) - 0.4 + spare)
        if self._lying:
            pane.set_titles(bars.y_title, bars.x_title if self._exporting else "")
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
