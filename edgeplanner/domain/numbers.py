"""Numbers as people read them, the same in the window, on the terminal and in reports."""

from __future__ import annotations

import math

NO_VALUE = "–"
_LARGE_UNITS = ((1e6, "M"), (1e9, "bn"), (1e12, "tn"))


def format_number(value: float | None, digits: int = 4) -> str:
    """About so many significant digits, but every digit before the decimal point."""
    if value is None or math.isnan(value):
        return NO_VALUE
    size = abs(value)
    if size == 0:
        return "0"
    if not 1e-4 <= size < 1e15:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(size)))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def format_brief(value: float | None, digits: int = 4) -> str:
    """For a headline, which has no room for a long row of digits."""
    for size, unit in _LARGE_UNITS:
        if value is not None and size <= abs(value) < 1000 * size:
            return f"{format_number(value / size, digits)}{unit}"
    return format_number(value, digits)


def format_percent(share: float | None) -> str:
    if share is None or math.isnan(share):
        return NO_VALUE
    if 0 < abs(share) < 0.00005:
        return "<0.01%" if share > 0 else ">-0.01%"
    decimals = 0 if share == 0 else 2 if abs(share) < 0.01 else 1
    return f"{100 * share:,.{decimals}f}".removesuffix(".0") + "%"
