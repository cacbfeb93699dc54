"""Arguments and exit codes that the commands share."""

from __future__ import annotations

import argparse

from edgeplanner.domain.case import Case
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.methods import DEFAULT_GAP

EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130
EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "no_plan": 4}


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


def read_case(arguments: argparse.Namespace) -> Case:
    from edgeplanner.files.loading import load_case

    return load_case(arguments.case, scenario=arguments.scenario).with_settings(**read_settings(arguments))


def read_settings(arguments: argparse.Namespace) -> dict[str, float]:
    return dict(_parse_setting(text) for text in arguments.set)


def _parse_setting(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name, float(value)
    except ValueError:
        raise InputError(f"--set {text}: Write a name and a number, such as --set budget=50.") from None
