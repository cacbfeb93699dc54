"""Working the window's widgets as a user would."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMenu

# Allows for the first run ever, which compiles the solver's kernels.
SOLVE_TIMEOUT_MS = 120_000


def catch_up():
    """Run the few turns of the event loop that an edit takes to reach every panel, however busy the machine is."""
    for _ in range(12):
        QApplication.processEvents()


def wait_until_idle(qtbot, solver):
    qtbot.waitUntil(lambda: not solver.busy, timeout=SOLVE_TIMEOUT_MS)
    catch_up()


def shown(qtbot, widget, width=1000, height=300):
    qtbot.addWidget(widget)
    widget.resize(width, height)
    widget.show()
    widget.activateWindow()
    qtbot.waitUntil(widget.isActiveWindow)
    return widget


def enter(qtbot, field, text):
    field.setFocus()
    field.selectAll()
    qtbot.keyClick(field, Qt.Key.Key_Backspace)
    qtbot.keyClicks(field, text)
    qtbot.keyClick(field, Qt.Key.Key_Return)


def press(qtbot, button):
    assert button.isVisible() and button.isEnabled()
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


def open_page(window, title):
    """Show a page, such as "Sweeps", and return its panel."""
    panel = window.open_page(title)
    catch_up()
    return panel


def pick(choice, words):
    """Choose the option with these words, or else the first that starts with them."""
    index = choice.findText(words)
    index = index if index >= 0 else choice.findText(words, Qt.MatchFlag.MatchStartsWith)
    assert index >= 0
    choice.setCurrentIndex(index)
    choice.activated.emit(index)
    catch_up()


def menu_item(start, *titles):
    """The action at a path of titles, from a menu or from a window's menu bar."""
    menu = start if isinstance(start, QMenu) else start.menuBar()
    for title in titles:
        action = next(each for each in menu.actions() if each.text().replace("&", "").strip().startswith(title))
        if submenu := action.menu():
            submenu.aboutToShow.emit()
            menu = submenu
    return action


def choose(start, *titles):
    action = menu_item(start, *titles)
    assert action.isEnabled()
    action.trigger()


def column_of(table, title):
    return next(index for index, heading in enumerate(table.rows_model.header) if heading.startswith(title))


def click_cell(qtbot, table, row, title, modifier=Qt.KeyboardModifier.NoModifier):
    index = table.model().index(row, column_of(table, title))
    table.scrollTo(index)
    table.setFocus()
    qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, modifier, table.visualRect(index).center())


def type_in_cell(qtbot, table, text):
    qtbot.keyClick(table, Qt.Key.Key_F2)
    enter(qtbot, QApplication.focusWidget(), text)
    catch_up()


def click_heading(qtbot, table, title):
    header, section = table.horizontalHeader(), column_of(table, title)
    point = header.viewport().rect().center()
    point.setX(header.sectionViewportPosition(section) + header.sectionSize(section) // 2)
    qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=point)
