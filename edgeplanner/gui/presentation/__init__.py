"""The full-screen view for a room."""

from edgeplanner.gui.presentation.window import PresentationWindow

__all__ = ["PresentationWindow"]
