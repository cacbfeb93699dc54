"""A case: the input to everything else. Its parts, which are defined in `elements`, can be imported from here."""

from __future__ import annotations

from dataclasses import replace

from edgeplanner.domain.elements import (
    AP_FIELDS,
    EN_FIELDS,
    LINK_FIELDS,
    PARAMETER_FIELDS,
    Extra,
    Item,
    ItemKey,
    Link,
    LinkKey,
    Parameters,
    Role,
    Segment,
    Site,
    item_words,
    key_order,
)
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.network import MAX_LEVELS, MAX_LINKS, MAX_SITES, Network, check_size
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.settings import apply_settings

__all__ = [
    "AP_FIELDS", "EN_FIELDS", "LINK_FIELDS", "MAX_LEVELS", "MAX_LINKS", "MAX_SITES", "PARAMETER_FIELDS", "Case",
    "Extra", "Item", "ItemKey", "Link", "LinkKey", "Parameters", "Role", "Segment", "Site", "check_size",
]  # fmt: skip


class Case(Network):
    """A frozen dataclass of sites, links, segments and parameters.

    An edit makes a new case: use `dataclasses.replace` or `with_settings`.
    """

    def with_settings(self, **settings: float | None) -> Case:
        """A copy with settings changed, by the names that `--set` takes: `case.with_settings(budget=50)`."""
        return apply_settings(self, settings)

    def within(self, plan: Plan | None) -> Case:
        """A copy in which nothing may be bought that costs more than this plan's level there. None lifts that."""
        if plan is None:
            return replace(self, approved=None)
        data, (levels, _) = self.arrays, plan.to_arrays(self)
        for index in data.dearer(data.base_level, levels):
            pinned = f"The {item_words(self.items[index].key)} is pinned to level {data.base_level[index]}"
            raise InputError(f"{pinned}, which the approved plan does not pay for. Clear the pin, or plan afresh.")
        return replace(self, approved=tuple(sorted(plan.levels.items(), key=lambda pair: key_order(pair[0]))))
