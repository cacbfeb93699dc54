"""`edgeplanner import`: every step of the import dialog, as flags."""

from __future__ import annotations

import argparse
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from edgeplanner.cli.common import EXIT_CODES, print_text, read_settings
from edgeplanner.domain.errors import InputError
from edgeplanner.importing.options import DELAY_FIELDS, OPTION_QUANTITIES, SITE_FIELDS, ImportOptions, Match, Source

if TYPE_CHECKING:
    from edgeplanner.domain.case import Case
    from edgeplanner.importing.advice import Advice
    from edgeplanner.importing.findings import Findings, ImportProgress
    from edgeplanner.importing.pipeline import Draft

SKIPPED_FILE = "skipped_rows.csv"
_REASONS_SHOWN = 8
_PROGRESS_SECONDS = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "A MATCH is COLUMN=VALUE, or a site's id. Letter case does not matter, and * is any text."
    add = parser.add_argument
    add("sites", metavar="SITES_FILE", type=Path, help="CSV, TSV, XLSX, GeoJSON, KML, KMZ, JSON, GraphML or GML")
    target = parser.add_mutually_exclusive_group(required=True).add_argument
    target("--out", metavar="CASE_FOLDER", type=Path, help="the case folder to write")
    target("--preview", action="store_true", help="show what the import would do, and write nothing")
    add("--name", help="the name of the case (default: that of the file)")
    add("--json", action="store_true", help="print one JSON object")

    add = parser.add_argument_group("reading").add_argument
    add("--column", **_many(_choice, "FIELD=HEADING"), help=f"the column of a field: {', '.join(SITE_FIELDS)}")
    add("--sheet", help="the sheet of a workbook (default: the one that looks most like sites)")
    add("--encoding", help="the encoding of text files that do not mark theirs, such as cp1250")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, for numbers such as 1,234")
    add("--swap", choices=("auto", "yes", "no"), default="auto", help="swap latitude and longitude (default auto)")

    add = parser.add_argument_group("filters").add_argument
    add("--where", **_many(_match, "MATCH"), help="keep rows that match; repeat it to allow more values of a column")
    for field in ("operator", "country"):
        in_field = _many(lambda value, field=field: Match(field, value), field.upper())
        add(f"--{field}", dest="where", **in_field, help=f"short for --where {field}={field.upper()}")
    add("--drop", **_many(_match, "MATCH"), help="leave out rows that match")
    add("--area", type=_area, metavar="S,W,N,E", help="keep sites in this box; write --area=-38,144,-37,146")

    add = parser.add_argument_group("roles").add_argument
    for role, words in (("ap", "access points"), ("en", "edge nodes"), ("both", "both")):
        rule = _many(lambda text, role=role: (role, _match(text)), "MATCH")
        add(f"--{role}", dest="role_rules", **rule, help=f"make the rows that match {words}")
    add("--role", choices=("ap", "en", "both"), help="the role of rows that have none")
    add("--ap-sites", metavar="FILE", type=Path, help="a second list, all APs; the first then holds the ENs")
    _add_numbers(add, "en_count")

    add = parser.add_argument_group("delays").add_argument
    add("--delays", **_many(Path, "FILE"), help="a table of pairs, a matrix or a ping log; repeatable")
    add("--times", choices=("one-way", "round-trip"), help="what the times are; needed with --delays")
    add("--delay-column", **_many(_choice, "FIELD=HEADING"), help=f"the column of: {', '.join(DELAY_FIELDS)}")
    add("--topology", metavar="FILE", type=Path, help="a GraphML or GML file, for shortest paths")
    _add_numbers(add, "delay_percentile", "links_per_ap")

    add = parser.add_argument_group("demand").add_argument
    add("--traces", metavar="FOLDER", type=Path, help="Materna or Bitbrains VM traces, in a folder for each AP")
    _add_numbers(add, "trace_percentile", "mhz_per_unit")

    add = parser.add_argument_group("defaults (the import states the values that it chooses)").add_argument
    _add_numbers(add, "demand", "capacity", "max_delay_ms", "max_deviation_ms")
    add("--set", **_many(str, "NAME=VALUE"), help="change a setting of the finished case, such as budget=50")
    add("--repair", action="store_true", help="if the case has no plan, make the changes that give it one")


