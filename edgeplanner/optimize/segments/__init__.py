"""The method `fast` for a case with segments: branch and cut on one warm LP. `search` is the place to start reading.

`layout` numbers the LP's columns, `rows` writes the rows that always stand, and `cut_kernels` finds the others on
demand. `relaxation` solves that LP for a box of bounds, which `propagation` narrows first. `tree` splits boxes where
`branching` says, `heuristics` turns their solutions into plans, and `warm_state` is what outlasts an edit.
"""

from edgeplanner.optimize.segments.search import SegmentSearch, load_kernels

__all__ = ["SegmentSearch", "load_kernels"]
