"""How a table of delays is laid out, decided by which of its cells name known sites."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import quoted, time_scale
from edgeplanner.files.table_reader import Table
from edgeplanner.importing.columns import apply_choices
from edgeplanner.importing.findings import some_of
from edgeplanner.importing.headings import OTHER_QUANTITIES, Meaning, end_of, is_other_quantity, meaning_of, words_of
from edgeplanner.importing.identity import KnownSites
from edgeplanner.importing.readers.reshaping import with_header_as_data
from edgeplanner.importing.readers.series_names import sites_named_in
from edgeplanner.importing.readers.survey import NoDelays, Survey, some_labels
from edgeplanner.importing.readers.time_columns import (
    SPREAD_FIELDS,
    TIME_FIELDS,
    Fields,
    choose_fields,
    likely_unit,
    timestamp_columns,
    without_idle,
)
from edgeplanner.importing.sources import DELAY_FIELDS, Source

CHOOSE_ENDS = "Choose their columns (--delay-column source=HEADING --delay-column destination=HEADING)."


class Series(NamedTuple):
    """Measurements between two ends. An end is a column, or a label that holds for every row."""

    source: int | str
    target: int | str
    fields: Fields


@dataclass
class Layout:
    table: Table
    kind: str  # "pairs", "a matrix" or "series"
    series: list[Series]
    columns: dict[str, list[int]]  # those that all series share: source, destination, pair and timestamp
    headings: dict[int, str] = field(default_factory=dict)  # what names a column's unit, if not its whole heading
    is_bare: bool = False  # its values have no heading of their own, so the table's title says what they are
    has_percentiles: bool = False
    warnings: list[str] = field(default_factory=list)


def find_layout(table: Table, source: Source, known: KnownSites, percentile: float) -> Layout:
    """Raises NoDelays, which says why, if the table holds no delays."""
    finder = _Finder(table, source, known)
    if finder.header_is_data():
        finder = _Finder(with_header_as_data(finder.table), source, known)
    if reshaped := finder.reshaped():
        finder = _Finder(reshaped, source, known)
    return finder.layout(percentile)


class _Finder(Survey):
    def layout(self, percentile: float) -> Layout:
        self.percentile = percentile
        try:
            self.chosen = apply_choices(self.table, {}, self.source.columns, DELAY_FIELDS)
        except InputError as error:
            raise NoDelays(*error.args) from None
        self.cleared = {name for name, heading in self.source.columns if not heading}
        free = [at for at in self.filled if at not in (*self.chosen.values(), *self.axes)]
        stamps = (
            []
            if "timestamp" in self.cleared
            else [self.chosen["timestamp"]]
            if "timestamp" in self.chosen
            else (timestamp_columns(self.table.header, self.cells, [at for at in free if at not in self.across]))
        )
        self.shared = {"timestamp": stamps} if stamps else {}
        self.free = [at for at in free if at not in stamps]
        ends = {end: self._headed(end) for end in ("source", "destination")}
        if "pair" in self.chosen:
            return self._pairs({"pair": self.chosen["pair"]})
        if "destination" in self.chosen or (None not in ends.values() and len(self.across) < 2):
            return self._pairs(self._completed(ends))
        named = self._completed(ends)
        if len(named) == 2 and len(self.across) < 2 and not (self.across and self.is_value[named["destination"]]):
            return self._pairs(named)
        if wide := self._wide(ends["source"]):
            return wide
        for at in self.free if len(named) < 2 else ():
            labels = [] if self.is_value[at] else some_labels(self.cells[at])
            if sum(bool(sites_named_in(label, self.known).source) for label in labels) > len(labels) / 4:
                return self._pairs({"pair": at})
        if "destination" in named and not self.axes:
            return self._pairs(named)
        raise self._no_sites_error()

    def _headed(self, end: str) -> int | None:
        """Of the columns whose heading names this end, the one that names most sites."""
        if end in self.chosen or end in self.cleared:
            return self.chosen.get(end)
        columns = [at for at in self.free if end_of(self.written[at]) == end and at not in self.across]
        return max(columns, key=lambda at: (self.share(at), len(set(self.cells[at]))), default=None)

    def _completed(self, headed: dict[str, int | None]) -> dict[str, int]:
        """The ends, with columns that only their cells give away in the place of any that names no site."""
        ends = {end: at for end, at in headed.items() if at is not None and (end in self.chosen or self.share(at))}
        spare = [
            at
            for at in self.free
            if at not in (*ends.values(), *self.across) and not meaning_of(self.written[at]).field and self.share(at)
            if not self.is_value[at] or self.share(at) > 0.5
        ]
        spare.sort(key=lambda at: (self.written[at] == "instance", self.share(at) < 0.5))
        for end in ("source", "destination"):
            fitting = (at for at in spare if end_of(self.written[at]) in (end, ""))
            at = next((at for at in fitting if all(self._differ(at, other) for other in ends.values())), None)
            if end not in ends and end not in self.cleared and at is not None:
                ends[end] = at
        if list(ends) == ["source"] and headed == {"source": None, "destination": None}:
            ends = {"destination": ends["source"]}
        fallback = {end: at for end, at in headed.items() if at is not None and (end != "source" or not self.origin())}
        return {end: at for end, at in (fallback | ends).items() if any(self.cells[at]) or not self.sample}

    def _differ(self, one: int, other: int) -> bool:
        """Two columns that name the same site in each row are its id and its name, and not two ends."""
        return one != other and self.same_sites(self.cells[one][:200], self.cells[other][:200]) <= 0.5

    def _pairs(self, ends: dict[str, int]) -> Layout:
        header, warnings = self.table.header, []
        free = [at for at in self.free if at not in ends.values()]
        meanings = {at: (header[at], meaning_of(self.written[at])) for at in free}
        meanings = {
            at: said for at, said in meanings.items() if self.is_value[at] or said[1].field in ("unit", "success")
        }
        fields = {name: at for name, at in choose_fields(meanings, self.percentile).items() if name not in self.cleared}
        fields |= {
            name: [at] for name, at in self.chosen.items() if name not in ("source", "destination", "pair", "timestamp")
        }
        if not fields.keys() & TIME_FIELDS:
            fields |= self._unheaded_times(free)
            if any(self.written):
                warnings.append(
                    f"No heading in {self.name} names a delay. It was taken from {header[fields['delay'][0]]}."
                )
        units = [at for at in free if any(self.cells[at]) and all(map(_is_unit, self.cells[at]))]
        fields = without_idle(({"unit": units[:1]} if units else {}) | fields, list(self.chosen))
        if (
            not fields.keys() & set(SPREAD_FIELDS)
            and "max" not in self.cleared
            and (likely := self._longer_times(free, fields))
        ):
            warnings.append(
                f"{some_of(likely)} in {self.name} may hold the worst times, but was not used. "
                f"If it does, choose it (--delay-column 'max={likely[0]}')."
            )
        if self.source.origin or not ends.keys() & {"source", "pair"}:
            ends = {end: at for end, at in ends.items() if end != "source"}
        start: int | str = (
            ends["pair"]
            if "pair" in ends
            else ends["source"]
            if "source" in ends
            else self._require_origin(some_labels(self.cells[ends["destination"]]))
        )
        series = Series(start, ends["pair"] if "pair" in ends else ends["destination"], fields)
        is_bare = list(fields) == ["delay"] and not self.chosen and meaning_of(header[fields["delay"][0]]).rank == 0
        worst = sum(meaning.field == "max" for _, meaning in meanings.values())
        shared = {end: [at] for end, at in ends.items()} | self.shared
        return Layout(self.table, "pairs", [series], shared, {}, is_bare, worst > 1, warnings)

    def _longer_times(self, free: Sequence[int], fields: Fields) -> list[str]:
        """The unused columns whose numbers are never below the delay."""
        used, found = [at for columns in fields.values() for at in columns], []
        delays = self.cells[fields.get("delay", used)[0]]
        for at in (at for at in free if at not in used and not is_other_quantity(self.written[at])):
            pairs = [pair for pair in zip(delays, self.cells[at], strict=True) if all(map(_is_plain, pair))]
            if pairs and all(float(delay) <= float(other) < 1000 * float(delay) for delay, other in pairs):
                found.append(self.table.header[at])
        return [heading for heading in found if meaning_of(heading).field in ("", "delay")]

    def _unheaded_times(self, free: Sequence[int]) -> Fields:
        spare = [
            at
            for at in free
            if self.is_value[at] and any(self.cells[at]) and not meaning_of(self.written[at]).field
            if OTHER_QUANTITIES.isdisjoint(words_of(self.written[at])) or time_scale(self.written[at])
        ]
        if len(spare) == 1 and "delay" not in self.cleared:
            return {"delay": spare}
        if len(spare) in (3, 4) and not any(self.written):  # as ping prints them
            rows = [row for row in zip(*(self.cells[at] for at in spare[:3]), strict=True) if all(map(_is_plain, row))]
            if rows and all(float(low) <= float(mean) <= float(high) for low, mean, high in rows):
                return {name: [at] for name, at in zip(TIME_FIELDS, spare, strict=False)}
        problem = f"The column is missing. Choose it (--delay-column delay=HEADING) from {self.table.listed_header()}."
        raise NoDelays(problem, self.table.file, self.table.header_row, "delay")

    def _wide(self, side: int | None) -> Layout | None:
        """A matrix, or a column for each series. A column's heading names its target, or both of its ends."""
        if side is None or not (self.share(side) or "source" in self.chosen or not self.is_value[side]):
            sides = [at for at in self.free if at not in self.across and self.share(at)]
            sides = [at for at in sides if not self.is_value[at]] or [at for at in sides if at == self.filled[0]]
            side = max(sides, key=self.share, default=None)
        if (
            side is None
            and self.free
            and self.free[0] in self.across
            and self.share(self.free[0]) == 1
            and not self.shared
        ):
            side = self.free[0]
        groups: dict[tuple[int | str, str], dict[int, tuple[str, Meaning]]] = defaultdict(dict)
        headings, strangers = {}, []
        for at in (at for at in self.free if at != side and self.is_value[at]):
            start, target, rest = (
                ("", self.written[at], "") if at in self.across else sites_named_in(self.written[at], self.known)
            )
            meaning = meaning_of(rest) if meaning_of(rest).field else Meaning("delay", 1)
            if target and (meaning_of(rest).field or OTHER_QUANTITIES.isdisjoint(words_of(rest))):
                groups[start or ("" if side is None else side), target][at] = rest, meaning
                headings[at] = rest
            elif self.written[at] and not target:
                strangers.append(self.written[at])
        chosen = {ends: without_idle(choose_fields(meanings, self.percentile)) for ends, meanings in groups.items()}
        series = [
            Series(self._require_origin() if start == "" else start, target, fields)
            for (start, target), fields in chosen.items()
            if fields.keys() & TIME_FIELDS
        ]
        if not series:
            return None
        has_side = any(one.source == side for one in series)
        shared = self.shared | ({"source": [side]} if has_side and side is not None else {})
        layout = Layout(self.table, "a matrix" if has_side else "series", series, shared, headings)
        layout.is_bare = not any(meaning_of(rest).field for rest in headings.values())
        layout.has_percentiles = (
            len({m.rank for group in groups.values() for _, m in group.values() if m.field == "max"}) > 1
        )
        if any("{" in self.written[at] for at in headings):  # straight from Prometheus
            self.table.likely_unit = likely_unit(cell for at in headings for cell in self.cells[at])
        if strangers:
            layout.warnings.append(
                f"{self.name} names sites that are not in the list: {some_of(map(quoted, strangers))}."
            )
        return layout

    def _require_origin(self, targets: Sequence[str] = ()) -> str:
        if origin := self.origin(targets):
            return origin
        if not self.sample:
            raise NoDelays("No delay could be read. It has a header and no times below it.", self.table.file)
        problem = "It names the targets, but not the site that measured."
        raise NoDelays(f"{problem} Say which (--delays-from SITE), or add a column for it.", self.table.file)

    def _no_sites_error(self) -> NoDelays:
        ours = some_of((quoted(site.id) for site in self.known.sites), 3)
        problem = f"No delay could be read: neither its headings nor two of its columns name sites, such as {ours}."
        return NoDelays(f"{problem} The header has {self.table.listed_header()}. {CHOOSE_ENDS}", self.table.file)


def _is_unit(cell: str) -> bool:
    return not cell or (cell.isalpha() and time_scale(cell) is not None)


def _is_plain(cell: str) -> bool:
    return cell.replace(".", "", 1).isdecimal()
