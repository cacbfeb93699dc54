"""The project file: one JSON document with the base, the scenarios and their results."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from edgeplanner import __version__
from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.project import Project
from edgeplanner.domain.wording import listed
from edgeplanner.files.atomic import atomic_write
from edgeplanner.files.cells import quoted
from edgeplanner.files.limits import check_file, reading
from edgeplanner.files.notes import OnNote, log_note
from edgeplanner.files.project_records import project_record, read_project_record
from edgeplanner.files.project_seals import drop_outdated_answers, seal_answers

SUFFIX = ".edgeplan"
FORMAT = "edgeplanner-project"
VERSION = 2
MAX_BYTES = 2**30

_ADVICE = "The file has not been changed. Restore a backup, or correct it in a text editor."


def write_project(project: Project, path: str | Path) -> None:
    document = {
        "format": FORMAT,
        "version": _version_needed(project),
        "written_by": __version__,
        **project_record(project),
    }
    seal_answers(document)
    # Half of a surrogate pair cannot be UTF-8, but its backslash form is valid JSON.
    content = f"{''.join(_laid_out(document, ''))}\n".encode("utf-8", "backslashreplace")
    if len(content) > MAX_BYTES:
        raise InputError(f"A project holds at most {MAX_BYTES >> 20:,} MB. Delete some scenarios.", str(path))
    with atomic_write(path) as file:
        file.write(content)


def _version_needed(project: Project) -> int:
    """A reader of version 1 passes over keys that it does not know, so it must refuse what would change a plan."""
    solved = (scenario.answer.result.case for scenario in project.scenarios if scenario.answer)
    return VERSION if any(map(_has_newer_rules, (*(each.case for each in project.scenarios), *solved))) else 1


def _has_newer_rules(case: Case) -> bool:
    newer_site = any(site.role == "junction" or site.max_links for site in case.sites)
    return bool(case.segments) or case.approved is not None or case.parameters.purchase_life != 1 or newer_site


def read_project(path: str | Path, *, on_note: OnNote = log_note) -> Project:
    path = Path(path)
    document = _read_document(path)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"This is not an edgeplanner project. Choose a {SUFFIX} file or a case folder.", str(path))
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"The project is damaged: it has no valid version. {_ADVICE}", str(path))
    if version > VERSION:
        problem = (
            f"A newer edgeplanner wrote this project, in format {version}; this one reads up to format {VERSION}. "
            "The file has not been changed. Update edgeplanner to open it."
        )
        raise InputError(problem, str(path))
    if outdated := drop_outdated_answers(document):
        names = listed(list(map(quoted, outdated)))
        on_note(f"{path.name} was edited outside edgeplanner, so its results for {names} no longer hold. Solve again.")
    try:
        return read_project_record(document)
    except InputError as error:
        place = f" at {error.column}" if error.column else ""
        raise InputError(f"The project is damaged{place}. {error.problem} {_ADVICE}", str(path)) from None


def _read_document(path: Path) -> Any:
    check_file(path, MAX_BYTES)
    with reading(path):
        content = path.read_bytes()
    try:
        # Without a hook written in Python, no other thread could run until the whole file was parsed.
        return json.loads(content, object_hook=lambda record: record)
    except (ValueError, RecursionError) as error:
        place = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"The file is damaged{place}, or is not a project. {_ADVICE}", str(path)) from None


# A solver may hand back NumPy's own numbers.
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=lambda number: number.item()).encode


def _laid_out(value: Any, indent: str) -> Iterator[str]:
    """JSON with a line for each site, link and plan row, so that two versions of a project compare well."""
    if isinstance(value, list) and value:
        brackets, entries = "[]", [("", item) for item in value]
    elif isinstance(value, dict) and any(isinstance(item, dict | list) for item in value.values()):
        brackets, entries = "{}", [(f"{_encode(name)}: ", item) for name, item in value.items()]
    else:
        yield _encode(value)
        return
    for position, (prefix, item) in enumerate(entries):
        yield f"{',' if position else brackets[0]}\n{indent} {prefix}"
        yield from _laid_out(item, f"{indent} ")
    yield f"\n{indent}{brackets[1]}"
