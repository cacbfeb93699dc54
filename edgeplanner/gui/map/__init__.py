"""The map as a widget."""

from edgeplanner.gui.map.tiles import TilesDialog
from edgeplanner.gui.map.view import MapView

__all__ = ["MapView", "TilesDialog"]
