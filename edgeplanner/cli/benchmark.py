"""`edgeplanner benchmark`."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterator
from fnmatch import fnmatch
from importlib.util import find_spec
from pathlib import Path

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_GAP, METHODS

_LINKS_PER_AP = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", metavar="CASES_FOLDER", help="a folder of case folders, or one case")
    parser.add_argument("--match", action="append", metavar="PATTERN", help="only cases like 'grid-*'; repeatable")
    parser.add_argument("--generate", default="", metavar="500x100,…", help="add generated cases, 20 links for each AP")
    parser.add_argument("--methods", metavar="M,…", help="default fast,e-rddu,rddu, and scip if pyscipopt is installed")
    parser.add_argument("--gap", type=float, default=DEFAULT_GAP, help="default %(default)s")
    parser.add_argument("--time-limit", type=float, default=120, metavar="S", help="the cap for fast (default 120)")
    parser.add_argument("--peer-limit", type=float, default=30, metavar="S", help="the cap for the others (default 30)")
    parser.add_argument("--edits", action="store_true", help="time solving again after an edit, warm against cold")


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.benchmark import timing_tables

    methods, folders, sizes = _methods(arguments.methods), _folders(arguments), _sizes(arguments.generate)
    if not folders and not sizes:
        raise InputError("There is no case to run. Name a folder that holds case folders, or use --generate 50x20.")
    cases = _cases(folders, sizes)
    if arguments.edits:
        lines = timing_tables.edit_table(cases, arguments.gap, arguments.time_limit)
    else:
        lines = timing_tables.method_table(cases, methods, arguments.gap, arguments.time_limit, arguments.peer_limit)
    print(timing_tables.machine(), end="\n\n")
    for line in lines:
        print(line, flush=True)
    return 0


def _methods(text: str | None) -> list[str]:
    if text is None:
        return ["fast", "e-rddu", "rddu", *(["scip"] if find_spec("pyscipopt") else [])]
    methods = [name.strip() for name in text.split(",")]
    for name in methods:
        if name not in (*METHODS, "scip"):
            raise InputError(f"--methods: There is no method {name!r}. Choose from {', '.join(METHODS)}, scip.")
    return methods


def _folders(arguments: argparse.Namespace) -> list[Path]:
    from edgeplanner.files.case_folder import is_case_folder

    if arguments.folder is None:
        return []
    root = Path(arguments.folder)
    found = [folder for folder in (root, *root.glob("*")) if folder.is_dir() and is_case_folder(folder)]
    chosen = [folder for folder in found if any(fnmatch(folder.name, like) for like in arguments.match or ["*"])]
    return sorted(chosen, key=lambda folder: re.sub(r"\d+", lambda digits: digits[0].zfill(9), folder.name))


def _sizes(text: str) -> list[tuple[int, int]]:
    sizes = []
    for size in filter(None, text.split(",")):
        if not (match := re.fullmatch(r"\s*(\d+)[x×](\d+)\s*", size)):
            raise InputError(f"--generate {size}: Write the numbers of APs and ENs, such as 500x100.")
        sizes.append((int(match[1]), int(match[2])))
    return sizes


def _cases(folders: list[Path], sizes: list[tuple[int, int]]) -> Iterator[tuple[str, Case]]:
    from edgeplanner.domain.generator import generate_case
    from edgeplanner.files.case_folder import read_case_folder

    for folder in folders:
        yield folder.resolve().name, read_case_folder(folder)
    for aps, ens in sizes:
        yield f"generated {aps}×{ens}", generate_case(aps, ens, links_per_ap=_LINKS_PER_AP)
