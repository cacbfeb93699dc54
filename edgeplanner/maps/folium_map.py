"""A plan on a folium map that a script or a notebook can add to."""

from __future__ import annotations

import re
from base64 import b64encode
from typing import Any

import folium

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.plan import Plan
from edgeplanner.maps import page
from edgeplanner.maps.palette import THEMES
from edgeplanner.maps.scene import State, case_state

_LEAFLET_LINKS = ("leaflet", "leaflet_css")


def plan_map(case: Case, plan: Plan | None = None, *, theme: str = "light") -> folium.Map:
    """The window's map as a `folium.Map`: show it in a notebook, add markers and layers to it, or `save` it.

    It needs no network until you add something. For streets, add a `folium.TileLayer`.
    """
    if theme not in THEMES:
        raise InputError(f"There is no theme {theme!r}. Choose {' or '.join(THEMES)}.")
    if plan is not None:
        plan.to_arrays(case)  # refuses a plan for another network, which would be drawn in part
    options: dict[str, Any] = {**page.MAP_OPTIONS, "attribution_control": True}  # for a tile layer's credit
    leaflet_map = folium.Map(**options)
    state = {**case_state(case, plan, theme), "embedded": True}
    leaflet_map.add_child(_Network(state, leaflet_map.default_js, leaflet_map.default_css))
    leaflet_map.default_js, leaflet_map.default_css = [], []
    figure: Any = leaflet_map.get_root()
    figure.header.add_child(_leaflet(), name="leaflet")
    return leaflet_map


def _leaflet() -> folium.Element:
    """Leaflet with the pictures of its markers and controls, which it would look for in a folder beside the page."""

    def picture(name: str) -> str:
        return f"data:image/png;base64,{b64encode(page.leaflet_file(f'images/{name}')).decode()}"

    tags = re.sub(r"url\(images/([\w.-]+)\)", lambda match: f"url({picture(match[1])})", page.leaflet_tags())
    marker = {
        "iconUrl": picture("marker-icon.png"),
        "iconRetinaUrl": picture("marker-icon-2x.png"),
        "shadowUrl": picture("marker-shadow.png"),
    }
    setup = f'L.Icon.Default.imagePath = ""; L.Icon.Default.mergeOptions({page.to_script(marker)});'
    return _Verbatim(f"{tags}\n<script>{setup}</script>")


class _Verbatim(folium.Element):
    """Text that no template reads. folium runs all other text through Jinja, which would obey a user's `{{…}}`."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class _Network(folium.MacroElement):
    def __init__(self, state: State, usual_js: list[tuple[str, str]], usual_css: list[tuple[str, str]]) -> None:
        super().__init__()
        self.state, self.usual_js, self.usual_css = state, usual_js, usual_css

    def render(self, **kwargs: Any) -> Any:
        figure: Any = self.get_root()
        leaflet_map: Any = self._parent
        # Again, since the map may have been put in another figure. Under one name it is there only once.
        figure.header.add_child(_leaflet(), name="leaflet")
        if len(leaflet_map._children) > 1:  # folium's popups and icons need the libraries that it usually fetches
            for links, kind in ((self.usual_js, folium.JavascriptLink), (self.usual_css, folium.CssLink)):
                for name, address in links:
                    if name not in _LEAFLET_LINKS:
                        figure.header.add_child(kind(address), name=name)
        figure.header._children.pop(self.get_name(), None)  # so that our styles come after those libraries'
        figure.header.add_child(_Verbatim(page.style_tag()), name=self.get_name())
        script = page.start_script(leaflet_map.get_name(), self.state)
        figure.script.add_child(_Verbatim(script), name=self.get_name())
