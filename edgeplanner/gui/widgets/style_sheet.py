"""How the standard widgets look, in a theme's colours."""

from __future__ import annotations

from collections.abc import Mapping
from string import Template

from PySide6.QtGui import QColor

from edgeplanner.resource_paths import resource_path

_TINT_ALPHA = 30


def style_sheet(theme: Mapping[str, str]) -> str:
    """`theme` holds the fields of a `Theme`, by name."""
    folder = resource_path("style")
    tints = {f"{name}_tint": _tint(theme[name]) for name in ("accent", "warning", "bad")}
    template = Template((folder / "window.qss").read_text(encoding="utf-8"))
    return template.substitute(theme, **tints, folder=folder.as_posix())


def _tint(colour: str) -> str:
    tint = QColor(colour)
    tint.setAlpha(_TINT_ALPHA)
    return tint.name(QColor.NameFormat.HexArgb)
