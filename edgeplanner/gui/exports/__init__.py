"""Exports from the window, and the formats that need the web engine."""

from edgeplanner.gui.exports.actions import ExportActions

__all__ = ["ExportActions"]
