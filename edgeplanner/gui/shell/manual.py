"""The manual, read offline from the Markdown pages that come with the program."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDesktopServices,
    QImage,
    QKeySequence,
    QShortcut,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextTable,
)
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QTextBrowser, QWidget

from edgeplanner.gui.widgets.parts import column, row
from edgeplanner.gui.widgets.theme import current_theme, theme_events
from edgeplanner.resource_paths import resource_path

_FIRST_PAGES = ("tutorial.md", "window.md", "glossary.md", "map.md")
_LAST_PAGES = ("cli.md", "api.md", "model.md", "solver.md", "benchmarks.md", "architecture.md")
_SIZE = QSize(1000, 640)
_CONTENTS_WIDTH = 230
_PICTURE_WIDTH = 680
_PARAGRAPH_GAP, _HEADING_GAP, _CELL_PADDING = 7, 16, 4
_PAGE = Qt.ItemDataRole.UserRole


class ManualWindow(QWidget):
    """A search narrows the contents to the pages that hold the words, and Enter goes from one match to the next."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Manual – edgeplanner")
        folder = resource_path("manual")
        found = {path.name: path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.md"))}
        order = (*_FIRST_PAGES, *(name for name in found if name not in _LAST_PAGES), *_LAST_PAGES)
        self._pages = {name: found[name] for name in order if name in found}
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.contents, self.reader = QListWidget(), _Reader(folder)
        self.search.setAccessibleName("Search the manual")
        self.contents.setAccessibleName("Pages of the manual")
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        for name, text in self._pages.items():
            QListWidgetItem(text.partition("\n")[0].lstrip("# "), self.contents).setData(_PAGE, name)
        for part in (self.search, self.contents):
            part.setFixedWidth(_CONTENTS_WIDTH)
        self.setLayout(layout := row(column(self.search, self.contents), self.reader, spacing=10))
        layout.setContentsMargins(10, 10, 10, 10)
        self.resize(_SIZE.boundedTo(self.screen().availableSize()))
        if parent:
            self.move(parent.geometry().center() - self.rect().center())
        self.contents.currentRowChanged.connect(self._show_current)
        self.reader.anchorClicked.connect(self._follow)
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self._find_next)
        theme_events.changed.connect(self._show_current)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        QShortcut(QKeySequence.StandardKey.Cancel, self).activated.connect(self.close)

    @property
    def page(self) -> str:
        item = self.contents.currentItem()
        return item.data(_PAGE) if item else ""

    def show_page(self, name: str, anchor: str = "") -> None:
        self.show()
        self.raise_()
        self.activateWindow()
        if name in self._pages:
            self.search.clear()
            self.contents.setCurrentRow(list(self._pages).index(name))
            self.reader.go_to(anchor)

    def _show_current(self) -> None:
        self.reader.show_markdown(self._pages.get(self.page, ""))
        self.reader.find(self.search.text())

    def _follow(self, url: QUrl) -> None:
        if url.scheme() in ("http", "https"):
            QDesktopServices.openUrl(url)
        else:
            self.show_page(url.fileName() or self.page, url.fragment())

    def _matching_rows(self) -> list[int]:
        words = self.search.text().casefold()
        return [index for index, text in enumerate(self._pages.values()) if words in text.casefold()]

    def _narrow(self) -> None:
        rows = self._matching_rows()
        for index in range(self.contents.count()):
            self.contents.setRowHidden(index, index not in rows)
        if rows and self.contents.currentRow() not in rows:
            self.contents.setCurrentRow(rows[0])
        self.reader.moveCursor(QTextCursor.MoveOperation.Start)
        self.reader.find(self.search.text())

    def _find_next(self) -> None:
        if not self.reader.find(self.search.text()) and (rows := self._matching_rows()):
            self.contents.setCurrentRow(next((index for index in rows if index > self.contents.currentRow()), rows[0]))
            self._narrow()


class _Reader(QTextBrowser):
    def __init__(self, folder: Path) -> None:
        super().__init__(openLinks=False)
        self._folder = folder
        self.setAccessibleName("The page")
        self.document().setDocumentMargin(18)

    def show_markdown(self, text: str) -> None:
        self.setMarkdown(text)
        for block in self._blocks():
            cursor, look = QTextCursor(block), block.blockFormat()
            if look.hasProperty(QTextFormat.Property.BlockCodeLanguage):
                look.setNonBreakableLines(False)
                look.setBackground(self.palette().window())
            elif not cursor.currentTable():
                look.setTopMargin(_HEADING_GAP if look.headingLevel() else _PARAGRAPH_GAP)
                look.setBottomMargin(_PARAGRAPH_GAP)
            cursor.setBlockFormat(look)
        for table in self.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                frame = table.format()
                frame.setCellPadding(_CELL_PADDING)
                frame.setBorder(1)
                frame.setBorderCollapse(False)
                frame.setCellSpacing(0)
                frame.setBorderStyle(frame.BorderStyle.BorderStyle_Solid)
                frame.setTopMargin(_PARAGRAPH_GAP)
                frame.setBorderBrush(QColor(current_theme().border))
                table.setFormat(frame)

    def go_to(self, anchor: str) -> None:
        """Qt makes no anchors for Markdown's headings, so this looks for the heading that the link names."""
        headings = (block for block in self._blocks() if block.blockFormat().headingLevel())
        block = next((each for each in headings if _anchor_of(each.text()) == anchor), None)
        top = self.document().documentLayout().blockBoundingRect(block).top() if block else 0
        self.verticalScrollBar().setValue(round(top))

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return None
        picture, ratio = QImage(str(self._folder / QUrl(name).path())), self.devicePixelRatioF()
        if picture.width() > _PICTURE_WIDTH * ratio:
            picture = picture.scaledToWidth(round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(max(1.0, picture.width() / _PICTURE_WIDTH))
        return picture

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()


def _anchor_of(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.casefold()).replace(" ", "-")
