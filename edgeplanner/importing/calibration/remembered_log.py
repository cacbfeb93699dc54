"""The log that a case was calibrated on, kept as text among its import's choices, so that replay need not ask again."""

from __future__ import annotations

import json
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any, NamedTuple

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.provenance import Provenance
from edgeplanner.importing.options import Times
from edgeplanner.importing.readers.timestamps import parse_moment
from edgeplanner.importing.sources import Source
from edgeplanner.resource_paths import resource_path

SAMPLE_PREFIX = "samples:"  # a log that ships with the program, wherever that is installed

Choices = list[tuple[str, str]]


class RememberedLog(NamedTuple):
    sources: tuple[Source, ...]
    times: Times | None
    until: str | None  # where the import stopped, so the first moment that the case has not seen


def log_choices(sources: tuple[Source, ...]) -> Choices:
    """Each path, followed by how to read it if the user said anything about that."""
    choices = []
    for source in sources:
        choices.append(("delays", str(source.path.resolve())))
        values = ((each.name, getattr(source, each.name), each.default) for each in fields(Source))
        if said := {name: value for name, value, usual in values if usual is not MISSING and value != usual}:
            choices.append(("delays_reading", json.dumps(said, ensure_ascii=False)))
    return choices


def remembered_log(provenance: Provenance) -> RememberedLog | None:
    sources: list[Source] = []
    for name, text in provenance.choices:
        if name == "delays":
            shipped = resource_path("samples", text.removeprefix(SAMPLE_PREFIX))
            sources.append(Source(shipped if text.startswith(SAMPLE_PREFIX) else Path(text)))
        elif name == "delays_reading" and sources:
            sources[-1] = Source(sources[-1].path, **_reading(text))
    times: Any = provenance.choice("times")
    times = times if times in ("one-way", "round-trip") else None
    return RememberedLog(tuple(sources), times, provenance.choice("until")) if sources else None


def fitted_span(provenance: Provenance) -> tuple[float, float] | None:
    """The times of the first and the last sample that the case was calibrated on."""
    try:
        return parse_moment(provenance.choice("first_sample") or ""), parse_moment(
            provenance.choice("last_sample") or ""
        )
    except InputError:
        return None


def _reading(text: str) -> dict[str, Any]:
    """Text that was edited by hand into something else leaves the choices to the reader."""
    known = {each.name for each in fields(Source)} - {"path"}
    try:
        said = {name: value for name, value in json.loads(text).items() if name in known}
        return {
            name: value if isinstance(value, str) else tuple((str(one), str(other)) for one, other in value)
            for name, value in said.items()
        }
    except (ValueError, TypeError, AttributeError):
        return {}
