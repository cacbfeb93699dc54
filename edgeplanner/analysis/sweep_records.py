"""A sweep as plain values, to be saved with a project."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict, fields, replace
from typing import Any, NamedTuple

import numpy as np

from edgeplanner.analysis.stress import StressOptions
from edgeplanner.analysis.sweep_definition import UNLIMITED, Axis, SweepDefinition
from edgeplanner.analysis.sweep_results import Sweep, SweepRow
from edgeplanner.domain.case import PARAMETER_FIELDS, Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.plan import Plan, PlanRow, SegmentRow

Record = dict[str, Any]


class SavedSweep(NamedTuple):
    sweep: Sweep
    has_case: bool  # if not, the inputs have changed since: its curves can be shown, but its plans fit no case


def sweep_record(sweep: Sweep) -> Record:
    definition = sweep.definition
    content = {
        "axes": {axis.name: list(axis.values) for axis in definition.axes},
        "methods": list(definition.methods),
        "held": dict(definition.held),
        "stress": definition.stress and asdict(definition.stress),
        "aim": _plan_record(definition.aim),
        **{name: getattr(definition, name) for name in ("gap", "time_limit", "seed", "settle")},
        "rows": [_row_record(row) for row in (*sweep.rows, *sweep.unlimited_rows)],
    }
    return {"sweep": content, "inputs": _digest(sweep.case, definition), "seal": _seal(content)}


def read_sweep_record(record: Record, cases: Iterable[Case]) -> SavedSweep:
    """The sweep, on the first of the cases that it was made for, or else on the first of them."""
    content, cases = record.get("sweep") if isinstance(record, dict) else None, list(cases)
    if not isinstance(content, dict) or record.get("seal") != _seal(content):
        raise InputError("The saved sweep was changed outside edgeplanner, so it is not shown. Run it again.")
    definition = SweepDefinition(
        tuple(Axis(name, tuple(values)) for name, values in content["axes"].items()),
        tuple(content["methods"]),
        tuple(content["held"].items()),
        content["stress"] and StressOptions(**content["stress"]),
        aim=_read_plan(content["aim"]),
        **{name: content[name] for name in ("gap", "time_limit", "seed", "settle")},
    )
    own = next((case for case in cases if _digest(case, definition) == record.get("inputs")), None)
    return SavedSweep(Sweep(own or cases[0], definition).with_rows(map(_read_row, content["rows"])), own is not None)


def _row_record(row: SweepRow) -> Record:
    point = [None if value == UNLIMITED else value for value in row.point]  # JSON has no infinity
    return {**vars(row), "point": point, "plan": _plan_record(row.plan), "reasons": list(row.reasons)}


def _read_row(record: Record) -> SweepRow:
    point = tuple(UNLIMITED if value is None else value for value in record["point"])
    values: Record = {"point": point, "plan": _read_plan(record["plan"]), "reasons": tuple(record["reasons"])}
    return SweepRow(**record | values)


def _plan_record(plan: Plan | None) -> Record | None:
    if plan is None:
        return None
    return {"links": [row._asdict() for row in plan.rows], "segments": [row._asdict() for row in plan.segments]}


def _read_plan(record: Record | None) -> Plan | None:
    if record is None:
        return None
    return Plan(
        tuple(PlanRow(**row) for row in record["links"]), tuple(SegmentRow(**row) for row in record["segments"])
    )


def _seal(content: Record) -> str:
    return hashlib.sha256(json.dumps(content, default=lambda number: number.item()).encode()).hexdigest()


def _digest(case: Case, definition: SweepDefinition) -> str:
    """Of everything that a solver reads, but for the parameters that the sweep sets itself."""
    varied = {axis.name: axis.values[0] for axis in definition.axes if axis.name in PARAMETER_FIELDS}
    data = replace(case, parameters=replace(case.parameters, **varied)).arrays
    digest = hashlib.sha256(json.dumps(list(case.item_index)).encode())
    for field in fields(data):
        digest.update(np.asarray(getattr(data, field.name), float).tobytes())
    return digest.hexdigest()
