"""Online map tiles. They start switched off, since fetching them tells a server where the user is looking."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from PySide6 import QtWebEngineCore
from PySide6.QtCore import QObject, QUrl, Signal
from PySide6.QtWebEngineCore import QWebEngineProfile
from PySide6.QtWidgets import QApplication, QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from edgeplanner import __version__
from edgeplanner.domain.errors import InputError
from edgeplanner.gui.state.preferences import data_folder, flag, preferences
from edgeplanner.gui.widgets.text import plain_label

_CACHE_BYTES = 200 * 2**20
_PLACEHOLDER = re.compile(r"\{([^}]*)\}")


class TileSource(NamedTuple):
    url: str = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
    attribution: str = "© OpenStreetMap contributors"

    def check(self) -> None:
        names = set(_PLACEHOLDER.findall(self.url))
        address = QUrl(_PLACEHOLDER.sub("a", self.url))
        if address.scheme() not in ("http", "https") or not address.host():
            raise InputError("That is not a web address. Start it with https:// or http://.")
        if unknown := names - {"z", "x", "y", "-y", "s", "r"}:
            raise InputError(f"The map cannot fill in {{{min(unknown)}}}. Put its value in the address.")
        if not ({"z", "x"} <= names and names & {"y", "-y"}):
            raise InputError("The address needs {z}, {x} and {y}, where a tile's zoom, column and row go.")


class _TileEvents(QObject):
    changed = Signal()


tile_events = _TileEvents()


def _remembered_source() -> TileSource:
    stored = preferences()
    return TileSource(*(str(stored.value(f"tiles/{name}", usual)) for name, usual in TileSource()._asdict().items()))


def saved_tile_source() -> TileSource | None:
    return _remembered_source() if flag("tiles/enabled", False) else None


@cache
def tile_profile() -> QWebEngineProfile:
    """A browser profile that names the program and keeps tiles on disk, as OpenStreetMap's tile policy asks."""
    folder = str(data_folder() / "tiles")
    # Only a named profile has a disk cache. It must outlive every page, so the application owns it.
    if hasattr(QtWebEngineCore, "QWebEngineProfileBuilder"):
        builder = QtWebEngineCore.QWebEngineProfileBuilder()
        builder.setPersistentStoragePath(folder)
        builder.setCachePath(folder)
        profile = builder.createProfile("tiles", QApplication.instance())
    else:  # Qt 6.8, which also leaves an empty folder in its usual place
        profile = QWebEngineProfile("tiles", QApplication.instance())
        profile.setPersistentStoragePath(folder)
        profile.setCachePath(folder)
    profile.setHttpCacheType(QWebEngineProfile.HttpCacheType.DiskHttpCache)
    profile.setHttpCacheMaximumSize(_CACHE_BYTES)
    profile.setPersistentCookiesPolicy(QWebEngineProfile.PersistentCookiesPolicy.NoPersistentCookies)
    profile.setHttpUserAgent(f"edgeplanner/{__version__} (desktop application)")
    return profile


class TilesDialog(QDialog):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Online map tiles")
        self.setMinimumWidth(520)
        source = _remembered_source()
        self.enabled = QCheckBox("&Show online tiles under the network")
        self.url, self.attribution = QLineEdit(source.url), QLineEdit(source.attribution)
        self.problem = plain_label(role="bad", wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.enabled.setChecked(True)
        for field in (self.url, self.attribution):
            self.enabled.toggled.connect(field.setEnabled)
        self.enabled.setChecked(saved_tile_source() is not None)

        explanation = (
            "Tiles add streets and place names, and are kept on this computer for next time. "
            "The tile server learns which areas you look at, and its own terms of use apply. "
            "Reports and pictures always use the built-in map."
        )
        form = QFormLayout(self)
        form.addRow(plain_label(explanation, "muted", wrap=True))
        form.addRow(self.enabled)
        form.addRow("&Address", self.url)
        form.addRow("C&redit", self.attribution)
        form.addRow(self.problem)
        form.addRow(buttons)
        self.resize(self.minimumWidth(), self.heightForWidth(self.minimumWidth()))

    def accept(self) -> None:
        source = TileSource(self.url.text().strip(), self.attribution.text().strip())
        if self.enabled.isChecked():
            try:
                source.check()
            except InputError as error:
                self.problem.setText(str(error))
                return
        stored = preferences()
        for name, value in {**source._asdict(), "enabled": self.enabled.isChecked()}.items():
            stored.setValue(f"tiles/{name}", value)
        stored.sync()
        tile_events.changed.emit()
        super().accept()
