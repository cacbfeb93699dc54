"""Pages as PDF and PNG, through the web engine, with no window. They wait, so the window runs them in a child."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory

import shiboken6
from PySide6.QtCore import (
    QBuffer,
    QByteArray,
    QCoreApplication,
    QEventLoop,
    QMarginsF,
    QRect,
    QSize,
    QTimer,
    QUrl,
)
from PySide6.QtGui import QImageWriter, QPageLayout, QPageSize
from PySide6.QtPdf import QPdfDocument, QPdfDocumentRenderOptions
from PySide6.QtWebEngineCore import QWebEnginePage

from edgeplanner.domain.errors import InputError
from edgeplanner.gui.app import ensure_application
from edgeplanner.maps.scene import State
from edgeplanner.reports.contents import Report, Tell, complete_report
from edgeplanner.reports.page import picture_page, plan_state, report_page

_TIMEOUT_MS = 180_000
_PICTURE_WIDTH = 3200
_SLIDE_SIZE = (1280, 720)
_REPORT_MARGINS = QMarginsF(14, 15, 14, 17)


def page_to_pdf(html: str, margins: QMarginsF) -> bytes:
    """The paper is A4 unless the page's style sets a size. The margins, in millimetres, override the page's."""
    if QCoreApplication.instance() is None:
        ensure_application()
    printed: list[bytes] = []
    loop, page = QEventLoop(), QWebEnginePage()
    layout = QPageLayout(
        QPageSize(QPageSize.PageSizeId.A4), QPageLayout.Orientation.Portrait, margins, QPageLayout.Unit.Millimeter
    )

    def keep(data: QByteArray) -> None:
        printed.append(bytes(data.data()))
        loop.quit()

    page.loadFinished.connect(lambda loaded: page.printToPdf(keep, layout) if loaded else loop.quit())
    page.renderProcessTerminated.connect(loop.quit)
    QTimer.singleShot(_TIMEOUT_MS, loop, loop.quit)
    with TemporaryDirectory() as folder:
        path = Path(folder) / "page.html"
        path.write_text(html, encoding="utf-8")
        page.load(QUrl.fromLocalFile(path))
        loop.exec()
        shiboken6.delete(page)
    if not any(printed):
        raise InputError("The web engine could not print the page. Export it as HTML, and print that from a browser.")
    return printed[0]


def map_to_png(state: State, width: int, height: int) -> bytes:
    """The map as it would look at that size, but sharper. Printing, unlike a screenshot, waits for the page."""
    ratio = max(_PICTURE_WIDTH / max(width, height), 1)
    pdf = page_to_pdf(picture_page(state, width, height, ratio), QMarginsF())
    source, target, document = QBuffer(), QBuffer(), QPdfDocument()
    source.setData(pdf)
    source.open(QBuffer.OpenModeFlag.ReadOnly)
    document.load(source)
    # The paper is rounded up to whole points, and that rim is left out.
    size, options = QSize(round(width * ratio), round(height * ratio)), QPdfDocumentRenderOptions()
    options.setScaledSize((document.pagePointSize(0) * ratio * 96 / 72).toSize())
    options.setScaledClipRect(QRect(0, 0, size.width(), size.height()))
    QImageWriter(target, b"png").write(document.render(0, size, options))
    document.close()
    return bytes(target.data().data())


def as_pdf(report: Report, tell: Tell) -> bytes:
    page = report_page(complete_report(report, tell), for_print=True)
    tell("Printing…")
    return page_to_pdf(page, _REPORT_MARGINS)


def as_png(report: Report, tell: Tell) -> bytes:
    tell("Drawing the map…")
    return map_to_png(plan_state(report), *_SLIDE_SIZE)


PRINTERS = {".pdf": as_pdf, ".png": as_png}
