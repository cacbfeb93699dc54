"""The map, kept in step with the workspace."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtWidgets import QMenu

from edgeplanner.domain.case import LinkKey
from edgeplanner.gui.map import MapView
from edgeplanner.gui.network.commands import NetworkCommands
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.parts import Panel, column, command, switch

# A solve that ends sooner goes straight from the old plan to the new one, with no flicker between.
_SHOW_PROGRESS_AFTER_SECONDS = 1.0


class MapPane(Panel):
    def __init__(self, workspace: Workspace, commands: NetworkCommands) -> None:
        super().__init__(
            workspace.case_changed,
            workspace.result_changed,
            workspace.preview_changed,
            workspace.overlay_changed,
            workspace.progress_changed,
        )
        self._workspace = workspace
        self._drawn: tuple = ()
        self._selecting = False
        self.view = view = MapView()
        self.setLayout(column(view))
        self.fit = command(self, "&Fit the Map", view.fit, "Ctrl+0", "Show the whole network.")
        self.find_site = command(self, "Find a &Site", view.start_finding, tip="Find a site by its name or id.")
        self.unused_links = switch(self, "Show &Unused Links", view.set_unused_links_visible, "Ctrl+U")
        self.editing = switch(
            self,
            "Edit Sites on the &Map",
            view.set_editing,
            "Ctrl+M",
            "Show the tools that add, move and remove sites and segments.",
        )
        self.menu = QMenu(self)
        self.menu.addActions([commands.fail, commands.take_out, commands.put_back])
        self.menu.addSeparator()
        self.menu.addActions([commands.rules.menuAction(), commands.link_sites, commands.join_sites, commands.remove])
        view.menu_requested.connect(self.menu.popup)
        view.unused_links_toggled.connect(self.unused_links.setChecked)
        view.selection_changed.connect(self._select)
        view.site_add_requested.connect(commands.add_site)
        view.site_moved.connect(commands.move_site)
        view.segment_add_requested.connect(commands.add_segment)
        view.remove_requested.connect(commands.remove_parts)
        workspace.selection_changed.connect(self._show_selection)
        workspace.marks_changed.connect(self._show_marks)
        workspace.preview_changed.connect(self._show_marks)
        workspace.overlay_changed.connect(self._show_marks)
        workspace.opened.connect(self._start_afresh)
        self._show_marks()

    def refresh(self) -> None:
        workspace = self._workspace
        preview, result, progress = workspace.preview, workspace.result, workspace.progress
        case, plan, stale, notice = workspace.case, result.plan if result else None, workspace.stale, ""
        if preview:
            case, plan, stale, notice = preview.case, preview.plan, False, preview.title
        elif progress and progress.plan and progress.seconds > _SHOW_PROGRESS_AFTER_SECONDS:
            plan, stale, notice = progress.plan, False, "The best plan so far"
        elif not case.sites:
            notice = "Add access points and edge nodes with the map's tools, or import a site list"
        if not case.links:
            plan, stale = None, False
        self.view.set_notice(notice)
        before = preview.before if preview else None
        # Remembered even if equal, since comparing a case with itself is instant and with its copy is not.
        drawn, self._drawn = self._drawn, (case, plan, stale, before, workspace.overlay)
        if drawn == self._drawn:
            return
        if overlay := workspace.overlay:
            self.view.show_overlay(replace(overlay, case_before=overlay.case_before or workspace.case))
        elif before and before.plan and plan:
            self.view.show_difference(before.case, before.plan, case, plan)
        else:
            self.view.show_case(case, plan, stale=stale)

    def _start_afresh(self) -> None:
        self.editing.setChecked(not self._workspace.case.sites)
        self._drawn = ()
        self.view.clear_filter()
        self.refresh()
        self.view.fit()

    def _select(self, sites: tuple[str, ...], links: tuple[LinkKey, ...], segments: tuple[str, ...]) -> None:
        self._selecting = True
        self._workspace.select(sites, links, segments)
        self._selecting = False

    def _show_selection(self) -> None:
        selection = self._workspace.selection
        parts = selection.sites, selection.links, selection.segments
        self.view.set_selection(*parts)
        if not self._selecting and sum(map(len, parts)) == 1:
            self.view.reveal(*parts)

    def _show_marks(self) -> None:
        own = self._workspace.preview is None and self._workspace.overlay is None
        self.view.set_marked_sites(self._workspace.marked_sites if own else ())
        self.view.set_spiked_items(self._workspace.spiked_links if own else ())
