"""A project as plain JSON values, and back. Reading checks every value's type before the domain checks its range."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, asdict, fields
from typing import Any, get_args

from edgeplanner.domain.case import PARAMETER_FIELDS, Case, Link, Parameters, Site, check_size
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import METHODS
from edgeplanner.domain.patch import LABEL_FIELDS, PLAIN_LINK_FIELDS, SITE_FIELDS, ItemChanges, Patch
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.domain.project import Answer, Project, Scenario, SolveOptions, Variant
from edgeplanner.domain.result import Repair, Result, SiteChange, Status

Record = dict[str, Any]
Reader = Callable[[Any], Any]

_RESULT_VALUES = ("method", "status", "lower_bound", "seconds", "objective", "reasons", "requested_gap", "seed")
_LEVEL_FIELD = re.compile(r"(cost|impact)_[1-9]\d?")
_DEFAULTS = {kind: {item.name: item.default for item in fields(kind)} for kind in (Site, Link)}


def project_record(project: Project) -> Record:
    base = project.base
    return {
        "current": project.current,
        "base": {
            **{name: getattr(base, name) for name in LABEL_FIELDS},
            "parameters": asdict(base.parameters),
            "sites": list(map(_item_record, base.sites)),
            "links": list(map(_item_record, base.links)),
        },
        "scenarios": list(map(_scenario_record, project.scenarios)),
    }


def _item_record(item: Site | Link) -> Record:
    return {name: value for name, default in _DEFAULTS[type(item)].items() if (value := getattr(item, name)) != default}


def _scenario_record(scenario: Scenario) -> Record:
    record: Record = {"name": scenario.name, "notes": scenario.notes, "options": asdict(scenario.options)}
    if scenario.changes:
        record["changes"] = _patch_record(scenario.changes)
    if answer := scenario.answer:
        record["answer"] = {"options": asdict(answer.options), "result": _result_record(answer.result)}
        if answer.unhardened:
            record["answer"]["unhardened"] = _result_record(answer.unhardened)
        if answer.result.case != scenario.case:
            record["answer"]["solved_for"] = _patch_record(Patch.between(scenario.case, answer.result.case))
    return record


def _patch_record(patch: Patch) -> Record:
    record = {
        "parameters": dict(patch.parameters),
        "labels": dict(patch.labels),
        "level_count": patch.level_count,
        "removed_sites": list(patch.sites.removed),
        "edited_sites": [{"id": key, **values} for key, values in patch.sites.edited.items()],
        "added_sites": list(map(_item_record, patch.sites.added)),
        "removed_links": list(patch.links.removed),
        "edited_links": [{"ap": ap, "en": en, **values} for (ap, en), values in patch.links.edited.items()],
        "added_links": list(map(_item_record, patch.links.added)),
    }
    return {name: value for name, value in record.items() if value or value == 0}


def _result_record(result: Result) -> Record:
    record = {name: getattr(result, name) for name in _RESULT_VALUES}
    if result.lower_bound is not None and not math.isfinite(result.lower_bound):
        record["lower_bound"] = None
    record["repair"] = result.repair and asdict(result.repair)
    record["plan"] = result.plan and list(result.plan.rows)
    return {name: value for name, value in record.items() if value is not None}


def read_project_record(record: Record) -> Project:
    _require(record, "base", "scenarios")
    with _place("base"):
        base = _case(record["base"])
    with _place("scenarios"):
        scenarios = _list_of(lambda value: _scenario(value, base))(record["scenarios"])
        if not scenarios or scenarios[0].changes:
            raise InputError("The first scenario should be the base, with no changes.")
    with _place("current"):
        current = _whole(record.get("current", 0))
    return Project(scenarios, current)


@contextmanager
def _place(name: str) -> Iterator[None]:
    """Add a step to the path of any error, which is kept as its column: `base.links.17.costs`."""
    try:
        yield
    except InputError as error:
        raise _within(name, error) from None


def _within(name: str, error: InputError) -> InputError:
    return InputError(error.problem, column=f"{name}.{error.column}" if error.column else name)


def _typed(words: str, *types: type) -> Reader:
    def read(value: Any) -> Any:
        if type(value) not in types or (type(value) is float and not math.isfinite(value)):
            raise InputError(f"It should be {words}.")
        return value

    return read


_text, _flag, _whole = _typed("text", str), _typed("true or false", bool), _typed("a whole number", int)
_number, _list, _object = _typed("a number", int, float), _typed("a list", list), _typed("an object", dict)


def _optional(read: Reader) -> Reader:
    return lambda value: None if value is None else read(value)


def _one_of(choices: tuple[str, ...]) -> Reader:
    def read(value: Any) -> str:
        if value not in choices:
            raise InputError(f"It should be one of {', '.join(choices)}.")
        return value

    return read


def _list_of(read: Reader) -> Reader:
    def read_all(values: Any) -> tuple:
        found = []
        for index, value in enumerate(_list(values)):
            try:
                found.append(read(value))
            except InputError as error:
                raise _within(str(index), error) from None
        return tuple(found)

    return read_all


def _row_of(*readers: Reader) -> Reader:
    def read(values: Any) -> tuple:
        if len(_list(values)) != len(readers):
            raise InputError(f"It should be a list of {len(readers)} values.")
        return tuple(read(value) for read, value in zip(readers, values, strict=True))

    return read


def _require(record: Any, *names: str) -> None:
    for name in names:
        if name not in record:
            raise InputError("It is missing.", column=name)


def _values(record: Any, readers: Mapping[str, Reader], *required: str) -> Record:
    """The known keys of an object. Others are passed over, so that a later release may add some."""
    _require(_object(record), *required)
    found = {}
    for name, value in record.items():
        if name in readers:
            try:
                found[name] = readers[name](value)
            except InputError as error:
                raise _within(name, error) from None
    return found


_key = _row_of(_text, _text)
_LABELS = {"name": _text, "notes": _text, "level_names": _list_of(_text)}
_PARAMETERS = dict.fromkeys(PARAMETER_FIELDS, _number)
_COMMON = {"in_service": _flag, "extra": _list_of(_key)}
_SITE = dict.fromkeys(SITE_FIELDS, _number) | _COMMON | {"id": _text, "name": _text, "role": _text}
_PLAIN_LINK = dict.fromkeys(PLAIN_LINK_FIELDS, _number) | _COMMON | {
    "ap": _text, "en": _text, "delay_source": _text,
    "pinned_level": _optional(_whole), "forbid_hardening": _flag, "existing_level": _whole,
}  # fmt: skip
_LINK = _PLAIN_LINK | {"costs": _list_of(_number), "impacts": _list_of(_number)}
_OPTIONS = {
    "method": _text, "gap": _number, "time_limit": _optional(_number),
    "seed": _whole, "scenarios": _whole, "distribution": _text,
}  # fmt: skip


def _builder(kind: type, readers: Mapping[str, Reader]) -> Reader:
    required = [item.name for item in fields(kind) if item.default is MISSING]
    return lambda record: kind(**_values(record, readers, *required))


_site, _link, _options = _builder(Site, _SITE), _builder(Link, _LINK), _builder(SolveOptions, _OPTIONS)


def _case(record: Any) -> Case:
    sizes = _values(record, {"sites": _list, "links": _list}, "sites", "links")
    check_size(len(sizes["sites"]), len(sizes["links"]))
    readers = {"parameters": _builder(Parameters, _PARAMETERS), "sites": _list_of(_site), "links": _list_of(_link)}
    return Case(**_values(record, _LABELS | readers))


def _site_edit(record: Any) -> tuple[str, Record]:
    values = _values(record, _SITE, "id")
    return values.pop("id"), values


def _link_edit(record: Any) -> tuple[tuple[str, str], Record]:
    levels = {name: _number for name in _object(record) if _LEVEL_FIELD.fullmatch(name)}
    values = _values(record, _PLAIN_LINK | levels, "ap", "en")
    return (values.pop("ap"), values.pop("en")), values


_PATCH: dict[str, Reader] = {
    "parameters": lambda record: _values(record, _PARAMETERS),
    "labels": lambda record: _values(record, _LABELS),
    "level_count": _whole,
    "removed_sites": _list_of(_text), "edited_sites": _list_of(_site_edit), "added_sites": _list_of(_site),
    "removed_links": _list_of(_key), "edited_links": _list_of(_link_edit), "added_links": _list_of(_link),
}  # fmt: skip


def _patch(record: Any) -> Patch:
    values = _values(record, _PATCH)
    if values.get("level_count", 0) < 0:
        raise InputError("It should be 0 or more.", column="level_count")
    check_size(levels=values.get("level_count", 0))
    sites, links = (
        ItemChanges(
            values.get(f"removed_{kind}", ()), dict(values.get(f"edited_{kind}", ())), values.get(f"added_{kind}", ())
        )
        for kind in ("sites", "links")
    )
    return Patch(values.get("parameters", {}), values.get("labels", {}), values.get("level_count"), sites, links)


def _scenario(record: Any, base: Case) -> Scenario:
    values = _values(record, {"name": _text, "notes": _text, "options": _options, "changes": _patch}, "name")
    variant = Variant(base, values.pop("changes", Patch()))
    with _place("changes"):
        case = variant.case
    return Scenario(variant=variant, **values, **_values(record, {"answer": lambda value: _answer(value, case)}))


def _answer(record: Any, scenario_case: Case) -> Answer:
    solved_for = _values(record, {"solved_for": lambda value: _patch(value).apply(scenario_case)})
    case = solved_for.get("solved_for", scenario_case)
    results = dict.fromkeys(("result", "unhardened"), lambda value: _result(value, case))
    return Answer(**_values(record, results | {"options": _options}, "result", "options"))


def _plan(rows: Any) -> Plan:
    return Plan(tuple(PlanRow(*row) for row in _list_of(_row_of(_text, _text, _whole, _whole))(rows)))


def _site_change(row: Any) -> SiteChange:
    numbers = tuple(name for name, read in _SITE.items() if read is _number)
    return SiteChange(*_row_of(_text, _one_of(numbers), _number)(row))


_REPAIR = {
    "summary": _text, "sites": _list_of(_text), "budget": _optional(_number), "site_changes": _list_of(_site_change),
}  # fmt: skip
_RESULT = {
    "method": _one_of(tuple(METHODS)), "status": _one_of(get_args(Status)), "plan": _plan,
    "lower_bound": _number, "seconds": _number, "objective": _number, "requested_gap": _number, "seed": _whole,
    "reasons": _list_of(_text), "repair": _builder(Repair, _REPAIR),
}  # fmt: skip


def _result(record: Any, case: Case) -> Result:
    result = Result(case, **_values(record, _RESULT, "method", "status"))
    with _place("plan"):
        if (result.plan is not None) != (result.status in ("optimal", "feasible")):
            raise InputError(f"It does not go with the status {result.status}.")
        if result.plan:
            result.plan.to_arrays(case)
    return result
