"""A case as a folder of sites.csv, links.csv and parameters.toml, and perhaps segments.csv and origins.csv."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.files.atomic import write_error, write_together
from edgeplanner.files.items_csv import links_bytes, read_links, read_segments, segments_bytes
from edgeplanner.files.limits import reading
from edgeplanner.files.notes import OnNote, log_note
from edgeplanner.files.origins_csv import has_origins, origins_bytes, read_origins
from edgeplanner.files.parameters_file import parameters_bytes, read_parameters
from edgeplanner.files.sites_csv import ROLE_WORDS, read_sites, sites_bytes

__all__ = [
    "ALL_CASE_FILES",
    "CASE_FILES",
    "ROLE_WORDS",
    "backups_for",
    "is_case_folder",
    "read_case_folder",
    "write_case_folder",
]

CASE_FILES = ("sites.csv", "links.csv", "parameters.toml")
ALL_CASE_FILES = (*CASE_FILES, "segments.csv", "origins.csv")


def read_case_folder(path: str | Path, *, on_note: OnNote = log_note) -> Case:
    """Read a case folder. The first mistake in it raises an InputError with its file, row and column."""
    folder = Path(path)
    sites_path, links_path, parameters_path, segments_path, origins_path = _case_paths(folder)
    with reading(folder):
        if not folder.is_dir():
            raise InputError(f"There is no such folder. Choose one that holds {', '.join(CASE_FILES)}.", str(folder))
        for file in (sites_path, links_path, parameters_path):
            if not file.exists():
                raise InputError(f"The file is missing. A case folder holds {', '.join(CASE_FILES)}.", str(file))
    settings = read_parameters(parameters_path, on_note)
    sites = read_sites(sites_path, on_note)
    segments = read_segments(segments_path, sites, on_note) if segments_path.exists() else ()
    links = read_links(links_path, sites, segments, on_note)
    if segments_path.exists() and not segments and any("path" in dict(link.extra) for link in links):
        on_note(f"{segments_path.name} has no rows, so the column path of {links_path.name} plays no part in a plan.")
    if origins_path.exists():
        origins = read_origins(origins_path, on_note)
        sites, links, segments = origins.mark(sites), origins.mark(links), origins.mark(segments)
        settings["provenance"] = replace(settings["provenance"], origins=origins.of(settings["parameters"]))
    return Case(sites, links, segments=segments, **settings)


def write_case_folder(case: Case, path: str | Path, *, beside: Mapping[str, bytes] | None = None) -> None:
    """Write a case so that it reads back the same, with any files `beside` it. The folder's other files stay."""
    folder = Path(path)
    try:
        is_new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_error(folder, error) from error
    try:
        contents = _contents(case, folder)
        write_together(contents | {folder / name: content for name, content in (beside or {}).items()})
    except BaseException:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        raise


def backups_for(case: Case, folder: Path) -> dict[str, bytes]:
    """A .bak copy of each of the folder's case files, or none if writing this case there would change nothing."""
    with reading(folder):
        old = {path: path.read_bytes() for path in _case_paths(folder) if path.is_file()}
    if not old or old == _contents(case, folder):
        return {}
    return {f"{path.name}.bak": content for path, content in old.items()}


def _contents(case: Case, folder: Path) -> dict[Path, bytes]:
    sites, links, parameters, segments, origins = _case_paths(folder)
    contents = {sites: sites_bytes(case), links: links_bytes(case), parameters: parameters_bytes(case, parameters)}
    # A file that an earlier case left would be read as this one's, so it is emptied down to its header.
    if case.segments or segments.exists():
        contents[segments] = segments_bytes(case)
    if has_origins(case) or origins.exists():
        contents[origins] = origins_bytes(case)
    return contents


def is_case_folder(path: Path) -> bool:
    """Whether a folder is meant as a case, even if a file of it is missing."""
    return path.is_dir() and any(file.exists() for file in _case_paths(path)[: len(CASE_FILES)])


def _case_paths(folder: Path) -> list[Path]:
    present = {}
    with suppress(OSError):
        present = {file.name.lower(): file for file in sorted(folder.iterdir())}
    return [present.get(name, folder / name) for name in ALL_CASE_FILES]
