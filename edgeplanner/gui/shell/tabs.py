"""The tabs below the map. Each panel is built when it is first shown, so that the window opens sooner."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtWidgets import QTabWidget, QWidget

from edgeplanner.gui.widgets.parts import column


class PanelTabs(QTabWidget):
    def __init__(self, builders: Mapping[str, Callable[[], QWidget]]) -> None:
        super().__init__()
        self._builders = builders
        self.titles = list(builders)
        self._built: dict[str, QWidget] = {}
        for title in self.titles:
            self.addTab(QWidget(), title)
        self.currentChanged.connect(self._build)
        self._build(0)

    @property
    def current_title(self) -> str:
        return self.titles[self.currentIndex()]

    def show_panel(self, title: str) -> Any:
        self.setCurrentIndex(self.titles.index(title))
        return self._built[title]

    def shutdown(self) -> None:
        for panel in self._built.values():
            if shutdown := getattr(panel, "shutdown", None):
                shutdown()

    def _build(self, index: int) -> None:
        title, page = self.titles[index], self.widget(index)
        if title not in self._built and page is not None:
            self._built[title] = panel = self._builders[title]()
            page.setLayout(column(panel))
            if page.isVisible():
                panel.show()
