"""A chart as a PNG or SVG file."""

from __future__ import annotations

import html
import re
from pathlib import Path

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QIODevice, QRectF
from PySide6.QtGui import QImage, QImageWriter, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator

from edgeplanner.domain.errors import InputError
from edgeplanner.files.atomic import atomic_write

FORMATS = ("png", "svg")
PNG_SCALE = 2


def write_picture(view: pg.GraphicsView, path: Path, title: str) -> None:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError("A plot is written as PNG or SVG. End the name with .png or .svg.", str(path))
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if kind == "png":
        image = QImage(view.size() * PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(PNG_SCALE)
        _paint(view, image)
        QImageWriter(buffer, b"png").write(image)
    else:
        generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        generator.setOutputDevice(buffer)
        generator.setSize(view.size())
        generator.setViewBox(view.rect())
        generator.setResolution(view.logicalDpiX())
        generator.setTitle(title)
        generator.setDescription("Made by edgeplanner")
        _paint(view, generator)
    content = bytes(buffer.data().data())
    with atomic_write(path) as file:
        file.write(content if kind == "png" else _with_css_fonts(content, view.fontInfo().family()))


def _with_css_fonts(svg: bytes, family: str) -> bytes:
    """Qt writes its own alias, such as "Sans Serif", which a browser does not know and draws as serif."""
    families = f"'{html.escape(family)}', sans-serif"
    return re.sub(rb'font-family="[^"]*"', lambda _: f'font-family="{families}"'.encode(), svg)


def _paint(view: pg.GraphicsView, device: QPaintDevice) -> None:
    scene, area = view.scene(), QRectF(view.rect())
    scene.prepareForPaint()
    for item in scene.items():
        if hasattr(item, "setExportMode"):
            item.setExportMode(True, {"antialias": True})  # markers as shapes, not as cached pixels
    with QPainter(device) as painter:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        painter.fillRect(area, view.backgroundBrush())
        scene.render(painter, area, area)
