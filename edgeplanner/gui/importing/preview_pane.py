"""The right side of the import dialog: the sites on the map and in a table, the assumptions, and the rows left out."""

from __future__ import annotations

from functools import partial
from itertools import islice
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPlainTextEdit, QSplitter, QTabWidget, QWidget

from edgeplanner.domain.case import Case
from edgeplanner.gui.map import MapView
from edgeplanner.gui.widgets.parts import filter_box, lay_out_panel, push_button, row
from edgeplanner.gui.widgets.result_table import DataTable
from edgeplanner.gui.widgets.text import ElidedLabel, plain_label
from edgeplanner.importing.findings import Findings, Reading, some_of, without_flags
from edgeplanner.importing.options import Area, Match
from edgeplanner.importing.preview import MAX_PREVIEW_ROWS, PREVIEW_HEADER, Points, SegmentPreview, SitePreview
from edgeplanner.importing.sources import DELAY_FIELDS, EDGE_FIELDS, SITE_FIELDS, SPAN_FIELDS, TRACE_FIELDS

_ROW_ACTIONS = {"ap": "AP", "en": "EN", "both": "Both", "drop": "Leave out", "": "Reset"}
_ID_COLUMN = PREVIEW_HEADER.index("Site id")
_FIELD_LABELS = {**SPAN_FIELDS, **TRACE_FIELDS, **EDGE_FIELDS, **DELAY_FIELDS, **SITE_FIELDS}


