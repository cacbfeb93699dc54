"""How the standard widgets look, in a theme's colours."""

from __future__ import annotations

from dataclasses import asdict
from string import Template
from typing import TYPE_CHECKING

from PySide6.QtGui import QColor

from edgeplanner.resource_paths import resource_path

if TYPE_CHECKING:
    from edgeplanner.gui.widgets.theme import Theme

_TINT_ALPHA = 30


def style_sheet(theme: Theme) -> str:
    folder = resource_path("style")
    tints = {f"{name}_tint": _tint(getattr(theme, name)) for name in ("accent", "warning", "bad")}
    template = Template((folder / "window.qss").read_text(encoding="utf-8"))
    return template.substitute(asdict(theme), **tints, folder=folder.as_posix())


def _tint(colour: str) -> str:
    tint = QColor(colour)
    tint.setAlpha(_TINT_ALPHA)
    return tint.name(QColor.NameFormat.HexArgb)
