"""The Segments page."""

from __future__ import annotations

from edgeplanner.gui.network.commands import NetworkCommands
from edgeplanner.gui.network.panels import ItemsPanel
from edgeplanner.gui.network.sheets import SegmentSheet
from edgeplanner.gui.state.workspace import Workspace


class SegmentsPanel(ItemsPanel):
    def __init__(self, workspace: Workspace, commands: NetworkCommands) -> None:
        super().__init__(workspace, SegmentSheet, commands)
        self.table.set_placeholder(
            "No segments. A segment is a span of fibre that several links share, so one purchase hardens them all.\n"
            "Import a backbone, select two sites and choose Join with a Segment, or paste rows headed id, from and to."
        )
