"""Lets the menus' keys work wherever the focus is. A text box would keep some, such as Ctrl+E, for itself."""

from __future__ import annotations

from functools import cached_property

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QMainWindow, QPlainTextEdit, QWidget

from edgeplanner.gui.widgets.parts import finish_typing

Key = QKeySequence.StandardKey


class ShortcutGuard(QObject):
    """It watches the one widget that has the focus: a filter on the whole application would slow every event."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self._window = window
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)

    @cached_property
    def _menu_keys(self) -> set[str]:
        return {keys.toString() for action in menu_commands(self._window) for keys in action.shortcuts()}

    def _follow_focus(self, left: QWidget | None, entered: QWidget | None) -> None:
        if left is not None:
            left.removeEventFilter(self)
        if entered is not None and entered.window() is self._window:
            entered.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride):
            return False
        if QKeySequence(event.keyCombination()).toString() not in self._menu_keys or _edits_text(watched, event):
            return False
        if isinstance(watched, QLineEdit) and watched.isModified():
            finish_typing()  # the command is meant for what has been typed
        event.ignore()
        return True


def menu_commands(window: QMainWindow) -> list[QAction]:
    found, menus = [], [window.menuBar().actions()]
    while menus:
        actions = menus.pop()
        found += actions
        menus += [menu.actions() for action in actions if isinstance(menu := action.menu(), QWidget)]
    return found


def _edits_text(widget: QObject, event: QKeyEvent) -> bool:
    """Whether the key is the widget's own business. Undo is, only while there is typing to take back."""
    keys = QKeySequence(event.keyCombination()).toString()
    if keys in ("Del", "Esc") or any(map(event.matches, (Key.Copy, Key.Paste, Key.SelectAll))):
        return True
    if event.matches(Key.Undo) or event.matches(Key.Redo):
        if isinstance(widget, QLineEdit):
            return widget.isUndoAvailable() if event.matches(Key.Undo) else widget.isRedoAvailable()
        return not isinstance(widget, QPlainTextEdit)  # the notes go into the project's own history as they are typed
    return False
