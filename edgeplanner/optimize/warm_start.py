"""What makes the solve after an edit quicker."""

from __future__ import annotations

from typing import Any


class WarmStart:
    """Pass the same one to each `solve` of a case as it is edited. It is ignored where the links have changed."""

    def __init__(self) -> None:
        self._state: Any = None  # of whichever solver ran last; each ignores the other's
