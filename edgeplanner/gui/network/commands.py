"""The commands that act on whichever sites and links are selected, on the map or in a table."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QWidget

from edgeplanner.domain import editing
from edgeplanner.domain.case import Role
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.patch import Values
from edgeplanner.domain.wording import counted
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.parts import attempt, command
from edgeplanner.gui.widgets.text import menu_text

_FORBID: Values = {"forbid_hardening": True, "pinned_level": None}


class NetworkCommands(QObject):
    announced = Signal(str)

    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace = workspace
        self.take_out = command(
            self, "Take &Out of Service", partial(self._set_in_service, False), "Ctrl+K",
            "Plan as if the selected sites and links were down.",
        )  # fmt: skip
        self.put_back = command(
            self, "Put &Back in Service", partial(self._set_in_service, True), "Ctrl+Shift+K",
            "Let plans use the selected sites and links again.",
        )  # fmt: skip
        self.link_sites = command(
            self,
            "&Link Selected Sites",
            self._link_sites,
            tip="Link each selected access point to each selected edge node.",
        )
        self.remove = command(
            self, "&Remove", self._remove, "Del", "Remove the selected links, or sites with their links."
        )
        self.adopt = command(
            self, "&Count the Plan as Built", self._adopt,
            tip="Mark the plan's levels as already hardened, so that the next plan starts from them.",
        )  # fmt: skip
        self.rules = QMenu("&Hardening Rule", window)
        self._pins, self._existing = self.rules.addMenu("&Pin to"), self.rules.addMenu("&Already Hardened to")
        self.forbid = command(self, "&Forbid Hardening", partial(self._rule, "Forbid hardening of", _FORBID))
        self.clear_rules = command(self, "&Clear Rules", partial(self._rule, "Clear the rules of", editing.NO_RULES))
        self.rules.addActions([self.forbid, self.clear_rules])
        self._level_names: list[str] = []
        for signal in (workspace.selection_changed, workspace.case_changed, workspace.result_changed):
            signal.connect(self._update)
        self._update()

    def add_site(self, role: Role, lat: float, lon: float) -> None:
        case = self._workspace.case
        site_id = editing.free_site_id(case, role, self._workspace.project.site_ids())
        site = editing.typical_site(case, site_id, role, round(lat, 4), round(lon, 4))
        if attempt(self, "Add a site", self._workspace.apply_edit, f"Add {site.id}", editing.add_sites, [site]):
            self._workspace.select([site.id])

    def move_site(self, site: str, lat: float, lon: float) -> None:
        edits = {site: {"lat": round(lat, 4), "lon": round(lon, 4)}}
        attempt(self, "Move a site", self._workspace.apply_edit, f"Move {site}", editing.edit_sites, edits)

    def remove_site(self, site: str) -> None:
        self._workspace.apply_edit(f"Remove {site}", editing.remove, [site])

    def _update(self) -> None:
        workspace = self._workspace
        case, selection, result = workspace.case, workspace.selection, workspace.result
        sites = [case.site_by_id[site] for site in selection.sites if site in case.site_by_id]
        links = [case.links[case.link_index[key]] for key in selection.links if key in case.link_index]
        states = {item.in_service for items in (sites, links) for item in items}
        self.take_out.setEnabled(True in states)
        self.put_back.setEnabled(False in states)
        self.remove.setEnabled(bool(states))
        self.link_sites.setEnabled(len({site.role for site in sites}) == 2)
        self.rules.setEnabled(bool(links))
        self.adopt.setEnabled(bool(result and result.plan and result.plan.hardened and not workspace.stale))
        names = [case.level_name(level) for level in range(case.level_count + 1)]
        if names != self._level_names:
            self._level_names = names
            self._list_levels()

    def _list_levels(self) -> None:
        self._pins.clear()
        self._existing.clear()
        for level, name in enumerate(self._level_names):
            pin = partial(self._rule, "Pin", {"pinned_level": level, "forbid_hardening": False})
            self._pins.addAction(command(self._pins, menu_text(name), pin))
            if level:
                have = partial(self._rule, "Set the existing level of", {"existing_level": level, "pinned_level": None})
                self._existing.addAction(command(self._existing, menu_text(name), have))

    def _selected(self) -> str:
        selection = self._workspace.selection
        counts = ((len(selection.sites), "site"), (len(selection.links), "link"))
        return " and ".join(counted(count, noun) for count, noun in counts if count)

    def _set_in_service(self, in_service: bool) -> None:
        label = f"Put {self._selected()} back in service" if in_service else f"Take {self._selected()} out of service"
        selection = self._workspace.selection
        self._workspace.apply_edit(label, editing.set_in_service, selection.sites, selection.links, in_service)

    def _remove(self) -> None:
        selection, what = self._workspace.selection, self._selected()
        self._workspace.apply_edit(f"Remove {what}", editing.remove, selection.sites, selection.links)
        self.announced.emit(f"Removed {what}. Undo brings back what was removed.")

    def _link_sites(self) -> None:
        case, chosen = self._workspace.case, self._workspace.selection.sites
        aps, ens = ([site.id for site in sites if site.id in chosen] for sites in (case.aps, case.ens))
        keys = [(ap, en) for ap in aps for en in ens if (ap, en) not in case.link_index]
        if not keys:
            raise InputError("These sites are linked already.")
        self._workspace.apply_edit(f"Add {counted(len(keys), 'link')}", editing.add_links, keys)
        self._workspace.select(links=keys)

    def _rule(self, verb: str, values: Values) -> None:
        links = self._workspace.selection.links
        label = f"{verb} {counted(len(links), 'link')}"
        self._workspace.apply_edit(label, editing.edit_links, dict.fromkeys(links, values))

    def _adopt(self) -> None:
        result = self._workspace.result
        assert result is not None
        self._workspace.apply_edit("Count the plan as built", editing.adopt_plan, result.plan)
