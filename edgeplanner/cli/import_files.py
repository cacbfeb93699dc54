"""`edgeplanner import`: every step of the import dialog, as flags."""

from __future__ import annotations

import argparse
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from edgeplanner.cli.common import EXIT_CODES, print_text, read_settings
from edgeplanner.cli.log_flags import CALIBRATION_FLAGS, add_calibration_flags
from edgeplanner.cli.source_flags import (
    add_delay_flags,
    add_table_flags,
    add_text_flags,
    delay_sources,
    many,
    source_of,
)
from edgeplanner.domain.errors import InputError
from edgeplanner.importing.options import OPTION_QUANTITIES, ImportOptions, Match
from edgeplanner.importing.sources import EDGE_FIELDS, NODE_FIELDS, SITE_FIELDS, SPAN_FIELDS, TRACE_FIELDS

if TYPE_CHECKING:
    from edgeplanner.domain.case import Case
    from edgeplanner.importing.advice import Advice
    from edgeplanner.importing.findings import Findings, ImportProgress, Reading
    from edgeplanner.importing.pipeline import Draft

SKIPPED_FILE = "skipped_rows.csv"
_REASONS_SHOWN = 8
_PROGRESS_SECONDS = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "A MATCH is COLUMN=VALUE, or a site's id. Letter case does not matter, and * is any text."
    add = parser.add_argument
    add("sites", metavar="SITES_FILE", type=Path, nargs="?", help="a table, a workbook, JSON, XML, a map or a topology")
    target = parser.add_mutually_exclusive_group(required=True).add_argument
    target("--out", metavar="CASE_FOLDER", type=Path, help="the case folder to write")
    target("--preview", action="store_true", help="show what the import would do, and write nothing")
    add("--name", help="the name of the case (default: that of the file)")
    add("--json", action="store_true", help="print one JSON object")

    add = parser.add_argument_group("reading").add_argument
    add_table_flags(add, "", "the sites (default: all that do)", SITE_FIELDS)
    add_text_flags(add)
    add("--place", **many(_answer, "NAME=PLACE"), help="which place a city is: a state, a country or LAT,LON")
    add("--swap", choices=("auto", "yes", "no"), default="auto", help="swap latitude and longitude (default auto)")

    add = parser.add_argument_group("filters").add_argument
    add("--where", **many(_match, "MATCH"), help="keep rows that match; repeat it to allow more values of a column")
    for field in ("operator", "country"):
        in_field = many(lambda value, field=field: Match(field, value), field.upper())
        add(f"--{field}", dest="where", **in_field, help=f"short for --where {field}={field.upper()}")
    add("--drop", **many(_match, "MATCH"), help="leave out rows that match")
    add("--area", type=_area, metavar="S,W,N,E", help="keep sites in this box; write --area=-38,144,-37,146")

    add = parser.add_argument_group("roles").add_argument
    for role, words in (("ap", "access points"), ("en", "edge nodes"), ("both", "both")):
        rule = many(lambda text, role=role: (role, _match(text)), "MATCH")
        add(f"--{role}", dest="role_rules", **rule, help=f"make the rows that match {words}")
    add("--role", choices=("ap", "en", "both"), help="the role of rows that have none")
    add("--ap-sites", metavar="FILE", type=Path, help="a second list, all APs; the first then holds the ENs")
    add_table_flags(add, "ap-", "the second list")
    _add_numbers(add, "en_count")

    add = parser.add_argument_group("delays").add_argument
    add_delay_flags(add)
    add_calibration_flags(add)
    add("--topology", metavar="FILE", type=Path, help="a file with nodes and edges, for shortest paths")
    add_table_flags(add, "topology-", "the edges", {**EDGE_FIELDS, **NODE_FIELDS})
    _add_numbers(add, "delay_percentile", "links_per_ap")

    add = parser.add_argument_group("shared segments").add_argument
    add(
        "--backbone", metavar="FILE", type=Path, nargs="?", const=True,
        help="a topology or drawn routes, whose edges become segments to harden; one file may give the sites too",
    )  # fmt: skip
    add_table_flags(add, "backbone-", "the segments", {**EDGE_FIELDS, **SPAN_FIELDS, **NODE_FIELDS})

    add = parser.add_argument_group("demand").add_argument
    add("--traces", metavar="FOLDER", type=Path, help="Materna or Bitbrains VM traces, in a folder for each AP")
    add_table_flags(add, "trace-", "each trace", TRACE_FIELDS)
    _add_numbers(add, "trace_percentile", "mhz_per_unit")

    add = parser.add_argument_group("defaults (the import states the values that it chooses)").add_argument
    _add_numbers(add, "demand", "capacity", "max_delay_ms", "max_deviation_ms")
    add("--set", **many(str, "NAME=VALUE"), help="change a setting of the finished case, such as budget=50")
    add("--repair", action="store_true", help="if the case has no plan, make the changes that give it one")


