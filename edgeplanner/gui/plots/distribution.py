"""The actual costs of several plans: a histogram, a cumulative curve and, if asked for, box plots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QPen
from PySide6.QtWidgets import QWidget

from edgeplanner.domain.arrays import Flags, Floats
from edgeplanner.domain.units import with_unit
from edgeplanner.domain.wording import counted
from edgeplanner.gui.plots.axes import Pane, padded
from edgeplanner.gui.plots.chart import Chart
from edgeplanner.gui.plots.legend import LegendEntry
from edgeplanner.gui.widgets.text import format_percent, shortened
from edgeplanner.gui.widgets.theme import current_theme

_BINS = (24, 90)
_CDF_POINTS = 400
_FILL_ALPHA = 70
# Schemes often cost nearly the same, and a dashed curve lets the one below it show.
_DASHES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DashDotLine, Qt.PenStyle.DotLine)


@dataclass(frozen=True, eq=False)
class Sample:
    """One plan's cost in each scenario. `colour` is a place in the theme's series; by default, the sample's own."""

    name: str
    costs: Floats
    breached: Flags | None = None
    colour: int | None = None

    @property
    def breach_share(self) -> float:
        return 0.0 if self.breached is None else float(np.mean(self.breached))


class DistributionPlot(Chart):
    """`compact` leaves out the cumulative curve; `boxes` adds box plots."""

    def __init__(self, parent: QWidget | None = None, *, compact: bool = False, boxes: bool = False) -> None:
        super().__init__("cost distribution", parent)
        self.samples: tuple[Sample, ...] = ()
        self._drawn: list[tuple[int, Sample]] = []
        self._compact, self._boxes = compact, boxes
        self.redraw()

    def show_samples(self, samples: Sequence[Sample]) -> None:
        filled = tuple(sample for sample in samples if len(sample.costs))
        # Progress reports come in bursts, and most of them bring no new costs.
        if not filled or len(filled) != len(self.samples) or not all(map(_same, filled, self.samples)):
            self.samples = filled
            self.redraw()

    def clear(self, message: str = "") -> None:
        self.message = message
        self.show_samples(())

    def describe_at(self, position: QPointF) -> str:
        pane = self._pane_at(position)
        if pane is None:
            return ""
        point = pane.vb.mapSceneToView(position)
        if self._boxes and pane is self.panes[-1]:
            _, sample = self._drawn[int(np.clip(round(point.y()), 0, len(self._drawn) - 1))]
            low, first, median, third, high = map(self.units.money, _five_numbers(sample.costs))
            mean = self.units.money(float(np.mean(sample.costs)))
            return (
                f"{sample.name}\nWhiskers, all scenarios: {low} to {high}\nBox, the middle half: {first} to {third}\n"
                f"Line, the median: {median}\nDiamond, the mean: {mean}"
            )
        shares = (f"{each.name}: {format_percent(float(np.mean(each.costs <= point.x())))}" for each in self.samples)
        return "\n".join([f"Scenarios that cost at most {self.units.cost(point.x())}", *shares])

    @property
    def _cost_title(self) -> str:
        return with_unit("Actual cost", self.units.cost_label)

    def _twin(self) -> DistributionPlot:
        twin = DistributionPlot(compact=self._compact, boxes=self._boxes)
        twin.samples = self.samples
        return twin

    def _draw(self) -> list[LegendEntry]:
        if not self.samples:
            return []
        self._drawn = [(index, self.samples[index]) for index in self._shown([sample.name for sample in self.samples])]
        pooled = np.concatenate([sample.costs for _, sample in self._drawn])
        span = padded(float(pooled.min()), float(pooled.max()))
        self._draw_histogram(self._add_pane(), span)
        if not self._compact:
            self._draw_cumulative(self._add_pane(), span)
        if self._boxes:
            self._draw_boxes(self._add_pane(), span)
        entries = [
            LegendEntry(self._label(sample), self._line(index), key=sample.name)
            for index, sample in enumerate(self.samples)
        ]
        if any(sample.breach_share for sample in self.samples):
            muted = current_theme().muted
            entries.append(LegendEntry("Solid: breaks a limit", None, "s", pg.mkPen(muted), pg.mkBrush(muted)))
        return entries

    def _label(self, sample: Sample) -> str:
        name = shortened(sample.name)
        mean = self.units.money(float(np.mean(sample.costs)))
        # Storms that cover every busy link are all alike to a plan that hardens none of them.
        constant = len(sample.costs) > 1 and np.allclose(sample.costs, sample.costs[0], rtol=1e-9)
        facts = [] if self._boxes else [f"{'always' if constant else 'mean'} {mean}"]
        facts += [f"{format_percent(sample.breach_share)} break a limit"] if sample.breach_share else []
        return f"{name}: {', '.join(facts)}" if facts else name

    def _colour(self, index: int, alpha: int = 255) -> QColor:
        series, chosen = current_theme().series, self.samples[index].colour
        colour = QColor(series[(index if chosen is None else chosen) % len(series)])
        colour.setAlpha(alpha)
        return colour

    def _line(self, index: int) -> QPen:
        return self._pen(self._colour(index), 2, _DASHES[index % len(_DASHES)])

    def _draw_histogram(self, pane: Pane, span: tuple[float, float]) -> None:
        edges = np.linspace(*span, self._bin_count(span) + 1)
        tallest = 0.0
        for index, sample in self._drawn:
            shares = 100 * np.histogram(sample.costs, edges)[0] / len(sample.costs)
            outline = self._pen(self._colour(index), 1.2)
            _draw_steps(pane, edges, shares, outline, QBrush(self._colour(index, _FILL_ALPHA)))
            if sample.breach_share:
                broken = 100 * np.histogram(sample.costs[sample.breached], edges)[0] / len(sample.costs)
                _draw_steps(pane, edges, broken, pg.mkPen(None), QBrush(self._colour(index, 225)))
            tallest = max(tallest, float(shares.max()))
        count = max(len(sample.costs) for sample in self.samples)
        pane.set_titles(f"{self._cost_title} in {counted(count, 'scenario')}", "Scenarios")
        pane.y_axis.suffix = "%"
        pane.show_range(span, (0, 1.06 * tallest))

    def _bin_count(self, span: tuple[float, float]) -> int:
        """Enough shared bins to show the shape of a typical sample, when the samples lie far apart too."""
        spread = float(np.median([np.ptp(sample.costs) for _, sample in self._drawn]))
        wanted = min(18.0, np.sqrt(max(len(sample.costs) for sample in self.samples)))
        return int(np.clip(wanted * (span[1] - span[0]) / spread, *_BINS)) if spread else _BINS[1]

    def _draw_cumulative(self, pane: Pane, span: tuple[float, float]) -> None:
        for index, sample in self._drawn:
            count = len(sample.costs)
            ranks = np.unique(np.linspace(0, count - 1, _CDF_POINTS).round().astype(int))
            costs, shares = np.sort(sample.costs)[ranks], 100 * (ranks + 1) / count
            if count <= _CDF_POINTS:  # few enough for the steps to show
                costs, shares = np.repeat(costs, 2)[1:], np.repeat(shares, 2)[:-1]
            pane.draw_line(np.r_[span[0], costs[0], costs, span[1]], np.r_[0, 0, shares, 100], self._line(index))
        pane.set_titles(self._cost_title, "At or below")
        pane.y_axis.suffix = "%"
        pane.show_range(span, (-3, 103))

    def _draw_boxes(self, pane: Pane, span: tuple[float, float]) -> None:
        for y, (index, sample) in enumerate(self._drawn):
            low, first, median, third, high = _five_numbers(sample.costs)
            pen = self._pen(self._colour(index), 1.4)
            strokes = [(low, 0, first, 0), (third, 0, high, 0), (median, -0.28, median, 0.28)]
            strokes += [(end, -0.14, end, 0.14) for end in (low, high)]
            ends = np.array(strokes).reshape(-1, 2)
            fill = self._colour(index, _FILL_ALPHA)
            pane.add(pg.BarGraphItem(x0=[first], x1=[third], y=[y], height=0.56, pen=pen, brush=fill))
            pane.draw_line(ends[:, 0], ends[:, 1] + y, pen, connect="pairs")
            mean = [float(np.mean(sample.costs))]
            pane.add(pg.ScatterPlotItem(mean, [y], symbol="d", size=7, pen=None, brush=current_theme().text))
        pane.set_titles(self._cost_title, "")
        pane.y_axis.set_names([sample.name for _, sample in self._drawn])
        pane.vb.invertY(True)
        pane.show_range(span, (-0.5, len(self._drawn) - 0.5))


def _same(first: Sample, second: Sample) -> bool:
    same_words = (first.name, first.colour, first.breach_share) == (second.name, second.colour, second.breach_share)
    return same_words and np.array_equal(first.costs, second.costs)


def _five_numbers(costs: Floats) -> list[float]:
    return [float(value) for value in np.quantile(costs, (0, 0.25, 0.5, 0.75, 1))]


def _draw_steps(pane: Pane, edges: Floats, heights: Floats, pen: QPen, brush: QBrush) -> None:
    filled = np.flatnonzero(heights)
    first, last = filled[0], filled[-1] + 1
    x, y = np.repeat(edges[first : last + 1], 2), np.r_[0, np.repeat(heights[first:last], 2), 0]
    pane.draw_line(x, y, pen, fillLevel=0, brush=brush)
