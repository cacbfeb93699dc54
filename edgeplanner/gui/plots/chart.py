"""What every chart shares: panes under one legend, the theme, tooltips and export."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any, Self

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QFont,
    QFontMetricsF,
    QHelpEvent,
    QMouseEvent,
    QPainter,
    QPen,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from edgeplanner.domain.units import Units
from edgeplanner.gui.plots.axes import Pane
from edgeplanner.gui.plots.export import FORMATS, PNG_SCALE, write_picture
from edgeplanner.gui.plots.legend import Legend, LegendEntry
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.parts import attempt
from edgeplanner.gui.widgets.text import plain_tooltip
from edgeplanner.gui.widgets.theme import current_theme, theme_events
from edgeplanner.maps.caveat import sample_caveat

EXPORT_SIZE = QSize(1100, 400)

_MARGIN = 6
_FONT_SHARE = 0.92
_FADE_ALPHA = 130


class Chart(pg.GraphicsView):
    """A subclass keeps its own data, and gives `_draw`, `_twin` and `describe_at`."""

    def __init__(self, name: str, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.name = name
        self.caption = ""  # what the chart was made from; heads an exported picture, which has no panel around it
        self.message = ""
        self.units = Units()
        self.text_scale = 1.0
        self.faded = False
        self._theme = current_theme()
        self._export_ratio: float | None = None
        self.hidden_series: set[Hashable] = set()
        self.panes: list[Pane] = []
        self._spare_panes: list[Pane] = []
        self._heading, self.legend = Legend(), Legend()
        self.addItem(self._heading)
        self.addItem(self.legend)
        self.setAccessibleName(name)
        self.setMinimumSize(200, 90)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for kind in FORMATS:
            action = QAction(f"Export plot as {kind.upper()}…", self)
            action.triggered.connect(self._export_triggered)
            action.setData(kind)
            self.addAction(action)
        theme_events.changed.connect(self._follow_theme)

    @property
    def text_font(self) -> QFont:
        font = QFont(self.font())
        font.setPixelSize(round(self.fontInfo().pixelSize() * _FONT_SHARE * self.text_scale))
        return font

    def set_text_scale(self, factor: float) -> None:
        if factor != self.text_scale:
            self.text_scale = factor
            self.redraw()

    def set_units(self, units: Units) -> None:
        if units != self.units:
            self.units = units
            self.redraw()

    def set_faded(self, faded: bool) -> None:
        """Fade a chart whose data is out of date."""
        self.faded = faded
        self.viewport().update()

    def _follow_theme(self) -> None:
        """A chart that is out of sight waits until it is shown, so that a new theme does not stall the window."""
        if self.isVisible() and self._theme is not current_theme():
            self.redraw()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_theme()

    def redraw(self) -> None:
        theme, font = current_theme(), self.text_font
        self._theme = theme
        self.setBackground(theme.surface)
        for pane in self.panes:
            pane.clear()
            pane.hide()
        self._spare_panes[:0], self.panes = self.panes, []
        entries = self._draw()
        exporting = self._export_ratio is not None
        self.legend.entries = [entry for entry in entries if not (exporting and entry.key in self.hidden_series)]
        self.legend.dimmed = self.hidden_series
        for legend in (self._heading, self.legend):
            legend.set_style(font, theme.text)
        for action in self.actions():
            action.setEnabled(bool(self.panes))
        self._arrange()
        self.viewport().update()

    def export(self, path: Path, size: QSize | None = None) -> None:
        """Write a .png or .svg file at a size fit for a document, whatever the size on screen."""
        twin = self._twin()
        try:
            lines = [*self.caption.splitlines(), *twin.caption.splitlines()]
            caveat = self._caveat()
            lines += [caveat] if caveat not in self.caption else []
            twin.units = self.units
            twin._heading.entries = [LegendEntry(line) for line in lines]
            twin.hidden_series = set(self.hidden_series)
            twin._export_ratio = PNG_SCALE if Path(path).suffix.lower() == ".png" else 1
            twin.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
            twin.resize(size or twin._export_size())
            twin.show()
            twin.redraw()
            write_picture(twin, Path(path), self.caption or self.name)
        finally:
            twin.hide()
            twin.deleteLater()

    def _caveat(self) -> str:
        """From the nearest panel or window with a workspace, so that no page can export a sample's plot without it."""
        owner: Any = self
        while owner is not None and not hasattr(owner, "workspace"):
            owner = owner.parent()
        return "" if owner is None else sample_caveat(owner.workspace.case)

    def ask_export(self, kind: str) -> None:
        name_filter = f"{kind.upper()} files (*.{kind})"
        if path := dialogs.ask_save_path(self, "Export plot", f"{self.name}.{kind}", name_filter):
            attempt(self, "The plot was not exported", self.export, path)

    def describe_at(self, position: QPointF) -> str:
        """The tooltip for a place in the widget."""
        raise NotImplementedError

    def _draw(self) -> Sequence[LegendEntry]:
        """Fill panes from `_add_pane`, and return the legend. With no pane, the chart shows its message."""
        raise NotImplementedError

    def _clicked(self, position: QPointF) -> None:
        """A click outside the legend."""

    def _is_clickable(self, position: QPointF) -> bool:
        return False

    def _shown(self, keys: Sequence[Hashable]) -> list[int]:
        """The positions of the series that are not hidden. If that would be none, all come back."""
        if self.hidden_series.issuperset(keys):
            self.hidden_series.clear()
        return [index for index, key in enumerate(keys) if key not in self.hidden_series]

    def _twin(self) -> Self:
        """A new chart with the same data, to export. Any caption that it has follows this chart's."""
        raise NotImplementedError

    def _export_size(self) -> QSize:
        return EXPORT_SIZE

    def _pen(self, colour: QColor | str, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
        # pyqtgraph's pens count the device's own pixels, so they would be hairlines on a dense screen.
        ratio = self._export_ratio or self.devicePixelRatioF()
        return pg.mkPen(colour, width=width * self.text_scale * ratio, style=style)

    def _add_pane(self) -> Pane:
        # Panes are kept for the next drawing, since making one takes longer than filling it.
        if not self._spare_panes:
            self._spare_panes.append(Pane())
            self.addItem(self._spare_panes[0])
        pane = self._spare_panes.pop(0)
        for axis in (pane.x_axis, pane.y_axis):
            axis.set_style(self.text_font, current_theme())
        pane.show()
        self.panes.append(pane)
        return pane

    def _pane_at(self, position: QPointF) -> Pane | None:
        return next((pane for pane in self.panes if pane.vb.sceneBoundingRect().contains(position)), None)

    def _export_triggered(self) -> None:
        if isinstance(action := self.sender(), QAction):
            self.ask_export(action.data())

    def _arrange(self) -> None:
        line = QFontMetricsF(self.text_font).height()
        area = QRectF(self.rect()).adjusted(_MARGIN, 3, -_MARGIN, -_MARGIN)
        for legend in (self._heading, self.legend):
            legend.setPos(area.topLeft())
            area.setTop(area.top() + legend.arrange(area.width(), max(0.27 * area.height(), line)))
        if not self.panes:
            return
        area.setTop(area.top() + line / 2)
        count = len(self.panes)
        stacked = area.height() / count > 0.3 * area.width() and area.width() / count < area.height()
        width, height = area.width() / (1 if stacked else count), area.height() / (count if stacked else 1)
        for index, pane in enumerate(self.panes):
            left, top = (0, index * height) if stacked else (index * width, 0)
            gap = 0.6 * line * (stacked and index < count - 1)
            pane.x_axis.fit(width - 3 * line, height)
            pane.y_axis.fit(height, width)
            pane.setGeometry(QRectF(area.left() + left, area.top() + top, width - line, height - gap))
            pane.grid.activate()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if (key := self.legend.key_at(event.position())) is None:
            self._clicked(event.position())
        else:
            self.hidden_series ^= {key}
            self.redraw()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        over = self.legend.key_at(event.position()) is not None or self._is_clickable(event.position())
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if over else Qt.CursorShape.ArrowCursor)

    def close(self) -> bool:
        # pyqtgraph's would take the chart apart, viewport and all.
        return QWidget.close(self)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event is not None:  # pyqtgraph calls this with None while it is being made
            self._arrange()

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        if not self.panes:
            painter.setPen(QColor(current_theme().muted))
            font = self.text_font
            font.setPixelSize(round(font.pixelSize() / _FONT_SHARE))
            painter.setFont(font)
            area = QRectF(self.rect()).adjusted(24, 0, -24, 0)
            painter.drawText(area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.message)
        elif self.faded:
            veil = QColor(current_theme().surface)
            veil.setAlpha(_FADE_ALPHA)
            painter.fillRect(rect, veil)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            position = QPointF(event.pos())
            text = self.describe_at(position) if self.legend.key_at(position) is None else "Click to hide or show this."
            QToolTip.showText(event.globalPos(), plain_tooltip(text), self)
            return True
        return bool(super().viewportEvent(event))
