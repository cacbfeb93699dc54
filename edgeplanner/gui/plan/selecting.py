"""Rows that stand for links and segments, selected together with the map."""

from __future__ import annotations

from collections.abc import Collection

from edgeplanner.domain.case import ItemKey
from edgeplanner.gui.state.workspace import Workspace


def select_items(workspace: Workspace, keys: Collection[ItemKey]) -> None:
    links = [key for key in keys if isinstance(key, tuple)]
    workspace.select(links=links, segments=[key for key in keys if isinstance(key, str)])


def selected_items(workspace: Workspace) -> frozenset[ItemKey]:
    return frozenset({*workspace.selection.links, *workspace.selection.segments})
