"""A project as plain JSON values, and back. Reading checks every value's type before the domain checks its range."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any, get_args

from edgeplanner.domain.case import AP_FIELDS, EN_FIELDS, Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.patch import Patch
from edgeplanner.domain.plan import Plan
from edgeplanner.domain.project import Answer, Project, Scenario, SolveOptions, Variant
from edgeplanner.domain.result import Repair, Result, SegmentChange, SiteChange, Status
from edgeplanner.files.case_records import case_record, patch_record, read_case, read_patch
from edgeplanner.files.typed_values import (
    Reader,
    Record,
    an_object,
    builder,
    flag,
    known_values,
    list_of,
    number,
    one_of,
    optional,
    place,
    require,
    row_of,
    text,
    whole,
)

_RESULT_VALUES = ("method", "status", "lower_bound", "seconds", "objective", "reasons", "requested_gap", "seed")


def project_record(project: Project) -> Record:
    return {
        "current": project.current,
        "base": case_record(project.base),
        "scenarios": list(map(_scenario_record, project.scenarios)),
        **({"analyses": dict(project.analyses)} if project.analyses else {}),
    }


def _scenario_record(scenario: Scenario) -> Record:
    record: Record = {"name": scenario.name, "notes": scenario.notes, "options": asdict(scenario.options)}
    if scenario.changes:
        record["changes"] = patch_record(scenario.changes)
    if answer := scenario.answer:
        record["answer"] = {"options": asdict(answer.options), "result": _result_record(answer.result)}
        if answer.unhardened:
            record["answer"]["unhardened"] = _result_record(answer.unhardened)
        if answer.result.case != scenario.case:
            record["answer"]["solved_for"] = patch_record(Patch.between(scenario.case, answer.result.case))
    return record


def _result_record(result: Result) -> Record:
    record = {name: getattr(result, name) for name in _RESULT_VALUES}
    if result.lower_bound is not None and not math.isfinite(result.lower_bound):
        record["lower_bound"] = None
    record["repair"] = result.repair and {
        name: value for name, value in asdict(result.repair).items() if value or name != "segment_changes"
    }
    record["plan"] = result.plan and list(result.plan.rows)
    record["plan_segments"] = (result.plan and list(result.plan.segments)) or None
    record["settled"] = result.settled or None
    return {name: value for name, value in record.items() if value is not None}


def read_project_record(record: Record) -> Project:
    require(record, "base", "scenarios")
    with place("base"):
        base = read_case(record["base"])
    with place("scenarios"):
        scenarios = list_of(lambda value: _scenario(value, base))(record["scenarios"])
        if not scenarios or scenarios[0].changes:
            raise InputError("The first scenario should be the base, with no changes.")
    with place("current"):
        current = whole(record.get("current", 0))
    return Project(scenarios, current, **known_values(record, {"analyses": an_object}))


_OPTIONS = {
    "method": text, "gap": number, "time_limit": optional(number),
    "seed": whole, "scenarios": whole, "distribution": text,
}  # fmt: skip


_options = builder(SolveOptions, _OPTIONS)


def _scenario(record: Any, base: Case) -> Scenario:
    values = known_values(record, {"name": text, "notes": text, "options": _options, "changes": read_patch}, "name")
    variant = Variant(base, values.pop("changes", Patch()))
    with place("changes"):
        case = variant.case
    return Scenario(variant=variant, **values, **known_values(record, {"answer": lambda value: _answer(value, case)}))


def _answer(record: Any, scenario_case: Case) -> Answer:
    solved_for = known_values(record, {"solved_for": lambda value: read_patch(value).apply(scenario_case)})
    case = solved_for.get("solved_for", scenario_case)
    results = dict.fromkeys(("result", "unhardened"), lambda value: _result(value, case))
    return Answer(**known_values(record, results | {"options": _options}, "result", "options"))


def _changes(kind: type, *names: str) -> Reader:
    return list_of(lambda row: kind(*row_of(text, one_of(names), number)(row)))


_REPAIR = {
    "summary": text,
    "sites": list_of(text),
    "budget": optional(number),
    "site_changes": _changes(SiteChange, *AP_FIELDS, *EN_FIELDS, "max_links"),
    "segment_changes": _changes(SegmentChange, "capacity"),
}
_RESULT = {
    "method": one_of(tuple(METHODS)), "status": one_of(get_args(Status)), "settled": flag,
    "plan": list_of(row_of(text, text, whole, whole)), "plan_segments": list_of(row_of(text, whole)),
    "lower_bound": number, "seconds": number, "objective": number, "requested_gap": number, "seed": whole,
    "reasons": list_of(text), "repair": builder(Repair, _REPAIR),
}  # fmt: skip


def _result(record: Any, case: Case) -> Result:
    values = known_values(record, _RESULT, "method", "status")
    segments = values.pop("plan_segments", ())
    if "plan" in values:
        values["plan"] = Plan(values["plan"], segments)
    result = Result(case, **values)
    with place("plan"):
        if (result.plan is not None) != (result.status in ("optimal", "feasible")):
            raise InputError(f"It does not go with the status {result.status}.")
        if result.plan:
            result.plan.to_arrays(case)
    return result
