"""Which colour a scheme or a value has, the same in every chart."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg

from edgeplanner.gui.widgets.theme import Theme

_SCHEME_ORDER = ("fast", "nh", "sddu", "rand", "ro-nh", "e-rddu", "rddu")
_MOST_DISTINCT = 5


def method_colour(method: str) -> int:
    """A method's place in the theme's series. A plan that is given, not solved, has the first."""
    return _SCHEME_ORDER.index(method) if method in _SCHEME_ORDER else 0


def ordered_colours(count: int, theme: Theme) -> list[str]:
    """Distinct colours for a few values, and a ramp for many."""
    if count <= _MOST_DISTINCT:
        return list(theme.series[:count])
    ramp = pg.colormap.get("viridis")
    # Without the end that fades into the background.
    places = np.linspace(0.3, 1, count) if theme.dark else np.linspace(0, 0.85, count)
    return [ramp.map(place, mode="qcolor").name() for place in places]
