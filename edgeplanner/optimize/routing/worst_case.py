"""Routing against the worst case with the levels fixed: for a whole network, then for what a failure leaves of it."""

from __future__ import annotations

import numpy as np

from edgeplanner.domain.arrays import CaseArrays, Ints
from edgeplanner.domain.evaluation import price
from edgeplanner.optimize.routing.network import limited_aps
from edgeplanner.optimize.routing.rerouting import Rerouting, can_run
from edgeplanner.optimize.routing.threshold_flow import ThresholdFlow
from edgeplanner.optimize.routing.worst_case_program import WorstCaseProgram

AIM = 1e-4
# Up to this many links a MILP closes what is left of the gap in a moment.
_FEW_LINKS = 40
# Up to this many it is still worth trying on a wide gap.
_MANY_LINKS, _TOLERATED_GAP = 400, 0.005
_ALTERNATIONS = 2


def route_for_worst_case(data: CaseArrays, levels: Ints, near: Ints | None = None, aim: float = AIM) -> Rerouting:
    """`near` is a workload to start from. With an `aim` of 1, any workload that keeps the limits will do."""
    return WorstCaseRouter(data, levels, np.zeros(data.link_count, np.int64) if near is None else near, aim).base


class WorstCaseRouter:
    """`base` has nothing lost. Every failure starts from it, so no answer depends on an earlier one."""

    def __init__(self, data: CaseArrays, levels: Ints, planned: Ints, aim: float = AIM) -> None:
        self._data, self._levels, self._aim, self._workload = data, levels, aim, planned
        self._flow = None if data.segment_count else ThresholdFlow(data, levels)
        self._threshold: float | None = None  # the best one under `max_links`
        self.base = Rerouting()
        self._threshold = self._improve(self.base, data, self._flow, aim / 10 if aim < 1 else aim)
        if self.base.pricing is not None:
            self._workload = self.base.pricing.link_workload

    def after(self, data: CaseArrays) -> Rerouting:
        """`data` is the same case with some links closed, or on other paths."""
        same_paths = data.crossing_link is self._data.crossing_link
        if same_paths and self.base.bound == np.inf:
            return self.base
        if same_paths and self.base.pricing is not None and (self._workload <= data.max_load).all():
            return self.base
        # Closing links cannot make anything cheaper, but a new path might.
        found = Rerouting(bound=self.base.bound if same_paths else 0.0)
        self._improve(found, data, self._flow and self._flow.narrowed(data.max_load > 0), self._aim)
        return found

    def _improve(self, found: Rerouting, data: CaseArrays, flow: ThresholdFlow | None, aim: float) -> float | None:
        if (self._workload <= data.max_load).all() and can_run(data, kept := price(data, self._levels, self._workload)):
            found.offer(kept)
        if _is_small(data) and aim < 1:
            aim = 1e-7
        threshold = None
        if found.gap > aim and flow is not None:
            if limited_aps(data).any():
                threshold = self._route_on_few_links(found, data, flow, aim)
            else:
                flow.solve(found, aim)
        if found.gap > aim and (flow is None or _is_small(data)):
            tolerated = 0.0 if _is_small(data) else _TOLERATED_GAP if data.link_count <= _MANY_LINKS else 1.0
            WorstCaseProgram(data, self._levels, self._workload, found).solve(aim, tolerated)
        return threshold

    def _route_on_few_links(self, found: Rerouting, data: CaseArrays, flow: ThresholdFlow, aim: float) -> float | None:
        """The bound leaves `max_links` out. Then links are chosen for a threshold, and a threshold for the links."""
        relaxed = Rerouting(bound=found.bound)
        flow.solve(relaxed, aim)
        found.raise_bound(relaxed.bound)
        if relaxed.pricing is None:
            found.slow_aps = relaxed.slow_aps
            return None
        near, best = self._workload, None
        threshold = flow.threshold if self._threshold is None else self._threshold
        for _ in range(_ALTERNATIONS):
            chooser = flow.narrowed(data.max_load > 0)
            links = chooser.choose_links(near, threshold)
            if isinstance(links, float):
                found.raise_bound(links)
                break
            on_links, narrowed = Rerouting(), chooser.narrowed(links)
            narrowed.solve(on_links, aim)
            assert on_links.pricing is not None
            if found.offer(on_links.pricing) or best is None:
                best = narrowed.threshold
            if found.gap <= aim or narrowed.threshold == threshold:
                break
            near, threshold = on_links.pricing.link_workload, narrowed.threshold
        return best


def _is_small(data: CaseArrays) -> bool:
    return data.link_count <= _FEW_LINKS
