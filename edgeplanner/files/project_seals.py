"""Tie each stored answer to the inputs that it is a proof about, since a person or a script may edit the file.

A seal is a digest of the file's own values, and so does not change with how a later release reads them.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator

from edgeplanner.files.typed_values import Record

_KEY = "inputs_sha256"
_encode = json.JSONEncoder(sort_keys=True, default=lambda number: number.item()).encode


def seal_answers(record: Record) -> None:
    for scenario, seal in _seals(record):
        scenario["answer"][_KEY] = seal


def drop_outdated_answers(record: Record) -> list[str]:
    """Returns the names of the scenarios whose inputs were edited after their answer was saved."""
    outdated = [scenario for scenario, seal in _seals(record) if scenario["answer"].get(_KEY, seal) != seal]
    for scenario in outdated:
        del scenario["answer"]
    return [str(scenario.get("name")) for scenario in outdated]


def _seals(record: Record) -> Iterator[tuple[Record, str]]:
    """A record of the wrong shape has none; reading it says what is wrong."""
    base, scenarios = record.get("base"), record.get("scenarios")
    if not isinstance(base, dict) or not isinstance(scenarios, list):
        return
    answered = [each for each in scenarios if isinstance(each, dict) and isinstance(each.get("answer"), dict)]
    digest = hashlib.sha256()
    names = ("parameters", "sites", "links", *(name for name in ("segments", "approved") if name in base))
    for value in map(base.get, names if answered else ()):
        # Item by item, since the encoder keeps other threads waiting.
        for item in value if isinstance(value, list) else [value]:
            digest.update(_encode(item).encode())
    for scenario in answered:
        own = digest.copy()
        own.update(_encode([scenario.get("changes"), scenario["answer"].get("solved_for")]).encode())
        yield scenario, own.hexdigest()
