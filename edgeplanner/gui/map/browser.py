"""The web view that holds the map page: loads it, keeps it up to date with a state, and brings it back if it dies."""

from __future__ import annotations

import json
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache, partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QFile, QObject, Qt, QTemporaryDir, QTimer, QUrl, Signal, Slot
from PySide6.QtWebChannel import QWebChannel
from PySide6.QtWebEngineCore import QWebEnginePage, QWebEngineSettings
from PySide6.QtWebEngineWidgets import QWebEngineView
from PySide6.QtWidgets import QWidget

from edgeplanner.gui.map.tiles import tile_profile
from edgeplanner.maps.page import map_page, to_script
from edgeplanner.maps.scene import State, empty_state

_log = logging.getLogger(__name__)

_MAX_RESTARTS = 3
_POLL_MS = 10
_CONNECT = """
new QWebChannel(qt.webChannelTransport, ({ objects }) => {
  edgeMap.emit = (...message) => objects.bridge.post(JSON.stringify(message));
  edgeMap.emit("drawn");
});"""


class _Bridge(QObject):
    received = Signal(str)

    @Slot(str)
    def post(self, message: str) -> None:
        self.received.emit(message)


class _Page(QWebEnginePage):
    def javaScriptConsoleMessage(self, level: Any, message: str, line: int, source: str) -> None:
        _log.warning("Map page, line %d: %s", line, message)


@cache
def _page_text(theme: str) -> Future[str]:
    """Built on a thread, because importing folium would hold up the window's first moments."""
    future: Future[str] = Future()

    def build() -> None:
        try:
            future.set_result(map_page(empty_state(theme), allow_tiles=True))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=build, name="map page").start()
    return future


class MapBrowser(QWebEngineView):
    """Changes are merged while the page is busy, so a dragged slider never builds up a queue."""

    message = Signal(str, object)
    settled = Signal()
    gave_up = Signal()

    def __init__(self, theme: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.state = empty_state(theme)
        self._pending: State = {}
        self._busy = True
        self._restarts = 0
        self._page_text = _page_text(theme)
        self._folder: QTemporaryDir | None = None

        page = _Page(tile_profile(), self)
        self.setPage(page)
        page.settings().setAttribute(QWebEngineSettings.WebAttribute.LocalContentCanAccessRemoteUrls, True)
        page.settings().setAttribute(QWebEngineSettings.WebAttribute.NavigateOnDropEnabled, False)
        bridge, channel = _Bridge(page), QWebChannel(page)
        bridge.received.connect(self._receive)
        channel.registerObject("bridge", bridge)
        page.setWebChannel(channel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setAcceptDrops(False)  # a dropped file is for the window
        self.loadFinished.connect(self._connect_page)
        self.renderProcessTerminated.connect(self._restart)

        self._send_timer = QTimer(self, singleShot=True, interval=0)
        self._send_timer.timeout.connect(self._send)
        self._load_timer = QTimer(self, singleShot=True, interval=_POLL_MS)
        self._load_timer.timeout.connect(self._load)
        self._load_timer.start()

    @property
    def is_settled(self) -> bool:
        return not self._busy and not self._pending

    def change(self, **changes: Any) -> None:
        """Change the state. Values that are the same as before are not sent again."""
        changes = {name: value for name, value in changes.items() if self.state[name] != value}
        self.state.update(changes)
        self.command(**changes)

    def command(self, **commands: Any) -> None:
        """Send something once, without remembering it."""
        self._pending.update(commands)
        self._send_timer.start()

    def describe(self, callback: Callable[[State], None]) -> None:
        if not self.is_settled:
            self.settled.connect(partial(self.describe, callback), Qt.ConnectionType.SingleShotConnection)
            return
        script = "JSON.stringify(edgeMap.describe())"
        self.page().runJavaScript(script, 0, lambda text: callback(json.loads(text)) if text else None)

    def _load(self) -> None:
        if not self._page_text.done():
            self._load_timer.start()
            return
        # setHtml() cannot take a page of this size.
        self._folder = QTemporaryDir()
        path = Path(self._folder.filePath("map.html"))
        path.write_text(self._page_text.result(), encoding="utf-8")
        self.load(QUrl.fromLocalFile(path))

    def _connect_page(self, loaded: bool) -> None:
        self._folder = None
        if loaded:
            library = QFile(":/qtwebchannel/qwebchannel.js")
            library.open(QFile.OpenModeFlag.ReadOnly)
            self._pending = {**self.state, **self._pending}
            self.page().runJavaScript(bytes(library.readAll().data()).decode() + _CONNECT)

    def _restart(self) -> None:
        _log.warning("The map's process ended.")
        self._busy = True
        self._restarts += 1
        if self._restarts > _MAX_RESTARTS:
            self.gave_up.emit()
        else:
            self._load_timer.start()

    def _send(self) -> None:
        if self._pending and not self._busy:
            changes, self._pending, self._busy = self._pending, {}, True
            self.page().runJavaScript(
                f'try {{ edgeMap.update({to_script(changes)}) }} finally {{ edgeMap.emit("drawn") }}'
            )

    def _receive(self, text: str) -> None:
        kind, *arguments = json.loads(text)
        if kind != "drawn":
            self.message.emit(kind, arguments)
            return
        self._busy = False
        if self._pending:
            self._send()
        else:
            self.settled.emit()
