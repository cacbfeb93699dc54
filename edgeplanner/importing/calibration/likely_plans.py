"""Quick stand-ins for the plans that a solver would make, on which a coverage can be tried many times."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from edgeplanner.domain.arrays import Floats, Ints
from edgeplanner.importing.calibration.fit import LinkFit

_EXPOSURES = (0.1, 1.0)  # every used link hardened to the top, and none


class LikelyPlans(NamedTuple):
    link_ap: Ints
    link_en: Ints
    demand: Floats
    capacity: Floats  # infinite where the import is left to size it

    def workloads(self, links: LinkFit) -> list[Floats]:
        return [self._fill_best_first(links.delay_ms + exposure * links.spike_ms) for exposure in _EXPOSURES]

    def _fill_best_first(self, worst_ms: Floats) -> Floats:
        demand, room, workload = self.demand.tolist(), self.capacity.tolist(), np.zeros(len(worst_ms))
        order = np.argsort(worst_ms, kind="stable")
        for link, ap, en in zip(
            order.tolist(), self.link_ap[order].tolist(), self.link_en[order].tolist(), strict=True
        ):
            if units := min(demand[ap], room[en]):
                workload[link], demand[ap], room[en] = units, demand[ap] - units, room[en] - units
        return workload
