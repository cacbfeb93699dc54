"""The warning that goes wherever a sample's numbers are shown."""

from __future__ import annotations

from edgeplanner.domain.case import Case

_SAMPLE_OPENING = "Delays, demands, capacities and costs are illustrative"


def sample_caveat(case: Case) -> str:
    """A short form of the sentence that opens the samples' notes, also in a saved copy. Other cases have none."""
    return "Delays and demands are illustrative." if case.notes.startswith(_SAMPLE_OPENING) else ""
