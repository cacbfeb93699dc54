"""A case, and the changes to one, as plain JSON values and back. Values at their defaults are left out."""

from __future__ import annotations

import re
from dataclasses import asdict, fields
from typing import Any

from edgeplanner.domain.case import PARAMETER_FIELDS, Case, Link, Parameters, Segment, Site, check_size
from edgeplanner.domain.elements import ItemKey, Levels
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.patch import PLAIN_FIELDS, Changes, Patch, Values
from edgeplanner.domain.provenance import Provenance
from edgeplanner.domain.units import UNIT_FIELDS, Units
from edgeplanner.files.typed_values import (
    Reader,
    Record,
    a_list,
    an_object,
    builder,
    flag,
    known_values,
    list_of,
    number,
    optional,
    pair,
    row_of,
    text,
    whole,
)

_LEVEL_FIELD = re.compile(r"(cost|impact)_[1-9]\d?")
_KINDS = {"sites": Site, "links": Link, "segments": Segment}
_DEFAULTS = {kind: {each.name: each.default for each in fields(kind)} for kind in _KINDS.values()}
_NEWER_LABELS = {"units": Units(), "provenance": Provenance(), "approved": None}


def case_record(case: Case) -> Record:
    labels = {name: getattr(case, name) for name in ("name", "notes", "level_names")}
    labels |= {name: getattr(case, name) for name, usual in _NEWER_LABELS.items() if getattr(case, name) != usual}
    parameters = asdict(case.parameters)
    if parameters["purchase_life"] == 1:
        del parameters["purchase_life"]
    parts = {
        name: list(map(_part_record, getattr(case, name))) for name in _KINDS if case.segments or name != "segments"
    }
    return {**_labels_record(labels), "parameters": parameters, **parts}


def patch_record(patch: Patch) -> Record:
    record: Record = {
        "parameters": dict(patch.parameters),
        "labels": _labels_record(patch.labels),
        "level_count": patch.level_count,
    }
    for name in _KINDS:
        changes: Changes = getattr(patch, name)
        record[f"removed_{name}"] = list(changes.removed)
        record[f"edited_{name}"] = [{**_key_record(key, "id"), **values} for key, values in changes.edited.items()]
        record[f"added_{name}"] = list(map(_part_record, changes.added))
    return {name: value for name, value in record.items() if value or value == 0}


def approved_record(approved: Levels) -> list[Record]:
    return [{**_key_record(key, "segment"), "level": level} for key, level in approved]


def _key_record(key: ItemKey, name: str) -> Record:
    return {name: key} if isinstance(key, str) else {"ap": key[0], "en": key[1]}


def _part_record(part: Site | Link | Segment) -> Record:
    return {name: value for name, default in _DEFAULTS[type(part)].items() if (value := getattr(part, name)) != default}


def _labels_record(labels: Values) -> Record:
    record = {name: asdict(value) if isinstance(value, Units | Provenance) else value for name, value in labels.items()}
    if record.get("approved") is not None:
        record["approved"] = approved_record(labels["approved"])
    return record


def _approved_level(record: Any) -> tuple[ItemKey, int]:
    ends = ("segment",) if "segment" in an_object(record) else ("ap", "en")
    values = known_values(record, dict.fromkeys(ends, text) | {"level": whole}, *ends, "level")
    if values["level"] < 0:
        raise InputError("A level should be 0 or more.", column="level")
    return values["segment"] if "segment" in values else (values["ap"], values["en"]), values["level"]


read_approved = list_of(_approved_level)
read_provenance = builder(Provenance, {"origins": list_of(pair), "choices": list_of(pair), "notes": list_of(text)})

_LABELS = {
    "name": text, "notes": text, "level_names": list_of(text), "approved": optional(read_approved),
    "units": builder(Units, dict.fromkeys(UNIT_FIELDS, text)), "provenance": read_provenance,
}  # fmt: skip
_PARAMETERS = dict.fromkeys(PARAMETER_FIELDS, number)
_COMMON = {"in_service": flag, "origins": list_of(pair), "extra": list_of(pair)}
_RULES = {"pinned_level": optional(whole), "forbid_hardening": flag, "existing_level": whole}
_LADDERS = {"costs": list_of(number), "impacts": list_of(number)}
_READERS: dict[type, dict[str, Reader]] = {
    kind: dict.fromkeys(PLAIN_FIELDS[kind], number) | _COMMON | own
    for kind, own in {
        Site: {"id": text, "name": text, "role": text, "max_links": optional(whole)},
        Link: _RULES | {"ap": text, "en": text, "delay_source": text, "path": list_of(text)},
        Segment: _RULES | {
            "id": text, "start": text, "end": text, "name": text, "capacity": optional(number),
            "min_delay_ms": optional(number), "risk_groups": list_of(text), "route": list_of(row_of(number, number)),
        },
    }.items()
}  # fmt: skip
_PARTS = {
    name: list_of(builder(kind, _READERS[kind] | ({} if kind is Site else _LADDERS))) for name, kind in _KINDS.items()
}


def read_case(record: Any) -> Case:
    sizes = known_values(record, dict.fromkeys(_KINDS, a_list), "sites", "links")
    check_size(**{name: len(parts) for name, parts in sizes.items()})
    return Case(**known_values(record, _LABELS | _PARTS | {"parameters": builder(Parameters, _PARAMETERS)}))


def _edit_of(kind: type) -> Reader:
    def read(record: Any) -> tuple[ItemKey, Record]:
        levels = {name: number for name in an_object(record) if kind is not Site and _LEVEL_FIELD.fullmatch(name)}
        values = known_values(record, _READERS[kind] | levels, *(("ap", "en") if kind is Link else ("id",)))
        return (values.pop("ap"), values.pop("en")) if kind is Link else values.pop("id"), values

    return read


_PATCH: dict[str, Reader] = {
    "parameters": lambda record: known_values(record, _PARAMETERS),
    "labels": lambda record: known_values(record, _LABELS),
    "level_count": whole,
    **{f"removed_{name}": list_of(pair if kind is Link else text) for name, kind in _KINDS.items()},
    **{f"edited_{name}": list_of(_edit_of(kind)) for name, kind in _KINDS.items()},
    **{f"added_{name}": read for name, read in _PARTS.items()},
}


def read_patch(record: Any) -> Patch:
    values = known_values(record, _PATCH)
    if values.get("level_count", 0) < 0:
        raise InputError("It should be 0 or more.", column="level_count")
    check_size(levels=values.get("level_count", 0))
    sites, links, segments = (
        Changes(
            values.get(f"removed_{name}", ()), dict(values.get(f"edited_{name}", ())), values.get(f"added_{name}", ())
        )
        for name in _KINDS
    )
    return Patch(
        values.get("parameters", {}), values.get("labels", {}), values.get("level_count"), sites, links, segments
    )
