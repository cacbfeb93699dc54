"""The light and dark themes, and the signal that tells maps and plots to follow."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import partial

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from edgeplanner.gui.widgets.style_sheet import style_sheet

_BETWEEN_STEPS_MS = 3  # with 0, the next step would run ahead of input and timers


@dataclass(frozen=True)
class Theme:
    name: str
    window: str
    surface: str
    stripe: str
    text: str
    muted: str
    disabled: str
    border: str
    accent: str
    on_accent: str
    selection: str
    good: str
    warning: str
    bad: str
    series: tuple[str, ...]

    @property
    def dark(self) -> bool:
        return self.name == "dark"


LIGHT = Theme(
    "light", window="#f3f5f8", surface="#ffffff", stripe="#f8f9fb", text="#1b2430", muted="#5d6877",
    disabled="#9aa3b0", border="#d8dde5", accent="#1f66c9", on_accent="#ffffff", selection="#d9e7fb",
    good="#17754a", warning="#935b00", bad="#bf2e2a",
    series=("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6f5bb5", "#6b7280"),
)  # fmt: skip
DARK = Theme(
    "dark", window="#161a21", surface="#1f242d", stripe="#232933", text="#e4e8ee", muted="#9ba6b5",
    disabled="#626c7b", border="#353d4a", accent="#6aa7f8", on_accent="#0d1420", selection="#2b4368",
    good="#5fcb93", warning="#f0b552", bad="#f58a82",
    series=("#56b4e9", "#f5904a", "#3fcfa3", "#e39ac4", "#f0d442", "#8fa2ff", "#b9a3f0", "#a5adba"),
)  # fmt: skip
THEMES = {theme.name: theme for theme in (LIGHT, DARK)}


class _ThemeEvents(QObject):
    changed = Signal(object)
    theme = LIGHT


theme_events = _ThemeEvents()


def current_theme() -> Theme:
    return theme_events.theme


def set_theme(name: str) -> None:
    theme = THEMES[name]
    application = QApplication.instance()
    if not isinstance(application, QApplication) or (theme is current_theme() and application.styleSheet()):
        return
    theme_events.theme = theme
    application.setStyleSheet("")  # replacing one style sheet with another takes Qt five times as long
    application.setPalette(_palette(theme))
    application.setStyleSheet(style_sheet(asdict(theme)))
    theme_events.changed.emit(theme)


def change_theme(name: str) -> None:
    """`set_theme` for open windows. Qt restyles every widget twice and then paints, so each gets a turn of its own."""
    application = QApplication.instance()
    if not isinstance(application, QApplication) or (THEMES[name] is current_theme() and application.styleSheet()):
        return
    windows = [window for window in application.topLevelWidgets() if window.isVisible()]
    # Until the new style sheet is on, nothing is painted or laid out again.
    for window in windows:
        window.setUpdatesEnabled(False)
    application.setStyleSheet("")
    application.removePostedEvents(None, QEvent.Type.LayoutRequest)  # type: ignore[arg-type]  # None is for all
    QTimer.singleShot(_BETWEEN_STEPS_MS, partial(_finish_change, name))


def _finish_change(name: str) -> None:
    set_theme(name)
    for widget in QApplication.allWidgets():
        if widget.isVisible():
            QApplication.postEvent(widget, QEvent(QEvent.Type.LayoutRequest))
        if widget.isWindow() and not widget.updatesEnabled():
            QTimer.singleShot(_BETWEEN_STEPS_MS, widget, partial(widget.setUpdatesEnabled, True))


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.surface), QColor(theme.window))
    for colour, roles in (
        (theme.window, [role.Window]),
        (theme.surface, [role.Base, role.Button, role.ToolTipBase]),
        (theme.stripe, [role.AlternateBase]),
        (theme.text, [role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText]),
        (theme.muted, [role.PlaceholderText]),
        (theme.selection, [role.Highlight]),
        (theme.accent, [role.Link, role.Accent]),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.disabled))
    return palette