def _add_numbers(add: Callable[..., object], *names: str) -> None:
    for name in names:
        text, default = OPTION_QUANTITIES[name].help.rstrip("."), getattr(ImportOptions, name)
        text = text[0].lower() + text[1:] + ("" if default is None else f" (default {default:g})")
        add(f"--{name.replace('_', '-')}", type=float, default=default, metavar="N", help=text)


def _answer(text: str) -> tuple[str, str]:
    name, _, place = text.partition("=")
    if not place.strip():
        raise argparse.ArgumentTypeError("write a name and its place, such as Portland=Maine")
    return name.strip(), place.strip()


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
    same_name = (*OPTION_QUANTITIES, *CALIBRATION_FLAGS, "area", "role", "times", "traces", "name")
    places = tuple(arguments.place)
    backbone = arguments.backbone or bool(arguments.backbone_column or arguments.backbone_sheet)
    arguments.sites = arguments.sites or (backbone if isinstance(backbone, Path) else None)
    if arguments.sites is None:
        raise InputError("Name the file that holds the sites: edgeplanner import SITES_FILE --out CASE_FOLDER.")
    backbone = arguments.sites if backbone is True else backbone
    topology = arguments.topology or (
        arguments.sites if arguments.topology_column or arguments.topology_sheet else None
    )
    return ImportOptions(
        source_of(arguments, arguments.sites, places=places),
        ap_sites=arguments.ap_sites and source_of(arguments, arguments.ap_sites, "ap-", places=places),
        topology=topology and source_of(arguments, topology, "topology-"),
        backbone=source_of(arguments, backbone, "backbone-") if backbone else None,
        trace_source=arguments.traces and source_of(arguments, arguments.traces, "trace-"),
        swap={"yes": True, "no": False}.get(arguments.swap),
        where=tuple(arguments.where),
        drop=tuple(arguments.drop),
        role_rules=tuple(arguments.role_rules),
        delays=delay_sources(arguments),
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
        lines = _describe(case, design.findings, arguments.out)
        lines += [f"The case that was there is kept as {', '.join(backups)}."] if backups else []
        print_text("\n".join([*lines, *_describe_advice(advice, is_repaired)]))
    if advice.too_large:
        return EXIT_CODES["no_plan"]
    return EXIT_CODES["infeasible"] if advice.verdict == "infeasible" and not is_repaired else 0


def _protect_inputs(options: ImportOptions, folder: Path) -> None:
    from edgeplanner.files.case_folder import CASE_FILES

    for source in filter(None, (options.sites, options.ap_sites, options.topology, options.backbone, *options.delays)):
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


def _describe(case: Case, findings: Findings, folder: Path | None) -> list[str]:
    from edgeplanner.importing.design import describe_network

    summary = describe_network(len(case.aps), len(case.ens), len(case.links), _measured_links(case), len(case.segments))
    return [
        f"Wrote {folder}: {summary}." if folder else f"The case would have {summary}.",
        *(
            f"{'  ' * (at > 0)}{line}"
            for reading in findings.accounts
            if reading.read_as
            for at, line in enumerate(reading.lines)
        ),
        *(reading.lines[0] for reading in findings.accounts if reading.is_minor),
        *(f"Check: {warning}" for warning in findings.to_check),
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
        for file, reason, rows in findings.causes()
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


def _reading_as_json(reading: Reading) -> dict[str, object]:
    keys = ("file", "table", "read_as", "columns", "delays_from", "spikes_from", "unused", "remark")
    return {key: getattr(reading, key) for key in keys}


def _as_json(draft: Draft, case: Case, findings: Findings, advice: Advice, is_repaired: bool) -> dict[str, object]:
    return {
        "aps": len(case.aps),
        "ens": len(case.ens),
        "links": len(case.links),
        "segments": len(case.segments),
        "measured_links": _measured_links(case),
        "uncertainty_budget": case.parameters.uncertainty_budget,
        "columns": draft.sites.headings,
        "files": list(map(_reading_as_json, findings.accounts)),
        "choices": dict(case.provenance.choices),
        "questions": [question._asdict() for question in draft.sites.questions],
        "warnings": findings.to_check,
        "notes": findings.notes,
        "skipped": [
            {"file": file, "reason": reason, "rows": rows.tolist()} for file, reason, rows in findings.causes()
        ],
        "verdict": "feasible" if is_repaired else advice.verdict,
        "too_large": advice.too_large,
        "reasons": list(advice.reasons),
        "repair": advice.repair.summary if advice.repair else None,
    }
