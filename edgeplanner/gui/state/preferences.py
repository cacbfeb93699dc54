"""What the window remembers between runs, and where."""

from __future__ import annotations

import os
from pathlib import Path

from PySide6.QtCore import QSettings

_MAX_RECENT = 8


def data_folder() -> Path:
    """The folder for preferences, autosaves and the log. EDGEPLANNER_HOME moves it."""
    from platformdirs import user_data_path

    return Path(os.environ.get("EDGEPLANNER_HOME") or user_data_path("edgeplanner", appauthor=False))


def preferences() -> QSettings:
    return QSettings(str(data_folder() / "preferences.ini"), QSettings.Format.IniFormat)


def flag(name: str, default: bool) -> bool:
    return bool(preferences().value(name, default, bool))


def recent_paths() -> list[Path]:
    stored = preferences().value("recent") or []
    return [Path(text) for text in ([stored] if isinstance(stored, str) else stored)]


def set_recent_paths(paths: list[Path]) -> None:
    preferences().setValue("recent", [str(path) for path in dict.fromkeys(paths)][:_MAX_RECENT])
