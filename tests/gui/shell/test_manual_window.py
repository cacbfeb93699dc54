from PySide6.QtCore import Qt, QUrl

from edgeplanner.gui.shell.manual import ManualWindow
from tests.gui.driving import catch_up, shown


def test_the_manual_is_searched_and_its_links_are_followed(qtbot):
    manual = shown(qtbot, ManualWindow(), 900, 400)
    manual.show_page("window.md")
    assert manual.reader.toPlainText().startswith("The window")
    manual.reader.anchorClicked.emit(QUrl("sweeps.md#presets"))
    catch_up()
    top = manual.reader.cursorForPosition(manual.reader.viewport().rect().topLeft())
    assert (manual.page, manual.reader.verticalScrollBar().value() > 0) == ("sweeps.md", True)
    assert "Presets" in (top.block().text(), top.block().next().text())

    qtbot.keyClicks(manual.search, "notional")
    listed = [row for row in range(manual.contents.count()) if not manual.contents.isRowHidden(row)]
    assert 1 < len(listed) < manual.contents.count()
    pages = set()
    for _ in range(30):
        assert manual.reader.textCursor().selectedText().casefold() == "notional"
        pages.add(manual.page)
        qtbot.keyClick(manual.search, Qt.Key.Key_Return)
    assert {"window.md", "glossary.md"} <= pages
