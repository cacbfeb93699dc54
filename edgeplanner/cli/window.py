"""`edgeplanner [CASE]`: the window."""

from __future__ import annotations

import argparse
from dataclasses import replace

from edgeplanner.domain.errors import InputError

_SHOWCASE = "americas"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "case",
        nargs="?",
        default=_SHOWCASE,
        metavar="CASE",
        help="a case folder, a project file or a sample's name (default %(default)s)",
    )
    parser.add_argument("--scenario", metavar="NAME", help="the scenario of a project to show first")


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.gui.app import has_display, prepare_qt

    if not has_display():
        raise InputError("There is no display for the window. Use a desktop, or a command such as `edgeplanner solve`.")
    prepare_qt()

    from edgeplanner.gui.launch import run_window
    from edgeplanner.gui.shell.documents import read_source, remember

    project, path, notes = read_source(arguments.case)
    if arguments.scenario is not None:
        project = replace(project, current=project.scenarios.index(project.scenario_named(arguments.scenario)))
    remember(arguments.case)
    return run_window(project, path, notes)
