"""Words that messages in every layer share."""

from collections.abc import Sequence


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def listed(parts: Sequence[str], most: int | None = None, things: str = "") -> str:
    """Past `most` parts the rest are counted, unless that would hide only one."""
    if most is not None and len(parts) > most + 1:
        parts = [*parts[:most], f"{len(parts) - most:,} more {things}".strip()]
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))
