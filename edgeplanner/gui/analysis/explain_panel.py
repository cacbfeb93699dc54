"""Why the plan on screen costs what it does, page by page, with its rows selected together with the map."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QVBoxLayout, QWidget

from edgeplanner.analysis.explanation import Explanation
from edgeplanner.analysis.outages import OutageRanking
from edgeplanner.gui.analysis import explain_pages, work
from edgeplanner.gui.analysis.controls import ExportButton, Switch
from edgeplanner.gui.analysis.explain_pages import Page, Place
from edgeplanner.gui.analysis.panel import (
    AnalysisPanel,
    RunButton,
    ShownPlan,
    awaits_new_plan,
    no_plan_message,
    shown_plan,
)
from edgeplanner.gui.plots.bars import BarPlot
from edgeplanner.gui.tables import DataTable
from edgeplanner.gui.workspace import Workspace

_PAGES = (
    ("Cost", "The parts of the worst-case cost.", explain_pages.cost_page),
    ("AP delays", "Each access point's nominal and worst delay against its limit.", explain_pages.delay_page),
    ("EN loads", "Each edge node's load against its capacity.", explain_pages.load_page),
    ("Worst case", "The links that the worst case hits. They are marked on the map.", explain_pages.spike_page),
    ("Savings", "What each hardened link saves.", explain_pages.saving_page),
    ("Outages", "The loss of each edge node and each used link, ranked by its cost after re-routing.", None),
)
_WORST_CASE, _OUTAGES = 3, 5
_TABLE_SHARE = 0.75


class ExplainPanel(AnalysisPanel):
    plot: BarPlot

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(workspace, parent)
        self.explanation: Explanation | None = None
        self.ranking: OutageRanking | None = None
        self.page: Page | None = None
        self._explained: ShownPlan | None = None  # what `explanation` and `ranking` are for
        self._asked: ShownPlan | None = None  # what the running task is for
        self._halted, self._problem = False, ""  # cancelled or failed, so it waits to be asked again
        self._page_source: tuple[object, str] = (None, "")
        self._marks_map = False
        self.pages = Switch((words, help) for words, help, _ in _PAGES)
        self.run_button = RunButton("Try again", "Work this page out again.")
        self.plot, self.table = BarPlot(), DataTable("explanation")
        self.export_button = ExportButton(self.plot, self.table)
        self._splitter = QSplitter(Qt.Orientation.Horizontal)
        self._lay_out()

        # One edit sends several signals, and this answers them once.
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._follow)
        for signal in (workspace.result_changed, workspace.progress_changed, workspace.preview_changed):
            signal.connect(self._timer.start)
        workspace.selection_changed.connect(self._show_selection)
        self.pages.switched.connect(self._follow)
        self.run_button.clicked.connect(self._retry_or_cancel)
        self.table.keys_selected.connect(self._select)
        self.plot.bar_clicked.connect(self._select_bar)

    def _lay_out(self) -> None:
        column, top = QVBoxLayout(self), QHBoxLayout()
        column.setContentsMargins(0, 4, 0, 0)
        column.setSpacing(2)
        column.addLayout(top)
        column.addWidget(self._splitter, 1)
        top.setSpacing(8)
        top.addWidget(self.pages)
        top.addWidget(self.status, 1)
        top.addWidget(self.run_button)
        top.addWidget(self.export_button)
        self.run_button.hide()
        self._splitter.setChildrenCollapsible(False)
        self._splitter.addWidget(self.table)
        self._splitter.addWidget(self.plot)

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._mark_map(False)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_table()

    def _follow(self, *_: object) -> None:
        if self.closed:
            return
        shown = shown_plan(self.workspace)
        if shown is None or not shown.matches(self._asked):
            self.runner.cancel()
            self._asked, self._halted, self._problem = shown, False, ""
        if shown is None and not awaits_new_plan(self.workspace):
            self.explanation = self.ranking = self._explained = None
        if shown and self.isVisible() and not self.runner.running and not self._halted:
            if not shown.matches(self._explained):
                self.runner.start(work.explain_plan, shown.case, shown.plan)
            elif self.pages.index == _OUTAGES and not (self.ranking and self.ranking.done):
                self.runner.start(work.rank_losses, shown.case, shown.plan)
        self._show_page(shown)

    def _retry_or_cancel(self) -> None:
        self._halted, self._problem = self.runner.running, ""
        self.runner.cancel()
        self._follow()

    def _reported(self, ranking: object) -> None:
        self._finished(ranking)

    def _finished(self, value: object) -> None:
        if isinstance(value, OutageRanking):
            self.ranking = value
        elif isinstance(value, Explanation):
            self.explanation, self.ranking, self._explained = value, None, self._asked
        self._follow()

    def _stopped(self, problem: str) -> None:
        self._halted, self._problem = True, problem
        self._follow()

    def _show_page(self, shown: ShownPlan | None) -> None:
        words, _, build = _PAGES[self.pages.index]
        current = shown is not None and shown.matches(self._explained)
        source = self.explanation if build else self.ranking
        if source is not self._page_source[0] or words != self._page_source[1]:
            self._page_source = source, words
            self._set_page(words)
        ranking_now = not build and current and self.runner.running
        self._mark_stale(self.page is not None and not current)
        self._mark_map(current and self.pages.index == _WORST_CASE and self.isVisible())
        self.run_button.setVisible(ranking_now or bool(self._problem) or (self._halted and not build))
        self.run_button.show_running(ranking_now)
        done = len(self.ranking.outages) / max(self.ranking.total, 1) if self.ranking else 0
        self.status.show_progress(done if ranking_now else None)
        sentence = self.page.sentence if self.page else ""
        self.status.say(
            self._problem or (shown.introduce(sentence) if shown and current else sentence),
            "bad" if self._problem else "",
        )
        waiting = "Working it out…" if self.runner.running else "" if shown else no_plan_message(self.workspace)
        self.table.set_placeholder(self.page.empty if self.page else waiting)

    def _set_page(self, words: str) -> None:
        build = _PAGES[self.pages.index][2]
        if build:
            self.page = build(self.explanation) if self.explanation else None
        else:
            self.page = explain_pages.outage_page(self.ranking) if self.ranking else None
        page = self.page
        if words != self.plot.caption:
            self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.plot.name, self.plot.caption = words.lower(), words
        self.table.set_rows(*(page.table if page else ([], [])), keys=page.places or None if page else None)
        self.plot.setVisible(bool(page and page.bars.names))
        self.export_button.setEnabled(bool(page and page.bars.names))
        self._show_selection()
        self._fit_table()

    def _fit_table(self) -> None:
        """Give the table the width of its columns, and the bars the rest."""
        wanted = self.table.horizontalHeader().length() + self.table.verticalScrollBar().sizeHint().width() + 4
        width = min(wanted, round(_TABLE_SHARE * self.width()))
        self._splitter.setSizes([width, self.width() - width - self._splitter.handleWidth()])

    def _mark_map(self, wanted: bool) -> None:
        if wanted or self._marks_map:
            hits = self.explanation.spiked if wanted and self.explanation else ()
            self.workspace.show_spikes({hit.key: hit.spike for hit in hits})
        self._marks_map = wanted

    def _show_selection(self) -> None:
        page, selection = self.page, self.workspace.selection
        chosen: set[Place] = {*selection.sites, *selection.links}
        self.table.select_keys(chosen)
        indices = [index for index, place in enumerate(page.places) if place in chosen] if page else []
        self.plot.show_bars(page.bars if page else None, indices)

    def _select(self, places: Sequence[Place]) -> None:
        if self.page and self.page.places:
            sites = [place for place in places if isinstance(place, str)]
            self.workspace.select(sites, [place for place in places if isinstance(place, tuple)])

    def _select_bar(self, index: int) -> None:
        self._select(self.page.places[index : index + 1] if self.page else ())
