"""The keyboard in the whole window, where the menus and the panels compete for the same keys."""

import pytest
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QKeySequence, QShortcut
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QWidget

from edgeplanner.gui.shell.shortcuts import menu_commands
from tests.gui.driving import catch_up, click_cell

CONTROL = Qt.KeyboardModifier.ControlModifier


class KeyTrap(QObject):
    """Notes what Qt makes of each key, and keeps it from having any effect."""

    def __init__(self):
        super().__init__()
        self.heard, self.ambiguous, self.swallowed = set(), set(), set()

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Shortcut:
            (self.ambiguous if event.isAmbiguous() else self.heard).add(event.key().toString())
        return event.type() in (QEvent.Type.Shortcut, QEvent.Type.KeyPress, QEvent.Type.KeyRelease)


def press_every_key_everywhere(root, window):
    """Press each key that anything under `root` binds, with the focus on each widget of `window` in turn."""
    actions, shortcuts = root.findChildren(QAction), root.findChildren(QShortcut)
    captions = [*root.findChildren(QAbstractButton), *root.findChildren(QLabel), *root.menuBar().actions()]
    keys = {key.toString() for action in actions for key in action.shortcuts()}
    keys |= {key.toString() for shortcut in shortcuts for key in shortcut.keys()}  # noqa: SIM118
    keys |= {QKeySequence.mnemonic(each.text()).toString() for each in captions}
    stops = [
        widget
        for widget in window.findChildren(QWidget)
        if widget.isVisible() and widget.isEnabled() and widget.focusPolicy() != Qt.FocusPolicy.NoFocus
    ]
    trap, watched = KeyTrap(), [*actions, *shortcuts, *captions, *stops, root.menuBar(), window]
    for each in watched:
        each.installEventFilter(trap)
    for widget in (window, *stops):
        widget.setFocus()
        for action in actions:  # a clash must not hide behind a command that is greyed out just now
            action.setEnabled(True)
        for key in keys - {""}:
            earlier, trap.heard = trap.heard, set()
            QTest.keySequence(QApplication.focusWidget() or window, QKeySequence(key))
            if not trap.heard:
                trap.swallowed.add(key)
            trap.heard |= earlier
    for each in watched:
        each.removeEventFilter(trap)
    return trap


def test_no_key_is_ambiguous_or_swallowed_wherever_the_focus_is(qtbot, make_window, small_case):
    window = make_window(small_case)
    qtbot.waitUntil(window.isActiveWindow)
    editing = (QKeySequence.StandardKey.Copy, QKeySequence.StandardKey.Paste, QKeySequence.StandardKey.SelectAll)
    text_keys = {"Del", *(key.toString() for each in editing for key in QKeySequence.keyBindings(each))}
    for title in window.tabs.titles:
        window.tabs.show_panel(title)
        catch_up()
        trap = press_every_key_everywhere(window, window)
        assert not trap.ambiguous, title
        menu_keys = {key.toString() for action in menu_commands(window) for key in action.shortcuts()}
        assert len(menu_keys) > 25 and trap.swallowed & menu_keys <= text_keys, title
        assert {"Ctrl+C", "Ctrl+V", "Del", "Esc", "Alt+F"} <= trap.heard
    window.present.trigger()
    qtbot.waitUntil(window.presentation.isActiveWindow)
    trap = press_every_key_everywhere(window, window.presentation)
    assert not trap.ambiguous and {"Esc", "F11"} <= trap.heard


@pytest.mark.parametrize(("tab", "title"), [("Sites", "Demand"), ("Links", "Load effect")])
def test_cells_are_copied_and_pasted_with_the_keys(qtbot, make_window, small_case, tab, title):
    window = make_window(small_case, auto_solve=False)
    table = window.tabs.show_panel(tab).table
    catch_up()
    QApplication.clipboard().setText("7")
    click_cell(qtbot, table, 0, title)
    qtbot.keyClick(table, Qt.Key.Key_V, CONTROL)
    catch_up()
    assert window.workspace.undo_stack.count() == 1
    QApplication.clipboard().clear()
    qtbot.keyClick(table, Qt.Key.Key_C, CONTROL)
    assert QApplication.clipboard().text() == "7\n"


def test_the_plan_is_copied_with_the_keys(qtbot, make_window, small_case):
    window = make_window(small_case)
    table = window.tabs.show_panel("Routing").table
    table.setFocus()
    QApplication.clipboard().clear()
    qtbot.keyClick(table, Qt.Key.Key_C, CONTROL)
    heading, *lines = QApplication.clipboard().text().splitlines()
    assert heading.startswith("Access point\t") and len(lines) == len(window.workspace.result.plan.rows)


def test_help_and_find_from_a_box_with_something_typed_in_it(qtbot, make_window, small_case):
    window = make_window(small_case, auto_solve=False, page="Sites")
    box, panel = window.sidebar.form.fields["budget"], window.tabs.current_panel
    qtbot.waitUntil(window.isActiveWindow)
    panel.table.setFocus()
    QTest.keySequence(panel.table, QKeySequence("Ctrl+F"))
    assert panel.filter.hasFocus()
    box.setFocus()
    box.selectAll()
    qtbot.keyClicks(box, "7")
    with qtbot.waitSignal(window.map.find_site.triggered):
        QTest.keySequence(box, QKeySequence("Ctrl+F"))
    assert window.workspace.case.parameters.budget == 7
    QTest.keySequence(box, QKeySequence("F1"))
    assert window.manual.isVisible() and window.manual.page == "window.md"
