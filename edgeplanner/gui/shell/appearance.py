"""The user's choice of theme, which may be to follow the desktop."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from edgeplanner.gui.state.preferences import preferences
from edgeplanner.gui.widgets.theme import change_theme

THEME_CHOICES = {"system": "Follow the &System", "light": "&Light", "dark": "&Dark"}


def chosen_theme() -> str:
    name = preferences().value("theme")
    return name if isinstance(name, str) and name in THEME_CHOICES else "system"


def choose_theme(name: str) -> None:
    preferences().setValue("theme", name)
    follow_chosen_theme()


def follow_chosen_theme() -> None:
    change_theme(theme_to_show())


def theme_to_show() -> str:
    name = chosen_theme()
    if name == "system":
        name = "dark" if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else "light"
    return name
