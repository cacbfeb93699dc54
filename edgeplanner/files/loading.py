"""A case from whatever names one: a case folder, a project file or a sample's name."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.project import Project
from edgeplanner.files.case_folder import ALL_CASE_FILES, CASE_FILES, is_case_folder, read_case_folder
from edgeplanner.files.limits import reading
from edgeplanner.files.project_file import read_project
from edgeplanner.resource_paths import resource_path

_IMPORTED_SUFFIXES = {".csv", ".tsv", ".xlsx", ".geojson", ".kml", ".kmz", ".graphml", ".gml"}


def sample_names() -> tuple[str, ...]:
    """The names of the cases that ship with the program."""
    return tuple(sorted(folder.name for folder in resource_path("samples").glob("*") if is_case_folder(folder)))


def case_folder_of(source: str | Path) -> Path | None:
    """The case folder that a folder, one of its files or a sample's name stands for. None for other files."""
    path = Path(source)
    with reading(source):
        if str(source).lower() in sample_names() and not path.is_file() and not is_case_folder(path):
            return resource_path("samples", str(source).lower())
        if path.is_dir():
            return path
        if not path.exists():
            choices = f"Name a case folder, a project file or a sample: {', '.join(sample_names())}."
            raise InputError(f"There is no such file, folder or sample. {choices}", str(source))
        beside = {file.name.lower() for file in path.parent.glob("*")}
    return path.parent if path.name.lower() in ALL_CASE_FILES and beside.issuperset(CASE_FILES) else None


def load_case(source: str | Path, scenario: str | None = None) -> Case:
    """Read a case folder, a sample, or a project's base network or named scenario."""
    project = load_project(source, scenario)
    return project.scenarios[project.current].case


def load_project(source: str | Path, scenario: str | None = None) -> Project:
    """The same as a project, whose current scenario is the base or the named one."""
    if folder := case_folder_of(source):
        if scenario is not None:
            raise InputError("Only a project file has scenarios. Leave the scenario out.", str(source))
        return Project.of(read_case_folder(folder))
    if Path(source).suffix.lower() in _IMPORTED_SUFFIXES:
        raise InputError("This is not a case. Make one from it with `edgeplanner import`.", str(source))
    project = read_project(source)
    try:
        chosen = project.scenarios[0] if scenario is None else project.scenario_named(scenario)
    except InputError as error:
        raise error.at(str(source)) from None
    return replace(project, current=project.index_of(chosen.key) or 0)
