"""The map's colours. Tables, legends and reports take theirs from here too."""

from __future__ import annotations

import numpy as np

THEMES = ("light", "dark")

# Each ramp darkens steadily from amber to indigo, so its order survives colour blindness and a grey printer.
_LEVEL_RAMPS = {"light": ("#eba417", "#dc3d6b", "#43249b"), "dark": ("#ffdc6b", "#ff7f8e", "#9173ff")}
_UNHARDENED = {"light": "#94a3b4", "dark": "#64758a"}
_CHANGES = {
    "light": {"added": "#00875f", "dropped": "#cf4a00", "raised": "#0b6fc2", "lowered": "#b8860b"},
    "dark": {"added": "#3ddba5", "dropped": "#ff8a4d", "raised": "#5cb4ff", "lowered": "#ecd05a"},
}
_SURFACES = {
    "light": {
        "sea": "#dbe7f0", "land": "#fbfaf7", "coast": "#b9c9d6", "border": "#c4c3c2", "state": "#e6e4df",
        "ink": "#1c2733", "muted": "#5b6876", "panel": "#ffffff", "edge": "#d3dae2",
        "accent": "#1479d6", "alert": "#d92d20", "spike": "#12b5b0",
        "good": "#0c8f63", "warning": "#e8930c", "short": "#a93bc4", "beyond": "#eef1f5",
    },
    "dark": {
        "sea": "#0e151e", "land": "#1d2632", "coast": "#334152", "border": "#455365", "state": "#2a3543",
        "ink": "#e9eef4", "muted": "#9fadbd", "panel": "#161d27", "edge": "#364353",
        "accent": "#58b0ff", "alert": "#ff5c52", "spike": "#2fe0d6",
        "good": "#3ddba5", "warning": "#ffc04d", "short": "#dd8cf2", "beyond": "#161a21",
    },
}  # fmt: skip


def level_colours(level_count: int, theme: str = "light") -> tuple[str, ...]:
    """A colour for each level from 0, which is no hardening, to `level_count`."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in _LEVEL_RAMPS[theme]])
    places = [0.5] if level_count == 1 else np.linspace(0, 1, level_count)
    channels = [np.interp(places, np.linspace(0, 1, len(stops)), channel).round() for channel in stops.T]
    return (_UNHARDENED[theme], *("#" + bytes(map(int, colour)).hex() for colour in zip(*channels, strict=True)))


def change_colours(theme: str = "light") -> dict[str, str]:
    """Colours for links that one plan added, dropped, raised or lowered against another."""
    return dict(_CHANGES[theme])


def surface_colours(theme: str = "light") -> dict[str, str]:
    """Colours for the basemap, text, panels and highlights."""
    return dict(_SURFACES[theme])