class PreviewPane(QSplitter):
    changed = Signal()
    save_requested = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(Qt.Orientation.Vertical, parent)
        self._area: Area | None = None
        self._decisions: dict[str, str] = {}  # a role, or "drop", by site id
        self._id_heading: str | None = None
        self._bounds: object = None
        self.map = MapView()
        self.map.set_area_selection(True)
        self.map.area_selected.connect(self._set_area)
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("Assumptions")
        self.tabs = QTabWidget()
        self.tabs.addTab(self._rows_page(), "Rows")
        self.tabs.addTab(self.notes, "Assumptions")
        self.tabs.addTab(self._skipped_page(), "Left out")
        self.files = DataTable("files")
        self.files.set_placeholder("What each file gives, and what in it is not used, will be shown here.")
        self.files.horizontalHeader().setStretchLastSection(True)
        self.tabs.addTab(self.files, "Files")
        self.segments = DataTable("segments")
        self.segments.horizontalHeader().setStretchLastSection(True)
        self._segments_tab = self.tabs.addTab(self.segments, "Segments")
        self.addWidget(self.map)
        self.addWidget(self.tabs)
        self.setChildrenCollapsible(False)
        self.setSizes([330, 250])
        self.reset()

    def choices(self) -> dict[str, Any]:
        """The options that are set by pointing: the area, and the roles of single rows."""
        decided = sorted((action, Match(None, site)) for site, action in self._decisions.items())
        return {
            "area": self._area,
            "drop": tuple(match for action, match in decided if action == "drop"),
            "role_rules": tuple(rule for rule in decided if rule[0] != "drop"),
        }

    def reset(self) -> None:
        self._area, self._decisions = None, {}
        self.map.set_area(None)
        self._points: Points | None = None
        self._backbone: Case | None = None
        self.map.show_points([], [])
        self.show_segments(None)
        self.rows.select_keys([])
        self.rows.set_rows([], [])
        self.tabs.setTabText(0, "Rows")
        self.show_findings(Findings())
        self._enable_actions()

    def show_preview(self, preview: SitePreview) -> None:
        if self._id_heading != (heading := preview.columns.headings.get("id")):
            self._id_heading = heading
            if self._decisions:  # they were made for other ids
                self._decisions = {}
                self.changed.emit()
        header = [*PREVIEW_HEADER, *preview.columns.header]
        self.rows.set_rows(header, preview.rows, [(cells[0], cells[_ID_COLUMN]) for cells in preview.rows])
        part = f"first {len(preview.rows):,} of " if len(preview.rows) < preview.row_count else ""
        self.tabs.setTabText(0, f"Rows ({part}{preview.row_count:,})")
        lats, lons, _, _, included = self._points = preview.points
        self._draw()
        bounds = [(axis.min(), axis.max()) for axis in (lats[included], lons[included]) if len(axis)]
        if bounds != self._bounds:
            self.fit_map()
        self._bounds = bounds

    def fit_map(self) -> None:
        """Unless the user has been pointing at it."""
        if not (self._area or self._decisions):
            self.map.fit()

    def show_segments(self, preview: SegmentPreview | None) -> None:
        self.tabs.setTabVisible(self._segments_tab, preview is not None)
        if preview:
            self.segments.set_rows(preview.header, preview.rows)
            self.tabs.setTabText(self._segments_tab, f"Segments ({len(preview.rows):,})")
        if (backbone := preview.drawing if preview else None) != self._backbone:
            self._backbone = backbone
            self._draw()

    def _draw(self) -> None:
        if self._points:
            lats, lons, roles, labels, included = self._points
            self.map.show_points(lats, lons, roles=roles, labels=labels, included=included, over=self._backbone)

    def show_findings(self, findings: Findings) -> None:
        self.notes.setPlainText("\n".join(f"• {without_flags(note)}" for note in (*findings.to_check, *findings.notes)))
        self.files.set_rows(("File", "Gives", "From"), [row for reading in findings.accounts for row in _uses(reading)])
        count = findings.skipped_count
        self.skipped.set_rows(("File", "Row", "Reason"), list(islice(findings.skipped_rows(), MAX_PREVIEW_ROWS)))
        self.tabs.setTabText(2, f"Left out ({count:,})")
        is_cut = count > MAX_PREVIEW_ROWS
        self._skipped_note.setText(f"These are the first {MAX_PREVIEW_ROWS:,}. The saved list has all." * is_cut)
        self.save_button.setEnabled(count > 0)

    def _rows_page(self) -> QWidget:
        self.rows = DataTable("rows")
        self.rows.set_placeholder("Drop a table, a workbook, a map, a topology or JSON here, with any delays.")
        self.rows.keys_selected.connect(self._enable_actions)
        self.buttons = {name: push_button(text, partial(self._decide, name)) for name, text in _ROW_ACTIONS.items()}
        page = QWidget()
        bar = row(filter_box(self.rows), None, plain_label("Selected rows:", "muted"), *self.buttons.values())
        lay_out_panel(page, bar, self.rows)
        return page

    def _skipped_page(self) -> QWidget:
        self.skipped = DataTable("left out")
        self.skipped.set_placeholder("No row is left out.")
        self.skipped.horizontalHeader().setStretchLastSection(True)
        self._skipped_note = ElidedLabel(role="muted")
        self.save_button = push_button("Save the list…", self.save_requested.emit)
        page = QWidget()
        lay_out_panel(page, row(filter_box(self.skipped), self._skipped_note, None, self.save_button), self.skipped)
        return page

    def _enable_actions(self) -> None:
        for button in self.buttons.values():
            button.setEnabled(bool(self.rows.selected_rows()))

    def _decide(self, action: str) -> None:
        shown = self.rows.shown_rows()
        decisions = self._decisions | {shown[at][_ID_COLUMN]: action for at in self.rows.selected_rows()}
        self._decisions = {site: decision for site, decision in decisions.items() if site and decision}
        self.changed.emit()

    def _set_area(self, area: Area | None) -> None:
        self._area = area
        self.changed.emit()


def _uses(reading: Reading) -> list[tuple[str, str, str]]:
    if not reading.read_as:
        return [(reading.title, "Not used", without_flags(reading.remark[:1].upper() + reading.remark[1:]))]
    fields = ", ".join(
        heading if heading.casefold() in (name, label.casefold()) else f"{heading} ({label.casefold()})"
        for name, heading in reading.columns.items()
        for label in [_FIELD_LABELS.get(name, name)]
    )
    gives = "Measurements" if reading.read_as == "delays" else reading.read_as.capitalize()
    uses = {
        f"{gives} {reading.remark}".strip(): fields or "all its columns",
        "Delays": some_of(reading.delays_from),
        "Spikes": some_of(reading.spikes_from) or "nothing" * bool(reading.delays_from),
        "Not used": some_of(reading.unused, 30),
    }
    return [(reading.title, use, text) for use, text in uses.items() if text]
