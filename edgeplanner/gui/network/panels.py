"""The Sites and Links tabs."""

from __future__ import annotations

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from edgeplanner.domain.wording import counted
from edgeplanner.gui.network.columns import LinkSheet, Sheet, SiteSheet
from edgeplanner.gui.network.commands import NetworkCommands
from edgeplanner.gui.network.editable_table import SheetTable
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.parts import MenuButton, Panel, action_button, filter_box, lay_out_panel, row
from edgeplanner.gui.widgets.text import ElidedLabel


class _SheetPanel(Panel):
    def __init__(self, workspace: Workspace, kind: type[Sheet], commands: NetworkCommands, *own: QWidget) -> None:
        super().__init__(workspace.case_changed, workspace.selection_changed)
        self._workspace, self._selects = workspace, f"{kind.noun}s"
        self.table = SheetTable(workspace, kind)
        self.table.keys_selected.connect(self._select)
        self.table.addActions([commands.take_out, commands.put_back, commands.remove])
        self.filter = filter_box(self.table)
        self.filter.textChanged.connect(self.invalidate)
        self._count = ElidedLabel(role="muted")
        shared = (
            action_button(self.table.fill_action),
            action_button(commands.take_out, "Out of service"),
            action_button(commands.put_back, "In service"),
            action_button(commands.remove),
        )
        lay_out_panel(self, row(self.filter, self._count, None, *own, *shared), self.table)

    def refresh(self) -> None:
        self.table.show_case(self._workspace.case)
        self.table.select_keys(selected := getattr(self._workspace.selection, self._selects))
        shown, total = self.table.rows_model.rowCount(), counted(len(self.table.sheet.keys), self.table.sheet.noun)
        count = total if shown == len(self.table.sheet.keys) else f"{shown:,} of {total}"
        self._count.setText(f"{count}, {len(selected):,} selected" if selected else count)
        self.table.fill_action.setEnabled(bool(selected))

    def _select(self, keys: list) -> None:
        self._workspace.select(**{self._selects: keys})


class SitesPanel(_SheetPanel):
    def __init__(self, workspace: Workspace, commands: NetworkCommands, edit_on_map: QAction) -> None:
        buttons = action_button(edit_on_map, "Add or move on the map"), action_button(commands.link_sites, "Link")
        super().__init__(workspace, SiteSheet, commands, *buttons)
        self.table.set_placeholder("No sites yet. Add them on the map, or paste rows headed id, role, lat and lon.")


class LinksPanel(_SheetPanel):
    def __init__(self, workspace: Workspace, commands: NetworkCommands) -> None:
        self._rules = MenuButton("Hardening rule", "Pin the selected links, or forbid hardening them.", commands.rules)
        super().__init__(workspace, LinkSheet, commands, self._rules)
        self.table.addAction(commands.rules.menuAction())
        self.table.set_placeholder("No links yet. Select an access point and an edge node, and choose Link.")

    def refresh(self) -> None:
        super().refresh()
        self._rules.setEnabled(bool(self._workspace.selection.links))
