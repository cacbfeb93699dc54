"""The folium page, with Leaflet, the basemap and our scripts inside it, so that it needs no network.

Nothing of a user's goes through folium, whose templates would run `{{…}}` and `${…}`. Data goes in later, as JSON.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from edgeplanner.resource_paths import resource_path

MAP_OPTIONS: dict[str, Any] = {
    "location": (30, 0),
    "zoom_start": 2,
    "tiles": None,
    "zoom_control": False,
    "attribution_control": False,
    "box_zoom": False,
    "double_click_zoom": False,
    "world_copy_jump": True,
    "zoom_snap": 0,
    "zoom_delta": 0.75,
    "wheel_px_per_zoom_level": 45,
    "track_resize": False,
    "minZoom": 0,
    "maxZoom": 18,
}

_SCRIPTS = (
    "geometry", "canvas_layer", "basemap", "network", "overlay", "focus", "layout", "symbols", "labels", "picture",
    "points", "dom", "legend", "tooltip", "finder", "tools", "camera", "app",
)  # fmt: skip
_HEAD_SLOT, _SCRIPT_SLOT = "<!--head-->", "/*script*/"
_MAP_NAME = "leafletMap"


def map_page(state: Mapping[str, Any], *, allow_tiles: bool = False) -> str:
    """A whole page that shows `state` (see scene.py). Its `edgeMap` object takes further changes."""
    before_head, rest = _folium_frame().split(_HEAD_SLOT)
    before_script, end = rest.split(_SCRIPT_SLOT)
    head = f"{content_policy(allow_tiles)}\n{leaflet_tags()}\n{style_tag()}"
    return f"{before_head}{head}{before_script}{start_script(_MAP_NAME, state)}{end}"


def leaflet_tags() -> str:
    script = re.sub(r"//# sourceMappingURL=\S+", "", leaflet_file("leaflet.js").decode())
    return f"<style>{leaflet_file('leaflet.css').decode()}</style>\n<script>{script}</script>"


def leaflet_file(name: str) -> bytes:
    return (files("js_lib_leaflet") / "static" / "js_lib_leaflet" / name).read_bytes()


def style_tag() -> str:
    return f"<style>{_resource('map.css')}</style>"


def start_script(map_name: str, state: Mapping[str, Any]) -> str:
    """Draws `state` on the Leaflet map in the variable of this name."""
    scripts = "\n".join(_resource(f"{name}.js") for name in _SCRIPTS)
    start = f"window.edgeMap = new MapApp({map_name}, {_resource('basemap.json')}, {to_script(state)});"
    return f'(() => {{\n"use strict";\n{scripts}\n{start}\n}})();'


def content_policy(allow_tiles: bool = False) -> str:
    """A tag that makes the browser itself refuse to fetch anything."""
    images = "data: http: https:" if allow_tiles else "data:"
    policy = f"default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src {images}"
    return f'<meta http-equiv="Content-Security-Policy" content="{policy}">'


def to_script(value: object) -> str:
    """JSON that cannot end the script element that holds it."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


@cache
def _folium_frame() -> str:
    import folium  # a third of a second, which commands that draw no map need not pay

    class OfflineMap(folium.Map):
        default_js, default_css, glyphicons_css = [], [], ""

    leaflet_map = OfflineMap(**MAP_OPTIONS)
    figure = leaflet_map.get_root()
    assert isinstance(figure, folium.Figure)
    figure.render()  # puts the map's own script first
    figure.header.add_child(folium.Element(_HEAD_SLOT))
    figure.script.add_child(folium.Element(_SCRIPT_SLOT))
    # folium's names are random, and the same input should give the same file.
    return figure.render().replace(leaflet_map.get_name(), _MAP_NAME)


def _resource(name: str) -> str:
    return resource_path("map", name).read_text(encoding="utf-8")
