"""`edgeplanner benchmark`."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterator
from fnmatch import fnmatch
from importlib.util import find_spec
from itertools import chain
from pathlib import Path

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_GAP, METHODS

_LINKS_PER_AP = 20
_LINKS_PER_AP_IF_TIGHT = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", metavar="CASES_FOLDER", help="a folder of case folders, or one case")
    parser.add_argument("--match", action="append", metavar="PATTERN", help="only cases like 'grid-*'; repeatable")
    parser.add_argument("--samples", default="", metavar="NAME,…", help="add samples, such as americas")
    parser.add_argument("--generate", default="", metavar="500x100,…", help="add generated cases, 20 links for each AP")
    parser.add_argument(
        "--tight-budget", action="store_true", help="generate cases where the budget binds, 5 links for each AP"
    )
    parser.add_argument("--vary", metavar="NAME=V1,V2,…", help="run each case at each of these values of a setting")
    parser.add_argument("--methods", metavar="M,…", help="default fast,e-rddu,rddu, and scip if pyscipopt is installed")
    parser.add_argument("--gap", type=float, help=f"default {DEFAULT_GAP}, or 0.0001 with --settle")
    parser.add_argument("--settle", action="store_true", help="time settling the plan")
    parser.add_argument("--against", metavar="CHECKOUT", help="time fast in another checkout too, and print the ratios")
    parser.add_argument("--time-limit", type=float, default=120, metavar="S", help="the cap for fast (default 120)")
    parser.add_argument("--peer-limit", type=float, default=30, metavar="S", help="the cap for the others (default 30)")
    parser.add_argument("--edits", action="store_true", help="time solving again after an edit, warm against cold")


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.benchmark import timing_tables
    from edgeplanner.benchmark.checkouts import checked_checkout
    from edgeplanner.benchmark.runs import Request
    from edgeplanner.optimize.settling import SETTLED_GAP

    methods, cases = _methods(arguments.methods), _varied(_cases(arguments), arguments.vary)
    gap = (SETTLED_GAP if arguments.settle else DEFAULT_GAP) if arguments.gap is None else arguments.gap
    request = Request(gap, arguments.time_limit, arguments.settle)
    if arguments.edits and (arguments.settle or arguments.against):
        raise InputError("--edits times this version's warm start. Leave out --settle and --against.")
    if arguments.against:
        lines = timing_tables.checkout_table(cases, checked_checkout(arguments.against), request, arguments.peer_limit)
    elif arguments.edits:
        lines = timing_tables.edit_table(cases, gap, arguments.time_limit)
    else:
        lines = timing_tables.method_table(cases, methods, request, arguments.peer_limit)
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


def _cases(arguments: argparse.Namespace) -> Iterator[tuple[str, Case]]:
    """The arguments are checked at once, and each case is made only when its turn comes."""
    from edgeplanner.domain.generator import generate_case
    from edgeplanner.files.case_folder import read_case_folder
    from edgeplanner.files.loading import load_case

    folders, sizes, tight = _folders(arguments), _sizes(arguments.generate), arguments.tight_budget
    samples = [(name, load_case(name)) for name in arguments.samples.replace(",", " ").split()]
    if not (folders or sizes or samples):
        fix = "Name a folder that holds case folders, or use --samples americas or --generate 50x20."
        raise InputError(f"There is no case to run. {fix}")
    links = _LINKS_PER_AP_IF_TIGHT if tight else _LINKS_PER_AP
    generated = (
        (
            f"{'tight' if tight else 'generated'} {aps}×{ens}",
            generate_case(aps, ens, links_per_ap=links, tight_budget=tight),
        )
        for aps, ens in sizes
    )
    return chain(((folder.resolve().name, read_case_folder(folder)) for folder in folders), samples, generated)


def _varied(cases: Iterator[tuple[str, Case]], text: str | None) -> Iterator[tuple[str, Case]]:
    from edgeplanner.domain.settings import setting_name

    if text is None:
        return cases
    name, _, listed = text.partition("=")
    try:
        values = [float(value) for value in listed.split(",")]
    except ValueError:
        raise InputError(f"--vary {text}: Write a name and numbers, such as --vary budget=20,60,100.") from None
    name = setting_name(name)
    return (
        (f"{label}, {name} {value:g}", case.with_settings(**{name: value})) for label, case in cases for value in values
    )
