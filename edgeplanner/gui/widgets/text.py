"""Words and numbers for the screen. Qt reads markup in labels and tooltips, so users' text goes through here."""

from __future__ import annotations

import html

from PySide6.QtCore import QEvent, QLocale, QSize, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QToolTip, QWidget

from edgeplanner.domain.numbers import NO_VALUE, format_number, format_percent
from edgeplanner.domain.units import parse_amount

__all__ = [
    "NO_VALUE", "ElidedLabel", "decimal_mark", "format_number", "format_percent", "menu_text",
    "parse_typed_number", "plain_label", "plain_tooltip", "set_role", "shortened",
]  # fmt: skip

_NAME_LENGTH = 40


def decimal_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."


def parse_typed_number(text: str) -> float:
    """A number from a box or a cell, such as 250k, 1.2M, or 1,250 as the user's locale means it."""
    return parse_amount(text, decimal_mark())


def plain_label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    label.setWordWrap(wrap)
    label.setProperty("role", role)
    return label


class ElidedLabel(QLabel):
    """One line of plain text that gives way in a layout, and shows the rest as a tooltip."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setProperty("role", role)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance(self._line()) + 2, self.fontMetrics().height())

    def _line(self) -> str:
        return " ".join(self.text().splitlines())

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self.fontMetrics().elidedText(self._line(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(self.foregroundRole()))
            painter.drawText(self.rect(), self.alignment(), shown)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and not self.toolTip() and self.sizeHint().width() > self.width():
            QToolTip.showText(event.globalPos(), plain_tooltip(self.text()), self)
            return True
        return super().event(event)


def set_role(widget: QWidget, role: str) -> None:
    """Give a widget one of the style sheet's looks, such as "muted" or "primary"."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


def plain_tooltip(text: str) -> str:
    return f'<p style="white-space: pre-wrap">{html.escape(text)}</p>' if text else ""


def shortened(name: str) -> str:
    """A user's name for something, where it has to share a line."""
    return name if len(name) <= _NAME_LENGTH else f"{name[: _NAME_LENGTH - 1]}…"


def menu_text(text: str) -> str:
    """Text for a menu item, a tab or a button, where one ampersand would mark a shortcut key."""
    return " ".join(text.replace("&", "&&").split())
