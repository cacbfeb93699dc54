"""The map widget. It shows what it is given and reports what the user does; it changes nothing itself."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from numpy.typing import ArrayLike
from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QSizePolicy, QVBoxLayout, QWidget

from edgeplanner.domain.case import Case, ItemKey, LinkKey
from edgeplanner.domain.elements import key_order
from edgeplanner.domain.plan import Plan
from edgeplanner.gui.map.browser import MapBrowser
from edgeplanner.gui.map.tiles import TilesDialog, saved_tile_source, tile_events
from edgeplanner.gui.widgets.text import plain_label
from edgeplanner.gui.widgets.theme import current_theme, theme_events
from edgeplanner.maps import scene
from edgeplanner.maps.caveat import sample_caveat
from edgeplanner.maps.network_data import network_data, same_network
from edgeplanner.maps.overlay import Overlay

Area = tuple[float, float, float, float]  # south, west, north, east; west > east across the date line


class MapView(QWidget):
    selection_changed = Signal(object, object, object)  # site ids, link keys, segment ids
    unused_links_toggled = Signal(bool)
    site_add_requested = Signal(str, float, float)  # role, latitude, longitude
    site_moved = Signal(str, float, float)
    segment_add_requested = Signal(str, str)  # the sites at its ends
    remove_requested = Signal(object, object, object)  # as in a selection
    area_selected = Signal(object)  # an Area, or None
    menu_requested = Signal(QPoint)  # for the selection, at this place on the screen
    settled = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._drawn_case: Case | None = None
        self._level_count = 0
        self.browser = MapBrowser(current_theme().name, self)
        self.browser.message.connect(self._on_message)
        self.browser.settled.connect(self.settled)
        self.browser.gave_up.connect(self._show_failure)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addWidget(self.browser)
        self.setFocusProxy(self.browser)
        self.setAccessibleName("Map")
        self.setMinimumSize(240, 160)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        theme_events.changed.connect(self._apply_theme)
        tile_events.changed.connect(self._apply_tiles)
        self._apply_theme()
        self._apply_tiles()

    def sizeHint(self) -> QSize:
        return QSize(900, 500)

    def show_case(self, case: Case, plan: Plan | None = None, *, stale: bool = False) -> None:
        """A stale plan is faded, and may be for an older case."""
        drawn = self._drawn_case
        if drawn is None or not same_network(drawn, case):
            network = network_data(case, [row.key for row in plan.rows] if plan else ())
        else:
            network = self.browser.state["network"]
        self._drawn_case = case if network["complete"] else None
        data = None if plan is None else scene.plan_data(plan, None if stale else case)
        self._show(case, network=network, plan=data, stale=stale and plan is not None)

    def show_difference(
        self, before_case: Case, before_plan: Plan, case: Case, plan: Plan, *, keep_level_colours: bool = False
    ) -> None:
        """The second plan, with what it adds, drops, raises and lowers against the first."""
        self._drawn_case = None
        needed = [*(row.key for row in plan.rows), *before_plan.levels]
        data = scene.difference_data(before_plan, plan, case, colour_by_change=not keep_level_colours)
        self._show(case, network=network_data(case, needed, before_case), plan=data)

    def show_overlay(self, overlay: Overlay) -> None:
        self._drawn_case = None
        self._show(overlay.case, **scene.overlay_state(overlay))

    def show_points(
        self,
        lats: ArrayLike,
        lons: ArrayLike,
        *,
        roles: Sequence[str] | None = None,
        labels: Sequence[str] | None = None,
        included: ArrayLike | None = None,
        over: Case | None = None,
    ) -> None:
        """Places that are not a network yet, perhaps over a backbone.

        A role is "ap", "en", "both", "junction" or "".
        """
        self._drawn_case = None
        points = scene.points_data(lats, lons, roles, labels, included)
        self._show(over, points=points, network=None if over is None else network_data(over))

    def _show(self, case: Case | None, **content: Any) -> None:
        self._level_count = level_count = case.level_count if case else 0
        content["caveat"] = sample_caveat(case) if case else ""
        nothing = {"network": None, "plan": None, "overlay": None, "points": None, "stale": False}
        self.browser.change(**nothing | content, **scene.theme_state(current_theme().name, level_count))

    def set_selection(
        self, sites: Iterable[str] = (), links: Iterable[LinkKey] = (), segments: Iterable[str] = ()
    ) -> None:
        self.browser.change(selection=scene.parts_data(sites, links, segments))

    def set_marked_sites(self, ids: Iterable[str]) -> None:
        self.browser.change(marked=sorted(ids))

    def set_spiked_items(self, keys: Iterable[ItemKey]) -> None:
        self.browser.change(spiked=sorted(keys, key=key_order))

    def set_unused_links_visible(self, visible: bool) -> None:
        self.browser.change(unused=visible)

    def set_notice(self, text: str) -> None:
        self.browser.change(notice=text)

    def set_editing(self, editing: bool) -> None:
        self.browser.change(editing=editing)

    def set_area_selection(self, offered: bool) -> None:
        self.browser.change(areaTool=offered)

    def set_area(self, area: Area | None) -> None:
        self.browser.change(area=area)

    def set_scale(self, factor: float) -> None:
        """Enlarge the marks and the text, for a projector."""
        self.browser.setZoomFactor(factor)

    def fit(self) -> None:
        self.browser.command(fit=True)

    def reveal(self, sites: Iterable[str] = (), links: Iterable[LinkKey] = (), segments: Iterable[str] = ()) -> None:
        """Move the view, but only if these are out of sight."""
        self.browser.command(reveal=scene.parts_data(sites, links, segments))

    def start_finding(self) -> None:
        """Put the keyboard in the box that finds a site."""
        self.setFocus()
        self.browser.command(find=True)

    def clear_filter(self) -> None:
        self.browser.change(filter="all")

    @property
    def is_settled(self) -> bool:
        """Whether the page has drawn everything that it was given."""
        return self.browser.is_settled

    def describe(self, callback: Callable[[scene.State], None]) -> None:
        """Once settled, call back with what the page has drawn. Positions times the scale are the widget's pixels."""
        self.browser.describe(callback)

    def _apply_theme(self) -> None:
        colours = scene.theme_state(current_theme().name, self._level_count)
        self.browser.page().setBackgroundColor(QColor(colours["theme"]["surface"]["sea"]))
        self.browser.change(**colours)

    def _apply_tiles(self) -> None:
        source = saved_tile_source()
        self.browser.change(tiles=source and source._asdict(), streetsOffered=True)

    def _show_failure(self) -> None:
        text = "The map has stopped working. The tables still show the plan. Restart edgeplanner to bring the map back."
        label = plain_label(text, "muted", wrap=True)
        label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.browser.hide()
        self._layout.addWidget(label)

    def _on_message(self, kind: str, arguments: list) -> None:
        match kind, arguments:
            case "selection", [parts]:
                self.set_selection(*_keys(parts))
                self.selection_changed.emit(*_keys(parts))
            case "menu", [x, y]:
                self.menu_requested.emit(self.mapToGlobal(QPoint(round(x), round(y)) * self.browser.zoomFactor()))
            case "choice", [changes]:
                self.browser.change(**changes)
                if "unused" in changes:
                    self.unused_links_toggled.emit(changes["unused"])
            case "streets", []:
                dialog = TilesDialog(self)
                dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
                dialog.open()
            case "add", [role, lat, lon]:
                self.site_add_requested.emit(role, lat, lon)
            case "move", [site, lat, lon]:
                # The site goes back to where the case has it, unless the edit is taken up.
                self.browser.command(network=self.browser.state["network"])
                self.site_moved.emit(site, lat, lon)
            case "segment", [start, end]:
                self.segment_add_requested.emit(start, end)
            case "remove", [parts]:
                self.remove_requested.emit(*_keys(parts))
            case "area", [corners]:
                area = corners and tuple(corners)
                self.set_area(area)
                self.area_selected.emit(area)


def _keys(parts: scene.State) -> tuple[tuple, tuple, tuple]:
    return tuple(parts["sites"]), tuple(map(tuple, parts["links"])), tuple(parts["segments"])
