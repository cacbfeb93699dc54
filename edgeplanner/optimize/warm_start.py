"""WarmState that makes the solve after an edit quicker."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from edgeplanner.optimize.decomposition.warm_state import WarmState


class WarmStart:
    """Pass the same one to each `solve` of a case as it is edited. It is ignored where the links have changed."""

    def __init__(self) -> None:
        self._state: WarmState | None = None
