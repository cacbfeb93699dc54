"""The tabs below the map, with the pages of the chosen tab beside them in the same row."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QFrame, QSizePolicy, QStackedWidget, QTabBar, QWidget

from edgeplanner.gui.shell.pages import Page
from edgeplanner.gui.widgets.parts import column, row


class PanelTabs(QWidget):
    """A page's panel is built when it is first shown, so that the window opens sooner."""

    def __init__(self, questions: Mapping[str, str], pages: Sequence[Page], build: Callable[[Page], QWidget]) -> None:
        super().__init__()
        self._pages, self._build = {page.title: page for page in pages}, build
        self._built: dict[str, QWidget] = {}
        self.tab_titles, self.titles = list(questions), list(self._pages)
        self.current_title = ""
        self.tab_bar, self.page_bars = _bar("tabs", "Tabs"), dict[str, QTabBar]()
        for tab, question in questions.items():
            self.tab_bar.setTabToolTip(self.tab_bar.addTab(tab), question)
            bar = self.page_bars[tab] = _bar("pages", f"Pages of {tab}")
            for title in self.titles_in(tab):
                bar.addTab(title)
            bar.hide()
            bar.currentChanged.connect(partial(self._follow_page_bar, tab))
        self.tab_bar.currentChanged.connect(lambda index: self.show_panel(self.tab_titles[index]))
        self.corner, self._stack = row(spacing=2), QStackedWidget()
        strip, divider = QFrame(), QFrame()
        strip.setObjectName("tabStrip")
        divider.setObjectName("divider")
        divider.setFixedSize(1, self.fontMetrics().height())
        strip.setLayout(row(self.tab_bar, divider, *self.page_bars.values(), None, self.corner, spacing=10))
        self.setLayout(layout := column(strip, spacing=0))
        layout.addWidget(self._stack, 1)
        self.setFocusProxy(self.tab_bar)

    @property
    def current_panel(self) -> Any:
        return self._stack.currentWidget()

    def titles_in(self, tab: str) -> list[str]:
        return [title for title, page in self._pages.items() if page.tab == tab]

    def show_panel(self, title: str) -> Any:
        """Show a page and give its panel. A tab's title stands for the page that was last shown in it."""
        if title in self.page_bars:
            title = self.titles_in(title)[self.page_bars[title].currentIndex()]
        page, self.current_title = self._pages[title], title
        bar = self.page_bars[page.tab]
        with QSignalBlocker(self.tab_bar), QSignalBlocker(bar):
            self.tab_bar.setCurrentIndex(self.tab_titles.index(page.tab))
            bar.setCurrentIndex(self.titles_in(page.tab).index(title))
        for each in sorted(self.page_bars.values(), key=lambda each: each is bar):  # hide first, or the row would grow
            each.setVisible(each is bar)
        if title not in self._built:
            self._built[title] = self._build(page)
            self._stack.addWidget(self._built[title])
        if title == self.current_title:  # another may have been asked for while this one was built
            self._stack.setCurrentWidget(self._built[title])
        return self._built[title]

    def shutdown(self) -> None:
        for panel in self._built.values():
            if shutdown := getattr(panel, "shutdown", None):
                shutdown()

    def _follow_page_bar(self, tab: str, index: int) -> None:
        self.show_panel(self.titles_in(tab)[index])


def _bar(style_name: str, spoken_name: str) -> QTabBar:
    bar = QTabBar(expanding=False, usesScrollButtons=False, elideMode=Qt.TextElideMode.ElideRight)
    bar.setObjectName(style_name)
    bar.setAccessibleName(spoken_name)
    bar.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
    return bar
