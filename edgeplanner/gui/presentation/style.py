"""Sizes for a room. They are set for 1366×768 and grow with the screen, so that a 4K wall shows the same picture."""

from __future__ import annotations

import re

from PySide6.QtCore import QSize

_DESIGN_SIZE = QSize(1366, 768)
_STYLE = """
QLabel { font-size: 16px; }
QLabel#title { font-size: 30px; font-weight: 600; }
QLabel#story { font-size: 17px; }
QLabel#figure { font-size: 42px; font-weight: 600; }
QLabel#caption, QLabel#verdict { font-size: 14px; }
QLabel#setting { font-size: 22px; font-weight: 600; }
QFrame#card { border-radius: 9px; }
QPushButton { font-size: 13px; padding: 3px 8px; border-radius: 5px; }
QSlider { min-height: 26px; }
QSlider::groove:horizontal { height: 8px; border-radius: 3px; }
QSlider::sub-page:horizontal { border-radius: 3px; }
QSlider::handle:horizontal { width: 18px; margin: -8px 0; border-width: 3px; border-radius: 11px; }
"""


def scale_for(size: QSize) -> float:
    """In twentieths, so that a few pixels more or less do not restyle everything."""
    exact = min(size.width() / _DESIGN_SIZE.width(), size.height() / _DESIGN_SIZE.height())
    return max(int(exact * 20 + 0.1) / 20, 0.5)


def style_sheet(scale: float) -> str:
    return re.sub(r"(\d+)px", lambda match: f"{round(int(match[1]) * scale)}px", _STYLE)
