"""Moved to `domain.numbers`."""

from edgeplanner.domain.numbers import NO_VALUE, format_brief, format_number, format_percent

__all__ = ["NO_VALUE", "format_brief", "format_number", "format_percent"]
