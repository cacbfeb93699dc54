"""A plan as a CSV file: a row for each link that is hardened or carries workload."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from edgeplanner.domain.case import Case, LinkKey
from edgeplanner.domain.errors import InputError
from edgeplanner.domain.plan import Plan, PlanRow
from edgeplanner.files.cells import quoted
from edgeplanner.files.csv_export import write_csv
from edgeplanner.files.notes import OnNote, log_note
from edgeplanner.files.records import IdMatcher, Record, loosely
from edgeplanner.files.table_reader import find_columns, open_table

PLAN_HEADER = (
    "ap", "en", "level", "workload", "ap_name", "en_name", "level_name", "hardening_cost", "min_delay_ms",
    "loaded_delay_ms", "worst_delay_ms", "delay_source",
)  # fmt: skip
_COLUMNS = {"ap": ["ap", "accesspoint"], "en": ["en", "edgenode"], "level": ["level"], "workload": ["workload"]}
_MAX_WORKLOAD = 2**53


def plan_table(case: Case, plan: Plan) -> tuple[tuple[str, ...], list[tuple[object, ...]]]:
    """The header and rows of a plan. `worst_delay_ms` is the link's delay under its load when it spikes."""
    plan.to_arrays(case)  # refuses a plan that does not fit the case
    data, sites = case.arrays, case.site_by_id
    rows: list[tuple[object, ...]] = []
    for row in plan.rows:
        index = case.link_index[row.key]
        link = case.links[index]
        loaded = link.min_delay_ms + link.max_deviation_ms * link.load_impact * row.workload
        spike = link.max_deviation_ms * min(float(data.exposure[index, row.level]), data.uncertainty_budget)
        names = sites[row.ap].name, sites[row.en].name, case.level_name(row.level)
        cost = float(f"{data.price[index, row.level]:.12g}")
        delays = (round(delay, 4) for delay in (link.min_delay_ms, loaded, loaded + spike))
        rows.append((*row, *names, cost, *delays, link.delay_source))
    return PLAN_HEADER, rows


def write_plan(case: Case, plan: Plan | None, path: str | Path) -> None:
    """Write the plan as a CSV file that opens cleanly in Excel."""
    if plan is None:
        raise InputError("There is no plan to write. The result's status and reasons say why.", str(path))
    write_csv(path, *plan_table(case, plan))


def read_plan(case: Case, path: str | Path, *, on_note: OnNote = log_note) -> Plan:
    """Read a plan for this case from its columns ap, en, level and workload. It need not keep the case's limits."""
    aps = IdMatcher((site.id for site in case.aps), "access point")
    ens = IdMatcher((site.id for site in case.ens), "edge node")
    rows = []
    first_seen: dict[LinkKey, int] = {}
    with open_table(Path(path), _COLUMNS) as table:
        columns = find_columns(table.header, _COLUMNS)
        table.require(columns, _COLUMNS)
        for number, cells in table.rows:
            try:
                record = Record(table, columns, cells)
                if not record.text("en") and not aps.find(record.text("ap")):
                    raise InputError("The row names no link. Remove it if it is a total or a note.", column="ap")
                key = record.parse("ap", aps.require), record.parse("en", ens.require)
                if first_seen.setdefault(key, number) != number:
                    raise InputError(f"This link is also in row {first_seen[key]}. Keep one of the two.", column="en")
                rows.append(_read_row(case, key, record))
            except InputError as error:
                raise table.locate(error, number, columns) from None
    for note in table.notes:
        on_note(note)
    return Plan(tuple(row for row in rows if row.level or row.workload))


def _read_row(case: Case, key: LinkKey, record: Record) -> PlanRow:
    if key not in case.link_index:
        raise InputError(f"The case has no link {key[0]} – {key[1]}. Remove the row, or correct the ids.", column="en")
    level = _read_level(case, record) if record.text("level") else case.links[case.link_index[key]].existing_level
    workload = record.whole("workload") if record.text("workload") else 0
    if workload >= _MAX_WORKLOAD:
        raise InputError("No link can carry so much. Enter the workload in the case's units.", column="workload")
    return PlanRow(*key, level, workload)


def _read_level(case: Case, record: Record) -> int:
    text, names = record.text("level"), [case.level_name(level) for level in range(case.level_count + 1)]
    if not text.isdigit() and loosely(text) in (keys := list(map(loosely, names))):
        return keys.index(loosely(text))
    with suppress(InputError):
        if (level := record.whole("level")) <= case.level_count:
            return level
    fix = f"Enter a level from 0 to {case.level_count}, or one of {', '.join(map(quoted, names))}."
    raise InputError(f"There is no level {quoted(text)}. {fix}", column="level")
