"""Arguments and exit codes that the commands share."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_GAP

if TYPE_CHECKING:
    from edgeplanner.domain.case import Case

EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130
EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "no_plan": 4}
_OTHER_FORMATS = {".xlsx", ".xls", ".ods", ".html", ".pdf", ".png", ".json", ".geojson"}


def add_case_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a case folder, a project file or a sample's name")
    parser.add_argument("--scenario", metavar="NAME", help="the scenario of a project to use")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a setting, such as budget=50; repeatable",
    )


def add_limit_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--gap", type=float, default=DEFAULT_GAP, help="the relative gap to prove (default %(default)s)"
    )
    parser.add_argument("--time-limit", type=float, metavar="S", help="stop a solve after so many seconds")


def add_executor_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=int, metavar="N", help="local processes (default: one for each core, up to 8)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address instead")


def method_names(text: str) -> tuple[str, ...]:
    return tuple(text.replace(",", " ").split())


def print_text(text: str) -> None:
    """A redirected console on Windows has a code page, which may not hold Γ or a site's name."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def read_case(arguments: argparse.Namespace) -> Case:
    from edgeplanner.files.loading import load_case

    return load_case(arguments.case, scenario=arguments.scenario).with_settings(**read_settings(arguments))


def check_csv_target(target: str | Path, source: str, *inputs: str | Path | None) -> None:
    """Refuse, before the wait, a CSV file that cannot be written, would replace a case, or has a misleading name."""
    from edgeplanner.files.atomic import check_writable
    from edgeplanner.files.case_folder import ALL_CASE_FILES, is_case_folder
    from edgeplanner.files.project_file import SUFFIX

    path = Path(target).resolve()
    if str(target) == "-":
        raise InputError("The table goes to a file. Give a name that ends in .csv, or /dev/stdout.", "-")
    if path.is_file() and (
        path == Path(source).resolve() or (path.name.lower() in ALL_CASE_FILES and is_case_folder(path.parent))
    ):
        raise InputError("This file holds a case, and the table would replace it. Choose another name.", str(target))
    if any(each and path == Path(each).resolve() for each in inputs):
        raise InputError("This file is an input, and the table would replace it. Choose another name.", str(target))
    if path.suffix.lower() in (SUFFIX, *_OTHER_FORMATS):
        fix = "End the name in .csv; `edgeplanner report` writes other formats."
        raise InputError(f"This command writes CSV. {fix}", str(target))
    check_writable(target)


def read_settings(arguments: argparse.Namespace) -> dict[str, float | None]:
    """By their proper names. Of two values for one setting, the later stands."""
    return dict(_parse_setting(text) for text in arguments.set)


def _parse_setting(text: str) -> tuple[str, float | None]:
    from edgeplanner.domain.settings import setting_name
    from edgeplanner.domain.units import parse_amount

    name, _, value = text.partition("=")
    if name.strip().replace("-", "_") == "max_links" and value.strip().lower() in ("", "none"):
        return "max_links", None
    try:
        number = float(value) if not value.strip()[-1:].isalpha() or value.strip().isalpha() else parse_amount(value)
    except ValueError:
        raise InputError(f"--set {text}: Write a name and a number, such as --set budget=50.") from None
    return setting_name(name), number
