"""A case, or its changes, in few enough words for a heading."""

from __future__ import annotations

from edgeplanner.domain.case import Case
from edgeplanner.domain.changes import describe_changes
from edgeplanner.domain.wording import counted

_CHANGES_LISTED = 3


def describe_size(case: Case) -> str:
    parts = {"access point": case.aps, "edge node": case.ens, "link": case.links}
    return ", ".join(counted(len(items), noun) for noun, items in parts.items())


def summarise_changes(before: Case, after: Case) -> list[str]:
    changes = [change.sentence for change in describe_changes(before, after)]
    if len(changes) <= _CHANGES_LISTED:
        return changes
    listed = changes[: _CHANGES_LISTED - 1]
    return [*listed, counted(len(changes) - len(listed), "more change")]
