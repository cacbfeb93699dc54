"""The cost distribution as shapes for the page's SVG, which prints sharply and needs no script."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats
from edgeplanner.reports.numbers import format_number

WIDTH, HEIGHT = 370, 170
_BINS = 70
_CURVE_POINTS = 200


class Tick(NamedTuple):
    position: float
    text: str


class Chart(NamedTuple):
    title: str
    filled: bool
    lines: list[str]  # SVG points, one line for each sample
    x_ticks: list[Tick]
    y_ticks: list[Tick]


def distribution_charts(samples: Sequence[Floats]) -> tuple[Chart, Chart]:
    """A histogram and a cumulative curve, over the same range of costs."""
    low, high = min(float(costs.min()) for costs in samples), max(float(costs.max()) for costs in samples)
    margin = max(0.04 * (high - low), 1e-3 * high) or 1.0
    low, high = low - margin, high + margin
    edges = np.linspace(low, high, _BINS + 1)
    shares = [100 * np.histogram(costs, edges)[0] / len(costs) for costs in samples]
    quantiles = np.linspace(0, 1, _CURVE_POINTS)

    def chart(title: str, filled: bool, curves: list[tuple[Floats, Floats]], top: float) -> Chart:
        def across(x: float) -> float:
            return round(WIDTH * (x - low) / (high - low), 1)

        def down(y: float) -> float:
            return round(HEIGHT * (1 - y / top), 1)

        return Chart(
            title,
            filled,
            [" ".join(f"{across(x)},{down(y)}" for x, y in zip(*curve, strict=True)) for curve in curves],
            [Tick(across(value), format_number(value, 6)) for value in _round_values(low, high)],
            [Tick(down(value), f"{value:g}%") for value in _round_values(0, top)],
        )

    steps = [_steps(edges, heights) for heights in shares]
    curves = [(np.r_[low, np.quantile(costs, quantiles), high], 100 * np.r_[0, quantiles, 1]) for costs in samples]
    return (
        chart("Share of scenarios at each cost", True, steps, 1.08 * float(np.max(shares))),
        chart("Share of scenarios at or below each cost", False, curves, 100),
    )


def _steps(edges: Floats, heights: Floats) -> tuple[Floats, Floats]:
    first, last = np.flatnonzero(heights)[[0, -1]]
    return np.repeat(edges[first : last + 2], 2), np.r_[0, np.repeat(heights[first : last + 1], 2), 0]


def _round_values(low: float, high: float) -> list[float]:
    rough = (high - low) / 5
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(unit * factor for factor in (1, 2, 2.5, 5, 10) if unit * factor >= rough)
    return [step * index for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
