"""Where a reader says what it had to guess, such as a code page or which row is the header."""

from __future__ import annotations

import logging
from collections.abc import Callable

OnNote = Callable[[str], object]

_log = logging.getLogger(__name__)


def log_note(note: str) -> None:
    _log.warning(note)
