"""Small parts that the window's panels are built from."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, SignalInstance
from PySide6.QtGui import QAction, QKeySequence, QShowEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QHBoxLayout,
    QLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from edgeplanner.domain.errors import InputError
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.text import plain_tooltip

Part = QWidget | QLayout | None  # None is a stretch


class Panel(QWidget):
    """Follows signals with one `refresh` on a later turn of the event loop, and only while it can be seen.

    Panels take turns, so that the window can paint and listen between two of them.
    """

    _turn_taken = False

    def __init__(self, *signals: SignalInstance) -> None:
        super().__init__()
        self._outdated, self._refreshing = True, False
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._take_turn)
        for signal in signals:
            signal.connect(self.invalidate)

    @property
    def up_to_date(self) -> bool:
        return not self._outdated

    def refresh(self) -> None:
        raise NotImplementedError

    def invalidate(self) -> None:
        self._outdated = True
        self._soon.start()

    def showEvent(self, event: QShowEvent) -> None:
        self._catch_up()

    def _take_turn(self) -> None:
        if Panel._turn_taken:
            self._soon.start()
        elif self._outdated and self.isVisible():
            Panel._turn_taken = True
            QTimer.singleShot(0, partial(setattr, Panel, "_turn_taken", False))
            self._catch_up()

    def _catch_up(self) -> None:
        if self._refreshing:  # it is in `wait_for`, and will look again when it is through
            return
        self._refreshing = True
        try:
            while self._outdated and self.isVisible():
                self._outdated = False
                self.refresh()
        finally:
            self._refreshing = False


def row(*parts: Part, spacing: int = 6) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, spacing)


def column(*parts: Part, spacing: int = 6) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, spacing)


def _filled(layout: QBoxLayout, parts: tuple[Part, ...], spacing: int) -> QBoxLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def lay_out_panel(panel: QWidget, bar: QLayout, body: QWidget) -> None:
    layout = column(bar)
    layout.addWidget(body, 1)
    layout.setContentsMargins(0, 6, 0, 0)
    panel.setLayout(layout)


def command(
    owner: QObject,
    text: str,
    run: Callable[[], object],
    keys: QKeySequence.StandardKey | str | None = None,
    tip: str = "",
) -> QAction:
    """An action whose refusals, raised as InputError, are shown to the user."""
    action = QAction(text, owner)
    if isinstance(keys, str):
        action.setShortcut(QKeySequence(keys))
    elif keys is not None:
        action.setShortcuts(keys)
    action.setToolTip(plain_tooltip(tip))
    action.setStatusTip(tip)
    title = action.iconText().rstrip("…")  # before a button gives it a shorter name
    action.triggered.connect(lambda: attempt(owner, title, run))
    return action


def switch(owner: QObject, text: str, toggle: Callable[[bool], object], keys: str = "", tip: str = "") -> QAction:
    action = command(owner, text, lambda: None, keys, tip)
    action.setCheckable(True)
    action.toggled.connect(toggle)
    return action


def attempt(owner: QObject | None, title: str, run: Callable[..., object], *arguments: object) -> bool:
    """Whether the call went through. If it was refused, the user has been told why."""
    try:
        run(*arguments)
    except InputError as error:
        dialogs.show_error(owning_widget(owner), title, str(error))
        return False
    return True


def owning_widget(owner: QObject | None) -> QWidget | None:
    while owner is not None and not isinstance(owner, QWidget):
        owner = owner.parent()
    return owner


def open_page(owner: QObject, title: str) -> Any:
    """Show a page of the window that `owner` belongs to, and give its panel."""
    window: Any = owner
    while not hasattr(window, "open_page"):
        window = window.parent()
    return window.open_page(title)


def action_button(action: QAction, text: str = "") -> QToolButton:
    """A button for an action, under a shorter name if one is given."""
    if text:
        action.setIconText(text)
    button = QToolButton()
    button.setDefaultAction(action)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
    return button


class MenuButton(QToolButton):
    """A button that drops down the given menu, or a new one."""

    def __init__(self, text: str, tip: str, menu: QMenu | None = None) -> None:
        super().__init__()
        self.setText(f"{text} ▾")
        self.setToolTip(plain_tooltip(tip))
        self.setMenu(menu or QMenu(self))
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)


def push_button(text: str, run: Callable[[], object], role: str = "") -> QPushButton:
    button = QPushButton(text)
    button.setProperty("role", role)
    button.clicked.connect(lambda: attempt(button, text.rstrip("…"), run))
    return button


def filter_box(table: DataTable) -> QLineEdit:
    box = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
    box.setObjectName("filter")
    box.setAccessibleName("Filter the rows")
    box.setFixedWidth(box.fontMetrics().averageCharWidth() * 26)
    box.textChanged.connect(table.set_filter)
    return box


def finish_typing() -> None:
    """Take in a value that has been typed but not yet entered."""
    if widget := QApplication.focusWidget():
        widget.clearFocus()
        widget.setFocus()
        QApplication.sendPostedEvents()
