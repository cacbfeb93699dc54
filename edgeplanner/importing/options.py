"""Everything that a user can say about an import. The dialog and the command line both fill in one of these."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.quantities import MAX_UNITS, QUANTITIES, Quantity
from edgeplanner.files.cells import DecimalMark

ImportRole = Literal["ap", "en", "both"]
Times = Literal["one-way", "round-trip"]
Area = tuple[float, float, float, float]  # south, west, north, east; west > east across the date line
ColumnChoices = tuple[tuple[str, str], ...]  # field and heading; an empty heading leaves the field unused

DEFAULT_DEMAND = 50.0
DEFAULT_DELAY_LIMIT_MS = 15.0
DEFAULT_SPIKE_MS = 2.0

SITE_FIELDS = {
    "id": "Id", "name": "Name", "lat": "Latitude", "lon": "Longitude", "coordinates": "Both in one cell",
    "role": "Role", "demand": "Demand", "capacity": "Capacity", "unmet_penalty": "Unmet penalty",
    "max_delay_ms": "Delay limit", "max_unmet_share": "Unmet share limit", "in_service": "In service",
    "operator": "Operator", "country": "Country",
}  # fmt: skip
DELAY_FIELDS = {
    "source": "From", "destination": "To", "delay": "Delay", "min": "Minimum", "max": "Maximum",
    "deviation": "Largest spike", "timestamp": "Time",
}  # fmt: skip

OPTION_QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        Quantity(
            "en_count", "Edge nodes to place", "", "", "How many sites get an edge node when no row has a role.",
            1, MAX_UNITS, True,
        ),
        Quantity("links_per_ap", "Links for each AP", "", "", "How many nearest ENs an AP links to.", 1, 10_000, True),
        replace(QUANTITIES["demand"], help="The demand of each AP that has none."),
        replace(QUANTITIES["capacity"], help="The capacity of each EN that has none."),
        replace(QUANTITIES["max_delay_ms"], help="The delay limit of each AP that has none."),
        replace(QUANTITIES["max_deviation_ms"], help="The largest spike of each link whose spikes were not measured."),
        Quantity(
            "delay_percentile", "Worst-case percentile", "", "", "The percentile of a pair's times to plan for.",
            1, 100,
        ),
        Quantity(
            "trace_percentile", "Percentile", "", "", "Which percentile of a site's load over time is its demand.",
            1, 100,
        ),
        Quantity("mhz_per_unit", "MHz for one unit", "", "", "How much CPU use makes one unit of demand.", 1e-3, 1e9),
    )
}  # fmt: skip


class Match(NamedTuple):
    """Rows whose cell in `column` is `value`, in any letter case. `*` is any text. No column means the site's id."""

    column: str | None
    value: str


@dataclass(frozen=True)
class Source:
    """A file, and what the user said about how to read it."""

    path: Path
    columns: ColumnChoices = ()
    sheet: str | None = None
    encoding: str | None = None
    decimal: DecimalMark = None


@dataclass(frozen=True)
class ImportOptions:
    """None means that the import chooses a value, and states it."""

    sites: Source
    ap_sites: Source | None = field(default=None, kw_only=True)
    swap: bool | None = None

    where: tuple[Match, ...] = ()  # any match in one column, and in every column that is named
    drop: tuple[Match, ...] = ()
    area: Area | None = None

    role_rules: tuple[tuple[ImportRole, Match], ...] = ()  # a later rule outranks an earlier one
    role: ImportRole | None = None
    en_count: float | None = None

    delays: tuple[Source, ...] = ()
    times: Times | None = None
    delay_percentile: float = 95.0
    topology: Path | None = None
    links_per_ap: float = 5

    traces: Path | None = None
    trace_percentile: float = 95.0
    mhz_per_unit: float = 100.0

    demand: float | None = None
    capacity: float | None = None
    max_delay_ms: float | None = None
    max_deviation_ms: float | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        for name, quantity in OPTION_QUANTITIES.items():
            try:
                if getattr(self, name) is not None:
                    quantity.check(getattr(self, name))
            except InputError as error:
                raise InputError(error.problem) from None
        if self.area:
            south, west, north, east = self.area
            if not (-90 <= south <= north <= 90 and abs(west) <= 180 and abs(east) <= 180):
                raise InputError("That is not an area. Give south, west, north and east in degrees, south first.")
