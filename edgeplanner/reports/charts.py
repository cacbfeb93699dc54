"""A report's charts as shapes for the page's SVG, which prints sharply and needs no script."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.domain.numbers import format_brief
from edgeplanner.replay.results import ApHistory

SERIES_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6f5bb5")

_HALF_PAGE, _WHOLE_PAGE = (370, 110), (820, 105)
_INK, _RED = "#1c2733", "#bf2e2a"
_MOST_POINTS = 400
_DATES = 5
_BINS = 70
_CURVE_POINTS = 200


class Tick(NamedTuple):
    position: float
    text: str


class Line(NamedTuple):
    label: str
    colour: str
    points: str  # as SVG writes them
    style: str  # a class of the style sheet


class Chart(NamedTuple):
    title: str
    x_title: str
    size: tuple[int, int]
    lines: list[Line]
    x_ticks: list[Tick]
    y_ticks: list[Tick]


class _Frame(NamedTuple):
    """Maps values from `low` to `high` across, and from 0 to `top` upwards, onto a chart."""

    size: tuple[int, int]
    low: float
    high: float
    top: float

    def across(self, x: float) -> float:
        return round(self.size[0] * (x - self.low) / (self.high - self.low), 1)

    def down(self, y: float) -> float:
        return round(self.size[1] * (1 - y / self.top), 1)

    def points(self, xs: Sequence[float] | Floats, ys: Sequence[float] | Floats) -> str:
        return " ".join(f"{self.across(x)},{self.down(y)}" for x, y in zip(xs, ys, strict=True))

    def y_ticks(self, suffix: str) -> list[Tick]:
        return [Tick(self.down(value), f"{value:g}{suffix}") for value in _round_values(0, self.top, 3)]


def distribution_charts(samples: Mapping[str, Floats], x_title: str) -> tuple[Chart, Chart]:
    """A histogram and a cumulative curve of each scheme's costs, over the same range."""
    every = np.concatenate(list(samples.values()))
    margin = max(0.04 * float(np.ptp(every)), 1e-3 * every.max()) or 1.0
    low, high = float(every.min() - margin), float(every.max() + margin)
    edges = np.linspace(low, high, _BINS + 1)
    shares = [100 * np.histogram(costs, edges)[0] / len(costs) for costs in samples.values()]
    quantiles = np.linspace(0, 1, _CURVE_POINTS)

    def chart(title: str, style: str, curves: list[tuple[Floats, Floats]], top: float) -> Chart:
        frame = _Frame(_HALF_PAGE, low, high, top)
        drawn = zip(samples, SERIES_COLOURS, curves, strict=False)
        lines = [Line(label, colour, frame.points(*curve), style) for label, colour, curve in drawn]
        x_ticks = [Tick(frame.across(value), format_brief(value, 6)) for value in _round_values(low, high)]
        return Chart(title, x_title, frame.size, lines, x_ticks, frame.y_ticks("%"))

    steps = [_steps(edges, heights) for heights in shares]
    curves = [(np.r_[low, np.quantile(c, quantiles), high], 100 * np.r_[0, quantiles, 1]) for c in samples.values()]
    return (
        chart("Share of scenarios at each cost", "filled", steps, 1.08 * float(np.max(shares))),
        chart("Share of scenarios at or below each cost", "bold", curves, 100),
    )


def delay_chart(ap: ApHistory, name: str) -> Chart:
    """An AP's replayed delay. Of a long history, each point is the highest of its stretch, so no spike is lost."""
    starts = np.unique(np.linspace(0, len(ap.seconds), _MOST_POINTS, endpoint=False).astype(np.int64))
    seconds = ap.seconds[starts]
    bought, unhardened = (np.maximum.reduceat(series, starts) for series in (ap.delay_ms, ap.unhardened_ms))
    highest = max(float(unhardened.max()), float(bought.max()), ap.promise_ms)
    # A limit far above everything else would flatten the lines.
    levels = [("Promise", _INK, ap.promise_ms), *[("Limit", _RED, ap.limit_ms)] * (ap.limit_ms <= 2 * highest)]
    top = 1.05 * max(highest, *(level for *_, level in levels)) or 1.0
    frame = _Frame(_WHOLE_PAGE, float(seconds[0]), max(float(seconds[-1]), seconds[0] + 1.0), top)
    lines = [
        Line("With the plan", SERIES_COLOURS[0], frame.points(seconds, bought), "thin"),
        Line("With nothing bought", SERIES_COLOURS[4], frame.points(seconds, unhardened), "thin"),
        *(Line(label, ink, frame.points((frame.low, frame.high), (y, y)), "dashed") for label, ink, y in levels),
    ]
    pattern = "%d %b %Y" if frame.high - frame.low > _DATES * 86_400 else "%d %b %H:%M"
    moments = np.linspace(frame.low, frame.high, _DATES + 2)[1:-1]
    x_ticks = [Tick(frame.across(at), datetime.fromtimestamp(at, UTC).strftime(pattern).lstrip("0")) for at in moments]
    return Chart(f"Delay at {name} (ms)", "", frame.size, lines, x_ticks, frame.y_ticks(""))


def _steps(edges: Floats, heights: Floats) -> tuple[Floats, Floats]:
    first, last = np.flatnonzero(heights)[[0, -1]]
    return np.repeat(edges[first : last + 2], 2), np.r_[0, np.repeat(heights[first : last + 1], 2), 0]


def _round_values(low: float, high: float, count: int = 5) -> list[float]:
    rough = (high - low) / count
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(unit * factor for factor in (1, 2, 2.5, 5, 10) if unit * factor >= rough)
    return [step * index for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
