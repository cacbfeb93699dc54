"""The columns found so far. A column is one AP's levels and workloads, and keeps that AP's own limits."""

from __future__ import annotations

import numpy as np

from edgeplanner.domain.arrays import Flags, Floats, Ints
from edgeplanner.domain.evaluation import worst_spikes
from edgeplanner.optimize.decomposition.linking_rows import LinkingRows
from edgeplanner.optimize.decomposition.spike_cost import SpikeCost
from edgeplanner.optimize.problem import Choices, Problem

# Rows of the entry table. There is an entry for each link that a column loads, and entries are in column order.
COLUMN, LINK, LEVEL, LOAD = range(4)


class ColumnPool:
    def __init__(
        self, problem: Problem, rows: LinkingRows, owners: Ints | None = None, entries: Ints | None = None
    ) -> None:
        self.problem, self.rows = problem, rows
        self.owners = np.zeros(0, np.int64)
        self.entries = np.zeros((4, 0), np.int64)
        self.uses = np.zeros((0, len(rows) - rows.ens))  # of each shared row after the capacities
        self._certain_costs = np.zeros(0)
        self._costs: tuple[SpikeCost | None, Floats] = (None, np.zeros(0))
        if owners is not None and entries is not None:
            self._extend(owners, entries)

    def __len__(self) -> int:
        return len(self.owners)

    def add(self, aps: Ints, columns: Ints) -> None:
        """Add a column for each of the APs, from the level and workload of every link."""
        if not len(aps):
            return
        data, (levels, workloads) = self.problem.data, columns.T
        column = np.full(data.ap_count, -1)
        column[aps] = np.arange(len(aps))
        links = np.flatnonzero((workloads > 0) & (column[data.link_ap] >= 0))
        self._extend(aps, np.array([column[data.link_ap[links]], links, levels[links], workloads[links]]))

    def _extend(self, owners: Ints, entries: Ints) -> None:
        data, first = self.problem.data, len(self)
        column, link, _, load = entries
        delay = np.bincount(column, self._certain_delay(link, load), len(owners))
        unmet = data.max_served[owners].astype(np.float64) - np.bincount(column, load, len(owners))
        uses = self.rows.uses(entries, unmet)
        costs = uses[:, 0] + data.delay_penalty * delay + data.unmet_penalty[owners] * unmet
        self.owners = np.concatenate([self.owners, owners])
        self.entries = np.concatenate([self.entries, entries + np.array([[first], [0], [0], [0]])], axis=1)
        self.uses = np.concatenate([self.uses, uses])
        self._certain_costs = np.concatenate([self._certain_costs, costs])

    def _certain_delay(self, link: Ints, load: Ints) -> Floats:
        data = self.problem.data
        return load * (data.min_delay[link] + data.deviation[link] * data.load_impact[link] * load)

    def _sum(self, values: Floats | Ints | Flags) -> Floats:
        return np.bincount(self.entries[COLUMN], values, len(self)).astype(np.float64, copy=False)

    def entries_from(self, first_column: int) -> Ints:
        return self.entries[:, np.searchsorted(self.entries[COLUMN], first_column) :]

    def costs(self, spike: SpikeCost) -> Floats:
        known = self._costs[1] if self._costs[0] == spike else np.zeros(0)
        if len(known) < len(self):
            data, first = self.problem.data, len(known)
            column, link, level, load = self.entries_from(first)
            weight = data.delay_penalty * data.deviation
            charged = load > spike.last_free_load(weight)[link]
            charges = charged * data.exposure[link, level] * (weight[link] * load - spike.beta)
            added = self._certain_costs[first:] + np.bincount(column - first, charges, len(self) - first)
            known = np.concatenate([known, added])
            self._costs = (spike, known)
        return known

    def priced(self, spike: SpikeCost, prices: Floats) -> Floats:
        """Each column's cost with what it pays for the shared rows."""
        rent = prices[self.problem.data.link_en][self.entries[LINK]] * self.entries[LOAD]
        return self.costs(spike) + self._sum(rent) + self.uses @ prices[self.rows.ens :]

    def within(self, choices: Choices) -> Flags:
        """Which columns use only open choices."""
        data = self.problem.data
        _, link, level, load = self.entries
        inside = (choices.low[link, level] <= load) & (load <= choices.high[link, level])
        rows = np.arange(data.link_count)
        busy = ~choices.open[rows, data.base_level] | (choices.low[rows, data.base_level] > 0)
        return (self._sum(~inside) == 0) & (self._sum(busy[link]) == data.sum_by_ap(busy)[self.owners])

    def select(self, keep: Flags) -> ColumnPool:
        if keep.all():
            return self
        entries = self.entries[:, keep[self.entries[COLUMN]]]
        entries[COLUMN] = (np.cumsum(keep) - 1)[entries[COLUMN]]
        return ColumnPool(self.problem, self.rows, self.owners[keep], entries)

    def moved_to(self, problem: Problem) -> ColumnPool:
        """The columns that are still valid in another problem with the same links."""
        pool, data = ColumnPool(problem, LinkingRows(problem), self.owners, self.entries), problem.data
        column, link, level, load = pool.entries
        weight = data.deviation[link] * load
        spikes = worst_spikes(weight, data.exposure[link, level], data.uncertainty_budget, column)
        delay, served = pool._sum(pool._certain_delay(link, load) + weight * spikes), pool._sum(load)
        valid = (data.min_served[pool.owners] <= served) & (served <= data.max_served[pool.owners])
        valid &= pool._sum(load > 0) <= data.max_links[pool.owners]
        return pool.select(valid & (delay <= problem.delay_allowance[pool.owners]) & pool.within(problem.choices))