def _many(parse: Callable[..., object], metavar: str) -> dict[str, Any]:
    return {"action": "append", "default": [], "type": parse, "metavar": metavar}


def _add_numbers(add: Callable[..., object], *names: str) -> None:
    for name in names:
        text, default = OPTION_QUANTITIES[name].help.rstrip("."), getattr(ImportOptions, name)
        text = text[0].lower() + text[1:] + ("" if default is None else f" (default {default:g})")
        add(f"--{name.replace('_', '-')}", type=float, default=default, metavar="N", help=text)


def _choice(text: str) -> tuple[str, str]:
    field, equals, heading = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("write a field and a heading, such as lat=Y, or lat= for no column")
    return field.strip().lower(), heading.strip()


def _match(text: str) -> Match:
    column, _, value = text.partition("=")
    return Match(column.strip(), value) if column and "=" in text else Match(None, text)


def _area(text: str) -> tuple[float, ...]:
    try:
        south, west, north, east = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError("write south, west, north and east, such as 24,-130,60,-60") from None
    return south, west, north, east


def _options(arguments: argparse.Namespace) -> ImportOptions:
    text: Any = {"encoding": arguments.encoding, "decimal": {"point": ".", "comma": ","}.get(arguments.decimal)}
    same_name = (*OPTION_QUANTITIES, "area", "role", "times", "topology", "traces", "name")
    return ImportOptions(
        Source(arguments.sites, tuple(arguments.column), arguments.sheet, **text),
        ap_sites=Source(arguments.ap_sites, **text) if arguments.ap_sites else None,
        swap={"yes": True, "no": False}.get(arguments.swap),
        where=tuple(arguments.where),
        drop=tuple(arguments.drop),
        role_rules=tuple(arguments.role_rules),
        delays=tuple(Source(path, tuple(arguments.delay_column), **text) for path in arguments.delays),
        **{name: getattr(arguments, name) for name in same_name},
    )


def run(arguments: argparse.Namespace) -> int:
    from edgeplanner.importing.advice import advise
    from edgeplanner.importing.pipeline import choose_sites, design_network

    options, settings, show_progress = _options(arguments), read_settings(arguments), _progress_printer()
    if arguments.out:
        _protect_inputs(options, arguments.out)
    draft = choose_sites(options, show_progress)
    design = design_network(draft, options, show_progress)
    case = design.make_case(show_progress).with_settings(**settings)
    advice = advise(case, design.workload)
    is_repaired = False
    if arguments.repair and advice.repair:
        case, is_repaired = advice.repair.apply(case), True
    backups = _write(case, design.findings, arguments.out) if arguments.out else []
    if arguments.json:
        print(json.dumps(_as_json(draft, case, design.findings, advice, is_repaired) | {"backups": backups}))
    else:
        lines = _describe(draft, case, design.findings, arguments.out)
        lines += [f"The case that was there is kept as {', '.join(backups)}."] if backups else []
        print_text("\n".join([*lines, *_describe_advice(advice, is_repaired)]))
    return EXIT_CODES["infeasible"] if advice.verdict == "infeasible" and not is_repaired else 0


def _protect_inputs(options: ImportOptions, folder: Path) -> None:
    from edgeplanner.files.case_folder import CASE_FILES

    for source in filter(None, (options.sites, options.ap_sites, *options.delays)):
        path = source.path.resolve()
        if path.parent == folder.resolve() and path.name.lower() in (*CASE_FILES, SKIPPED_FILE):
            raise InputError("The new case would replace this file. Choose another folder for --out.", str(source.path))


