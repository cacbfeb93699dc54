"""The workloads of one network and the limits on them, as columns and rows of a `Program`. Levels are fixed."""

from __future__ import annotations

import numpy as np

from edgeplanner.domain.arrays import DELAY_TOLERANCE_MS, NO_LIMIT, CaseArrays, Floats, Ints
from edgeplanner.domain.evaluation import price
from edgeplanner.optimize.routing.network import delay_allowance
from edgeplanner.optimize.routing.program import Program, SquareColumns, Terms, link_switches


class RoutingRows:
    """Few delay limits bind and few secants matter, so `refine` adds each once a solution has broken it.

    `near` is a guess at the workloads. `added` has a column for each EN and then each segment, which raises its
    capacity; `data.max_load` must then leave room for that.
    """

    def __init__(self, program: Program, data: CaseArrays, levels: Ints, near: Ints, added: Ints | None = None) -> None:
        self._program, self._data, self._levels, self._near = program, data, levels, near
        self._exposure = data.exposure_at(levels)
        self.links = np.flatnonzero(data.max_load)
        self.high, self._ap = data.max_load[self.links], data.link_ap[self.links]
        self.workloads = program.columns(len(self.links), high=self.high, whole=True)
        self.unmet = program.columns(data.ap_count, high=np.maximum(data.max_served - data.min_served, 0))
        self._switch = link_switches(program, self.workloads, self.high, self._ap, data.max_links, self.links)
        live = data.max_load[data.crossing_link] > 0
        self._crossing_place = np.searchsorted(self.links, data.crossing_link[live])
        self._crossing_segment = data.crossing_segment[live]
        self._squares: list[SquareColumns] = []
        self._square, self._square_scale = np.full(len(self.links), -1), np.ones(len(self.links))
        self.watched: list[int] = []  # the APs whose delay limits have joined
        self._add_demand_rows()
        self._add_capacity_rows(added)

    def _add_demand_rows(self) -> None:
        """Σ x + w = λ for each AP."""
        data = self._data
        terms = (self._ap, self.workloads, 1), (np.arange(data.ap_count), self.unmet, 1)
        self._program.rows(
            data.ap_count, *terms, low=np.maximum(data.max_served, data.min_served), high=data.max_served
        )

    def _add_capacity_rows(self, added: Ints | None) -> None:
        """Σ x ≤ C + added, at each EN and across each segment."""
        data = self._data
        capacity = np.concatenate([data.capacity, data.segment_capacity])
        terms: list[Terms] = [
            (data.link_en[self.links], self.workloads, 1),
            (data.en_count + self._crossing_segment, self.workloads[self._crossing_place], 1),
        ]
        if added is not None:
            terms.append((np.arange(len(added)), added, -1))
        self._program.rows(len(capacity), *terms, high=np.where(capacity < NO_LIMIT, capacity, np.inf))

    def worst_delay(self, places: Ints) -> tuple[Ints, Floats]:
        """The columns and coefficients of Σ (d̄ x + d̂ u x²) + Γβ + Σ κξ over these of `links`.

        With the rows β + ξ ≥ d̂ X, one for each link and each segment that they cross, that is the worst case's dual.
        """
        data, program, links = self._data, self._program, self.links[places]
        crossings = np.isin(self._crossing_place, places)
        segments, crossed = np.unique(self._crossing_segment[crossings], return_inverse=True)
        items = np.concatenate([links, data.link_count + segments])
        threshold, excess, deviation = program.columns(1), program.columns(len(items)), data.deviation[items]
        row, crossed = np.arange(len(items)), len(links) + crossed
        own = row[: len(links)], self.workloads[places], -deviation[: len(links)]
        shared = crossed, self.workloads[self._crossing_place[crossings]], -deviation[crossed]
        program.rows(len(items), (row, threshold, 1), (row, excess, 1), own, shared, low=0)

        crowding = data.deviation[links] * data.load_impact[links]
        curved = places[crowding > 0]
        self._add_squares(curved[self._square[curved] < 0])
        columns = self.workloads[places], self._square[curved], threshold, excess
        load_effect = crowding[crowding > 0] * self._square_scale[curved]
        values = data.min_delay[links], load_effect, [data.uncertainty_budget], self._exposure[items]
        return np.concatenate(columns), np.concatenate(values)

    def _add_squares(self, places: Ints) -> None:
        if len(places):
            near = self._near[self.links[places]]
            squares = SquareColumns(
                self._program, self.workloads[places], self.high[places], near, self._switch[places]
            )
            self._squares.append(squares)
            self._square[places], self._square_scale[places] = squares.columns, squares.scale

    def read(self, values: Floats) -> Floats:
        """A solution's workload on every link of the case."""
        workloads = np.zeros(self._data.link_count)
        workloads[self.links] = np.maximum(values[self.workloads], 0)
        return workloads

    def refine(self, values: Floats) -> bool:
        """Add the rows that this solution breaks, and say whether there were any."""
        data = self._data
        refined = [squares.refine(values) for squares in self._squares if squares.columns[-1] < len(values)]
        delay = price(data, self._levels, self.read(values)).ap_worst_delay_ms  # type: ignore[arg-type]
        slow = [ap for ap in np.flatnonzero(delay > data.max_delay_ms + DELAY_TOLERANCE_MS) if ap not in self.watched]
        for ap in slow:
            self.watch(int(ap))
        return any(refined) or bool(slow)

    def watch(self, ap: int) -> None:
        """The AP's own worst delay ≤ Δλ."""
        self.watched.append(ap)
        terms = 0, *self.worst_delay(np.flatnonzero(self._ap == ap))
        self._program.rows(1, terms, high=delay_allowance(self._data, ap))
