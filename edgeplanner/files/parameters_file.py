"""A case folder's parameters.toml: the parameters, the case's labels, an approved plan and what an import chose."""

from __future__ import annotations

import difflib
import re
import tomllib
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import tomli_w

from edgeplanner.domain.case import PARAMETER_FIELDS, Case, Parameters
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.provenance import Provenance
from edgeplanner.domain.units import UNIT_FIELDS, Units
from edgeplanner.files.case_records import approved_record, read_approved, read_provenance
from edgeplanner.files.cells import parse_quantity
from edgeplanner.files.decoding import read_text
from edgeplanner.files.limits import MEGABYTE, check_file, nesting_error
from edgeplanner.files.notes import OnNote
from edgeplanner.files.table_reader import column_key

_OPTIONAL_NUMBERS = {"purchase_life": 1.0}
_KEYS = {
    column_key(name): name
    for name in (*PARAMETER_FIELDS, *UNIT_FIELDS, "name", "notes", "level_names", "approved_plan", "provenance")
}
# Not TOML, but what someone who writes decimal commas types.
_BARE_COMMA_NUMBER = re.compile(r"^([ \t]*\w+[ \t]*=[ \t]*)(\d[\d.]*,[\d.,]+)(?=[ \t]*(?:#|$))", re.MULTILINE)


def read_parameters(path: Path, on_note: OnNote) -> dict[str, Any]:
    """The arguments of `Case` that the file gives. A case with no name takes its folder's."""
    text, values = _load(path, on_note)

    def refusal(key: str, problem: str) -> InputError:
        lines = (column_key(line.partition("=")[0]) for line in text.split("\n"))
        row = next((number for number, line in enumerate(lines, 1) if line == column_key(key)), None)
        return InputError(f"{key}: {problem}", str(path), row)

    numbers = {}
    for key in PARAMETER_FIELDS:
        if key not in values and key in _OPTIONAL_NUMBERS:
            if close := difflib.get_close_matches(key, values, 1, 0.8):
                on_note(f"The line {close[0]} of {path.name} has no effect. Did you mean {key}?")
            continue
        if key not in values:
            close = difflib.get_close_matches(key, [other for other in values if other not in _KEYS.values()], 1)
            fix = f"Rename {close[0]!r} if that is it, or add" if close else "Add"
            raise refusal(key, f"It is missing. {fix} a line such as {key} = {getattr(Parameters(), key):g}.")
        try:
            numbers[key] = parse_quantity(str(values[key]) or '""', key)
        except InputError as error:
            raise refusal(key, error.problem) from None
    words = {"name": values.get("name", path.resolve().parent.name), "notes": values.get("notes", "")}
    for key, value in words.items():
        if not isinstance(value, str):
            raise refusal(key, "It must be text. Put it in double quotes.")
    level_names = values.get("level_names", [])
    if not isinstance(level_names, list) or not all(isinstance(name, str) for name in level_names):
        raise refusal("level_names", 'It must be a list of names. Write it like ["Basic", "Strong"].')
    found = {"parameters": Parameters(**numbers), "level_names": tuple(level_names), **words}
    # A label may be a bare number or a date, as in period = 2027.
    labels = {key: str(values[key]) for key in UNIT_FIELDS if key in values}
    try:
        found["units"] = Units(**labels)
    except InputError as error:
        raise refusal(str(error.column), error.problem) from None
    for key, name, read, unset in (
        ("approved_plan", "approved", read_approved, None),
        ("provenance", "provenance", read_provenance, Provenance()),
    ):
        try:
            found[name] = read(values[key]) if key in values else unset
        except InputError as error:
            raise refusal(key, f"{error.problem} Correct or remove it.") from None
    return found


def parameters_bytes(case: Case, path: Path) -> bytes:
    """The file's new content. Keys of the user's own in the file that is now at `path` stay."""
    values: dict[str, Any] = {"name": case.name, **asdict(case.parameters)}
    values = {key: value for key, value in values.items() if value != _OPTIONAL_NUMBERS.get(key)}
    imported = {key: value for key in ("choices", "notes") if (value := getattr(case.provenance, key))}
    labels = {**asdict(case.units), "level_names": case.level_names, "notes": case.notes, "provenance": imported}
    values |= {key: value for key, value in labels.items() if value}
    if case.approved is not None:
        values["approved_plan"] = approved_record(case.approved)
    with suppress(InputError):
        values |= {key: value for key, value in _load(path, lambda _: None)[1].items() if key not in _KEYS.values()}
    return tomli_w.dumps(values).encode(errors="replace")


def _load(path: Path, on_note: OnNote) -> tuple[str, dict[str, Any]]:
    check_file(path, 10 * MEGABYTE)
    text, notes = read_text(path)
    for note in notes:
        on_note(note)
    text = re.sub(r"\r\n?", "\n", text)
    try:
        try:
            document = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            document = tomllib.loads(_BARE_COMMA_NUMBER.sub(r'\1"\2"', text.replace("\xa0", " ")))
    except ValueError as error:
        line = re.search(r"line (\d+)", str(error))
        problem = f'This is not valid TOML: {error}. Write each line like budget = 100 or name = "West".'
        raise InputError(problem, str(path), int(line[1]) if line else None) from None
    except RecursionError:
        raise nesting_error(path) from None
    values = {}
    for given, value in document.items():
        key = _KEYS.get(column_key(given), given)
        if key in values:
            raise InputError(f"{key}: It is given twice. Keep one of the two lines.", str(path))
        values[key] = value
    return text, values