def _write(case: Case, findings: Findings, folder: Path) -> list[str]:
    """Returns the names of the copies that keep a case which this one replaces."""
    from edgeplanner.files.case_folder import backups_for, write_case_folder
    from edgeplanner.files.csv_export import csv_bytes
    from edgeplanner.importing.findings import SKIPPED_HEADER

    backups = backups_for(case, folder)
    is_needed = findings.skipped or (folder / SKIPPED_FILE).exists()
    beside = {SKIPPED_FILE: csv_bytes(SKIPPED_HEADER, findings.skipped_rows())} if is_needed else {}
    write_case_folder(case, folder, beside=beside | backups)
    return list(backups)


def _progress_printer() -> Callable[[ImportProgress], None]:
    last = time.monotonic()

    def show(progress: ImportProgress) -> None:
        nonlocal last
        if time.monotonic() - last >= _PROGRESS_SECONDS:
            last = time.monotonic()
            done = "" if progress.fraction is None else f": {progress.fraction:.0%}"
            print(f"{progress.stage}{done}", file=sys.stderr)

    return show


def _describe(draft: Draft, case: Case, findings: Findings, folder: Path | None) -> list[str]:
    from edgeplanner.importing.design import describe_network

    summary = describe_network(len(case.aps), len(case.ens), len(case.links), _measured_links(case))
    return [
        f"Wrote {folder}: {summary}." if folder else f"The case would have {summary}.",
        f"Columns: {', '.join(f'{name}={heading}' for name, heading in draft.sites.headings.items())}",
        *(f"Check: {warning}" for warning in findings.warnings),
        *(f"- {note}" for note in findings.notes),
        *_describe_skipped(findings, folder),
    ]


def _describe_skipped(findings: Findings, folder: Path | None) -> list[str]:
    from edgeplanner.domain.wording import counted
    from edgeplanner.importing.findings import some_of

    if not findings.skipped:
        return []
    lines = [
        f"  {Path(file).name}, row{'s' * (len(rows) > 1)} {some_of(rows)}: {reason}"
        for (file, reason), rows in findings.skipped.items()
    ]
    if folder and len(lines) > _REASONS_SHOWN:
        lines[_REASONS_SHOWN:] = [f"  and {counted(len(lines) - _REASONS_SHOWN, 'more reason')}"]
    where = f"{folder / SKIPPED_FILE} lists each" if folder else "--json lists each"
    return [f"Left out {counted(findings.skipped_count, 'row')} ({where}):", *lines]


def _describe_advice(advice: Advice, is_repaired: bool) -> list[str]:
    if advice.verdict != "infeasible":
        return ["The case has a plan."] if advice.verdict == "feasible" else list(advice.reasons)
    lines = ["As imported, the case is infeasible: no plan keeps its limits.", *(f"  {r}" for r in advice.reasons)]
    if advice.repair:
        lines.append(f"{'Changed' if is_repaired else 'To change, or add --repair'}: {advice.repair.summary}")
    return lines


def _measured_links(case: Case) -> int:
    return sum(link.delay_source == "measured" for link in case.links)


def _as_json(draft: Draft, case: Case, findings: Findings, advice: Advice, is_repaired: bool) -> dict[str, object]:
    return {
        "aps": len(case.aps),
        "ens": len(case.ens),
        "links": len(case.links),
        "measured_links": _measured_links(case),
        "uncertainty_budget": case.parameters.uncertainty_budget,
        "columns": draft.sites.headings,
        "warnings": findings.warnings,
        "notes": findings.notes,
        "skipped": [
            {"file": file, "reason": reason, "rows": rows.tolist()} for (file, reason), rows in findings.skipped.items()
        ],
        "verdict": "feasible" if is_repaired else advice.verdict,
        "reasons": list(advice.reasons),
        "repair": advice.repair.summary if advice.repair else None,
    }
