"""A case, or its changes, in few enough words for a heading."""

from __future__ import annotations

from edgeplanner.domain.case import Case
from edgeplanner.domain.changes import describe_changes
from edgeplanner.domain.wording import counted


def describe_size(case: Case) -> str:
    parts = {"access point": case.aps, "edge node": case.ens, "link": case.links}
    sizes = [counted(len(items), noun) for noun, items in parts.items()]
    return ", ".join([*sizes, *[counted(len(case.segments), "segment")] * bool(case.segments)])


def summarise_changes(before: Case, after: Case, most: int = 3) -> list[str]:
    changes = [change.sentence for change in describe_changes(before, after)]
    if len(changes) <= most:
        return changes
    listed = changes[: most - 1]
    return [*listed, counted(len(changes) - len(listed), "more change")]
