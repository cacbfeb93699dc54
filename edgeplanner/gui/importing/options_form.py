"""The left side of the import dialog: five pages that together give an ImportOptions."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QScrollArea, QTabWidget, QWidget

from edgeplanner.domain.errors import InputError
from edgeplanner.gui.importing.calibration_fields import CalibrationFields
from edgeplanner.gui.importing.fields import AUTOMATIC, Choice, Form, NumberField, PathField
from edgeplanner.gui.importing.file_fields import DelayFileFields, FileFields, PlaceQuestions
from edgeplanner.gui.importing.topology_fields import TopologyFields
from edgeplanner.gui.importing.value_filter import ValueFilter
from edgeplanner.gui.widgets.text import plain_label
from edgeplanner.importing.formats import SUFFIXES
from edgeplanner.importing.options import OPTION_QUANTITIES, ImportOptions
from edgeplanner.importing.preview import FileOutline, Inputs, SitePreview
from edgeplanner.importing.sources import SITE_FIELDS, TRACE_FIELDS

_TABLES = f"Tables and maps ({' '.join(f'*{suffix}' for suffix in SUFFIXES)})"
_ENCODINGS = {
    "UTF-8": "utf-8", "Western (Windows)": "cp1252", "Central European": "cp1250", "Cyrillic": "cp1251",
    "Greek": "cp1253", "Turkish": "cp1254", "Hebrew": "cp1255", "Arabic": "cp1256", "Baltic": "cp1257",
    "Thai": "cp874", "Japanese": "cp932", "Simplified Chinese": "gb18030", "Traditional Chinese": "cp950",
    "Korean": "cp949", "Western (Mac)": "mac_roman", "Western (DOS)": "cp850",
}  # fmt: skip

Line = str | QWidget | tuple[str, QWidget]  # a heading, a widget of full width, or a labelled one


class OptionsForm(QTabWidget):
    changed = Signal()
    source_changed = Signal()  # another file or sheet: whatever was said about the rows no longer applies

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.numbers = {name: NumberField(name) for name in OPTION_QUANTITIES}
        self._add_sites_page()
        self._add_filter_page()
        self._add_delays_page()
        self._add_backbone_page()
        self._add_demand_page()
        self.files = {
            "sites": self.site_file, "ap_sites": self.ap_file, "delays": self.delay_files,
            "topology": self.topology_file, "traces": self.trace_file,
        }  # fmt: skip
        for signal in (self.sites.changed, self.site_file.sheet.changed, self.encoding.changed):
            signal.connect(self._forget_rows)
        self.name.textEdited.connect(self.changed)
        choices = (self.swap, self.encoding, self.decimal, self.role, self.times, self.date_order, self.questions)
        paths = (file.field for file in self.files.values())
        for field in (*choices, *paths, *self.files.values(), *self.numbers.values(), self.filter, self.calibration):
            field.changed.connect(self.changed)  # type: ignore[attr-defined]

    def options(self, **others: Any) -> ImportOptions:
        text = {"encoding": self.encoding.currentData(), "decimal": self.decimal.currentData()}
        sites = self.site_file.source(**text, places=self.questions.answers)
        if sites is None:
            raise InputError("Choose a list of sites, or drop files here.")
        numbers: dict[str, Any] = {name: field.value() for name, field in self.numbers.items()}
        return ImportOptions(
            sites,
            ap_sites=self.ap_file.source(**text, places=self.questions.answers),
            swap=self.swap.currentData(),
            where=tuple(self.filter.matches),
            role=self.role.currentData(),
            delays=self.delay_files.sources(**text, date_order=self.date_order.currentData()),
            times=self.times.currentData(),
            **self.topology_file.values(sites, **text),
            traces=self.traces.path,
            trace_source=self.trace_file.source(**text),
            name=self.name.text().strip() or None,
            **numbers,
            **self.calibration.values(),
            **others,
        )

    def take(self, inputs: Inputs) -> list[str]:
        """Put each file in its field. Returns the names of those that there is no room for."""
        lists, topologies = list(inputs.sites), [*inputs.topologies, *inputs.routes]
        if not lists and topologies and self.sites.path is None:
            lists.append(topologies.pop(0))
        fields = ((self.sites, lists[:1]), (self.ap_sites, lists[1:2]), (self.topology, topologies[:1]))
        for field, paths in (*fields, (self.traces, inputs.traces[:1])):
            if paths:
                field.choose(paths)
        if (self.topology.path or self.sites.path) in inputs.routes:
            self.topology_file.use_as_segments()
        if inputs.topologies or inputs.routes:
            self.setCurrentIndex(self._backbone_page)
        if inputs.delays:
            self.delays.choose([*self.delays.paths, *inputs.delays])
            if self.sites.path:
                self.setCurrentIndex(self._delays_page)
        return [path.name for path in (*lists[2:], *topologies[1:], *inputs.traces[1:])]

    def show_filters(self) -> None:
        self.setCurrentIndex(self._filter_page)

    def show_preview(self, preview: SitePreview) -> None:
        self.filter.show_preview(preview)
        self.questions.ask(preview.questions)

    def show_outline(self, outline: FileOutline) -> None:
        self.files[outline.kind].show_outline(outline)

    def _forget_rows(self) -> None:
        self.site_file.columns.reset()
        if self.topology.path is None:
            self.topology_file.start_afresh()
        self.questions.ask([])
        self.filter.reset()
        self.name.setPlaceholderText(self.sites.path.stem if self.sites.path else "")
        self.source_changed.emit()

    def _add_sites_page(self) -> None:
        self.sites = PathField("Choose a list of sites", _TABLES, optional=False)
        self.name = QLineEdit()
        self.site_file, self.questions = FileFields(self.sites, SITE_FIELDS), PlaceQuestions()
        self.swap = Choice([AUTOMATIC, ("Swap them", True), ("Leave them", False)], "Swap latitude and longitude.")
        self.encoding = Choice([AUTOMATIC, *_ENCODINGS.items()], "Change this if accents in names look wrong.")
        self.decimal = Choice([AUTOMATIC, ("Point", "."), ("Comma", ",")], "Settles numbers such as 1,234.")
        self._add_page(
            "Sites",
            ("File", self.sites),
            self.questions,
            "Columns",
            self.site_file,
            "Other",
            ("Latitude ↔ longitude", self.swap),
            ("Case name", self.name),
            ("Encoding", self.encoding),
            ("Decimal mark", self.decimal),
        )

    def _add_filter_page(self) -> None:
        self.filter = ValueFilter()
        roles = [AUTOMATIC, ("Access points", "ap"), ("Edge nodes", "en"), ("Both", "both")]
        self.role = Choice(roles, "Automatic makes every site an AP, and places ENs in the middles of clusters.")
        self.ap_sites = PathField("Choose a list of access points", _TABLES)
        self.ap_file = FileFields(self.ap_sites, SITE_FIELDS)
        self._filter_page = self._add_page(
            "Filter and roles",
            "Keep only",
            self.filter,
            "Roles",
            _hint(
                "Demand arrives at an access point (AP), and an edge node (EN) serves it. Select rows to set theirs."
            ),
            ("Rows with no role", self.role),
            self.numbers["en_count"],
            ("Second list, of APs", self.ap_sites),
            self.ap_file,
        )

    def _add_delays_page(self) -> None:
        self.delays = PathField("Choose a file of delays", _TABLES, several=True)
        times = [("Choose…", None), ("Round-trip (pings)", "round-trip"), ("One-way", "one-way")]
        self.times = Choice(times, "Round trips are halved.")
        self.delay_files = DelayFileFields(self.delays)
        self.calibration = CalibrationFields()
        orders = [AUTOMATIC, ("Day first", "dmy"), ("Month first", "mdy")]
        self.date_order = Choice(orders, "Settles dates such as 01/02/2025.")
        self._delays_page = self._add_page(
            "Delays",
            "Measured",
            _hint("Pairs, matrices, logs, or what monitoring tools export."),
            ("Files", self.delays),
            ("Times are", self.times),
            self.delay_files,
            ("Dates", self.date_order),
            "Calibration",
            self.numbers["delay_percentile"],
            self.calibration,
            "Where nothing is measured",
            self.numbers["max_deviation_ms"],
        )

    def _add_backbone_page(self) -> None:
        self.topology = PathField("Choose a topology, or drawn routes", _TABLES)
        self.topology_file = TopologyFields(self.topology)
        self._backbone_page = self._add_page(
            "Backbone",
            self.numbers["links_per_ap"],
            "Topology",
            _hint("Its paths give the delays. As shared segments, its edges are also what is hardened."),
            ("File", self.topology),
            ("Use it for", self.topology_file.use),
            self.topology_file,
        )

    def _add_demand_page(self) -> None:
        self.traces = PathField("Choose a folder of VM traces")
        self.trace_file = FileFields(self.traces, TRACE_FIELDS)
        self._add_page(
            "Demand",
            "From VM traces",
            _hint("Materna or Bitbrains files, in a folder for each AP that has its id as the name."),
            ("Folder", self.traces),
            self.trace_file,
            self.numbers["trace_percentile"],
            self.numbers["mhz_per_unit"],
            "Where the files give none",
            _hint("Automatic values are sized so that a plan exists. Assumptions lists them."),
            *(self.numbers[name] for name in ("demand", "capacity", "max_delay_ms")),
        )

    def _add_page(self, title: str, *lines: Line) -> int:
        page = QWidget()
        form = Form(page)
        form.setContentsMargins(0, 8, 8, 0)
        # The page goes into place while it is empty, because each move restyles all that it holds.
        scroller = QScrollArea(widgetResizable=True)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setWidget(page)
        index = self.addTab(scroller, title)
        for line in lines:
            if isinstance(line, tuple):
                form.add_field(*line)
            elif isinstance(line, NumberField):
                unit = line.quantity.unit
                form.add_field(f"{line.quantity.label} ({unit})" if unit else line.quantity.label, line)
            elif isinstance(line, str):
                form.add_heading(line)
            else:
                form.addRow(line)
        return index


def _hint(text: str) -> QWidget:
    return plain_label(text, "muted", wrap=True)
