"""Why the plan on screen costs what it does, page by page, with its rows selected together with the map."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

from edgeplanner.analysis.explanation import Explanation, explain
from edgeplanner.domain.case import Case, ItemKey
from edgeplanner.domain.result import Result
from edgeplanner.gui.plan import explain_pages
from edgeplanner.gui.plan.explain_pages import Page
from edgeplanner.gui.plan.selecting import select_items, selected_items
from edgeplanner.gui.plots.bars import BarPlot
from edgeplanner.gui.state.background import wait_for
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.analysis_controls import ExportButton, Switch
from edgeplanner.gui.widgets.analysis_panel import AnalysisPanel, no_plan_message
from edgeplanner.gui.widgets.parts import lay_out_panel, row
from edgeplanner.gui.widgets.result_table import DataTable

_PAGES = (
    ("Cost", "The parts of the worst-case cost.", explain_pages.cost_page),
    ("AP delays", "Each access point's nominal and worst delay against its limit.", explain_pages.delay_page),
    ("EN loads", "Each edge node's load against its capacity.", explain_pages.load_page),
    ("Worst case", "What the worst case hits. It is marked on the map.", explain_pages.spike_page),
)
_TABLE_SHARE = 0.64
_COLUMN_PADDING = 8


class ExplainPanel(AnalysisPanel):
    plot: BarPlot

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(workspace, parent, workspace.result_changed, workspace.progress_changed)
        self.explanation: Explanation | None = None
        self.page: Page | None = None
        self._explained: Result | None = None
        self.pages = Switch((words, help) for words, help, _ in _PAGES)
        self.plot, self.table = BarPlot(), DataTable("explanation")
        self.export_button = ExportButton(self.plot, self.table)
        self._splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        self._splitter.addWidget(self.table)
        self._splitter.addWidget(self.plot)
        lay_out_panel(self, row(self.pages, self.status, self.export_button), self._splitter)

        workspace.selection_changed.connect(self._show_selection)
        self.pages.switched.connect(self._turn_page)
        self.table.keys_selected.connect(self._select)
        self.plot.bar_clicked.connect(self._select_bar)
        self._fill_page()

    def refresh(self) -> None:
        result = self.workspace.result
        if result is not self._explained:
            self._explained = result
            self.explanation = wait_for(explain, result.case, result.plan) if result and result.plan else None
            self._fill_page()
        page, current = self.page, not self.workspace.stale
        self._mark_stale(page is not None and not current)
        hits = self.explanation.spiked if self.explanation and current and page and page.of_items else ()
        self.workspace.show_spikes({hit.key: hit.spike for hit in hits})
        self.status.say(page.sentence if page else "")
        self.table.set_placeholder(page.empty if page else no_plan_message(self.workspace))

    def hideEvent(self, event: QHideEvent) -> None:
        self.workspace.show_spikes({})
        self.invalidate()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_table()

    def _turn_page(self) -> None:
        self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._fill_page()
        self.refresh()

    def _fill_page(self) -> None:
        words, _, build = _PAGES[self.pages.index]
        self.page = page = build(self.explanation) if self.explanation else None
        self.plot.name = words.lower()
        self.plot.caption = _caption(words, self._explained.case) if self._explained else words
        self.table.set_rows(*(page.table if page else ([], [])), keys=page.places or None if page else None)
        self.table.wrap_columns((0,))
        self.plot.setVisible(bool(page and page.bars.names))
        self.export_button.setEnabled(bool(page and page.bars.names))
        self._show_selection()
        self._fit_table()

    def _fit_table(self) -> None:
        """Give the table the width of its columns, and the bars the rest."""
        header = self.table.horizontalHeader()
        widths = (
            max(header.sectionSizeHint(each), self.table.sizeHintForColumn(each)) for each in range(header.count())
        )
        wanted = sum(width + _COLUMN_PADDING for width in widths) + self.table.verticalScrollBar().sizeHint().width()
        width = min(wanted, round(_TABLE_SHARE * self.width()))
        self._splitter.setSizes([width, self.width() - width - self._splitter.handleWidth()])

    def _show_selection(self) -> None:
        page = self.page
        chosen = selected_items(self.workspace) if page and page.of_items else self.workspace.selection.sites
        self.table.select_keys(chosen)
        indices = [index for index, place in enumerate(page.places) if place in chosen] if page else []
        self.plot.show_bars(page.bars if page else None, indices)

    def _select(self, places: Sequence[ItemKey]) -> None:
        if self.page and self.page.of_items:
            select_items(self.workspace, places)
        elif self.page and self.page.places:
            self.workspace.select(map(str, places))

    def _select_bar(self, index: int) -> None:
        self._select(self.page.places[index : index + 1] if self.page else ())


def _caption(page: str, case: Case) -> str:
    return f"{case.name}: {page}" if case.name else page
