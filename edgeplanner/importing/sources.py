"""An input file with what the user said about how to read it, and the fields that each kind of file can give."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Literal

from edgeplanner.files.cells import DecimalMark

ColumnChoices = tuple[tuple[str, str], ...]  # field and heading; an empty heading leaves the field unused
TimeUnit = Literal["s", "ms", "us", "ns"]

SITE_FIELDS = {
    "id": "Id", "name": "Name", "lat": "Latitude", "lon": "Longitude", "coordinates": "Both in one cell",
    "role": "Role", "demand": "Demand", "capacity": "Capacity", "unmet_penalty": "Unmet penalty",
    "max_delay_ms": "Delay limit", "max_unmet_share": "Unmet share limit", "in_service": "In service",
    "operator": "Operator", "country": "Country", "region": "State or region", "city": "City", "iata": "IATA code",
}  # fmt: skip
DELAY_FIELDS = {
    "source": "From", "destination": "To", "pair": "Both in one cell", "delay": "Delay", "min": "Minimum",
    "max": "Worst", "deviation": "Largest spike", "jitter": "Jitter", "stddev": "Standard deviation",
    "loss": "Loss", "load": "Load", "timestamp": "Time",
}  # fmt: skip
EDGE_FIELDS = {
    "source": "From", "destination": "To", "id": "Id", "delay": "Delay", "max": "Worst", "jitter": "Jitter",
    "length": "Length",
}  # fmt: skip
SPAN_FIELDS = {
    "title": "Segment name",
    "capacity": "Capacity",
    "risk_groups": "Risk groups",
    "in_service": "In service",
}
NODE_FIELDS = {"name": "Node name", "lat": "Node latitude", "lon": "Node longitude", "coordinates": "Both in one cell"}
TRACE_FIELDS = {"timestamp": "Time", "usage": "CPU use in MHz"}


@dataclass(frozen=True)
class Source:
    """A file, and what the user said about how to read it. None leaves a choice to the reader."""

    path: Path
    columns: ColumnChoices = ()
    sheet: str | None = None  # a sheet of a workbook, a list of a document, or one of several tables in a file
    encoding: str | None = None
    decimal: DecimalMark = None
    _: KW_ONLY
    unit: TimeUnit | None = None  # of times that name none
    origin: str | None = None  # the site that measured, for a report that names only its targets
    date_order: Literal["dmy", "mdy"] | None = None
    places: tuple[tuple[str, str], ...] = ()  # a name that fits several places, and the place that is meant
