"""Which segments fail together, and what becomes of the links when segments are cut."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from edgeplanner.domain.backbone import Backbone
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError


def risk_groups(case: Case) -> dict[str, tuple[str, ...]]:
    """The ids of the segments in each group."""
    groups: dict[str, list[str]] = {}
    for segment in case.segments:
        for name in dict.fromkeys(segment.risk_groups):
            groups.setdefault(name, []).append(segment.id)
    return {name: tuple(members) for name, members in groups.items()}


def with_cut(case: Case, segment_ids: Collection[str]) -> Case:
    """Each link across these segments takes the quickest path that is left, or goes out of service if there is none.

    The segments themselves stay as they are, with no link across them, so a plan's levels stay valid and paid for.
    """
    cut = set(segment_ids)
    if unknown := sorted(cut - case.segment_by_id.keys()):
        raise InputError(f"There is no segment {unknown[0]!r}. Correct the id.")
    left = Backbone(case.sites, case.segments, cut)
    return replace(case, links=tuple(link if cut.isdisjoint(link.path) else left.rerouted(link) for link in case.links))
