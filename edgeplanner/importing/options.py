"""Everything that a user can say about an import. The dialog and the command line both fill in one of these."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.quantities import MAX_UNITS, QUANTITIES, Quantity
from edgeplanner.importing.calibration.period import Moment, Period
from edgeplanner.importing.sources import Source

ImportRole = Literal["ap", "en", "both"]
Times = Literal["one-way", "round-trip"]
InputFile = str | Path | Source
Area = tuple[float, float, float, float]  # south, west, north, east; west > east across the date line

DEFAULT_DEMAND = 50.0
DEFAULT_DELAY_LIMIT_MS = 15.0
DEFAULT_SPIKE_MS = 2.0
LEAST_COVERAGE = 0.5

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
    since: Moment = field(default=None, kw_only=True)
    until: Moment = field(default=None, kw_only=True)
    coverage: float | None = field(default=None, kw_only=True)  # if given, it outranks `delay_percentile`
    topology: Source | None = None
    backbone: Source | None = field(default=None, kw_only=True)  # a topology whose edges become segments
    links_per_ap: float = 5

    traces: Path | None = None
    trace_source: Source | None = field(default=None, kw_only=True)  # how to read the traces; its path is not used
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
        check_times(self.times)
        if isinstance(self.topology, Path):
            object.__setattr__(self, "topology", Source(self.topology))
        if self.topology and self.backbone:
            raise InputError("A backbone gives the shortest paths too. Leave out the other topology (--topology).")
        if self.coverage is not None and not LEAST_COVERAGE <= self.coverage < 1:
            share = f"a share from {LEAST_COVERAGE:g} to below 1, such as 0.95 for 95% of the time"
            raise InputError(f"The coverage cannot be {self.coverage:g}. Give {share} (--coverage).")
        if (self.period.is_bounded or self.coverage) and not self.delays:
            raise InputError("Dates and a coverage apply to a log of delays. Add one (--delays), or leave them out.")
        if self.area:
            south, west, north, east = self.area
            if not (-90 <= south <= north <= 90 and abs(west) <= 180 and abs(east) <= 180):
                raise InputError("That is not an area. Give south, west, north and east in degrees, south first.")

    @property
    def period(self) -> Period:
        return Period.between(self.since, self.until)


def check_times(times: str | None) -> None:
    if times not in (None, "one-way", "round-trip"):
        raise InputError(f"The times cannot be {times!r}. Choose one-way or round-trip.")


def as_source(file: InputFile) -> Source:
    return file if isinstance(file, Source) else Source(Path(file))


def as_sources(files: InputFile | Sequence[InputFile]) -> tuple[Source, ...]:
    return tuple(map(as_source, [files] if isinstance(files, str | Path | Source) else files))
