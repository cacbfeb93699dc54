"""A sweep's curves: worst-case cost, payment and, where it was measured, mean actual cost."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QPen
from PySide6.QtWidgets import QWidget

from edgeplanner.analysis.sweep_results import Curve, Saturation, Sweep, SweepRow
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.quantities import Quantity
from edgeplanner.domain.units import Units, with_unit
from edgeplanner.domain.wording import counted
from edgeplanner.gui.plots.axes import Pane, padded
from edgeplanner.gui.plots.chart import Chart
from edgeplanner.gui.plots.colours import method_colour, ordered_colours
from edgeplanner.gui.plots.legend import LegendEntry
from edgeplanner.gui.widgets.text import format_number, format_percent
from edgeplanner.gui.widgets.theme import current_theme

_MEASURES = {"mean": "Mean actual cost", "cost": "Worst-case cost", "payment": "Spent"}
_SYMBOLS = ("o", "s", "t1", "d", "t", "p", "h")
_DASHES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine)
_NO_PLAN = {"infeasible": ("x", "Infeasible"), "no_plan": ("+", "No plan in time"), "invalid": ("crosshair", "Invalid")}
_REACH_PIXELS = 12
_MARK_SIZE = 7
# Past this many points on a curve, markers would hide the line.
_MOST_MARKS = 60
# Points with no plan have a strip above the curves, with a lane for each curve.
_STRIP_LANES = 4
_LANE_SHARE = 0.11
_STRIP_ALPHA = 28
_GAPS_IN_VIEW = 3


class Mark(NamedTuple):
    pane: Pane
    x: float
    y: float
    row: SweepRow

    @property
    def position(self) -> QPointF:
        return self.pane.vb.mapViewToScene(QPointF(self.x, self.y))


class _Look(NamedTuple):
    colour: QColor
    line: QPen
    symbol: str


class SweepPlot(Chart):
    """A point with no plan is a cross in a strip above the curves. A hollow point breaks a limit."""

    row_clicked = Signal(object)  # a SweepRow, or None for a click beside the points

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__("sweep", parent)
        self.sweep: Sweep | None = None
        self.selected: SweepRow | None = None
        self.marks: list[Mark] = []
        self.redraw()

    def show_sweep(self, sweep: Sweep | None) -> None:
        self.sweep = sweep
        self.redraw()

    def select(self, row: SweepRow | None) -> None:
        if row is not self.selected:
            self.selected = row
            self.redraw()

    def describe_at(self, position: QPointF) -> str:
        row = self._row_at(position)
        if row is None or self.sweep is None:
            return ""
        lines = [f"{METHODS[row.method].label} at {self.sweep.definition.describe(row.point)}"]
        if row.plan is None:
            return "\n".join([*lines, _NO_PLAN[row.status][1], *row.reasons])
        values = {self._title(measure): getattr(row, measure) for measure in _MEASURES}
        lines += [f"{title}: {format_number(value)}" for title, value in values.items() if value is not None]
        lines += [f"{len(row.plan.levels):,} hardened, gap {format_percent(row.gap)}"]
        lines += [f"Breaks {counted(row.limits_broken, 'limit')} in the worst case"] if row.limits_broken else []
        lines += [f"Breaks a limit in {format_percent(row.breach_share)} of scenarios"] if row.breach_share else []
        return "\n".join([*lines, "Click to show this plan on the map and in the headline."])

    def _title(self, measure: str) -> str:
        return with_unit(_MEASURES[measure], self.units.currency if measure == "payment" else self.units.cost_label)

    def _clicked(self, position: QPointF) -> None:
        self.row_clicked.emit(self._row_at(position))

    def _is_clickable(self, position: QPointF) -> bool:
        return self._row_at(position) is not None

    def _row_at(self, position: QPointF) -> SweepRow | None:
        pane = self._pane_at(position)
        if pane is None:
            return None
        point, (pixel_x, pixel_y) = pane.vb.mapSceneToView(position), pane.vb.viewPixelSize()
        x, y = point.x(), point.y()
        near = (
            (math.hypot((mark.x - x) / pixel_x, (mark.y - y) / pixel_y), index)
            for index, mark in enumerate(self.marks)
            if mark.pane is pane
        )
        distance, index = min(near, default=(math.inf, 0))
        return self.marks[index].row if distance <= _REACH_PIXELS else None

    def _twin(self) -> SweepPlot:
        twin = SweepPlot()
        twin.sweep = self.sweep
        return twin

    def _draw(self) -> list[LegendEntry]:
        self.marks = []
        if self.sweep is None or not self.sweep.rows:
            return []
        curves = self.sweep.curves()
        looks = self._looks(self.sweep, curves)
        shown = self._shown([curve.label for curve in curves])
        for measure in _MEASURES:
            if measure != "mean" or self.sweep.definition.stress:
                self._draw_measure(self.sweep, measure, [curves[i] for i in shown], [looks[i] for i in shown])
        for mark in self.marks:
            if mark.row is self.selected:
                ring = self._pen(current_theme().text, 2)
                mark.pane.add(pg.ScatterPlotItem([mark.x], [mark.y], size=_MARK_SIZE + 9, pen=ring, brush=None))
        entries = [
            LegendEntry(curve.label, look.line, look.symbol, fill=pg.mkBrush(look.colour), key=curve.label)
            for curve, look in zip(curves, looks, strict=True)
        ]
        return entries + self._key(self.sweep, curves)

    def _draw_measure(self, sweep: Sweep, measure: str, curves: Sequence[Curve], looks: Sequence[_Look]) -> None:
        pane, axis = self._add_pane(), sweep.definition.axes[0]
        (left, right), (low, high) = padded(axis.values[0], axis.values[-1]), _value_range(sweep, measure, curves)
        gapped = [curve for curve in curves if any(row.plan is None for row in curve.rows)]
        lane_height = _LANE_SHARE * (high - low)
        top = high + lane_height * min(len(gapped), _STRIP_LANES)
        if gapped:
            tint = QColor(current_theme().bad)
            tint.setAlpha(_STRIP_ALPHA)
            pane.add(pg.BarGraphItem(x0=[left], x1=[right], y0=high, y1=top, pen=pg.mkPen(None), brush=tint))
        for curve, look in zip(curves, looks, strict=True):
            lane = gapped.index(curve) % _STRIP_LANES if curve in gapped else 0
            self._draw_curve(pane, measure, curve, look, high + (lane + 0.5) * lane_height)
            if measure == "cost" and (point := _saturation(sweep, curve)):
                self._draw_saturation(pane, point, look.colour, low)
        pane.set_titles(_axis_title(axis.quantity, self.units), self._title(measure))
        pane.x_axis.whole, pane.y_axis.ceiling = axis.quantity.whole, high
        pane.show_range((left, right), (low, top))

    def _draw_saturation(self, pane: Pane, point: Saturation, colour: QColor, floor: float) -> None:
        pane.draw_line([point.budget] * 2, [floor, point.cost], self._pen(colour, 1, Qt.PenStyle.DashLine))
        outline = self._pen(current_theme().text, 1)
        pane.add(pg.ScatterPlotItem([point.budget], [point.cost], symbol="star", size=17, pen=outline, brush=colour))

    def _draw_curve(self, pane: Pane, measure: str, curve: Curve, look: _Look, no_plan_height: float) -> None:
        if not curve.rows:
            return
        x = [row.point[0] for row in curve.rows]
        y = [math.nan if (value := getattr(row, measure)) is None else value for row in curve.rows]
        if not all(map(math.isnan, y)):
            pane.draw_line(x, y, look.line, connect="finite")
        outline, solid, hollow = (
            self._pen(look.colour, 1.4),
            pg.mkBrush(look.colour),
            pg.mkBrush(current_theme().surface),
        )
        spots = []
        for row, across, up in zip(curve.rows, x, y, strict=True):
            mark = Mark(pane, across, no_plan_height if math.isnan(up) else up, row)
            self.marks.append(mark)
            breaks = row.breach_share if measure == "mean" else row.limits_broken
            if row.plan is None:
                spots.append({"pos": (mark.x, mark.y), "symbol": _NO_PLAN[row.status][0], "size": 9, "brush": solid})
            elif breaks or len(x) <= _MOST_MARKS:
                spots.append({"pos": (mark.x, mark.y), "symbol": look.symbol, "brush": hollow if breaks else solid})
        pane.add(pg.ScatterPlotItem(spots, size=_MARK_SIZE, pen=outline, antialias=True))

    def _looks(self, sweep: Sweep, curves: Sequence[Curve]) -> list[_Look]:
        """Colour tells the schemes apart where there are several, and otherwise the values of the second setting."""
        methods, theme = sweep.definition.methods, current_theme()
        per_method = len(curves) // len(methods)
        ordered, looks = ordered_colours(per_method, theme), []
        for index, curve in enumerate(curves):
            scheme, rank = divmod(index, per_method)
            if len(methods) > 1 or per_method == 1:
                colour, dash, symbol = theme.series[method_colour(curve.method)], _DASHES[rank % len(_DASHES)], scheme
            else:
                colour, dash, symbol = ordered[rank], _DASHES[0], rank
            looks.append(_Look(QColor(colour), self._pen(colour, 1.8, dash), _SYMBOLS[symbol % len(_SYMBOLS)]))
        return looks

    def _key(self, sweep: Sweep, curves: Sequence[Curve]) -> list[LegendEntry]:
        """What the special marks mean, for those that are there."""
        ink = current_theme().muted
        pen, brush, statuses = self._pen(ink, 1.4), pg.mkBrush(ink), {row.status for row in sweep.rows}
        entries = [
            LegendEntry(text, None, symbol, pen, brush)
            for status, (symbol, text) in _NO_PLAN.items()
            if status in statuses
        ]
        if any(row.limits_broken or row.breach_share for row in sweep.rows):
            entries.append(LegendEntry("Hollow: breaks a limit", None, "o", pen))
        if any(_saturation(sweep, curve) for curve in curves):
            entries.append(LegendEntry("More money saves less than the gap", None, "star", pen, brush))
        return entries


def _axis_title(quantity: Quantity, units: Units) -> str:
    return with_unit(f"{quantity.label} {quantity.symbol}".strip(), units.of(quantity.name))


def _value_range(sweep: Sweep, measure: str, curves: Sequence[Curve]) -> tuple[float, float]:
    values = [value for curve in curves for row in curve.rows if (value := getattr(row, measure)) is not None]
    if measure == "cost":
        values += [point.cost for curve in curves if (point := _saturation(sweep, curve))]
    low, high = 0 if measure == "payment" else min(values, default=0), max(values, default=0) or 1
    # Wide enough that differences within the solver's gap do not look like a trend.
    lacking = max(0, _GAPS_IN_VIEW * sweep.definition.gap * high - (high - low))
    return padded(max(0, low - lacking / 2), high + lacking / 2, 0.08, 0.08)


def _saturation(sweep: Sweep, curve: Curve) -> Saturation | None:
    """A curve's saturation point, if it lies within the budgets that were tried."""
    budgets = sweep.definition.axes[0].values
    return curve.saturation if curve.saturation and budgets[0] <= curve.saturation.budget <= budgets[-1] else None
