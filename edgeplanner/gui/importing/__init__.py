"""The dialog that makes a case from site lists, delays, topologies and VM traces."""

from edgeplanner.gui.importing.dialog import ImportDialog

__all__ = ["ImportDialog"]
