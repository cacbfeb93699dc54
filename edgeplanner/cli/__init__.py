"""The command line. Each command is a module with `add_arguments(parser)` and `run(arguments)`.

Command modules import the heavy packages inside `run`, so that `--help` answers at once.
"""

from __future__ import annotations

import argparse
import multiprocessing
import os
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path

from edgeplanner import __version__
from edgeplanner.cli.common import EXIT_BAD_INPUT, EXIT_INTERRUPTED
from edgeplanner.domain.errors import InputError

_COMMANDS = {
    "solve": ("solve", "find the best plan for a case"),
    "purchases": ("purchases", "list what to buy, what each purchase is worth, and what a budget cut drops"),
    "outage": ("outage", "say what breaks when a site, link or segment fails"),
    "replay": ("replay", "run a plan through a log of measured delays"),
    "assumptions": ("assumptions", "say where the numbers came from, and which assumptions matter"),
    "compare": ("compare", "stress-test several schemes on the same random scenarios"),
    "sweep": ("sweep", "solve a case over a range of settings"),
    "import": ("import_files", "make a case from a site list, ping logs or a topology"),
    "report": ("report", "write a report that works offline"),
    "formulate": ("formulate", "write a formulation as an LP or MPS file"),
    "generate": ("generate", "make a seeded random case of any size"),
    "selfcheck": ("selfcheck", "check that this installation can solve and draw the map"),
    "benchmark": ("benchmark", "time the methods on a folder of cases"),
}


def main(argv: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    words = list(sys.argv[1:] if argv is None else argv)
    if words and words[0] in _COMMANDS:
        module_name, summary = _COMMANDS[words[0]]
        parser = argparse.ArgumentParser(
            prog=f"edgeplanner {words.pop(0)}", description=f"{summary[0].upper()}{summary[1:]}."
        )
    else:
        module_name, parser = "window", _top_parser()
        if words and (close := get_close_matches(words[0], _COMMANDS, 1, 0.75)) and not Path(words[0]).exists():
            parser.error(f"there is no command or case {words[0]!r}. Did you mean {close[0]}?")
    command = import_module(f"{__name__}.{module_name}")
    command.add_arguments(parser)
    arguments = parser.parse_args(words)
    try:
        return int(command.run(arguments))
    except InputError as error:
        print(f"edgeplanner: {error}", file=sys.stderr)
        return EXIT_BAD_INPUT
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        print("edgeplanner: interrupted.", file=sys.stderr)
        return EXIT_INTERRUPTED


def _top_parser() -> argparse.ArgumentParser:
    commands = "\n".join(f"  {name:<13}{summary}" for name, (_, summary) in _COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="edgeplanner",
        description="Plan which links of an edge network to harden. With no command, opens the window.",
        epilog=f"commands (each has its own --help):\n{commands}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"edgeplanner {__version__}")
    return parser
