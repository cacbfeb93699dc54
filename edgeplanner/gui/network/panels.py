"""The Sites and Links pages, and what they share with the Segments page."""

from __future__ import annotations

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from edgeplanner.domain.wording import counted
from edgeplanner.gui.network.columns import Sheet
from edgeplanner.gui.network.commands import NetworkCommands
from edgeplanner.gui.network.editable_table import SheetTable
from edgeplanner.gui.network.sheets import LinkSheet, SiteSheet
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.parts import MenuButton, Panel, action_button, filter_box, lay_out_panel, row
from edgeplanner.gui.widgets.text import ElidedLabel, plain_label, plain_tooltip


class _SheetPanel(Panel):
    def __init__(self, workspace: Workspace, kind: type[Sheet], commands: NetworkCommands, *own: QWidget) -> None:
        super().__init__(workspace.case_changed, workspace.selection_changed)
        self._workspace, self._selects = workspace, f"{kind.noun}s"
        self.table = SheetTable(workspace, kind)
        self.table.keys_selected.connect(self._select)
        self.table.addActions([commands.fail, commands.take_out, commands.put_back, commands.remove])
        self.table.warned.connect(commands.announced)
        self.filter = filter_box(self.table)
        self.filter.textChanged.connect(self.invalidate)
        self._count = ElidedLabel(role="muted")
        self.key = plain_label("Italics are assumed", "warning")
        self.key.hide()
        self.key.setStyleSheet("font-style: italic")
        self.key.setToolTip(plain_tooltip("Estimates and defaults. Point at one to see which, or type over it."))
        shared = (
            action_button(self.table.fill_action),
            action_button(commands.fail, "What if it fails?"),
            action_button(commands.take_out, "Retire"),
            action_button(commands.put_back, "Put back"),
            action_button(commands.remove),
        )
        lay_out_panel(self, row(self.filter, self._count, self.key, None, *own, *shared), self.table)

    def refresh(self) -> None:
        sheet = self.table.sheet
        self.table.show_case(self._workspace.case)
        if self.table.sheet is not sheet:
            self.key.setVisible(self.table.sheet.has_assumed())
        self.table.select_keys(selected := getattr(self._workspace.selection, self._selects))
        shown, total = self.table.rows_model.rowCount(), counted(len(self.table.sheet.keys), self.table.sheet.noun)
        count = total if shown == len(self.table.sheet.keys) else f"{shown:,} of {total}"
        self._count.setText(f"{count}, {len(selected):,} selected" if selected else count)
        self.table.fill_action.setEnabled(bool(selected))

    def _select(self, keys: list) -> None:
        self._workspace.select(**{self._selects: keys})


class SitesPanel(_SheetPanel):
    def __init__(self, workspace: Workspace, commands: NetworkCommands, edit_on_map: QAction) -> None:
        buttons = action_button(edit_on_map, "Edit on the map"), action_button(commands.link_sites, "Link")
        super().__init__(workspace, SiteSheet, commands, *buttons)
        self.table.addActions([commands.link_sites, commands.join_sites])
        self.table.set_placeholder("No sites yet. Add them on the map, or paste rows headed id, role, lat and lon.")


class ItemsPanel(_SheetPanel):
    """Links or segments, which have hardening rules."""

    def __init__(self, workspace: Workspace, kind: type[Sheet], commands: NetworkCommands) -> None:
        tip = f"Pin the selected {kind.noun}s, or forbid hardening them."
        self._rules = MenuButton("Hardening rule", tip, commands.rules)
        super().__init__(workspace, kind, commands, self._rules)
        self.table.addAction(commands.rules.menuAction())

    def refresh(self) -> None:
        super().refresh()
        self._rules.setEnabled(bool(getattr(self._workspace.selection, self._selects)))


class LinksPanel(ItemsPanel):
    def __init__(self, workspace: Workspace, commands: NetworkCommands) -> None:
        super().__init__(workspace, LinkSheet, commands)
        self.table.set_placeholder("No links yet. Select an access point and an edge node, and choose Link.")
