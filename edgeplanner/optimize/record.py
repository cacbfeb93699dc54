"""The former name of `incumbent`."""

from edgeplanner.optimize.incumbent import EXACT_GAP, Incumbent

__all__ = ["EXACT_GAP", "Record"]


class Record(Incumbent):
    settle_if_trivial = Incumbent.solve_if_trivial
