"""Separation of cover cuts at a node."""

from __future__ import annotations

import numpy as np

from edgeplanner.domain.arrays import CaseArrays
from edgeplanner.optimize.decomposition.covers import broken_covers
from edgeplanner.optimize.decomposition.fine.nodes import Node, NodeSolver
from edgeplanner.optimize.decomposition.fine.solutions import WEIGHT
from edgeplanner.optimize.decomposition.fine.tables import LINK, LOAD


def add_broken_cuts(solver: NodeSolver, data: CaseArrays, node: Node) -> int:
    """Returns how many there are."""
    used = node.solution[node.solution[:, LOAD] > 0]
    covers = broken_covers(data, used[:, LINK].astype(np.int64), used[:, LOAD].astype(np.int64), used[:, WEIGHT])
    if covers:
        ramps = [solver.rows.unit_ramps(cover, data.max_load) for cover in covers]
        numbered = [np.column_stack([each, np.full(len(each), number)]) for number, each in enumerate(ramps)]
        solver.add_cuts(np.concatenate(numbered), np.array([cover.limit for cover in covers], np.float64))
    return len(covers)
