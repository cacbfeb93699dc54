"""Delay over time: an access point's against its promise and its limit, or a link's samples against its fit."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QKeyEvent, QMouseEvent

from edgeplanner.domain.arrays import Floats
from edgeplanner.domain.numbers import format_number, format_percent
from edgeplanner.gui.plots.axes import Pane, padded
from edgeplanner.gui.plots.chart import Chart
from edgeplanner.gui.plots.colours import method_colour
from edgeplanner.gui.plots.legend import LegendEntry
from edgeplanner.gui.widgets.theme import current_theme
from edgeplanner.importing.calibration.windows import USUAL_WINDOWS
from edgeplanner.importing.readers.timestamps import DAY_SECONDS, format_moment
from edgeplanner.replay.results import ApHistory, LinkHistory

_TICK_STEPS = (*USUAL_WINDOWS, *(days * DAY_SECONDS for days in (14, 28, 56, 91, 182, 364, 1820, 18_200)))
_MOST_POINTS = 1500
_MOST_DOTS = 120
_GAP_STEPS = 4  # a line breaks where the log is silent for this many of its usual steps
_HEADROOM = 2.0


class ReplayPlot(Chart):
    """A freak that would flatten the rest is drawn as a triangle at the top."""

    moment_picked = Signal(object)  # the start of a window in seconds, or None

    def __init__(self) -> None:
        super().__init__("replay")
        self.history: ApHistory | LinkHistory | None = None
        self.title = ""
        self.span = (0.0, 1.0)
        self.moments: Floats = np.empty(0)  # the windows that can be picked
        self.moment: float | None = None
        self._marker: pg.InfiniteLine | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.redraw()

    def show_history(self, history: ApHistory | LinkHistory | None, message: str = "") -> None:
        self.history, self.message = history, message
        self.redraw()

    def mark(self, moment: float | None) -> None:
        self.moment = moment
        if self._marker is not None:
            self._marker.setVisible(moment is not None)
            self._marker.setValue(moment or self.span[0])

    def describe_at(self, position: QPointF) -> str:
        history, seconds = self.history, self._seconds_at(position)
        if history is None or seconds is None:
            return ""
        if isinstance(history, ApHistory):
            at = _nearest(history.seconds, seconds)
            when, delay, before = history.seconds[at], history.delay_ms[at], history.unhardened_ms[at]
            delays = f"{_ms(delay)} with the plan, {_ms(before)} with nothing bought"
        else:
            at = _nearest(history.sample_seconds, seconds)
            when, delays = history.sample_seconds[at], f"Measured at {_ms(history.sample_ms[at])}"
        return f"{format_moment(when)} UTC\n{delays}\nClick to see this moment on the map. ← and → step, and Esc ends."

    def _draw(self) -> Sequence[LegendEntry]:
        self._marker = None
        if self.history is None:
            return []
        pane, theme = self._add_pane(), current_theme()
        pane.set_titles("", "Delay (ms)")
        history = self.history
        entries = self._draw_ap(pane, history) if isinstance(history, ApHistory) else self._draw_link(pane, history)
        self._marker = pg.InfiniteLine(pen=self._pen(theme.text, 1))
        pane.add(self._marker)
        self.mark(self.moment)
        return [LegendEntry(f"{self.title}:"), *entries]

    def _draw_ap(self, pane: Pane, ap: ApHistory) -> list[LegendEntry]:
        theme = current_theme()
        series = [
            ("With nothing bought", ap.unhardened_ms, theme.series[method_colour("nh")], 1.0),
            ("With the plan", ap.delay_ms, theme.series[method_colour("fast")], 1.6),
        ]
        levels = [("Promise", ap.promise_ms, theme.good), ("Limit", ap.limit_ms, theme.bad)]
        shown = [series[at][1] for at in self._shown([name for name, *_ in series])]
        # A limit far above every delay is named in the legend, and left off the scale.
        highest = max(ap.promise_ms, *(values.max() for values in shown))
        in_view = [ms for name, ms, _ in levels if name not in self.hidden_series and ms <= 3 * highest]
        top = self._set_range(pane, np.concatenate(shown), in_view)
        entries: list[LegendEntry] = []
        for name, values, colour, width in series:
            entries.insert(0, LegendEntry(name, self._pen(colour, 2), key=name))
            if name not in self.hidden_series:
                self._draw_series(pane, ap.seconds, values, top, colour, width)
        return entries + [self._draw_level(pane, f"{name} {_ms(ms)}", ms, colour, name) for name, ms, colour in levels]

    def _draw_link(self, pane: Pane, link: LinkHistory) -> list[LegendEntry]:
        theme = current_theme()
        top = self._set_range(pane, link.sample_ms, [link.minimum_ms, link.worst_ms])
        colour = QColor(theme.series[method_colour("nh")])
        colour.setAlphaF(0.75)
        self._draw_dots(pane, link.sample_seconds, link.sample_ms, top, colour, 4)
        shown = f"{len(link.sample_ms):,} of " * (len(link.sample_ms) < link.sample_count)
        spike = f"Plus spike of {_ms(link.worst_ms - link.minimum_ms)}: {format_percent(link.share_over_worst)} above"
        return [
            LegendEntry(f"Samples ({shown}{link.sample_count:,})", symbol="o", fill=pg.mkBrush(colour)),
            self._draw_level(pane, f"Minimum {_ms(link.minimum_ms)}", link.minimum_ms, theme.accent),
            self._draw_level(pane, spike, link.worst_ms, theme.good),
        ]

    def _set_range(self, pane: Pane, values: Floats, levels: list[float]) -> float:
        """Returns the highest delay that is drawn in its place."""
        usual = max([float(np.quantile(values, 0.99, method="lower")), *levels])
        top = max(usual, min(float(values.max()), _HEADROOM * usual))
        low, high = padded(min([float(values.min()), *levels]), top, 0.08, 0.06)
        pane.show_range(padded(*self.span, 0.01, 0.01), (max(low, 0), high))
        return top

    def _draw_series(self, pane: Pane, seconds: Floats, values: Floats, top: float, colour: str, width: float) -> None:
        seconds, values = _extremes(seconds, values)
        steps = np.diff(seconds)
        joined = np.r_[steps <= _GAP_STEPS * np.quantile(steps, 0.75), False] if len(steps) else np.zeros(1, bool)
        pane.draw_line(seconds, np.minimum(values, top), self._pen(colour, width), connect=joined)
        dotted = (len(seconds) <= _MOST_DOTS) | (values > top) | ~(joined | np.roll(joined, 1))
        self._draw_dots(pane, seconds[dotted], values[dotted], top, colour, 2 + width)

    def _draw_dots(
        self, pane: Pane, seconds: Floats, values: Floats, top: float, colour: str | QColor, size: float
    ) -> None:
        for chosen, symbol, scale in ((values <= top, "o", size), (values > top, "t1", 9)):
            look = {"symbol": symbol, "size": scale * self.text_scale, "pen": None, "brush": colour, "antialias": True}
            pane.add(pg.ScatterPlotItem(seconds[chosen], np.minimum(values[chosen], top), **look))

    def _draw_level(self, pane: Pane, text: str, ms: float, colour: str, key: str | None = None) -> LegendEntry:
        pen = self._pen(colour, 1.4, Qt.PenStyle.DashLine)
        if key not in self.hidden_series:
            pane.draw_line(np.array(pane.vb.viewRange()[0]), np.array([ms, ms]), pen)
        return LegendEntry(text, pen, key=key)

    def _arrange(self) -> None:
        super()._arrange()
        metrics = QFontMetricsF(self.text_font)
        for pane in self.panes:
            most = max(pane.vb.width() / (1.4 * metrics.horizontalAdvance("28 Mar 00:00")), 1)
            pane.x_axis.setTicks([_date_ticks(*self.span, most)])
            pane.x_axis.setHeight(metrics.height() + 4)

    def _seconds_at(self, position: QPointF) -> float | None:
        pane = self._pane_at(position)
        return None if pane is None else pane.vb.mapSceneToView(position).x()

    def _clicked(self, position: QPointF) -> None:
        self.setFocus()
        seconds = self._seconds_at(position)
        own = self.history.seconds if isinstance(self.history, ApHistory) else self.moments
        self.moment_picked.emit(None if seconds is None or not len(own) else float(own[_nearest(own, seconds)]))

    def _is_clickable(self, position: QPointF) -> bool:
        return self._pane_at(position) is not None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if event.buttons() & Qt.MouseButton.LeftButton and self._is_clickable(event.position()):
            self._clicked(event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(Qt.Key(event.key()))
        if step and len(self.moments):
            at = 0 if self.moment is None else _nearest(self.moments, self.moment) + step
            self.moment_picked.emit(float(self.moments[min(max(at, 0), len(self.moments) - 1)]))
        elif event.key() == Qt.Key.Key_Escape and self.moment is not None:
            self.moment_picked.emit(None)
        else:
            event.ignore()

    def _twin(self) -> ReplayPlot:
        twin = ReplayPlot()
        twin.history, twin.title, twin.span, twin.moment = self.history, self.title, self.span, self.moment
        return twin


def _ms(value: float) -> str:
    return f"{format_number(float(value), 3)} ms"


def _nearest(values: Floats, wanted: float) -> int:
    return int(np.abs(values - wanted).argmin())


def _extremes(seconds: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Of a long series, the lowest and the highest point of each stretch, so that no spike is lost."""
    size = 2 * len(values) // _MOST_POINTS + 1
    if size <= 2:
        return seconds, values
    stretches = np.pad(values, (0, -len(values) % size), "edge").reshape(-1, size)
    starts = np.arange(0, len(values), size)
    kept = np.unique(np.r_[starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)])
    return seconds[kept], values[kept]


def _date_ticks(first: float, last: float, most: float) -> list[tuple[float, str]]:
    step = next((step for step in _TICK_STEPS if (last - first) / step <= most), _TICK_STEPS[-1])
    clock = " %H:%M:%S" if step < 60 else " %H:%M" if step < DAY_SECONDS else " %Y" if step > 28 * DAY_SECONDS else ""
    moments = (datetime.fromtimestamp(n * step, UTC) for n in range(int(-(-first // step)), int(last // step) + 1))
    return [(moment.timestamp(), f"{moment.day} {moment:%b{clock}}") for moment in moments]
