"""Why the plan on screen costs what it does, page by page, with its rows selected together with the map."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

from edgeplanner.analysis.explanation import Explanation
from edgeplanner.analysis.outages import OutageRanking
from edgeplanner.domain.case import Case
from edgeplanner.domain.result import Result
from edgeplanner.gui.plan import explain_pages
from edgeplanner.gui.plan.explain_pages import Page, Place
from edgeplanner.gui.plots.bars import BarPlot
from edgeplanner.gui.state import analysis_jobs
from edgeplanner.gui.state.workspace import Workspace
from edgeplanner.gui.widgets.analysis_controls import ExportButton, Switch
from edgeplanner.gui.widgets.analysis_panel import (
    AnalysisPanel,
    RunButton,
    no_plan_message,
    same_plan,
    settled_result,
)
from edgeplanner.gui.widgets.parts import lay_out_panel, row
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.maps.caveat import sample_caveat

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
_COLUMN_PADDING = 8


class ExplainPanel(AnalysisPanel):
    plot: BarPlot

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(workspace, parent, workspace.result_changed, workspace.progress_changed)
        self.explanation: Explanation | None = None
        self.ranking: OutageRanking | None = None
        self.page: Page | None = None
        self._explained: Result | None = None  # what `explanation` and `ranking` are for
        self._asked: Result | None = None  # what the running task is for
        self._halted, self._problem = False, ""  # cancelled or failed, so it waits to be asked again
        self.pages = Switch((words, help) for words, help, _ in _PAGES)
        self.run_button = RunButton("Try again", "Work this page out again.")
        self.plot, self.table = BarPlot(), DataTable("explanation")
        self.export_button = ExportButton(self.plot, self.table)
        self._splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        self._splitter.addWidget(self.table)
        self._splitter.addWidget(self.plot)
        lay_out_panel(self, row(self.pages, self.status, self.run_button, self.export_button), self._splitter)

        workspace.selection_changed.connect(self._show_selection)
        self.pages.switched.connect(self._turn_page)
        self.run_button.clicked.connect(self._retry_or_cancel)
        self.table.keys_selected.connect(self._select)
        self.plot.bar_clicked.connect(self._select_bar)
        self._fill_page()

    def refresh(self) -> None:
        result = settled_result(self.workspace)
        if not same_plan(result, self._asked):
            self.runner.cancel()
            self._asked, self._halted, self._problem = result, False, ""
        if no_plan_message(self.workspace):
            self.explanation = self.ranking = self._explained = None
            self._fill_page()
        current = same_plan(result, self._explained)
        if result and not self.runner.running and not self._halted:
            if not current:
                self.runner.start(analysis_jobs.explain_plan, result.case, result.plan)
            elif self.pages.index == _OUTAGES and not (self.ranking and self.ranking.done):
                self.runner.start(analysis_jobs.rank_losses, result.case, result.plan)
        self._show_state(current)

    def hideEvent(self, event: QHideEvent) -> None:
        self.runner.cancel()
        self.workspace.show_spikes({})
        self.invalidate()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_table()

    def _turn_page(self) -> None:
        self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._fill_page()
        self.refresh()

    def _retry_or_cancel(self) -> None:
        self._halted, self._problem = self.runner.running, ""
        self.runner.cancel()
        self.refresh()

    def _reported(self, ranking: object) -> None:
        self._finished(ranking)

    def _finished(self, value: object) -> None:
        if isinstance(value, Explanation):
            self.explanation, self.ranking, self._explained = value, None, self._asked
        elif isinstance(value, OutageRanking):
            self.ranking = value
        if self.ranking is None or self.pages.index == _OUTAGES:
            self._fill_page()
        self.refresh()

    def _stopped(self, problem: str) -> None:
        self._halted, self._problem = True, problem
        self.refresh()

    def _show_state(self, current: bool) -> None:
        on_outages, running = self.pages.index == _OUTAGES, self.runner.running
        ranking_now = on_outages and current and running
        self._mark_stale(self.page is not None and not current)
        hits = self.explanation.spiked if self.explanation and current and self.pages.index == _WORST_CASE else ()
        self.workspace.show_spikes({hit.key: hit.spike for hit in hits})
        self.run_button.setVisible(ranking_now or bool(self._problem) or (self._halted and on_outages))
        self.run_button.show_running(ranking_now)
        done = len(self.ranking.outages) / max(self.ranking.total, 1) if self.ranking else 0
        self.status.show_progress(done if ranking_now else None)
        self.status.say(self._problem or (self.page.sentence if self.page else ""), "bad" if self._problem else "")
        idle = "" if self._halted else no_plan_message(self.workspace) or "Solve the case to see this."
        self.table.set_placeholder(self.page.empty if self.page else "Working it out…" if running else idle)

    def _fill_page(self) -> None:
        words, _, build = _PAGES[self.pages.index]
        if build:
            self.page = build(self.explanation) if self.explanation else None
        else:
            self.page = explain_pages.outage_page(self.ranking) if self.ranking else None
        page = self.page
        self.plot.name = words.lower()
        self.plot.caption = _caption(words, self._explained.case) if self._explained else words
        self.table.set_rows(*(page.table if page else ([], [])), keys=page.places or None if page else None)
        self.table.wrap_columns(page.wrapped if page else (), hiding=page.hidden if page else ())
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
        most = round(_TABLE_SHARE * self.width())
        width = most if self.page and self.page.wrapped else min(wanted, most)
        self._splitter.setSizes([width, self.width() - width - self._splitter.handleWidth()])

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


def _caption(page: str, case: Case) -> str:
    title = f"{case.name}: {page}" if case.name else page
    return f"{title}\n{sample_caveat(case)}".strip()
