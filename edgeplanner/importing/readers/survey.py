"""A first look at a table of delays: which of its cells name sites, and whether its shape needs mending."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from edgeplanner.domain.errors import InputError
from edgeplanner.files.cells import is_lost, is_missing
from edgeplanner.files.coordinates import COORDINATE_NAMES
from edgeplanner.files.headers import is_numeric
from edgeplanner.files.raw_rows import Row
from edgeplanner.files.table_reader import Table, find_columns, name_columns
from edgeplanner.files.unpacking import plain_name
from edgeplanner.importing.headings import Meaning, end_of, meaning_of, words_of
from edgeplanner.importing.identity import KnownSites
from edgeplanner.importing.readers.reshaping import pivoted, with_side
from edgeplanner.importing.readers.series_names import sites_named_in
from edgeplanner.importing.readers.time_columns import (
    TIME_FIELDS,
    holds_values,
)
from edgeplanner.importing.sources import Source

_SAMPLE_CELLS = 20_000
_LABELS_TRIED = 60
_METRIC_WORDS = {"metric", "series", "field", "stat", "statistic", "kpi", "measure", "measurement", "variable", "name",
                 "type", "percentile", "quantile"}  # fmt: skip


class NoDelays(InputError):
    """The table holds no delays that can be read. Another table of its file may."""


class Survey:
    def __init__(self, table: Table, source: Source, known: KnownSites) -> None:
        rows: Iterator[Row] = iter(table.rows)
        self.sample = list(islice(rows, max(_SAMPLE_CELLS // len(table.header), 20)))
        self.table, self.source, self.known = replace(table, rows=chain(self.sample, rows)), source, known
        self.name = Path(table.file).name
        self.all = range(len(table.header))
        self.cells = [[cells[at] for _, cells in self.sample] for at in self.all]
        self.written = [*table.header_cells, *[""] * len(self.all)][: len(self.all)]
        self.filled = [at for at in self.all if self.written[at] or any(self.cells[at])]
        self.is_value = [holds_values(cells) for cells in self.cells]
        # In a list of sites, the heading lon is no site called LON.
        axes = find_columns(self.written, COORDINATE_NAMES)
        self.axes = (
            set(axes.values())
            if {"lat", "lon"} <= axes.keys() and not known.knows(self.written[axes["lat"]])
            else set()
        )
        self._shares: dict[int, float] = {}
        self.across = [at for at in self.all if self.is_value[at] and at not in self.axes and self._heads_target(at)]

    def _heads_target(self, at: int) -> bool:
        """Where sites are called MS and TO, `Best (ms)` is still no site, and nor is `to` above a column of ids."""
        heading = self.written[at]
        if not self.known.knows(heading, as_written=True):
            return self.known.mentions(heading) and not meaning_of(heading).field
        return not (len(heading) > 1 and end_of(heading) and self.share(at) == 1)

    def share(self, at: int) -> float:
        """How much of a column names known sites."""
        if at not in self._shares:
            labels = some_labels(self.cells[at])
            knows = self.known.knows if self.is_value[at] else self.known.mentions
            self._shares[at] = sum(map(knows, labels)) / max(len(labels), 1)
        return self._shares[at]

    def header_is_data(self) -> bool:
        above_values = [self.written[at] for at in self.filled if self.is_value[at] and any(self.cells[at])]
        if not self.sample:
            return any(map(is_numeric, self.written))
        if not any(above_values) or not all(is_numeric(c) or is_missing(c) or is_lost(c) for c in above_values):
            return False
        corner, *others = self.filled
        if len(set(self.across) - {corner}) * 2 < len(others) or not all(self.is_value[at] for at in others):
            return True
        # Numbered sites run across the top, unless this is only the first pair.
        heads = {self.written[at] for at in others}
        return self.known.knows(self.written[corner]) and heads != set(self.cells[corner])

    def reshaped(self) -> Table | None:
        """The table with the labels that a matrix leaves out, or with a column for each metric."""
        table, known, width = self.table, self.known, len(self.all)
        if any(name in ("source", "destination", "pair") and heading for name, heading in self.source.columns):
            return self._pivoted()
        if not any(self.written):
            side = int(not self.is_value[0])
            if not all(self.is_value[side:]) or not (self._is_hollow(side) or (width == len(known) > 4 and not side)):
                return None
            if side:
                rows = list(table.rows)
                labels = ["", *(cells[0] for _, cells in rows)]
                fits = len(labels) == width
                return replace(table, rows=rows, header=name_columns(labels), header_cells=labels) if fits else None
            if width != len(known):
                problem = f"It is a matrix of {width:,} columns with no names, and the list has {len(known):,} sites."
                raise NoDelays(f"{problem} Add the sites' ids across the top and down the side.", table.file)
            note = f"{self.name} names no sites. Its rows and columns were taken in the order of the site list."
            ids = [site.id for site in known.sites]
            return with_side(replace(table, header_cells=ids, cautions=[note]), ids)
        is_short = self.sample and all(len(cells) == width + 1 for _, cells in self.sample)
        if is_short and self.share(0) and sum(map(known.mentions, self.written)) > width / 2:  # R leaves the corner out
            labels, decimals = ["", *self.written], [None, *table.decimals[1:], table.decimals[-1]]
            return replace(table, header=name_columns(labels), header_cells=labels, decimals=decimals)
        if len(self.across) == width > 1 and not self.origin() and self._is_hollow(0):
            return with_side(table, self.written)
        return self._pivoted()

    def _is_hollow(self, side: int) -> bool:
        """Whether the diagonal is zeros or gaps, which shows that rows and columns are in the same order."""
        diagonal = [self.cells[at + side][at] for at in range(min(len(self.all) - side, len(self.sample)))]
        return len(diagonal) > 1 and all(is_missing(cell) or not cell.strip("0.,") for cell in diagonal)

    def _pivoted(self) -> Table | None:
        values = [at for at in self.all if self.is_value[at] and any(self.cells[at])]
        values = [at for at in values if meaning_of(self.written[at]) == Meaning("delay", 0)]
        for at in self.all if len(values) == 1 else ():
            if not _METRIC_WORDS.isdisjoint(words_of(self.written[at])) and self.share(at) < 0.5:
                prefix = "quantile=" if self.is_value[at] else ""
                rests = {sites_named_in(prefix + label, self.known).rest for label in some_labels(self.cells[at])}
                if any(meaning_of(rest).field in TIME_FIELDS for rest in rests):
                    units = [other for other in self.all if meaning_of(self.written[other]).field == "unit"]
                    serials = [other for other in self.all if self.written[other].casefold() in ("table", "id", "#")]
                    return pivoted(self.table, at, values[0], units, serials, prefix)
        return None

    def origin(self, targets: Sequence[str] = ()) -> str:
        """The site that measured, if the user says, or else the name of the table, of the file or of its folder."""
        if self.source.origin:
            return self.source.origin
        own = self.table.title, self.table.sheet or self.table.name.rpartition(".")[2]
        for name in (*own, plain_name(self.source.path).stem, self.source.path.parent.name):
            named = sites_named_in(name, self.known)
            origin = named.source or named.target
            # A report may as well be named after its target.
            if (
                origin
                and (origin == name or not origin.isdigit())
                and self.same_sites([origin] * len(targets), targets) < 1
            ):
                return origin
        return ""

    def same_sites(self, labels: Sequence[str], others: Sequence[str]) -> float:
        """The share of these pairs that name one site twice."""
        indices = np.arange(2 * len(labels), dtype=np.int32).reshape(2, -1)
        start, end, _ = self.known.resolve([*labels, *others], *indices)
        return int(np.count_nonzero((start == end) & (start >= 0))) / max(len(start), 1)


def some_labels(cells: Sequence[str]) -> list[str]:
    labels = list(dict.fromkeys(filter(None, cells)))
    return labels[:: 1 + len(labels) // _LABELS_TRIED]
