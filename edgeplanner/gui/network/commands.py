"""The commands that act on whichever sites, links and segments are selected, on the map or in a table."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QWidget

from edgeplanner.domain import editing
from edgeplanner.domain.case import Case, LinkKey, Role
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.patch import Values
from edgeplanner.domain.wording import counted, listed
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.parts import attempt, command, open_page
from edgeplanner.gui.widgets.text import menu_text

_FORBID: Values = {"forbid_hardening": True, "pinned_level": None}


class NetworkCommands(QObject):
    announced = Signal(str)

    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace = workspace
        self.fail = command(
            self, "What if It &Fails?", self._show_failure, "Ctrl+K",
            "An outage: purchases stay as they are, and the workload moves. Nothing is edited.",
        )  # fmt: skip
        self.take_out = command(
            self, "Re&tire and Plan Again", partial(self._set_in_service, False), "Ctrl+Shift+R",
            "Take the selection out of service for good. Money that was planned for it is spent elsewhere.",
        )  # fmt: skip
        self.put_back = command(
            self, "Put &Back in Service", partial(self._set_in_service, True), "Ctrl+Shift+K",
            "Let plans use what was retired again.",
        )  # fmt: skip
        self.link_sites = command(
            self, "&Link Selected Sites", self._link_sites,
            tip="Link each selected access point to each selected edge node.",
        )  # fmt: skip
        self.join_sites = command(
            self, "&Join with a Segment", self._join_sites, tip="Add a segment between the two selected sites."
        )
        self.remove = command(
            self, "&Remove", self._remove, "Del", "Remove the selected links and segments, or sites with their links."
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

    def add_segment(self, start: str, end: str) -> None:
        def add(case: Case) -> Case:
            return editing.add_segments(case, [editing.typical_segment(case, name, start, end)])

        name = editing.free_segment_id(self._workspace.case, self._workspace.project.segment_ids())
        if attempt(self, "Add a segment", self._edit, f"Add {name}", f"Added {name}.", add):
            self._workspace.select(segments=[name])

    def move_site(self, site: str, lat: float, lon: float) -> None:
        edits = {site: {"lat": round(lat, 4), "lon": round(lon, 4)}}
        attempt(self, "Move a site", self._workspace.apply_edit, f"Move {site}", editing.edit_sites, edits)

    def remove_parts(self, sites: Collection[str], links: Collection[LinkKey], segments: Collection[str]) -> None:
        what = _counts(sites, links, segments)
        remove = partial(editing.remove, sites=sites, links=links, segments=segments)
        attempt(self, "Remove", self._edit, f"Remove {what}", f"Removed {what}.", remove)

    def _edit(self, label: str, news: str, edit: Callable[[Case], Case]) -> None:
        """Make an edit, and say what it did to the links and sites that were not selected."""
        before = self._workspace.case
        self._workspace.apply_edit(label, edit)
        self.announced.emit(" ".join([news, *_side_effects(before, self._workspace.case), "Undo takes it back."]))

    def _update(self) -> None:
        workspace = self._workspace
        case, selection, result = workspace.case, workspace.selection, workspace.result
        sites = [case.site_by_id[site] for site in selection.sites if site in case.site_by_id]
        items = [case.item(key) for key in selection.links | selection.segments if key in case.item_index]
        states = {part.in_service for parts in (sites, items) for part in parts}
        self.fail.setEnabled(bool(case.links))
        self.take_out.setEnabled(True in states)
        self.put_back.setEnabled(False in states)
        self.remove.setEnabled(bool(states))
        self.link_sites.setEnabled({site.role for site in sites} >= {"ap", "en"})
        self.join_sites.setEnabled(len(sites) == 2)
        self.rules.setEnabled(bool(items))
        self.adopt.setEnabled(bool(result and result.plan and result.plan.levels and not workspace.stale))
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

    def _failing(self) -> tuple[frozenset[str], frozenset[LinkKey], frozenset[str]]:
        """The selected edge nodes, links and segments that are in service. A junction fails as its segments."""
        case, selection = self._workspace.case, self._workspace.selection
        sites = [case.site_by_id[site] for site in selection.sites if site in case.site_by_id]
        cut = {*selection.segments, *editing.segments_at(case, {site.id for site in sites if site.role == "junction"})}

        def working(keys: Collection) -> frozenset:
            return frozenset(key for key in keys if key in case.item_index and case.item(key).in_service)

        ens = frozenset(site.id for site in sites if site.role == "en" and site.in_service)
        return ens, working(selection.links), working(cut)

    def _show_failure(self) -> None:
        failing = self._failing()
        open_page(self, "Outages").show_failure(*failing)
        if not any(failing):
            self.announced.emit(
                "Select an edge node, a link or a segment that is in service, or pick a loss from the list."
            )

    def _set_in_service(self, in_service: bool) -> None:
        chosen = self._workspace.selection
        what = _counts(chosen.sites, chosen.links, chosen.segments)
        label, news = f"Retire {what}", f"Retired {what}, so the budget is planned again."
        if in_service:
            label, news = f"Put {what} back in service", f"Put {what} back in service."
        self._edit(
            label,
            news,
            lambda case: editing.set_in_service(case, chosen.sites, chosen.links, in_service, chosen.segments),
        )

    def _remove(self) -> None:
        selection = self._workspace.selection
        self.remove_parts(selection.sites, selection.links, selection.segments)

    def _link_sites(self) -> None:
        case, chosen = self._workspace.case, self._workspace.selection.sites
        aps, ens = ([site.id for site in sites if site.id in chosen] for sites in (case.aps, case.ens))
        keys = [(ap, en) for ap in aps for en in ens if (ap, en) not in case.link_index]
        if not keys:
            raise InputError("These sites are linked already.")
        self._workspace.apply_edit(f"Add {counted(len(keys), 'link')}", editing.add_links, keys)
        self._workspace.select(links=keys)

    def _join_sites(self) -> None:
        self.add_segment(*sorted(self._workspace.selection.sites))

    def _rule(self, verb: str, values: Values) -> None:
        selection = self._workspace.selection
        label = f"{verb} {_counts((), selection.links, selection.segments)}"
        self._workspace.apply_edit(
            label, editing.edit_items, dict.fromkeys(selection.links | selection.segments, values)
        )

    def _adopt(self) -> None:
        result = self._workspace.result
        assert result is not None
        self._workspace.apply_edit("Count the plan as built", editing.adopt_plan, result.plan)


def _counts(sites: Collection, links: Collection, segments: Collection) -> str:
    kinds = ((sites, "site"), (links, "link"), (segments, "segment"))
    return listed([counted(len(keys), noun) for keys, noun in kinds if keys])


def _side_effects(before: Case, after: Case) -> list[str]:
    if not before.segments and not after.segments:
        return []

    def has_way(case: Case, key: LinkKey) -> bool:
        link = case.links[case.link_index[key]]
        return link.in_service and all(case.segment_by_id[name].in_service for name in link.path)

    kept = [(before.links[before.link_index[link.key]], link) for link in after.links if link.key in before.link_index]
    counts = {
        "On a new path": sum(old.path != new.path and bool(new.path) for old, new in kept),
        "With no path left": sum(
            bool(old.path)
            and has_way(before, old.key)
            and not has_way(after, old.key)
            and (new.in_service or not new.path)
            for old, new in kept
        ),
    }
    effects = [f"{fate}: {counted(count, 'link')}." for fate, count in counts.items() if count]
    if any(before.site_by_id.get(site.id, site).role != site.role for site in after.sites):
        effects.append("A junction stays where segments end.")
    return effects
