"""The flags that say how to read each input file. `import` has them all, and `replay` those of the delays."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from edgeplanner.domain.errors import InputError
from edgeplanner.importing.sources import DELAY_FIELDS, Source

AddArgument = Callable[..., object]


def many(parse: Callable[..., object], metavar: str) -> dict[str, Any]:
    return {"action": "append", "default": [], "type": parse, "metavar": metavar}


def add_text_flags(add: AddArgument) -> None:
    add("--encoding", help="the encoding of text files that do not mark theirs, such as cp1250")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, for numbers such as 1,234")


def add_table_flags(add: AddArgument, prefix: str, thing: str, fields: Iterable[str] = ()) -> None:
    """`--sheet` and `--column`, or `--ap-sheet` and `--ap-column`, and so on."""
    add(f"--{prefix}sheet", metavar="NAME", help=f"the sheet, list or table that holds {thing}")
    names = ", ".join(fields)
    add(f"--{prefix}column", **many(_choice, "FIELD=HEADING"), help=f"the column of a field{': ' * bool(names)}{names}")


def add_delay_flags(add: AddArgument) -> None:
    one = "; put FILE: first for one file only"
    add(
        "--delays",
        **many(Path, "FILE"),
        help="pairs, a matrix, a log, a monitoring export, or a folder of them; repeatable",
    )
    add("--times", choices=("one-way", "round-trip"), help="what the times are; needed unless the format says")
    add("--delay-sheet", **many(str, "NAME"), help=f"the sheet, list or table that holds the delays{one}")
    add("--delay-column", **many(str, "FIELD=HEADING"), help=f"the column of: {', '.join(DELAY_FIELDS)}{one}")
    add("--delay-unit", **many(str, "UNIT"), help=f"s, ms, us or ns, for times that name no unit{one}")
    add("--delays-from", **many(str, "SITE"), help=f"the site that measured, where a report names only targets{one}")
    add("--date-order", choices=("dmy", "mdy"), help="whether 01/02/2025 has its day or its month first")


def source_of(arguments: argparse.Namespace, path: Path, prefix: str = "", **others: Any) -> Source:
    """A file with the flags of `add_text_flags`, and those that `add_table_flags` made with this prefix."""
    columns, sheet = (getattr(arguments, f"{prefix}{name}".replace("-", "_")) for name in ("column", "sheet"))
    return Source(path, tuple(columns), sheet, **_text_choices(arguments), **others)


def delay_sources(arguments: argparse.Namespace) -> tuple[Source, ...]:
    paths = [file for path in arguments.delays for file in _files_in(path)]
    names = {str(path): path for path in paths} | {path.name: path for path in paths}

    def values(flag: str, path: Path) -> list[str]:
        found = []
        for text in getattr(arguments, flag):
            name = max((name for name in names if text.startswith(f"{name}:")), key=len, default=None)
            if name is None or name in (str(path), path.name):
                found.append(text if name is None else text[len(name) + 1 :])
        return found

    sources = []
    for path in paths:
        try:
            columns = tuple(map(_choice, values("delay_column", path)))
        except argparse.ArgumentTypeError as error:
            raise InputError(f"--delay-column: {error}.") from None
        unit, origin = ([None, *values(flag, path)][-1] for flag in ("delay_unit", "delays_from"))
        if unit not in (None, "s", "ms", "us", "ns"):
            raise InputError(f"--delay-unit cannot be {unit!r}. Choose s, ms, us or ns.")
        choices: Any = {"unit": unit, "origin": origin, "date_order": arguments.date_order} | _text_choices(arguments)
        sheets: list[str | None] = [*values("delay_sheet", path)]
        sources += [Source(path, columns, sheet, **choices) for sheet in sheets or [None]]
    return tuple(sources)


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = sorted(file for file in path.rglob("*") if file.is_file() and not file.name.startswith((".", "~$")))
    if not files:
        raise InputError("The folder is empty. Choose one that holds files of delays.", str(path))
    return files


def _text_choices(arguments: argparse.Namespace) -> dict[str, Any]:
    return {"encoding": arguments.encoding, "decimal": {"point": ".", "comma": ","}.get(arguments.decimal)}


def _choice(text: str) -> tuple[str, str]:
    field, equals, heading = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("write a field and a heading, such as lat=Y, or lat= for no column")
    return field.strip().lower(), heading.strip()
