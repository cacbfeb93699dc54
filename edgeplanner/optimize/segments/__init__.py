"""The method `fast` for a case with segments: branch and cut on one warm LP. `search` is the place to start reading.

- `layout` numbers the LP's columns, and `rows` writes the rows that always stand. `cut_kernels` finds the others on
  demand, from the estimates of `envelopes`, and writes them to `cut_buffer`. `gomory` derives more from the LP's basis.
- `relaxation` solves that LP for a box of bounds, which `propagation` narrows first.
- `tree` splits boxes where `branching` says, and `heuristics` turns their solutions into plans, with `annealing`.
- `thrift` is a side problem for when plans are hard to find, and `warm_state` is what outlasts an edit.
"""

from edgeplanner.optimize.segments.search import SegmentSearch, load_kernels

__all__ = ["SegmentSearch", "load_kernels"]
